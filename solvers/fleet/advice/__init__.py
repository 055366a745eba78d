"""Advice on a solved front. Nothing that solves imports it."""
