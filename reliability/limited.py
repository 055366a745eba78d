"""A limited failure population: only a weak fraction of the units can fail."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .distributions import Distribution, Weibull, log
from .families import Floats
from .messages import say


@dataclass(frozen=True)
class LimitedWeibull(Distribution):
    """F(t) = fraction × (1 - exp(-(t / scale)^shape)). The other units never fail, so the mean life is infinite."""

    shape: float
    scale: float
    fraction: float
    name = "weibull_lfp"

    def __post_init__(self) -> None:
        super().__post_init__()
        if np.ndim(self.fraction) == 0 and self.fraction >= 1:
            raise ValueError(
                say(
                    "fraction of {name} is {value:g}, expected below 1; or use weibull",
                    name=self.name,
                    value=self.fraction,
                )
            )

    @property
    def weak(self) -> Weibull:
        """The life of the units that can fail."""
        return Weibull(self.shape, self.scale)

    def log_pdf(self, time: ArrayLike) -> Floats:
        return log(self.fraction) + self.weak.log_pdf(time)

    def log_cdf(self, time: ArrayLike) -> Floats:
        return log(self.fraction) + self.weak.log_cdf(time)

    def log_reliability(self, time: ArrayLike) -> Floats:
        return np.log1p(-self.fraction * self.weak.cdf(time))

    def quantile(self, probability: ArrayLike) -> Floats:
        return self.weak.quantile(np.minimum(np.asarray(probability, dtype=float) / self.fraction, 1))

    def limited_mean(self, time: ArrayLike) -> Floats:
        return self.fraction * self.weak.limited_mean(time) + (1 - self.fraction) * np.asarray(time, dtype=float)
