"""A fitted distribution, and confidence bounds on anything computed from it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .distributions import Distribution
from .families import Floats
from .life_data import LifeData

Z95 = 1.959963984540054
Scale = Literal["linear", "log", "log-log"]

_SCALES: dict[str, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    "linear": (np.asarray, np.asarray),
    "log": (np.log, np.exp),
    "log-log": (lambda log_r: -np.log(-log_r), lambda value: np.exp(-np.exp(-value))),  # from ln R, back to R
}


class Bounded(NamedTuple):
    """An estimate with its two-sided 95% bounds, which are NaN where the method gives none."""

    estimate: Any
    lower: Any
    upper: Any


@dataclass(frozen=True)
class Estimate:
    """Free parameters, their covariance, and how they make a distribution."""

    values: Floats
    covariance: Floats | None
    make: Callable[[Floats], Distribution]
    log_likelihood: float
    notes: tuple[str, ...] = ()
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # for parameters that Wald's do not suit


@dataclass(frozen=True, eq=False)
class Fit:
    """One distribution fitted to life data. Bounds are Wald's, on a scale that keeps them in range, except for the
    parameters of a distribution with a threshold, which get likelihood-ratio bounds.
    """

    name: str
    method: str
    data: LifeData = field(repr=False)
    _estimate: Estimate = field(repr=False)

    @cached_property
    def distribution(self) -> Distribution:
        return self._estimate.make(self._estimate.values)

    @property
    def parameters(self) -> dict[str, float]:
        return self._parameters(self.distribution)

    def _parameters(self, distribution: Distribution) -> dict[str, float]:
        values = distribution.parameters
        return values | {"threshold": values.get("threshold", 0.0)} if self.name[-1].isdigit() else values

    @property
    def log_likelihood(self) -> float:
        return self._estimate.log_likelihood

    @property
    def notes(self) -> tuple[str, ...]:
        return self._estimate.notes

    @property
    def parameter_count(self) -> int:
        return len(self._estimate.values)

    @property
    def aicc(self) -> float:
        """With n as the number of units. Infinite when they are too few for the correction."""
        k, spare = self.parameter_count, self.data.size - self.parameter_count - 1
        return 2 * k - 2 * self.log_likelihood + (2 * k * (k + 1) / spare if spare > 0 else math.inf)

    @property
    def bic(self) -> float:
        return self.parameter_count * math.log(self.data.size) - 2 * self.log_likelihood

    @cached_property
    def standard_errors(self) -> dict[str, float]:
        errors = self._error(lambda found: np.array(list(self._parameters(found).values())))
        return dict(zip(self.parameters, errors.tolist(), strict=True))

    @cached_property
    def parameter_bounds(self) -> dict[str, Bounded]:
        bounds = {}
        for name, value in self.parameters.items():
            reach = Z95 * self.standard_errors[name]
            if name.startswith("weight"):
                odds = special.logit(value) + np.array([-reach, reach]) / (value * (1 - value))
                lower, upper = special.expit(odds).tolist()
            elif self.distribution.is_signed(name):
                lower, upper = value - reach, value + reach
            else:
                ratio = math.exp(min(reach / value, 700))
                lower, upper = value / ratio, value * ratio
            bounds[name] = Bounded(value, *self._estimate.bounds.get(name, (lower, upper)))
        return bounds

    def quantile(self, probability: ArrayLike) -> Bounded:
        """The time by which a fraction has failed: 0.1 gives B10."""
        return self.bounded(lambda found: found.quantile(probability), self._time_scale)

    def reliability(self, time: ArrayLike) -> Bounded:
        return self.bounded(lambda found: found.log_reliability(time), "log-log")

    @property
    def mttf(self) -> Bounded:
        return self.bounded(lambda found: found.mttf, self._time_scale)

    @property
    def _time_scale(self) -> Scale:
        return "log" if self.distribution.cdf(0.0) < 1e-200 and self.distribution.quantile(0.0) >= 0 else "linear"

    @np.errstate(all="ignore")
    def bounded(self, measure: Callable[[Distribution], Any], scale: Scale) -> Bounded:
        onto, back = _SCALES[scale]
        centre = onto(measure(self.distribution))
        reach = Z95 * self._error(lambda found: onto(measure(found)))
        return Bounded(*(back(value)[()] for value in (centre, centre - reach, centre + reach)))

    @np.errstate(all="ignore")
    def _error(self, measure: Callable[[Distribution], Any]) -> Floats:
        """The delta method, by differences along the axes of the covariance, which no unit can upset."""
        if self._estimate.covariance is None:
            return np.full(np.shape(measure(self.distribution)), np.nan)
        return np.sqrt(sum(((measure(up) - measure(down)) / (2 * _STEP)) ** 2 for up, down in self._neighbours))

    @cached_property
    def _neighbours(self) -> list[tuple[Distribution, Distribution]]:
        values, make = self._estimate.values, self._estimate.make
        return [(make(values + _STEP * axis), make(values - _STEP * axis)) for axis in self._axes]

    @cached_property
    def _axes(self) -> Any:
        assert self._estimate.covariance is not None
        return np.linalg.cholesky(self._estimate.covariance).T

    def plausible(self, count: int, rng: np.random.Generator) -> list[Distribution]:
        """Distributions drawn from the estimate's own normal approximation."""
        draws = self._estimate.values + rng.standard_normal((count, self.parameter_count)) @ self._axes
        return list(map(self._estimate.make, draws))

    def __repr__(self) -> str:
        return f"Fit({self.distribution}, log_likelihood={self.log_likelihood:.4f})"


_STEP = 1e-4  # standard errors
