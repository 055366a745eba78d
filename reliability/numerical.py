"""The distributions whose likelihoods are maximised numerically."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from scipy import optimize, special

from .distributions import Distribution, Gamma, Weibull, exp
from .estimate import Estimate
from .families import SEV, Floats
from .gompertz import Gompertz
from .life_data import Counted, LifeData
from .likelihood import FitError, Likelihood, log_likelihood
from .limited import LimitedWeibull
from .messages import say
from .mixture import Mixture

LEAST_MIXTURE_FAILURES = 12
_LEAST_PER_POPULATION = 4
_STEEPEST = 20  # times the plain Weibull's shape


def make_gamma(values: Floats) -> Gamma:
    """From ln(shape) and ln(mean), which are nearly independent."""
    return Gamma(exp(values[0]), exp(values[1] - values[0]))


@dataclass(frozen=True)
class _MakeMixture:
    """From the log odds of the first part, and each part's ln(shape) and ln(scale) relative to the plain Weibull."""

    centre: float
    spread: float

    def __call__(self, values: Floats) -> Mixture:
        share = _share(values[0])
        parts = [
            Weibull(exp(a) / self.spread, exp(self.centre + self.spread * b)) for a, b in (values[1:3], values[3:5])
        ]
        return Mixture((share, 1 - share), tuple(parts))


def _share(log_odds: Any) -> Any:
    return 1 / (1 + exp(-log_odds))


def _make_gompertz(values: Floats) -> Gompertz:
    """From ln(rate) and the log of the age at which H is 1, which are nearly independent."""
    rate, age = exp(values[0]), exp(values[1])
    return Gompertz(1 / (np.expm1(rate * age) if np.ndim(rate) else math.expm1(rate * age)), rate)


def _make_limited(values: Floats) -> LimitedWeibull:
    """From ln(shape), ln(scale) and the log odds of being weak."""
    return LimitedWeibull(exp(values[0]), exp(values[1]), _share(values[2]))


def fit_gompertz(data: LifeData) -> Estimate:
    weibull = Likelihood(data.thinned(), SEV, True).maximise()
    middle = min(weibull.centre, math.log(data.last_time))
    start = np.array([math.log(max(1 / weibull.spread - 0.9, 0.1)) - middle, middle])
    limits = [(-middle - 12, -middle + 6.5), (middle - 10, middle + 30)]
    for values in _local_maxima(data.thinned(), _make_gompertz, [start], limits):
        if values[0] > -middle - 7 and (estimate := _polished(data, _make_gompertz, values)):
            return estimate
    raise FitError(say("the likelihood has no finite maximum, as when the failure rate does not rise with age"))


def fit_limited(data: LifeData) -> Estimate:
    """The weak units' Weibull starts as that of the failures alone."""
    if data.failure_count < _LEAST_PER_POPULATION or not data.survivors.total:
        raise FitError(
            say("a weak fraction needs at least {least} failures, and units that survived", least=_LEAST_PER_POPULATION)
        )
    rough = data.thinned(600)
    nothing = Counted(np.zeros(0), np.zeros(0))
    weak = Likelihood(replace(rough, survivors=nothing, entries=nothing), SEV, True).maximise()
    start = np.array([-math.log(weak.spread), weak.centre, special.logit(data.failure_count / data.size)])
    limits = [(start[0] - 5, start[0] + 3), (weak.centre - 30, weak.centre + 30), (-30, 8)]
    for values in _local_maxima(rough, _make_limited, [start], limits):
        if values[2] < 7 and (estimate := _polished(data, _make_limited, values)):
            return estimate
    raise FitError(say("the records do not show that only some of the units can fail"))


def fit_gamma(data: LifeData) -> Estimate:
    weibull = Likelihood(data.thinned(), SEV, True).maximise()
    log_mean = weibull.centre + float(special.gammaln(1 + weibull.spread))
    starts = [np.array([-power * math.log(weibull.spread), log_mean]) for power in (1, 2)]
    for values in _local_maxima(data.thinned(), make_gamma, starts, [(-8, 20), (log_mean - 40, log_mean + 40)]):
        if estimate := _polished(data, make_gamma, values):
            return estimate
    raise FitError(say("the search found no finite maximum of the likelihood"))


def fit_weibull_mixture(data: LifeData) -> Estimate:
    """The best proper local maximum. The likelihood itself is unbounded, by a spike on any one failure."""
    if data.failure_count < LEAST_MIXTURE_FAILURES:
        raise FitError(say("five parameters need at least {least} failures", least=LEAST_MIXTURE_FAILURES))
    rough = data.thinned(600)
    weibull = Likelihood(rough, SEV, True).maximise()
    make = _MakeMixture(weibull.centre, weibull.spread)
    seen = max(float(Weibull.placed(weibull.centre, weibull.spread).cdf(data.last_time)), 1e-9)
    starts = []
    for split in (0.1, 0.3, 0.5, 0.8):
        weak = split * seen
        early, late = SEV.quantile(np.array([0.6 * weak, weak + 0.6 * (1 - weak)]))
        starts.append(np.array([special.logit(weak), 0.6, early, 0.4, late]))
    starts.append(np.array([0.0, -0.5, -0.2, 0.7, 0.2]))  # two shapes round one scale
    shape, scale = (-4, math.log(_STEEPEST)), (-30, 30)
    for values in _local_maxima(rough, make, starts, [(-25, 25), shape, scale, shape, scale]):
        if values[2] > values[4]:  # the weak population comes first
            values = np.array([-values[0], *values[3:5], *values[1:3]])
        mixture = make(values)
        failed = np.array(mixture.weights) * [part.cdf(data.last_time) for part in mixture.parts]
        proper = (
            max(values[1], values[3]) < shape[1] - 1e-3
            and failed.min() / failed.sum() * data.failure_count >= _LEAST_PER_POPULATION
        )
        if proper and (estimate := _polished(data, make, values)):
            return estimate
    raise FitError(
        say("the records do not show two populations with at least {least} failures each", least=_LEAST_PER_POPULATION)
    )


def _height(data: LifeData, make: Callable[[Floats], Distribution]) -> Callable[[Floats], float]:
    def height(values: Floats) -> float:
        try:
            value = log_likelihood(make(values), data)
        except (ValueError, OverflowError):
            return -1e100
        return value if -1e100 < value < 1e100 else -1e100

    return height


def _local_maxima(
    data: LifeData,
    make: Callable[[Floats], Distribution],
    starts: Sequence[Floats],
    limits: Sequence[tuple[float, float]],
) -> list[Floats]:
    """Best first."""
    height = _height(data, make)
    found = []
    for start in starts:
        level = height(start)

        def depth(values: Floats, level: float = level) -> float:
            return math.asinh((level - height(values)) / data.failure_count)  # so that a cliff cannot end a line search

        found.append(
            optimize.minimize(depth, start, method="L-BFGS-B", bounds=limits, options={"ftol": 1e-11, "maxiter": 60}).x
        )
    return sorted(found, key=height, reverse=True)


def _polished(data: LifeData, make: Callable[[Floats], Distribution], values: Floats) -> Estimate | None:
    """Newton steps on all the records, with the curvature of their stand-in. None if this is no true peak."""
    height, rough_height = _height(data, make), _height(data.thinned(), make)
    axes = np.eye(len(values)) * 1e-3  # then a twentieth of a standard error along each axis of the covariance
    for step in range(12):
        curvature = np.zeros_like(axes)
        for i, j in combinations_with_replacement(range(len(values)), 2):
            corners = [a * b * rough_height(values + a * axes[i] + b * axes[j]) for a in (1, -1) for b in (1, -1)]
            curvature[i, j] = curvature[j, i] = -sum(corners) / 4
        sizes, directions = np.linalg.eigh(curvature)
        if not sizes.min() > 1e-12:
            return None
        errors = (directions / np.sqrt(sizes)).T @ axes
        if np.abs(errors).max() > 100:
            return None
        axes = errors * min(0.05, 1e-3 / np.abs(errors).max())
        slopes = np.array([height(values + 1e-3 * error) - height(values - 1e-3 * error) for error in errors]) / 2e-3
        values = values + slopes @ errors / max(1.0, float(np.linalg.norm(slopes)) / 5)
        if step and slopes @ slopes < 1e-6:
            return Estimate(values, errors.T @ errors, make, height(values))
    return None
