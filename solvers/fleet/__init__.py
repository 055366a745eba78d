"""Planning a fleet: the choice of method, the checked sweep, and advice on its result."""
