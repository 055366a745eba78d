"""The fleet model, stated once. Every method of solving is derived from these three files."""
