"""Reliability without a model: Kaplan-Meier, or Turnbull where failures lie in intervals."""

from dataclasses import dataclass

import numpy as np

from .families import Floats
from .life_data import Counted, LifeData
from .ranks import ranked
from .regions import Level


@dataclass(frozen=True, eq=False)
class SurvivalCurve:
    """R just after each time, with Greenwood's bounds on the log-log scale (NaN for Turnbull)."""

    method: str
    times: Floats
    reliability: Floats
    lower: Floats
    upper: Floats
    converged: bool = True


def survival_curve(data: LifeData, *, confidence: float = 0.95, sided: str = "two") -> SurvivalCurve:
    """With entry ages, the curve is conditional on surviving to the earliest of them. The options are as in `fit`."""
    return _turnbull(data) if len(data.intervals.counts) else _kaplan_meier(data, Level(confidence, sided))


def plotting_positions(data: LifeData, curve: SurvivalCurve) -> tuple[Floats, Floats]:
    """Times and failed fractions for a probability plot: median ranks where there are ranks, else the curve's steps."""
    if data.can_be_ranked:
        times, _, positions = ranked(data)
        return times, positions
    failed = 1 - curve.reliability
    if not len(data.intervals.counts):
        failed -= np.diff(failed, prepend=0) / 2
    inside = (failed > 1e-12) & (failed < 1 - 1e-12)
    return curve.times[inside], failed[inside]


def _from(part: Counted, times: Floats) -> Floats:
    """How many of a part lie at or after each time."""
    return part.total - np.append(0, part.counts.cumsum())[np.searchsorted(part.times, times)]


@np.errstate(all="ignore")
def _kaplan_meier(data: LifeData, level: Level) -> SurvivalCurve:
    times, failed = data.failures
    at_risk = np.maximum(
        _from(data.failures, times) + _from(data.survivors, times) - _from(data.entries, times), failed
    )
    log_r = np.cumsum(np.log1p(-failed / at_risk))
    reach = np.exp(level.z * np.sqrt(np.cumsum(failed / (at_risk * (at_risk - failed)))) / -log_r)
    lower = np.where(level.sided == "upper", np.nan, np.exp(log_r * reach))
    upper = np.where(level.sided == "lower", np.nan, np.exp(log_r / reach))
    return SurvivalCurve("Kaplan-Meier", times, np.exp(log_r), lower, upper)


def _turnbull(data: LifeData) -> SurvivalCurve:
    """Expectation-maximisation over the innermost intervals, each record being a run of them."""
    exact, survived = data.failures.times, data.survivors.times
    lower = np.concatenate([np.nextafter(exact, 0), survived, data.intervals.times[:, 0]])
    upper = np.concatenate([exact, np.full(len(survived), np.inf), data.intervals.times[:, 1]])
    counts = np.concatenate([data.failures.counts, data.survivors.counts, data.intervals.counts])
    ends = np.unique(np.concatenate([upper, data.entries.times]))
    ends = ends[np.unique(np.searchsorted(ends, lower, "right"))]  # the first end after each start
    first, last = np.searchsorted(ends, lower, "right"), np.searchsorted(ends, upper, "right")
    entered, size = np.searchsorted(ends, data.entries.times, "right"), len(ends) + 1
    mass = np.full(len(ends), 1 / len(ends))
    converged = False
    for _ in range(int(np.clip(3e8 // len(counts), 200, 50_000))):
        beyond = np.append(mass[::-1].cumsum()[::-1], 0)
        share = counts / np.maximum(beyond[first] - beyond[last], 1e-300)
        pull = (np.bincount(first, share, size) - np.bincount(last, share, size)).cumsum()[:-1]
        # A unit that entered late stands for others that failed unseen before it did.
        unseen = np.bincount(entered, data.entries.counts / np.maximum(beyond[entered], 1e-300), size)
        updated = mass * np.maximum(pull + unseen[::-1].cumsum()[::-1][1:], 0)
        updated /= updated.sum()
        converged, mass = bool(np.abs(np.cumsum(updated - mass)).max() < 1e-9), updated
        if converged:
            break
    finite = np.isfinite(ends)
    unknown = np.full(finite.sum(), np.nan)
    return SurvivalCurve(
        "Turnbull",  # untranslated: a person's name
        ends[finite],
        np.clip(1 - mass.cumsum(), 0, 1)[finite],
        unknown,
        unknown,
        converged,
    )
