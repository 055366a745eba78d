"""Failure records from users' tables."""
