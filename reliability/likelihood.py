"""The one likelihood of the location-scale families, with analytic derivatives, and its maximum.

With z = slope × y - shift, where y is time or its logarithm, the log-likelihood of censored data is concave in
(shift, slope) for all three families. Newton's method with step halving therefore finds the one maximum.
Left truncation subtracts concave terms, so the step is guarded for that case.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .distributions import Distribution
from .families import Family, Floats, log_between
from .life_data import LifeData
from .messages import say


class FitError(ValueError):
    """A distribution cannot be fitted to these records. The message says why."""


@np.errstate(all="ignore")
def log_likelihood(distribution: Distribution, data: LifeData) -> Any:
    """Of any distribution, from its own methods: a float, or an array for a stack."""
    total = distribution.log_pdf(data.failures.times) @ data.failures.counts
    for part, sign in ((data.survivors, 1), (data.entries, -1)):
        if len(part.counts):
            total += sign * (distribution.log_reliability(part.times) @ part.counts)
    if len(data.intervals.counts):
        lower, upper = data.intervals.times.T
        ends = np.where(lower > 0, lower, -np.inf), upper
        cdf, survival = (
            (method(ends[0]), method(ends[1])) for method in (distribution.log_cdf, distribution.log_reliability)
        )
        total += log_between(cdf, survival) @ data.intervals.counts
    return total if np.ndim(total) else float(total)


@dataclass(frozen=True)
class Maximum:
    centre: float
    spread: float
    covariance: Floats  # of centre and ln(spread)
    log_likelihood: float


class Likelihood:
    """Records on the scale y, which is centred and scaled so that no answer depends on the unit of time."""

    def __init__(self, data: LifeData, family: Family, logged: bool, threshold: float = 0.0) -> None:
        self.family = family

        def on_scale(times: Floats) -> Floats:
            return np.log(times - threshold) if logged else times

        # Surviving to the threshold is certain, and an entry is a survival that counts against.
        times = np.concatenate([data.survivors.times, data.entries.times])
        counts = np.concatenate([data.survivors.counts, -data.entries.counts])
        telling = times > threshold if logged else slice(None)
        lower, upper = data.intervals.times.T
        self._open = (lower <= 0) | (lower <= threshold)
        values = [
            on_scale(each) for each in (data.failures.times, times[telling], np.where(self._open, upper, lower), upper)
        ]
        self._counts = data.failures.counts, counts[telling], data.intervals.counts
        self._jacobian = -float(self._counts[0] @ values[0]) if logged else 0.0

        low = min(each.min(initial=np.inf) for each in values)
        self._top = float(max(each.max(initial=-np.inf) for each in values))
        self._unit = float(self._top - low) or 1.0
        self._values = [(each - self._top) / self._unit for each in values]  # from -1 to 0
        # Sums over the records of a derivative times 1, y and y² are all that a Newton step needs.
        self._moments = [np.array([n, n * y, n * y * y]) for n, y in zip(self._counts[:2], self._values, strict=False)]
        self._exact, self._size, self._failed = data.failures.total, data.size, data.failure_count

    def _evaluate(self, shift: float, slope: float) -> tuple[float, Floats, Floats]:
        """The value; its derivatives by -shift and slope; and the second ones, by those in pairs."""
        value = self._exact * math.log(slope)
        first, second = np.array([0.0, self._exact / slope]), np.array([0.0, 0.0, -self._exact / slope**2])
        for terms, moments, y in zip(
            (self.family.density, self.family.survival), self._moments, self._values, strict=False
        ):
            if len(y):
                level, rise, bend = terms(slope * y - shift)
                value += moments[0] @ level
                first += moments[:2] @ rise
                second += moments @ bend
        if len(counts := self._counts[2]):
            level, ends = self._between(shift, slope)
            rises = [sum(share * y**power for share, _, y in ends) for power in (0, 1)]
            bends = [sum(share * rise * y**power for share, rise, y in ends) for power in (0, 1, 2)]
            value += counts @ level
            first += np.array(rises) @ counts
            second += (np.array(bends) - [rises[0] ** 2, rises[0] * rises[1], rises[1] ** 2]) @ counts
        return float(value), first, second

    def _between(self, shift: float, slope: float) -> tuple[Floats, list[tuple[Floats, Floats, Floats]]]:
        """log P of each interval; and for each end, dlog P/dz, dlog f/dz and y."""
        family, (lower, upper) = self.family, self._values[2:]
        z = slope * lower - shift, slope * upper - shift
        cdf = np.where(self._open, -np.inf, family.log_cdf(z[0])), family.log_cdf(z[1])
        level = log_between(cdf, (family.log_survival(z[0]), family.log_survival(z[1])))
        (low, low_rise, _), (high, high_rise, _) = family.density(z[0]), family.density(z[1])
        return level, [
            (np.where(self._open, 0.0, -np.exp(low - level)), low_rise, lower),
            (np.exp(high - level), high_rise, upper),
        ]

    @np.errstate(all="ignore")
    def threshold_slope(self, found: Maximum) -> float:
        """d log-likelihood / d threshold, times the distance from the threshold to the last time."""
        shift, slope = self._standard(found)
        exact, survived = self._values[:2]
        per_spread = slope / self._unit

        def nearness(y: Floats) -> Floats:
            return np.exp(-self._unit * y)

        total = self._counts[0] @ ((1 - per_spread * self.family.density(slope * exact - shift)[1]) * nearness(exact))
        total -= per_spread * (
            self._counts[1] @ (self.family.survival(slope * survived - shift)[1] * nearness(survived))
        )
        for share, _, y in self._between(shift, slope)[1] if len(self._counts[2]) else ():
            total -= per_spread * (self._counts[2] @ (share * nearness(y)))
        return float(total)

    def _standard(self, found: Maximum) -> tuple[float, float]:
        return (found.centre - self._top) / found.spread, self._unit / found.spread

    def _start(self, fixed_spread: float | None) -> tuple[float, float]:
        """A spread from the failures' own, and the centre that a Weibull would have with it."""
        exact, survived, lower, upper = self._values
        failed, counts = (
            np.concatenate([exact, (lower + upper) / 2]),
            np.concatenate([self._counts[0], self._counts[2]]),
        )
        mean = counts @ failed / counts.sum()
        slope = (
            self._unit / fixed_spread
            if fixed_spread
            else self.family.sd / max(math.sqrt(counts @ (failed - mean) ** 2 / counts.sum()), 0.05)
        )
        exposure = counts @ np.exp(slope * failed) + np.maximum(self._counts[1], 0) @ np.exp(slope * survived)
        shift = math.log(exposure / counts.sum())
        if self.family.mean == 0:
            shift = slope * mean + (0 if self._failed == self._size else max(0.0, min(shift - slope * mean, 3.0)))
        return shift, slope

    @np.errstate(all="ignore")
    def maximise(self, fixed_spread: float | None = None, near: Maximum | None = None) -> Maximum:
        """A `fixed_spread` of 1 makes a Weibull an exponential. The search starts from `near`, if given."""
        shift, slope = self._standard(near) if near else self._start(fixed_spread)
        value, first, second = self._evaluate(shift, slope)
        for _ in range(200):
            (g0, g1), (h00, h01, h11) = first.tolist(), (-second).tolist()
            if fixed_spread:
                g1, h01, h11 = 0.0, 0.0, 1.0
            concave = h00 > 0 and h00 * h11 > h01 * h01
            if not concave:  # turn the curvature the right way, and keep its size
                if not np.isfinite([h00, h01, h11]).all():
                    break
                sizes, axes = np.linalg.eigh([[h00, h01], [h01, h11]])
                (h00, h01), (_, h11) = (
                    (axes * (np.abs(sizes) + 1e-9 * np.abs(sizes).max() + 1e-300)) @ axes.T
                ).tolist()
            determinant = h00 * h11 - h01 * h01
            if not 0 < determinant < math.inf:
                break
            down, up = (h11 * g0 - h01 * g1) / determinant, (h00 * g1 - h01 * g0) / determinant
            gain = g0 * down + g1 * up
            if concave and gain < 1e-9 and abs(down) + abs(up / slope) < 1e-3:
                inverse = np.array([[h11, h01], [h01, 0.0 if fixed_spread else h00]]) / determinant
                return self._maximum(shift - down, slope + up, inverse, value + gain / 2)
            step = min(1.0, -0.9 * slope / up) if up < 0 else 1.0
            trial = value, first, second
            for _ in range(60):
                trial = self._evaluate(shift - step * down, slope + step * up)
                if trial[0] >= value - 1e-12 * abs(value) and math.isfinite(trial[0]):
                    break
                step /= 2
            shift, slope, (value, first, second) = shift - step * down, slope + step * up, trial
            if not 1e-7 < slope < 1e12 and not fixed_spread:
                break
        if near:
            return self.maximise(fixed_spread)
        raise FitError(
            say("the likelihood has no finite maximum: these records do not pin down both its location and its spread")
        )

    def _maximum(self, shift: float, slope: float, covariance: Floats, value: float) -> Maximum:
        spread = self._unit / slope
        jacobian = np.array([[spread, -spread * shift / slope], [0.0, -1 / slope]])
        value += self._jacobian - self._exact * math.log(self._unit)
        return Maximum(self._top + spread * shift, spread, jacobian @ covariance @ jacobian.T, value)
