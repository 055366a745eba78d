"""A cell as the planner sees and types it, in their language, and as its file must hold it."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from ...instances.tables.files.grid import InThousands, Percentage
from ...instances.tables.kinds import as_text
from ...instances.tables.numbers import readings
from ...models.messages.language import number

_DIGITS = re.compile(r"[0-9.,](?:[0-9.,' ]*[0-9])?")  # of a number, which may have a sign, a currency or % round them
_COMPARED = re.compile(r"([<>]=? *)([1-9][0-9]{0,2}[.,][0-9]{3})(?![.,]?[0-9])")  # in a filter, with two readings
_SWAPPED = str.maketrans(".,", ",.")


def users_mark() -> str:
    return number(0.5)[1]


def typed_number(text: str, mark: str = "") -> float | None:
    """By a decimal mark, or else the user's; or by the other one, if only that can read it, as 0.5 in Portuguese."""
    found = readings(text.strip())
    return found.get(mark or users_mark(), next(iter(found.values()), None))


def mark_of(cells: Iterable[object]) -> str | None:
    """The decimal mark that some texts show: "" if it is in doubt, as by 8.000 alone; None if all are whole."""
    marked = {cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)}
    found = [each for each in map(readings, marked) if each]
    votes = Counter(next(iter(each)) for each in found if len(each) == 1)
    return votes.most_common(1)[0][0] if votes else "" if found else None


def has_two_readings(cell: object) -> bool:
    return isinstance(cell, str) and len(set(readings(cell).values())) > 1


def shown(cell: object, mark: str) -> str:
    """`mark` is the decimal mark of a text file's numbers, or "" to leave text as it is."""
    if isinstance(cell, Percentage):
        return f"{_digits(Decimal(f'{cell:.15g}') * 100, users_mark())}%"
    if isinstance(cell, float):
        return number(cell, ".15g")
    text = as_text(cell)
    return text.translate(_SWAPPED) if mark in readings(text) and mark != users_mark() else text


def with_one_reading(text: str, mark: str, typed_with: str = "") -> str:
    """A number spelt with a decimal mark so that it cannot be misread: R$ 8.000 as R$ 8000, and 1.234 as 1.2340.

    Numbers that a filter compares with are settled too. Any other text stays as it is.

    Args:
        typed_with: The decimal mark by which to read it, where it could be either. Default: the user's.
    """

    def respelt(digits: str) -> str:
        value = typed_number(digits, typed_with)
        if value is None or not re.search("[.,]", digits):
            return digits
        spelt = _digits(Decimal(f"{value:.15g}"), mark)
        return spelt + "0" * has_two_readings(spelt)

    if readings(text):
        return _DIGITS.sub(lambda digits: respelt(digits[0]), text, count=1)
    return _COMPARED.sub(lambda compared: compared[1] + respelt(compared[2]), text)


def for_workbook(typed: str, earlier: object) -> object:
    """A number or a date becomes one, as in Excel. A code such as 007 stays text."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d", typed):
        try:
            return date.fromisoformat(typed)
        except ValueError:
            return typed
    value = None if re.match(r"0[0-9]|[0-9]{16}", typed) else typed_number(typed)
    if value is None:
        return with_one_reading(typed, users_mark())
    if "%" in typed:
        return Percentage(value)
    return InThousands(value) if isinstance(earlier, InThousands) else value


def _digits(value: Decimal, mark: str) -> str:
    return f"{value.normalize():f}".replace(".", mark)
