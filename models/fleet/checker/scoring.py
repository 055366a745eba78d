"""The checker: a plan's cost and risk, and the rules that it breaks, without the network or the Pyomo model."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...messages.language import phrase, say, say_as
from ...messages.wording import amount, counted
from ...rounding import tidy
from ..case.fleet import FleetCase, discount_weights, price_levels
from ..case.plan import NO_START, STATES, Starts, in_year, when
from .limit_use import broken_limits, use_table, uses_of_limits
from .walk import Batch, Violation, Walk

TOLERANCE = 1e-10  # relative; enough for the rounding of a sum, and less than a cent in a hundred million
NONE, COVERED, RETIRED = range(len(STATES))


@dataclass(frozen=True, eq=False)
class ScoredPlan:
    """A plan with its cost, its risk, its totals by year and the rules that it breaks.

    `risk` is `horizon_risk`, that of the budget years, plus `outlook_risk`. All four totals are discounted.
    """

    cost: float
    risk: float
    horizon_risk: float
    outlook_risk: float
    violations: tuple[Violation, ...]
    years: pd.DataFrame = field(repr=False)
    _case: FleetCase = field(repr=False)
    _cells: NDArray[np.int16] = field(repr=False)  # for each asset and year, an index into `cell_labels`
    _uses: tuple[NDArray[np.float64], ...] = field(repr=False)  # for each limit, as parts by years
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

    @property
    def limit_use(self) -> pd.DataFrame:
        """The value of each limit of the limits table, for each of its parts and years."""
        return use_table(self._case, self._uses)


def cell_labels(case: FleetCase) -> tuple[str, ...]:
    return (*STATES, *case.intervention_names)


def cells_of(plan: ScoredPlan) -> NDArray[np.int16]:
    return plan._cells


def uses_of(plan: ScoredPlan) -> tuple[NDArray[np.float64], ...]:
    return plan._uses


def starts_of(plan: ScoredPlan) -> Starts:
    return starts_in(plan._cells)


def starts_in(cells: NDArray[np.int16]) -> Starts:
    """The starts that some cells of a plan show."""
    return np.maximum(cells - len(STATES), NO_START).astype(np.int16)


def score_plan(case: FleetCase, starts: Starts) -> ScoredPlan:
    """Score any plan, even one that breaks the rules."""
    walk, horizon, weights = Walk(case, starts), len(case.years), discount_weights(case)
    risk = yearly_risk(case, walk)
    years = _yearly_totals(case, walk, risk[:horizon])
    uses = uses_of_limits(case, walk) if case.limits else ()
    violations = (
        *_over_limits(case, years),
        *broken_limits(case, uses, TOLERANCE),
        *walk.violations,
        *_broken_commitments(case, starts),
        *_too_many_changes(case, starts),
    )
    states = np.where(walk.retired[:horizon], np.int16(RETIRED), walk.covered[:horizon] * np.int16(COVERED)).T
    cells = np.ascontiguousarray(np.where(starts == NO_START, states, starts + len(STATES)), dtype=np.int16)
    cost, within = (tidy(weights[:horizon] @ years[name].to_numpy()) for name in ("spend", "risk"))
    outlook = tidy(float(weights[horizon:] @ risk[horizon:]))
    return ScoredPlan(cost, tidy(within + outlook), within, outlook, violations, years, case, cells, uses)


def yearly_risk(case: FleetCase, walk: Walk) -> NDArray[np.float64]:
    """The expected cost of failures in each year of the budget and of the outlook, in money of that year."""
    return walk.failures @ case.assets["failure_cost"].to_numpy(float) * price_levels(case)


def _yearly_totals(case: FleetCase, walk: Walk, risk: NDArray[np.float64]) -> pd.DataFrame:
    def summed(amount: Callable[[Batch], float]) -> list[float]:
        years = [batch.year for batch in walk.batches]
        return list(
            map(tidy, np.bincount(np.array(years, dtype=np.intp), list(map(amount, walk.batches)), len(case.years)))
        )

    totals: dict[str, object] = {
        "year": case.years,
        "spend": summed(lambda batch: batch.costs.sum()),
        "budget": list(case.budget.values()),
        "risk": list(map(tidy, risk)),
    }
    for resource, limits in case.resource_limits.items():
        totals[f"uses_{resource}"] = summed(lambda batch, of=resource: len(batch.rows) * batch.work.uses.get(of, 0.0))
        totals[f"limit_{resource}"] = [limit if limit < np.inf else np.nan for limit in limits.values()]
    for name in case.intervention_names:
        counts = summed(lambda batch, of=name: len(batch.rows) if batch.work.name == of else 0)
        totals[f"starts_{name}"] = list(map(int, counts))
    totals["failures"] = list(map(tidy, walk.failures[: len(case.years)].sum(axis=1)))
    if any(work.age_after == 0 for work in case.interventions):
        size = case.asset_numbers("size", 1.0)
        totals["size_renewed"] = summed(lambda batch: size[batch.rows].sum() if batch.work.age_after == 0 else 0)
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
            text = over_limit(
                case, resource, year, taken[t], allowed[t], subject=say_as("what takes a budget", "starts")
            )
            text = say("{violation} ({excess} over)", violation=text, excess=amount(excess))
            yield Violation("resource" if resource else "budget", text, year, None, excess)


def over_limit(case: FleetCase, resource: str, year: int, taken: float, allowed: float, subject: str) -> str:
    """'commitments in 2028 cost 52; that year's budget is 20'."""
    fields = {"subject": subject, "in_year": in_year(year), "taken": amount(taken), "allowed": amount(allowed)}
    if resource:
        return say(
            "{subject} {in_year} use {taken} of {resource}; that year's limit is {allowed}", resource=resource, **fields
        )
    if case.carry_over:
        return say(
            "{subject} up to {year} cost {taken}; the budgets up to then add up to {allowed}", year=when(year), **fields
        )
    return say("{subject} {in_year} cost {taken}; that year's budget is {allowed}", **fields)


def _broken_commitments(case: FleetCase, starts: Starts) -> Iterator[Violation]:
    for rule, wording in (
        ("must", phrase("{asset} must start {work} {in_year}, and does not")),
        ("never", phrase("{asset} must not start {work} {in_year}, and does")),
    ):
        cells = case.commitment_cells[rule]
        started = starts[cells[:, 0], cells[:, 1]] == cells[:, 2]
        for row, t, work in cells[started != (rule == "must")]:
            asset, year = case.assets["id"].iloc[row], case.years[t]
            message = say(wording, asset=asset, work=case.intervention_names[work], in_year=in_year(year))
            yield Violation(rule, message, year, asset)


def _too_many_changes(case: FleetCase, starts: Starts) -> Iterator[Violation]:
    if case.baseline and case.max_changes is not None:
        count = int(case.baseline.changed(starts).sum())
        if count > case.max_changes:
            message = say(
                "the plan differs from the baseline for {assets}; at most {most:,} may",
                assets=counted(count, "asset", "assets"),
                most=case.max_changes,
            )
            yield Violation("changes", message, None, None, count - case.max_changes)
