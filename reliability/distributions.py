"""Life distributions. Each is a few small methods on arrays; the rest follows from those.

Parameters may be columns of numbers too. Such a stack stands for many distributions at once, as confidence bounds need.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .families import LOGISTIC, NORMAL, SEV, Family, Floats
from .messages import say


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=float)


def exp(value: Any) -> Any:
    """Of one parameter, which stays a float, or of a stack's."""
    return math.exp(value) if isinstance(value, float) else np.exp(value)


def log(value: Any) -> Any:
    return np.log(value) if isinstance(value, np.ndarray) else math.log(value)


def _one_or_stack(value: Any) -> Any:
    return value if isinstance(value, np.ndarray) and value.ndim else float(value)


class Distribution(ABC):
    """The distribution of a life. Its methods take a number or an array, and `str` gives its notation."""

    name: ClassVar[str]

    @abstractmethod
    def log_pdf(self, time: ArrayLike) -> Floats: ...

    @abstractmethod
    def log_cdf(self, time: ArrayLike) -> Floats: ...

    @abstractmethod
    def log_reliability(self, time: ArrayLike) -> Floats: ...

    @abstractmethod
    def quantile(self, probability: ArrayLike) -> Floats:
        """The time by which this fraction has failed."""

    @abstractmethod
    def limited_mean(self, time: ArrayLike) -> Floats:
        """E[min(life, time)]."""

    def pdf(self, time: ArrayLike) -> Floats:
        """f(t)."""
        return np.exp(self.log_pdf(time))

    def cdf(self, time: ArrayLike) -> Floats:
        """F(t), the probability of failure by t."""
        return 0.0 - np.expm1(self.log_reliability(time))

    def reliability(self, time: ArrayLike) -> Floats:
        """R(t) = 1 - F(t)."""
        return np.exp(self.log_reliability(time))

    @np.errstate(all="ignore")
    def hazard(self, time: ArrayLike) -> Floats:
        """h(t) = f(t) / R(t)."""
        return np.exp(self.log_pdf(time) - self.log_reliability(time))

    def uptime(self, age: ArrayLike) -> Floats:
        """The integral of R from 0 to an age. A life below zero counts as a failure at once."""
        return self.limited_mean(age) - self.limited_mean(0.0)

    @property
    def mttf(self) -> float:
        """The mean life."""
        return _one_or_stack(self.limited_mean(np.inf))

    @np.errstate(all="ignore")
    def remaining_life(self, age: ArrayLike) -> Floats:
        """The mean life that is left to a unit that has reached an age. NaN where fewer than 1e-9 reach it."""
        reached = self.reliability(age)
        return np.where(reached > 1e-9, (self.limited_mean(np.inf) - self.limited_mean(age)) / reached, np.nan)[()]

    def remaining_quantile(self, age: ArrayLike, probability: ArrayLike) -> Floats:
        """The further time by which a fraction of the units that have reached an age have failed. NaN likewise."""
        reached = self.reliability(age)
        later = self.quantile(self.cdf(age) + reached * floats(probability)) - floats(age)
        return np.where(reached > 1e-9, later, np.nan)[()]

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Random lives."""
        return self.quantile(rng.random(count))

    @property
    def parameters(self) -> dict[str, float]:
        values = {field.name: _one_or_stack(getattr(self, field.name)) for field in fields(self)}  # type: ignore[arg-type]
        return {
            name: value
            for name, value in values.items()
            if name != "threshold" or not isinstance(value, float) or value
        }

    def is_signed(self, parameter: str) -> bool:
        return parameter in ("mu", "location", "threshold") or (parameter, self.name) == ("mean", "normal")

    def __post_init__(self) -> None:
        for name, value in self.parameters.items():
            signed = self.is_signed(name)
            if isinstance(value, float) and not (math.isfinite(value) and (signed or value > 0)):
                expected = say("a finite number") if signed else say("a finite number above 0")
                raise ValueError(
                    say(
                        "{parameter} of {name} is {value:g}, expected {expected}",
                        parameter=name,
                        name=self.name,
                        value=value,
                        expected=expected,
                    )
                )

    def notation(self, digits: int) -> str:
        return f"{self.name}({', '.join(f'{name}={value:.{digits}g}' for name, value in self.parameters.items())})"

    @np.errstate(all="ignore")
    def __str__(self) -> str:
        # Six digits, and more where the lives lie far from zero compared with their spread.
        low, high = self.quantile([0.25, 0.75])
        remoteness = abs(low) / (high - low)
        return self.notation(6 + int(np.clip(np.nan_to_num(np.log10(remoteness)), 0, 11)))


class LocationScale(Distribution):
    """Time, or with `logged` the logarithm of time past a threshold, is centre + spread × a standard variable."""

    family: ClassVar[Family]
    logged: ClassVar[bool] = False

    @property
    @abstractmethod
    def placement(self) -> tuple[float, float]:
        """Centre and spread."""

    @classmethod
    def placed(cls, centre: float, spread: float, *threshold: float) -> "LocationScale":
        kind: Any = cls
        return kind(centre, spread, *threshold)

    @property
    def origin(self) -> float:
        return getattr(self, "threshold", 0.0)

    @np.errstate(divide="ignore", over="ignore")
    def standardised(self, time: ArrayLike) -> Floats:
        centre, spread = self.placement
        return ((np.log(np.maximum(floats(time) - self.origin, 0)) if self.logged else floats(time)) - centre) / spread

    @np.errstate(all="ignore")
    def log_pdf(self, time: ArrayLike) -> Floats:
        (centre, spread), z = self.placement, self.standardised(time)
        value = self.family.density(z)[0] - log(spread) - (centre + spread * z if self.logged else 0)
        value = np.where(np.isinf(z), -np.inf, value)
        if self.logged and self.family is not NORMAL:  # with a spread of 1 or more, f is not 0 at the threshold
            at_threshold = (floats(time) == self.origin) & (spread >= 1)
            value = np.where(at_threshold, np.where(spread == 1, -centre, np.inf), value)
        return value[()]

    def log_cdf(self, time: ArrayLike) -> Floats:
        return self.family.log_cdf(self.standardised(time))

    def log_reliability(self, time: ArrayLike) -> Floats:
        return self.family.log_survival(self.standardised(time))

    @np.errstate(divide="ignore", over="ignore")
    def quantile(self, probability: ArrayLike) -> Floats:
        centre, spread = self.placement
        value = centre + spread * self.family.quantile(floats(probability))
        return self.origin + np.exp(value) if self.logged else value

    @np.errstate(all="ignore")
    def limited_mean(self, time: ArrayLike) -> Floats:
        (centre, spread), z = self.placement, self.standardised(time)
        if not self.logged:
            return centre + spread * self.family.limited_mean(z)
        return np.minimum(time, self.origin) + np.exp(centre) * _logged_limited_mean(self.family, spread, z)


def _logged_limited_mean(family: Family, spread: float, z: Floats) -> Floats:
    """E[min(exp(spread Z), exp(spread z))]."""
    if family is SEV:
        survivors = np.exp(spread * z - np.exp(z))
        failed = np.exp(special.gammaln(1 + spread) + np.log(special.gammainc(1 + spread, np.exp(z))))
    elif family is NORMAL:
        survivors = np.exp(spread * z + special.log_ndtr(-z))
        failed = np.exp(spread**2 / 2 + special.log_ndtr(z - spread))
    else:
        survivors = np.exp(spread * z + family.log_survival(z))
        late = special.betaincc(1 - spread, 1 + spread, special.expit(-z))
        early = special.betainc(1 + spread, 1 - spread, special.expit(z))
        failed = special.beta(1 + spread, 1 - spread) * np.where(z > 0, late, early)
        if np.any(spread >= 1):  # the mean is infinite
            power = spread + 1e-7 * (abs(spread - np.round(spread)) < 1e-7)  # hyp2f1 has a removable pole there
            whole = np.where(z == np.inf, np.inf, np.exp(spread * z) * special.hyp2f1(1, power, 1 + power, -np.exp(z)))
            return np.where(spread >= 1, whole, failed + np.where(z == np.inf, 0.0, survivors))
    return failed + np.where(z == np.inf, 0.0, survivors)


@dataclass(frozen=True)
class Weibull(LocationScale):
    """R(t) = exp(-((t - threshold) / scale)^shape)."""

    shape: float
    scale: float
    threshold: float = 0.0
    name, family, logged = "weibull", SEV, True

    @property
    def placement(self) -> tuple[float, float]:
        return log(self.scale), 1 / self.shape

    @classmethod
    def placed(cls, centre: float, spread: float, *threshold: float) -> "Weibull":
        return cls(1 / spread, exp(centre), *threshold)


@dataclass(frozen=True)
class Exponential(LocationScale):
    """R(t) = exp(-(t - threshold) / mean)."""

    mean: float
    threshold: float = 0.0
    name, family, logged = "exponential", SEV, True

    @property
    def placement(self) -> tuple[float, float]:
        return log(self.mean), 1.0

    @classmethod
    def placed(cls, centre: float, spread: float, *threshold: float) -> "Exponential":
        return cls(exp(centre), *threshold)


@dataclass(frozen=True)
class _Logged(LocationScale):
    mu: float
    sigma: float
    threshold: float = 0.0
    logged = True

    @property
    def placement(self) -> tuple[float, float]:
        return self.mu, self.sigma


class Lognormal(_Logged):
    """ln(t - threshold) is normal, with mean mu and standard deviation sigma."""

    name, family = "lognormal", NORMAL


class Loglogistic(_Logged):
    """ln(t - threshold) is logistic, with location mu and scale sigma."""

    name, family = "loglogistic", LOGISTIC


@dataclass(frozen=True)
class Normal(LocationScale):
    """The normal distribution, not truncated at zero."""

    mean: float
    sd: float
    name, family = "normal", NORMAL

    @property
    def placement(self) -> tuple[float, float]:
        return self.mean, self.sd


@dataclass(frozen=True)
class _Plain(LocationScale):
    location: float
    scale: float

    @property
    def placement(self) -> tuple[float, float]:
        return self.location, self.scale


class Logistic(_Plain):
    """R(t) = 1 / (1 + exp((t - location) / scale))."""

    name, family = "logistic", LOGISTIC


class SmallestExtremeValue(_Plain):
    """R(t) = exp(-exp((t - location) / scale))."""

    name, family = "sev", SEV


@dataclass(frozen=True)
class Gamma(Distribution):
    """f(t) is proportional to t^(shape - 1) exp(-t / scale)."""

    shape: float
    scale: float
    name = "gamma"

    def _scaled(self, time: ArrayLike) -> Floats:
        return np.maximum(floats(time), 0) / self.scale

    @np.errstate(all="ignore")
    def log_pdf(self, time: ArrayLike) -> Floats:
        x = self._scaled(time)
        value = special.xlogy(self.shape - 1, x) - x - special.gammaln(self.shape) - log(self.scale)
        return np.where((floats(time) < 0) | np.isinf(x), -np.inf, value)[()]

    @np.errstate(divide="ignore")
    def log_cdf(self, time: ArrayLike) -> Floats:
        return np.log(special.gammainc(self.shape, self._scaled(time)))

    @np.errstate(divide="ignore")
    def log_reliability(self, time: ArrayLike) -> Floats:
        return np.log(special.gammaincc(self.shape, self._scaled(time)))

    def cdf(self, time: ArrayLike) -> Floats:
        return special.gammainc(self.shape, self._scaled(time))

    def quantile(self, probability: ArrayLike) -> Floats:
        return self.scale * special.gammaincinv(self.shape, floats(probability))

    def limited_mean(self, time: ArrayLike) -> Floats:
        survivors = np.where(np.isinf(time), 0.0, time) * self.reliability(time)
        return self.shape * self.scale * special.gammainc(self.shape + 1, self._scaled(time)) + survivors
