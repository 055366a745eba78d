"""All that is made of a register and its log: the fits, the forecast for each asset, and the checks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise

import numpy as np
import pandas as pd

from ...reliability import FitError
from ..messages.errors import InputError, as_note
from ..messages.language import message_of, say
from ..messages.wording import counted
from .covariates import with_covariates
from .doubts import doubts_about
from .fitting import GroupFit, expected_failures, failure_factors, fit_groups
from .holdout import Holdout, check_forecast
from .records import FailureHistory, year_of


@dataclass(frozen=True, eq=False)
class HistoryStudy:
    """What `fit_history` gives.

    Attributes:
        effects: What one step in each covariate multiplies an asset's failures by.
        forecast: For each asset: `asset`, `failure_factor`, `expected_failures` in the year after the watch,
            `group`, and its `failures` in the watch.
        years: For each calendar `year` of the watch, the failures `seen` and those `fitted`.
        holdout: None if the log is too short for one, and `why_no_holdout` then says so.
        doubts: What to bear in mind about the fits.
    """

    history: FailureHistory
    groups: Mapping[str, GroupFit]
    effects: Mapping[str, float]
    forecast: pd.DataFrame = field(repr=False)
    years: pd.DataFrame = field(repr=False)
    holdout: Holdout | None
    why_no_holdout: str
    doubts: tuple[str, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.doubts, *self.history.reading.warnings)

    @property
    def lenders(self) -> list[GroupFit]:
        """The fits to several groups together, from which the small ones borrow."""
        return list(dict.fromkeys(found.lender for found in self.groups.values() if found.lender))


def study_history(
    history: FailureHistory,
    replaced: Sequence[bool],
    holdout: datetime | None,
    holdout_place: str,
    distributions: Sequence[str] = (),
) -> HistoryStudy:
    """Fit to the whole watch, and check the method on a holdout. Raises InputError if nothing can be fitted.

    Args:
        replaced: For each group, whether a failure renews the asset.
        holdout: The first moment to hold out, if the user gave one.
        holdout_place: Where they gave it, for errors.
        distributions: Those to try for lives; by default all.
    """
    if holdout and not history.start < holdout < history.end:
        raise InputError(
            say(
                "{place}: found {found}, expected a day after {start} and no later than {end}",
                place=holdout_place,
                found=holdout.date(),
                start=history.start.date(),
                end=history.last_day,
            )
        )
    end = year_of(history.end)
    data = history.between(year_of(history.start), end)
    if history.covariates and all(replaced):
        raise InputError(
            say("{name}: covariates are only for assets that are repaired, and these are replaced", name=history.name)
        )
    try:
        scaled, effects = with_covariates(history, replaced, end)
        fits = fit_groups(scaled, replaced, end, distributions)
    except FitError as error:
        notes = (as_note(text) for text in history.reading.warnings)
        raise InputError([f"{history.name}: {_with_what_is_shown(error, history)}", *notes]) from None
    try:
        checked, why_not = check_forecast(history, replaced, holdout, distributions), ""
    except FitError as error:
        if holdout:
            raise InputError(holdout_place + ": " + message_of(error)) from None
        checked, why_not = None, str(error)
    factors = failure_factors(history, fits)
    forecast = pd.DataFrame(
        {
            "asset": history.ids,
            "failure_factor": scaled.own_factor * factors,
            "expected_failures": factors * expected_failures(scaled, fits, end, end + 1),
            "group": np.array(history.groups, dtype=object)[history.group],
            "failures": data.counts.astype(int),
        }
    )
    years = _by_year(scaled, fits)
    doubts = tuple(doubts_about(history, fits, years, checked))
    return HistoryStudy(history, {each.name: each for each in fits}, effects, forecast, years, checked, why_not, doubts)


def _with_what_is_shown(error: FitError, history: FailureHistory) -> str:
    """The error, and what a watch with no failure at all still shows, by the rule of three."""
    data = history.between(year_of(history.start), year_of(history.end))
    years = float(data.exposure @ (data.exit - data.entry))
    if len(data.age):
        return str(error)
    start, end = history.start.date(), history.last_day
    if not years:
        return say("{error}, as no asset was in service from {start} to {end}", error=error, start=start, end=end)
    return say(
        "{error} from {start} to {end}. For {assets}, that puts the rate below {rate:.2g} a year for an exposure of 1, "
        "with 95% confidence",
        error=error,
        start=start,
        end=end,
        assets=counted(len(history.ids), "asset", "assets"),
        rate=3 / years,
    )


def _by_year(history: FailureHistory, fits: Sequence[GroupFit]) -> pd.DataFrame:
    years = range(history.start.year, history.last_day.year + 1)
    edges = [year_of(each) for each in (history.start, *(datetime(year, 1, 1) for year in years[1:]), history.end)]
    periods = list(pairwise(edges))
    return pd.DataFrame(
        {
            "year": years,
            "seen": [int(((low <= history.failed_at) & (history.failed_at < high)).sum()) for low, high in periods],
            "fitted": [float(expected_failures(history, fits, low, high).sum()) for low, high in periods],
        }
    )
