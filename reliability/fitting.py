"""Fitting one distribution by name, with a plain reason wherever no estimate exists."""

import math
from dataclasses import replace

import numpy as np

from .distributions import (
    Exponential,
    LocationScale,
    Logistic,
    Loglogistic,
    Lognormal,
    Normal,
    SmallestExtremeValue,
    Weibull,
)
from .estimate import BOUNDS, Estimate, Fit
from .life_data import LifeData
from .likelihood import FitError, Likelihood, log_likelihood
from .messages import Option, say
from .numerical import fit_gamma, fit_gompertz, fit_limited, fit_weibull_mixture
from .options import require_one_of
from .ranks import fit_by_ranks
from .regions import Level
from .thresholds import Placed, fit_threshold
from .weibayes import fit_fixed_shape

METHODS = ("mle", "rank", "sample")
_PLAIN: dict[str, type[LocationScale]] = {
    kind.name: kind for kind in (Weibull, Lognormal, Exponential, Loglogistic, SmallestExtremeValue, Normal, Logistic)
}
_WITH_THRESHOLD = {
    "weibull3": Weibull,
    "lognormal3": Lognormal,
    "loglogistic3": Loglogistic,
    "exponential2": Exponential,
}
_NUMERICAL = {
    "gamma": fit_gamma,
    "weibull_mixture": fit_weibull_mixture,
    "gompertz": fit_gompertz,
    "weibull_lfp": fit_limited,
}
DISTRIBUTIONS = (*_PLAIN, *_WITH_THRESHOLD, *_NUMERICAL)


def fit(
    data: LifeData,
    distribution: str = "weibull",
    *,
    method: str = "mle",
    shape: float | None = None,
    confidence: float = 0.95,
    sided: str = "two",
    bounds: str = "auto",
) -> Fit:
    """Fit one distribution. Raises FitError where no estimate exists.

    Args:
        method: "mle" for maximum likelihood, "rank" for rank regression, or "sample" for mle with the sample
            standard deviation (n - 1) for the normal and the lognormal.
        shape: A Weibull's shape, if it is known. Then the records need hold no failure.
        confidence: Of the bounds, as a fraction.
        sided: "two", or "lower" or "upper" for that bound alone.
        bounds: "likelihood" for likelihood-ratio bounds, or "wald". "auto" takes the first for up to 100 failures.
    """
    check_choices([distribution], method, shape, bounds)
    level = Level(confidence, sided)
    if shape and not data.failure_count:
        if sided == "upper":
            raise FitError(say("with no failure, nothing bounds the life from above"))
        level = Level(confidence, "lower")
    if shape is None or data.failure_count:
        _check_records(data, "exponential" if shape else distribution)
    kind = (_PLAIN | _WITH_THRESHOLD).get(distribution)
    try:
        if shape:
            estimate = fit_fixed_shape(data, shape)
        elif kind is None:
            if method == "rank":
                raise FitError(say("it has no probability paper of its own, so no rank regression; use mle"))
            estimate = _NUMERICAL[distribution](data)
        elif method == "rank":
            estimate = fit_by_ranks(data, kind, distribution in _WITH_THRESHOLD)
        elif distribution in _WITH_THRESHOLD:
            estimate = fit_threshold(data, kind)
        else:
            estimate = _fit_plain(data, kind, method)
        found = Fit(distribution, method, data, estimate, level, bounds, shape)
        found.standard_errors  # noqa: B018 (the estimate and its neighbours must be proper distributions)
    except FitError:
        raise
    except (ValueError, OverflowError):
        raise FitError(
            say("the estimate lies beyond what numbers can hold: these records do not pin it down")
        ) from None
    return found


def check_choices(distributions: list[str], method: str, shape: float | None = None, bounds: str = "auto") -> None:
    for name in distributions:
        require_one_of("distribution", name, DISTRIBUTIONS)
    require_one_of("method", method, METHODS)
    if bounds not in BOUNDS or (bounds, method) == ("likelihood", "rank"):
        raise ValueError(
            say(
                "{option}: found {bounds!r}, expected one of {choices}, and not likelihood with rank",
                option=Option("bounds"),
                bounds=bounds,
                choices=", ".join(BOUNDS),
            )
        )
    if shape is not None and not 0.01 <= shape <= 1000:
        raise ValueError(
            say("{option}: found {shape!r}, expected a number from 0.01 to 1,000", option=Option("shape"), shape=shape)
        )
    if shape is not None and (set(distributions) - {"weibull"} or method == "rank"):
        raise ValueError(
            say(
                "{option}: a known shape goes only with the distribution weibull, by maximum likelihood",
                option=Option("shape"),
            )
        )


def _check_records(data: LifeData, name: str) -> None:
    if not data.failure_count:
        raise FitError(
            say(
                "there are no failures, so the records show only that lives are longer than the times seen; if "
                "you know the Weibull shape, give that"
            )
        )
    if not data.last_working:
        raise FitError(say("no unit is known to have worked for any time, so the records give only upper limits"))
    if name != "exponential" and data.last_working <= data.first_failure:
        raise FitError(
            say(
                "every failure could lie at one and the same time, with no unit known to work beyond it, so "
                "nothing shows the spread of lives"
            )
        )
    distinct = len(data.failures.counts) + len(data.intervals.counts)
    if name.endswith("3") and distinct < 3:
        raise FitError(
            say(
                "three parameters need failures at three or more different times, and there are {distinct}",
                distinct=distinct,
            )
        )
    if name == "exponential2" and distinct < 2:
        raise FitError(say("a threshold and a mean need failures at two or more different times"))


def _fit_plain(data: LifeData, kind: type[LocationScale], method: str) -> Estimate:
    size = 1 if kind is Exponential else 2
    found = Likelihood(data, kind.family, kind.logged).maximise(1.0 if kind is Exponential else None)
    values = np.array([found.centre, math.log(found.spread)][:size])
    estimate = Estimate(
        values, found.covariance[:size, :size], Placed(kind), found.log_likelihood, is_location_scale=size == 2
    )
    if method != "sample" or kind not in (Normal, Lognormal):
        return estimate
    if not data.is_complete:
        raise FitError(say("the sample standard deviation needs the failure time of every unit; use mle"))
    factor = data.size / (data.size - 1)
    values = values + np.array([0, math.log(factor) / 2])
    height = log_likelihood(estimate.make(values), data)
    return replace(
        estimate, values=values, covariance=found.covariance * factor, log_likelihood=height, maximum=estimate.values
    )
