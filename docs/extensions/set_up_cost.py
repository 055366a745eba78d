"""Opening the lining shop costs 150, in each year that any wagon is lined."""

from pyomo.environ import Binary, Constraint, Var

SET_UP_COST = 150


def extend(model, case):
    model.shop_is_open = Var(model.years, domain=Binary)

    def lining_needs_the_shop(model, year):
        return sum(model.start[:, year, "line"]) <= len(case.assets) * model.shop_is_open[year]

    model.lining_needs_the_shop = Constraint(model.years, rule=lining_needs_the_shop)
    for year in model.years:  # the budget and the cost are built from spend, so both follow
        model.spend[year] = model.spend[year] + SET_UP_COST * model.shop_is_open[year]
