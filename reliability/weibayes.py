"""A Weibull whose shape is known from experience, which needs few failures or none (Weibayes)."""

import math
from functools import partial

import numpy as np
from scipy import special

from .distributions import Weibull
from .estimate import Estimate
from .families import SEV
from .life_data import LifeData
from .likelihood import FitError, Likelihood, log_likelihood
from .messages import phrase, say
from .regions import Level, Region
from .thresholds import Placed

_NO_FAILURE = phrase(
    "with no failure, the scale is that which one failure now would give, and so a lower bound with 63% confidence"
)


def fit_fixed_shape(data: LifeData, shape: float) -> Estimate:
    """Without intervals, scale^shape is the sum of time^shape, less that of entry^shape, over the failures."""
    make = Placed(Weibull, 1 / shape)
    if data.failure_count:
        found = Likelihood(data, SEV, True).maximise(fixed_spread=1 / shape)
        return Estimate(np.array([found.centre]), found.covariance[:1, :1], make, found.log_likelihood)
    times = np.concatenate([data.survivors.times, data.entries.times])
    counts = np.concatenate([data.survivors.counts, -data.entries.counts])
    with np.errstate(divide="ignore"):
        total, sign = special.logsumexp(shape * np.log(times), b=counts, return_sign=True)  # type: ignore[misc]
    if not (sign > 0 and math.isfinite(total)):
        raise FitError(say("no unit was watched for any time"))
    values = np.array([float(total) / shape])
    region = partial(_without_failures, values[0], shape)
    return Estimate(values, None, make, log_likelihood(make(values), data), (say(_NO_FAILURE),), region)


def _without_failures(centre: float, shape: float, level: Level) -> Region:
    """The least scale under which no failure has a chance of 1 - confidence. Nothing bounds it from above."""
    lowest = centre - math.log(-math.log1p(-level.confidence)) / shape
    return Region(np.array([[lowest], [math.inf]]), {"scale": (math.exp(lowest), math.inf)})
