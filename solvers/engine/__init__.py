"""What any model with two objectives is solved with: the sweep, HiGHS, worker processes and Pyomo translation."""
