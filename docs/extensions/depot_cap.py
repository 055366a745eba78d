"""Each depot starts work on at most 20 assets a year."""

from pyomo.environ import Constraint

MOST_STARTS = 20


def extend(model, case):
    depots = sorted(set(case.assets["depot"]))
    starts = {depot: model.total_starts(case.assets["depot"] == depot) for depot in depots}

    def depot_capacity(model, depot, year):
        return starts[depot][year] <= MOST_STARTS

    model.depot_capacity = Constraint(depots, model.years, rule=depot_capacity)
