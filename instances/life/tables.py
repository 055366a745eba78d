"""The three shapes of a table of failure records, and their rows as arrays."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...models.messages.errors import require
from ...models.messages.language import say, say_count
from ..tables.kinds import Choice, Date, Number, as_text
from ..tables.names import fold
from ..tables.reader import Reader
from ..tables.schema import Column
from ..tables.table import Table

if TYPE_CHECKING:
    from ...reliability import LifeData

_FAILED, _SURVIVED = (  # untranslated: words that are read, in both languages
    "failed F failure falha falhou",
    "suspended S suspension censored censura censurado suspenso suspensão C",
)
TIME_UNITS = {
    "hours": "horas",
    "days": "dias",
    "months": "meses",
    "years": "anos",
    "cycles": "ciclos",
    "km": "quilômetros",
}
SHAPE_COLUMNS = (
    Column(
        "time",
        Number(),
        "tempo, time to failure, tempo até a falha, tempo de falha, tempo entre falhas, ttf, tbf, "
        + ", ".join(f"{english}, {portuguese}" for english, portuguese in TIME_UNITS.items()),
        hints="age, idade, life, vida, duration, duração, horímetro",
        any_unit=True,
    ),
    Column(
        "status",
        Choice({True: f"1 {_FAILED} true yes sim Y", False: f"0 {_SURVIVED} false no não N"}, shown=2),
        "event, failed, failure, falha, evento, estado, situação",
        usual="falhou",
    ),
    Column(
        "censored",
        Choice({True: f"yes 1 true sim {_SURVIVED}", False: f"no 0 false não N {_FAILED}"}),
        "censura, censurado, suspended",
        gives_way_to=("status",),
    ),
    Column("lower", Number(), "inferior, limite inferior", any_unit=True),
    Column("upper", Number(infinite=True), "superior, limite superior", any_unit=True),
    Column(
        "date",
        Date(),
        "data, data da falha, data e hora, failure date",
        usual="AUSVN, malfunction start, início da avaria, início avaria, FAILDATE, "
        "date of failure, date failed, failed on, data de falha",
        gives_way_to=("time", "lower", "upper"),
    ),
    Column(
        "count",
        Number(most=1e12, whole=True),
        "quantity, frequency, quantidade, contagem, frequência, qtd",
        usual="qty, qtde",
    ),
    Column("entry", Number(), "entrada, idade de entrada", any_unit=True),
)


@dataclass(frozen=True)
class Records:
    """A row for each row of a table. With dates, `lower` and `upper` hold the moment of failure, in hours."""

    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    count: NDArray[np.float64]
    entry: NDArray[np.float64]
    dated: bool
    machine: NDArray[np.intp] | None = None  # with dates: a number for each row's machine, if there may be several


def hours_of(moments: Sequence[datetime | None]) -> NDArray[np.float64]:
    """Since the year 2000; NaN for None."""
    return (np.array(moments, dtype="datetime64[us]") - np.datetime64("2000-01-01")) / np.timedelta64(1, "h")


def records_of(table: Table, drop_below: float | None) -> Records:
    """Check the rows of a table. The result is of use only if the reader then has no problems."""
    dated = "date" in table
    has_interval = "lower" in table or "upper" in table
    if dated + ("time" in table) + has_interval != 1 or has_interval != ("lower" in table and "upper" in table):
        table.problems.append(
            say(
                "{place}, row {row}: expected one of four shapes: a column time (tempo) with an optional "
                "status; the two columns lower and upper; a column date (data); or installed and date",
                place=table.place,
                row=table.header_row,
            )
        )
    if has_interval and ("status" in table or "censored" in table):
        table.problems.append(
            say("{place}: with lower and upper there is no status: a survivor has a blank upper", place=table.place)
        )
    if dated and "entry" in table:
        table.problems.append(
            say("{place}: entry ages do not go with dates, whose gaps each start from a failure", place=table.place)
        )

    def numbers(name: str, blank: float) -> NDArray[np.float64]:
        values = np.array(table[name], dtype=float) if name in table else np.full(len(table), blank)
        return np.where(np.isnan(values), blank, values)

    def reject(rows: NDArray[np.bool_], name: str, expected: str) -> None:
        for index in np.flatnonzero(rows).tolist():
            table.reject(index, name, expected)

    for name in ("time", "date", "status", "censored", "count"):
        if name in table and not (name == "date" and "installed" in table):  # a unit that has not failed has no date
            reject(_blanks(table, name), name, table.columns[name].column.kind.expected())
    if dated:
        lower = hours_of(table["date"])
    else:
        lower = numbers("lower", 0) if has_interval else numbers("time", np.nan)
    upper = numbers("upper", np.inf) if has_interval else np.where(_failed(table), lower, np.inf)
    entry = numbers("entry", 0)
    if has_interval:
        reject(_blanks(table, "lower") & _blanks(table, "upper"), "lower", say("a time in lower, in upper or in both"))
        reject(upper < lower, "upper", say("no less than lower"))
    if not dated:
        end = "upper" if has_interval else "time"
        if drop_below is None:
            reject(upper == 0, end, say("a time above 0 for a failure (--drop-below 0 leaves such failures out)"))
        late = (entry > lower) & ((entry >= upper) | (upper == np.inf))
        reject(late, "entry", say("an age no later than the record's own time"))
    return Records(lower, upper, numbers("count", 1), entry, dated)


def _blanks(table: Table, name: str) -> NDArray[np.bool_]:
    cells = table.columns.get(name)
    return np.array([cell == "" and cells.default is None for cell in cells.written] if cells else [True] * len(table))


def _statuses(table: Table) -> list[bool | None]:
    """S is a suspension. But beside N, under a header that asks whether it failed, it is 'sim'."""
    cells = table.columns.get("status")
    words = [fold(cell) if isinstance(cell, str) else "" for cell in cells.written] if cells else []
    if cells is None or not {"s", "n"} <= set(words):
        return table["status"]
    if set(words) <= {"s", "n", "sim", "nao"} and fold(cells.header) not in ("status", "estado", "situacao"):
        return [word in ("s", "sim") for word in words]
    table.reject(
        words.index("n"), "status", say("F and S, or else S and N under the header 'falha': S could mean either")
    )
    return cells.values


def _failed(table: Table) -> NDArray[np.bool_]:
    if "censored" not in table:
        return np.array([status is not False for status in _statuses(table)], dtype=bool)
    cells = table.columns["censored"]
    if fold(cells.header) == "censura" and any(as_text(cell)[:1].isdigit() for cell in set(cells.written)):
        table.problems.append(
            say(
                "{place}, row {row}: in a column named '{header}', 1 means a failure to some and a "
                "survivor to others; rename it 'falha' if 1 is a failure, or 'censurado' if 1 is a survivor",
                place=table.place,
                row=table.header_row,
                header=cells.header,
            )
        )
    return np.array([not censored for censored in cells.values], dtype=bool)


def life_data(
    records: Records, rows: Sequence[int] | slice, drop_below: float | None, place: str, reader: Reader
) -> tuple["LifeData", int]:
    """Some rows as life data, and how many failures were dropped for being at or below a time."""
    from ...reliability import LifeData

    lower, upper, count, entry = (
        column[rows] for column in (records.lower, records.upper, records.count, records.entry)
    )
    if records.dated:
        machines = np.zeros(len(lower)) if records.machine is None else records.machine[rows]
        lower, upper, same = _gaps(lower, np.where(upper < np.inf, count, 0), machines)
        if same:
            reader.warn(
                say_count(
                    "{place}: {count:,} failure at the same moment as another, counted as one event with it",
                    "{place}: {count:,} failures at the same moment as another, counted as one event with it",
                    same,
                    place=place,
                )
            )
        count, entry = np.ones(len(lower)), np.zeros(len(lower))
    kept = upper > (-1 if drop_below is None else drop_below)
    data = LifeData.from_intervals(lower[kept], upper[kept], count=count[kept], entry=entry[kept])
    return data, round(count[~kept].sum())


def _gaps(
    moments: NDArray[np.float64], failures: NDArray[np.float64], machines: NDArray[Any]
) -> tuple[NDArray[np.float64], NDArray[np.float64], int]:
    """The lower and upper ends of the times between each machine's failures, and how many failures coincided.

    A machine whose log ends with a row that is no failure also gives the time that it has lasted since its last.
    """
    events = pd.DataFrame({"machine": machines, "moment": moments})
    failed = events[failures > 0].drop_duplicates().sort_values("moment").groupby("machine")["moment"]
    gaps = np.round(failed.diff().dropna().to_numpy(), 9)
    lasted = (events.groupby("machine")["moment"].max() - failed.max()).to_numpy()
    lasted = lasted[lasted > 0]
    same = round(failures.sum()) - len(gaps) - failed.ngroups
    return np.append(gaps, lasted), np.append(gaps, np.full(len(lasted), np.inf)), same


def rows_by(values: Sequence[str | None]) -> dict[str, list[int]]:
    """The rows of each distinct value, in the order of their names."""
    groups: dict[str, list[int]] = {}
    for index, value in enumerate(values):
        if value is not None:
            groups.setdefault(value, []).append(index)
    return dict(sorted(groups.items()))


def time_unit(table: Table) -> str:
    """What the header says of the unit of time, if anything."""
    if "date" in table:
        return "days" if "installed" in table else "hours"
    header = table.columns["time" if "time" in table else "lower"].header
    if bracket := re.search(r"[(\[](.+)[)\]]", header):
        return bracket[1].strip()
    return next((unit for unit, other in TIME_UNITS.items() if fold(header) in (unit, fold(other))), "")


def check_drop_below(drop_below: float | None) -> None:
    if drop_below is not None:
        require("--drop-below", drop_below, say("a time of 0 or more"), lambda time: 0 <= time < np.inf)
