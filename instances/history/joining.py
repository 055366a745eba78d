"""A register and its log, joined by id. Each row that is left out is counted under its cause."""

import math
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from ...models.history.records import DAY, FailureHistory, in_years, year_of
from ...models.messages.errors import InputError
from ...models.messages.language import number, say, say_count
from ...models.messages.reading import ASSUMED, LEFT_OUT
from ...models.messages.wording import counted, listed
from ...reliability.families import Floats
from ..tables.kinds import Text, as_text
from ..tables.lookup import AssetIds
from ..tables.reader import Reader
from ..tables.table import Cells, Table
from .covariates import read_covariates
from .schemas import DateOrYear

Flags = NDArray[np.bool_]
_NOTABLE_LOSS = 0.05  # of the failures in the watch
_EARLIEST = 1800  # year of a watch


@dataclass(frozen=True)
class Register:
    """A table of assets, with what the caller has settled about each of its rows.

    Attributes:
        installed: On the clock of `in_years`; NaN if it is not known.
        group: The position of its group in `groups`, or -1 if it is not to be fitted.
        filtered_out: The ids of the rows that the user's filter took from the table.
        covariates: The names of the table's columns that are to be covariates.
    """

    table: Table
    installed: Floats
    groups: tuple[str, ...]
    group: NDArray[np.intp]
    filtered_out: Collection[str] = ()
    covariates: Sequence[str] = ()


def day_of(given: object, place: str, is_end: bool = False) -> datetime:
    """The first moment of a day or a year that the user gave, or the first after it. Raises InputError."""
    moments = set(DateOrYear(is_end).readings(given).values())
    if len(moments) != 1 or min(moments).year < _EARLIEST:
        raise InputError(
            say(
                "{place}: found {found!r}, expected a year, or a date such as 2016-01-31",
                place=place,
                found=as_text(given),
            )
        )
    return moments.pop()


def watch_of(first: object, last: object, places: Sequence[str]) -> tuple[datetime, datetime]:
    """The first moment of a watch and the first after it, from its two days and where each was given."""
    start, end = day_of(first, places[0]), day_of(last, places[1], is_end=True)
    if not start < end or (end - timedelta(days=1)).date() > date.today():
        raise InputError(
            say(
                "{place}: found {found!r}, expected the last day that the log covers, from {start} to today",
                place=places[1],
                found=as_text(last),
                start=start.date(),
            )
        )
    return start, end


def installation_times(table: Table, cells: Cells, latest_year: int, reader: Reader) -> Floats:
    """A column of DateOrYear on the clock of `in_years`. A year in two digits is no later than `latest_year`."""
    moments = [
        moment.replace(year=moment.year - 100)
        if moment and moment.year > latest_year and isinstance(cell, str) and not re.search("[0-9]{4}", cell)
        else moment
        for cell, moment in zip(cells.written, cells.values, strict=True)
    ]
    if bare := sum(count for cell, count in Counter(cells.written).items() if DateOrYear.bare_year(cell)):
        doubt = say(
            "an installation with no day is on 1 July of its year, for the fit ({rows})",
            rows=counted(bare, "row", "rows"),
        )
        reader.notes.add(ASSUMED, table.place, doubt)
    return in_years(moments)


def join(
    name: str, register: Register, log: Table, watch: tuple[datetime, datetime], reader: Reader
) -> tuple[FailureHistory, Flags]:
    """The assets that can be fitted, with their failures; and which of the register's rows those are."""
    table, installed = register.table, register.installed
    removed = np.nan_to_num(in_years(table["removed"]), nan=math.inf, posinf=math.inf)
    for index in np.flatnonzero(removed <= installed).tolist():
        table.reject(index, "removed", say("a date no earlier than its installation, or a blank"))
    covariates = read_covariates(table, register.covariates, reader)
    reader.stop_if_unsound()
    count, factor = (np.nan_to_num(_numbers(table, column), nan=1) for column in ("count", "failure_factor"))
    exposure = _numbers(table, "exposure")
    is_fitted = register.group >= 0
    unusable = {
        say("with no date of installation"): np.isnan(installed),
        say("with a blank exposure"): np.isnan(exposure),
        say("with an exposure, count or failure_factor of 0"): exposure * count * factor == 0,
    }
    usable = is_fitted & _left_out(table, unusable, is_fitted, say("out of the fit") + ", ", reader)
    if not usable.any():
        reader.problems.append(
            say("{place}: no asset can be fitted; each needs a date of installation", place=table.place)
        )
        reader.stop_if_unsound()

    asset, moments = _assets_named(table, log, count, reader), in_years(log["date"])
    is_known, others = asset >= 0, AssetIds(register.filtered_out, "")
    in_watch = (year_of(watch[0]) <= moments) & (moments < year_of(watch[1]))
    is_filtered = ~is_known & np.array([bool(typed and others.get(typed)) for typed in log["asset"]], dtype=bool)
    is_early = is_known & (_days(moments) <= _days(installed[asset]))
    is_late = is_known & (moments >= removed[asset])
    is_blank = np.array([typed is None for typed in log["asset"]], dtype=bool)
    unlisted = ~is_known & ~is_blank & ~is_filtered
    causes = {
        say("with no date"): np.isnan(moments),
        say("dated outside the watch"): ~in_watch,
        say("with no asset"): is_blank,
        say("of assets that the filter takes out of {place}", place=table.place): is_filtered,
        say("of assets that are not in {place}", place=table.place): unlisted,
        say("of assets whose type is not fitted"): ~is_fitted[asset],
        say("of assets that are out of the fit"): ~usable[asset],
        say("dated before the asset's installation, or on that day"): is_early,
        say("dated after its removal"): is_late,
    }
    used = _left_out(log, causes, np.ones(len(log), bool), "", reader)
    if in_watch.any() and not is_known.any():
        example = next(filter(None, log["asset"]), say("a blank"))
        reader.problems.append(
            say(
                "{log}: no id under '{log_header}' (such as {log_id}) is under '{header}' in {register} "
                "(such as {id}); name the two columns that hold the same ids",
                log=log.place,
                log_header=log.columns["asset"].header,
                log_id=example,
                header=table.columns["id"].header,
                register=table.place,
                id=table["id"][0],
            )
        )
        reader.stop_if_unsound()
    lost = in_watch & (~is_known | (is_fitted[asset] & (is_early | ~usable[asset])))
    _warn_of_survivors(log, int(lost.sum()), int(used.sum()), reader)
    _note_repeats(log, asset[used & (count[asset] == 1)], moments[used & (count[asset] == 1)], reader)
    note_statuses(log, say("each row is a failure"), reader)

    kept = np.flatnonzero(is_known & usable[asset] & ~np.isnan(moments) & ~is_early & ~is_late)
    kept = kept[np.lexsort((moments[kept], asset[kept]))]  # so that the log's order changes no digit
    history = FailureHistory(
        name=name,
        start=watch[0],
        end=watch[1],
        groups=register.groups,
        ids=list(compress(table["id"], usable.tolist())),
        group=register.group[usable],
        installed=installed[usable],
        removed=removed[usable],
        count=count[usable],
        exposure=(exposure * count)[usable],
        own_factor=factor[usable],
        failed_asset=(np.cumsum(usable) - 1)[asset[kept]],
        failed_at=moments[kept],
        covariates={step.key: values[usable] for step, values in covariates.items()},
        covariate_labels={step.key: step.label for step in covariates},
    )
    return history, usable


def note_statuses(table: Table, what_holds: str, reader: Reader) -> None:
    """Show the values of a column of statuses, which nothing reads."""
    if len(counts := Counter(table["status"])) > 1:
        values = listed(
            (f"{value or say('blank')} {number(count, ',')}" for value, count in counts.most_common()), most=5
        )
        header = table.columns["status"].header
        doubt = say(
            "{what_holds}, whatever its '{header}' ({values})", what_holds=what_holds, header=header, values=values
        )
        reader.notes.add(ASSUMED, table.place, doubt)


def _days(moments: Floats) -> Floats:
    """Whole days on the clock. The tenth of a second keeps midnight from being rounded into the day before."""
    return np.floor(moments / DAY + 1e-6)


def _numbers(table: Table, name: str) -> Floats:
    """A column, with NaN for a blank; or ones if the table has none, or only text of the user's under that name."""
    is_there = name in table and not isinstance(table.columns[name].column.kind, Text)
    return np.array(table[name], dtype=float) if is_there else np.ones(len(table))


def _left_out(table: Table, causes: dict[str, Flags], among: Flags, preface: str, reader: Reader) -> Flags:
    """Count some rows under the first cause that holds for each. Gives those of them that have none."""
    kept, told = among.copy(), []
    for cause, flags in causes.items():
        if len(rows := np.flatnonzero(flags & kept)):
            how_many, first = counted(len(rows), "row", "rows"), table.row_name(table.rows[rows[0]])
            told.append(say("{rows} {cause} (first, {first})", rows=how_many, cause=cause, first=first))
        kept &= ~flags
    if told:
        reader.notes.add(LEFT_OUT, table.place, preface + "; ".join(told))
    return kept


def _assets_named(table: Table, log: Table, count: Floats, reader: Reader) -> NDArray[np.intp]:
    """For each row of the log, the register's row that it names, or -1. W#2 is in the row W, if that has a count."""
    ids, rows = AssetIds(table["id"], ""), {name: row for row, name in enumerate(table["id"])}

    def row_of(typed: str) -> int:
        if found := ids.get(typed):
            return rows[found]
        stem, _, member = typed.rpartition("#")
        found = ids.get(stem) if stem and member.isdecimal() else None
        return rows[found] if found and 1 <= int(member) <= count[rows[found]] > 1 else -1

    named = {typed: row_of(typed) for typed in dict.fromkeys(log["asset"]) if typed}
    if loose := [typed for typed, row in named.items() if row >= 0 and typed not in rows]:
        doubt = say_count(
            "{typed} is {id} ({count:,} id matched in that way)",
            "{typed} is {id} ({count:,} ids matched in that way)",
            len(loose),
            typed=loose[0],
            id=table["id"][named[loose[0]]],
        )
        reader.notes.add(ASSUMED, log.place, doubt)
    if alike := [typed for typed in named if ids.is_ambiguous(typed)]:
        doubt = say(
            "{ids} is as typed, though several assets differ from it only in case or leading zeros",
            ids=listed(alike, most=3),
        )
        reader.notes.add(ASSUMED, log.place, doubt)
    return np.array([named.get(typed, -1) for typed in log["asset"]], dtype=np.intp)


def _warn_of_survivors(log: Table, lost: int, used: int, reader: Reader) -> None:
    if lost > _NOTABLE_LOSS * (lost + used):
        reader.warn(
            say(
                "{place}: {lost:,} of {failures} in the watch ({share:.0%}) are of no asset in the fit, as '{topic}' "
                "details. Where those assets were removed or renewed for failing, the fit is that of the survivors, "
                "and understates how the rest will age. To count them, keep them in the register with a date under "
                "removed",
                place=log.place,
                lost=lost,
                failures=counted(lost + used, "failure", "failures"),
                share=lost / (lost + used),
                topic=say(LEFT_OUT),
            )
        )


def _note_repeats(log: Table, asset: NDArray[np.intp], moments: Floats, reader: Reader) -> None:
    if repeats := len(asset) - len(np.unique(asset + 1j * _days(moments))):
        reader.notes.add(
            ASSUMED,
            log.place,
            say(
                "a repeat of an asset and a day is another failure ({rows}), except at the same moment in an "
                "asset that is replaced",
                rows=counted(repeats, "row", "rows"),
            ),
        )
