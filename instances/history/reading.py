"""A register and a failure log from the user's two tables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path

import numpy as np
import pandas as pd

from ...models.history.records import NO_GROUP, FailureHistory
from ...models.messages.errors import InputError, require
from ...models.messages.language import Option, phrase, say
from ...models.messages.parts import find
from ...models.messages.reading import ASSUMED, NOT_USED
from ...models.messages.wording import counted, listed
from ..life.records import MOST_GROUPS
from ..tables.choices import Choices, ColumnRule, given_choices
from ..tables.guesses import with_guesses
from ..tables.kinds import Text, as_text
from ..tables.layout import Source
from ..tables.lookup import one_spelling
from ..tables.matching import NO_COLUMN
from ..tables.reader import Reader
from ..tables.schema import Column
from ..tables.shelf import PathLike
from ..tables.sources import note_unused_sheets, open_table, pick_sheet
from ..tables.table import Table
from .joining import Register, installation_times, join, note_statuses, watch_of
from .schemas import GROUP, LOG, REGISTER

OWN_FACTORS = phrase("your failure_factor is taken as known in the fit, and then multiplied by the one from the log")
_COVARIATE = "covariate_"
_OF_THE_LOG = ("asset", "date")


def read_history(
    log: PathLike | pd.DataFrame,
    register: PathLike | pd.DataFrame,
    *,
    start: date | str | int,
    end: date | str | int,
    by: str | None = None,
    covariates: Sequence[str] = (),
    columns: Mapping[str, str] | None = None,
    exposure_times: float | None = None,
    where: str | None = None,
    register_where: str | None = None,
    sheet: str | None = None,
    register_sheet: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
) -> FailureHistory:
    """Read a log of failures and the register of the assets that it is about. Raises InputError.

    Args:
        start: The first day, or year, from which the log is complete.
        end: The last one.
        by: The register's column whose values are the groups.
        covariates: The register's columns whose effect on failures is to be fitted too.
        columns: Their header for any of our columns: `asset` and `date` in the log; `id`, `installed`, `removed`,
            `exposure`, `count` and `failure_factor` in the register.
        exposure_times: Multiplies the column that `columns` names for the exposure: 0.001 turns metres into km.
        where: A filter, on the log's headers, for the rows to keep. `register_where` is the same for the register.
        sheet: The log's sheet, in a workbook. `register_sheet` is the register's.
    """
    watch = watch_of(start, end, (Option("start"), Option("end")))
    of_log, of_register = _choices(columns, exposure_times, by, where, register_where)
    headers = [covariates] if isinstance(covariates, str) else covariates or ()
    rules = [
        ColumnRule(Option("covariates"), f"{_COVARIATE}{at}", header)
        for at, header in enumerate(dict.fromkeys(headers))
    ]
    of_register = replace(of_register, rules=(*of_register.rules, *rules))
    added = [Column(rule.column, Text()) for rule in rules] + ([GROUP] if by else [])
    schema = replace(REGISTER, columns=(*REGISTER.columns, *added))
    log_sheets = open_table(log, LOG.name)
    is_one_file = not any(isinstance(each, pd.DataFrame) for each in (log, register)) and str(log) == str(register)
    register_sheets = log_sheets if is_one_file else open_table(register, schema.name)
    sources = [
        Source(pick_sheet(register_sheets, schema, register_sheet or "", of_register), schema, of_register),
        Source(pick_sheet(log_sheets, LOG, sheet or "", of_log), LOG, of_log),
    ]
    offered = [*(() if sheet else log_sheets), *(() if register_sheet or is_one_file else register_sheets)]
    spare = [each for each in offered if all(each is not source.sheet for source in sources)]
    name = LOG.name if isinstance(log, pd.DataFrame) else Path(log).stem

    def read(reader: Reader) -> FailureHistory:
        note_unused_sheets(spare, reader)
        return _read(name, sources, watch, reader)

    return with_guesses(lambda guesses: read(Reader(decimal, dates, guesses)))


def _choices(
    columns: Mapping[str, str] | None,
    times: float | None,
    by: str | None,
    where: str | None,
    register_where: str | None,
) -> tuple[Choices, Choices]:
    """Those for the log and those for the register. Our column's name says which table it is in."""
    of_log, of_register = given_choices(columns, where), given_choices(None, register_where)
    rules = list(of_log.rules)
    known = [*_OF_THE_LOG, *(column.name for column in REGISTER.columns if column.name != "status")]
    if unknown := [rule for rule in rules if rule.column not in known]:
        raise InputError(
            say(
                "{option}: found {value!r}, expected one of {choices}",
                option=unknown[0].place,
                value=unknown[0].column,
                choices=listed(known),
            )
        )
    if times is not None:
        require("exposure_times", times, say("a number above 0, such as 0.001"), lambda value: 0 < value < np.inf)
        if not any(rule.column == "exposure" for rule in rules):
            raise InputError(
                say(
                    "{option}: name the column that it multiplies too, as exposure=HEADER",
                    option=Option("exposure_times"),
                )
            )
        rules = [replace(rule, times=float(times)) if rule.column == "exposure" else rule for rule in rules]
    rules += [ColumnRule(Option("by"), GROUP.name, by)] if by else []
    return (
        replace(of_log, rules=tuple(rule for rule in rules if rule.column in _OF_THE_LOG)),
        replace(
            of_register,
            rules=tuple(rule for rule in rules if rule.column not in _OF_THE_LOG),
            where_place=Option("register_where"),
        ),
    )


def _read(name: str, sources: list[Source], watch: tuple[datetime, datetime], reader: Reader) -> FailureHistory:
    tables = reader.read(sources)
    if any(find(problem, NO_COLUMN) for problem in reader.problems):
        reader.warn(say("to say which of your columns is one of ours, add `--column OURS=THEIRS`"))
    reader.stop_if_unsound()
    assets, log = tables
    names = one_spelling([each or NO_GROUP for each in assets["group"]]) if "group" in assets else [""] * len(assets)
    groups, group = np.unique(np.array(names, dtype=object), return_inverse=True)
    if len(groups) > MOST_GROUPS:
        raise InputError(
            say(
                "{option}: the column has {count:,} different values, more than the limit of {most}",
                option=Option("by"),
                count=len(groups),
                most=MOST_GROUPS,
            )
        )
    installed = installation_times(assets, assets.columns["installed"], date.today().year, reader)
    covariates = [_COVARIATE + number for number in assets.family(_COVARIATE)]
    register = Register(assets, installed, tuple(groups), group, filtered_ids(sources[0], assets, reader), covariates)
    history, _ = join(name, register, log, watch, reader)
    _note_assumptions(assets, history, reader)
    return replace(history, reading=reader.finish())


def filtered_ids(source: Source, assets: Table, reader: Reader) -> set[str]:
    """The ids of the rows that the user's filter took out of a table of assets."""
    if not source.choices.where:
        return set()
    unfiltered = replace(source.choices, where="")
    whole = reader.first_look(Source(source.sheet, replace(source.schema, most_rows=None), unfiltered))
    return set(map(as_text, whole.columns["id"].written)) - set(assets["id"]) if whole and "id" in whole else set()


def _note_assumptions(assets: Table, history: FailureHistory, reader: Reader) -> None:
    if "removed" not in assets:
        note_statuses(assets, say("an asset is in service to the end"), reader)
    elif "status" in assets:
        reader.notes.add(NOT_USED, assets.place, say("column '{header}'", header=assets.columns["status"].header))
    if count := sum(moment is not None and moment.year in (1899, 1900) for moment in assets["installed"]):
        doubt = say(
            "1899 or 1900 is the true year of {assets}, though it often stands for unknown",
            assets=counted(count, "asset", "assets"),
        )
        reader.notes.add(ASSUMED, assets.place, doubt)
    if (history.count > 1).any():
        doubt = say("a row with a count is that many assets, which share one failure_factor and one forecast")
        reader.notes.add(ASSUMED, assets.place, doubt)
    if "failure_factor" in assets:
        reader.notes.add(ASSUMED, assets.place, say(OWN_FACTORS))
