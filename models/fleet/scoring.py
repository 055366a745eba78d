"""Scoring a plan and checking it against the rules, without the Pyomo model.

It walks through the years as a planner would, so that a fault in a formulation cannot hide here too.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..messages.wording import amount
from ..rounding import tidy
from .case import FleetCase, discount_weights
from .plan import NO_START, STATES, Starts, commitment_cells

TOLERANCE = 1e-10  # relative; enough for the rounding of a sum, and less than a cent in a hundred million
NONE, COVERED, RETIRED = range(len(STATES))


@dataclass(frozen=True)
class Violation:
    """One broken rule: budget, resource, overlap, retirement, type, must or never."""

    rule: str
    message: str
    year: int
    asset: str | None = None
    excess: float | None = None


@dataclass(frozen=True, eq=False)
class ScoredPlan:
    """A plan with its cost, its risk, its totals by year and the rules that it breaks."""

    cost: float
    risk: float
    violations: tuple[Violation, ...]
    years: pd.DataFrame = field(repr=False)
    _case: FleetCase = field(repr=False)
    _cells: NDArray[np.int16] = field(repr=False)  # for each asset and year, an index into `cell_labels`
    warnings: tuple[str, ...] = ()  # from reading the plan

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def table(self) -> pd.DataFrame:
        """`asset`, then a column for each year: the intervention started, or covered, none or retired."""
        labels = np.array(cell_labels(self._case), dtype=object)
        table = pd.DataFrame(labels[self._cells], columns=list(self._case.years))
        table.insert(0, "asset", self._case.assets["id"].to_numpy())
        return table


def cell_labels(case: FleetCase) -> tuple[str, ...]:
    return (*STATES, *case.intervention_names)


def cells_of(plan: ScoredPlan) -> NDArray[np.int16]:
    return plan._cells


def work_index(case: FleetCase) -> NDArray[np.intp]:
    """For each asset and intervention name, the position in `case.interventions` of the work that is meant.

    A name that the asset's type does not have stands for its first definition, so that such a plan has a score.
    """
    types, distinct = pd.factorize(case.assets["type"])
    rows = []
    for asset_type in distinct:
        meant = {work.name: work for work in reversed(case.interventions)} | case.interventions_for(asset_type)
        rows.append([case.interventions.index(meant[name]) for name in case.intervention_names])
    return np.array(rows, dtype=np.intp)[types]


def score_plan(case: FleetCase, starts: Starts) -> ScoredPlan:
    """Score any plan. Work that breaks a rule is paid for, and takes effect while the asset is in service."""
    return _walk(case, starts)[0]


def failure_probabilities(plan: ScoredPlan) -> NDArray[np.float64]:
    """For each asset and year. They are worked out again, since keeping them for every plan would fill the memory."""
    return _walk(plan._case, np.maximum(plan._cells - len(STATES), NO_START).astype(np.int16))[1]


def _walk(case: FleetCase, starts: Starts) -> tuple[ScoredPlan, NDArray[np.float64]]:
    assets, works, horizon = case.assets, case.interventions, len(case.years)
    meant = work_index(case)
    untreated = assets["untreated_probability"].to_numpy(float)[:, None]
    elapsed = np.arange(1, horizon + 1)
    retired = assets["age"].to_numpy(float)[:, None] + elapsed > assets["service_life"].to_numpy(float)[:, None]
    covered = elapsed <= assets["covered_years"].to_numpy()[:, None]
    probability = np.where(covered, 0.0, untreated)
    counts = np.zeros((horizon, len(works)))
    violations: list[Violation] = []
    for t, year in enumerate(case.years):
        starting = np.flatnonzero(starts[:, t] != NO_START)
        chosen = meant[starting, starts[starting, t]]
        for index, work in enumerate(works):
            rows = starting[chosen == index]
            end = min(t + work.cover_years, horizon)
            broken = {
                "overlap": (covered[rows, t], "while earlier work still covers it"),
                "retirement": (retired[rows, end - 1], "but it retires before that cover ends"),
            }
            if work.type and len(rows):
                other_type = assets["type"].iloc[rows].to_numpy() != work.type
                broken["type"] = (other_type, f"but that work is only for type {work.type}")
            for rule, (mask, reason) in broken.items():
                for asset in assets["id"].iloc[rows[mask]] if mask.any() else ():
                    violations.append(
                        Violation(rule, f"{asset} starts {work.name} in {when(year)} {reason}", year, asset)
                    )
            covered[rows, t:end] = True
            probability[rows, t:end] = work.yearly_probabilities[: end - t]
            counts[t, index] = len(rows)
    probability = np.where(retired, untreated if case.charge_retired else 0.0, probability)
    years = _yearly_totals(case, counts, assets["failure_cost"].to_numpy(float) @ probability)
    violations = [*_over_limits(case, years), *violations, *_broken_commitments(case, starts)]
    states = np.where(retired, RETIRED, np.where(covered, COVERED, NONE))
    cells = np.where(starts == NO_START, states, starts + len(STATES)).astype(np.int16)
    cost, risk = (tidy(discount_weights(case) @ years[name].to_numpy()) for name in ("spend", "risk"))
    return ScoredPlan(cost, risk, tuple(violations), years, case, cells), probability


def when(year: int) -> str:
    """'2028', or 'year 2' where the years are only numbered."""
    return str(year) if year >= 1000 else f"year {year}"


def _yearly_totals(case: FleetCase, counts: NDArray[np.float64], risk: NDArray[np.float64]) -> pd.DataFrame:
    works = case.interventions
    totals: dict[str, object] = {
        "year": case.years,
        "spend": list(map(tidy, counts @ [work.cost for work in works])),
        "budget": list(case.budget.values()),
        "risk": list(map(tidy, risk)),
    }
    for resource, limits in case.resource_limits.items():
        totals[f"uses_{resource}"] = list(map(tidy, counts @ [work.uses.get(resource, 0.0) for work in works]))
        totals[f"limit_{resource}"] = [limit if limit < np.inf else np.nan for limit in limits.values()]
    for name in case.intervention_names:
        totals[f"starts_{name}"] = counts[:, [work.name == name for work in works]].sum(axis=1).astype(int)
    return pd.DataFrame(totals)


def limited_totals(case: FleetCase, years: pd.DataFrame) -> dict[str, tuple[NDArray[np.float64], NDArray[np.float64]]]:
    """What a plan takes and what it may take by year: of money under "", and of each resource under its name."""
    spend, budget = years["spend"].to_numpy(float), years["budget"].to_numpy(float)
    totals = {"": (spend.cumsum(), budget.cumsum()) if case.carry_over else (spend, budget)}
    for name, limits in case.resource_limits.items():
        totals[name] = (years[f"uses_{name}"].to_numpy(float), np.array(list(limits.values()), dtype=float))
    return totals


def _over_limits(case: FleetCase, years: pd.DataFrame) -> Iterator[Violation]:
    for resource, (taken, allowed) in limited_totals(case, years).items():
        for t in np.flatnonzero(taken > allowed * (1 + TOLERANCE)):
            year, excess = case.years[t], tidy(taken[t] - allowed[t])
            text = over_limit(case, resource, year, taken[t], allowed[t], subject="starts")
            yield Violation("resource" if resource else "budget", f"{text} ({amount(excess)} over)", year, None, excess)


def over_limit(case: FleetCase, resource: str, year: int, taken: float, allowed: float, subject: str) -> str:
    """'commitments in 2028 cost 52; that year's budget is 20'."""
    if resource:
        return f"{subject} in {when(year)} use {amount(taken)} of {resource}; that year's limit is {amount(allowed)}"
    if case.carry_over:
        return f"{subject} up to {when(year)} cost {amount(taken)}; the budgets up to then add up to {amount(allowed)}"
    return f"{subject} in {when(year)} cost {amount(taken)}; that year's budget is {amount(allowed)}"


def _broken_commitments(case: FleetCase, starts: Starts) -> Iterator[Violation]:
    for rule, wording in (
        ("must", "must start {} in {}, and does not"),
        ("never", "must not start {} in {}, and does"),
    ):
        cells = commitment_cells(case, rule)
        started = starts[cells[:, 0], cells[:, 1]] == cells[:, 2]
        for row, t, work in cells[started != (rule == "must")]:
            asset, year = case.assets["id"].iloc[row], case.years[t]
            yield Violation(rule, f"{asset} " + wording.format(case.intervention_names[work], when(year)), year, asset)
