"""The keys of a case that say "fit", and the fit to its records."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import pandas as pd

from ...models.inspection.fitted import RecordsFit
from ...models.inspection.fitting import ImpossibleHistories, fit_records
from ...models.inspection.histories import DEFECT, FAILURE, Histories, History
from ...models.inspection.unknowns import FAMILIES, Unknowns
from ...models.messages.errors import InputError
from ...models.messages.language import message_of, say, say_count
from ...models.messages.reading import ASSUMED
from ...reliability import FitError
from ..tables.choices import given_choices
from ..tables.kinds import says_fit, to_fit
from ..tables.notes import Notes
from ..tables.reader import Reader
from ..tables.sheets import Sheet
from ..tables.sources import open_table
from .records import SCHEMA, Records, read_records

FIT = "fit"
SPELLINGS = ("records", "data")
FOR_READING = ("sheet", "columns", "where")


def asks_for_fit(content: Mapping[str, Any]) -> bool:
    """Whether a case, as written, has anything to fit."""
    errors = content.get("errors")
    false_negative = errors.get("false_negative") if isinstance(errors, Mapping) else None
    return any(map(says_fit, (content.get("defect"), content.get("delay"), false_negative)))


def without_records(content: Mapping[str, Any]) -> dict[str, Any]:
    """A case, as written, less the keys that say where its records are."""
    return {key: value for key, value in content.items() if key not in (*SPELLINGS, *FOR_READING)}


def family_named(key: str, value: str) -> str:
    """The family in "fit weibull", for a defect or a delay; "" if the fit is to choose it."""
    return to_fit(value, FAMILIES[key]).distribution


@dataclass(frozen=True, eq=False)
class RecordsSource:
    """Where a case's records are, and how to read them."""

    table: Path | pd.DataFrame
    sheet: str | None
    columns: Mapping[str, str] | None
    where: str | None
    time_unit: str


@dataclass
class Fitter:
    """Fits records, once for all the variants and classes of a case that ask the same of them."""

    decimal: str | None = None
    _sheets: dict[object, list[Sheet]] = field(default_factory=dict)
    _records: dict[object, Records] = field(default_factory=dict)
    _fits: dict[object, RecordsFit] = field(default_factory=dict)

    def __post_init__(self) -> None:
        Reader(self.decimal)  # which refuses an unknown mark

    @property
    def has_fitted(self) -> bool:
        return bool(self._fits)

    def fit(self, source: RecordsSource, unknowns: Unknowns) -> RecordsFit:
        """Raises InputError if the records are unsound, contradict the case, or cannot tell what is asked."""
        file = source.table if isinstance(source.table, Path) else id(source.table)
        choices = given_choices(source.columns, source.where, in_toml=True)
        reading = (source.sheet, choices, self.decimal, source.time_unit, unknowns.is_standby)
        if file not in self._sheets:
            self._sheets[file] = open_table(source.table, SCHEMA.name)
        if (file, reading) not in self._records:
            self._records[file, reading] = read_records(self._sheets[file], *reading)
        if (file, reading, unknowns) not in self._fits:
            self._fits[file, reading, unknowns] = _fitted(self._records[file, reading], unknowns)
        return self._fits[file, reading, unknowns]


def _fitted(records: Records, unknowns: Unknowns) -> RecordsFit:
    table = records.table
    if unknowns.delay is None and not unknowns.errors.false_positive:
        problem = say(
            "found 'defect', but with delay = 0 a defect is a failure at once, and errors.false_positive is 0; "
            'give a delay, or delay = "fit"'
        )
        if rows := [row for (result, _), row in records.parts if result == DEFECT]:
            raise InputError(table.where(row, "result") + ": " + problem for row in rows)
    histories, notes = [history for history, _ in records.parts], []
    if unknowns.delay is not None:
        histories, notes = _without_ties(histories, table.place)
    try:
        fit = fit_records(Histories.of(histories), unknowns, records.counts)
    except ImpossibleHistories as error:
        impossible = set(error.histories)
        raise InputError(
            say(
                "{where}: the history of unit {unit} has no chance under the case's error rates and "
                "distributions; check those, and its ages",
                where=table.where(row, "age"),
                unit=table["unit"][row],
            )
            for history, (_, row) in zip(histories, records.parts, strict=True)
            if history in impossible
        ) from None
    except FitError as error:
        raise InputError(table.place + ": " + message_of(error)) from None
    return replace(fit, source=table.place, warnings=(*fit.warnings, *records.warnings, *notes))


def _without_ties(histories: list[History], place: str) -> tuple[list[History], list[str]]:
    """A failure with the age of the inspection that it passed came after it, by less than the ages show."""
    tied = {(result, ages) for result, ages in histories if result == FAILURE and ages[-2:-1] == ages[-1:]}
    if not tied:
        return histories, []
    distinct = sorted({0.0, *(age for _, ages in histories for age in ages)})
    steps = [later - earlier for earlier, later in pairwise(distinct) if later - earlier > 1e-9 * later]
    shift = min(*steps, distinct[-1] / 10) / 2
    moved = {(result, ages): (result, (*ages[:-1], ages[-1] + shift)) for result, ages in tied}
    clause = say_count(
        "{count:,} failure at the age of a good inspection came {shift:.3g} after it",
        "{count:,} failures at the age of a good inspection came {shift:.3g} after it",
        sum(history in tied for history in histories),
        shift=shift,
    )
    notes = Notes()
    notes.add(ASSUMED, place, clause)
    return [moved.get(history, history) for history in histories], notes.paragraphs()
