"""Inspection results for people and for programs."""
