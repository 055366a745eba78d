"""Which of a fleet's rows cannot hold together."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from ...engine.conflicts import deletion_filter
from ...engine.linear import Indices
from ...engine.problem import MINIMISED, Report, Request, Solution
from .fleet import Fleet
from .master import Master
from .problem import DecomposedProblem

_ANY_PLAN = 0.999  # as a gap


@dataclass(frozen=True)
class ConflictProblem:
    """Of a fleet with no plan. The values of its solution are a few measures whose rows have none either.

    Attributes:
        rule_of: By measure, a number for the planner's rule that it belongs to, such as the budget.
    """

    fleet: Fleet
    rule_of: Indices

    def solve(self, request: Request, report: Report) -> Solution:
        deadline, kept = time.monotonic() + request.seconds, np.flatnonzero(np.isfinite(self.fleet.room))
        # If even fractions of assets cannot keep the rows, the LP finds a conflict, much sooner than the MIP.
        by_lp = self._lp(kept, deadline)

        def outcome(rows: Indices) -> str:
            if (seconds := min(deadline - time.monotonic(), request.seconds / 5)) <= 0:
                return "time_limit"
            if by_lp is not None:
                return "solved" if self._lp(rows, time.monotonic() + seconds) is None else "infeasible"
            asked = Request(MINIMISED, math.inf, _ANY_PLAN, seconds)
            return DecomposedProblem(self._with_only(rows)).solve(asked, lambda _: None).outcome

        def rows_of(rules: Indices) -> Indices:
            return kept[np.isin(self.rule_of[kept], rules)]

        kept = rows_of(deletion_filter(np.unique(self.rule_of[kept]), lambda rules: outcome(rows_of(rules))).values)  # type: ignore[arg-type]
        priced = None if by_lp is None else self._lp(kept, deadline)
        kept = priced if priced is not None and outcome(priced) == "infeasible" else kept
        report(Solution("time_limit", kept))
        return deletion_filter(kept, outcome, report)

    def _with_only(self, rows: Indices) -> Fleet:
        room = np.full(len(self.fleet.room), np.inf)
        room[rows] = self.fleet.room[rows]
        return replace(self.fleet, room=room)

    def _lp(self, rows: Indices, deadline: float) -> Indices | None:
        """Those of some rows that have a price in a proof that they conflict. None if the LP gives no such proof."""
        fleet = self._with_only(rows).within(MINIMISED, math.inf)
        if not fleet.has_a_path_for_all():
            return rows
        master = Master(fleet, MINIMISED, math.inf)
        master.solve(1e9, deadline)
        return np.flatnonzero(master.prices) if master.bound == math.inf else None
