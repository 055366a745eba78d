"""What may be said of a point of a front: its solution, its bound and its status."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ...models.front import PROVEN, relative_gap
from ...models.messages.errors import SolverError
from ...models.messages.language import say, say_count
from ...models.messages.wording import amount, listed
from .problem import LIMITED, MINIMISED, Solution


@dataclass(frozen=True)
class Point:
    """The best solution found within a limit, with a proven bound on the objective that was minimised."""

    limit: float
    solution: Solution
    bound: float
    status: str


def point_of(
    limit: float, fitting: Sequence[Solution], bound: float, own: Solution, asked_gap: float, floor: float
) -> Point:
    """The best of the solutions that fit a limit. Raises SolverError if it contradicts the bound.

    Args:
        bound: The best that is proven for this limit.
        own: What the solve for this limit gave.
        floor: Neither objective can be below it.
    """
    best = best_of(fitting)
    value, rounding = best.objectives[MINIMISED], best.rounding[MINIMISED] + own.rounding[MINIMISED]
    if own.outcome == "infeasible" or bound > value + PROVEN * abs(value) + 10 * rounding:
        claim = (
            say("no solution") if own.outcome == "infeasible" else say("no solution below {bound}", bound=amount(bound))
        )
        raise SolverError(
            say(
                "the solver claims that there is {claim} within the limit of {limit}, but one of {value} is known. "
                "One of its answers is wrong, so none is reported; try another --method or --solver, and look for "
                "a number that is far larger than the others",
                claim=claim,
                limit=amount(limit),
                value=amount(value),
            )
        )
    gap = relative_gap(value, bound)
    if gap <= PROVEN:
        if best.objectives[LIMITED] <= floor or any(_proves(twin, best) for twin in fitting):
            return Point(limit, best, value, "optimal")
        return Point(limit, best, value, "within_gap" if asked_gap else short_of_the_gap(own))
    is_within = gap <= asked_gap * (1 + 1e-6)
    return Point(limit, best, bound, "within_gap" if is_within else short_of_the_gap(own))


def _proves(proven: Solution, best: Solution) -> bool:
    """Whether one solution's tie-break shows that nothing as good as another is less in the limited objective."""
    (cost, value), (best_cost, best_value) = proven.objectives, best.objectives
    is_as_good = best_value <= value + _tie(proven, best)
    return proven.tie_break == "solved" and is_as_good and best_cost <= cost + PROVEN * abs(cost)


def best_of(solutions: Sequence[Solution]) -> Solution:
    """The least in the minimised objective, and of those that tie up to rounding, the least in the other."""
    least = min(solutions, key=lambda solution: solution.objectives[MINIMISED])
    tied = [s for s in solutions if s.objectives[MINIMISED] <= least.objectives[MINIMISED] + _tie(s, least)]
    return min(tied, key=lambda solution: solution.objectives[LIMITED])


def _tie(one: Solution, other: Solution) -> float:
    """The difference in the minimised objective that is mere rounding. It never reaches the digits that are proven."""
    value = abs(one.objectives[MINIMISED])
    rounding = one.rounding[MINIMISED] + other.rounding[MINIMISED]
    return rounding if value <= rounding else min(rounding + 1e-13 * value, PROVEN * value / 10)


def short_of_the_gap(solution: Solution) -> str:
    """The status of a point that is not proven as closely as was asked, from how its solve ended."""
    ending = solution.tie_break if solution.outcome == "solved" else solution.outcome
    return ending if ending in ("time_limit", "interrupted") else "unproven"


def lateness(points: Sequence[Any]) -> list[str]:
    """A warning for the points that ran out of time, and one for those that ran out of precision."""
    warnings = []
    if late := [point.point for point in points if point.status == "time_limit"]:
        warnings.append(
            say_count(
                "{count:,} point did not reach the gap asked for ({points}); see their gap, or raise --time-limit",
                "{count:,} points did not reach the gap asked for ({points}); see their gap, or raise --time-limit",
                len(late),
                points=listed(late),
            )
        )
    if unproven := [point.point for point in points if point.status == "unproven"]:
        cause = say(
            "the answer turns on digits that double precision does not hold beside the largest costs, or checking the "
            "solver took too many steps"
        )
        warnings.append(
            say_count(
                "{count:,} point could not be proven to the gap asked for ({points}), since {cause}; "
                "their bounds are true",
                "{count:,} points could not be proven to the gap asked for ({points}), since {cause}; "
                "their bounds are true",
                len(unproven),
                points=listed(unproven),
                cause=cause,
            )
        )
    return warnings
