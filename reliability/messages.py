"""The words of this package's errors and warnings. They are English unless a caller has put in a `speaker`."""

from typing import Any


class Speaker:
    """Words a message in English. `models/messages/language.py` puts in one that knows other languages."""

    def words(self, message: str, plural: str = "", count: float = 1, context: str = "") -> str:
        return plural if plural and count != 1 else message

    def fill(self, template: str, values: dict[str, Any]) -> str:
        return template.format(**values)


speaker = Speaker()


def say(message: str, /, **values: Any) -> str:
    """A message in the user's language, with its `{fields}` filled in and its numbers written as is usual there.

    Args:
        message: A literal, so that it can be found for the catalogue; or else a `phrase`.
    """
    template = speaker.words(message)
    return speaker.fill(template, values) if values else template


def say_count(singular: str, plural: str, count: float, /, **values: Any) -> str:
    """As `say`, for a message that depends on a number. That number is the field `{count}`."""
    return speaker.fill(speaker.words(singular, plural, count), {"count": count, **values})


def say_as(context: str, message: str, /, **values: Any) -> str:
    """As `say`, for an English word with several meanings. The context tells the translator which."""
    template = speaker.words(message, context=context)
    return speaker.fill(template, values) if values else template


def phrase(message: str) -> str:
    """Mark a constant for the catalogue. It stays English until it is given to `say`."""
    return message


def number(value: float, spec: str = "") -> str:
    """As `format` writes it, with the marks of the user's language: 1,234.5 or 1.234,5."""
    return speaker.fill(f"{{value:{spec}}}", {"value": value})
