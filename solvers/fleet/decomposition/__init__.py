"""Fleets whose assets all differ: column generation for the bound, then a small MIP for the plan."""
