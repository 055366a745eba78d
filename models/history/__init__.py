"""A register and its failure log: the records, what is fitted to them, and the check of its forecasts."""
