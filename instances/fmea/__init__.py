"""FMEA scores, failure logs and actions from their tables."""
