"""The Gompertz distribution, whose failure rate grows exponentially with age."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .distributions import Distribution, log
from .families import Floats


@dataclass(frozen=True)
class Gompertz(Distribution):
    """R(t) = exp(-shape (exp(rate t) - 1)), with `rate` per unit of time."""

    shape: float
    rate: float
    name = "gompertz"

    def _growth(self, time: ArrayLike) -> Floats:
        return self.rate * np.maximum(np.asarray(time, dtype=float), 0)

    @np.errstate(all="ignore")
    def log_pdf(self, time: ArrayLike) -> Floats:
        value = log(self.shape) + log(self.rate) + self._growth(time) + self.log_reliability(time)
        return np.where((np.asarray(time) < 0) | np.isinf(time), -np.inf, value)[()]

    @np.errstate(divide="ignore")
    def log_cdf(self, time: ArrayLike) -> Floats:
        return np.log(self.cdf(time))

    @np.errstate(over="ignore")
    def log_reliability(self, time: ArrayLike) -> Floats:
        return -self.shape * np.expm1(self._growth(time))

    @np.errstate(divide="ignore")
    def quantile(self, probability: ArrayLike) -> Floats:
        return np.log1p(-np.log1p(-np.asarray(probability, dtype=float)) / self.shape) / self.rate

    @np.errstate(all="ignore")
    def limited_mean(self, time: ArrayLike) -> Floats:
        """(g(shape) - R(t) g(shape + H(t))) / rate, where g(x) = exp(x) E1(x). For a small H that loses its digits."""
        hazard, growth = -self.log_reliability(time), self._growth(time)
        later = np.where(hazard < 700, np.exp(-hazard) * _scaled_exp1(self.shape + hazard), 0.0)
        early = (growth - (hazard - self.shape * growth)) / self.rate  # t less the integral of H, as F is H there
        return (np.minimum(time, 0) + np.where(hazard < 1e-5, early, (_scaled_exp1(self.shape) - later) / self.rate))[
            ()
        ]


def _scaled_exp1(x: ArrayLike) -> Floats:
    """exp(x) E1(x), by its asymptotic series where exp(x) would overflow."""
    x = np.asarray(x, dtype=float)
    series = sum(special.factorial(k) * (-1 / x) ** k for k in range(8)) / x
    return np.where(x < 600, np.exp(x) * special.exp1(x), series)
