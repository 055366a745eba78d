"""Types whose life is fitted to the case's `history` table, which is the failure log of its assets."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from ...models.history.records import FailureHistory, in_years, year_of
from ...models.history.study import HistoryStudy, study_history
from ...models.messages.errors import InputError
from ...models.messages.language import phrase, say, say_count
from ...models.messages.reading import ASSUMED, LEFT_OUT
from ...models.messages.wording import counted
from ...reliability import Distribution, parse_distribution
from ...reliability.families import Floats
from ..history.joining import Register, day_of, installation_times, join, watch_of
from ..history.reading import OWN_FACTORS, filtered_ids
from ..history.schemas import INSTALLED_ON
from ..tables.conversion import convert, first_readings
from ..tables.kinds import FIT, Text, as_text
from ..tables.layout import Source
from ..tables.lookup import name_key
from ..tables.names import fold, suggestion
from ..tables.reader import Reader
from ..tables.table import Table
from .schemas import AGE, FAILURE_FACTOR

ALL_OTHERS = phrase("all other types")
_DIGITS = 6  # of what the plan takes from the fit, so that the order of rows cannot change the case's hash


class Tables(NamedTuple):
    """Those of a case that the fit reads. `source` is where the assets came from."""

    source: Source
    assets: Table
    types: Table
    works: Table
    settings: Table
    log: Table


def fit_types(tables: Tables, first_year: int, reader: Reader) -> tuple[HistoryStudy, dict[int, Distribution]]:
    """Fit each row of `types` whose life is `fit`, to the assets that it serves. Raises InputError.

    The table of assets is changed: it gains each failure factor, and loses the assets that were removed. One that is
    replaced on failure becomes as old as its last failure.

    Returns:
        The study, and the life for each of those rows, by its position.
    """
    assets, types = tables.assets, tables.types
    watch, holdout, holdout_place = _settings(tables, reader)
    serving = _rows_serving(types, assets["type"])
    reached = {*serving, *_rows_serving(types, list(filter(None, tables.works["becomes"])))}
    rows = [row for row, life in enumerate(types["life"]) if life == FIT and (row in reached or types["type"][row])]
    if not set(rows) & set(serving):
        types.reject(
            types["life"].index(FIT), "life", say("a distribution, since no asset is of a type whose life is fit")
        )
    installed = _installed(assets, first_year, reader)
    covariates = _covariates(assets, tables.settings)
    reader.stop_if_unsound()
    names = tuple(types["type"][row] or (say(ALL_OTHERS) if len(types) > 1 else "") for row in rows)
    position = {row: at for at, row in enumerate(rows)}
    group = np.array([position.get(row, -1) for row in serving], dtype=np.intp)
    register = Register(assets, installed, names, group, filtered_ids(tables.source, assets, reader), covariates)
    history, usable = join(tables.log.place, register, tables.log, watch, reader)
    replaced = [types["after_failure"][row] == "replaced" for row in rows]
    for at, row in enumerate(rows):
        if replaced[at] and (why := history.why_not_lives(history.group == at)):
            types.reject(row, "after_failure", say("repaired, or a life of your own, since {why}", why=why))
    reader.stop_if_unsound()
    try:
        study = study_history(history, replaced, holdout, holdout_place)
    except InputError as error:
        reader.problems += error.problems
        reader.stop_if_unsound()  # which adds what was left out
        raise
    for doubt in study.doubts:
        reader.warn(say("in the fit to {place}, {doubt}", place=tables.log.place, doubt=doubt))

    fitted = np.flatnonzero(usable)
    if not all(replaced):
        _set_factors(assets, dict(zip(fitted.tolist(), study.forecast["failure_factor"], strict=True)), history, reader)
    if any(replaced):
        _restart_ages(assets, fitted, history, replaced, first_year, reader)
    _drop_removed(assets, first_year, reader)
    lives = (parse_distribution(str(found.life)) for found in study.groups.values())  # as the report shows them
    return study, dict(zip(rows, lives, strict=True))


def _settings(tables: Tables, reader: Reader) -> tuple[tuple[datetime, datetime], datetime | None, str]:
    """The watch; and the date of the holdout, if one is given, with its place."""
    given, keys = tables.settings, ("history_from", "history_to")
    if absent := [key for key in keys if not (given and given[key][0])]:
        days = [moment.date() for moment in tables.log["date"] if moment]
        span = say("; its rows run from {first} to {last}", first=min(days), last=max(days)) if days else ""
        reader.problems.append(
            say(
                "{place}: no {absent}. A life of 'fit' needs history_from and history_to, the first and last "
                "days for which {log} is complete{span}",
                place=given.place or "settings",
                absent=say(" or ").join(absent),
                log=tables.log.place,
                span=span,
            )
        )
        reader.stop_if_unsound()
    watch = watch_of(given[keys[0]][0], given[keys[1]][0], [given.where(0, key) for key in keys])
    holdout, place = given["history_holdout"][0], given.where(0, "history_holdout")
    return watch, day_of(holdout, place) if holdout else None, place


def _covariates(assets: Table, settings: Table) -> list[str]:
    """The names of the assets' columns that the setting lists, by their header or ours."""
    known = {fold(cells.header): name for name, cells in assets.columns.items()} | {fold(n): n for n in assets.columns}
    typed = [each.strip() for each in re.split("[,;]", settings["history_covariates"][0] or "") if fold(each)]
    for name in (name for name in typed if fold(name) not in known):
        expected = say(
            "columns of {place}, which has no '{name}'{hint}",
            place=assets.place,
            name=name,
            hint=suggestion(name, known),
        )
        settings.reject(0, "history_covariates", expected)
    return list(dict.fromkeys(known[fold(name)] for name in typed if fold(name) in known))


def _rows_serving(types: Table, names: Sequence[str | None]) -> list[int]:
    """For each name, the position of its own row of `types`, or else of the one with a blank type, or else -1."""
    rows = {name_key(name or ""): row for row, name in enumerate(types["type"])}
    serving = {name: rows.get(name_key(name or ""), rows.get("", -1)) for name in set(names)}
    return [serving[name] for name in names]


def _installed(assets: Table, first_year: int, reader: Reader) -> Floats:
    """From the exact dates, of which the plan only reads the years; or from the ages. A default is no date."""
    ages = np.array(assets["age"], dtype=float)
    if "age" in assets:
        ages[[cell == "" for cell in assets.columns["age"].written]] = np.nan
    if first_year < 1000:
        raise InputError(
            say(
                "{place}: a life of 'fit' needs the age of each asset on the dates in the log, so the budget "
                "needs calendar years such as 2027",
                place=assets.place,
            )
        )
    from_ages = year_of(datetime(first_year, 1, 1)) - ages
    if not np.isnan(ages).all():
        doubt = say("for the fit, an asset was installed its age before 1 January {year}", year=first_year)
        reader.notes.add(ASSUMED, assets.place, doubt)
    cells = assets.columns.get("installed")
    if cells is None or isinstance(cells.column.kind, Text):
        return from_ages
    dated = replace(cells, column=INSTALLED_ON, values=[], default=None)
    one_column = replace(assets, columns={"installed": dated})
    convert(one_column, "installed", first_readings(dated), assets.choices.dates, None, reader.notes)
    return np.where(np.isnan(ages), installation_times(assets, dated, first_year, reader), from_ages)


def _set_factors(assets: Table, factors: dict[int, float], history: FailureHistory, reader: Reader) -> None:
    """`factors` are by the asset's position in the table."""
    if FAILURE_FACTOR.name in assets:
        reader.notes.add(ASSUMED, assets.place, say(OWN_FACTORS))
    else:
        assets.ensure(FAILURE_FACTOR)[:] = [1.0] * len(assets)
    values = assets[FAILURE_FACTOR.name]
    for index, factor in factors.items():
        values[index] = float(f"{factor:.{_DIGITS}g}")
    if (history.count > 1).any():
        reader.notes.add(ASSUMED, assets.place, say("the assets of a row with a count share one failure_factor"))


def _restart_ages(
    assets: Table, fitted: np.ndarray, history: FailureHistory, replaced: list[bool], first_year: int, reader: Reader
) -> None:
    """`fitted` is the position in the table of each of the history's assets."""
    now = year_of(datetime(first_year, 1, 1))
    last_new = history.last_new(now)
    renewed = np.flatnonzero(np.array(replaced)[history.group] & (last_new > history.installed))
    ages = assets.ensure(AGE)
    for index in renewed.tolist():
        ages[int(fitted[index])] = float(round(now - last_new[index]))
    if len(renewed):
        doubt = say(
            "an asset that is replaced on failure is as old as its last one ({assets})",
            assets=counted(len(renewed), "asset", "assets"),
        )
        reader.notes.add(ASSUMED, assets.place, doubt)


def _drop_removed(assets: Table, first_year: int, reader: Reader) -> None:
    cells = assets.columns.get("removed")
    if cells is None or isinstance(cells.column.kind, Text):
        return
    removed = in_years(cells.values)
    is_gone = removed <= year_of(datetime(first_year, 1, 1))
    cells.values = [as_text(cell) or None for cell in cells.written]  # for filters, like the user's other columns
    if is_gone.all():
        raise InputError(
            say(
                "{place}: by '{header}', every asset is removed before {year}",
                place=assets.place,
                header=cells.header,
                year=first_year,
            )
        )
    if gone := int(is_gone.sum()):
        reader.notes.add(
            LEFT_OUT,
            assets.place,
            say_count(
                "out of the plan, {count:,} row removed before {year}",
                "out of the plan, {count:,} rows removed before {year}",
                gone,
                year=first_year,
            ),
        )
        assets.take(np.flatnonzero(~is_gone).tolist())
    if later := int((~np.isnan(removed) & ~is_gone).sum()):
        doubt = say(
            "a removal from {year} on does not end an asset's part in the plan ({rows})",
            year=first_year,
            rows=counted(later, "row", "rows"),
        )
        reader.notes.add(ASSUMED, assets.place, doubt)
