"""The words of this package's errors and warnings. They are English unless a caller has put in a `speaker`."""

import functools
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from string import Formatter
from typing import Any, NamedTuple, Self

FLAG = re.compile(r"(?<![\w-])(--[a-z]+(?:-[a-z]+)*)")  # in a template. Like a {field}, it is never translated.
_CONVERSIONS = {"r": repr, "s": str, "a": ascii}


class Message(str):
    """A text for the user that keeps the data which it was made from.

    Code decides by that data and never by the words, with the functions of `models/messages/parts.py`.
    `+`, `joined` and a field of `say` keep the data. An f-string, `str` and the methods of `str` give plain text.

    Attributes:
        code: Which message it is, in any language: its untranslated template, or a short name. "" if it only joins.
        values: By the name of each field. What is neither text nor a number is kept as text, so that it pickles.
        fields: What stands in the text for each field, in the order of the text.
        wording: The words before, between and after the fields.
    """

    code: str = ""
    values: Mapping[str, Any] = {}
    fields: Sequence[str] = ()
    wording: Sequence[str] = ()

    @classmethod
    def of(cls, wording: Sequence[str], fields: Sequence[str], **attributes: Any) -> Self:
        """The message whose text has each field between two pieces of the wording.

        Args:
            wording: One piece more than there are fields.
            attributes: The others, such as `code` and `values`.
        """
        pieces = [""] * (2 * len(fields) + 1)
        pieces[::2], pieces[1::2] = wording, fields
        message = cls("".join(pieces))
        vars(message).update(attributes, wording=wording, fields=fields)
        return message

    def __add__(self, other: str) -> str:
        # Another kind of string, such as Markup, has its own rule for being added.
        return _added(self, other) if type(other) is str or isinstance(other, Message) else str(self) + other

    def __radd__(self, other: str) -> str:
        return _added(other, self) if isinstance(other, str) else NotImplemented


class Option(Message):
    """The name of a flag or of a Python argument. A command or a page can put its own name for it in its place."""


def joined(texts: Iterable[str], separator: str = "") -> str:
    """As `separator.join(texts)`, but each text keeps its data."""
    fields = tuple(texts)
    return Message.of(("", *[str(separator)] * (len(fields) - 1), ""), fields) if fields else ""


def _added(*terms: str) -> str:
    """A sum of sums is flat, or `+=` in a loop would keep every step and nest too deep to pickle."""
    fields: list[str] = []
    for term in terms:
        fields += term.fields if type(term) is Message and not term.code and not any(term.wording) else [term]
    return joined(fields)


def message_of(error: BaseException) -> str:
    """As `str(error)`, but a message that the error was raised with keeps its data."""
    text = str(error)
    return next((each for each in error.args if isinstance(each, Message) and each == text), text)


class Speaker:
    """Words a message in English. `models/messages/translation.py` puts in one that knows other languages."""

    def words(self, message: str, plural: str = "", count: float = 1, context: str = "") -> str:
        """The template of a message. The arguments are as in `say_count` and `say_as`."""
        return plural if plural and count != 1 else message

    def show(self, value: object, spec: str) -> str:
        """One value, as `format` writes it."""
        return format(value, spec)


speaker = Speaker()


def say(message: str, /, **values: Any) -> str:
    """A `Message` in the user's language, with its `{fields}` filled in and its numbers written as is usual there.

    Args:
        message: A literal, so that it can be found for the catalogue; or else a `phrase`.
    """
    return _filled(message, speaker.words(message), values)


def say_count(singular: str, plural: str, count: float, /, **values: Any) -> str:
    """As `say`, for a message that depends on a number. That number is the field `{count}`."""
    return _filled(singular, speaker.words(singular, plural, count), {"count": count, **values})


def say_as(context: str, message: str, /, **values: Any) -> str:
    """As `say`, for an English word with several meanings. The context tells the translator which."""
    return _filled(message, speaker.words(message, context=context), values)


def phrase(message: str) -> str:
    """Mark a constant for the catalogue. It stays English until it is given to `say`, and is that message's code."""
    return message


def number(value: float, spec: str = "") -> str:
    """As `format` writes it, with the marks of the user's language: 1,234.5 or 1.234,5."""
    return speaker.show(value, spec)


class _Field(NamedTuple):
    """{name!conversion:spec}"""

    name: str
    spec: str
    conversion: str | None


@functools.lru_cache(maxsize=4096)
def _parsed(template: str, has_fields: bool) -> tuple[tuple[str, ...], tuple[_Field | Option, ...]]:
    """A template's wording, and the fields and flags between its pieces. Without fields, braces are only braces."""
    wording: list[str] = [""]
    slots: list[_Field | Option] = []
    for literal, name, spec, conversion in Formatter().parse(template) if has_fields else [(template, None, "", None)]:
        first, *rest = FLAG.split(literal)
        wording[-1] += first
        slots += map(Option, rest[::2])
        wording += rest[1::2]
        if name is not None:
            slots.append(_Field(name, spec or "", conversion))
            wording.append("")
    return tuple(wording), tuple(slots)


def _filled(code: str, template: str, values: dict[str, Any]) -> Message:
    wording, slots = _parsed(template, bool(values))
    kept = {name: _kept(value) for name, value in values.items()}
    fields = []
    for slot in slots:
        if isinstance(slot, Option):
            fields.append(slot)
        elif slot.conversion:
            fields.append(format(_CONVERSIONS[slot.conversion](values[slot.name]), slot.spec))
        elif not slot.spec and isinstance(kept[slot.name], Message):
            fields.append(kept[slot.name])
        else:
            fields.append(speaker.show(values[slot.name], slot.spec))
    return Message.of(wording, fields, code=code, values=kept)


def _kept(value: object) -> object:
    if value is None or isinstance(value, (str, int, float, Real)):
        return value
    return message_of(value) if isinstance(value, BaseException) else str(value)
