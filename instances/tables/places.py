"""How messages name a sheet or a DataFrame. Notes take these names apart again, so they are made only here."""

from ...models.messages.language import say_as


def sheet_mark() -> str:
    """What comes before a sheet's name."""
    return say_as("before its name", "sheet") + " '"


def sheet_place(file: str, sheet: str) -> str:
    return f"{file}, {sheet_mark()}{sheet}'"


def _frame_mark() -> str:
    return say_as("before its name", "table") + " '"


def frame_place(name: str) -> str:
    return f"{_frame_mark()}{name}'"


def within(place: str) -> str:
    """'in assets.csv'. In some languages the word is another before a noun than before a file's name."""
    if place.startswith((sheet_mark(), _frame_mark())):
        return say_as("a sheet or a table", "in {place}", place=place)
    return say_as("a file", "in {place}", place=place)
