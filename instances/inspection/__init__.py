"""Inspection cases and programmes from TOML files."""
