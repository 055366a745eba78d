"""The fleet model, stated once. Every method of solving is derived from these three files.

asset.py     one asset's year: what may start, what it costs and what follows
measures.py  what that adds to each total of the fleet: spend, risk, a resource, a limit, the changes
linking.py   the Pyomo rows and objectives over those totals

The checker states the same rules a second time, on purpose. After an edit here, edit its copy too.
"""
