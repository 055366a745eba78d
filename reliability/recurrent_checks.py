"""What recurring failures show without a model: their trend, their mean cumulative function, and a ranking's worth."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from .distributions import Weibull
from .families import Floats
from .recurrent import RecurrentData

_FEWEST_FOR_A_TREND = 4  # failures, for the normal approximation
_FEWEST_FOR_A_VARIANCE = 20  # assets that failed
THINNEST = 0.02  # of the most exposure watched at any age. With less, one failure would make a leap in the curve.


class Trend(NamedTuple):
    """`statistic` is standard normal under no trend, and above 0 if failures come faster. The p-value is two-sided."""

    statistic: float
    p_value: float


class MeanCumulative(NamedTuple):
    """Failures for an exposure of 1, added up by age. `fitted` is NaN without a law."""

    age: Floats
    seen: Floats
    fitted: Floats


def laplace_test(data: RecurrentData) -> Trend | None:
    """Whether assets fail more in the later part of their own watch. None if the failures are too few.

    Under no trend each failure is uniform over its asset's watch, whatever that asset's factor. Where failures come
    in bursts, the sums of single assets vary more than that implies, and their own variance is used.
    """
    if len(data.age) < _FEWEST_FOR_A_TREND:
        return None
    lateness = np.bincount(data.asset, data.age - (data.entry + data.exit)[data.asset] / 2)
    variance = float(data.counts @ (data.exit - data.entry) ** 2) / 12
    if np.count_nonzero(data.counts) >= _FEWEST_FOR_A_VARIANCE:
        variance = max(variance, float(lateness @ lateness))
    statistic = float(lateness.sum()) / math.sqrt(variance)
    return Trend(statistic, float(2 * special.ndtr(-abs(statistic))))


def mean_cumulative(data: RecurrentData, law: Weibull | None, points: int = 200) -> MeanCumulative:
    """Nelson's estimate: each failure adds 1 over the exposure that was watched at its age.

    Both it and the law's curve stand still at ages where less than THINNEST of the most exposure was watched.
    Some asset must have been watched.
    """
    edges, position = np.unique(np.concatenate([data.entry, data.exit]), return_inverse=True)
    watched = np.cumsum(np.bincount(position, np.concatenate([data.exposure, -data.exposure])))[:-1]
    counts = watched >= THINNEST * watched.max()
    ages = np.linspace(edges[:-1][counts][0], edges[1:][counts][-1], points)

    def span_of(age: Floats) -> np.ndarray:
        return np.clip(np.searchsorted(edges, age) - 1, 0, len(watched) - 1)

    failures = np.sort(data.age)
    steps = np.divide(1, watched, out=np.zeros(len(watched)), where=counts)[span_of(failures)]
    seen = np.append(0, np.cumsum(steps))[np.searchsorted(failures, ages, side="right")]
    if law is None:
        return MeanCumulative(ages, seen, np.full(points, math.nan))
    at_edges, spans = (edges / law.scale) ** law.shape, span_of(ages)
    before = np.append(0, np.cumsum(np.diff(at_edges) * counts))[spans]
    return MeanCumulative(ages, seen, before + counts[spans] * ((ages / law.scale) ** law.shape - at_edges[spans]))


def share_on_worst(score: Floats, exposure: Floats, failures: Floats, fractions: Sequence[float]) -> Floats:
    """The share of the failures that fell on each fraction of the exposure, taken from the highest score down.

    Assets with one score are taken together, in proportion, so that their order cannot matter.
    """
    _, rank = np.unique(-score.astype(np.float32), return_inverse=True)  # rounding errors break no ties
    taken, caught = (np.append(0, np.cumsum(np.bincount(rank, each))) for each in (exposure, failures))
    return np.interp(fractions, taken / taken[-1], caught / caught[-1])
