"""A fleet case as a Problem, by way of its Pyomo model."""

from typing import Any

import numpy as np

from ..models.errors import InputError
from ..models.fleet.case import FleetCase
from ..models.fleet.groups import unpack
from ..models.fleet.plan import Starts
from .problem import Solution
from .translation import translate


class ModelMethod:
    """Solves the Pyomo model, and turns its solutions into plans."""

    name = "whole-number model over groups of assets"

    def __init__(self, case: FleetCase, model: Any, solver: str) -> None:
        if sorted(asset for group in model.group.values() for asset in group.ids) != sorted(case.assets["id"]):
            raise InputError("the model was built for another case: their assets differ")
        self._case, self._model = case, model
        self.problem, variables = translate(model, (model.cost, model.risk), solver)
        position = {id(variable): column for column, variable in enumerate(variables)}
        free = {key: position[id(start)] for key, start in model.start.items() if not start.fixed}
        self._keys, self._columns = list(free), np.array(list(free.values()), dtype=np.intp)
        self._fixed = {key: start.value for key, start in model.start.items() if start.fixed and start.value}

    def committed_values(self) -> np.ndarray:
        """The solution that does the committed work alone, for a model that nobody has changed."""
        model = self._model
        return np.array([model.group[key[0]].size if key in model.must else 0 for key in self._keys], dtype=float)

    def starts(self, solution: Solution) -> Starts:
        assert solution.values is not None
        values = solution.values[self._columns]
        counts = self._fixed | {self._keys[index]: values[index] for index in np.flatnonzero(np.abs(values) > 1e-6)}
        if any(abs(count - round(count)) > 1e-6 for count in counts.values()):
            raise InputError("the changed model starts work on a fraction of an asset; keep model.start whole")
        return unpack(self._case, self._model.group, {key: round(count) for key, count in counts.items()})
