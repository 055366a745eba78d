"""FMEA results for people and for programs, and the blank score sheets."""
