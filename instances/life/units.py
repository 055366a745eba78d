"""Tables whose rows name their machine or its installation: lives from two dates, and gaps within each machine."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...models.messages.language import say, say_count
from ...models.messages.reading import ASSUMED
from ...models.messages.wording import amount, counted
from ..tables.kinds import NEVER, Date, Text
from ..tables.lookup import name_key
from ..tables.names import fold
from ..tables.notes import Notes
from ..tables.schema import Column
from ..tables.table import Table
from .tables import Records, hours_of

UNIT_COLUMNS = (
    Column(
        "asset",
        Text(),
        usual="asset, equipment, equipamento, ativo, machine, máquina, EQUNR, ASSETNUM, asset id, equipment id, "
        "serial number, número de série, tag, unit, system, sistema, id",
    ),
    Column(
        "installed",
        Date(),
        usual="installed, install date, installation date, date installed, data de instalação, data da instalação, "
        "instalação, fitted, date fitted, start date, in service date, data de montagem, data de início",
        hints="install, instalado, montagem, commissioned, start",
        gives_way_to=("time", "lower", "upper"),
    ),
    Column(
        "removed",
        Date(),
        usual="removed, removal date, date removed, data de remoção, data de retirada, last seen",
        gives_way_to=("time", "lower", "upper"),
    ),
)


def settle_dates(table: Table, notes: Notes) -> None:
    """In a table of installed units, a date of 9999 is none. Beside a status, `removed` may stand for `date`."""
    if "installed" not in table:
        return
    for name in ("date", "removed"):
        if endless := [at for at, moment in enumerate(table[name]) if moment and moment.year >= NEVER]:
            rows = counted(len(endless), "row", "rows")
            doubt = say("{date} stands for no date, in {rows}", date=table[name][endless[0]].date(), rows=rows)
            notes.add(ASSUMED, table.place, doubt)
        for at in endless:
            table[name][at] = None
    if "date" not in table and "removed" in table and ("status" in table or "censored" in table):
        table.columns["date"] = table.columns.pop("removed")


def by_unit(table: Table, records: Records, cumulative: bool, until: datetime | None, notes: Notes) -> Records:
    """The records, as the table's columns `asset` and `installed` make them. Faults go to the table's problems.

    Args:
        cumulative: Whether a time is its machine's age, and not the time since that machine last failed.
        until: When the watch ended, for units that have a date of installation and no other.
    """
    _confirm_guesses(table, records, cumulative)
    machines = _machines(table, needs_names=records.dated or cumulative)
    if until and "installed" not in table:
        table.problems.append(
            say("{place}: an end of the watch goes only with a column 'installed', or a register", place=table.place)
        )
    if "removed" in table and "installed" not in table:
        table.reject(0, "removed", say("a column 'installed' to go with it"))
    if cumulative and ("time" not in table or "entry" in table or (records.count != 1).any()):
        table.problems.append(
            say("{place}: cumulative ages need a column 'time', with no count and no entry", place=table.place)
        )
    if table.problems:
        return records
    if "installed" in table:
        return _from_installation(table, records, machines, until, notes)
    if cumulative:
        return _since_previous(table, "time", records, machines, np.zeros(len(table)))
    if records.dated:
        _note_machines(table, machines, notes)
        return replace(records, machine=machines)
    if "asset" in table:
        _note_repeats(table, records, machines, notes)
    return records


def _confirm_guesses(table: Table, records: Records, cumulative: bool) -> None:
    """A header that most rows bear out is no longer a guess, so that a faulty row is an error.

    Otherwise the guess would be withdrawn, and the dates of different machines read as the gaps of one.
    """
    if cells := table.columns.get("installed"):
        is_borne_out = (hours_of(cells.values) < np.fmin(records.lower, np.inf)).mean() > 0.5
        cells.is_guess &= not (is_borne_out or "instal" in fold(cells.header))
        if "removed" in table:
            table.columns["removed"].is_guess &= cells.is_guess
    names = list(filter(None, table["asset"]))
    if (records.dated or cumulative) and len(set(names)) < len(names) > len(table) / 2:
        table.columns["asset"].is_guess = False


def _machines(table: Table, needs_names: bool) -> NDArray[np.intp]:
    """A number for each row's machine. Without a column of them, there is one machine, or a unit for each row."""
    if "asset" not in table:
        return np.arange(len(table)) if "installed" in table else np.zeros(len(table), dtype=np.intp)
    for index in (index for index, name in enumerate(table["asset"]) if name is None and needs_names):
        table.reject(index, "asset", say("the machine's name"))
    keys = {name: name_key("".join(name.split())) for name in set(filter(None, table["asset"]))}
    named = [keys.get(name, index) for index, name in enumerate(table["asset"])]
    numbers, names = pd.factorize(np.array(named, dtype=object))
    if "date" in table and "installed" not in table and len(names) == len(table) > 1:
        table.reject(0, "asset", say("the name of a machine that fails more than once"))
    return numbers


def _from_installation(
    table: Table, records: Records, machines: NDArray[np.intp], until: datetime | None, notes: Notes
) -> Records:
    """In days. A unit that has no date of failure lasted until it was removed, or to the end of the watch."""
    starts, failures, removals = hours_of(table["installed"]), records.lower, hours_of(table["removed"])
    last = max(filter(None, (*table["date"], *table["removed"], *table["installed"])), default=datetime.max)
    has_failed = np.isfinite(records.upper) & ~np.isnan(failures)
    ends = np.where(np.isnan(failures), removals, failures)
    is_said_to_fail = (records.upper != np.inf) & ("status" in table or "censored" in table)
    faults = [
        (is_said_to_fail & np.isnan(failures), "date", say("a date, since the status is a failure")),
        (failures > removals, "date", say("a date no later than the removal")),
        (ends >= hours_of([until])[0] + 24, "date", say("no failure or removal after the end of the watch")),
    ]
    for is_faulty, column, expected in faults:
        for index in np.flatnonzero(is_faulty).tolist():
            table.reject(index, column, expected)
    if running := int(np.isnan(ends).sum()):
        doubt = say_count(
            "{count:,} unit with no other date lasted to {date:%Y-%m-%d}",
            "{count:,} units with no other date lasted to {date:%Y-%m-%d}",
            running,
            date=until or last,
        )
        if not until:
            doubt += ", " + say("the last date in the table (else give --to)")
        notes.add(ASSUMED, table.place, doubt)
    elif until:
        table.problems.append(
            say("{place}: an end of the watch is for units with no date of failure; there are none", place=table.place)
        )
    ends = np.where(np.isnan(ends), hours_of([until or last])[0], ends)
    for index in np.flatnonzero(~(starts <= ends)).tolist():
        table.reject(index, "installed", say("a date before that of the failure, the removal or the end of the watch"))
    notes.add(
        ASSUMED, table.place, say("a life is the days since '{header}'", header=table.columns["installed"].header)
    )
    days = replace(records, lower=ends / 24, upper=np.where(has_failed, ends / 24, np.inf), dated=False)
    units = np.unique(np.column_stack([machines, starts]), axis=0, return_inverse=True)[1].ravel()
    if repeats := len(table) - len(np.unique(units)):
        doubt = say_count(
            "each of {count:,} later row of a machine is a life since its last",
            "each of {count:,} later rows of a machine is a life since its last",
            repeats,
        )
        notes.add(ASSUMED, table.place, doubt)
    return _since_previous(table, "date", days, units, starts / 24)


def _since_previous(
    table: Table, column: str, records: Records, units: NDArray[np.intp], starts: NDArray[np.float64]
) -> Records:
    """Each row's time since the one before it of the same unit; or, for its first, since its start."""
    has_failed = np.isfinite(records.upper)
    order = np.lexsort((~has_failed, records.lower, units))
    follows = np.append(False, units[order][1:] == units[order][:-1])
    gaps = np.empty(len(order))
    gaps[order] = np.round(records.lower[order] - np.where(follows, np.roll(records.lower[order], 1), starts[order]), 9)
    for index in order[follows & ~np.roll(has_failed[order], 1)].tolist():
        table.reject(index, column, say("no row of a machine after one that ends its watch"))
    for index in order[follows & (gaps[order] == 0) & has_failed[order]].tolist():
        table.reject(index, column, say("each failure of a machine once"))
    return replace(records, lower=gaps, upper=np.where(has_failed, gaps, np.inf))


def _note_machines(table: Table, machines: NDArray[np.intp], notes: Notes) -> None:
    if machines.max() > 0:
        doubt = say(
            "the times are the gaps within each of {count:,} machines under '{header}'; time before a machine's "
            "first failure or after its last is not counted, which shortens lives (else give --register)",
            count=int(machines.max()) + 1,
            header=table.columns["asset"].header,
        )
        notes.add(ASSUMED, table.place, doubt)
    elif "asset" not in table and table.unused:
        how = table.choices.how_to_map(table.name, "asset", say("ITS HEADER"))
        notes.add(
            ASSUMED, table.place, say("all the dates are of one machine (if a column names several, {how})", how=how)
        )


def _note_repeats(table: Table, records: Records, machines: NDArray[np.intp], notes: Notes) -> None:
    """Times that rise within each machine may be its ages. Or they may be lives, sorted: only the user knows."""
    header, count = table.columns["asset"].header, int(machines.max()) + 1
    times = pd.Series(records.lower).groupby(machines)
    failures = np.isfinite(records.upper).sum()
    if count < len(table) and failures and not (times.diff() < 0).any():
        mean = amount(float(f"{times.max().sum() / failures:.3g}"))
        doubt = say(
            "each row is a life of its own, though ids repeat under '{header}' and their times only rise. If "
            "those are the cumulative ages of {systems}, there is {mean} between failures: give --cumulative",
            header=header,
            systems=counted(count, "system", "systems"),
            mean=mean,
        )
        notes.add(ASSUMED, table.place, doubt)
    elif count < len(table):
        notes.add(
            ASSUMED, table.place, say("ids repeat under '{header}', and each row is a life of its own", header=header)
        )
