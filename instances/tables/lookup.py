"""References from one table to the names of another."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from ...models.messages.language import say
from ...models.messages.wording import listed
from .names import fold, suggestion
from .table import Table


def name_key(name: str) -> str:
    """Names agree without case, accents or spaces. Signs count, since 'A+' and 'A-' are two names."""
    return "".join(fold(letter) if letter.isalnum() else letter.strip(" _") for letter in name)


def one_spelling(names: list[Any]) -> list[Any]:
    """'Hopper' and 'hopper' are one name, spelt as it first appears."""
    first: dict[str, str] = {}
    spelling = {name: first.setdefault(name_key(name), name) for name in dict.fromkeys(names) if name}
    return [spelling.get(name, name) for name in names]


class Names:
    """Finds a name as typed, or else the only one that differs from it just in case, accents or spaces."""

    def __init__(self, names: Iterable[str | None], what: str) -> None:
        self._names = dict.fromkeys(name for name in names if name)
        self._what = what

    def key(self, name: str) -> str:
        return name_key(name)

    @cached_property
    def _loose(self) -> dict[str, str | None]:
        loose: dict[str, str | None] = {}
        for name in self._names:
            key = self.key(name)
            loose[key] = None if key in loose else name
        return loose

    def get(self, typed: str) -> str | None:
        """The name that some text refers to, if there is just one."""
        return typed if typed in self._names else self._loose.get(self.key(typed))

    def is_ambiguous(self, typed: str) -> bool:
        """Whether several names agree with some text, when they are compared loosely."""
        return self._loose.get(self.key(typed), "") is None

    def find(self, table: Table, index: int, column: str, typed: str | None = None) -> str | None:
        """The name that a cell refers to. An unknown one is recorded as a problem of the table."""
        typed = typed or table[column][index]
        if typed is None or typed in self._names:
            return typed
        found = self._loose.get(self.key(typed))
        if found is None:
            few = len(self._names) <= 50
            hint = suggestion(typed, {fold(name): name for name in self._names}) if few else ""
            known = listed(self._names, most=6) or say("there is none")
            table.reject(index, column, f"{self._what} ({known}){hint}")
        return found


class AssetIds(Names):
    """Also finds 000123 from 123, which is what Excel makes of it on saving a CSV file."""

    def key(self, name: str) -> str:
        return name.casefold().lstrip("0")
