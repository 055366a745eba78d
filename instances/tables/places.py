"""How messages name a file, a sheet or a DataFrame."""

from ...models.messages.language import say_as
from ...models.messages.parts import Place, rewritten
from ...models.messages.wording import listed


def file_place(file: str) -> Place:
    """assets.csv"""
    return Place.named(file, file=file)


def sheet_place(file: str, sheet: str) -> Place:
    """fleet.xlsx, sheet 'Assets'"""
    return Place.named(f"{file}, {_sheet_name(sheet)}", file=file, sheet=sheet)


def frame_place(name: str) -> Place:
    """table 'assets'"""
    return Place.named(say_as("before its name", "table") + f" '{name}'", sheet=name)


def _sheet_name(sheet: str) -> str:
    return say_as("before its name", "sheet") + f" '{sheet}'"


def without_workbook(text: str, workbook: str) -> str:
    """A message in which the sheets of one workbook go by their own names alone.

    Args:
        workbook: The file's name. "" changes nothing.
    """

    def shortened(part: str) -> str | None:
        if isinstance(part, Place) and part.sheet and part.file == workbook and part.row is part.column is None:
            return Place.named(_sheet_name(part.sheet), sheet=part.sheet)
        return None

    return rewritten(text, shortened) if workbook else text


def within(*places: str) -> str:
    """'in assets.csv'. In some languages the word is another before a noun than before a file's name."""
    first, names = places[0], listed(places, most=2)
    if isinstance(first, Place) and first.sheet and not first.file:
        return say_as("a sheet or a table", "in {place}", place=names)
    return say_as("a file", "in {place}", place=names)
