"""How well a fitted process agrees with the records: events seen against events expected, by age.

Each expectation is conditional on the part's record so far, so it holds for any pattern of inspections and removals.
With S(e) = good + defective as in likelihood.py, and P the likelihood of the inspections that the part had passed:

    defects found, at an inspection of a working part     (α good + (1 - β) defective) / S(e)
    failures on standby, at an inspection                 1 - S(e) / P
    hybrid failures, since the last inspection            -ln(S(e) / P), the cumulative hazard
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from .arrays import Floats
from .histories import DEFECT, FAILURE, GOOD, Histories, Indices
from .likelihood import IMPOSSIBLE, Process, UnfoundDefects

_BANDS = 10
_AT_ONCE = 20_000
_UNLIKELY, _LARGE = 1e-3, 0.05


@dataclass(frozen=True, eq=False)
class Agreement:
    """Counts in bands of age. `seen` and `expected` have a row for defects found, and one for failures."""

    edges: Floats
    seen: Floats
    expected: Floats
    p_value: float  # of the Poisson deviance, against chi-squared. It is approximate, and errs on the high side.

    @property
    def mismatch(self) -> float:
        """The sum of the differences between seen and expected, as a share of the events seen."""
        return float(np.abs(self.seen - self.expected).sum() / max(self.seen.sum(), 1))

    @property
    def is_poor(self) -> bool:
        """Whether the differences are both beyond chance and large."""
        return self.p_value < _UNLIKELY and self.mismatch > _LARGE

    @property
    def worst(self) -> tuple[int, int]:
        """The row and the band with the greatest deviance."""
        row, band = divmod(int(special.kl_div(self.seen, self.expected).argmax()), self.seen.shape[1])
        return row, band


@np.errstate(all="ignore")
def agreement(histories: Histories, process: Process, parameters: int) -> Agreement:
    """Compare the records with a process, of which so many `parameters` were fitted to them."""
    alpha, beta = process.errors.false_positive, process.errors.false_negative
    age, result, count = histories.age, histories.result, histories.count
    reach = np.quantile(age[histories.last], 0.99, weights=count[histories.last], method="inverted_cdf")
    edges = np.append(np.linspace(0, reach, _BANDS + 1)[:-1], age.max())
    inner = edges[1:-1] * (1 + 1e-9)  # an inspection on an edge belongs to the band below, in any unit of time
    band = np.searchsorted(inner, age)

    def by_band(values: Floats) -> Floats:
        return np.bincount(band, count * values, _BANDS).astype(float)

    good, defective = _states(histories, process, np.arange(len(age)), age)
    working = np.maximum(good + defective, IMPOSSIBLE)
    passed = np.where(histories.position > 0, np.roll((1 - alpha) * good + beta * defective, 1), 1.0)
    passed = np.maximum(passed, IMPOSSIBLE)
    defects = by_band(np.isin(result, (GOOD, DEFECT)) * (alpha * good + (1 - beta) * defective) / working)
    failures = by_band(1 - working / passed if process.is_standby else np.log(passed / working))
    for index, edge in enumerate(() if process.is_standby else inner):  # hazard before an edge goes to the band below
        crossing = np.flatnonzero((histories.start < edge) & (edge < age))
        at_edge = np.maximum(_states(histories, process, crossing, np.full(len(crossing), edge)).sum(0), IMPOSSIBLE)
        hazard = count[crossing] @ np.log(passed[crossing] / at_edge)
        failures[index : index + 2] += hazard, -hazard

    seen = np.array([by_band(1.0 * (result == kind)) for kind in (DEFECT, FAILURE)])
    expected = np.maximum([defects, failures], 0)
    freedom = max(np.count_nonzero(seen + expected > 0.1) - parameters, 1)
    deviance = 2 * special.kl_div(seen, expected).sum()
    return Agreement(edges, seen, expected, float(special.chdtrc(freedom, deviance)))


def _states(histories: Histories, process: Process, events: Indices, ages: Floats) -> Floats:
    """Two rows, `good` and `defective`, at an age before or at each event."""
    states = np.empty((2, len(events)))
    for start in range(0, len(events), _AT_ONCE):
        some = slice(start, start + _AT_ONCE)
        unfound = UnfoundDefects(histories, process, events[some], ages[some], np.zeros(len(ages[some]), bool))
        states[:, some] = unfound.spared * process.defect.reliability(ages[some]), unfound.integrals(process)
    return states
