"""The fleet model over groups of interchangeable assets. docs/formulation.md has the same mathematics.

g is a group, t and s are years, i is an intervention, r a resource, a an arc and v a node of the group's network.
k is a row of the limits table, and p one of its parts.
x[g,t,i] is `model.start`, and y[g,a] is `model.flow`. A group whose work leaves no trace after its cover takes the
compact form, in which the starts are the only variables.

The decomposition reads the objectives, and every rule on the totals, from this file. It stops if any other rule
differs from the arcs.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np
from pyomo.core import Constraint, Expression, Param, Set, Var, quicksum
from pyomo.core.base.set import NonNegativeIntegers  # type: ignore[attr-defined]

from ...editable import EditableModel
from ...messages.errors import InputError
from ...messages.language import say
from ..case.fleet import FleetCase, discount_weights, limits_of
from ..math import asset as rules
from ..network.arcs import RISK, Arc
from ..network.compilation import compile_networks
from ..network.groups import AssetGroup, group_assets

Model: TypeAlias = Any  # a ConcreteModel, whose components exist only at run time
Term: TypeAlias = Any  # a Pyomo expression

RULES_OF_THE_NETWORK = ("one_cover_at_a_time", "flow_balance", "starts_are_flows")


class FleetModel(EditableModel):
    """The Pyomo model of a fleet. `group` maps each label in `groups` to its AssetGroup."""

    is_trial = False  # it will be built again if an extension names an asset that shares a group

    def is_rule_of_the_network(self, constraint: Any) -> bool:
        """Whether a constraint only says how assets move through their years."""
        return constraint.parent_component().name in RULES_OF_THE_NETWORK

    def group_of(self: Any, asset: str) -> str:
        """The label of the group that holds this asset and no other."""
        if "_label_of" not in self.__dict__:
            self._label_of = {each: label for label, group in self.group.items() for each in group.asset_ids}
        if (label := self._label_of.get(asset)) is None:
            raise InputError(say("model.group_of: the case has no asset {asset!r}", asset=asset))
        self.group[label].ids.named.add(asset)
        if self.group[label].size > 1 and not self.is_trial:
            raise InputError(
                say(
                    "model.group_of: {asset} shares a group; use build_model(case, apart=[{asset!r}, ...])", asset=asset
                )
            )
        return label


def build_model(case: FleetCase, *, apart: Iterable[str] = ()) -> Model:
    """The Pyomo model of a case, to read, edit and pass to `plan_fleet`.

    Assets share a group only when all their columns but `id` agree, so an edit may depend on any of them.
    The model has no Objective: its two objectives are the expressions `cost` and `risk`.

    Args:
        apart: The ids of assets that each get a group of their own, for rules that name them.
    """
    apart = {apart} if isinstance(apart, str) else set(apart)
    if unknown := apart - set(case.assets["id"]):
        raise InputError(say("apart: the case has no asset {asset}", asset=min(map(repr, unknown))))
    return formulate(case, group_assets(case, compile_networks(case), apart=apart))


def build_compact_model(case: FleetCase) -> Model:
    """The same model with the fewest groups, whose `columns` hold only what enters the cost and the risk."""
    return formulate(case, group_assets(case, compile_networks(case), pool_ages=True))


def formulate(case: FleetCase, groups: Mapping[str, AssetGroup]) -> Model:
    """The model of some groups of a case's assets, by their labels."""
    model: Model = FleetModel(name=case.name)
    add_data(model, case, groups)

    model.start = Var(model.groups, model.years, model.interventions, domain=NonNegativeIntegers, bounds=most_starts)
    model.flow = Var(model.arcs, domain=NonNegativeIntegers, bounds=most_flow)

    model.covered = Expression(model.groups, model.years, rule=covered)
    model.spend = Expression(model.years, rule=spend)
    model.resource_use = Expression(model.resources, model.years, rule=resource_use)
    model.yearly_risk = Expression(model.years, rule=yearly_risk)
    model.outlook_risk = Expression(rule=outlook_risk)
    model.cost = Expression(rule=cost)
    model.risk = Expression(rule=risk)

    model.one_cover_at_a_time = Constraint(model.groups, model.years, rule=one_cover_at_a_time)
    model.flow_balance = Constraint(model.nodes, rule=flow_balance)
    model.starts_are_flows = Constraint(model.groups, model.years, model.interventions, rule=starts_are_flows)
    add_limits(model, case)
    model.must_start = Constraint(model.must, rule=must_start)
    model.never_start = Constraint(model.never, rule=never_start)
    model.seal(unguarded=([] if case.outlook_years else ["outlook_risk"]) + ([] if len(model.flow) else ["flow"]))
    return model


def add_data(model: Model, case: FleetCase, groups: Mapping[str, AssetGroup]) -> None:
    """Sets and parameters."""
    arcs = [(g, arc) for g, group in groups.items() if not group.network.is_intervals for arc in group.arcs]
    model.groups = Set(initialize=list(groups))
    model.years = Set(initialize=case.years)
    model.interventions = Set(initialize=case.intervention_names)
    model.resources = Set(initialize=list(case.resource_limits))
    model.arcs = Set(dimen=2, initialize=[(g, arc.number) for g, arc in arcs])
    model.nodes = Set(dimen=2, initialize=list(dict.fromkeys((g, arc.tail) for g, arc in arcs)))
    model.must = Set(dimen=3, initialize=committed(groups, "must"))
    model.never = Set(dimen=3, initialize=committed(groups, "never"))

    model.group, model.given_limits = dict(groups), limits_of(case)
    model.weight = Param(
        model.years, initialize=dict(zip(case.years, discount_weights(case).tolist(), strict=False)), mutable=True
    )
    model.budget = Param(model.years, initialize=dict(case.budget), mutable=True)
    limits = {(name, year): most for name, by_year in case.resource_limits.items() for year, most in by_year.items()}
    model.limit = Param(model.resources, model.years, initialize=limits, mutable=True)


def add_limits(model: Model, case: FleetCase) -> None:
    """The rules that tie the assets together."""
    model.annual_budget = Constraint(model.years, rule=cumulative_budget if case.carry_over else annual_budget)
    model.resource_limit = Constraint(model.resources, model.years, rule=resource_limit)
    if case.limits:  # otherwise these names may be an analyst's own
        add_limits_table(model, case)
    if case.max_changes is not None:
        add_baseline(model, case.max_changes)


def add_baseline(model: Model, max_changes: int) -> None:
    """The limit on changes. z[g] is `model.kept`, the assets of a group that keep to their baseline."""
    paths = {label: group.baseline_path for label, group in model.group.items() if group.baseline is not None}
    steps = [(label, arc.number) for label, path in paths.items() for arc in path or ()]
    model.max_changes = Param(initialize=max_changes, mutable=True)
    model.kept = Var(list(paths), domain=NonNegativeIntegers, bounds=most_kept)
    model.keep_to_the_baseline = Constraint(steps, rule=keep_to_the_baseline)
    model.few_changes = Constraint(rule=few_changes)


def add_limits_table(model: Model, case: FleetCase) -> None:
    """The planner's own rules. Each has its sides as parameters, which are infinite where it has none."""
    model.limits_table = {limit.number: limit for limit in case.limits}
    model.groups_under = defaultdict(list)  # by limit and part: each group, with the weight of one of its assets
    label_of, least, most = {group.row: label for label, group in model.group.items()}, {}, {}
    for limit in case.limits:
        weights, is_there = rules.limit_weights(case, limit), np.isin(limit.rows, list(label_of))
        for row, at in zip(limit.rows[is_there].tolist(), limit.part_of[is_there].tolist(), strict=True):
            key = limit.number, limit.parts[at]
            model.groups_under[key].append((label_of[row], float(weights[row])))
            least[key], most[key] = float(limit.least[at]), float(limit.most[at])
    model.parts = Set(dimen=2, initialize=sorted(most))
    model.limited = Set(dimen=3, initialize=[(k, p, t) for k, p in sorted(most) for t in model.limits_table[k].years])
    model.least = Param(model.parts, initialize=least, mutable=True)
    model.most = Param(model.parts, initialize=most, mutable=True)
    model.measure = Expression(model.limited, rule=measure)
    model.at_least = Constraint(model.limited, rule=at_least)
    model.at_most = Constraint(model.limited, rule=at_most)


def committed(groups: Mapping[str, AssetGroup], rule: str) -> list[tuple[str, int, str]]:
    return [(g, t, i) for g, group in groups.items() for kind, t, i in group.commitments if kind == rule]


def flows_of(model: Model) -> dict[tuple[str, int], Any]:
    """`model.flow`, by group and arc. Where no group has flows, that name may be an analyst's own."""
    flowing = [(label, group) for label, group in model.group.items() if not group.network.is_intervals]
    return {(label, arc.number): model.flow[label, arc.number] for label, group in flowing for arc in group.arcs}


@contextmanager
def raised_limit(model: Model, resource: str, year: int, extra: float) -> Iterator[None]:
    """Meanwhile the model has `extra` more of a resource in one year, or more money if `resource` is blank."""
    entry = model.limit[resource, year] if resource else model.budget[year]
    with _set_to([(entry, entry.value + extra)]):
        yield


@contextmanager
def lifted_limit(model: Model, number: int) -> Iterator[None]:
    """Meanwhile one row of the limits table does not hold."""
    sides = ((model.least, -np.inf), (model.most, np.inf))
    with _set_to([(side[k, p], value) for side, value in sides for k, p in model.parts if k == number]):
        yield


@contextmanager
def _set_to(changes: list[tuple[Any, float]]) -> Iterator[None]:
    before = [(parameter, parameter.value) for parameter, _ in changes]
    try:
        for parameter, value in changes:
            parameter.value = value
        yield
    finally:
        for parameter, value in before:
            parameter.value = value


# Bounds


def is_compact(model: Model, group: str) -> bool:
    return model.group[group].network.is_intervals


def available(model: Model, group: str, year: int) -> int:
    """n[g,t]: in the compact form, the assets in service that no earlier work covers. Otherwise all of them."""
    return model.group[group].available(year) if is_compact(model, group) else model.group[group].size


def most_starts(model: Model, group: str, year: int, name: str) -> tuple[int, int]:
    """0 <= x[g,t,i] <= n[g,t], and x[g,t,i] = 0 where the group has no such arc."""
    return 0, available(model, group, year) if (year, name) in model.group[group].possible_starts else 0


def most_flow(model: Model, group: str, arc: int) -> tuple[int, int]:
    """0 <= y[g,a] <= size[g]."""
    return 0, model.group[group].size


def most_kept(model: Model, group: str) -> tuple[int, int]:
    """0 <= z[g] <= size[g], and z[g] = 0 where the rules no longer allow the baseline's schedule."""
    return 0, model.group[group].size if model.group[group].baseline_path else 0


# Expressions


def taken(model: Model, group: str, arc: Arc) -> Term:
    """y[g,a], the assets that take an arc. In the compact form it is the x[g,t,i] of the arc's work."""
    if arc.work and is_compact(model, group):
        return model.start[group, model.group[group].first_year + arc.start, arc.work.name]
    return model.flow[group, arc.number]


def covered(model: Model, group: str, year: int) -> Term:
    """covered[g,t] = sum of y[g,a] over the arcs whose work covers t."""
    return quicksum(taken(model, group, arc) for arc in model.group[group].work_covering(year))


def spend(model: Model, year: int) -> Term:
    """Work is paid for in the year that it starts: spend[t] = sum of c[g,a] y[g,a] over the arcs that start in t."""
    return quicksum(
        group.cost(arc) * taken(model, g, arc) for g, group in model.group.items() for arc in group.work_starting(year)
    )


def resource_use(model: Model, resource: str, year: int) -> Term:
    """So are resources: use[r,t] = sum of q[r,a] y[g,a] over the arcs that start in t."""
    return quicksum(
        arc.work.uses[resource] * taken(model, g, arc)
        for g, group in model.group.items()
        for arc in group.work_starting(year)
        if arc.work.uses.get(resource)
    )


def over_arcs_through(model: Model, g: str, year: int, quantity: Hashable, weight: float) -> list[Term]:
    """The terms weight × f[g,a,t] y[g,a] of the arcs that span t, where f is a quantity of `Arc.yearly`.

    The compact form has no variables for waiting, so it counts doing nothing and what each cover adds.
    """
    group, arcs = model.group[g], model.group[g].arcs_through(year)
    if not is_compact(model, g):
        return [weight * group.yearly(arc, year, quantity) * taken(model, g, arc) for arc in arcs]
    added = (weight * group.added(arc, year, quantity) * taken(model, g, arc) for arc in arcs if arc.work)
    return [weight * group.idle(year, quantity), *added]


def yearly_risk(model: Model, year: int) -> Term:
    """risk[t] = sum of f[g,a,t] y[g,a] over the arcs that span t."""
    return quicksum(
        term for g, group in model.group.items() for term in over_arcs_through(model, g, year, RISK, group.consequence)
    )


def measure(model: Model, number: int, part: str, year: int) -> Term:
    """m[k,p,t]: like spend[t] for a measure of work, and like risk[t] for the others, over the groups of p."""
    limit, terms = model.limits_table[number], []
    for g, weight in model.groups_under[number, part]:
        group = model.group[g]
        if limit.is_of_work:
            arcs = (arc for arc in group.work_starting(year) if limit.counts(arc.work.name))
            terms += [rules.counted_work(limit, arc.work, group.cost(arc)) * taken(model, g, arc) for arc in arcs]
        else:
            terms += over_arcs_through(model, g, year, limit.quantity, weight)
    return quicksum(terms)


def outlook_risk(model: Model) -> Term:
    """The outlook is one more period after the last year. Its f[g,a,t] sums its years, already discounted."""
    return yearly_risk(model, model.years.last() + 1)


def cost(model: Model) -> Term:
    """cost = sum of w[t] spend[t]."""
    return quicksum(model.weight[year] * model.spend[year] for year in model.years)


def risk(model: Model) -> Term:
    """risk = sum of w[t] risk[t], plus the outlook's."""
    return quicksum(model.weight[year] * model.yearly_risk[year] for year in model.years) + model.outlook_risk


# Constraints


def one_cover_at_a_time(model: Model, group: str, year: int) -> Term:
    """No asset has two covers at once, or a cover once retired: covered[g,t] <= n[g,t]. A flow implies it."""
    return model.covered[group, year] <= available(model, group, year)


def flow_balance(model: Model, group: str, node: int) -> Term:
    """Assets leave a node as they reach it: y[g, out of v] - y[g, into v] = size[g] at node 0, and 0 elsewhere."""
    assets = model.group[group]
    leaving = quicksum(model.flow[group, arc.number] for arc in assets.arcs_out_of[node])
    arriving = quicksum(model.flow[group, arc.number] for arc in assets.arcs_into[node])
    return leaving - arriving == (assets.size if node == 0 else 0)


def starts_are_flows(model: Model, group: str, year: int, name: str) -> Term:
    """x[g,t,i] = sum of y[g,a] over the arcs that start i in t, from whichever state."""
    if is_compact(model, group):
        return Constraint.Skip
    arcs = [arc for arc in model.group[group].work_starting(year) if arc.work.name == name]
    return model.start[group, year, name] == quicksum(model.flow[group, arc.number] for arc in arcs)


def annual_budget(model: Model, year: int) -> Term:
    """Work started in a year fits that year's budget: spend[t] <= b[t]."""
    return model.spend[year] <= model.budget[year]


def cumulative_budget(model: Model, year: int) -> Term:
    """With `carry_over`, unspent money stays: sum of spend[s] <= sum of b[s], over s <= t."""
    so_far = [earlier for earlier in model.years if earlier <= year]
    return quicksum(model.spend[s] for s in so_far) <= quicksum(model.budget[s] for s in so_far)


def resource_limit(model: Model, resource: str, year: int) -> Term:
    """use[r,t] <= l[r,t], which is inf in a year with no limit."""
    return model.resource_use[resource, year] <= model.limit[resource, year]


def at_least(model: Model, number: int, part: str, year: int) -> Term:
    """m[k,p,t] >= min[k,p]."""
    has_side = "min" in model.limits_table[number].sides
    return model.measure[number, part, year] >= model.least[number, part] if has_side else Constraint.Skip


def at_most(model: Model, number: int, part: str, year: int) -> Term:
    """m[k,p,t] <= max[k,p]."""
    has_side = "max" in model.limits_table[number].sides
    return model.measure[number, part, year] <= model.most[number, part] if has_side else Constraint.Skip


def keep_to_the_baseline(model: Model, group: str, number: int) -> Term:
    """The assets that are kept take each arc of their baseline's path: z[g] <= y[g,a].

    In the compact form, those that wait are the ones that are available and not covered.
    """
    arc = model.group[group].network.arcs[number]
    year = model.years.first() + arc.start
    if arc.work or not is_compact(model, group):
        return model.kept[group] <= taken(model, group, arc)
    free = available(model, group, year)
    return model.kept[group] <= free - model.covered[group, year] if free else Constraint.Skip


def few_changes(model: Model) -> Term:
    """sum of size[g] - z[g] <= max_changes, over the groups that the baseline has."""
    return quicksum(model.group[g].size - model.kept[g] for g in model.kept) <= model.max_changes


def must_start(model: Model, group: str, year: int, name: str) -> Term:
    """Committed work starts on the whole group, which shares its commitments: x[g,t,i] = size[g]."""
    return model.start[group, year, name] == model.group[group].size


def never_start(model: Model, group: str, year: int, name: str) -> Term:
    """Barred work does not start: x[g,t,i] = 0."""
    return model.start[group, year, name] == 0
