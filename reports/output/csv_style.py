"""The marks in a CSV file: the standard ones for programs, or those that the user's Excel expects."""

import contextlib
import os
import re
import sys
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass

from ...models.messages.errors import InputError
from ...models.messages.language import say

_SEPARATORS = (",", ";", "\t", "|")  # those with which a plan can be read back


@dataclass(frozen=True)
class CsvStyle:
    """How a table is spelt as CSV."""

    separator: str = ","
    decimal: str = "."
    encoding: str = "utf-8"


STANDARD = CsvStyle()
_current = ContextVar("csv_style", default=STANDARD)


def csv_style(name: str, argument: str = "csv") -> CsvStyle:
    """The style called "standard" or "excel". Excel's has a BOM, without which it misreads accents.

    Args:
        argument: What an error calls the setting.
    """
    if name == "standard":
        return STANDARD
    if name != "excel":
        raise InputError(say("{argument}: found {name!r}, expected standard or excel", argument=argument, name=name))
    separator, decimal = _users_marks()
    if len(decimal) != 1 or decimal in ';"':
        decimal = "."
    if separator not in _SEPARATORS or separator == decimal:
        separator = ";" if decimal == "," else ","
    return CsvStyle(separator, decimal, "utf-8-sig")


def current_style() -> CsvStyle:
    """The style in which CSV files are being written: the standard one, except within `written_in`."""
    return _current.get()


@contextlib.contextmanager
def written_in(style: CsvStyle) -> Iterator[None]:
    """Meanwhile, in this thread, every CSV file has this style, so that no presenter needs to know of it."""
    token = _current.set(style)
    try:
        yield
    finally:
        _current.reset(token)


def _users_marks() -> tuple[str, str]:
    """The list separator and the decimal mark. This is the one place that decides whose conventions they are."""
    if sys.platform == "win32":
        with contextlib.suppress(OSError):
            return _windows_marks()
    return _locale_marks(next(filter(None, map(os.environ.get, ("LC_ALL", "LC_NUMERIC", "LANG"))), "C"))


def _windows_marks() -> tuple[str, str]:
    """From the regional settings, as Excel takes them. The user may have changed either."""
    assert sys.platform == "win32"
    import winreg

    with winreg.OpenKey(winreg.HKEY_CURRENT_USER, r"Control Panel\International") as key:  # untranslated: a key
        return str(winreg.QueryValueEx(key, "sList")[0]), str(winreg.QueryValueEx(key, "sDecimal")[0])


def _locale_marks(name: str) -> tuple[str, str]:
    """For a locale or a language, such as pt_BR.UTF-8 or pt. Babel knows it even if the system has not installed it."""
    from babel import Locale, UnknownLocaleError
    from babel.numbers import get_decimal_symbol

    identifier = re.split("[.@]", name)[0].replace("-", "_")
    for known in (identifier, identifier.partition("_")[0]):
        with contextlib.suppress(ValueError, UnknownLocaleError):
            return (";", ",") if get_decimal_symbol(Locale.parse(known)) == "," else (",", ".")
    return ",", "."
