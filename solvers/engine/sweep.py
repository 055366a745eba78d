"""The ε-constraint sweep: minimise one objective at each of several limits on the other."""

import logging
import math
import os
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...models.front import PROVEN, relative_gap
from ...models.messages.errors import InfeasibleError, InputError, SolverError, require, require_count
from ...models.messages.language import say
from ...models.rounding import tidy
from .linear import LIMIT_ROUNDING
from .points import Point, best_of, point_of, short_of_the_gap
from .problem import LIMITED, MINIMISED, Problem, Request, Solution
from .spacing import middles_of_the_bends
from .workers import PickledProblem, solve_in_worker

DEFAULT_POINTS = 21
MOST_POINTS = 1000
MOST_WORKERS = 256
DEFAULT_GAP = 1e-4
DEFAULT_SECONDS = 60.0
_KNEE_GAP = 1e-3  # of the fall from one end of the front to the other

log = logging.getLogger(__name__)

Progress = Callable[[int, int], None]
Found = Callable[[float, float], None]  # is told the two objectives of each solution of the front


@dataclass(frozen=True)
class SweepOptions:
    gap: float = DEFAULT_GAP
    time_limit: float = DEFAULT_SECONDS
    workers: int | None = None
    executor: Executor | None = None
    progress: Progress | None = None
    found: Found | None = None
    stop: threading.Event | None = None  # once it is set, the sweep ends as it does on Ctrl-C

    @classmethod
    def of(cls, gap: float | None, time_limit: float | None, *others: Any) -> "SweepOptions":
        """With the defaults for whatever is None."""
        return cls(DEFAULT_GAP if gap is None else gap, DEFAULT_SECONDS if time_limit is None else time_limit, *others)

    @property
    def parallel_solves(self) -> int:
        return self.workers or min(_cores(), 8)

    def __post_init__(self) -> None:
        require("--gap", self.gap, say("a number from 0 up to 1"), lambda gap: 0 <= gap < 1)
        require("--time-limit", self.time_limit, say("a number of seconds above 0"), lambda seconds: seconds > 0)
        if self.workers is not None:
            require_count("--workers", self.workers, MOST_WORKERS)


@dataclass
class Sweep:
    """Solves points of one problem in parallel. After Ctrl-C, `interrupted` is set and nothing more is solved.

    `known` holds every solution found so far. Each point reports the best of them that fits its limit,
    so no point dominates another, even when some ran out of time.
    """

    problem: Problem
    options: SweepOptions
    floor: float = -math.inf  # neither objective can be below this
    known: list[Solution] = field(default_factory=list)
    interrupted: bool = False
    solves: int = 0  # finished so far
    low_end_gap: float = 0.0  # in the minimised objective: enough at the low end, if that is itself only within the gap
    low_end: Solution | None = None  # the least of the limited objective, if a front needed a solve for it
    has_the_knee: bool = False  # a point of the front was put on it

    def __post_init__(self) -> None:
        self._pickled = PickledProblem.of(self.problem)
        self._shown = (0, 0)

    def front(
        self, points: int | None, limits: Iterable[float] | None, least: Solution | None = None, spacing: str = "even"
    ) -> list[Point]:
        """At the limits given, or else from one end to the other.

        Args:
            least: The low end, if it is known.
            spacing: "even"; "knee", which moves the nearest of the even points onto the knee; or "adaptive".
        """
        if limits is None:
            return self._between_the_ends(DEFAULT_POINTS if points is None else points, least, spacing)
        if points is not None:
            raise InputError(say("give either a number of points (--points) or their limits, not both"))
        limits = list(limits)
        require_count(say("the number of limits"), len(limits), MOST_POINTS)
        for limit in limits:
            require(say("a limit"), limit, say("a finite number"))
        ordered = sorted(map(float, limits))
        return self.settle(ordered, self.run([self.request(MINIMISED, limit) for limit in ordered]))

    def _between_the_ends(self, count: int, least: Solution | None, spacing: str) -> list[Point]:
        require_count("--points", count, MOST_POINTS)
        ends = [self.request(MINIMISED, math.inf), *([] if least else [self.request(LIMITED, math.inf)])]
        top, *low_end = self.run(ends, later=count - 1)
        self.low_end = next(iter(low_end), None)
        if "infeasible" in (end.outcome for end in (top, *low_end)) and not self.known:
            raise InfeasibleError(say("no solution meets all the constraints of the model"))
        if not self.known:
            if self.interrupted:
                return []
            raise SolverError(say("no solution was found within the time limit; raise --time-limit"))
        low = min(solution.objectives[LIMITED] for solution in self.known)
        high = best_of(self.known).objectives[LIMITED]
        if unfinished := [end for end in low_end if end.outcome != "solved"]:
            low = min(low, unfinished[0].bound) if math.isfinite(unfinished[0].bound) else low  # the end may be there
        limits = [tidy(limit) for limit in np.linspace(high, low, count if high > low else 1)[::-1]]
        if spacing != "even" and len(limits) > 2:
            knee = self._knee_limit(low, high) or limits[len(limits) // 2]
            limits[1 + int(np.abs(np.array(limits[1:-1]) - knee).argmin())] = knee
            limits = [limits[0], knee, limits[-1]] if spacing == "adaptive" else limits
        requests = [self.request(MINIMISED, limit) for limit in limits[:-1]]
        if requests and self.low_end and self.low_end.bound < low and self.options.gap:
            requests[0] = replace(requests[0], gap=max(self.options.gap, self.low_end_gap))
        solved = [*self.run(requests, later=(count - len(limits)) * (high > low)), top]
        while 1 < len(limits) < count:
            limits, solved = self._refined(limits, solved, count - len(limits))
        first, *others = self.settle(limits, solved)
        if (
            unfinished
            and count > 1
            and first.status in ("optimal", "within_gap")
            and not math.isfinite(unfinished[0].bound)
        ):
            first = replace(first, status=short_of_the_gap(unfinished[0]))  # it is the best there, but perhaps no end
        return [first, *others]

    def _knee_limit(self, low: float, high: float) -> float | None:
        cheapest = min(self.known, key=lambda solution: solution.objectives)
        request = self.knee_request(cheapest.objectives, best_of(self.known).objectives)
        found = self.run([request])[0] if request else Solution("infeasible")
        limit = tidy(found.objectives[LIMITED])
        self.has_the_knee = low < limit < high
        return limit if self.has_the_knee else None

    def knee_request(self, low: tuple[float, float], high: tuple[float, float]) -> Request | None:
        """For the solution that lies furthest below the straight line between two, given by their objectives."""
        width, fall = high[LIMITED] - low[LIMITED], low[MINIMISED] - high[MINIMISED]
        if not (width > PROVEN * abs(high[LIMITED]) and fall > PROVEN * abs(low[MINIMISED])):
            return None
        rate, request = fall / width, self.request(MINIMISED, high[LIMITED])
        start = min(self._fitting(request.limit), key=lambda known: np.dot([rate, 1], known.objectives), default=None)
        gap = request.gap and max(request.gap, _KNEE_GAP * fall / max(abs(low[MINIMISED]), fall))
        return replace(request, start=start, gap=gap, rate=rate, origin=low[LIMITED], floor=-math.inf)

    def _refined(self, limits: list[float], solved: list[Solution], left: int) -> tuple[list[float], list[Solution]]:
        """The limits and their solutions, with a few more where the front bends most."""
        worst = max(solution.objectives[MINIMISED] for solution in self.known)
        values = [min((s.objectives[MINIMISED] for s in self._fitting(limit)), default=worst) for limit in limits]
        count = min(left, max(2, len(limits) // 4))
        more = list(map(tidy, middles_of_the_bends(np.array(limits), np.array(values), count)))
        found = self.run([self.request(MINIMISED, limit) for limit in more], later=left - len(more))
        pairs = sorted(zip([*limits, *more], [*solved, *found], strict=True), key=lambda pair: pair[0])
        return [limit for limit, _ in pairs], [solution for _, solution in pairs]

    def within(self, limit: float) -> tuple[Solution, Point | None]:
        """The other way round: the least of the limited objective that keeps the minimised one within a limit."""
        [cheapest] = self.run([self.request(LIMITED, limit)], later=1)
        if cheapest.values is None:
            return cheapest, None
        spent = tidy(cheapest.objectives[LIMITED])
        [point] = self.settle([spent], self.run([self.request(MINIMISED, spent)]))
        if cheapest.outcome != "solved":
            return cheapest, replace(point, status=short_of_the_gap(cheapest))
        proven = point.status != "optimal" or relative_gap(spent, cheapest.bound) <= PROVEN
        return cheapest, point if proven else replace(point, status="within_gap")

    def request(self, objective: int, limit: float) -> Request:
        """With the best known solution as a start: under an analyst's rules, finding any can be the hard part."""
        fitting = self._fitting(limit) if objective == MINIMISED else []
        start = best_of(fitting) if fitting else None
        return Request(objective, limit, self.options.gap, min(self.options.time_limit, 1e9), start, floor=self.floor)

    def _fitting(self, limit: float) -> list[Solution]:
        return [known for known in self.known if known.objectives[LIMITED] <= limit + LIMIT_ROUNDING * abs(limit)]

    def run(self, requests: Sequence[Request], later: int = 0) -> list[Solution]:
        """A solution for each request. `later` more are to follow, which counts only for the progress shown."""
        solutions = self.run_variants(requests, [None] * len(requests), later)
        self.known += [solution for solution in solutions if solution.values is not None]
        return solutions

    def run_variants(
        self, requests: Sequence[Request], variants: Sequence[PickledProblem | None], later: int = 0
    ) -> list[Solution]:
        """The same for variants of the problem (None for itself), whose solutions are no part of the front."""
        if self.interrupted or not requests:
            return [Solution("interrupted")] * len(requests)
        own = self.options.executor is None
        # These threads only wait: each solve has a process to itself.
        executor = self.options.executor or ThreadPoolExecutor(self.options.parallel_solves)
        stop = threading.Event()
        # The loosest limits are mostly the slowest. Started last, they would leave the other workers idle.
        order = range(len(requests))[:: -1 if self.options.parallel_solves > 1 else 1]
        if self.options.found:  # whoever watches sees the whole range first, by every other point, and may stop there
            order = sorted(order, key=lambda at: at % 2)
        futures: dict[int, Future[Solution]] = {}
        try:
            for at in order:
                pickled = variants[at] or self._pickled
                futures[at] = executor.submit(solve_in_worker, pickled, requests[at], stop if own else None)
            of_the_front = {future for at, future in futures.items() if variants[at] is None}
            self._wait(list(futures.values()), self.solves + len(requests) + later, of_the_front)
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            stop.set()
            for future in futures.values():
                future.cancel()
            if own:
                executor.shutdown()
        done = {at: future.result() for at, future in futures.items() if future.done() and not future.cancelled()}
        for at, solution in sorted(done.items()):
            asked = requests[at]
            goal = ("first", "second")[asked.objective]
            log.info(
                "%s objective, the other within %s: %s, %s, bound %s",
                goal,
                asked.limit,
                solution.outcome,
                solution.objectives,
                solution.bound,
            )
        return [done.get(at, Solution("interrupted")) for at in range(len(requests))]

    def _wait(self, futures: list[Future[Solution]], total: int, of_the_front: set[Future[Solution]]) -> None:
        pending = set(futures)
        while True:
            if self.options.progress and self._shown != (self.solves, total):
                self._shown = self.solves, total
                self.options.progress(*self._shown)
            if not pending:
                return
            if self.options.stop and self.options.stop.is_set():
                raise KeyboardInterrupt
            finished, pending = wait(pending, timeout=0.2, return_when="FIRST_COMPLETED")  # Windows needs the timeout
            for future in finished:
                solution = future.result()
                if self.options.found and future in of_the_front and solution.values is not None:
                    self.options.found(*map(float, solution.objectives))
            self.solves += len(finished)

    def settle(self, limits: Sequence[float], solutions: Sequence[Solution], gap: float = 0.0) -> list[Point]:
        """Share solutions and bounds between points, given by rising limit: a bound holds at any lower limit too.

        `gap` is the one that they were solved to, if it is wider than the sweep's.
        """
        points = []
        bound = -math.inf
        for limit, own in zip(reversed(limits), reversed(solutions), strict=True):
            fitting = self._fitting(limit) + ([] if own.values is None else [own])
            bound = max(bound, own.bound)
            if not fitting:
                points.append(Point(limit, own, math.nan if own.outcome == "infeasible" else bound, own.outcome))
                continue
            points.append(point_of(limit, fitting, bound, own, max(gap, self.options.gap), self.floor))
        return points[::-1]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
