"""The front of any Pyomo model with two objectives."""

import math
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ...models.front import relative_gap
from ...models.messages.errors import InputError
from ...models.messages.language import say
from .complete import complete_front
from .points import Point
from .sweep import DEFAULT_GAP, DEFAULT_SECONDS, Progress, Sweep, SweepOptions
from .translation import HIGHS, translate


@dataclass(frozen=True, eq=False)
class ParetoFront:
    """`table` has a row for each point: point, limit, limited, optimised, bound, gap and status."""

    table: pd.DataFrame
    interrupted: bool
    _points: list[Point] = field(repr=False)
    _variables: list[Any] = field(repr=False)

    def load(self, point: int) -> None:
        """Give the model's variables their values at a point, numbered from 1."""
        values = self._points[point - 1].solution.values if 1 <= point <= len(self._points) else None
        if values is None:
            raise KeyError(say("point {point} has no solution", point=point))
        for variable, value in zip(self._variables, values.tolist(), strict=True):
            variable.set_value(round(value) if variable.is_integer() else value, skip_validation=True)


def pareto_front(
    model: Any,
    limited: Any,
    optimised: Any,
    *,
    points: int | None = None,
    limits: Iterable[float] | None = None,
    complete: bool = False,
    gap: float = DEFAULT_GAP,
    time_limit: float = DEFAULT_SECONDS,
    workers: int | None = None,
    solver: str = HIGHS,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> ParetoFront:
    """Optimise one objective at each of several limits on the other. The model is left as it was.

    Each objective is an expression to minimise, or a Pyomo Objective of either sense; the limits on one
    that is maximised are floors. Points run from the tightest limit to the loosest. With `complete`, they are all the
    non-dominated points, each proven; both objectives must then have whole coefficients on whole-number variables.
    """
    options = SweepOptions(gap, time_limit, workers, executor, progress)
    signs = [int(getattr(objective, "sense", 1)) for objective in (limited, optimised)]
    expressions = [sign * getattr(o, "expr", o) for sign, o in zip(signs, (limited, optimised), strict=True)]
    if complete:
        if points is not None or limits is not None or gap not in (0, DEFAULT_GAP):
            raise InputError(say("complete=True proves every point, so it does not go with points, limits or a gap"))
        found, variables, interrupted = complete_front(model, expressions, solver, options)
    else:
        problem, variables = translate(model, expressions, solver)
        sweep = Sweep(problem, options)
        found = sweep.front(points, None if limits is None else [signs[0] * limit for limit in limits])
        interrupted = sweep.interrupted
    rows = []
    for number, point in enumerate(found, 1):
        first, second = point.solution.objectives
        gap_left = math.nan if math.isnan(second) else relative_gap(second, point.bound)
        values = (signs[0] * point.limit, signs[0] * first, signs[1] * second, signs[1] * point.bound)
        rows.append((number, *values, gap_left, point.status))
    table = pd.DataFrame(rows, columns=["point", "limit", "limited", "optimised", "bound", "gap", "status"])
    return ParetoFront(table, interrupted, found, variables)
