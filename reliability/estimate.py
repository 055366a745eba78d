"""A fitted distribution, and confidence bounds on anything computed from it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .distributions import Distribution
from .families import Floats
from .life_data import LifeData
from .likelihood import log_likelihood
from .regions import Level, Rays, Region, directions, likelihood_boundary

Z95 = 1.959963984540054
BOUNDS = ("auto", "likelihood", "wald")
MOST_FAILURES_FOR_RATIO = 100  # beyond this, Wald's bounds cover as well as likelihood-ratio bounds
Scale = Literal["linear", "log", "log-log"]

_STEP = 1e-4  # standard errors
_SCALES: dict[str, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    "linear": (np.asarray, np.asarray),
    "log": (np.log, np.exp),
    "log-log": (lambda log_r: -np.log(-log_r), lambda value: np.exp(-np.exp(-value))),  # from ln R, back to R
}


class Bounded(NamedTuple):
    """An estimate with its confidence bounds. One is NaN where it is not asked for, or the method gives none."""

    estimate: Any
    lower: Any
    upper: Any


@dataclass(frozen=True)
class Estimate:
    """Free parameters, their covariance, and how they make a distribution, or a stack from a column for each."""

    values: Floats
    covariance: Floats | None
    make: Callable[[Floats], Distribution]
    log_likelihood: float
    notes: tuple[str, ...] = ()
    region: Callable[[Level], Region] | None = None  # where the general method does not suit
    is_location_scale: bool = False  # the values are a centre and ln(spread)
    maximum: Floats | None = None  # of the likelihood, if `values` is not


@dataclass(frozen=True, eq=False)
class Fit:
    """One distribution fitted to life data, with bounds on its parameters and on what follows from them."""

    name: str
    method: str
    data: LifeData = field(repr=False)
    _estimate: Estimate = field(repr=False)
    level: Level = field(default_factory=Level)
    _asked_bounds: str = "auto"
    fixed_shape: float | None = None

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
    def bounds(self) -> str:
        """How the bounds are found: "likelihood" (ratio), "wald", or without any failure "exact"."""
        if not self.data.failure_count:
            return "exact"
        if self.method == "rank" or self._asked_bounds == "wald":
            return "wald"
        has_profile = self.name.endswith("3") and self.data.thinned() is self.data
        is_small = self.data.failure_count <= MOST_FAILURES_FOR_RATIO
        return "likelihood" if is_small or has_profile or self._asked_bounds == "likelihood" else "wald"

    @cached_property
    def standard_errors(self) -> dict[str, float]:
        errors = self._error(lambda found: np.array(list(self._parameters(found).values())))
        return dict(zip(self.parameters, errors.tolist(), strict=True))

    @cached_property
    def parameter_bounds(self) -> dict[str, Bounded]:
        bounds = {}
        for name, value in self.parameters.items():
            reach = self.level.z * self.standard_errors[name]
            if name in self._region.bounds:
                lower, upper = self._region.bounds[name]
            elif self.bounds != "wald":
                lower, upper = self._extremes(lambda found, name=name: self._parameters(found)[name], ())
            elif name.startswith("weight") or name == "fraction":
                odds = special.logit(value) + np.array([-reach, reach]) / (value * (1 - value))
                lower, upper = special.expit(odds).tolist()
            elif self.distribution.is_signed(name):
                lower, upper = value - reach, value + reach
            else:
                ratio = math.exp(min(reach / value, 700))
                lower, upper = value / ratio, value * ratio
            bounds[name] = self._sided(value, float(lower), float(upper))
        return bounds

    def quantile(self, probability: ArrayLike) -> Bounded:
        """The time by which a fraction has failed: 0.1 gives B10."""
        return self._at(lambda found, each: found.quantile(each), probability, self._time_scale)

    def reliability(self, time: ArrayLike) -> Bounded:
        return self._at(lambda found, each: found.log_reliability(each), time, "log-log")

    @property
    def mttf(self) -> Bounded:
        return self._at(lambda found, each: found.limited_mean(each), np.inf, self._time_scale)

    def remaining_life(self, age: ArrayLike) -> Bounded:
        """The mean life that is left to a unit that has reached an age."""
        return self._at(lambda found, each: found.remaining_life(each), age, "log")

    def remaining_quantile(self, age: ArrayLike, probability: float) -> Bounded:
        """The further time by which a fraction of the units that have reached an age have failed."""
        return self._at(lambda found, each: found.remaining_quantile(each, probability), age, "log")

    def reliability_from(self, age: float, time: ArrayLike) -> Bounded:
        """The chance that a unit that has reached an age is still working at a later one, `time`."""
        return self._at(lambda found, each: found.log_reliability(each) - found.log_reliability(age), time, "log-log")

    @property
    def _time_scale(self) -> Scale:
        return "log" if self.distribution.cdf(0.0) < 1e-200 and self.distribution.quantile(0.0) >= 0 else "linear"

    @np.errstate(all="ignore")
    def _at(self, measure: Callable[[Distribution, Any], Any], where: ArrayLike, scale: Scale) -> Bounded:
        """A measure with its bounds.

        Args:
            where: The times or probabilities that it is taken at.
            scale: On which Wald's bounds are symmetric. With "log-log" the measure is ln R, and the result R.
        """
        onto, back = _SCALES[scale]
        shown = np.exp if scale == "log-log" else np.asarray
        estimate = shown(measure(self.distribution, where))[()]
        # The delta method's bounds can turn back on themselves, unless the fit is simple and its sample large.
        is_regular = self.parameter_count <= 2 and self.data.failure_count > MOST_FAILURES_FOR_RATIO
        if self.bounds != "wald" or (self._asked_bounds != "wald" and (not is_regular or self.name[-1] == "2")):
            ends = shown(self._extremes(lambda found: measure(found, np.ravel(where)), np.shape(where)))
        else:
            reach = self.level.z * self._error(lambda found: onto(measure(found, where)))
            centre = onto(measure(self.distribution, where))
            ends = [back(np.where(np.isinf(centre), centre, centre + sign * reach)) for sign in (-1, 1)]
        return self._sided(estimate, *(np.where(np.isnan(estimate), np.nan, end)[()] for end in ends))

    def _sided(self, estimate: Any, lower: Any, upper: Any) -> Bounded:
        absent = np.full(np.shape(estimate), np.nan)[()]
        sided = self.level.sided
        return Bounded(estimate, absent if sided == "upper" else lower, absent if sided == "lower" else upper)

    @np.errstate(all="ignore")
    def _extremes(self, measure: Callable[[Distribution], Any], shape: tuple[int, ...]) -> Floats:
        """The least and the greatest values over the confidence region."""
        if self._stack is None:
            return np.full((2, *shape), np.nan)
        values = np.atleast_2d(measure(self._stack))
        return np.reshape([np.fmin.reduce(values), np.fmax.reduce(values)], (2, *shape))

    @cached_property
    def _region(self) -> Region:
        own = self._estimate.region
        return own(self.level) if own and (self._asked_bounds != "wald" or not self.data.failure_count) else Region()

    @cached_property
    @np.errstate(all="ignore")
    def _stack(self) -> Distribution | None:
        """The estimate and the distributions on the region's boundary."""
        estimate, points = self._estimate, self._region.points
        if points is None and estimate.covariance is not None:
            steps = directions(self.parameter_count, self._gradients()) @ self._axes
            if self.bounds == "likelihood":
                peak = estimate.values if estimate.maximum is None else estimate.maximum
                rays, records = Rays(peak, steps, estimate.is_location_scale), self.data.thinned(600)
                top = log_likelihood(estimate.make(peak), records)
                points = likelihood_boundary(
                    rays, lambda rows: 2 * (top - log_likelihood(self._stacked(rows), records)), self.level.z
                )
            else:
                points = estimate.values + self.level.z * steps
        return None if points is None else self._stacked(np.vstack([estimate.values, points]))

    def _stacked(self, rows: Floats) -> Distribution:
        return self._estimate.make(rows.T[:, :, None])

    def _gradients(self) -> Floats:
        """Along the covariance's axes, of each parameter and of R at many times: where their extremes nearly lie."""
        if self.parameter_count <= 2:
            return np.zeros((0, self.parameter_count))
        times = np.geomspace(self.data.first_failure / 10, 3 * self.data.last_time, 60)

        def measures(found: Distribution) -> Floats:
            return np.append(found.log_reliability(times), list(self._parameters(found).values()))

        return np.array([measures(up) - measures(down) for up, down in self._neighbours]).T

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
        return list(map(self.deviated, rng.standard_normal((count, self.parameter_count))))

    def deviated(self, normals: Floats) -> Distribution:
        """The one that lies some standard errors from the estimate, along each axis of its covariance."""
        return self._estimate.make(self._estimate.values + normals @ self._axes)

    @property
    def has_errors(self) -> bool:
        return self._estimate.covariance is not None

    def __repr__(self) -> str:
        return f"Fit({self.distribution}, log_likelihood={self.log_likelihood:.4f})"  # untranslated: for programmers
