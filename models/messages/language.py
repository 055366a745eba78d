"""The choice of the language that the user is spoken to in, and the functions that speak it."""

import contextlib
import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from ...reliability.messages import Option, joined, message_of, number, phrase, say, say_as, say_count
from .errors import InputError
from .translation import ENGLISH, LOCALES, asked, asked_language, current_language, of_case, setting

__all__ = [
    "ENGLISH",
    "LOCALES",
    "Option",  # untranslated: a class
    "asked_language",
    "current_language",
    "joined",
    "message_of",
    "number",
    "phrase",
    "say",
    "say_as",
    "say_count",
]

LANGUAGE_NAMES = {  # untranslated: as users may type them
    ENGLISH: "en en-US en-GB English inglês ingles",
    "pt": "pt pt-BR Portuguese português portugues",
}

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def known_language(name: object) -> str | None:
    """A key of `LOCALES`, from any of the language's names."""
    typed = str(name).strip().replace("_", "-").casefold()
    return next((code for code, names in LANGUAGE_NAMES.items() if typed in names.casefold().split()), None)


def language_code(name: object, argument: str = "language") -> str:
    """As `known_language`, or else InputError. `argument` is what that calls the setting."""
    if (code := known_language(name)) is None:
        raise InputError(say("{argument}: found {name!r}, expected en or pt", argument=argument, name=name))
    return code


def in_language(language: str | None) -> contextlib.AbstractContextManager[None]:
    """Meanwhile, in this thread, messages and reports are in this language, whatever a case's settings say.

    Args:
        language: "en" or "pt". None changes nothing.
    """
    return setting(asked, None if language is None else language_code(language))


def in_language_of_case(language: str | None) -> contextlib.AbstractContextManager[None]:
    """As `in_language`, for a case's setting, which gives way to a language that was asked for."""
    return setting(of_case, language)


def follow_case(language: str | None) -> None:
    """As `in_language_of_case`, from now until the enclosing one ends."""
    of_case.set(language or of_case.get())


def in_its_cases_language(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """For a function whose first argument, `case`, has a `language`."""

    @functools.wraps(function)
    def speaking(*arguments: _Arguments.args, **named: _Arguments.kwargs) -> _Result:
        case = arguments[0] if arguments else named.get("case")
        with in_language_of_case(getattr(case, "language", None)):
            return function(*arguments, **named)

    return speaking


class _OtherLanguage(Exception):
    """The case that is being read is to be read in another language."""


def case_asks_for(language: str | None) -> None:
    """A reader calls this as soon as it has found the setting. See `heeds_the_case`."""
    if language and not asked.get() and language != current_language():
        raise _OtherLanguage(language)


def heeds_the_case(read: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """For a reader. It starts again when `case_asks_for` another language, so that all it says is in that one."""

    @functools.wraps(read)
    def reading(*arguments: _Arguments.args, **named: _Arguments.kwargs) -> _Result:
        try:
            return read(*arguments, **named)
        except _OtherLanguage as other:
            [language] = other.args
        with in_language(language):
            return read(*arguments, **named)

    return reading
