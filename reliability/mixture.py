"""A mixture of populations, each with a distribution of its own."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .distributions import Distribution, floats, log
from .families import Floats
from .messages import say


@dataclass(frozen=True)
class Mixture(Distribution):
    """Several populations, such as weak and strong parts, each with its share."""

    weights: tuple[float, ...]
    parts: tuple[Distribution, ...]
    name = "mixture"

    def __post_init__(self) -> None:
        if np.ndim(self.weights[0] if self.weights else 0):  # a stack
            return
        total = math.fsum(self.weights)
        if len(self.weights) != len(self.parts) or not abs(total - 1) <= 2e-6 or min(self.weights) < 0:
            raise ValueError(
                say("the weights of a mixture add up to {total:.8g}, expected shares that add up to 1", total=total)
            )
        shares = [(weight / total, part) for weight, part in zip(self.weights, self.parts, strict=True) if weight]
        object.__setattr__(self, "weights", tuple(weight for weight, _ in shares))
        object.__setattr__(self, "parts", tuple(part for _, part in shares))

    def _sum(self, method: str, values: ArrayLike) -> Any:
        return sum(w * getattr(part, method)(values) for w, part in zip(self.weights, self.parts, strict=True))

    def _log_sum(self, method: str, time: ArrayLike) -> Floats:
        terms = [log(w) + getattr(part, method)(time) for w, part in zip(self.weights, self.parts, strict=True)]
        return np.logaddexp.reduce(terms)

    def log_pdf(self, time: ArrayLike) -> Floats:
        return self._log_sum("log_pdf", time)

    def log_cdf(self, time: ArrayLike) -> Floats:
        return self._log_sum("log_cdf", time)

    def log_reliability(self, time: ArrayLike) -> Floats:
        return self._log_sum("log_reliability", time)

    def pdf(self, time: ArrayLike) -> Floats:
        return self._sum("pdf", time)

    def cdf(self, time: ArrayLike) -> Floats:
        return self._sum("cdf", time)

    def reliability(self, time: ArrayLike) -> Floats:
        return self._sum("reliability", time)

    def limited_mean(self, time: ArrayLike) -> Floats:
        return self._sum("limited_mean", time)

    @np.errstate(all="ignore")
    def quantile(self, probability: ArrayLike) -> Floats:
        """By bisection between the parts' own quantiles, in ratios where they are positive."""
        ends = np.array([part.quantile(probability) for part in self.parts])
        low, high = ends.min(axis=0), ends.max(axis=0)
        for _ in range(60):
            middle = np.where(low > 0, np.sqrt(low) * np.sqrt(high), (low + high) / 2)
            short = self.cdf(middle) < floats(probability)
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return np.where(floats(probability) == 0, ends.min(axis=0), high)[()]

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        which = rng.choice(len(self.parts), count, p=self.weights)
        return np.array([part.sample(count, rng) for part in self.parts])[which, np.arange(count)]

    @property
    def parameters(self) -> dict[str, float]:
        return {
            f"{name}_{number}": value
            for number, (weight, part) in enumerate(zip(self.weights, self.parts, strict=True), 1)
            for name, value in {"weight": weight, **part.parameters}.items()
        }

    def __str__(self) -> str:
        return " + ".join(f"{weight:.6g}*{part}" for weight, part in zip(self.weights, self.parts, strict=True))


def parts_of(life: Distribution) -> tuple[Distribution, ...]:
    """The populations of a mixture, or else the one distribution."""
    return life.parts if isinstance(life, Mixture) else (life,)
