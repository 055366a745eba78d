"""Fitting a register and its failure log."""

from collections.abc import Iterable
from datetime import date, datetime

from ..models.history.records import FailureHistory
from ..models.history.study import HistoryStudy, study_history
from ..models.messages.errors import InputError
from ..models.messages.language import Option, message_of, say
from ..reliability.fitting import check_choices


def fit_history(
    history: FailureHistory,
    *,
    after_failure: str = "repaired",
    holdout: date | str | int | None = None,
    distributions: Iterable[str] | None = None,
) -> HistoryStudy:
    """Fit each group, forecast each asset's failures in the year after the watch, and check that on a holdout.

    Args:
        after_failure: "repaired" if an asset goes on as old, which fits a power-law process with a factor for each
            asset. "replaced" if it is new again, which fits its lives.
        holdout: The first day that the check holds out: a date, its ISO text, or a year. By default about the last
            quarter of the watch is held out. The fits and the forecast always use the whole watch.
        distributions: Those to try for the lives of replaced assets; by default all.
    """
    names = [name.strip().lower() for name in distributions or ()]
    if after_failure not in ("repaired", "replaced"):
        raise InputError(
            say(
                "{option}: found {after_failure!r}, expected repaired or replaced",
                option=Option("after_failure"),
                after_failure=after_failure,
            )
        )
    is_replaced = after_failure == "replaced"
    if names and not is_replaced:
        raise InputError(
            say(
                "{option}: only for assets that are replaced; repaired ones follow a power law",
                option=Option("distributions"),
            )
        )
    try:
        check_choices(names, "mle")
    except ValueError as error:
        raise InputError(message_of(error)) from None
    if is_replaced and (why := history.why_not_lives(history.group >= 0)):
        raise InputError(
            say("{option}: found 'replaced', expected repaired, since {why}", option=Option("after_failure"), why=why)
        )
    return study_history(history, [is_replaced] * len(history.groups), _first_moment(holdout), Option("holdout"), names)


def _first_moment(day: date | str | int | None) -> datetime | None:
    if day is None:
        return None
    text = str(day).strip()
    try:
        return datetime.fromisoformat(f"{text}-01-01" if len(text) == 4 else text).replace(tzinfo=None)
    except ValueError:
        raise InputError(
            say(
                "{place}: found {found!r}, expected a year, or a date such as 2016-01-31",
                place=Option("holdout"),
                found=day,
            )
        ) from None
