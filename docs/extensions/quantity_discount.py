"""In a year with at least 12 linings, each of them costs 8 less."""

from pyomo.environ import Binary, ConstraintList, NonNegativeIntegers, Var

LEAST_ORDER, DISCOUNT = 12, 8


def extend(model, case):
    model.is_bulk = Var(model.years, domain=Binary)
    model.discounted = Var(model.years, domain=NonNegativeIntegers)
    model.discount_rules = ConstraintList()
    for year in model.years:
        linings = sum(model.start[:, year, "line"])
        model.discount_rules.add(linings >= LEAST_ORDER * model.is_bulk[year])
        model.discount_rules.add(model.discounted[year] <= linings)
        model.discount_rules.add(model.discounted[year] <= len(case.assets) * model.is_bulk[year])
        model.spend[year] = model.spend[year] - DISCOUNT * model.discounted[year]
