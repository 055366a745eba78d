"""The fits to a register and its failure log, for people and for programs."""
