"""Fitting every group of a table of failure records."""

import math
from collections.abc import Iterable

from ..models.life import LifeRecords, LifeStudy
from ..models.messages.errors import InputError, require, require_reliability
from ..reliability import FitError, compare_fits
from ..reliability.fitting import check_choices


def fit_lives(
    records: LifeRecords,
    *,
    distributions: Iterable[str] | None = None,
    method: str = "mle",
    reliability: float = 0.85,
    at: Iterable[float] = (),
) -> LifeStudy:
    """Fit and rank distributions for each group. A group that cannot be fitted gets a warning, unless all are so."""
    names, times = [name.strip().lower() for name in distributions or ()], tuple(at)
    require_reliability(reliability)
    for time in times:
        require("--at", time, "a time of 0 or more", lambda value: 0 <= value < math.inf)
    try:
        check_choices(names, method)
    except ValueError as error:
        raise InputError(str(error)) from None
    groups, failures, warnings = {}, [], list(records.reading.warnings)
    for name, data in records.groups.items():
        try:
            groups[name] = compare_fits(data, names, method=method)
        except FitError as error:
            failures.append(f"{name or records.name}: {error}")
            continue
        warnings += [f"{name}: {text}" if name else text for text in groups[name].warnings]
    if not groups:
        raise InputError([*failures, *(f"note: {text}" for text in warnings)])
    return LifeStudy(records, groups, method, reliability, times, (*warnings, *failures))
