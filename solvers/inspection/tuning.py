"""The continuous part of the search: the best gaps for a given number of inspections in each phase."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy import optimize

from ...models.inspection.arrays import Floats
from ...models.inspection.case import InspectionCase
from ...models.inspection.cycle import cells
from ...models.inspection.rates import Policy, Rates, ages_of, policies, rates, shortfall

_STEP = 1e-6


def merit(policy: Policy) -> tuple[float, float]:
    """Meeting the floors comes first, then cost."""
    return policy.shortfall, policy.cost_rate


@dataclass
class Tuner:
    """All times are measured in the part's own typical life, so no answer depends on their unit."""

    case: InspectionCase
    effort: int = 0  # spent so far. It is counted, not timed, so that a search always ends at the same place.

    def _rates(self, ages: Floats) -> Rates:
        self.effort += len(ages) * cells(self.case, ages.shape[1])
        return rates(self.case, ages)

    def _life(self, fraction: Any) -> Any:
        stages = [stage for stage in (self.case.defect, self.case.delay) if stage]
        return sum(stage.quantile(stage.cdf(0.0) + fraction * stage.reliability(0.0)) for stage in stages)

    @cached_property
    def unit(self) -> float:
        return float(self._life(0.5))

    @cached_property
    def shortest(self) -> float:
        return 1e-7 * self.unit

    @cached_property
    def longest(self) -> float:
        """Hardly any part lasts this long, so a later age changes nothing."""
        return min(2 * float(self._life(1 - 1e-9)), 1e9 * self.unit)

    @cached_property
    def landmarks(self) -> Floats:
        """Ages worth trying: along the part's life, and at steady ratios around it."""
        fractions = np.array([0.003, 0.03, 0.1, 0.2, 0.45, 0.8, 0.99])
        ages = np.append(self._life(fractions), self.unit * np.array([0.02, 0.06, 0.12, 0.22, 0.36, 0.55, 0.75, 2, 6]))
        ages = np.sort(np.append(ages[(ages > self.shortest) & (ages < self.longest)], self.longest))
        return ages[np.append(True, np.diff(np.log(ages)) > 0.08)]

    def ages(self, phases: Sequence[int], gaps: Floats, tails: Floats) -> Floats:
        """Schedules, each from a gap for each phase and the time from the last inspection to the end."""
        fix = self.case.fix
        steps = np.repeat(gaps if fix.interval is None else np.full_like(gaps, fix.interval), phases, axis=1)
        ages = np.cumsum(steps if self.case.is_standby else np.column_stack([steps, tails]), axis=1)
        if fix.replacement_age is not None:
            ages = (
                ages * fix.replacement_age / ages[:, -1:]
                if fix.interval is None
                else np.minimum(ages, fix.replacement_age)
            )
            ages[:, -1] = fix.replacement_age
        return ages

    def grid(self, count: int) -> list[Policy]:
        """The best few dips of a coarse grid of periodic policies."""
        spans = (
            self.landmarks
            if count and self.case.fix.interval is None
            else np.array([count * (self.case.fix.interval or 0.0)])
        )
        ends = (
            [0.0]
            if self.case.is_standby
            else [self.case.fix.replacement_age]
            if self.case.fix.replacement_age
            else self.landmarks
        )
        span, end = np.meshgrid(spans, ends, indexing="ij")
        tried = (end >= span) | (end == end.max())
        ages = self.ages([count], span[tried][:, None] / max(count, 1), np.maximum(end - span, 0)[tried])
        found = self._rates(ages)
        heights = np.full((span.shape[0] + 2, span.shape[1] + 2), np.inf)
        inner = heights[1:-1, 1:-1]
        inner[tried] = np.log(found.cost + 1e-300) + 5 * shortfall(self.case, found).max(axis=0, initial=0)
        dips = (
            (inner < heights[:-2, 1:-1])
            & (inner <= heights[2:, 1:-1])
            & (inner < heights[1:-1, :-2])
            & (inner <= heights[1:-1, 2:])
        )
        best = np.flatnonzero(dips[tried])[np.argsort(inner[dips])]
        return policies(self.case, ages[best[:3]])

    def stretched(self, policy: Policy, count: int) -> tuple[Floats, float]:
        """The gaps and the tail of a policy, with its inspections spread in the same pattern over another number."""
        times = np.append(0, policy.schedule.times)
        if len(times) == 1:
            times = np.array([0, policy.replacement_age / 2])
        spread = np.interp(np.linspace(0, 1, count + 1), np.linspace(0, 1, len(times)), times)
        return np.diff(spread), policy.replacement_age - spread[-1]

    def tune(self, phases: Sequence[int], gaps: Floats, tail: float) -> Policy:
        """A local search from one start, by SLSQP on the logarithms of the gaps."""
        case, fix, size = self.case, self.case.fix, len(phases)
        has_gaps = sum(phases) > 0 and fix.interval is None and fix.times is None
        has_tail = not case.is_standby and (has_gaps or fix.replacement_age is None)
        # The tail may be zero after an inspection, so its scale turns from logarithmic to linear near there.
        knee = 0.2 * self.unit if sum(phases) else self.shortest
        limits = [(math.log(self.shortest / self.unit), math.log(self.longest / self.unit))] * size
        limits.append((0.0 if sum(phases) else 0.5, math.log1p(self.longest / knee)))
        start = np.append(np.log(np.maximum(gaps, self.shortest) / self.unit), math.log1p(max(tail, 0) / knee))
        start = np.clip(start, *np.array(limits).T)
        free = np.flatnonzero([has_gaps] * size + [has_tail])

        def schedules(rows: Floats) -> Floats:
            full = np.tile(start, (len(rows), 1))
            full[:, free] = rows
            return self.ages(phases, self.unit * np.exp(full[:, :-1]), knee * np.expm1(full[:, -1]))

        @lru_cache(maxsize=2)
        def measured(point: tuple[float, ...]) -> tuple[Floats, Floats]:
            """The log of the cost rate and the room above each floor, with their gradients from the same batch."""
            found = self._rates(schedules(np.array(point) + _STEP * np.eye(len(free) + 1, len(free), -1)))
            values = np.vstack([np.log(found.cost + 1e-300), -shortfall(case, found) - 1e-8])
            return values[:, 0], (values[:, 1:] - values[:, :1]) / _STEP

        reached = start[free]
        if len(free):
            floors = {
                "type": "ineq",
                "fun": lambda x: measured(tuple(x))[0][1:],
                "jac": lambda x: measured(tuple(x))[1][1:],
            }
            reached = optimize.minimize(
                lambda x: (measured(tuple(x))[0][0], measured(tuple(x))[1][0].copy()),
                reached,
                jac=True,
                method="SLSQP",
                bounds=[limits[index] for index in free],
                constraints=[floors] if case.floors.availability or case.floors.mtbf else [],
                options={"ftol": 1e-11, "maxiter": 20 + 10 * len(free)},
            ).x
        return min(
            policies(case, schedules(np.array([np.where(np.isfinite(reached), reached, start[free]), start[free]]))),
            key=merit,
        )

    def periodic(self, count: int, like: Policy) -> Policy:
        gaps, tail = self.stretched(like, count)
        return self.tune([count], np.array([gaps.mean() if count else self.unit]), tail)

    def with_age(self, policy: Policy, age: float) -> Policy:
        ages = ages_of(self.case, policy.schedule)
        ages[0, -1] = age
        return policies(self.case, ages)[0]
