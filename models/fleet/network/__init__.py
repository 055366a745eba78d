"""The model compiled into arcs: a node is a year and a state, and a schedule is a path."""
