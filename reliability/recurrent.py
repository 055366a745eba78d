"""Failures that recur: the power-law process, with a gamma-distributed factor for each asset.

An asset's expected failures by age a are factor × exposure × (a / scale)^shape. The factors have mean 1 and shape k.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from .distributions import Weibull
from .estimate import Z95, Bounded
from .families import Floats
from .likelihood import FitError
from .messages import say

SHAPES = (0.1, 20.0)  # where the shape is sought. Among old assets the likelihood may rise all the way to 0.
_LOG_K = (math.log(1e-4), math.log(1e5))


@dataclass(frozen=True, eq=False)
class RecurrentData:
    """Assets, each watched from one age to another, and their failures in that time.

    Attributes:
        entry: Each asset's age when its watch began.
        exit: Its age when the watch ended. That equals `entry` if it was never watched.
        exposure: What its failures are in proportion to, such as its length.
        asset: For each failure, the position of its asset.
        age: For each failure, the asset's age then, above 0.
    """

    entry: Floats
    exit: Floats
    exposure: Floats
    asset: NDArray[np.intp]
    age: Floats

    @cached_property
    def counts(self) -> Floats:
        """Each asset's failures."""
        return np.bincount(self.asset, minlength=len(self.entry)).astype(float)

    def of(self, chosen: NDArray[np.bool_]) -> "RecurrentData":
        """The assets that are flagged, with their failures."""
        position, own = np.cumsum(chosen) - 1, chosen[self.asset]
        return RecurrentData(
            self.entry[chosen], self.exit[chosen], self.exposure[chosen], position[self.asset[own]], self.age[own]
        )

    def expected(self, law: Weibull) -> Floats:
        """Each asset's expected failures while it was watched, for a factor of 1."""
        return self.exposure * ((self.exit / law.scale) ** law.shape - (self.entry / law.scale) ** law.shape)


@dataclass(frozen=True)
class PowerLaw:
    """A fitted process. `k` is inf where the assets differ no more than chance would make them."""

    shape: Bounded
    scale: Bounded
    k: Bounded

    @property
    def life(self) -> Weibull:
        """The distribution whose cumulative hazard is the expected failures, for an exposure of 1."""
        return Weibull(self.shape.estimate, self.scale.estimate)

    def factors(self, data: RecurrentData) -> Floats:
        """Each asset's factor given its record: (k + its failures) / (k + its expected failures)."""
        k = self.k.estimate
        return (k + data.counts) / (k + data.expected(self.life)) if k < math.inf else np.ones(len(data.entry))


def fit_power_law(data: RecurrentData) -> PowerLaw:
    """Shape and scale by maximum likelihood without factors, and then k with those two held.

    The bounds on shape and scale are Wald bounds on their logarithms, widened for the factors. Those on k are
    likelihood-ratio bounds. A shape at either end of SHAPES has none. Raises FitError if nothing failed.
    """
    count, oldest = _failure_count(data), float(data.exit.max())
    # Ages are fractions of the oldest, so that no power overflows. Assets that were watched alike are one term.
    ages, position = np.unique(np.concatenate([data.exit, data.entry]) / oldest, return_inverse=True)
    weights = np.bincount(position, np.concatenate([data.exposure, -data.exposure]))
    mean_log_age = float(np.log(data.age / oldest).mean())

    def score(shape: float) -> float:
        """The derivative of the profile log-likelihood, for each failure. It falls as the shape rises."""
        terms = weights * ages**shape
        return 1 / shape + mean_log_age - float(special.xlogy(terms * (ages > 0), ages).sum() / terms.sum())

    low, high = SHAPES
    shape = low if score(low) <= 0 else high if score(high) >= 0 else _root(score, low, high)
    scale = oldest * float(weights @ ages**shape / count) ** (1 / shape)
    k = _factor_shape(data.counts, data.expected(Weibull(shape, scale)))
    errors = (math.nan, math.nan) if shape in SHAPES else _errors_of_logs(data, shape, scale, k.estimate)
    return PowerLaw(_on_log_scale(shape, errors[0]), _on_log_scale(scale, errors[1]), k)


def fit_constant_rate(data: RecurrentData) -> PowerLaw:
    """A shape of 1 and no factors, with exact Poisson bounds on the scale. Raises FitError if nothing failed."""
    count, watched = _failure_count(data), float(data.exposure @ (data.exit - data.entry))
    most, fewest = special.gammaincinv([count + 1, count], [0.975, 0.025]).tolist()
    scale = Bounded(watched / count, watched / most, watched / fewest)
    return PowerLaw(Bounded(1.0, math.nan, math.nan), scale, Bounded(math.inf, math.nan, math.nan))


def borrow(data: RecurrentData, lender: PowerLaw, prior_failures: float = 1.0) -> PowerLaw:
    """The lender's shape and k, at a level between the lender's and that of these assets' own few failures.

    The level is (prior + failures) / (prior + failures expected by the lender's law): the posterior mean under a
    gamma prior that is worth `prior_failures`. The scale has no bounds.
    """
    level = (prior_failures + len(data.age)) / (prior_failures + float(data.expected(lender.life).sum()))
    scale = lender.scale.estimate / level ** (1 / lender.shape.estimate)
    return PowerLaw(lender.shape, Bounded(scale, math.nan, math.nan), lender.k)


def _failure_count(data: RecurrentData) -> int:
    if not len(data.age):
        raise FitError(say("there is no failure to fit"))
    return len(data.age)


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    return float(optimize.brentq(function, low, high, xtol=1e-12))  # type: ignore[arg-type]


@np.errstate(over="ignore")
def _on_log_scale(estimate: float, error_of_log: float) -> Bounded:
    spread = float(np.exp(Z95 * error_of_log))
    return Bounded(estimate, estimate / spread, estimate * spread)


def _errors_of_logs(data: RecurrentData, shape: float, scale: float, k: float) -> tuple[float, float]:
    """The standard errors of log shape and log scale.

    With expected failures m = exposure × exp(c) × (age / scale)^shape, the parameters are c (which is 0 at the fit)
    and the shape. Their covariance is the sandwich I⁻¹ (I + Σ g gᵀ / k) I⁻¹, where I is the information without
    factors and g is the gradient of one asset's m: the factors add m² / k to the variance of its count.
    """

    def derivative(order: int) -> Floats:
        """Of each asset's expected failures, by the shape."""
        at_exit, at_entry = (
            age**shape * np.log(np.where(age > 0, age, 1)) ** order for age in (data.exit / scale, data.entry / scale)
        )
        return data.exposure * (at_exit - at_entry)

    count, gradients = len(data.age), np.stack([derivative(0), derivative(1)])
    cross = gradients[1].sum()
    inverse = np.linalg.pinv(np.array([[count, cross], [cross, count / shape**2 + derivative(2).sum()]]))
    covariance = inverse + inverse @ (gradients @ gradients.T / k) @ inverse
    error_of_c, error_of_shape = np.sqrt(np.abs(np.diag(covariance))).tolist()
    return error_of_shape / shape, error_of_c / shape


def _factor_shape(counts: Floats, expected: Floats) -> Bounded:
    """k, by the negative binomial likelihood of each asset's failures around its expected failures."""
    # Γ(k + n) / (Γ(k) kⁿ) is the product of 1 + j / k for j < n, which stays exact for a large k.
    assets_with_more = np.cumsum(np.bincount(counts.astype(int))[::-1])[::-1][1:]
    steps = np.arange(len(assets_with_more))

    def gain(log_k: float) -> float:
        """In log-likelihood, over no factors."""
        k = math.exp(log_k)
        return float(assets_with_more @ np.log1p(steps / k) - (k + counts) @ np.log1p(expected / k) + expected.sum())

    low, high = _LOG_K
    grid = np.linspace(low, high, 22)
    nearest = float(grid[np.argmax([gain(each) for each in grid])])
    around = (max(low, nearest - 1), min(high, nearest + 1))
    best = float(optimize.minimize_scalar(lambda x: -gain(x), bounds=around, options={"xatol": 1e-8}).x)  # type: ignore[attr-defined]
    cutoff = gain(best) - Z95**2 / 2

    def bound(end: float, beyond: float) -> float:
        return math.exp(_root(lambda x: gain(x) - cutoff, best, end)) if gain(end) < cutoff else beyond

    has_factors = nearest < high and gain(best) > 0
    return Bounded(math.exp(best) if has_factors else math.inf, bound(low, 0.0), bound(high, math.inf))
