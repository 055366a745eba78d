"""The rules a second time, on purpose: it scores a plan without the network or any Pyomo model."""
