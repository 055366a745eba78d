"""The current language and its gettext catalogue, through which `say` speaks. `language.py` chooses the language."""

import contextlib
import functools
from collections.abc import Iterator
from contextvars import ContextVar
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...reliability import messages
from ...reliability.messages import say

if TYPE_CHECKING:
    from babel.messages import Catalog

ENGLISH = "en"
LOCALES = {ENGLISH: "en_US", "pt": "pt_BR"}

asked: ContextVar[str | None] = ContextVar("language_asked", default=None)
of_case: ContextVar[str | None] = ContextVar("language_of_case", default=None)


def current_language() -> str:
    """The one that was asked for, or else the case's, or else English."""
    return asked.get() or of_case.get() or ENGLISH


def asked_language() -> str | None:
    """That of `in_language`, if any."""
    return asked.get()


@contextlib.contextmanager
def setting(variable: ContextVar[str | None], language: str | None) -> Iterator[None]:
    """Meanwhile `asked` or `of_case` is a key of `LOCALES`. None changes nothing."""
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


class _Translator(messages.Speaker):
    def words(self, message: str, plural: str = "", count: float = 1, context: str = "") -> str:
        language = current_language()
        found = _catalogue(language).get(message, context or None) if message and language != ENGLISH else None
        forms = found.string if found else None
        if isinstance(forms, tuple | list):
            forms = forms[count != 1]
        return forms or super().words(message, plural, count)

    def show(self, value: object, spec: str) -> str:
        text = format(value, spec)
        return text.translate(_marks(current_language())) if isinstance(value, Real) else text


messages.speaker = _Translator()
