"""The description of a table: its names, its columns and their other spellings."""

import re
from dataclasses import dataclass
from functools import cached_property

from .kinds import Kind, as_text
from .names import fold, snake
from .numbers import CURRENCY

# Only a currency is dropped from a header. Any other unit, as in "duration (years)", could change the meaning.
_CURRENCY_NOTE = re.compile(rf"\s*[(\[]\s*{CURRENCY}\s*[)\]]$", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    """One column. A name that ends in _ is a family: `uses_` stands for uses_workshop, uses_paint..."""

    name: str
    kind: Kind
    aliases: str = ""  # other spellings, with commas between them
    required: bool = False  # the column is there and no cell is blank
    unique: bool = False
    any_unit: bool = False  # the header may name a unit in brackets, which changes nothing
    gives_way_to: tuple[str, ...] = ()  # it is not read when the table has one of these columns
    refuses_lookalikes: bool = False  # it may be left out, but not under a header that nearly names it

    @property
    def spellings(self) -> list[str]:
        return [self.name, *filter(None, self.aliases.split(", "))]


@dataclass(frozen=True)
class Schema:
    """One table."""

    name: str
    columns: tuple[Column, ...]
    aliases: str = ""
    required: bool = True  # a case needs the table, with at least one row
    others: Kind | None = None  # how to read any other column; None leaves them out
    keys: tuple[Column, ...] = ()  # for a table of key and value: the keys that it may hold
    may_be_a_stray: bool = False  # a file of this name that cannot be read goes to Reader.unreadable

    @property
    def spellings(self) -> list[str]:
        return [self.name, *filter(None, self.aliases.split(", "))]

    @cached_property
    def known(self) -> dict[str, str]:
        """Each folded spelling, with the column that it names."""
        plain = (column for column in self.columns if not column.name.endswith("_"))
        return {fold(spelling): column.name for column in plain for spelling in column.spellings}

    def column(self, header: object) -> Column | None:
        """The column that a header cell names."""
        words = snake(_CURRENCY_NOTE.sub("", as_text(header)[:200]))
        name = self.known.get(words.replace("_", ""))
        bare = self.known.get(fold(re.split(r"[(\[]", as_text(header)[:200])[0])) if name is None else None
        for column in self.columns:
            if column.name == name or (column.any_unit and column.name == bare):
                return column
        for column in self.columns:
            for prefix in column.spellings if column.name.endswith("_") else ():
                if words.startswith(start := snake(prefix) + "_"):
                    return Column(column.name + words.removeprefix(start), column.kind)
        return None

    def recognised(self, row: list[object]) -> int:
        """How much a row looks like this table's header."""
        columns = (self.column(cell) for cell in row[:1000] if cell != "")
        return len({column.name for column in columns if column})
