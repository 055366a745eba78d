"""The problem of changing as few assets of a baseline as will do."""

from dataclasses import replace

import numpy as np

from ....models.fleet.case.plan import Starts
from ...engine.problem import LIMITED, Request
from .method import Decomposition
from .problem import DecomposedProblem


class FewestChanges:
    """A decomposition's problem with the number of changes in place of the risk, and without the limit on them.

    Where each kind of work costs the same on every asset, it also counts the starts of each kind in each year.
    """

    def __init__(self, counting: Decomposition) -> None:
        """The networks of `counting` count the changes."""
        fleet, case, rows = counting.fleet, counting.case, counting.rows
        kinds = len(case.years) if fleet.has_uniform_costs else 0, len(case.intervention_names)
        self._years, self._names = years, names = np.indices(kinds).reshape(2, -1)
        is_kind = [(each.year == years[:, None] + 1) & (each.name == names[:, None]) for each in fleet.subproblems]
        is_lifted = [side is not None and side.name == "few_changes" for side in rows.sides]
        self._fleet, self._first = replace(fleet, room=np.where(is_lifted, np.inf, fleet.room)), len(rows.dense)
        counted = self._fleet.with_measures([each.astype(float) for each in is_kind], np.full(len(years), np.inf))
        goals, idle = (fleet.goals[LIMITED], rows.changes), np.array([fleet.idle_objectives[LIMITED], 0.0])
        self.problem = DecomposedProblem(replace(counted, goals=goals, idle_objectives=idle))

    def within_risk(self, request: Request, risk: float, like: Starts | None) -> Request:
        """A request with a limit on the risk too.

        Args:
            like: A plan whose number of starts of each kind is not to be exceeded. That leaves only the choice of
                assets, which is easy, where finding other totals that are as good is as hard as the point itself.
        """
        most = np.inf + self._years if like is None else (like[:, self._years] == self._names).sum(axis=0)
        return replace(request, row_limits=np.insert(self._fleet.limits(LIMITED, risk), self._first, most))
