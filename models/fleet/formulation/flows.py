"""The model as one whole-number programme: a flow on the arcs of each group of interchangeable assets.

This file has no rules of its own. It turns the arcs, which come from math/asset.py, into variables and flow rows, and
each total of math/measures.py into a sum of those variables. math/linking.py then ties the groups together.

g is a group, t a year, i an intervention, a an arc and v a node. x[g,t,i] is `model.start`, and y[g,a] is `model.flow`.
A group whose work leaves no trace after its cover takes the compact form, in which the starts are the only variables.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import compress
from typing import Any

import numpy as np
from pyomo.core import Constraint, Set, Var, quicksum
from pyomo.core.base.set import NonNegativeIntegers  # type: ignore[attr-defined]

from ...editable import Expression
from ...messages.errors import InputError
from ...messages.language import say
from ..case.fleet import FleetCase
from ..case.laws import Floats
from ..math import linking
from ..math.linking import Model, Term
from ..math.measures import Total
from ..network.amounts import Amount
from ..network.arcs import Arc, Network
from ..network.compilation import compile_networks
from ..network.groups import AssetGroup, group_assets
from .fleet_model import FleetModel


class FlowModel(FleetModel):
    """The Pyomo model of a fleet. `group` maps each label in `groups` to its AssetGroup."""

    is_trial = False  # it will be built again if an extension names an asset that shares a group

    def is_rule_of_the_network(self, constraint: Any) -> bool:
        """Whether a constraint only says how assets move through their years."""
        return constraint.parent_component().name in ("one_cover_at_a_time", "flow_balance", "starts_are_flows")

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

    def _sum_of(self: Any, total: Total, period: int, part: int) -> Term:
        """The sum of f[g,a,t] y[g,a] over the groups of that part, where f is what an arc adds in that period."""
        if total not in self._sums:
            self._sums[total] = _Sums(self, total)
        return self._sums[total].of(period, part)


class _Sums:
    """Writes one total as sums of a model's variables."""

    def __init__(self, model: Model, total: Total) -> None:
        self.model, self.total = model, total
        self.labels: dict[int, list[str]] = defaultdict(list)  # of the groups in each part
        for label, group in model.group.items():
            parts = [0] if total.part_of is None else np.asarray(total.part_of)[group.rows].tolist()
            if min(parts) < max(parts):  # an analyst's total picks some of a group's assets, and so names them
                for asset in compress(group.asset_ids, np.equal(parts, 0)):
                    FlowModel.group_of(model, asset)
            self.labels[parts[0]].append(label)
        self.amounts: dict[tuple[Network, int], list[tuple[Arc, Amount]]] = defaultdict(list)  # by their period
        self.added: dict[Arc, Floats] = {}
        for network in model._networks:
            for arc in network.decisions:
                for amount in network.amounts(total, arc):
                    self.amounts[network, amount.period].append((arc, amount))
                if total.per_year and network.is_intervals:
                    self.added[arc] = network.added(total, arc)

    def of(self, period: int, part: int) -> Term:
        model, total, terms = self.model, self.total, []
        for label in self.labels[part]:
            group = model.group[label]
            for arc, amount in self.amounts[group.network, period]:
                if arc in group.counted_arcs:
                    terms.append(float(amount.of(group.members[0])) * taken(model, label, arc))
            for amount in group.network.start_amounts.of_a_change(total) if group.baseline and not period else ():
                terms.append(float(amount.of(group.members[0])) * (group.size - model.kept[label]))
            if total.per_year and (period < group.network.horizon or total.in_the_outlook):
                terms += self._of_the_year(label, group, period)
        return quicksum(terms)

    def _of_the_year(self, label: str, group: AssetGroup, period: int) -> Iterator[Term]:
        """The compact form has no variables for waiting, so it counts doing nothing and what each cover adds."""
        network, total = group.network, self.total
        weight = 1.0 if total.weight is None else float(np.asarray(total.weight)[group.rows[0]])
        if network.is_intervals:
            yield weight * float(network.idle(total)[period, np.sort(group.classes)].sum())
        for arc in network.spanning[period]:
            if arc in group.counted_arcs:
                by_class = self.added[arc] if network.is_intervals else arc.yearly[total.quantity]
                yield weight * float(by_class[period - arc.start, group.stand_in]) * taken(self.model, label, arc)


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
    """The same model with the fewest groups, whose `columns` hold only what enters the totals."""
    return formulate(case, group_assets(case, compile_networks(case), pool_ages=True))


def formulate(case: FleetCase, groups: Mapping[str, AssetGroup]) -> Model:
    """The model of the groups of a case's assets, which are given by their labels."""
    model: Model = FlowModel(name=case.name)
    declare_groups(model, case, groups)
    arcs = [(g, arc) for g, group in groups.items() if not group.network.is_intervals for arc in group.arcs]
    model.arcs = Set(dimen=2, initialize=[(g, arc.number) for g, arc in arcs])
    model.nodes = Set(dimen=2, initialize=list(dict.fromkeys((g, arc.tail) for g, arc in arcs)))

    model.start = Var(model.groups, model.years, model.interventions, domain=NonNegativeIntegers, bounds=start_bounds)
    model.flow = Var(model.arcs, domain=NonNegativeIntegers, bounds=flow_bounds)
    model.covered = Expression(model.groups, model.years, rule=covered)
    model.one_cover_at_a_time = Constraint(model.groups, model.years, rule=one_cover_at_a_time)
    model.flow_balance = Constraint(model.nodes, rule=flow_balance)
    model.starts_are_flows = Constraint(model.groups, model.years, model.interventions, rule=starts_are_flows)
    link_groups(model, case)
    model.seal(unguarded=([] if case.outlook_years else ["outlook_risk"]) + ([] if len(model.flow) else ["flow"]))
    return model


def declare_groups(model: Model, case: FleetCase, groups: Mapping[str, AssetGroup]) -> None:
    """The first step in building a model of some groups."""
    model.declare_sets(case, tuple(dict.fromkeys(group.network for group in groups.values())))
    model.groups, model.group, model._sums = Set(initialize=list(groups)), dict(groups), {}


def link_groups(model: Model, case: FleetCase) -> None:
    """Add the rules of linking.py, and the baseline and the commitments. Those are rows, so that they can be lifted."""
    if case.max_changes is not None:
        listed = {g: group for g, group in model.group.items() if group.baseline}
        steps = [(g, arc.number) for g, group in listed.items() for arc in group.baseline_path]
        model.kept = Var(list(listed), domain=NonNegativeIntegers, bounds=kept_bounds)
        model.keep_to_the_baseline = Constraint(steps, rule=keep_to_the_baseline)
    linking.link(model, case)
    cells = [(rule, (g, t, i)) for g, group in model.group.items() for rule, t, i in group.commitments]
    model.must = Set(dimen=3, initialize=[cell for rule, cell in cells if rule == "must"])
    model.never = Set(dimen=3, initialize=[cell for rule, cell in cells if rule == "never"])
    model.must_start = Constraint(model.must, rule=must_start)
    model.never_start = Constraint(model.never, rule=never_start)


def flows_of(model: Model) -> dict[tuple[str, int], Any]:
    """`model.flow`, by group and arc. Where no group has flows, that name may be an analyst's own."""
    flowing = [(label, group) for label, group in model.group.items() if not group.network.is_intervals]
    return {(label, arc.number): model.flow[label, arc.number] for label, group in flowing for arc in group.arcs}


def taken(model: Model, group: str, arc: Arc) -> Term:
    """y[g,a], the assets that take an arc. In the compact form it is the x[g,t,i] of the arc's work."""
    if arc.work and model.group[group].network.is_intervals:
        return model.start[group, model.years.first() + arc.start, arc.work.name]
    return model.flow[group, arc.number]


def available(model: Model, group: str, year: int) -> int:
    """n[g,t]: in the compact form, the assets in service that no earlier work covers. Otherwise all of them."""
    assets = model.group[group]
    return assets.available[year - model.years.first()] if assets.network.is_intervals else assets.size


def start_bounds(model: Model, group: str, year: int, name: str) -> tuple[int, int]:
    """0 <= x[g,t,i] <= n[g,t], and x[g,t,i] = 0 where the group has no such arc."""
    has_arc = model.group[group].arcs_starting[year - model.years.first(), name]
    return 0, available(model, group, year) if has_arc else 0


def flow_bounds(model: Model, group: str, arc: int) -> tuple[int, int]:
    """0 <= y[g,a] <= size[g]."""
    return 0, model.group[group].size


def kept_bounds(model: Model, group: str) -> tuple[int, int]:
    """z[g], which is `model.kept`, counts the assets that keep to the baseline. It is 0 if the rules now bar that."""
    return 0, model.group[group].size if model.group[group].baseline_path else 0


def covered(model: Model, group: str, year: int) -> Term:
    """covered[g,t] = sum of y[g,a] over the arcs whose work covers t."""
    return quicksum(taken(model, group, arc) for arc in model.group[group].work_covering(year - model.years.first()))


def one_cover_at_a_time(model: Model, group: str, year: int) -> Term:
    """The flow balance of the compact form: covered[g,t] <= n[g,t]. A flow implies it."""
    return model.covered[group, year] <= available(model, group, year)


def flow_balance(model: Model, group: str, node: int) -> Term:
    """Assets leave a node as they reach it: y[g, out of v] - y[g, into v] = size[g] at node 0, and 0 elsewhere."""
    assets = model.group[group]
    leaving = quicksum(model.flow[group, arc.number] for arc in assets.arcs_out_of[node])
    arriving = quicksum(model.flow[group, arc.number] for arc in assets.arcs_into[node])
    return leaving - arriving == (assets.size if node == 0 else 0)


def starts_are_flows(model: Model, group: str, year: int, name: str) -> Term:
    """x[g,t,i] = sum of y[g,a] over the arcs that start i in t, from whichever state."""
    if model.group[group].network.is_intervals:
        return Constraint.Skip
    arcs = model.group[group].arcs_starting[year - model.years.first(), name]
    return model.start[group, year, name] == quicksum(model.flow[group, arc.number] for arc in arcs)


def keep_to_the_baseline(model: Model, group: str, number: int) -> Term:
    """The assets that are kept take each arc of their baseline's path: z[g] <= y[g,a].

    In the compact form, those that wait are the ones that are available and not covered.
    """
    assets = model.group[group]
    arc = assets.network.arcs[number]
    if arc.work or not assets.network.is_intervals:
        return model.kept[group] <= taken(model, group, arc)
    free, year = assets.available[arc.start], model.years.first() + arc.start
    return model.kept[group] <= free - covered(model, group, year) if free else Constraint.Skip


def must_start(model: Model, group: str, year: int, name: str) -> Term:
    """Committed work starts on the whole group, which shares its commitments: x[g,t,i] = size[g]."""
    return model.start[group, year, name] == model.group[group].size


def never_start(model: Model, group: str, year: int, name: str) -> Term:
    """Barred work does not start: x[g,t,i] = 0."""
    return model.start[group, year, name] == 0
