"""The validated data of a fleet case, and a plan for it."""
