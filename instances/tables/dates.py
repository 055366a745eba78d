"""Dates as ISO text, day first, month first, with a month's name, or as Excel's day numbers."""

import re
from datetime import UTC, datetime, timedelta

from .names import fold

ORDERS = ("day-first", "month-first")

_EXCEL_EPOCH = datetime(1899, 12, 30)
_EXCEL_DAYS = (10_000, 80_000)  # 1927 to 2119: a smaller number is a duration, not a date
_MONTH_NAMES = (  # untranslated: input
    "january february march april may june july august september october november december",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
)
_MONTHS = {
    spelling: number
    for names in _MONTH_NAMES
    for number, name in enumerate(names.split(), 1)
    for spelling in (name, name[:3])
}
_PART = r"([0-9]{1,4}|[^\W\d_]{3,9})"
_GAP = r"(?: de |\.? |, |[-/.])"  # untranslated: a pattern
_WRITTEN = re.compile(
    rf"{_PART}{_GAP}{_PART}{_GAP}([0-9]{{1,4}})"
    r"(?:,?[ T]([0-9]{1,2})[:h]([0-9]{2})(?::([0-9]{2}(?:[.,][0-9]{1,9})?))? ?([ap]m)?)?",
    re.IGNORECASE,
)


def from_excel(days: float) -> datetime | None:
    """The date that an Excel day number stands for, to the second."""
    if not _EXCEL_DAYS[0] <= days <= _EXCEL_DAYS[1]:
        return None
    return _EXCEL_EPOCH + timedelta(seconds=round(days * 86_400))


def readings(text: str) -> dict[str, datetime]:
    """The date in `text` under each order of day and month that can read it. An offset is taken to UTC."""
    text = re.sub(r"^([0-9]{4})/([0-9]{2})/([0-9]{2})(?=.*[+Z])", r"\1-\2-\3", " ".join(text.split()))  # from maps
    written = _WRITTEN.fullmatch(text)
    if not written:
        return dict.fromkeys(ORDERS, moment) if (moment := _iso(text)) else {}
    first, second, third, *clock = written.groups()
    if first.isdigit() and len(first) == 4:
        layouts = dict.fromkeys(ORDERS, (first, second, third))
    elif not second.isdigit():
        layouts = dict.fromkeys(ORDERS, (third, second, first))
    elif not first.isdigit():
        layouts = dict.fromkeys(ORDERS, (third, first, second))
    else:
        layouts = {"day-first": (third, second, first), "month-first": (third, first, second)}
    moments = {order: _moment(*layout, clock) for order, layout in layouts.items()}
    return {order: moment for order, moment in moments.items() if moment}


def _iso(text: str) -> datetime | None:
    try:
        moment = datetime.fromisoformat(text)
        return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
    except (ValueError, OverflowError):
        return None


def _moment(year: str, month: str, day: str, clock: list[str]) -> datetime | None:
    hour, minute, second, half = clock
    hours, seconds = int(hour or 0), float((second or "0").replace(",", "."))
    if len(year) not in (2, 4) or seconds >= 60 or (half and not 1 <= hours <= 12):
        return None
    if half:
        hours = hours % 12 + (12 if half.lower() == "pm" else 0)
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    try:
        number = int(month) if month.isdigit() else _MONTHS[fold(month)]
        return datetime(century + int(year), number, int(day), hours, int(minute or 0)) + timedelta(0, seconds)
    except (ValueError, KeyError, OverflowError):
        return None
