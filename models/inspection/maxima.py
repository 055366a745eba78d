"""The maxima of the likelihood of inspection records for given families, and whether the records settle them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...reliability.damped_newton import LogLikelihoods, Maximum, maximise
from .arrays import Floats
from .fitted import estimates
from .histories import Histories
from .likelihood import Likelihood
from .unknowns import FALSE_NEGATIVE, LEAST_FALSE_NEGATIVE, MIXTURE, Unknowns

_FIRST_LOOK = 150  # histories for each way to end, on which the starts are tried
_WIDEST_ERROR = 0.8  # of a logarithm: bounds that are over 23 times apart say next to nothing
_WIDEST_CHANCES = 0.6  # between the bounds of a false negative
_AS_GOOD = 1.92  # a log-likelihood this near the maximum is within 95% bounds
_PROBE = 4  # standard errors from the estimate at which to test the bounds
_SURE_CHANCE, _SURE_LOGARITHM = 0.02, 0.2  # standard errors so small that they need no such test


@dataclass(frozen=True, eq=False)
class Maxima:
    """The maxima reached from each start, the highest first.

    With `allows_loose`, the records need not settle each parameter of the time to a defect. A mixture that clearly
    leads gives a better policy than one Weibull, even if they say little of one part's shape.
    """

    histories: Histories
    unknowns: Unknowns
    maxima: list[Maximum]
    allows_loose: bool = False

    @property
    def best(self) -> Maximum:
        return self.maxima[0]

    @property
    def values(self) -> Floats:
        """The estimate, with a false negative on its lower limit as 0."""
        values = self.best.values.copy()
        if self.unknowns.fits_false_negative and values[-1] <= LEAST_FALSE_NEGATIVE:
            values[-1] = 0
        return values

    @cached_property
    def _information(self) -> Floats:
        """On a limit the Hessian need not curve down, so there the scores give it."""
        on_limit = (self.values != self.best.values).any()
        curvatures, directions = np.linalg.eigh(self.best.score_products if on_limit else self.best.information)
        return (directions * np.maximum(curvatures, 1e-6)) @ directions.T

    @property
    def _is_excused(self) -> NDArray[np.bool_]:
        return np.array([self.allows_loose and each.key == "defect" for each in self.unknowns.parameters])

    def _is_flat(self, covariance: Floats) -> NDArray[np.bool_]:
        lower, upper = self.unknowns.limits
        return (np.sqrt(np.diag(covariance)) > _WIDEST_ERROR) | (self.values <= lower) | (self.values >= upper)

    @cached_property
    def is_loose(self) -> NDArray[np.bool_]:
        """For each parameter, whether the records leave it open and that is allowed."""
        return self._is_excused & self._is_flat(np.linalg.inv(self._information))

    @property
    def covariance(self) -> Floats:
        """The inverse of the information. A loose parameter's error is held to about the widest that is allowed."""
        return np.linalg.inv(self._information + np.diag(self.is_loose / _WIDEST_ERROR**2)).astype(float)

    @property
    def aicc(self) -> float:
        """With n as the number of parts. Infinite when they are too few for the correction."""
        size = len(self.best.values)
        spare = float(self.histories.count[self.histories.last].sum()) - size - 1
        return 2 * size - 2 * self.best.log_likelihood + (2 * size * (size + 1) / spare if spare > 0 else math.inf)

    @cached_property
    def undetermined(self) -> list[str]:
        """The keys of the case with a parameter that the records leave open."""
        _, upper = self.unknowns.limits
        values, errors = self.values, np.sqrt(np.diag(self.covariance))
        is_open = self._is_flat(self.covariance) & ~self._is_excused
        found = estimates(self.unknowns, values, self.covariance)
        if self.unknowns.fits_false_negative:
            is_open[-1] = found[-1].upper - found[-1].lower > _WIDEST_CHANCES or found[-1].upper >= upper[-1]
        if self.unknowns.defect != MIXTURE:  # whose lesser maxima put a small part on a few chance events
            for other in self.maxima[1:]:
                if other.log_likelihood > self.best.log_likelihood - _AS_GOOD:
                    is_open |= np.abs(other.values - values) > 4 * errors
        if not is_open.any():
            for index in np.flatnonzero(~self._is_excused).tolist():
                is_open[index] = self._levels_off(index, errors[index])
        is_open |= not (self.best.converged or is_open.any())
        return list(dict.fromkeys(each.key for each, flat in zip(found, is_open, strict=True) if flat))

    def _levels_off(self, index: int, error: float) -> bool:
        """Whether a parameter's profile likelihood falls, on either side, by under a third of what its bounds imply.

        A peak at the end of a plateau has a small standard error, though the records say little.
        """
        if error < (_SURE_CHANCE if self.unknowns.parameters[index].key == FALSE_NEGATIVE else _SURE_LOGARITHM):
            return False
        estimate, limits = self.best.values[index], self.unknowns.parameters[index].limits
        for probe in np.clip(estimate + _PROBE * error * np.array([-1, 1]), *limits):
            implied = ((probe - estimate) / error) ** 2 / 2
            if implied > _AS_GOOD:
                profile = climb(self.histories, self.unknowns, self.best.values, held=(index, probe))
                if self.best.log_likelihood - profile.log_likelihood < implied / 3:
                    return True
        return False


def climb(histories: Histories, unknowns: Unknowns, start: Floats, held: tuple[int, float] | None = None) -> Maximum:
    """To the nearest maximum, perhaps with the parameter at one index held at a value."""

    def near(centre: Floats) -> LogLikelihoods:
        likelihood = Likelihood(histories, unknowns.process(centre))
        return lambda values: likelihood.logarithms(unknowns.process(values))

    lower, upper = unknowns.limits
    if held:
        lower[held[0]] = upper[held[0]] = held[1]
    counts = histories.count[histories.last]
    reached = maximise(near, counts, start, lower, upper)
    ordered = unknowns.weak_part_first(reached.values)
    return reached if held or ordered is reached.values else maximise(near, counts, ordered, lower, upper)


def search(histories: Histories, unknowns: Unknowns, guesses: Sequence[Floats] = ()) -> Maxima:
    """From each guess on a sample of the histories, and from each distinct result on all of them.

    Without guesses, it takes the families' own starts.
    """
    sample = histories.thinned(_FIRST_LOOK)
    starts: list[Floats] = []
    for start in guesses or unknowns.starts():
        reached = climb(sample, unknowns, start).values
        if all(np.abs(reached - other).max() > 0.05 for other in starts):
            starts.append(reached)
    maxima = [climb(histories, unknowns, start) for start in starts]
    return Maxima(histories, unknowns, sorted(maxima, key=lambda maximum: -maximum.log_likelihood))
