"""The study's formulation (Oliveira, 2020): a binary for each asset, year and state.

It is the benchmark's baseline and a cross-check on small cases. It is slow because identical assets can swap
plans, and because `nothing_else_starts` is weak. Each asset is a group of one here, so that the money and
the limits are the very rules of the grouped model.
"""

from dataclasses import replace
from typing import Any

from pyomo.core import Binary, Constraint, Var, quicksum  # type: ignore[attr-defined]

from ...messages.errors import InputError
from ...messages.language import say
from ..case.fleet import FleetCase
from ..math.linking import Model, Term
from ..math.measures import Total
from ..network.arcs import Arc
from ..network.compilation import compile_networks
from ..network.groups import group_assets
from . import flows


class TextbookModel(flows.FlowModel):
    """It counts the risk from the study's own variables."""

    def _sum_of(self: Any, total: Total, period: int, part: int) -> Term:
        """risk[t] = sum over a of its untreated risk times none[a,t], and of each cover's risk in t times x[a,s,i]."""
        if total is not self._networks[0].totals["risk"] or total.per_start or period == len(self.years):
            return super()._sum_of(total, period, part)
        terms = []
        for asset, single in self.group.items():
            weight = float(single.network.weights(total)[single.members[0]])
            untreated = float(single.network.idle(total)[period, single.classes[0]])
            terms.append(weight * untreated * self.none[asset, self.years.first() + period])
            for arc in single.work_covering(period):
                under_cover = float(arc.yearly[total.quantity][period - arc.start, single.stand_in])
                terms.append(weight * under_cover * flows.taken(self, asset, arc))
        return quicksum(terms)


def build_textbook_model(case: FleetCase) -> Model:
    """The per-asset model, with the same `start`, `spend`, `cost` and `risk` as the grouped one.

    The study has no work that changes an asset's age or type, so a case with such work raises InputError.
    """
    networks = compile_networks(case)
    if not all(network.is_intervals for network in networks):
        raise InputError(
            say("the textbook model has no age_after, years_gained, becomes or condition_after; use build_model")
        )
    singles = {
        asset: replace(group, asset_ids=(asset,), members=(member,))
        for group in group_assets(case, networks).values()
        for asset, member in zip(group.asset_ids, group.members, strict=True)
    }
    model: Model = TextbookModel(name=case.name)
    flows.declare_groups(model, case, {asset: singles[asset] for asset in case.assets["id"]})
    assets, years = model.groups, model.years

    model.start = Var(assets, years, model.interventions, domain=Binary, bounds=flows.start_bounds)
    model.none = Var(assets, years, domain=Binary)
    model.covered = Var(assets, years, domain=Binary)

    model.one_state = Constraint(assets, years, rule=one_state)
    model.covered_by_earlier_start = Constraint(assets, years, rule=covered_by_earlier_start)
    model.nothing_else_starts = Constraint(assets, years, model.interventions, rule=nothing_else_starts)
    model.out_of_service = Constraint(assets, years, rule=out_of_service)
    flows.link_groups(model, case)
    model.seal()
    return model


def not_covered(model: Model, asset: str, year: int) -> Term:
    """none[a,t] + sum of x[a,t,i]."""
    return model.none[asset, year] + quicksum(model.start[asset, year, name] for name in model.interventions)


def one_state(model: Model, asset: str, year: int) -> Term:
    """none[a,t] + sum of x[a,t,i] + covered[a,t] = 1."""
    return not_covered(model, asset, year) + model.covered[asset, year] == 1


def covered_by_earlier_start(model: Model, asset: str, year: int) -> Term:
    """covered[a,t] <= sum of x[a,s,i] over t - d[i] < s < t."""
    t = year - model.years.first()
    earlier = [arc for arc in model.group[asset].work_covering(t) if arc.start < t]
    return model.covered[asset, year] <= quicksum(flows.taken(model, asset, arc) for arc in earlier)


def nothing_else_starts(model: Model, asset: str, year: int, name: str) -> Term:
    """The states other than covered, over years t..t+d-1, sum to at most (d - 1)(1 - x[a,t,i]) + 1."""
    t = year - model.years.first()
    arcs: list[Arc] = model.group[asset].work_covering(t)
    work = next((arc.work for arc in arcs if arc.work and (arc.start, arc.work.name) == (t, name)), None)
    if work is None or work.cover_years == 1:
        return Constraint.Skip
    cover = [later for later in model.years if year <= later < year + work.cover_years]
    states = quicksum(not_covered(model, asset, later) for later in cover)
    return states <= (work.cover_years - 1) * (1 - model.start[asset, year, name]) + 1


def out_of_service(model: Model, asset: str, year: int) -> Term:
    """none[a,t] = 1 once retired, and while earlier work covers the asset."""
    return Constraint.Skip if flows.available(model, asset, year) else model.none[asset, year] == 1
