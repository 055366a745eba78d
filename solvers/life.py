"""Fitting every group of a table of failure records."""

import math
from collections.abc import Iterable

from ..models.life import LifeRecords, LifeStudy
from ..models.messages.errors import InputError, as_note, require, require_reliability
from ..models.messages.language import message_of, say
from ..models.messages.wording import amount, listed
from ..reliability import Comparison, FitError, compare_fits


def fit_lives(
    records: LifeRecords,
    *,
    distributions: Iterable[str] | None = None,
    method: str = "mle",
    reliability: float = 0.85,
    at: Iterable[float] = (),
    ages: Iterable[float] = (),
    rank: str = "auto",
    shape: float | None = None,
    confidence: float = 0.95,
    sided: str = "two",
    bounds: str = "auto",
) -> LifeStudy:
    """Fit distributions to each group and choose one. A group that cannot be fitted gets a warning, unless all are so.

    Args:
        reliability: Give the time at which reliability falls to this.
        at: Times at which to give R, F, f and h.
        ages: Give the life that remains at each of these. The options after it are as in `compare_fits`.
    """
    names, times, ages = [name.strip().lower() for name in distributions or ()], tuple(at), tuple(ages)
    require_reliability(reliability)
    for option, time in (*(("at", time) for time in times), *(("ages", age) for age in ages)):
        require(option, time, say("a time of 0 or more"), lambda value: 0 <= value < math.inf)
    options = {
        "method": method,
        "rank": rank,
        "shape": shape,
        "confidence": confidence,
        "sided": sided,
        "bounds": bounds,
    }
    groups, failures, warnings = {}, [], list(records.reading.warnings)
    for name, data in records.groups.items():
        try:
            groups[name] = compare_fits(data, names, **options)
        except FitError as error:
            failures.append(f"{name or records.name}: {error}")
            continue
        except ValueError as error:  # an option
            raise InputError(message_of(error)) from None
        doubts = [*groups[name].warnings, *_ages_beyond(groups[name], ages)]
        warnings += [f"{name}: {text}" if name else text for text in doubts]
    if not groups:
        raise InputError([*failures, *(as_note(text) for text in warnings)])
    return LifeStudy(records, groups, method, reliability, times, (*warnings, *failures), ages)


def _ages_beyond(comparison: Comparison, ages: tuple[float, ...]) -> list[str]:
    last = comparison.data.last_time
    beyond = [amount(age) for age in ages if age > last]
    if not beyond:
        return []
    return [
        say(
            "the life that remains at {ages} is an extrapolation: the records end at {last:g}",
            ages=listed(beyond),
            last=last,
        )
    ]
