"""The likelihood of inspection records under the delay-time model, with inspectors who make mistakes.

A part passed inspections at t_1..t_n, with t_0 = 0, and its record ends at age e = t_(n+1). X is the age at which a
defect arises and H its delay. With α, β and q the chances of a false positive, a false negative and an induced defect:

    spared_i  = Π_(j<=i) (1 - α)(1 - q_j)                 the first i inspections leave a good part alone
    induced_i = spared_(i-1) (1 - α) q_i R_X(t_i)         the i-th passes it, and gives it a defect
    dG(x)     = β^(n-i) (spared_i f_X(x) dx + induced_i at t_i)     for t_i <= x < t_(i+1), i = 0..n

G counts the defects that no inspection has found. At age e the part has this record and is

    good      = spared_n R_X(e)
    defective = ∫ R_H(e - x) dG(x)

The likelihood of the part is then, by its last result:

    good                 (1 - α) good + β defective
    defect               α good + (1 - β) defective
    removed              good + defective
    failure, hybrid      ∫ f_H(e - x) dG(x), a density
    failure, standby     ∫ (R_H(t_n - x) - R_H(e - x)) dG(x), where R_H is 1 for x >= t_n

Without a delay, R_H is 0 and a hybrid failure has the density spared_n f_X(e), or at e = t_n the chance induced_n.
When inspections were made, and when a watch ended, are taken to say nothing more about the part.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...reliability import Distribution, Mixture
from .arrays import Floats
from .errors import Errors
from .histories import DEFECT, FAILURE, GOOD, Histories, Indices
from .panels import density_cuts, gauss

IMPOSSIBLE = 1e-300  # the likelihood that stands for 0
_NODES, _WEIGHTS = gauss(5)
_NEGLIGIBLE = 1e-9  # a term's share of its integral


@dataclass(frozen=True)
class Process:
    """All that decides the chance of a record."""

    defect: Distribution
    delay: Distribution | None
    errors: Errors
    is_standby: bool


class UnfoundDefects:
    """The integrals over G for many parts, as sums of terms: mass(defect) × kernel(delay) × β^misses.

    The nodes suit the process given, and serve others near it with the same false positives and induction.

    Args:
        events: For each integral, the event of `histories` before which the part's inspections were passed.
        ages: The age e of each, no later than that event's.
        failing: Whether each is the integral for a failure, rather than for `defective`.
    """

    def __init__(
        self, histories: Histories, process: Process, events: Indices, ages: Floats, failing: NDArray[np.bool_]
    ) -> None:
        spared, induced = _untouched(histories, process.errors)
        self.spared, self.induced = spared[events], induced[events]
        self._is_standby, self._ages, self._failing = process.is_standby, ages, failing
        self._starts = histories.start[events]

        # Column k is about the interval k inspections back.
        misses = np.arange(_depth(process.errors.false_negative, int(histories.position[events].max()) + 1))
        exists = misses <= histories.position[events, None]
        intervals = np.where(exists, events[:, None] - misses, 0)
        starts = np.where(exists, histories.start[intervals], 0.0)

        owner, left, right, missed = self._panels(process, starts)
        width = (right - left)[:, None]
        arising = (left[:, None] + width * _NODES).ravel()
        weights = (spared[events[owner] - missed, None] * width * _WEIGHTS).ravel()
        lags = ((ages[owner] - right)[:, None] + width * (1 - _NODES)).ravel()

        # Defects that begin with an interval: induced ones, and at age 0 those of a life that reaches below zero.
        chances = np.where(histories.position[intervals] > 0, induced[intervals], process.defect.cdf(0.0))
        row, column = np.nonzero(exists & (chances > 0))
        self._owner = np.append(np.repeat(owner, len(_NODES)), row)
        self._misses = np.append(np.repeat(missed, len(_NODES)), column)
        self._arising = np.append(arising, starts[row, column])
        self._weights = np.append(weights, chances[row, column])
        self._lags = np.append(lags, ages[row] - starts[row, column])
        self._is_induced = np.append(np.zeros(len(arising), bool), histories.position[intervals[row, column]] > 0)
        self._nodes = len(arising)
        self._forget()

    def _forget(self) -> None:
        """Finite differences change one distribution at a time, so the other's values are kept."""
        self._masses: dict[Distribution, Floats] = {}
        self._kernels: dict[Distribution | None, Floats] = {}
        self._powers: dict[float, Floats] = {}
        self._integrals: dict[Process, Floats] = {}

    def _panels(self, process: Process, starts: Floats) -> tuple[Indices, Floats, Floats, Indices]:
        """Cut the time before each age at the inspections, and where either distribution needs it.

        Gives each panel's integral, its two sides, and the inspections that missed a defect from it.
        """
        ends, defects = self._ages[:, None], density_cuts(process.defect)
        delays = density_cuts(process.delay) if process.delay else np.zeros(1)
        columns = [starts, ends - delays, np.broadcast_to(defects, (len(ends), len(defects)))]
        if self._is_standby and self._failing.any():
            columns.append(np.where(self._failing[:, None], starts[:, :1] - delays, 0.0))
        cuts = np.clip(np.concatenate(columns, axis=1), starts[:, -1:], ends)
        order = np.argsort(cuts, axis=1)
        cuts = np.take_along_axis(cuts, order, axis=1)
        later_starts = starts.shape[1] - np.cumsum(order < starts.shape[1], axis=1)
        row, column = np.nonzero(cuts[:, 1:] > cuts[:, :-1])
        return row, cuts[row, column], cuts[row, column + 1], later_starts[row, column]

    def _mass(self, defect: Distribution) -> Floats:
        nodes, points = self._arising[: self._nodes], self._arising[self._nodes :]
        still_good = np.where(self._is_induced[self._nodes :], defect.reliability(points), 1.0)
        return self._weights * np.append(defect.pdf(nodes), still_good)

    def _kernel(self, delay: Distribution | None) -> Floats:
        failing = np.flatnonzero(self._failing[self._owner])
        kernel = delay.reliability(self._lags) if delay else np.zeros_like(self._lags)
        if self._is_standby:
            lasted = self._starts[self._owner[failing]] - self._arising[failing]
            passed = np.where(self._misses[failing] == 0, 1.0, delay.reliability(lasted) if delay else 0.0)
            kernel[failing] = passed - kernel[failing]
        elif delay:
            kernel[failing] = delay.pdf(self._lags[failing])
        return kernel

    def _terms(self, process: Process) -> Floats:
        defect, delay, beta = process.defect, process.delay, process.errors.false_negative
        if defect not in self._masses:
            self._masses[defect] = self._mass(defect)
        if delay not in self._kernels:
            self._kernels[delay] = self._kernel(delay)
        if beta not in self._powers:
            self._powers[beta] = (beta ** np.arange(self._misses.max(initial=0) + 1.0))[self._misses]
        return self._masses[defect] * self._kernels[delay] * self._powers[beta]

    def integrals(self, process: Process) -> Floats:
        """A value for each of the events. It is linear in a mixture, whose parts are kept one by one."""
        if isinstance(defect := process.defect, Mixture):
            return np.dot(defect.weights, [self.integrals(replace(process, defect=part)) for part in defect.parts])
        if process not in self._integrals:
            self._integrals[process] = np.bincount(self._owner, self._terms(process), len(self._ages)).astype(float)
        return self._integrals[process]

    def drop_negligible(self, process: Process) -> None:
        """Keep only the terms that count near this process."""
        terms = self._terms(process)
        kept = np.flatnonzero(terms > _NEGLIGIBLE * np.bincount(self._owner, terms, len(self._ages))[self._owner])
        for name in ("_owner", "_misses", "_arising", "_weights", "_lags", "_is_induced"):
            setattr(self, name, getattr(self, name)[kept])
        self._nodes = int(np.searchsorted(kept, self._nodes))
        self._forget()


def _depth(false_negative: float, most: int) -> int:
    """How many intervals back a defect can have begun and still be missed often enough to count."""
    if false_negative in (0, 1):
        return most if false_negative else 1
    return min(most, 1 + math.ceil(math.log(_NEGLIGIBLE) / math.log(false_negative)))


def _untouched(histories: Histories, errors: Errors) -> tuple[Floats, Floats]:
    """For each event after i inspections: spared_i, and induced_i without its factor R_X."""
    induction = errors.induction(histories.age - histories.start)
    spared, induced = np.ones_like(induction), np.zeros_like(induction)
    by_position = np.argsort(histories.position, kind="stable")
    for events in np.split(by_position, np.cumsum(np.bincount(histories.position)))[1:-1]:
        passed = spared[events - 1] * (1 - errors.false_positive)
        spared[events], induced[events] = passed * (1 - induction[events - 1]), passed * induction[events - 1]
    return spared, induced


class Likelihood:
    """The likelihood of each distinct history, at and near a process."""

    @np.errstate(all="ignore")
    def __init__(self, histories: Histories, near: Process) -> None:
        last = histories.last
        self._ages, self._results = histories.age[last], histories.result[last]
        self._unfound = UnfoundDefects(histories, near, last, self._ages, self._results == FAILURE)
        self._unfound.drop_negligible(near)
        self._is_induced_failure = (self._ages == histories.start[last]) & (self._unfound.induced > 0)

    @np.errstate(all="ignore")
    def logarithms(self, process: Process) -> Floats:
        """The log-likelihood of one part with each history. A hybrid failure's density is per unit of age."""
        alpha, beta, unfound = process.errors.false_positive, process.errors.false_negative, self._unfound
        reliability, integral = process.defect.reliability(self._ages), unfound.integrals(process)
        good, failure = unfound.spared * reliability, integral
        at_once = float(process.delay.cdf(0.0)) if process.delay else 1.0  # the share of defects with no delay
        if at_once and not process.is_standby:
            arising = unfound.spared * process.defect.pdf(self._ages)
            failure = integral + at_once * np.where(self._is_induced_failure, unfound.induced * reliability, arising)
        likelihoods = np.select(
            [self._results == GOOD, self._results == DEFECT, self._results == FAILURE],
            [(1 - alpha) * good + beta * integral, alpha * good + (1 - beta) * integral, failure],
            good + integral,
        )
        return np.log(np.fmax(likelihoods, IMPOSSIBLE))
