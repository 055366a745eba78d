"""The three standard shapes behind eleven distributions: smallest extreme value, normal and logistic.

`density` and `survival` give the logarithm with its first two derivatives in z, for Newton's method.
"""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray
from scipy import special

Floats = NDArray[np.float64]
Derivatives = tuple[Floats, Floats, Floats]


class Family(ABC):
    mean: float
    sd: float

    @abstractmethod
    def density(self, z: Floats) -> Derivatives: ...

    @abstractmethod
    def survival(self, z: Floats) -> Derivatives: ...

    @abstractmethod
    def log_survival(self, z: Floats) -> Floats: ...

    @abstractmethod
    def quantile(self, probability: Floats) -> Floats: ...

    @abstractmethod
    def limited_mean(self, z: Floats) -> Floats:
        """E[min(Z, z)]."""

    def log_cdf(self, z: Floats) -> Floats:
        return self.log_survival(-z)  # by symmetry


class _SmallestExtremeValue(Family):
    mean, sd = -np.euler_gamma, np.pi / 6**0.5

    def density(self, z: Floats) -> Derivatives:
        minus = self.log_survival(z)
        return z + minus, 1 + minus, minus

    def survival(self, z: Floats) -> Derivatives:
        minus = self.log_survival(z)
        return minus, minus, minus

    def log_survival(self, z: Floats) -> Floats:
        return -np.exp(np.minimum(z, 600))

    def log_cdf(self, z: Floats) -> Floats:
        return np.where(z < -40, z, np.log(-np.expm1(self.log_survival(np.maximum(z, -40)))))

    def quantile(self, probability: Floats) -> Floats:
        return np.log(-np.log1p(-probability))

    def limited_mean(self, z: Floats) -> Floats:
        return np.where(z < -40, z, self.mean - special.exp1(np.exp(np.clip(z, -40, 40))))


class _Normal(Family):
    mean, sd = 0.0, 1.0

    def density(self, z: Floats) -> Derivatives:
        return -0.5 * (z * z + np.log(2 * np.pi)), -z, np.full_like(z, -1.0)

    def survival(self, z: Floats) -> Derivatives:
        value = self.log_survival(z)
        hazard = np.exp(self.density(z)[0] - value)
        return value, -hazard, hazard * (z - hazard)

    def log_survival(self, z: Floats) -> Floats:
        return special.log_ndtr(-z)

    def quantile(self, probability: Floats) -> Floats:
        return special.ndtri(probability)

    def limited_mean(self, z: Floats) -> Floats:
        z = np.minimum(z, 40)
        return z * special.ndtr(-z) - np.exp(self.density(z)[0])


class _Logistic(Family):
    mean, sd = 0.0, np.pi / 3**0.5

    def density(self, z: Floats) -> Derivatives:
        value, slope, curvature = self.survival(z)
        return z + 2 * value, 1 + 2 * slope, 2 * curvature

    def survival(self, z: Floats) -> Derivatives:
        value = self.log_survival(z)
        failed = -np.expm1(value)
        return value, -failed, failed * (failed - 1)

    def log_survival(self, z: Floats) -> Floats:
        return -np.maximum(z, 0) - np.log1p(np.exp(-np.abs(z)))

    def quantile(self, probability: Floats) -> Floats:
        return special.logit(probability)

    def limited_mean(self, z: Floats) -> Floats:
        return self.log_survival(-z)


SEV, NORMAL, LOGISTIC = _SmallestExtremeValue(), _Normal(), _Logistic()


def log_between(log_cdf: tuple[Floats, Floats], log_survival: tuple[Floats, Floats]) -> Floats:
    """log(F(upper) - F(lower)) from the values at (lower, upper), in whichever tail keeps the digits."""
    early = log_cdf[0] < np.log(0.5)
    larger, smaller = np.where(early, log_cdf[1], log_survival[0]), np.where(early, log_cdf[0], log_survival[1])
    return larger + np.log(-np.expm1(smaller - larger))
