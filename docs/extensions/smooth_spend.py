"""Spend changes by at most 20% from one year to the next."""

from pyomo.environ import Constraint

MOST_CHANGE = 0.2


def extend(model, case):
    later_years = case.years[1:]

    def spend_rises_slowly(model, year):
        return model.spend[year] <= (1 + MOST_CHANGE) * model.spend[year - 1]

    def spend_falls_slowly(model, year):
        return model.spend[year] >= (1 - MOST_CHANGE) * model.spend[year - 1]

    model.spend_rises_slowly = Constraint(later_years, rule=spend_rises_slowly)
    model.spend_falls_slowly = Constraint(later_years, rule=spend_falls_slowly)
