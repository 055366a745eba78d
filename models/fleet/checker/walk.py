"""The checker's walk through the years of a plan, as a planner would do it.

It states the rules of one asset a second time, on purpose. It knows nothing of the network or of any formulation, so
that a fault there cannot hide here too. Of the rest of the model it asks only the laws of deterioration.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...messages.language import say
from ..case.conditions import Curve
from ..case.fleet import FleetCase, own_cost_column
from ..case.intervention import Intervention
from ..case.laws import Ages, Floats, Law, State
from ..case.limits import StateFilter
from ..case.plan import NO_START, Starts, in_year

Rows = NDArray[np.intp]


@dataclass(frozen=True)
class Violation:
    """One broken rule: budget, resource, limit, overlap, retirement, type, age, condition, only_if, must, never,
    changes or extension.
    """

    rule: str
    message: str
    year: int | None  # None for a rule of an extension
    asset: str | None = None
    excess: float | None = None


@dataclass(frozen=True)
class Batch:
    """The assets that start one work in one year, counted from 0, and what each pays in money of that year."""

    year: int
    work: Intervention
    rows: Rows
    costs: Floats


class Walk:
    """What a plan does to each asset. Work that breaks a rule is paid for, and takes effect while it is in service.

    Each array has a row for each year, of the budget and then of the outlook, and a column for each asset.

    Attributes:
        failures: Expected failures.
        by_law: The position in `laws` of the law that gave them, or -1 if none did.
        retired, covered: After that year's work.
        age: After that year's work, as if the asset had never failed.
        law: The position in `laws` of the one that it follows, after that year's work.
        is_known: Whether its state was set afresh, in the first year or by work.
        states: By year and then by law, the state after that year's work; kept only if the case has limits or laws.
        batches: The work done.
        violations: The rules that it breaks.
    """

    def __init__(self, case: FleetCase, starts: Starts, checks: bool = True) -> None:
        """Without `checks` it is quicker, and finds no violations."""
        self._case, self._checks, assets = case, checks, case.assets
        self._size = case.asset_numbers("size", 1.0)
        self._own_costs = {name: case.asset_numbers(own_cost_column(name), np.nan) for name in case.intervention_names}
        years = np.arange(len(case.years) + case.outlook_years)[:, None]
        self._service_life = assets["service_life"].to_numpy(float)
        self._untreated = assets["untreated_probability"].to_numpy(float)
        self._age: Ages = assets["age"].to_numpy(np.intp).copy()
        self._factor = case.asset_numbers("failure_factor", 1.0).copy()

        self._type, first_types = pd.factorize(assets["type"])
        self._types = list(
            dict.fromkeys([*first_types, *(work.becomes for work in case.interventions if work.becomes)])
        )
        self.laws: list[Law] = list(dict.fromkeys(map(case.law_of, self._types)))
        self._law_of_type = np.array([self.laws.index(case.law_of(name)) for name in self._types], dtype=np.int16)
        self._meant = np.array([self._works_meant(name) for name in self._types])
        self._columns = {name: assets[name].to_numpy() for name in case.law_columns}
        # Each law keeps a state for every asset, of which only those that now follow it are read.
        self._states: list[State | None] = [None] * len(self.laws)
        for index, law in enumerate(self.laws):
            if len(rows := np.flatnonzero(self._law_of_type[self._type] == index)):
                self._set_state(index, rows, law.first_state(self._known(rows)))
        self.states: list[list[State | None]] = []

        self.covered = years < assets["covered_years"].to_numpy()
        self.failures = np.where(self.covered, 0.0, np.nan)  # NaN until a cover or a law has given them
        for index in np.unique(case.earlier_work[case.earlier_work >= 0]).tolist():
            work, rows = case.interventions[index], np.flatnonzero(case.earlier_work == index)
            year_of_cover = years + work.cover_years - assets["covered_years"].to_numpy()[rows]
            self.failures[:, rows] = np.append(work.yearly_probabilities, np.nan).take(year_of_cover, mode="clip")
        self.retired = np.zeros_like(self.covered)
        self.by_law = np.empty(self.covered.shape, dtype=np.int16)
        self.age, self.law = np.empty_like(self.by_law), np.empty_like(self.by_law)
        self.is_known = np.broadcast_to(years == 0, self.covered.shape).copy()
        self.batches: list[Batch] = []
        self.violations: list[Violation] = []
        for t in range(len(years)):
            if t < len(case.years):
                self._start_all(t, starts[:, t])
            self._live_through(t)
        self.failures *= case.asset_numbers("exposure", 1.0)

    def _works_meant(self, asset_type: str) -> list[int]:
        """For each name, a position in `case.interventions`. One that the type lacks means its first definition."""
        works = self._case.interventions
        meant = {work.name: at for at, work in reversed(list(enumerate(works)))}
        meant |= {work.name: at for at, work in enumerate(works) if work.type in ("", asset_type)}
        return [meant[name] for name in self._case.intervention_names]

    def chance(self, passing: StateFilter, t: int, rows: Rows) -> Floats:
        """That each of some assets is in service in a year, and passes a filter after that year's work."""
        chances = np.zeros(len(rows))
        for index, (law, state) in enumerate(zip(self.laws, self.states[t], strict=True)):
            if state is not None and (own := (self.law[t, rows] == index) & ~self.retired[t, rows]).any():
                chances[own] = passing.chance(law, state[..., rows[own]], self.age[t, rows[own]].astype(np.intp))
        return chances

    def _known(self, rows: Rows) -> dict[str, np.ndarray]:
        return {name: values[rows] for name, values in self._columns.items()} | {"age": self._age[rows]}

    def _set_state(self, index: int, rows: Rows, new: State) -> None:
        """For some assets under one law. The others' entries only need to be states that the law can work on."""
        old = self._states[index]
        state = (
            new[..., np.zeros(len(self._age), dtype=np.intp)] if old is None else old.astype(np.result_type(old, new))
        )
        state[..., rows] = new
        self._states[index] = state

    def _conditions(self, rows: Rows) -> Floats:
        conditions, following = np.full(len(rows), np.nan), self._law_of_type[self._type[rows]]
        for index, (law, state) in enumerate(zip(self.laws, self._states, strict=True)):
            if state is not None and (own := following == index).any():
                conditions[own] = law.condition(state[..., rows[own]])
        return conditions

    def _start_all(self, t: int, names: NDArray[np.int16]) -> None:
        starting = np.flatnonzero(names != NO_START)
        chosen = self._meant[self._type[starting], names[starting]]
        for index, work in enumerate(self._case.interventions):
            if len(rows := starting[chosen == index]):
                if self._checks:
                    self._check(t, work, rows)
                self.batches.append(Batch(t, work, rows, self._costs(work, rows) * (1 + self._case.inflation) ** t))
                self._change(t, work, rows)
                self.covered[t : t + work.cover_years, rows] = True
                for failures, probability in zip(self.failures[t:], work.yearly_probabilities, strict=False):
                    failures[rows] = probability

    def _costs(self, work: Intervention, rows: Rows) -> Floats:
        own, usual = self._own_costs[work.name][rows], work.cost + work.unit_cost * self._size[rows]
        return np.where(np.isnan(own), usual, own)

    def _age_after(self, work: Intervention, rows: Rows) -> Ages:
        before = self._age[rows]
        age = (
            np.maximum(before - (work.years_gained or 0), 0) if work.age_after is None else work.age_after + 0 * before
        )
        for at, name in enumerate(self._types):
            if work.condition_after is not None and isinstance(law := self._case.law_of(work.becomes or name), Curve):
                age[self._type[rows] == at] = law.age_at(work.condition_after)
        stays_retired = (before + 1 > self._service_life[rows]) & (work.age_after is None)
        return np.where(stays_retired, before, age)

    def _check(self, t: int, work: Intervention, rows: Rows) -> None:
        ids, year, age = self._case.assets["id"], self._case.years[t], self._age[rows]
        budget_years_covered = min(work.cover_years, len(self._case.years) - t)
        outlived = self._age_after(work, rows) + budget_years_covered > self._service_life[rows]
        broken = [
            ("overlap", self.covered[t, rows], say("while earlier work still covers it")),
            ("retirement", outlived, say("but it retires before that cover ends")),
        ]
        if work.type:
            is_other = np.array([name != work.type for name in self._types])
            reason = say("but that work is only for type {type}", type=work.type)
            broken.append(("type", is_other[self._type[rows]], reason))
        if work.min_age is not None:
            reason = say("but that work needs an age of at least {age}", age=work.min_age)
            broken.append(("age", age < work.min_age, reason))
        if work.max_age is not None:
            reason = say("but that work needs an age of at most {age}", age=work.max_age)
            broken.append(("age", age > work.max_age, reason))
        if work.min_condition is not None:
            reason = say("but that work needs a condition of at least {condition:g}", condition=work.min_condition)
            broken.append(("condition", ~(self._conditions(rows) >= work.min_condition), reason))
        if work.max_condition is not None:
            reason = say("but that work needs a condition of at most {condition:g}", condition=work.max_condition)
            broken.append(("condition", ~(self._conditions(rows) <= work.max_condition), reason))
        if work.only_if:
            fails = np.array([asset in work.filtered_out for asset in ids.iloc[rows].tolist()])
            broken.append(
                ("only_if", fails, say("but that work is only for assets with {filter}", filter=work.only_if))
            )
        for rule, mask, reason in broken:
            if not mask.any():
                continue
            deed = say("starts {work} {in_year} {reason}", work=work.name, in_year=in_year(year), reason=reason)
            for asset in ids.iloc[rows[mask]]:
                self.violations.append(Violation(rule, f"{asset} {deed}", year, asset))

    def _change(self, t: int, work: Intervention, rows: Rows) -> None:
        """The age, the type and the state."""
        if not work.outlasts_its_cover:
            return
        old_law = self._law_of_type[self._type[rows]]
        conditions = (
            self._conditions(rows) if work.condition_after is None else np.full(len(rows), work.condition_after)
        )
        self._age[rows] = self._age_after(work, rows)
        if work.becomes:
            self._type[rows] = self._types.index(work.becomes)
        if work.age_after == 0:
            self._factor[rows] = 1
        new_law = self._law_of_type[self._type[rows]]
        for old, new in product(np.unique(old_law).tolist(), np.unique(new_law).tolist()):
            own, law, state = (old_law == old) & (new_law == new), self.laws[new], self._states[new]
            if not own.any():
                continue
            known = self._known(rows[own]) | {"condition": conditions[own]}
            if old == new and state is not None:
                before = state[..., rows[own]]
                after = law.after_work(before, work, known)
                self.is_known[t, rows[own]] |= after is not before
            else:
                after, self.is_known[t, rows[own]] = law.first_state(known), True
            self._set_state(new, rows[own], after)

    def _live_through(self, t: int) -> None:
        retired = self.retired[t] = self._age + 1 > self._service_life
        failures = self.failures[t]
        np.copyto(failures, self._untreated if self._case.charge_retired else 0.0, where=retired)
        self.law[t] = self._law_of_type[self._type]
        self.by_law[t] = np.where(np.isnan(failures), self.law[t], -1)
        if self._case.limits or self._case.laws:
            self.states.append(list(self._states))
        for index, (law, state) in enumerate(zip(self.laws, self._states, strict=True)):
            if state is not None:
                np.multiply(law.failures(state), self._factor, out=failures, where=self.by_law[t] == index)
                self._states[index] = law.next_state(state)
        self.age[t] = self._age
        self._age += 1


def work_costs(case: FleetCase, starts: Starts, rows: Rows) -> Floats:
    """What some assets pay in each year, by the checker: those assets × years.

    Args:
        starts: Their rows of a plan.
        rows: Their positions in the case.
    """
    costs = np.zeros(starts.shape)
    for batch in Walk(replace(case, assets=case.assets.iloc[rows], outlook_years=0), starts, checks=False).batches:
        costs[batch.rows, batch.year] = batch.costs
    return costs
