"""Guesses at what a header or a sheet means, such as 'Useful life' or 'Premissas'.

A guess is always told. It never stops a run: input that fails with a guess and works without it is read without it,
and the run says why. That is what lets a new release know more headers and still open every stored case.
"""

from collections.abc import Callable, Mapping
from typing import Protocol, TypeVar

from ...models.messages.errors import InputError
from ...models.messages.language import say
from ...models.messages.parts import Place, is_about, rewritten
from .table import Cells, Table

Guess = tuple[str, str]  # a sheet's place, and a header or "" for the sheet itself
Result = TypeVar("Result")  # untranslated: a type


class Placed(Protocol):
    @property
    def place(self) -> str: ...


class Guesses:
    """Those that one attempt at reading must not make, with the reasons; and those that it could do without."""

    def __init__(self, declined: Mapping[Guess, str] | None = None) -> None:
        self.declined = dict(declined or {})
        self.sheets: list[Place] = []
        self.tables: list[Table] = []

    def why_not(self, sheet: Placed, header: str = "") -> str:
        """Why a guess is declined; "" if it may be made."""
        return self.declined.get((sheet.place, header), "")

    def made(self, error: InputError) -> tuple[dict[Guess, str], dict[Guess, str]]:
        """Those that have a problem of their own, and all of them, each with the reason to decline it."""
        blame = say("that fails: {problem}", problem=error.problems[0])
        columns = [(table, cells) for table in self.tables for cells in table.columns.values() if cells.is_guess]
        optional: dict[Guess, Cells] = {
            (table.place, cells.header): cells for table, cells in columns if not cells.column.required
        }
        refuted = {guess: cells.first_problem for guess, cells in optional.items() if cells.first_problem}
        for place in self.sheets:
            if own := [problem for problem in error.problems if is_about(problem, place)]:
                refuted[place, ""] = say("that fails: {problem}", problem=rewritten(own[0], _within_its_sheet))
        return refuted, dict.fromkeys([*optional, *((place, "") for place in self.sheets)], blame) | refuted


def _within_its_sheet(part: str) -> str | None:
    """A row or a cell without the name of its sheet, which the sentence has given already."""
    return part.fields[-1] if isinstance(part, Place) and (part.row, part.column) != (None, None) else None


def with_guesses(read: Callable[[Guesses], Result]) -> Result:
    """Read with every guess; failing that without those at fault; then without any. Raises the first error."""
    guesses = Guesses()
    try:
        return read(guesses)
    except InputError as first:
        refuted, everything = guesses.made(first)
        for declined in filter(None, [refuted, everything] if refuted != everything else [refuted]):
            try:
                return read(Guesses(declined))
            except InputError:
                continue
        raise
