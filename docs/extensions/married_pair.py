"""Two wagons that run coupled get the same work in the same year."""

from pyomo.environ import Constraint

PAIR = ("HOP-003", "HOP-060")


def extend(model, case):
    first, second = (model.group_of(asset) for asset in PAIR)

    def same_work(model, year, name):
        return model.start[first, year, name] == model.start[second, year, name]

    model.same_work = Constraint(model.years, model.interventions, rule=same_work)
