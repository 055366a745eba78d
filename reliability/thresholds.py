"""Distributions with a threshold, fitted along the profile of their likelihood.

As the threshold nears the first failure, the likelihood can grow without limit. The estimate is then the interior
local maximum, and where there is none, there is no estimate.
"""

import math
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np
from scipy import optimize

from .distributions import Exponential, LocationScale, exp
from .estimate import Estimate
from .families import Floats
from .life_data import LifeData
from .likelihood import FitError, Likelihood, Maximum, log_likelihood
from .messages import say
from .regions import Level, Region

_GAPS = np.linspace(math.log(1e3), math.log(1e-9), 41)  # ln((first failure - threshold) / the range of the failures)


@dataclass
class _Profile:
    data: LifeData
    kind: type[LocationScale]
    first: float
    unit: float
    latest: Maximum | None = None

    def threshold(self, gap: float) -> float:
        return self.first - self.unit * math.exp(gap)

    def slope(self, gap: float) -> float:
        """d log-likelihood / d threshold at the best centre and spread, which are left in `latest`."""
        threshold = self.threshold(gap)
        likelihood = Likelihood(self.data, self.kind.family, True, threshold)
        self.latest = likelihood.maximise(1.0 if self.kind is Exponential else None, self.latest)
        return likelihood.threshold_slope(self.latest) / (self.data.last_time - threshold)

    def point(self, gap: float) -> tuple[float, float]:
        """The slope and the height, or NaN."""
        self.latest = None
        try:
            slope = self.slope(gap)
        except FitError:
            return math.nan, math.nan
        assert self.latest is not None
        return slope, self.latest.log_likelihood


def gap_unit(data: LifeData) -> float:
    last_failure = max(data.failures.times.max(initial=0), data.intervals.times.max(initial=0))
    return float(last_failure - data.first_failure) or data.last_time - data.first_failure


def fit_threshold(data: LifeData, kind: type[LocationScale]) -> Estimate:
    first, unit = data.first_failure, gap_unit(data)
    if kind is Exponential and not len(data.intervals.counts):
        return _exponential_at_first_failure(data)
    gaps = _GAPS[unit * np.exp(_GAPS) > 1e-12 * first]
    rough = _Profile(data.thinned(), kind, first, unit)
    slopes, heights = np.array([rough.point(gap) for gap in gaps]).reshape(-1, 2).T
    peaks = [at for at, (before, after) in enumerate(pairwise(slopes)) if before > 0 > after]
    profile = _Profile(data, kind, first, unit)
    for at in sorted(peaks, key=lambda at: -heights[at : at + 2].max()):
        # The stand-in for many records may put the peak a step away from where they all do.
        for far, near in ((at, at + 1), (max(at - 1, 0), min(at + 2, len(gaps) - 1))):
            if profile.point(gaps[far])[0] > 0 > profile.point(gaps[near])[0]:
                peak = float(optimize.brentq(profile.slope, gaps[far], gaps[near], xtol=1e-9))  # type: ignore[arg-type]
                return _at_peak(profile, peak)
    if kind is Exponential and first in data.failures.times[:1]:
        return _exponential_at_first_failure(data)
    if len(slopes) and slopes[0] < 0:
        raise FitError(
            say("the likelihood has no finite maximum: it keeps rising as the threshold falls without limit")
        )
    raise FitError(
        say("the likelihood has no finite maximum: it keeps rising as the threshold nears the first failure")
    )


def _at_peak(profile: _Profile, gap: float) -> Estimate:
    """The threshold's variance is the profile's curvature; the other parameters move with it along the profile."""
    size = 1 if profile.kind is Exponential else 2
    path, slopes = [], []
    for offset in (-1e-3, 1e-3, 0.0):
        slopes.append(profile.slope(gap + offset))
        assert profile.latest is not None
        path.append([*[profile.latest.centre, math.log(profile.latest.spread)][:size], profile.threshold(gap + offset)])
    assert profile.latest is not None
    change = np.subtract(path[0], path[1])
    curvature = (slopes[1] - slopes[0]) / change[-1]
    if not curvature * profile.unit**2 > 1e-7:
        raise FitError(say("the likelihood is flat in the threshold, so these records do not tell where it is"))
    along = change / change[-1]
    covariance = np.pad(profile.latest.covariance[:size, :size], (0, 1)) + np.outer(along, along) / curvature
    peak, notes = profile.latest, ()
    if profile.kind.name == "weibull" and peak.spread >= 0.5:
        notes = (say("with a threshold and a shape of 2 or less, the bounds are only a rough guide"),)
    error = 1 / math.sqrt(curvature)
    if profile.data.thinned() is profile.data:
        region = partial(_profile_region, profile, gap, peak, min(error / (profile.unit * math.exp(gap)) / 4, 0.3))
    else:
        region = partial(_parabolic_threshold, path[2][-1], error, profile.first)
    return Estimate(np.array(path[2]), covariance, Placed(profile.kind), peak.log_likelihood, notes, region)


def _parabolic_threshold(threshold: float, error: float, first: float, level: Level) -> Region:
    """With many records the profile is a parabola, up to the first failure."""
    return Region(None, {"threshold": (threshold - level.z * error, min(threshold + level.z * error, first))})


def _profile_region(profile: _Profile, gap: float, peak: Maximum, step: float, level: Level) -> Region:
    """The likelihood-ratio region, as an ellipse at each threshold along the profile.

    It is too lopsided and bent for rays from the estimate, and Wald's bounds cover far less than they claim.
    """
    profile, size = replace(profile), 1 if profile.kind is Exponential else 2
    angles = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])[:, :size]
    slices, ends = [], [-math.inf, profile.first]
    for side, direction in enumerate((1, -1)):
        profile.latest, at, before = peak, gap, level.z**2
        while _GAPS[-1] < at < _GAPS[0]:
            try:
                profile.slope(at)
            except FitError:
                ends[side] = profile.threshold(at - direction * step)
                break
            found = profile.latest
            room = level.z**2 - 2 * (peak.log_likelihood - found.log_likelihood)
            if room < 0:
                ends[side] = profile.threshold(at - direction * step * room / (room - before))
                break
            if direction < 0 and room > before + 1e-6:  # past the dip, on the way up to the spike
                break
            ellipse = math.sqrt(room) * circle @ np.linalg.cholesky(found.covariance[:size, :size]).T
            centre = [found.centre, math.log(found.spread)][:size]
            slices.append(np.column_stack([centre + ellipse, np.full(len(angles), profile.threshold(at))]))
            at, before = at + direction * step, room
    points, bounds = np.vstack(slices), {"threshold": (ends[0], ends[1])}
    if ends[0] == -math.inf:  # as the threshold falls without limit, so the other parameters run off too
        with np.errstate(over="ignore"):
            reached = Placed(profile.kind)(points.T).parameters
        for name in reached.keys() - {"threshold"}:
            bounds[name] = (0.0, np.max(reached[name])) if name == "sigma" else (np.min(reached[name]), math.inf)
    return Region(points, bounds)


def _exponential_at_first_failure(data: LifeData) -> Estimate:
    """The likelihood rises up to the first failure, which overshoots the threshold by an exponential amount."""
    first = data.first_failure
    parts = ((data.survivors, 1), (data.entries, -1))
    at_risk = data.failure_count + sum(sign * part.counts[part.times >= first].sum() for part, sign in parts)
    if at_risk < 1:
        raise FitError(say("no unit was under observation before the first failure, so the threshold is unknown"))
    found = Likelihood(data, Exponential.family, True, first - 1e-12 * max(gap_unit(data), first)).maximise(1.0)
    overshoot = math.exp(found.centre) / at_risk
    values, make = np.array([found.centre, first]), Placed(Exponential)
    covariance = np.diag([found.covariance[0, 0], overshoot**2])
    notes = (
        say("its threshold sits on the first failure itself, which flatters its score, most of all with few failures"),
    )
    region = partial(_below_first_failure, first, overshoot, data.failure_count)
    return Estimate(values, covariance, make, log_likelihood(make(values), data), notes, region)


def _below_first_failure(first: float, overshoot: float, failures: int, level: Level) -> Region:
    """These bounds on the threshold are exact for a complete sample."""
    lowest = first - overshoot * failures * math.expm1(-math.log1p(-level.confidence) / max(failures - 1, 1))
    return Region(None, {"threshold": (lowest, first)})


@dataclass(frozen=True)
class Placed:
    """Makes a distribution from its centre, ln(spread) unless that is fixed, and any threshold."""

    kind: type[LocationScale]
    fixed_spread: float | None = None

    def __call__(self, values: Floats) -> LocationScale:
        centre, *rest = values.tolist() if values.ndim == 1 else values
        spread = 1.0 if self.kind is Exponential else self.fixed_spread or exp(rest.pop(0))
        return self.kind.placed(centre, spread, *rest)
