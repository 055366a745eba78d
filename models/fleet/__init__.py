"""The fleet plan: its case, formulations, scoring and results."""
