"""The searches for inspection policies and programmes."""
