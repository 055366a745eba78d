"""The check of a forecast: fit to the log before a date, and score against the log after it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

import numpy as np

from ...reliability import FitError
from ...reliability.recurrent_checks import share_on_worst
from ..messages.language import say
from .covariates import with_covariates
from .fitting import GroupFit, expected_failures, failure_factors, fit_groups
from .records import FailureHistory, year_of

WORST = (0.05, 0.1, 0.2)  # fractions of the exposure
_FITTED_PART = 0.75  # of the watch, by default
_LONG_WATCH = timedelta(days=8 * 365)  # long enough to be cut at a new year, so that each season counts alike


@dataclass(frozen=True, eq=False)
class Holdout:
    """How the assets in service at `date` fared from then on, against the forecast from what came before.

    Attributes:
        is_default: Whether the date was chosen for the user.
        forecast: The failures that were expected of them.
        seen: Those that came.
        shares: The share of those on each of the WORST fractions of exposure, when assets are ranked by the
            `forecast`, by the forecast `without_factors`, `oldest_first`, and `without_covariates` if it has any.
        fits: The groups' fits to what came before.
    """

    date: datetime
    is_default: bool
    forecast: float
    seen: int
    shares: Mapping[str, tuple[float, ...]]
    fits: Sequence[GroupFit] = field(repr=False)


def check_forecast(
    history: FailureHistory, replaced: Sequence[bool], date: datetime | None, distributions: Sequence[str] = ()
) -> Holdout:
    """Raises FitError if either side of the date has no failures. The other arguments are those of `fit_groups`.

    Args:
        date: The first moment that is held out. By default, about the last quarter of the watch is.
    """
    cut, as_given = date or _default_date(history), history
    now, end = year_of(cut), year_of(history.end)
    try:
        history, _ = with_covariates(history, replaced, now)
        fits = fit_groups(history, replaced, now, distributions)
    except FitError as error:
        raise FitError(say("before {date}, {error}", date=cut.date(), error=error)) from None
    after = history.between(now, end)
    scored = (history.installed < now) & (after.exit > after.entry)
    failures, exposure = after.counts[scored], history.exposure[scored]
    if not failures.any():
        raise FitError(say("no asset that was in service on {date} failed afterwards", date=cut.date()))
    plain, factors = expected_failures(history, fits, now, end)[scored], failure_factors(history, fits)[scored]
    # Ranked by a rate, since an asset's removal was not known at the date and must not lower its rank.
    rate = plain / exposure / (after.exit - after.entry)[scored]
    ages = now - np.where(np.array(replaced)[history.group], history.last_new(now), history.installed)
    scores = {"forecast": rate * factors, "without_factors": rate, "oldest_first": ages[scored]}
    shares = {name: tuple(share_on_worst(score, exposure, failures, WORST).tolist()) for name, score in scores.items()}
    if as_given.covariates:
        simpler = check_forecast(replace(as_given, covariates={}), replaced, cut, distributions)
        shares["without_covariates"] = simpler.shares["forecast"]
    return Holdout(cut, date is None, float(plain @ factors), int(failures.sum()), shares, fits)


def _default_date(history: FailureHistory) -> datetime:
    length = history.end - history.start
    moment = history.start + _FITTED_PART * length
    if length < _LONG_WATCH:
        return datetime(moment.year, moment.month, moment.day)
    return datetime(moment.year + (moment.month == 12), 1, 1)
