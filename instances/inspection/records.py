"""Inspection records from a user's table, checked row by row."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...models.inspection.histories import DEFECT, FAILURE, GOOD, REMOVED, RESULTS, History
from ...models.messages.language import say, say_as
from ...models.messages.reading import ASSUMED
from ...models.messages.wording import counted
from ..tables.choices import Choices
from ..tables.guesses import with_guesses
from ..tables.kinds import Choice, Number, Text
from ..tables.reader import Reader
from ..tables.schema import Column, Schema
from ..tables.sheets import Sheet
from ..tables.sources import one_table
from ..tables.table import Table
from ..tables.units import TIME, parse_unit, unit_of

_WORDS: dict[object, str] = {  # untranslated: what a cell may say, in either language
    "good": "good ok bom boa",
    "defect": "defect defective defeito defeituoso",
    "failure": "failure falha",
    "removed": "removed suspended censored removido retirado suspenso censurado",
}
SCHEMA = Schema(
    "records",
    (
        Column("unit", Text(), "part, unidade, peça", True, usual="id, asset, ativo", hints="serial, tag, item"),
        Column("age", Number(), "idade", True, hints="time, tempo, hours, horas", any_unit=True),
        Column("result", Choice(_WORDS, shown=4), "resultado", True, usual="outcome, event, evento", hints="status"),
    ),
    aliases="registros, inspections, inspeções, data, dados",
)
_UNORDERED, _LEAST_FALLS = 0.3, 5  # the share and the number of steps back in age that show a table to be unsorted
_SHARED = 3  # rows at one age that show it to be on a timetable
_MOST = 0.8  # of the inspections are at such ages, where there is a timetable
_ROUTES = 1.5  # and at most this many different ages, on average, come next after each


@dataclass(frozen=True, eq=False)
class Records:
    """Each part's history, with the index in `table` of the row that ends it."""

    table: Table
    parts: Sequence[tuple[History, int]]
    counts: Mapping[str, int]  # of parts, and of the rows with each result
    warnings: tuple[str, ...]


def read_records(
    sheets: Sequence[Sheet], sheet: str | None, choices: Choices, decimal: str | None, time_unit: str, is_standby: bool
) -> Records:
    """Raises InputError with each row that cannot be part of a life.

    Args:
        time_unit: The case's, into which ages are turned if their header names another.
        is_standby: Whether failures stay hidden until an inspection.
    """

    def read(reader: Reader) -> Records:
        tables = reader.read([one_table(sheets, SCHEMA, reader, sheet, choices)])
        reader.stop_if_unsound()
        return _records(tables[0], reader, time_unit, is_standby)

    return with_guesses(lambda guesses: read(Reader(decimal, None, guesses)))


def _records(table: Table, reader: Reader, time_unit: str, is_standby: bool) -> Records:
    factor = _time_factor(table, reader, time_unit)
    ages = [age * factor for age in table["age"]]
    results = [RESULTS.index(result) for result in table["result"]]
    lives = _lives(table, reader, ages, results)
    for rows in lives:
        _check_life(table, rows, ages, results, is_standby)
    if is_standby:
        _check_timetable(table, lives, np.array(ages), np.array(results))
    parts = []
    for rows in lives:
        # A removal says only that the part had not failed, which on standby nobody knows.
        before = ages[rows[-2]] if len(rows) > 1 else 0
        kept = rows[:-1] if results[rows[-1]] == REMOVED and (is_standby or ages[rows[-1]] == before) else rows
        if kept:
            parts.append(((results[kept[-1]], tuple(ages[row] for row in kept)), kept[-1]))
    totals = Counter(table["result"])
    counts = {"parts": len(lives)} | {result: totals[result] for result in RESULTS}
    return Records(table, parts, counts, reader.finish().warnings)


def _time_factor(table: Table, reader: Reader, time_unit: str) -> float:
    """What turns ages into the case's unit of time."""
    header = table.columns["age"].header
    theirs, ours = unit_of(header), parse_unit(time_unit)
    if theirs is None or (ours and (theirs.dimension, theirs.size) == (ours.dimension, ours.size)):
        return 1.0
    if ours is None:
        clause = say("'{header}' is in the unit of all the case's times and rates", header=header)
        reader.notes.add(ASSUMED, table.place, clause)
    elif theirs.dimension == ours.dimension and theirs.size and ours.size:
        factor = float(theirs.size / ours.size)
        clause = say(
            "'{header}' is multiplied by {factor:.6g}, to be in {unit}", header=header, factor=factor, unit=time_unit
        )
        reader.notes.add(ASSUMED, table.place, clause)
        return factor
    else:
        doubt = say(" (hours may be of use, or of the calendar)") * (theirs.dimension == ours.dimension == TIME)
        table.problems.append(
            say(
                "{place}, row {row}: '{header}' cannot be turned into the case's time_unit, "
                "{time_unit}{doubt}; give both in one unit",
                place=table.place,
                row=table.header_row,
                header=header,
                time_unit=time_unit,
                doubt=doubt,
            )
        )
    return 1.0


def _lives(table: Table, reader: Reader, ages: list[float], results: list[int]) -> list[list[int]]:
    """The rows of each unit. They are sorted by age only if the table as a whole is not.

    In a table that is in order, a step back in age is a slip or a new part, and sorting would hide it.
    """
    by_unit: dict[str, list[int]] = {}
    for row, unit in enumerate(table["unit"]):
        by_unit.setdefault(unit, []).append(row)
    falls = [ages[later] < ages[earlier] for rows in by_unit.values() for earlier, later in pairwise(rows)]
    if sum(falls) < max(_UNORDERED * len(falls), _LEAST_FALLS) and not (len(falls) > 1 and all(falls)):
        return list(by_unit.values())
    clause = say("the rows are not in order of age, so each unit is taken to be one part")
    reader.notes.add(ASSUMED, table.place, clause)
    return [sorted(rows, key=lambda row: (ages[row], results[row])) for rows in by_unit.values()]


def _check_life(table: Table, rows: list[int], ages: list[float], results: list[int], is_standby: bool) -> None:
    """Records the first fault of one unit."""
    if ages[rows[0]] == 0 and results[rows[0]] == FAILURE:
        table.reject(rows[0], "age", say("an age above 0 for a failure"))
    for earlier, later in pairwise(rows):
        if results[earlier] == GOOD and ages[later] > ages[earlier]:
            continue
        unit, before = table["unit"][later], table.row_name(table.rows[earlier])
        new_part = say("a new part needs an id of its own, and ages from its own installation")
        if results[earlier] != GOOD:
            fault = say(
                "unit {unit} already ended at {before}, with '{result}'; {new_part}",
                unit=unit,
                before=before,
                result=_ending(results[earlier]),
                new_part=new_part,
            )
        elif ages[later] < ages[earlier]:
            fault = say(
                "the age of unit {unit} is less than at {before}; put its rows in order. If it was replaced, "
                "{new_part}",
                unit=unit,
                before=before,
                new_part=new_part,
            )
        elif results[later] in (GOOD, DEFECT):
            fault = say("unit {unit} was already inspected at this age, at {before}", unit=unit, before=before)
        elif results[later] == FAILURE and is_standby:
            fault = say(
                "on standby a failure has the age of the inspection that found it, but {before} found {unit} good",
                before=before,
                unit=unit,
            )
        else:
            continue
        table.problems.append(table.where(later, "age") + ": " + fault)
        return


def _ending(result: int) -> str:
    """A result that ends a life, as a cell may have it in the user's language."""
    words = {DEFECT: say_as("result", "defect"), FAILURE: say_as("result", "failure")}
    return words.get(result, say_as("result", "removed"))


def _check_timetable(table: Table, lives: list[list[int]], ages: np.ndarray, results: np.ndarray) -> None:
    """On standby only an inspection finds a failure. Where all inspections keep to set ages, so must the failures."""
    inspected, times = np.unique(ages[(results == GOOD) | (results == DEFECT)], return_counts=True)
    reach = inspected[times >= _SHARED].max(initial=0)
    if (times[inspected <= reach] < _SHARED).any() or times[inspected <= reach].sum() <= _MOST * times.sum():
        return
    visits = ([0, *(ages[row] for row in rows if results[row] in (GOOD, DEFECT))] for rows in lives)
    steps = {step for each in visits for step in pairwise(each)}
    if len(steps) > _ROUTES * len({earlier for earlier, _ in steps}):
        return  # ages that are only rounded are shared too, but one does not foretell the next
    removed, removals = np.unique(ages[results == REMOVED], return_counts=True)
    failures = np.flatnonzero(results == FAILURE)
    doubtful = failures[(ages[failures] < reach) | np.isin(ages[failures], removed[removals >= _SHARED])]
    for row in doubtful[~np.isin(ages[doubtful], inspected)].tolist():
        if not np.isclose(ages[row], inspected, rtol=1e-3, atol=0).any():
            table.reject(
                row,
                "age",
                say(
                    "the age of the inspection that found this failure, as the case is on standby. The others keep to "
                    "{set_ages}, and no part is 'good' or 'defect' at this one",
                    set_ages=counted(len(inspected), "set age", "set ages"),
                ),
            )
