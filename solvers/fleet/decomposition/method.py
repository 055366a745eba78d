"""A fleet case as a Problem, by way of the decomposition, and its solutions as plans."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ....models.fleet.case import FleetCase
from ....models.fleet.network import Network
from ....models.fleet.plan import NO_START, Starts, commitment_cells, committed_starts, no_starts
from ...engine.linear import Floats
from ...engine.problem import MINIMISED, Request, Solution
from ...engine.workers import PickledProblem
from .agreement import require_agreement
from .coupling import Coupling, SampleModel
from .fleet import Fleet
from .pricing import WAIT, Choices, Indices
from .problem import DecomposedProblem
from .ranking import ranked_choices
from .segments import idle_values, make_segment


class Decomposition:
    """Raises NotDecomposableError when the formulation has a rule that it could not follow."""

    name = "column generation, then a small whole-number model"

    def __init__(self, case: FleetCase, networks: Sequence[Network]) -> None:
        self._case, self._sample = case, SampleModel(case, networks)
        require_agreement(case, networks, self._sample)
        coupling, self._place = self._sample.coupling, _places(case, networks)
        segments = tuple(
            make_segment(case, network, coupling.measures, np.argsort(self._place[network.rows]))
            for network in networks
        )
        self._idle = np.sum([idle_values(network, coupling.measures) for network in networks], axis=0)
        self.fleet = Fleet(segments, self._room(coupling), self._idle[len(coupling.upper) :] + coupling.constants)
        self.problem = DecomposedProblem(self.fleet)

    def _room(self, coupling: Coupling) -> Floats:
        return coupling.upper - self._idle[: len(coupling.upper)]

    def committed_solution(self) -> Solution | None:
        """The solution that does the committed work and nothing else, if the formulation allows that."""
        schedules, committed = [], committed_starts(self._case)
        for segment in self.fleet.segments:
            must = committed[segment.rows].T
            choices = np.full(must.shape, WAIT, dtype=np.int16)
            if (must != NO_START).any():
                only_committed = replace(
                    segment, is_open=segment.is_open & (must[segment.year] == segment.name[:, None])
                )
                values, choices = only_committed.best(np.zeros(len(segment.per_start)))
                if not np.isfinite(values).all():
                    return None
            schedules.append(choices)
        choices = np.hstack(schedules)
        return self.fleet.solution(choices) if self.fleet.fits(choices) else None

    @cached_property
    def ranked_solution(self) -> Solution | None:
        """The spreadsheet method's. None where the rules are beyond it, as when committed work needs other work."""
        fleet, committed = self.fleet, self.committed_solution()
        if committed is None or committed.values is None:
            return None
        place = self._place[np.concatenate([segment.rows for segment in fleet.segments])]
        choices = ranked_choices(fleet, fleet.limits(MINIMISED, math.inf), committed.values, place)
        return None if choices is None else self.fleet.solution(choices)

    def fallback_solutions(self) -> list[Solution]:
        """To start from. Where the search is cut short, no point is then worse than the spreadsheet method's plan."""
        ranked = self.ranked_solution
        fits = ranked is not None and ranked.values is not None and self.fleet.fits(ranked.values)
        return [ranked] if ranked and fits else []

    def starts(self, choices: Choices) -> Starts:
        starts = no_starts(self._case)
        for segment, span in zip(self.fleet.segments, self.fleet.spans, strict=True):
            starts[segment.rows] = np.append(segment.name, NO_START).astype(np.int16)[choices[:, span].T]
        return starts

    def own_variables(self, choices: Choices) -> dict[tuple[str, Any], float]:
        """It has none: an analyst's variables take the Pyomo model."""
        return {}

    def with_more(
        self, request: Request, resource: str, year: int, extra: float
    ) -> tuple[Request, PickledProblem | None] | None:
        """What to solve for more money, or more of a resource, in one year. None if that cannot be had quickly."""
        before, after = self._sample.coupling, self._sample.with_more(resource, year, extra)
        is_same = (after.constants == before.constants).all() and after.measures.equals(before.measures)
        return (replace(request, row_limits=self._room(after)), None) if is_same else None


def _places(case: FleetCase, networks: Sequence[Network]) -> Indices:
    """Each asset's place in an order that puts alike assets together, and that their names and rows have no part in."""
    count = len(case.assets)
    lifetime, benefit, detail, costs = np.zeros((4, count))
    for network in networks:
        dearest = np.max([np.zeros(len(network.rows)), *network.base_costs.values()], axis=0)
        lifetime[network.rows] = network.in_service.sum(axis=0)[network.class_of]
        benefit[network.rows] = (
            network.stake * network.idle_risk.max(axis=0)[network.class_of] / (dearest + (dearest == 0))
        )
        detail[network.rows], costs[network.rows] = network.class_of, dearest
    promises = []
    if case.commitments:
        barred = np.zeros((len(case.years), len(case.intervention_names), count), dtype=bool)
        asset, year, work = commitment_cells(case, "never").T
        barred[year, work, asset] = True
        promises = [*barred.reshape(-1, count), *committed_starts(case).T]
    assets = case.assets
    covered = np.minimum(assets["covered_years"].to_numpy(), lifetime)
    types = assets["type"].factorize(sort=True)[0]
    order = np.lexsort([costs, detail, *promises, covered, lifetime, assets["untreated_probability"], benefit, types])
    return np.argsort(order)
