"""The description of a table: its names, its columns and their other spellings."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

from .kinds import Kind, as_text
from .names import closest, fold, snake
from .numbers import CURRENCY
from .units import Measure, Unit, unit_of, with_units

_CURRENCY_NOTE = re.compile(rf"\s*[(\[]\s*{CURRENCY}\s*[)\]]$", re.IGNORECASE)


def _each(names: str) -> list[str]:
    return [name for name in names.split(", ") if name]


@dataclass(frozen=True)
class Column:
    """One column. A name that ends in _ is a family: `uses_` stands for uses_workshop, uses_paint...

    Its other names come in three strengths, each with commas between them. An alias always means this column. A usual
    header, the likeliest first, is a guess: see guesses.py. A hint is only ever suggested.
    """

    name: str
    kind: Kind
    aliases: str = ""
    required: bool = False  # the column is there and no cell is blank
    unique: bool = False
    usual: str = ""
    hints: str = ""
    measure: Measure | None = None  # a unit in the header is turned into this one
    any_unit: bool = False  # the header may name a unit in brackets, which changes nothing
    gives_way_to: tuple[str, ...] = ()  # it is not read when the table has one of these columns
    stands_for: str = ""  # the required column that a table may leave out if it has this one
    refuses_lookalikes: bool = False  # it may be left out, but not under a header that nearly names it
    frees_its_name: bool = False  # when it is not read, a text column of the user's may have its name
    may_be_blank: bool = False  # though it is required

    @property
    def spellings(self) -> list[str]:
        return [self.name, *_each(self.aliases)]


@dataclass(frozen=True)
class Match:
    """The column that a header names. `doubt` is 0 if that is certain, and otherwise ranks the guesses."""

    column: Column
    unit: Unit | None
    doubt: int


@dataclass(frozen=True)
class Schema:
    """One table. Its aliases and usual names are as a Column's."""

    name: str
    columns: tuple[Column, ...]
    aliases: str = ""
    usual: str = ""
    required: bool = True  # a case needs the table, with at least one row
    others: Kind | None = None  # how to read any other column; None leaves them out
    keys: tuple[Column, ...] = ()  # for a table of key and value: the keys that it may hold
    may_be_a_stray: bool = False  # a file of this name that cannot be read goes to Reader.unreadable
    may_run_across: bool = False  # its first column, of years, may be a row
    takes_pasted_rows: bool = False  # a row that a message offers may be pasted, commas and all, into one cell
    most_rows: int | None = None

    @property
    def spellings(self) -> list[str]:
        return [self.name, *_each(self.aliases)]

    @property
    def required_names(self) -> list[str]:
        return [column.name for column in self.columns if column.required and not column.stands_for]

    @cached_property
    def known(self) -> dict[str, str]:
        """Each folded name and alias, with the column that it names."""
        plain = (column for column in self.columns if not column.name.endswith("_"))
        return {fold(spelling): column.name for column in plain for spelling in column.spellings}

    @cached_property
    def _by_header(self) -> dict[str, Match]:
        """A column's own name is only a guess if it is also among its usual headers."""
        by_name = {column.name: column for column in self.columns}
        certain = {spelling: Match(by_name[name], None, 0) for spelling, name in self.known.items()}
        usual = ((rank, header, each) for each in self.columns for rank, header in enumerate(_each(each.usual), 1))
        guesses = {fold(header): Match(column, None, rank + 1) for rank, header, column in usual}
        own_names = {key: match for key, match in guesses.items() if self.known.get(key) == match.column.name}
        return guesses | certain | own_names

    @cached_property
    def _matches(self) -> dict[str, Match | None]:
        return {}

    def match(self, header: object) -> Match | None:
        """The column that a header cell names. None also if it has a unit that the column cannot take."""
        text = as_text(header)[:200]
        if text not in self._matches:
            self._matches[text] = self._match(text)
        return self._matches[text]

    def _match(self, text: str) -> Match | None:
        words = snake(_CURRENCY_NOTE.sub("", text))
        if whole := self._by_header.get(words.replace("_", "")):
            unit = unit_of(text)
            measure = whole.column.measure
            return replace(whole, unit=unit if unit and measure and measure.factor(unit) else None)
        bare = self._by_header.get(fold(re.split(r"[(\[]", text)[0]))
        if bare and bare.column.any_unit:
            return replace(bare, unit=unit_of(text))
        for name, unit in with_units(text):
            named = self._by_header.get(fold(name))
            if named and named.column.measure and named.column.measure.factor(unit):
                return Match(named.column, unit, max(named.doubt, 1))
        for column in self.columns:
            for prefix in column.spellings if column.name.endswith("_") else ():
                if words.startswith(start := snake(prefix) + "_"):
                    return Match(Column(column.name + words.removeprefix(start), column.kind), None, 0)
        return None

    def column(self, header: object) -> Column | None:
        match = self.match(header)
        return match.column if match else None

    def lookalike(self, header: str, absent: set[str]) -> str | None:
        """The one of the absent columns that a header nearly names: 'agge', or 'failure cost (old)'."""
        spellings = {spelling: name for spelling, name in self.known.items() if name in absent}
        stems = [re.split(r"[(\[]", header)[0], *(name for name, _ in with_units(header))]
        return closest(header, spellings) or next(filter(None, (spellings.get(fold(stem)) for stem in stems)), None)

    def hinted(self, header: str, absent: set[str]) -> str | None:
        """The one of the absent columns whose longest name, usual header or hint is among a header's words."""
        words = f"_{snake(header)}_ _{snake(re.sub('(?<=[a-z])(?=[A-Z])', ' ', header))}_"
        found = [
            (len(phrase), column.name)
            for column in self.columns
            for phrase in ([*column.spellings, *_each(column.usual), *_each(column.hints)])
            if column.name in absent and len(phrase) > 2 and f"_{snake(phrase)}_" in words
        ]
        return max(found)[1] if found else None

    def is_usual_name(self, name: str) -> bool:
        return fold(name) in map(fold, _each(self.usual))
