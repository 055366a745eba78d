"""A fleet case as a Problem, by way of the decomposition, and its solutions as plans."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ....models.fleet.case.fleet import FleetCase
from ....models.fleet.case.plan import Starts, committed_starts
from ....models.fleet.formulation.totals_model import totals_model
from ....models.fleet.math import asset
from ....models.fleet.network.arcs import Network
from ....models.fleet.network.changes import counting_changes
from ....models.messages.language import phrase
from ...engine.linear import Indices
from ...engine.problem import MINIMISED, Request, Solution
from ..variants import Change
from .fleet import Fleet
from .pricing import Choices
from .problem import DecomposedProblem
from .ranking import Rule, by_ratio, ranked_choices
from .rows import MasterRows
from .subproblems import make_subproblem


class Decomposition:
    """Shortest paths on some networks, tied together by the rows of the master.

    Attributes:
        model: The Pyomo model of the totals, from which those rows come.
        members: For each network, the positions there of its subproblem's assets.
    """

    name = phrase("column generation, then a small whole-number model")

    def __init__(self, case: FleetCase, networks: Sequence[Network], rows: MasterRows, counts: bool = False) -> None:
        """With `counts`, the networks are made to count the changes to the case's baseline."""
        if counts and case.baseline:
            networks = [counting_changes(network, case.baseline) for network in networks]
        self.case, self.networks, self.rows, self.model = case, networks, rows, rows.model
        self._place = _places(case, networks)
        self.members = [np.argsort(self._place[network.rows]) for network in networks]
        pairs = zip(networks, self.members, strict=True)
        subproblems = tuple(make_subproblem(case, network, rows, members) for network, members in pairs)
        self.order = np.concatenate([subproblem.rows for subproblem in subproblems])
        families = tuple(rows.families(self.order))
        self.fleet = Fleet(subproblems, rows.room, rows.goals, rows.idle[list(rows.goals)], families)
        self.problem = DecomposedProblem(self.fleet)

    @classmethod
    def of(cls, case: FleetCase, networks: tuple[Network, ...]) -> "Decomposition":
        """That of the base model. Raises BeyondTheTotalsError if math/linking.py needs more than the totals."""
        return cls(case, networks, MasterRows(totals_model(case, networks)))

    def starts(self, choices: Choices) -> Starts:
        return self.fleet.starts(choices, len(self.case.years))

    def solution(self, starts: Starts) -> Solution | None:
        """A plan with its objectives, if it keeps every rule."""
        return self.fleet.kept(starts)

    def own_variables(self, choices: Choices) -> dict[tuple[str, Any], float]:
        """It has none: an analyst's variables take the model of the flows."""
        return {}

    def variant(self, request: Request, change: Change) -> tuple[Request, None] | None:
        """What to solve for a change to the parameters of `model`. None if that cannot be had quickly."""
        room = self.rows.room_with(change)
        return None if room is None else (replace(request, row_limits=room), None)

    def ranked(self, rule: Rule, settled: Starts) -> Starts | None:
        """Some settled work with what a greedy rule adds to it, if that keeps every row."""
        if (choices := self.fleet.following(settled)) is not None:
            limits = self.fleet.limits(MINIMISED, math.inf)
            choices = ranked_choices(self.fleet, limits, choices, self._place[self.order], rule)
        return None if choices is None else self.starts(choices)

    @cached_property
    def ranked_by_ratio(self) -> Starts | None:
        """None where the rules are beyond ranking, as when committed work needs other work before it."""
        return self.ranked(by_ratio, committed_starts(self.case))


def _places(case: FleetCase, networks: Sequence[Network]) -> Indices:
    """Each asset's place in an order that puts alike assets together, and that their names and rows have no part in."""
    count = len(case.assets)
    lifetime, benefit, detail, costs = np.zeros((4, count))
    for network in networks:
        rows, risk = network.rows, network.totals["risk"]
        costs[rows] = np.max([costs[rows], *(asset.cost(case, work, 0)[rows] for work in network.works)], axis=0)
        lifetime[rows], detail[rows] = network.available_until[network.class_of], network.class_of
        worst_year = network.weights(risk) * network.idle(risk).max(axis=0)[network.class_of]
        benefit[rows] = worst_year / np.where(costs[rows] > 0, costs[rows], 1.0)
    promises = []
    if case.commitments:
        barred = np.zeros((len(case.years), len(case.intervention_names), count), dtype=bool)
        row, year, work = case.commitment_cells["never"].T
        barred[year, work, row] = True
        promises = [*barred.reshape(-1, count), *committed_starts(case).T]
    assets = case.assets
    covered = np.minimum(assets["covered_years"].to_numpy(), lifetime)
    types = assets["type"].factorize(sort=True)[0]
    order = np.lexsort([costs, detail, *promises, covered, lifetime, assets["untreated_probability"], benefit, types])
    return np.argsort(order)
