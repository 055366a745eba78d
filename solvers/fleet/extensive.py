"""A fleet case as a Problem, by way of the Pyomo model of its flows: the extensive form."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyomo.core import Var

from ...models.fleet.case.fleet import FleetCase
from ...models.fleet.case.plan import Starts
from ...models.fleet.formulation.flows import flows_of
from ...models.fleet.formulation.unpacking import counts_of, unpack
from ...models.messages.errors import InputError
from ...models.messages.language import phrase, say
from ...models.rounding import tidy
from ..engine.lp_then_mip import by_lp_then_mip
from ..engine.matrix_problem import HighsProblem
from ..engine.problem import Problem, Request, Solution
from ..engine.restricted_search import TotalsFirstProblem
from ..engine.translation import as_matrix, translate
from ..engine.workers import PickledProblem
from .pooling import Pools, find_pools, groups_and_kinds
from .variants import Change, changed

_MOST_TO_TRANSLATE_AGAIN = 50_000  # variables


class _Family:
    """Where the entries of one indexed variable stand in a solution."""

    def __init__(self, entries: Mapping[Any, Any], position: dict[int, int]) -> None:
        free = {key: position[id(entry)] for key, entry in entries.items() if not entry.fixed}
        self._keys, self._columns = list(free), np.array(list(free.values()), dtype=np.intp)
        self._fixed = {key: entry.value for key, entry in entries.items() if entry.fixed and entry.value}

    def counts(self, values: NDArray[np.float64]) -> dict[Any, int]:
        """Those that are not 0, by their index."""
        values = values[self._columns]
        counts = self._fixed | {self._keys[index]: values[index] for index in np.flatnonzero(np.abs(values) > 1e-6)}
        if any(abs(count - round(count)) > 1e-6 for count in counts.values()):
            raise InputError(say("the changed model starts work on a fraction of an asset; keep model.start whole"))
        return {key: round(count) for key, count in counts.items()}


class ModelMethod:
    """Solves the Pyomo model, whole or by its LP and cores of groups, and turns its solutions into plans."""

    def __init__(self, case: FleetCase, model: Any, solver: str, is_on_totals: bool) -> None:
        """With `is_on_totals`, the model has no variable or rule beside those of its flows and those on its totals."""
        if sorted(asset for group in model.group.values() for asset in group.asset_ids) != sorted(case.assets["id"]):
            raise InputError(say("the model was built for another case: their assets differ"))
        self._case, self.model, self._solver = case, model, solver
        self._whole, variables = translate(model, (model.cost, model.risk), solver)
        self.pools = Pools(model.group)
        self._is_on_totals, self._variables = is_on_totals, variables
        if not is_on_totals and isinstance(self._whole, HighsProblem):
            self.pools = find_pools(case, model, self._whole, variables)
        self.is_lp_then_mip = False
        # A group's variables are one block. The analyst's own variables are in none, and so always in the core.
        self._blocks, self._kinds = groups_and_kinds(model, variables)
        self._position = {id(variable): column for column, variable in enumerate(variables)}
        self._starts, self._flows = _Family(model.start, self._position), _Family(flows_of(model), self._position)

    @property
    def name(self) -> str:
        return (
            phrase("the LP, then a small whole-number model")
            if self.is_lp_then_mip
            else phrase("whole-number model over groups of assets")
        )

    @property
    def problem(self) -> Problem:
        return self._prepared(self._whole)

    def _prepared(self, problem: Problem) -> Problem:
        if isinstance(problem, HighsProblem):
            problem = problem.without_dominated_variables() if self._is_on_totals else self.pools.applied(problem)
            problem = replace(problem, auxiliary=self._blocks < 0) if (self._blocks < 0).any() else problem
        if self.is_lp_then_mip:
            return by_lp_then_mip(problem, self._blocks, self._kinds)
        if isinstance(problem, HighsProblem) and self._has_near_twins:
            return TotalsFirstProblem(
                problem.program, problem.objectives, problem.constants, self._kinds, auxiliary=problem.auxiliary
            )
        return problem

    @property
    def _has_near_twins(self) -> bool:
        """Whether age, running covers or a baseline keep apart groups whose work costs the same, so that branching on
        them is endless.
        """
        case, networks = self._case, {group.network for group in self.pools.groups.values()}
        are_apart = case.has_ageing or case.outlook_years > 0
        are_apart |= case.max_changes is not None or (len(networks) == 1 and bool(case.assets["covered_years"].any()))
        return are_apart and len(self.pools.groups) > 1 and not any(network.costs_differ for network in networks)

    def solution(self, starts: Starts) -> Solution | None:
        """A plan with its objectives, if it keeps every rule. None too for a model that goes beyond the totals."""
        if not self._is_on_totals:
            return None
        values, whole = np.zeros(len(self._variables)), self._whole
        for variable, count in counts_of(self._case, self.model, starts):
            values[self._position[id(variable)]] = count
        if not isinstance(whole, HighsProblem):
            whole = as_matrix(self.model, (self.model.cost, self.model.risk))[0]
        return whole.solution(values) if whole.program.is_met_by(values) else None

    def starts(self, values: NDArray[np.float64]) -> Starts:
        return unpack(self._case, self.pools.groups, self._starts.counts(values), self._flows.counts(values))

    def own_variables(self, values: NDArray[np.float64]) -> dict[tuple[str, Any], float]:
        """The values of the variables that are no part of the base model, by name and index."""
        own = (each for each in self.model.component_objects(Var) if not self.model.is_base(each))
        return {
            (variable.name, index): tidy(entry.value if entry.fixed else values[self._position[id(entry)]])
            for variable in own
            for index, entry in variable.items()
        }

    def variant(self, request: Request, change: Change) -> tuple[Request, PickledProblem] | None:
        """What to solve for a change to the parameters of `model`. None if that cannot be had quickly."""
        if len(self._variables) > _MOST_TO_TRANSLATE_AGAIN:
            return None
        with changed(change):
            problem = translate(self.model, (self.model.cost, self.model.risk), self._solver)[0]
            return request, PickledProblem.of(self._prepared(problem))
