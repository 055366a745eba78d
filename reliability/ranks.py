"""Plotting positions by Johnson's adjusted ranks, and the straight line through them."""

import math

import numpy as np
from scipy import optimize

from .distributions import Exponential, LocationScale
from .estimate import Estimate
from .families import Floats
from .life_data import LifeData
from .likelihood import FitError, log_likelihood
from .messages import say
from .thresholds import Placed, gap_unit


def ranked(data: LifeData) -> tuple[Floats, Floats, Floats]:
    """Each failure's time, the units at risk just before it, and (adjusted rank - 0.3) / (N + 0.4)."""
    times = np.repeat(data.failures.times, data.failures.counts.astype(int))
    withdrawn = np.append(0, data.survivors.counts.cumsum())[np.searchsorted(data.survivors.times, times)]
    at_risk = data.size - np.arange(len(times), dtype=float) - withdrawn.astype(float)
    rank = (data.size + 1) * -np.expm1(np.cumsum(-np.log1p(1 / at_risk)))
    return times, at_risk, (rank - 0.3) / (data.size + 0.4)


def fit_by_ranks(data: LifeData, kind: type[LocationScale], has_threshold: bool) -> Estimate:
    """Least squares of time on rank (X on Y). A threshold is the one that makes the plot straightest."""
    if not data.can_be_ranked:
        raise FitError(
            say("rank regression needs failure and survival times, without intervals or entry ages; use mle")
        )
    times, at_risk, positions = ranked(data)
    if len(data.failures.times) < (1 if kind is Exponential else 2) + has_threshold:
        raise FitError(say("rank regression needs a distinct failure time for each parameter"))
    z = kind.family.quantile(positions)
    covariance, notes = None, ()
    if kind is Exponential and has_threshold:
        start, mean = _line(np.exp(z), times)
        values = np.array([math.log(mean), min(start, times[0])])
    elif has_threshold:
        threshold = _straightest(z, times, gap_unit(data))
        centre, spread = _line(z, np.log(times - threshold))
        values = np.array([centre, math.log(spread), threshold])
    else:
        values = _regress(kind, z, np.log(times) if kind.logged else times)
        covariance = _simulated_covariance(kind, z, at_risk, 1.0 if kind is Exponential else math.exp(values[1]))
    if covariance is None:
        notes = (say("rank regression gives no bounds with a threshold; use mle for those"),)
    make = Placed(kind)
    return Estimate(values, covariance, make, log_likelihood(make(values), data), notes)


def _line(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    centred = x - x.mean()
    slope = (y - y.mean(axis=-1, keepdims=True)) @ centred / (centred @ centred)
    return y.mean(axis=-1) - slope * x.mean(), slope


def _regress(kind: type[LocationScale], z: Floats, y: Floats) -> Floats:
    """Centre and ln(spread), for one sample or for each row of samples."""
    if kind is Exponential:  # time against cumulative hazard, through the origin
        return np.array([np.log(np.exp(y) @ np.exp(z) / np.exp(2 * z).sum())])
    centre, spread = _line(z, y)
    return np.array([centre, np.log(spread)])


def _simulated_covariance(kind: type[LocationScale], z: Floats, at_risk: Floats, spread: float) -> Floats:
    """The line's mean squared error, over seeded samples with the same pattern of withdrawals.

    The likelihood's curvature would understate it, since a regression uses the records less well.
    """
    rng = np.random.default_rng(0)
    errors = []
    for _ in range(20):
        shape = (int(np.clip(500_000 // len(z), 5, 100)), len(z))
        hazard = np.cumsum(rng.standard_exponential(shape) / at_risk, axis=1)
        errors.append(_regress(kind, z, kind.family.quantile(-np.expm1(-np.minimum(hazard, 35)))))
    scaled = np.hstack(errors) * np.array([[spread], [1.0]])[: len(errors[0])]
    return scaled @ scaled.T / scaled.shape[1]


def _straightest(z: Floats, times: Floats, unit: float) -> float:
    def crookedness(gap: float) -> float:
        return -float(np.corrcoef(z, np.log1p((times - times[0]) / (unit * math.exp(gap))))[0, 1])

    gaps = np.linspace(math.log(1e-9), math.log(1e3), 41)
    best = int(np.argmin([crookedness(gap) for gap in gaps]))
    if best in (0, len(gaps) - 1):
        raise FitError(say("no finite threshold makes the probability plot straightest"))
    found = optimize.minimize_scalar(crookedness, bounds=(gaps[best - 1], gaps[best + 1]), options={"xatol": 1e-8})
    return float(times[0] - unit * math.exp(found.x))  # type: ignore[attr-defined]
