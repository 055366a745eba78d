"""A reason for each asset: what its work is worth, or what stops the best work that it could get."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....models.fleet.case.fleet import FleetCase
from ....models.fleet.case.plan import NO_START, Starts, in_year, of_year
from ....models.fleet.checker.scoring import starts_of
from ....models.fleet.checker.walk import Walk
from ....models.fleet.formulation.totals_model import BeyondTheTotalsError
from ....models.fleet.network.arcs import Network
from ....models.fleet.point import FrontPoint
from ....models.fleet.uncertainty.draws import by_asset
from ....models.messages.language import say
from ...engine.linear import Floats, Indices
from ...engine.problem import LIMITED, MINIMISED
from ..checked_sweep import CheckedSweep
from ..decomposition.method import Decomposition
from ..decomposition.pricing import Subproblem


def reasons(checked_sweep: CheckedSweep, point: FrontPoint) -> pd.DataFrame | None:
    """The rows of reasons.csv. Money is discounted as in the front, and each asset is looked at on its own.

    Where the changes to a model go beyond its totals, the reasons are those of the base rules. None if those do too.
    """
    assert point.plan is not None
    case, networks = checked_sweep.case, checked_sweep.networks
    try:
        arcs = checked_sweep.arcs or Decomposition.of(case, networks)
    except BeyondTheTotalsError:
        return None
    starts, count = starts_of(point.plan), len(case.assets)
    has_work = (starts != NO_START).any(axis=1)
    columns = {
        "work": np.full(count, NO_START),
        "year": np.zeros(count, dtype=int),
        **{name: np.full(count, np.nan) for name in ("cost", "risk_removed", "delay_adds")},
        "reason": np.full(count, say("no work that it may get would remove any risk"), dtype=object),
    }
    parts = [_of_work(case, starts, np.flatnonzero(has_work))] if has_work.any() else []
    if not has_work.all():
        stops = _Stops(case, arcs, point, is_changed=checked_sweep.arcs is None)
        pairs = zip(networks, arcs.members, arcs.fleet.subproblems, strict=True)
        parts += [stops.of(*pair, np.flatnonzero(~has_work[pair[-1].rows])) for pair in pairs]
    for rows, values in parts:
        for name, own in values.items():
            columns[name][rows] = own
    work, year = columns.pop("work"), pd.array(columns.pop("year") + case.years[0], dtype="Int64")
    year[work == NO_START] = pd.NA
    return pd.DataFrame(
        {
            "asset": case.assets["id"].to_numpy(),
            "starts": (starts != NO_START).sum(axis=1),
            "intervention": np.array([*case.intervention_names, ""], dtype=object)[work],
            "year": year,
            **columns,
        }
    )


def _of_work(case: FleetCase, starts: Starts, rows: Indices) -> tuple[Indices, dict[str, np.ndarray]]:
    """By the checker's walk: each asset with its work, with none, and with all of it a year later."""
    own, starts = replace(case, assets=case.assets.iloc[rows], limits=()), starts[rows]
    (cost, risk, _), idle = by_asset(own, starts), by_asset(own, np.full_like(starts, NO_START))[1]
    later = np.column_stack([np.full(len(rows), NO_START, dtype=starts.dtype), starts])
    if own.outlook_years:  # the work of the last year then falls in the outlook, and is not lost
        own = replace(own, budget={**own.budget, own.years[-1] + 1: 0.0}, outlook_years=own.outlook_years - 1)
    later = later[:, : len(own.years)]
    delay = by_asset(own, later)[1] - risk

    is_for_a_limit = any(not limit.is_of_work or "min" in limit.sides for limit in case.limits)
    reason = np.full(len(rows), say("it removes more risk than it costs"), dtype=object)
    is_a_loss = idle - risk <= cost
    if is_for_a_limit:
        reason[is_a_loss] = say("it removes less risk than it costs, and may be needed to meet the limits")
    else:
        reason[is_a_loss] = say("it removes less risk than it costs, and a cheaper point may do without it")
    if case.baseline and case.max_changes is not None:
        is_kept = case.baseline.is_listed[rows] & (
            starts[:, : len(case.baseline.years)] == case.baseline.starts[rows]
        ).all(axis=1)
        reason[is_a_loss & is_kept] = say("it removes less risk than it costs, and is kept from the baseline")
    reason[np.isin(rows, case.commitment_cells["must"][:, 0])] = say("it has committed or frozen work")
    windows = ("min_age", "max_age", "min_condition", "max_condition")
    if any(name in work.given_options for work in case.interventions for name in windows):
        missed = {each.asset for each in Walk(own, later).violations if each.rule in ("age", "condition")}
        is_missed = own.assets["id"].isin(missed).to_numpy()
        delay[is_missed] = np.nan
        reason[is_missed] += "; " + say("a year later the rules would not allow it")
    first = (starts != NO_START).argmax(axis=1)
    work = starts[np.arange(len(rows)), first]
    values = {"work": work, "year": first, "cost": cost, "risk_removed": idle - risk, "delay_adds": delay}
    return rows, values | {"reason": reason}


class _Option(NamedTuple):
    """For each of some assets, the one start that removes most risk for its cost. `arc` is -1 if none removes any."""

    arc: Indices
    cost: Floats
    removed: Floats


class _Stops:
    """Why an asset has no work: the first rule that its best option would break if it were added to the plan."""

    def __init__(self, case: FleetCase, arcs: Decomposition, point: FrontPoint, is_changed: bool) -> None:
        assert point.plan is not None
        self._arcs, fleet, starts = arcs, arcs.fleet, starts_of(point.plan)
        choices = fleet.following(starts)  # None if an extension has lifted a rule
        limits = fleet.limits(MINIMISED, point.cost_limit)
        self._room = np.full(len(limits), np.inf) if choices is None else limits - fleet.totals(choices)
        self._otherwise = say("no rule: the plan is within its gap of the best, and this work would fit")
        if case.baseline and case.max_changes == case.baseline.changed(starts).sum():
            self._otherwise = say("the limit on changes to the baseline")
        if is_changed or choices is None:
            self._otherwise = say("no base rule, so perhaps one of the changed model")

    def of(
        self, network: Network, members: Indices, subproblem: Subproblem, assets: Indices
    ) -> tuple[Indices, dict[str, np.ndarray]]:
        """For some of a subproblem's assets, by their positions in it. `members` are their positions in the network."""
        is_allowed = np.array([arc.allowed for arc in network.decisions]).reshape(-1, len(network.kin))
        best, unbarred = (
            self._best(network, subproblem, assets, is_open)
            for is_open in (subproblem.is_open[:, assets], is_allowed[:, network.class_of[members[assets]]])
        )
        is_barred = (best.removed <= best.cost) & (unbarred.removed > unbarred.cost) | (best.arc < 0)
        arc, cost, removed = (np.where(is_barred, *pair) for pair in zip(unbarred, best, strict=True))
        has_one = arc >= 0
        assets, is_barred, arc = assets[has_one], is_barred[has_one], arc[has_one]
        cost, removed = cost[has_one], removed[has_one]
        added = subproblem.additions(arc, assets)
        room = self._room.copy()
        room[self._arcs.fleet.goals[LIMITED]] = np.inf  # more money in all would not help while another rule stops it
        first = added.overfill(room)
        first = np.where(first < 0, added.overfill(self._room), first)
        measures, at = np.unique(first, return_inverse=True)
        reason = np.array(list(map(self._named, measures.tolist())), dtype=object)[at]
        reason[is_barred] = say("a commitment or a frozen year bars it")
        reason[removed <= cost] = say("not worth it: it removes less risk than it costs")
        values = {"work": subproblem.name[arc], "year": subproblem.year[arc], "cost": cost, "risk_removed": removed}
        return subproblem.rows[assets], values | {"reason": reason}

    def _best(self, network: Network, subproblem: Subproblem, assets: Indices, is_open: np.ndarray) -> _Option:
        """`is_open` is arcs by those assets."""
        goals = self._arcs.fleet.goals
        best = _Option(np.full(len(assets), -1), *np.zeros((2, len(assets))))
        for arc in np.flatnonzero(np.isin(subproblem.tail, [step.tail for step in network.idle_path()])).tolist():
            cost, added = (np.broadcast_to(subproblem.amounts(m, np.array([arc]), assets), len(assets)) for m in goals)
            removed = -added
            is_better = (removed * best.cost > best.removed * cost * (1 + 1e-12)) | (best.arc < 0)
            at = np.flatnonzero(is_open[arc] & (removed > 0) & is_better)
            best.arc[at], best.cost[at], best.removed[at] = arc, cost[at], removed[at]
        return best

    def _named(self, measure: int) -> str:
        if measure < 0:
            return self._otherwise
        if (side := self._arcs.rows.sides[measure]) is None:
            return say("the cost limit of this point")
        if side.limit:
            limit, part, year = side.limit
            subject, when = limit.subject(part), in_year(year)
            return say("limit {limit}, on {subject}, {in_year}", limit=limit.number, subject=subject, in_year=when)
        name, index = side.name, side.constraint.index()
        if name == "annual_budget" and index in self._arcs.case.years:
            return say("the budget {of_year}", of_year=of_year(index))
        if name == "resource_limit" and isinstance(index, tuple):
            return say("the limit on {resource} {in_year}", resource=index[0], in_year=in_year(index[1]))
        if index is None:
            return say("the rule {name}", name=name)
        return say("the rule {name} for {index!s}", name=name, index=index)
