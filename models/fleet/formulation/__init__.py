"""The Pyomo models that are built from the networks and the linking rules, and an analyst's changes to them."""
