"""Each depot starts work on at most 20 assets a year."""

from pyomo.environ import Constraint

MOST_STARTS = 20


def extend(model, case):
    def depot_capacity(model, depot, year):
        groups = [g for g in model.groups if model.group[g].columns["depot"] == depot]
        return sum(model.start[g, year, i] for g in groups for i in model.interventions) <= MOST_STARTS

    depots = sorted(set(case.assets["depot"]))
    model.depot_capacity = Constraint(depots, model.years, rule=depot_capacity)
