"""The renewal function H(t): the expected number of failures by t, when each failed part is replaced by a new one."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from .distributions import Distribution
from .families import Floats
from .messages import say

_BAND = 8.0  # one grid serves the times from its end down to an eighth of it


def renewal_function(distribution: Distribution, time: ArrayLike) -> Floats:
    """H(t), from H = F + H * dF. A life below zero counts as a failure at once."""
    return Renewal(distribution)(time)


@dataclass
class Renewal:
    """H for one distribution, which keeps its grids between calls."""

    life: Distribution
    steps: int = 4096
    _bands: dict[float, Callable[[Floats], Floats]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._at_zero = float(self.life.cdf(0.0))
        self._unit = float(self.life.quantile((float(self.life.cdf(np.inf)) + self._at_zero) / 2))

    def __call__(self, time: ArrayLike) -> Floats:
        times = np.asarray(time, dtype=float)
        if not (np.isfinite(times) & (times >= 0)).all():
            raise ValueError(say("the renewal function needs finite times of 0 or more"))
        ends = self._unit * _BAND ** np.ceil(np.log(np.maximum(times / self._unit, 1e-100)) / np.log(_BAND))
        later = np.zeros(times.shape)
        for end in np.unique(ends).tolist():
            if end not in self._bands:
                self._bands[end] = self._later_failures(end)
            later[ends == end] = self._bands[end](times[ends == end] / end)
        return (self.life.cdf(times) + np.maximum(later, 0))[()]

    def _later_failures(self, end: float) -> Callable[[Floats], Floats]:
        """H - F, which is smoother than H, over fractions of [0, end].

        H is taken as linear in each step and integrated against dF exactly, through R's mean in the step.
        That leaves a convolution equation, which a damped Fourier transform solves.
        """
        times = np.linspace(0, end, self.steps + 1)
        failed, working = self.life.cdf(times), self.life.reliability(times)
        exact = np.diff(self.life.limited_mean(times)) / times[1]
        simpson = (working[:-1] + 4 * self.life.reliability(times[1:] - times[1] / 2) + working[1:]) / 6
        # The exact means lose their digits where R hardly moves, and there Simpson's rule has them.
        kernel = np.diff(np.where(np.diff(failed) < 1e-7, simpson, exact), prepend=0)
        start = self._at_zero / (1 - self._at_zero)
        damping = 1e-3 ** np.linspace(0, 1, self.steps + 1)
        size = 4 * self.steps
        source = (failed * (1 + start) - start) * damping
        spectrum = np.fft.rfft(source, size) / np.fft.rfft(kernel * damping[:-1], size)
        renewals = start + np.fft.irfft(spectrum, size)[: self.steps + 1] / damping
        return CubicSpline(times / end, renewals - failed)
