"""The data in a message: its code, its place and the messages inside it (see docs/architecture.md).

Each function takes any string. A plain one, such as an analyst's own problem, has no code, no place and no parts.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, Self

from ...reliability.messages import Message, Option


class Place(Message):
    """Where in the user's input something is. Its text is how messages name that.

    Attributes:
        file: The file's name; "" for a DataFrame or a mapping.
        sheet: The name of a workbook's sheet or of a DataFrame.
        row: From 1.
        column: From 0.
        key: In a TOML document, such as "costs.inspection".
    """

    file: str = ""
    sheet: str = ""
    row: int | None = None
    column: int | None = None
    key: str = ""

    @classmethod
    def named(cls, text: str, **where: Any) -> Self:
        """A place that messages call `text`. `where` are its attributes."""
        return cls.of(("", ""), (text,), **where)

    def narrowed(self, text: str, **where: Any) -> Self:
        """A place inside this one: "assets.csv, row 2".

        Args:
            text: What follows the comma.
            where: The attributes that it adds.
        """
        return self.of(("", ", ", ""), (self, text), **{"file": self.file, "sheet": self.sheet, **where})

    def is_in(self, table: "Place") -> bool:
        """Whether it is in the same file and sheet."""
        return (self.file, self.sheet) == (table.file, table.sheet)


def coded(code: str, text: str, /, **values: Any) -> str:
    """The same text under a short code of its own, with values that it need not show. They must pickle."""
    return Message.of(("", ""), (text,), code=code, values=values)


def code_of(text: str) -> str:
    """The code of the message as a whole."""
    return text.code if isinstance(text, Message) else ""


def values_in(text: str) -> Mapping[str, Any]:
    """The values of the message as a whole."""
    return text.values if isinstance(text, Message) else {}


def parts(text: str) -> Iterator[Message]:
    """A message, and then each that is inside it, in the order of its values and not in that of a language's words."""
    if isinstance(text, Message):
        yield text
        inside = {id(each): each for each in (*text.values.values(), *text.fields) if isinstance(each, Message)}
        for each in inside.values():
            yield from parts(each)


def find(text: str, code: str) -> Message | None:
    """The first part that has a code."""
    return next((part for part in parts(text) if part.code == code), None)


def places_in(text: str) -> Iterator[Place]:
    """The places that a message names, beginning with the one that it is about.

    In a message with the fields `{place}` and `{row}`, the place is that row.
    """
    for part in parts(text):
        place, row = part.values.get("place"), part.values.get("row")
        if isinstance(part, Place):
            yield part
        elif isinstance(place, Place) and isinstance(row, int):
            yield Place.named(place, file=place.file, sheet=place.sheet, row=row)


def is_about(text: str, table: Place) -> bool:
    """Whether the first place that a message names is in a table."""
    place = next(places_in(text), None)
    return place is not None and place.is_in(table)


def is_about_an_option(text: str) -> bool:
    """Whether a message names an option before it names any place."""
    return isinstance(next((part for part in parts(text) if isinstance(part, Place | Option)), None), Option)


def rewritten(text: str, change: Callable[[str], str | None]) -> str:
    """A message with some of its parts put in another way.

    Args:
        change: Is given the whole, and then each field, which is a message or a value as plain text.
            It gives what to put there, or None to keep that part and go on to the fields inside it.
    """
    if (changed := change(text)) is not None:
        return changed
    if not isinstance(text, Message):
        return text
    fields = [rewritten(field, change) for field in text.fields]
    new = {id(old): field for old, field in zip(text.fields, fields, strict=True) if field is not old}
    if not new:
        return text
    values = {name: new.get(id(value), value) for name, value in text.values.items()}
    return text.of(**vars(text) | {"fields": fields, "values": values})


def with_options_as(text: str, names: Mapping[str, str]) -> str:
    """A message that calls options what the user knows them as.

    Args:
        names: By each option's own name, such as "--time-limit" or "until".
    """
    return rewritten(text, lambda part: names.get(part) if isinstance(part, Option) else None)
