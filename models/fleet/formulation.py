"""The fleet model over groups of interchangeable assets. docs/formulation.md has the same mathematics.

g is a group, t and s are years, i is an intervention and r a resource. x[g,t,i] is `model.start`.
"""

import math
from collections.abc import Mapping
from typing import Any, TypeAlias

from pyomo.core import ConcreteModel, Constraint, Expression, Param, Set, Var, quicksum
from pyomo.core.base.set import NonNegativeIntegers  # type: ignore[attr-defined]

from .case import FleetCase, discount_weights
from .groups import AssetGroup, group_assets

Model: TypeAlias = Any  # a ConcreteModel, whose components exist only at run time
Term: TypeAlias = Any  # a Pyomo expression


def build_model(case: FleetCase) -> Model:
    """The Pyomo model of a case, to read, edit and pass to `plan_fleet`.

    Assets share a group only when all their columns but `id` agree, so an edit may depend on any of them.
    The model has no Objective: its two objectives are the expressions `cost` and `risk`.
    """
    return formulate(case, group_assets(case))


def build_compact_model(case: FleetCase) -> Model:
    """The same model in its quickest form, which is right only as long as nobody edits it."""
    model = formulate(case, group_assets(case, pool_ages=True))
    for (group, year, name), start in model.start.items():
        if start.ub and (group, year, name) not in model.must and not lowers_risk(model, group, year, name):
            start.setub(0)
    return model


def formulate(case: FleetCase, groups: Mapping[str, AssetGroup]) -> Model:
    model: Model = ConcreteModel(name=case.name)
    add_data(model, case, groups)

    model.start = Var(model.groups, model.years, model.interventions, domain=NonNegativeIntegers, bounds=most_starts)

    model.covered = Expression(model.groups, model.years, rule=covered)
    model.spend = Expression(model.years, rule=spend)
    model.resource_use = Expression(model.resources, model.years, rule=resource_use)
    model.yearly_risk = Expression(model.years, rule=yearly_risk)
    model.cost = Expression(rule=cost)
    model.risk = Expression(rule=risk)

    model.one_cover_at_a_time = Constraint(model.groups, model.years, rule=one_cover_at_a_time)
    add_limits(model, case)
    model.must_start = Constraint(model.must, rule=must_start)
    model.never_start = Constraint(model.never, rule=never_start)
    return model


def add_data(model: Model, case: FleetCase, groups: Mapping[str, AssetGroup]) -> None:
    """Sets and parameters."""
    model.groups = Set(initialize=list(groups))
    model.years = Set(initialize=case.years)
    model.interventions = Set(initialize=case.intervention_names)
    model.resources = Set(initialize=list(case.resource_limits))
    model.must = Set(dimen=3, initialize=committed(groups, "must"))
    model.never = Set(dimen=3, initialize=committed(groups, "never"))

    model.group = dict(groups)
    model.work = {label: case.interventions_for(group.columns["type"]) for label, group in groups.items()}
    model.charge_retired = case.charge_retired
    model.weight = dict(zip(case.years, discount_weights(case).tolist(), strict=True))
    model.budget = Param(model.years, initialize=dict(case.budget), mutable=True)
    limits = {(name, year): most for name, by_year in case.resource_limits.items() for year, most in by_year.items()}
    model.limit = Param(model.resources, model.years, initialize=limits, mutable=True)


def add_limits(model: Model, case: FleetCase) -> None:
    model.annual_budget = Constraint(model.years, rule=cumulative_budget if case.carry_over else annual_budget)
    model.resource_limit = Constraint(model.resources, model.years, rule=resource_limit)


def committed(groups: Mapping[str, AssetGroup], rule: str) -> list[tuple[str, int, str]]:
    return [(g, t, i) for g, group in groups.items() for kind, t, i in group.commitments if kind == rule]


# Constants


def available(model: Model, group: str, year: int) -> int:
    """n[g,t]: the assets in service, unless earlier work still covers them."""
    assets = model.group[group]
    return 0 if year < model.years.first() + assets.columns["covered_years"] else assets.in_service(year)


def most_starts(model: Model, group: str, year: int, name: str) -> tuple[int, int]:
    """0 <= x[g,t,i] <= n[g,t], and x[g,t,i] = 0 where the work is for another type of asset."""
    return 0, available(model, group, year) if name in model.work[group] else 0


def lowers_risk(model: Model, group: str, year: int, name: str) -> bool:
    """Whether sum over the cover of w[s] (u[g] - p[i,s-t]) f[g] is above zero."""
    columns = model.group[group].columns
    cover = zip(range(year, model.years.last() + 1), model.work[group][name].yearly_probabilities, strict=False)
    removed = sum(model.weight[s] * (columns["untreated_probability"] - probability) for s, probability in cover)
    return removed > 1e-15 and columns["failure_cost"] > 0


def covering(model: Model, group: str, year: int) -> list[tuple[Term, float]]:
    """Each x[g,s,i] whose cover includes year t, that is t - d[i] < s <= t, with p[i,t-s]."""
    return [
        (model.start[group, started, name], work.yearly_probabilities[year - started])
        for name, work in model.work[group].items()
        for started in range(max(model.years.first(), year - work.cover_years + 1), year + 1)
    ]


# Expressions


def covered(model: Model, group: str, year: int) -> Term:
    """covered[g,t] = sum of x[g,s,i] over i and t - d[i] < s <= t."""
    return quicksum(start for start, _ in covering(model, group, year))


def spend(model: Model, year: int) -> Term:
    """Work is paid for in the year that it starts: spend[t] = sum of c[i] x[g,t,i]."""
    return quicksum(work.cost * model.start[g, year, i] for g in model.groups for i, work in model.work[g].items())


def resource_use(model: Model, resource: str, year: int) -> Term:
    """So are resources: use[r,t] = sum of a[r,i] x[g,t,i]."""
    return quicksum(
        work.uses[resource] * model.start[g, year, i]
        for g in model.groups
        for i, work in model.work[g].items()
        if work.uses.get(resource)
    )


def yearly_risk(model: Model, year: int) -> Term:
    """risk[t] = sum over g of f[g] (u[g] m[g,t] - sum of (u[g] - p[i,t-s]) x[g,s,i] over the covers of t).

    Each cover swaps the untreated probability u for its own p. m[g,t] is `exposed`.
    """
    terms = []
    for g in model.groups:
        columns = model.group[g].columns
        failure_cost, untreated = columns["failure_cost"], columns["untreated_probability"]
        terms.append(failure_cost * untreated * exposed(model, g, year))
        terms += [-failure_cost * (untreated - p) * start for start, p in covering(model, g, year)]
    return quicksum(terms)


def exposed(model: Model, group: str, year: int) -> int:
    """m[g,t]: the assets at risk if nothing is done. That is n[g,t], plus the retired with `charge_retired`."""
    retired = model.group[group].size - model.group[group].in_service(year)
    return available(model, group, year) + (retired if model.charge_retired else 0)


def cost(model: Model) -> Term:
    """cost = sum of w[t] spend[t]."""
    return quicksum(model.weight[year] * model.spend[year] for year in model.years)


def risk(model: Model) -> Term:
    """risk = sum of w[t] risk[t]."""
    return quicksum(model.weight[year] * model.yearly_risk[year] for year in model.years)


# Constraints


def one_cover_at_a_time(model: Model, group: str, year: int) -> Term:
    """No asset has two covers at once, or a cover once retired: covered[g,t] <= n[g,t]."""
    return model.covered[group, year] <= available(model, group, year)


def annual_budget(model: Model, year: int) -> Term:
    """Work started in a year fits that year's budget: spend[t] <= b[t]."""
    return model.spend[year] <= model.budget[year]


def cumulative_budget(model: Model, year: int) -> Term:
    """With `carry_over`, unspent money stays: sum of spend[s] <= sum of b[s], over s <= t."""
    so_far = [earlier for earlier in model.years if earlier <= year]
    return quicksum(model.spend[s] for s in so_far) <= quicksum(model.budget[s] for s in so_far)


def resource_limit(model: Model, resource: str, year: int) -> Term:
    """use[r,t] <= l[r,t], in the years that have a limit."""
    if math.isinf(model.limit[resource, year].value):
        return Constraint.Skip
    return model.resource_use[resource, year] <= model.limit[resource, year]


def must_start(model: Model, group: str, year: int, name: str) -> Term:
    """Committed work starts on the whole group, which shares its commitments: x[g,t,i] = size[g]."""
    return model.start[group, year, name] == model.group[group].size


def never_start(model: Model, group: str, year: int, name: str) -> Term:
    """Barred work does not start: x[g,t,i] = 0."""
    return model.start[group, year, name] == 0
