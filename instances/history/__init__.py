"""A register and its failure log, from users' tables."""
