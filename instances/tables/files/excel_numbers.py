"""What a number in an Excel sheet stands for under its format: itself, a percentage, a date or a time."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from decimal import Decimal

from .grid import InThousands, Percentage

_BUILT_IN = {9: "0%", 10: "0%", 46: "[h]"} | dict.fromkeys((*range(14, 23), 45, 47), "d")
_ELAPSED = re.compile(r"\[(?:h+|m+|s+)\]", re.IGNORECASE)
_LITERAL = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')


def number_reader(format_id: int, code: str | None, from_1904: bool) -> Callable[[float], object]:
    """Turns a stored number into the value that its cell shows.

    Args:
        code: The format, such as dd/mm/yyyy; None for one that is built in.
        from_1904: Whether the workbook counts its days from 1904.
    """
    code = _BUILT_IN.get(format_id, "") if code is None else code
    symbols = _LITERAL.sub("", code).split(";")[0]
    if _ELAPSED.search(code):
        return lambda days: _as_time(days, timedelta())
    if re.search("[dmyhs]", symbols, re.IGNORECASE):
        return lambda days: _as_time(days, datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30 + (days < 60)))
    if "%" in symbols:
        return Percentage
    words = "".join(_LITERAL.findall(code.split(";")[0]))
    if "%" in words:  # a sign that is only printed after the number
        return lambda number: Percentage(Decimal(repr(number)) / 100)
    is_divided = re.search(r"[0#],(?![0#])", symbols)  # for show, so the number itself is in ones
    return (
        InThousands if not is_divided and re.search(r'" ?(?:mil|k|thousands?) ?"|\\k', words, re.IGNORECASE) else float
    )


def _as_time(days: float, epoch: datetime | timedelta) -> object:
    """A number that is beyond the calendar stays a number."""
    try:
        moment = epoch + timedelta(milliseconds=round(days * 86_400_000))
    except (OverflowError, ValueError):
        return days
    if isinstance(moment, timedelta):
        return moment
    if 0 <= days < 1:
        return moment.time()
    return moment.date() if days.is_integer() else moment
