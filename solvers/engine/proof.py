"""Minimising with HiGHS, and making sure that what it claims is true of the program as it was given.

HiGHS works to tolerances. Its bound is true up to an error that the scaling sets, and its solution may lean on a row's
tolerance. Mostly neither matters, and one solve settles the request. Where one does, as when costs of 1e10 stand beside
costs of 100, we branch on the variable with the largest coefficient. Once that is fixed it leaves the program, the rest
is scaled afresh, and the small numbers come into view.
"""

import heapq
import itertools
import logging
import math
import time
from dataclasses import dataclass, field, replace

import numpy as np

from .conditioning import with_implied_bounds, with_tight_switches
from .highs import Claim, run
from .linear import ROUNDING, Floats, LinearProgram, exact_sum
from .problem import Report, Request, Solution, resolution

_MOST_BRANCHES = 2000
_REPAIRS = 3
_SECOND_LOOK = 500  # nodes

log = logging.getLogger(__name__)


def minimise(program: LinearProgram, costs: Floats, constant: float, request: Request, report: Report) -> Solution:
    """Minimise costs · x + constant, which comes back as both objectives.

    Any solution given meets the rows, and the bound holds, in the program's own numbers. The outcome is "solved" if
    they are within the request's gap of each other, and "unproven" if the nodes or double precision ran out first.
    """
    return _Search(program.without_zeros(), costs, constant, request, report).run()


@dataclass(order=True)
class _Branch:
    """The part of the program within some bounds on its variables."""

    bound: float
    number: int  # so that branches with the same bound keep their order
    lower: Floats = field(compare=False)
    upper: Floats = field(compare=False)


class _Search:
    def __init__(
        self, program: LinearProgram, costs: Floats, constant: float, request: Request, report: Report
    ) -> None:
        self.program, self.constant, self.request, self.report = program, constant, request, report
        self.costs = np.where((program.lower == 0) & (program.upper == 0), 0.0, costs)
        self.deadline = time.monotonic() + request.seconds
        self.incumbent: Floats | None = None
        self.value = math.inf
        self.numbers = itertools.count()
        # Costs that are whole, on variables that are whole, carry no rounding, and their sum moves in steps of 1.
        self.is_whole = bool(((self.costs == np.round(self.costs)) & (program.integer | (self.costs == 0))).all())
        self.is_whole &= bool(np.abs(self.costs).max(initial=0) < 2**50)

    def run(self) -> Solution:
        program, request = self.program, self.request
        known = request.start.values if request.start else None
        claim = run(program, self.costs, self.constant, request, start=known, on_solution=self._on_solution)
        if known is not None:
            self._offer(known, polish=False)
        if claim.values is not None:
            self._offer(claim.values, prefer=True)
        if claim.ending == "infeasible" and self.incumbent is None:
            return Solution("infeasible")
        bound = -math.inf if claim.ending == "infeasible" else self._rounded_up(claim.bound)
        if request.gap and self.incumbent is not None and claim.error <= resolution(self.value):
            bound = max(bound, claim.bound + claim.error)  # it is below the nine digits that any bound is good to
        if request.quick or claim.ending == "time_limit":
            return self._solution("time_limit", bound)
        # A closed gap that HiGHS claims is worth a second look even if the request is met, since it can be "optimal".
        is_claimed_optimal = claim.ending == "finished" and claim.bound + claim.error >= self.value - self._resolution
        if self._is_settled(bound) or (self._is_enough(bound) and not is_claimed_optimal):
            return self._solution("solved", bound)
        if claim.ending == "stopped" and claim.values is not None and self.program.is_met_by(claim.values):
            return self._solution("unproven", bound)
        if self._is_enough(bound):
            self.request = replace(request, gap=0, target=-math.inf, nodes=_SECOND_LOOK)
            refined = self._refine(_Branch(bound, next(self.numbers), program.lower, program.upper))
            return replace(refined, outcome="solved")
        log.debug("HiGHS's claim (%s, bound %r) leaves the value %r open; refining", claim.ending, bound, self.value)
        return self._refine(_Branch(bound, next(self.numbers), program.lower, program.upper))

    def _refine(self, root: _Branch) -> Solution:
        """Best-first branch and bound, in which HiGHS solves each branch as a whole."""
        waiting, closed, ending = [root], [], "unproven"
        for count in range(1 if self.request.nodes else _MOST_BRANCHES):
            if not waiting or (count and self._is_enough(waiting[0].bound)):
                break
            if time.monotonic() >= self.deadline:
                ending = "time_limit"
                break
            branch = heapq.heappop(waiting)
            children, has_finished = self._explore(branch)
            closed += [] if children else [branch]
            for child in children:
                heapq.heappush(waiting, child)
            if not has_finished:
                ending = "time_limit" if time.monotonic() >= self.deadline else "unproven"
                break
        bound = min(branch.bound - self._tolerance_of(branch) for branch in (*waiting, *closed))
        if self.incumbent is None and bound == math.inf:
            return Solution("infeasible")
        is_enough = self._is_enough(bound) or bound >= self.value - resolution(self.value)
        return self._solution("solved" if is_enough else ending, bound)

    def _explore(self, branch: _Branch) -> tuple[list[_Branch], bool]:
        """Solve a branch and raise its bound. Gives its children if it stays open, and whether HiGHS finished."""
        part = _Part.of(self._without_worse_solutions(branch), self.costs, self.constant, len(self.program.row_lower))
        claim = part and self._two_opinions(part)
        if part is None or claim is None or claim.ending == "infeasible":
            branch.bound = math.inf
            return [], True
        branch.bound = max(branch.bound, self._rounded_up(claim.bound))
        found = None if claim.values is None else part.lifted(claim.values)
        holds = found is not None and self._offer(found)
        if not holds and claim.values is not None and branch.number == 0:
            self._repair(part, claim.values)
        if claim.ending in ("time_limit", "stopped") or self._is_enough(branch.bound):
            return [], claim.ending not in ("time_limit", "stopped")
        column = self._to_branch_on(part, None if holds else found)
        if column is None:
            return [], True
        lowest, highest = part.lower[column], part.upper[column]
        middle = float(np.clip(0 if found is None else found[column], lowest, highest))
        children = []
        for low, high in ((middle, middle), (lowest, middle - 1), (middle + 1, highest)):
            if low <= high:
                children.append(_Branch(branch.bound, next(self.numbers), part.lower.copy(), part.upper.copy()))
                children[-1].lower[column], children[-1].upper[column] = low, high
        return children, True

    def _without_worse_solutions(self, branch: _Branch) -> LinearProgram:
        """The branch's program, with a last row that keeps out what is clearly worse than the incumbent."""
        program = replace(self.program, lower=branch.lower, upper=branch.upper)
        if self.incumbent is None:
            return program
        return program.with_row(self.costs, self.value - self.constant + 4 * self._rounding)

    def _two_opinions(self, part: "_Part") -> Claim:
        """Numbers that need refining are where HiGHS errs. It seldom does so both with presolve and without."""
        first = self._solve(part, part.program, presolve=True)
        if self.request.nodes or first.ending in ("time_limit", "stopped") or not len(part.costs):
            return first
        second = self._solve(part, part.program, presolve=False)
        claims = [each for each in (first, second) if each.ending != "infeasible"]
        for each in claims:
            if each.values is not None:
                self._offer(part.lifted(each.values))
        return min(claims, key=lambda claim: claim.bound, default=first)

    def _solve(self, part: "_Part", program: LinearProgram, presolve: bool = True) -> Claim:
        request = replace(
            self.request, gap=0.9 * self.request.gap, seconds=self.deadline - time.monotonic(), presolve=presolve
        )
        return run(program, part.costs, part.constant, request, start=part.within(self.incumbent), strict=True)

    def _repair(self, part: "_Part", values: Floats) -> None:
        """Look for a solution that holds, by tightening the rows that HiGHS's own solution breaks."""
        program = part.program
        for attempt in range(_REPAIRS):
            excess = part.program.excess(values)
            margin = 4**attempt * (2 * np.abs(excess) + 1e-8 * program.row_extremes[1])
            lower, upper = program.row_lower + margin * (excess < 0), program.row_upper - margin * (excess > 0)
            program = replace(program, row_lower=lower, row_upper=upper)
            found = self._solve(part, program).values if excess.any() and (lower <= upper).all() else None
            if found is None or self._offer(part.lifted(found)):
                return
            values = found

    def _to_branch_on(self, part: "_Part", failed: Floats | None) -> int | None:
        """The free whole-number variable with the largest coefficient in a row that `failed` breaks, or in `costs`."""
        program, is_free = self.program, self.program.integer & (part.lower < part.upper)
        shares = np.abs(program.coefficients) / program.row_extremes[1][program.rows]
        in_broken_row = (program.excess(failed) != 0)[program.rows] if failed is not None else False
        by_rows = np.zeros((2, len(is_free)))
        np.maximum.at(by_rows[0], program.columns, shares * in_broken_row)
        np.maximum.at(by_rows[1], program.columns, shares * (failed is not None))
        for weights in (by_rows[0], np.abs(self.costs), by_rows[1]):
            if (weights * is_free).any():
                return int(np.argmax(weights * is_free))
        return None

    def _on_solution(self, claim: Claim) -> None:
        if claim.values is not None and self._offer(claim.values, polish=False):
            self.report(self._solution("time_limit", claim.bound))

    def _offer(self, values: Floats, prefer: bool = False, polish: bool = True) -> bool:
        """Whether a solution holds. It becomes the incumbent if it is better, or with `prefer` no worse."""
        program = self.program
        if polish and program.integer.any() and (~program.integer & (program.lower < program.upper)).any():
            values = self._polished(values)
        if not program.is_met_by(values):
            return False
        value = exact_sum(self.costs, values, self.constant)
        # Continuous values may lean on their rows' slack, so a tiny gain is none, and preferred ones win a near tie.
        margin = 0.0 if self.incumbent is None or program.integer.all() else 2 * resolution(self.value)
        if value < self.value - margin / 4 or (prefer and value <= self.value + self._rounding + margin):
            self.incumbent, self.value = values, value
        return True

    def _polished(self, values: Floats) -> Floats:
        """With the best continuous values for its whole ones, since its own may lean on a tolerance."""
        program = self.program
        lower, upper = (np.where(program.integer, values, side) for side in (program.lower, program.upper))
        part = _Part.of(replace(program, lower=lower, upper=upper), self.costs, self.constant, len(program.row_lower))
        found = part and run(part.program, part.costs, 0.0, Request(0, math.inf, 0, 10), strict=True).values
        polished = None if part is None or found is None else part.lifted(found)
        return polished if polished is not None and program.is_met_by(polished) else values

    def _rounded_up(self, bound: float) -> float:
        if self.is_whole and math.isfinite(bound):
            bound = max(bound, self.constant + math.ceil(bound - self.constant - 1e-6 - ROUNDING * abs(self.constant)))
        return bound

    @property
    def _rounding(self) -> float:
        """How far the incumbent's value may be from the true one, if its costs and constant were rounded once."""
        terms = 0.0 if self.incumbent is None else float(np.abs(self.costs) @ np.abs(self.incumbent))
        return ROUNDING * (abs(self.constant) + terms)

    def _tolerance_of(self, branch: _Branch) -> float:
        """The same for the difference between the incumbent and a branch that has other values fixed."""
        if self.incumbent is None or self.is_whole:
            return 0.0
        distance = np.abs(np.clip(self.incumbent, branch.lower, branch.upper) - self.incumbent)
        return ROUNDING / 2 * float(np.abs(self.costs) @ distance)

    @property
    def _resolution(self) -> float:
        smallest = float(np.abs(self.costs[self.costs != 0]).min(initial=math.inf))
        if self.is_whole and not self.request.gap:
            return min(resolution(self.value, self.costs), 0.5)
        if abs(self.value) <= max(100 * self._rounding, 1e-12 * smallest):  # a value of 0 has no relative gap
            return 1e-5 * smallest
        return resolution(self.value, None if self.request.gap else self.costs)

    def _is_settled(self, bound: float) -> bool:
        if self.incumbent is None:
            return False
        return bound >= self.value - self._resolution or self.value <= self.request.floor + self._rounding

    def _is_enough(self, bound: float) -> bool:
        is_within_gap = self.incumbent is not None and bound >= self.value - self.request.gap * abs(self.value)
        return is_within_gap or self._is_settled(bound) or self.value <= self.request.target

    def _solution(self, outcome: str, bound: float) -> Solution:
        bound = self.value if self._is_settled(bound) else min(max(bound, self.request.floor), self.value)
        if self.incumbent is None:
            return Solution(outcome, bound=bound)  # type: ignore[arg-type]
        return Solution(outcome, self.incumbent, (self.value, self.value), bound)  # type: ignore[arg-type]


@dataclass(frozen=True)
class _Part:
    """A program without its fixed variables, and with each continuous one that has a tiny range in units of that."""

    program: LinearProgram
    costs: Floats
    constant: float
    lower: Floats  # of all the variables, as is `upper`
    upper: Floats
    units: Floats  # of the free ones

    @classmethod
    def of(cls, whole: LinearProgram, costs: Floats, constant: float, rows: int) -> "_Part | None":
        """None if the bounds show that there is no solution. Rows past the first `rows` only tighten the bounds."""
        bounded = with_implied_bounds(whole)
        if bounded is None:
            return None
        # A continuous variable's implied bounds carry rounding, so they only give its size.
        reach = np.maximum(np.abs(bounded.lower), np.abs(bounded.upper))
        lower = np.where(whole.integer, bounded.lower, np.maximum(whole.lower, -2 * reach))
        upper = np.where(whole.integer, bounded.upper, np.minimum(whole.upper, 2 * reach))
        is_free = lower < upper
        fixed = np.where(is_free, 0.0, lower)
        program = replace(whole.first_rows(rows), lower=lower, upper=upper).restricted(is_free, fixed)
        units = np.where(~program.integer & (reach[is_free] < 1e-2), reach[is_free], 1.0)
        program = replace(
            program,
            lower=program.lower / units,
            upper=program.upper / units,
            coefficients=program.coefficients * units[program.columns],
        )
        return cls(
            with_tight_switches(program), costs[is_free] * units, exact_sum(costs, fixed, constant), lower, upper, units
        )

    def lifted(self, values: Floats) -> Floats:
        """A solution of this part, as one of the whole program."""
        whole = self.lower.copy()
        whole[self.lower < self.upper] = values * self.units
        return whole

    def within(self, values: Floats | None) -> Floats | None:
        """A solution of the whole program, as one of this part if it lies there."""
        if values is None or (values < self.lower).any() or (values > self.upper).any():
            return None
        return values[self.lower < self.upper] / self.units
