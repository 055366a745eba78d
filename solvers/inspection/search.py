"""The whole-number part of the search: how many inspections, and in which phases."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ...models.inspection.case import MOST_INSPECTIONS, Floors, InspectionCase, Schedule, schedule_label
from ...models.inspection.rates import Policy, evaluate_schedule
from ...models.messages.language import say
from .tuning import Tuner, merit

_USUAL_REACH = 30
_REACH_UNDER_FLOORS = 100  # a floor can make many inspections pay again, after a range in which they do not
_GRIDDED = (0, 1, 2, 3, 5, 9, 16, 28)  # the other counts start from their neighbours' dips
MOST_FREE = 60
_EFFORT = 30_000_000  # for each stage of the search: ten seconds or so
_SAME = 1e-7  # relative: a smaller gain is not worth a further inspection


def is_better(one: Policy, other: Policy) -> bool:
    if one.shortfall != other.shortfall:
        return one.shortfall < other.shortfall
    return one.cost_rate < other.cost_rate * (1 - _SAME)


def best_of(found: Iterable[Policy]) -> Policy:
    """The best, and among equals the first."""
    found = list(found)
    least = min(found, key=merit)
    return next(policy for policy in found if not is_better(least, policy))


@dataclass
class Search:
    """Finds the best policy of a case. `periodic` then holds the best periodic one for each count tried."""

    case: InspectionCase
    periodic: dict[int, Policy] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.tuner = Tuner(self.case)
        fix = self.case.fix
        self._fewest, self._most = int(self.case.is_standby), MOST_INSPECTIONS
        if fix.inspections is not None or fix.times is not None:
            self._fewest = self._most = len(fix.times) if fix.times is not None else fix.inspections or 0
        elif fix.interval and fix.replacement_age:
            self._most = min(self._most, math.floor(fix.replacement_age / fix.interval * (1 + 1e-12)))

    def best(self) -> Policy:
        if self.case.fix.times is not None:
            return self._given_times(self.case.fix.times)
        best = self._best_periodic()
        if self.case.schedule != "periodic":
            best = best_of([best, self._two_phase(best)])
        return best_of([best, self._free(best)]) if self.case.schedule == "free" else best

    def _is_spent(self, stage: str) -> bool:
        note = say(
            "the search of {kind} schedules reached its limit of effort, so a better one may exist",
            kind=schedule_label(stage),
        )
        if self.tuner.effort > _EFFORT and note not in self.notes:
            self.notes.append(note)
        return self.tuner.effort > _EFFORT

    def _given_times(self, times: tuple[float, ...]) -> Policy:
        tuner, fix = self.tuner, self.case.fix
        if self.case.is_standby or fix.replacement_age:
            return evaluate_schedule(self.case, Schedule(times, fix.replacement_age or times[-1]))
        gaps = np.diff(times, prepend=0)
        return best_of(tuner.tune([1] * len(times), gaps, tail) for tail in (0, *tuner.landmarks[::3]))

    def _best_periodic(self) -> Policy:
        """Every count up to thirty, then ever more while the best lies near the end, then every count near the best."""
        dips: list[Policy] = []
        count, reach = self._fewest, _USUAL_REACH if self.case.floors == Floors() else _REACH_UNDER_FLOORS
        while True:
            dips = self._try(count, dips, gridded=count in _GRIDDED or count > _USUAL_REACH or not dips)
            best = self._leader()
            settled = count >= max(reach, 1.5 * best.inspections) and not self._is_gaining(count)
            if settled or count == self._most or (count >= _USUAL_REACH and self._is_spent("periodic")):
                break
            count = min(self._most, count + 1 if count < _USUAL_REACH else round(1.4 * count))
        counts = sorted(self.periodic, reverse=True)
        for later, earlier in pairwise(counts):  # a dip found late may reach back
            if earlier and _differ(self.periodic[later], self.periodic[earlier]) and not self._is_spent("periodic"):
                self._try(earlier, [self.periodic[later]], gridded=False)
        while (gaps := self._untried_beside(self._leader().inspections)) and not self._is_spent("periodic"):
            for count in gaps:
                self._try(count, [self._leader()], gridded=False)
        if self._fewest < self._leader().inspections == MOST_INSPECTIONS:
            self.notes.append(say("the best number of inspections lies on the limit of {most}", most=MOST_INSPECTIONS))
        return self._leader()

    def _leader(self) -> Policy:
        return best_of(self.periodic[count] for count in sorted(self.periodic))

    def _is_gaining(self, count: int) -> bool:
        """Whether the cost still falls clearly with the count, even if it is not the best so far."""
        before = (
            self.periodic[max(other for other in self.periodic if other < count)] if len(self.periodic) > 1 else None
        )
        now = self.periodic[count]
        return before is not None and (
            now.shortfall < before.shortfall - 1e-4 or now.cost_rate < before.cost_rate * (1 - 1e-4)
        )

    def _untried_beside(self, count: int) -> list[int]:
        """Halfway to the nearest counts tried on either side."""
        below = max((other for other in self.periodic if other < count), default=count)
        above = min((other for other in self.periodic if other > count), default=count)
        return [middle for middle in ((below + count) // 2, (above + count) // 2) if middle not in self.periodic]

    def _try(self, count: int, starts: list[Policy], gridded: bool) -> list[Policy]:
        """Tune from each start, and from each dip of the grid that is not beside a result. Gives the distinct dips."""
        found = [self.tuner.periodic(count, start) for start in starts]
        for dip in self.tuner.grid(count) if gridded else ():
            if all(_differ(dip, other) or is_better(dip, other) for other in found):
                found.append(self.tuner.periodic(count, dip))
        found.sort(key=merit)
        self.periodic[count] = best_of([*([self.periodic[count]] if count in self.periodic else []), found[0]])
        rivals = [
            other for other in found[1:] if _differ(other, found[0]) and other.cost_rate < 1.2 * found[0].cost_rate
        ]
        return [found[0], *rivals[:1]]

    def _two_phase(self, periodic: Policy) -> Policy:
        """From several splits of several counts, move one inspection at a time while that helps."""
        total = max(periodic.inspections, 2)
        if total > self._most:
            return periodic
        tuner, tried = self.tuner, {}
        tuner.effort = 0
        totals = {max(2, round(share * total)) for share in (0.6, 1, 1.6, 2.4)} | {total + 2}
        for count in sorted(count for count in totals if self._fewest <= count <= self._most):
            gaps, tail = tuner.stretched(periodic, count)
            for first in np.unique(np.round((count - 2) * np.linspace(0, 1, 6) ** 1.5).astype(int) + 1).tolist():
                if tried and self._is_spent("two-phase"):
                    break
                phases = (first, count - first)
                starts = (np.array([ratio, 1]) * gaps.sum() / (first * ratio + count - first) for ratio in (4, 1 / 3))
                tried[phases] = best_of(tuner.tune(phases, start, tail) for start in starts)

        def moved(phases: tuple[int, ...], origin: tuple[int, ...], like: Policy) -> Policy:
            times = like.schedule.times
            lengths = np.array([times[origin[0] - 1], times[-1] - times[origin[0] - 1]])
            return tuner.tune(phases, lengths / phases, like.replacement_age - times[-1])

        moves = [(a, b) for a in (-1, 0, 1) for b in (-1, 0, 1) if a or b]
        for origin in sorted(tried, key=lambda phases: merit(tried[phases]))[:3]:
            self._climb("two-phase", tried, origin, moves, moved)
        return best_of(tried.values())

    def _free(self, start: Policy) -> Policy:
        """Every gap on its own, from the best schedule so far."""
        count = max(start.inspections, 1)
        if count > MOST_FREE:
            self.notes.append(
                say(
                    "a free schedule is searched only up to {most} inspections, so this one has two phases",
                    most=MOST_FREE,
                )
            )
        if count > min(self._most, MOST_FREE):
            return start

        def moved(counts: tuple[int, ...], _: tuple[int, ...], like: Policy) -> Policy:
            return self.tuner.tune([1] * counts[0], *self.tuner.stretched(like, counts[0]))

        self.tuner.effort = 0
        tried = {(count,): moved((count,), (), start)}
        self._most = min(self._most, MOST_FREE)
        self._climb("free", tried, (count,), [(-1,), (1,), (2,)], moved)
        best = best_of(tried.values())
        if self._fewest < best.inspections == MOST_FREE:
            self.notes.append(
                say("the best number of inspections lies on the free search's limit of {most}", most=MOST_FREE)
            )
        return best

    def _climb(
        self,
        stage: str,
        tried: dict[tuple[int, ...], Policy],
        here: tuple[int, ...],
        moves: list[tuple[int, ...]],
        moved: Callable[[tuple[int, ...], tuple[int, ...], Policy], Policy],
    ) -> None:
        while not self._is_spent(stage):
            near = [tuple(a + b for a, b in zip(here, move, strict=True)) for move in moves]
            near = [counts for counts in near if min(counts) >= 1 and self._fewest <= sum(counts) <= self._most]
            for counts in near:
                if counts not in tried:
                    tried[counts] = moved(counts, here, tried[here])
            step = min(near, key=lambda counts: merit(tried[counts]), default=here)
            if not is_better(tried[step], tried[here]):
                return
            here = step


def _differ(one: Policy, other: Policy) -> bool:
    """Whether two policies lie in different dips, by the age of their last inspection or of their replacement."""
    lasts = [(policy.schedule.times or (policy.replacement_age,))[-1] for policy in (one, other)]
    return max(abs(math.log(lasts[0] / lasts[1])), abs(math.log(one.replacement_age / other.replacement_age))) > 0.3
