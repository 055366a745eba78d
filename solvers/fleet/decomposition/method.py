"""A fleet case as a Problem, by way of the decomposition, and its solutions as plans."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ....models.editing import Extension
from ....models.fleet.case.fleet import FleetCase
from ....models.fleet.case.plan import NO_START, Starts, committed_starts
from ....models.fleet.network.arcs import Network
from ....models.messages.language import phrase
from ...engine.linear import LIMIT_ROUNDING, Floats
from ...engine.problem import MINIMISED, Request, Solution
from ...engine.workers import PickledProblem
from .additions import Indices
from .agreement import require_agreement, require_the_same_of_any_sample
from .coupling import Coupling, SampleModel
from .fleet import Fleet
from .limit_rows import LimitRows
from .pricing import WAIT, Choices
from .problem import DecomposedProblem
from .ranking import Rule, by_ratio, ranked_choices
from .subproblems import idle_values, make_subproblem


class Decomposition:
    """Raises NotDecomposableError when the formulation has a rule that it could not follow."""

    name = phrase("column generation, then a small whole-number model")

    def __init__(self, case: FleetCase, networks: Sequence[Network], extensions: Sequence[Extension] = ()) -> None:
        afresh = replace(case, baseline=None) if case.baseline else case  # changes.py has the limit on changes
        self._case, self._sample = case, SampleModel(afresh, networks, extensions)
        if extensions:
            require_the_same_of_any_sample(afresh, networks, extensions, self._sample)
        require_agreement(afresh, networks, self._sample)
        coupling, self._place = self._sample.coupling, _places(case, networks)
        rows = len(coupling.upper)
        self.limit_rows = LimitRows(case, rows + 2)
        members = [np.argsort(self._place[network.rows]) for network in networks]
        subproblems = tuple(
            make_subproblem(case, network, coupling.measures, self.limit_rows, own)
            for network, own in zip(networks, members, strict=True)
        )
        self.idle = sum(
            np.append(idle_values(network, coupling.measures), self.limit_rows.idle(network, own))
            for network, own in zip(networks, members, strict=True)
        ) + np.zeros(self.limit_rows.end)
        families = self.limit_rows.families(np.concatenate([subproblem.rows for subproblem in subproblems]))
        idle_objectives = self.idle[rows : rows + 2] + coupling.constants
        self.fleet = Fleet(subproblems, self._room(coupling), (rows, rows + 1), idle_objectives, tuple(families))
        self.problem = DecomposedProblem(self.fleet)

    @property
    def sample_model(self) -> Any:
        """The Pyomo model of a few assets. Its budgets and resource limits are those that are planned with."""
        return self._sample.model

    @property
    def row_names(self) -> tuple[tuple[str, Any], ...]:
        """The constraint of the formulation behind each of the first measures, by its name and index."""
        return self._sample.coupling.names

    def _room(self, coupling: Coupling) -> Floats:
        """A limit may be all or none of its assets, so the rounding of what they add up to must not shut that out."""
        upper = self.limit_rows.upper
        allowance = LIMIT_ROUNDING * (np.abs(upper) + np.abs(self.idle[len(self.idle) - len(upper) :]))
        return np.concatenate([coupling.upper, [np.inf, np.inf], upper + allowance]) - self.idle

    def committed_solution(self) -> Solution | None:
        """The solution that does the committed work and nothing else, if the formulation allows that."""
        choices = self.committed_choices
        return self.fleet.solution(choices) if choices is not None and self.fleet.fits(choices) else None

    @cached_property
    def committed_choices(self) -> Choices | None:
        schedules, committed = [], committed_starts(self._case)
        for subproblem in self.fleet.subproblems:
            must = committed[subproblem.rows].T
            choices = np.full(must.shape, WAIT, dtype=np.int16)
            if (must != NO_START).any():
                only_committed = replace(
                    subproblem, is_open=subproblem.is_open & (must[subproblem.year] == subproblem.name[:, None])
                )
                values, choices = only_committed.best(np.zeros(len(self.fleet.room)))
                if not np.isfinite(values).all():
                    return None
            schedules.append(choices)
        return np.hstack(schedules)

    @cached_property
    def ranked_solution(self) -> Solution | None:
        """That of ranking by ratio. None where the rules are beyond it, as when committed work needs other work."""
        choices = self.ranked(by_ratio, self.committed_choices)
        return None if choices is None else self.fleet.solution(choices)

    def ranked(self, rule: Rule, settled: Choices | None) -> Choices | None:
        """What a greedy rule adds to some settled work, if that keeps every limit."""
        fleet = self.fleet
        if settled is None:
            return None
        place = self._place[np.concatenate([subproblem.rows for subproblem in fleet.subproblems])]
        return ranked_choices(fleet, fleet.limits(MINIMISED, math.inf), settled, place, rule)

    def fallback_solutions(self) -> list[Solution]:
        """To start from. Where the search is cut short, no point is then worse than the plan of ranking by ratio."""
        ranked = self.ranked_solution
        fits = ranked is not None and ranked.values is not None and self.fleet.fits(ranked.values)
        return [ranked] if ranked and fits else []

    def starts(self, choices: Choices) -> Starts:
        return self.fleet.starts(choices)

    def solution(self, starts: Starts) -> Solution | None:
        """A plan with its objectives, if it keeps every rule."""
        return self.fleet.kept(starts)

    def own_variables(self, choices: Choices) -> dict[tuple[str, Any], float]:
        """It has none: an analyst's variables take the Pyomo model."""
        return {}

    def with_more(
        self, request: Request, resource: str, year: int, extra: float
    ) -> tuple[Request, PickledProblem | None] | None:
        """What to solve for more money, or more of a resource, in one year. None if that cannot be had quickly."""
        before, after = self._sample.coupling, self._sample.with_more(resource, year, extra)
        return (replace(request, row_limits=self._room(after)), None) if after.differs_only_in_sides(before) else None

    def without_limit(self, request: Request, number: int) -> tuple[Request, PickledProblem | None] | None:
        """What to solve for the case without one row of its limits table."""
        room = self.fleet.room.copy()
        for side in self.limit_rows.sides:
            room[side.measures] = np.inf if side.limit.number == number else room[side.measures]
        return replace(request, row_limits=room), None


def _places(case: FleetCase, networks: Sequence[Network]) -> Indices:
    """Each asset's place in an order that puts alike assets together, and that their names and rows have no part in."""
    count = len(case.assets)
    lifetime, benefit, detail, costs = np.zeros((4, count))
    for network in networks:
        dearest = np.max([np.zeros(len(network.rows)), *network.base_costs.values()], axis=0)
        lifetime[network.rows] = network.in_service.sum(axis=0)[network.class_of]
        benefit[network.rows] = (
            network.consequence * network.idle_risk.max(axis=0)[network.class_of] / (dearest + (dearest == 0))
        )
        detail[network.rows], costs[network.rows] = network.class_of, dearest
    promises = []
    if case.commitments:
        barred = np.zeros((len(case.years), len(case.intervention_names), count), dtype=bool)
        asset, year, work = case.commitment_cells["never"].T
        barred[year, work, asset] = True
        promises = [*barred.reshape(-1, count), *committed_starts(case).T]
    assets = case.assets
    covered = np.minimum(assets["covered_years"].to_numpy(), lifetime)
    types = assets["type"].factorize(sort=True)[0]
    order = np.lexsort([costs, detail, *promises, covered, lifetime, assets["untreated_probability"], benefit, types])
    return np.argsort(order)
