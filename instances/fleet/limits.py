"""The `limits` table."""

import re
from collections.abc import Sequence

import numpy as np

from ...models.fleet.case.conditions import Grades
from ...models.fleet.case.fleet import FleetCase
from ...models.fleet.case.laws import Floats
from ...models.fleet.case.limits import OF_STATE, OF_WORK, Limit, StateFilter, passes
from ...models.messages.language import say, say_count
from ...models.messages.reading import ASSUMED, UNITS
from ...models.messages.wording import amount, listed
from ..tables.filters import FilterError, column_named, number_comparisons, passing_rows
from ..tables.kinds import Year, as_text, shows_percent
from ..tables.lookup import Names, one_spelling
from ..tables.names import fold, snake, suggestion
from ..tables.reader import Reader
from ..tables.table import Table
from .schemas import MEASURES

MOST_ROWS = 50_000  # that the table may stand for: its rows, each times its parts and its years
_RANGE = re.compile(r"([0-9]{1,4}) ?(?:-|–|—|to|a|até|\.\.) ?([0-9]{1,4})")
_STATE_COLUMNS = {"age": "age", "idade": "age", "condition": "condition", "condicao": "condition"}


def read_limits(table: Table, assets: Table, case: FleetCase, reader: Reader) -> tuple[Limit, ...]:
    """Each row that can be read. Its filters see the assets' columns as they were read."""
    rows = (_Row(table, index, assets, case, reader).limit() for index in range(len(table)))
    limits = tuple(filter(None, rows))
    if (count := sum(len(limit.parts) * len(limit.years) for limit in limits)) > MOST_ROWS:
        reader.problems.append(
            say(
                "{place}: over all the years and the values of for_each there are {count:,} rules, more than "
                "the limit of {most:,}",
                place=table.place,
                count=count,
                most=MOST_ROWS,
            )
        )
    return limits


class _Row:
    """Each method reads one cell, and records what is wrong with it."""

    def __init__(self, table: Table, index: int, assets: Table, case: FleetCase, reader: Reader) -> None:
        self.table, self.index, self.assets, self.case, self.reader = table, index, assets, case, reader
        self.decimal = table.decimal or assets.decimal

    def text(self, column: str) -> str:
        return self.table[column][self.index] or ""

    def reject(self, column: str, expected: str) -> None:
        self.table.reject(self.index, column, expected)

    def warn(self, column: str, doubt: str) -> None:
        self.reader.warn(f"{self.table.where(self.index, column)}: {doubt}")

    def limit(self) -> Limit | None:
        faults = len(self.table.problems)
        measure, rows = self.measure(), self.selected()
        parts, part_of = self.parts(rows)
        weights = (
            self.case.asset_numbers("size", 1.0)[rows] if measure == "size" else np.full(len(rows), measure == "assets")
        )
        whole = np.bincount(part_of, weights, len(parts)).astype(float)
        work, state, years = self.intervention(measure), self.state(measure, rows), self.years()
        least, most = self.side("min", measure, whole), self.side("max", measure, whole)
        if not any(self.table.is_filled(self.index, side) for side in ("min", "max")):
            self.reject("max", say("a min, a max or both"))
        if (least > most).any():
            self.reject("max", say("no less than min"))
        if len(self.table.problems) > faults:
            return None
        where, for_each, is_share = self.text("where"), self.text("for_each"), any(map(self.is_share, ("min", "max")))
        return Limit(
            self.index + 1,
            measure,
            work,
            where,
            for_each,
            state,
            years,
            rows,
            part_of,
            parts,
            least,
            most,
            whole,
            is_share,
        )

    def measure(self) -> str:
        known = {fold(word): name for name, words in MEASURES.items() for word in (name, *words.split())}
        known |= {
            fold(prefix + resource): f"uses_{resource}"
            for resource in self.case.resource_limits
            for prefix in ("uses", "usa", "uso")
        }
        if (measure := known.get(fold(self.text("measure")))) is None:
            if self.table.is_filled(self.index, "measure"):
                hint = suggestion(self.text("measure"), known)
                if snake(self.text("measure")).startswith("uses_"):
                    hint = say("; a resource needs its column in the interventions table")
                self.reject(
                    "measure",
                    say("one of {values}{hint}", values=listed(dict.fromkeys(known.values()), most=12), hint=hint),
                )
            return ""
        if measure == "size" and not self.case.uses_column("size"):
            self.reject("measure", say("another measure, since {place} has no column 'size'", place=self.assets.place))
        return measure

    def intervention(self, measure: str) -> str:
        names = Names(self.case.intervention_names, say("a name from the interventions table"))
        if self.text("intervention") and measure and not measure.startswith(OF_WORK):
            self.reject("intervention", say("a blank, since it goes only with spend, starts and uses_"))
        return names.find(self.table, self.index, "intervention") or ""

    def selected(self) -> np.ndarray:
        if not (text := self.text("where")):
            return np.arange(len(self.assets))
        try:
            rows = np.flatnonzero(
                passing_rows(text, self.assets, self.decimal, lambda doubt: self.warn("where", doubt))
            )
        except FilterError as error:
            self.reject("where", str(error))
            return np.zeros(0, dtype=np.intp)
        if not len(rows):
            self.reject("where", say("a filter that some asset passes"))
        return rows

    def parts(self, rows: np.ndarray) -> tuple[tuple[str, ...], np.ndarray]:
        try:
            cells = self.assets[column_named(self.assets, self.text("for_each"))] if self.text("for_each") else None
        except FilterError as error:
            self.reject("for_each", str(error))
            cells = None
        if cells is None:
            return ("",), np.zeros(len(rows), dtype=np.intp)
        values = one_spelling(["" if cells[row] is None else as_text(cells[row]) for row in rows.tolist()])
        if blanks := values.count(""):
            self.warn(
                "for_each",
                say_count(
                    "blank for {count:,} asset, for which the rule holds together",
                    "blank for {count:,} assets, for which the rule holds together",
                    blanks,
                ),
            )
        parts, part_of = np.unique(np.array(values, dtype=object), return_inverse=True)
        return tuple(parts.tolist()), part_of

    def state(self, measure: str, rows: np.ndarray) -> StateFilter:
        if not (text := self.text("state")):
            return StateFilter()
        if measure and measure not in OF_STATE:
            self.reject("state", say("a blank, since it goes only with the measures assets and size"))
        try:
            found = number_comparisons(text, _STATE_COLUMNS, self.decimal)
        except FilterError as error:
            self.reject("state", str(error))
            return StateFilter()
        age, condition = (tuple(test for name, test in found if name == of) for of in ("age", "condition"))
        types = self.case.assets["type"].iloc[rows].unique().tolist()
        unrated = [name for name in types if condition and not self.case.law_of(name).has_condition]
        if unrated and unrated == types and not any(work.becomes for work in self.case.interventions):
            self.reject("state", say("a filter on age, since these assets have no grades and no curve"))
        elif unrated:
            self.warn(
                "state", say("type {types} has no condition, so it never passes", types=listed(map(repr, unrated)))
            )
        graded = [law for law in map(self.case.law_of, types) if isinstance(law, Grades)]
        if (
            len(graded) == len(types)
            and graded
            and not any(passes(condition, np.array(law.grades, float)).any() for law in graded)
        ):
            self.warn("state", say("none of the grades {grades} passes", grades=listed(graded[0].grades, most=12)))
        return StateFilter(age, condition, text)

    def years(self) -> tuple[int, ...]:
        years: Sequence[int] = self.case.years
        if not (text := self.text("year")):
            return tuple(years)
        span = _RANGE.fullmatch(text)
        if span:
            first, last = int(span[1]), int(span[1][:2] + span[2] if len(span[1]) - len(span[2]) == 2 else span[2])
        else:
            first = last = int(Year().of(self.table.columns["year"].written[self.index] or text) or -1)
            if first in years and text != str(first):
                self.reader.notes.add(
                    ASSUMED, self.table.place, say("{text!r} is the year {year}", text=text, year=first)
                )
        if not years[0] <= first <= last <= years[-1]:
            self.reject(
                "year",
                say("a year of the budget, or a range such as {first}-{last}", first=years[0], last=years[-1]),
            )
            return ()
        return tuple(range(first, last + 1))

    def is_share(self, column: str) -> bool:
        cells = self.table.columns.get(column)
        return (
            cells is not None
            and cells.values[self.index] is not None
            and any(map(shows_percent, (cells.header, cells.written[self.index])))
        )

    def side(self, column: str, measure: str, whole: Floats) -> Floats:
        """By part, in the measure's own unit."""
        if (value := self.table[column][self.index]) is None:
            return np.full(len(whole), np.inf if column == "max" else -np.inf)
        if not self.is_share(column):
            if measure in OF_STATE and 0 < value < 1 and whole.max(initial=0) > 100 * value:
                doubt = say(
                    "{value} is an amount of {measure}; for a share, write {percent}%",
                    value=amount(value),
                    measure=measure,
                    percent=amount(100 * value),
                )
                self.reader.notes.add(UNITS, self.table.place, doubt)
            return np.full(len(whole), value)
        value /= 1 if shows_percent(self.table.columns[column].written[self.index]) else 100  # the header has the sign
        if measure and measure not in OF_STATE:
            self.reject(column, say("an amount, since a percentage goes only with the measures assets and size"))
        elif value > 1:
            self.reject(column, say("a percentage of at most 100%"))
        return value * whole
