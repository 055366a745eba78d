"""The rules that tie the assets together, and the two objectives. docs/formulation.md has the same mathematics.

Everything here is written over the totals of measures.py, which `model.fleet_total(name, year)` gives as Pyomo
expressions. The whole-number model makes each total a sum of flows, and the decomposition makes these same rows its
master problem. So a rule is written once, and holds for every method.

t and s are years as `budget` gives them, and r is a resource. k is a row of the limits table, and p one of its parts.
The checker's copies are in checker/scoring.py and, for the limits table, checker/limit_use.py.
"""

from typing import Any, TypeAlias

from pyomo.core import Constraint, Param, Set, quicksum

from ...editable import Expression
from ..case.fleet import FleetCase, discount_weights

Model: TypeAlias = Any  # a ConcreteModel, whose components exist only at run time
Term: TypeAlias = Any  # a Pyomo expression


def link(model: Model, case: FleetCase) -> None:
    """Add the objectives and the rows to a model that has `years`, `resources` and `fleet_total`."""
    years, resources = model.years, model.resources
    weights = dict(zip(case.years, discount_weights(case).tolist(), strict=False))
    limits = {(name, year): most for name, by_year in case.resource_limits.items() for year, most in by_year.items()}
    model.weight = Param(years, initialize=weights, mutable=True)
    model.budget = Param(years, initialize=dict(case.budget), mutable=True)
    model.limit = Param(resources, years, initialize=limits, mutable=True)

    model.spend = Expression(years, rule=spend)
    model.resource_use = Expression(resources, years, rule=resource_use)
    model.yearly_risk = Expression(years, rule=yearly_risk)
    model.outlook_risk = Expression(rule=outlook_risk)
    model.cost = Expression(rule=cost)
    model.risk = Expression(rule=risk)

    model.annual_budget = Constraint(years, rule=cumulative_budget if case.carry_over else annual_budget)
    model.resource_limit = Constraint(resources, years, rule=resource_limit)
    if case.limits:  # otherwise these names may be an analyst's own
        link_limits_table(model, case)
    if case.max_changes is not None:
        model.max_changes = Param(initialize=case.max_changes, mutable=True)
        model.few_changes = Constraint(rule=few_changes)


def link_limits_table(model: Model, case: FleetCase) -> None:
    """Add the planner's own rules. Each has its sides as parameters, which are infinite where it has none."""
    model.limits_table = table = {limit.number: limit for limit in case.limits}
    model._position = position = {(k, p): at for k, limit in table.items() for at, p in enumerate(limit.parts)}
    model.parts = Set(dimen=2, initialize=sorted(position))
    model.limited = Set(dimen=3, initialize=[(k, p, t) for k, p in sorted(position) for t in table[k].years])
    least = {(k, p): float(table[k].least[at]) for (k, p), at in position.items()}
    most = {(k, p): float(table[k].most[at]) for (k, p), at in position.items()}
    model.least = Param(model.parts, initialize=least, mutable=True)
    model.most = Param(model.parts, initialize=most, mutable=True)
    model.measure = Expression(model.limited, rule=measure)
    model.at_least = Constraint(model.limited, rule=at_least)
    model.at_most = Constraint(model.limited, rule=at_most)


# Totals


def spend(model: Model, year: int) -> Term:
    """spend[t], in money of that year."""
    return model.fleet_total("spend", year)


def resource_use(model: Model, resource: str, year: int) -> Term:
    """use[r,t], in the resource's own unit."""
    return model.fleet_total(("use", resource), year)


def yearly_risk(model: Model, year: int) -> Term:
    """risk[t], the expected cost of failures in money of that year."""
    return model.fleet_total("risk", year)


def outlook_risk(model: Model) -> Term:
    """The risk of the outlook, which is one more period after the last year. It is discounted already."""
    return model.fleet_total("risk", model.years.last() + 1)


def measure(model: Model, number: int, part: str, year: int) -> Term:
    """m[k,p,t], in the unit of that limit's measure."""
    return model.fleet_total(("limit", number), year, model._position[number, part])


# Objectives


def cost(model: Model) -> Term:
    """cost = sum of w[t] spend[t], where w is the discount weight."""
    return quicksum(model.weight[year] * model.spend[year] for year in model.years)


def risk(model: Model) -> Term:
    """risk = sum of w[t] risk[t], plus the outlook's."""
    return quicksum(model.weight[year] * model.yearly_risk[year] for year in model.years) + model.outlook_risk


# Rows


def annual_budget(model: Model, year: int) -> Term:
    """Work started in a year fits that year's budget: spend[t] <= b[t]."""
    return model.spend[year] <= model.budget[year]


def cumulative_budget(model: Model, year: int) -> Term:
    """With `carry_over`, unspent money stays: sum of spend[s] <= sum of b[s], over s <= t."""
    so_far = [earlier for earlier in model.years if earlier <= year]
    return quicksum(model.spend[s] for s in so_far) <= quicksum(model.budget[s] for s in so_far)


def resource_limit(model: Model, resource: str, year: int) -> Term:
    """Work started in a year fits each resource: use[r,t] <= l[r,t], which is inf in a year with no limit."""
    return model.resource_use[resource, year] <= model.limit[resource, year]


def at_least(model: Model, number: int, part: str, year: int) -> Term:
    """A limit's lower side: m[k,p,t] >= min[k,p]."""
    has_side = "min" in model.limits_table[number].sides
    return model.measure[number, part, year] >= model.least[number, part] if has_side else Constraint.Skip


def at_most(model: Model, number: int, part: str, year: int) -> Term:
    """A limit's upper side: m[k,p,t] <= max[k,p]."""
    has_side = "max" in model.limits_table[number].sides
    return model.measure[number, part, year] <= model.most[number, part] if has_side else Constraint.Skip


def few_changes(model: Model) -> Term:
    """Few assets differ from the baseline: changes <= K."""
    return model.fleet_total("changes", model.years.first()) <= model.max_changes
