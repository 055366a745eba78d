"""The language that the user is spoken to in, and its gettext catalogue (see docs/architecture.md)."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from numbers import Real
from pathlib import Path
from string import Formatter
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from ...reliability import messages
from ...reliability.messages import number, phrase, say, say_as, say_count

if TYPE_CHECKING:
    from babel.messages import Catalog

__all__ = ["number", "phrase", "say", "say_as", "say_count"]

ENGLISH = "en"
LOCALES = {ENGLISH: "en_US", "pt": "pt_BR"}
LANGUAGE_NAMES = {  # untranslated: as users may type them
    ENGLISH: "en en-US en-GB English inglês ingles",
    "pt": "pt pt-BR Portuguese português portugues",
}

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_asked: ContextVar[str | None] = ContextVar("language_asked", default=None)
_of_case: ContextVar[str | None] = ContextVar("language_of_case", default=None)


def current_language() -> str:
    """The one that was asked for, or else the case's, or else English."""
    return _asked.get() or _of_case.get() or ENGLISH


def asked_language() -> str | None:
    """That of `in_language`, if any."""
    return _asked.get()


def known_language(name: object) -> str | None:
    """A key of `LOCALES`, from any of the language's names."""
    typed = str(name).strip().replace("_", "-").casefold()
    return next((code for code, names in LANGUAGE_NAMES.items() if typed in names.casefold().split()), None)


def language_code(name: object, argument: str = "language") -> str:
    """As `known_language`, or else InputError. `argument` is what that calls the setting."""
    from .errors import InputError  # which itself speaks through this module

    if (code := known_language(name)) is None:
        raise InputError(say("{argument}: found {name!r}, expected en or pt", argument=argument, name=name))
    return code


def in_language(language: str | None) -> contextlib.AbstractContextManager[None]:
    """Meanwhile, in this thread, messages and reports are in this language, whatever a case's settings say.

    Args:
        language: "en" or "pt". None changes nothing.
    """
    return _set(_asked, None if language is None else language_code(language))


def in_language_of_case(language: str | None) -> contextlib.AbstractContextManager[None]:
    """As `in_language`, for a case's setting, which gives way to a language that was asked for."""
    return _set(_of_case, language)


def follow_case(language: str | None) -> None:
    """As `in_language_of_case`, from now until the enclosing one ends."""
    _of_case.set(language or _of_case.get())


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
    if language and not _asked.get() and language != current_language():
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


@contextlib.contextmanager
def _set(variable: ContextVar[str | None], language: str | None) -> Iterator[None]:
    token = variable.set(language or variable.get())
    try:
        yield
    finally:
        variable.reset(token)


def catalogue_file(language: str) -> Path:
    return Path(__file__).parent / "locale" / LOCALES[language] / "LC_MESSAGES" / "maintopt.po"


@functools.cache
def _catalogue(language: str) -> "Catalog":
    """Read from the .po file itself, so that there is no compiled copy to fall out of step."""
    from babel.messages.pofile import read_po

    with catalogue_file(language).open("rb") as file:
        return read_po(file)


def script_language() -> dict[str, Any]:
    """What page.js needs in order to speak the current language: the locale, its marks, and the scripts' messages."""
    language = current_language()
    known = [] if language == ENGLISH else _catalogue(language)
    in_scripts = [each for each in known if any(file.endswith(".js") for file, _ in each.locations)]
    said = {text: say(text) for each in in_scripts for text in [each.id if isinstance(each.id, str) else each.id[0]]}
    return {"locale": LOCALES[language].replace("_", "-"), "separators": ".,".translate(_marks(language)), "said": said}


@functools.cache
def _marks(language: str) -> dict[int, str]:
    """For `str.translate`: the language's decimal and thousands marks, in place of Python's."""
    if language == ENGLISH:
        return {}
    from babel.numbers import get_decimal_symbol, get_group_symbol

    return {ord("."): get_decimal_symbol(LOCALES[language]), ord(","): get_group_symbol(LOCALES[language])}


class _Translator(messages.Speaker, Formatter):
    def words(self, message: str, plural: str = "", count: float = 1, context: str = "") -> str:
        language = current_language()
        found = _catalogue(language).get(message, context or None) if message and language != ENGLISH else None
        forms = found.string if found else None
        if isinstance(forms, tuple | list):
            forms = forms[count != 1]
        return forms or super().words(message, plural, count)

    def fill(self, template: str, values: dict[str, Any]) -> str:
        return template.format(**values) if current_language() == ENGLISH else self.vformat(template, (), values)

    def format_field(self, value: Any, format_spec: str) -> str:
        text = format(value, format_spec)
        return text.translate(_marks(current_language())) if isinstance(value, Real) else text


messages.speaker = _Translator()
