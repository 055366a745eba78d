"""A fleet case as a Problem, by way of its Pyomo model."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...models.fleet.case import FleetCase
from ...models.fleet.groups import unpack
from ...models.fleet.plan import Starts
from ...models.messages.errors import InputError
from ..engine.highs import HighsProblem
from ..engine.lp_then_mip import by_cores
from ..engine.problem import Problem
from ..engine.translation import translate
from ..engine.workers import Parcel
from .pooling import Pools, find_pools, groups_and_kinds

_MOST_TO_TRANSLATE_AGAIN = 50_000  # variables


class ModelMethod:
    """Solves the Pyomo model, whole or by its LP and cores of groups, and turns its solutions into plans."""

    def __init__(self, case: FleetCase, model: Any, solver: str) -> None:
        if sorted(asset for group in model.group.values() for asset in group.ids) != sorted(case.assets["id"]):
            raise InputError("the model was built for another case: their assets differ")
        self._case, self._model, self._solver = case, model, solver
        self._whole, variables = translate(model, (model.cost, model.risk), solver)
        self.pools = Pools(model.group)
        if isinstance(self._whole, HighsProblem):
            self.pools = find_pools(case, model, self._whole, variables)
        self.by_cores = False
        # A group's starts are one block. The analyst's own variables are in none, and so always in the core.
        self._blocks, self._kinds = groups_and_kinds(model, variables)
        position = {id(variable): column for column, variable in enumerate(variables)}
        free = {key: position[id(start)] for key, start in model.start.items() if not start.fixed}
        self._keys, self._columns = list(free), np.array(list(free.values()), dtype=np.intp)
        self._fixed = {key: start.value for key, start in model.start.items() if start.fixed and start.value}

    @property
    def name(self) -> str:
        return (
            "the LP, then a small whole-number model" if self.by_cores else "whole-number model over groups of assets"
        )

    @property
    def problem(self) -> Problem:
        return self._prepared(self._whole)

    def _prepared(self, problem: Problem) -> Problem:
        problem = self.pools.applied(problem) if isinstance(problem, HighsProblem) else problem
        return by_cores(problem, self._blocks, self._kinds) if self.by_cores else problem

    def committed_values(self) -> NDArray[np.float64]:
        """The solution that does the committed work alone, for a model that nobody has changed."""
        model = self._model
        return np.array([model.group[key[0]].size if key in model.must else 0 for key in self._keys], dtype=float)

    def starts(self, values: NDArray[np.float64]) -> Starts:
        values = values[self._columns]
        counts = self._fixed | {self._keys[index]: values[index] for index in np.flatnonzero(np.abs(values) > 1e-6)}
        if any(abs(count - round(count)) > 1e-6 for count in counts.values()):
            raise InputError("the changed model starts work on a fraction of an asset; keep model.start whole")
        return unpack(self._case, self.pools.groups, {key: round(count) for key, count in counts.items()})

    def with_more(self, resource: str, year: int, extra: float) -> Parcel | None:
        """The problem with more money, or more of a resource, in one year. None if that cannot be had quickly."""
        parameter = self._model.component("limit" if resource else "budget")
        if len(self._keys) > _MOST_TO_TRANSLATE_AGAIN or not getattr(parameter, "mutable", False):
            return None
        entry = parameter[(resource, year) if resource else year]
        before = entry.value
        try:
            entry.value = before + extra
            return Parcel.of(
                self._prepared(translate(self._model, (self._model.cost, self._model.risk), self._solver)[0])
            )
        finally:
            entry.value = before
