"""Which of a model's constraints cannot hold together."""

import math
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...models.messages.errors import InputError
from ...models.messages.language import say
from ...models.messages.wording import listed
from .linear import LinearProgram
from .problem import MINIMISED, Report, Request, Solution
from .proof import minimise
from .workers import PickledProblem, solve_in_worker

_SECONDS = 20.0


def deletion_filter(
    suspects: NDArray[np.intp], outcome_of: Callable[[NDArray[np.intp]], str], report: Report = lambda _: None
) -> Solution:
    """Leave suspects out, in ever smaller batches, for as long as the rest is proven to have no solution.

    Args:
        outcome_of: Solves with only some of them.

    Returns:
        Those that are left, as its values. It is "solved" when none of them can be spared.
    """
    kept, is_least, size = suspects, True, len(suspects)
    while size:
        for batch in np.split(kept, range(size, len(kept), size)):
            rest = np.setdiff1d(kept, batch)
            if (outcome := outcome_of(rest)) == "infeasible":
                kept = rest
                report(Solution("time_limit", kept))
            is_least &= size > 1 or outcome in ("infeasible", "solved")
        size = 0 if size == 1 else (min(size, len(kept)) + 1) // 2
    return Solution("solved" if is_least else "time_limit", kept)


@dataclass(frozen=True)
class _DeletionFilter:
    """`deletion_filter` on the rows of a program."""

    program: LinearProgram
    suspects: NDArray[np.intp]

    def solve(self, request: Request, report: Report) -> Solution:
        deadline, most = time.monotonic() + request.seconds, request.seconds / 10
        return deletion_filter(
            self.suspects, lambda kept: self._outcome(kept, min(deadline - time.monotonic(), most)), report
        )

    def _outcome(self, kept: NDArray[np.intp], seconds: float) -> str:
        if seconds <= 0:
            return "time_limit"
        program = self.program.without_rows(np.setdiff1d(self.suspects, kept))
        return minimise(
            program, np.zeros(len(program.lower)), 0.0, Request(0, math.inf, 0, seconds), lambda _: None
        ).outcome


def conflicting_rows(program: LinearProgram, suspects: NDArray[np.intp]) -> tuple[list[int], bool]:
    """Of a program with no solution: a few of the rows `suspects` that have none either, with all the other rows.

    Returns:
        Those rows, and whether it is proven that each of them is needed.
    """
    request = Request(MINIMISED, math.inf, 0, _SECONDS, break_ties=False)
    found = solve_in_worker(PickledProblem.of(_DeletionFilter(program, suspects)), request)
    return (suspects if found.values is None else found.values).tolist(), found.outcome == "solved"


def conflict_in(model: Any, is_given: Callable[[Any], bool], cost_limit: float = math.inf) -> list[str]:
    """For a model with no solution, a sentence that names a few constraints which conflict; none if it is not linear.

    Args:
        is_given: Says which constraints are taken for granted, and so named only if no others are to blame.
        cost_limit: On `model.cost`, and taken for granted too.
    """
    from .translation import active_constraints, as_matrix  # a worker needs no Pyomo

    try:
        problem = as_matrix(model, (model.cost, model.risk))[0]
    except InputError:
        return []
    constraints = active_constraints(model)
    suspects = np.array([row for row, each in enumerate(constraints) if not is_given(each)], dtype=np.intp)
    rows, is_least = conflicting_rows(problem.limited(0, cost_limit), suspects)
    if not rows:  # then a bound or a fixed value is at odds with what was taken for granted
        rows, is_least = conflicting_rows(problem.limited(0, cost_limit), np.arange(len(constraints)))
    if not rows:
        return [say("the bounds and fixed values of the variables rule out every solution, whatever the other rules")]
    ending = (
        say("without any one of them, the others can")
        if is_least
        else say("there was no time to narrow them down further")
    )
    names = named([constraints[row] for row in rows])
    return [
        say(
            "these rules cannot all hold, within the variables' bounds and fixed values: {names}; {ending}",
            names=names,
            ending=ending,
        )
    ]


def named(constraints: list[Any]) -> str:
    """annual_budget[2027], annual_budget[2028] and 5 more; least_spend."""
    by_component = defaultdict(list)
    for constraint in constraints:
        by_component[constraint.parent_component().name].append(constraint.name)
    return ", ".join(listed(names, most=4) for names in by_component.values())
