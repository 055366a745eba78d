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

_PLAIN_NUMBER = re.compile(r"[-+]?[0-9.,]*[0-9][0-9.,]* ?%?")
_SWAPPED = str.maketrans(".,", ",.")


def users_mark() -> str:
    return number(0.5)[1]


def typed_number(text: str) -> float | None:
    """By the marks of the user's language; or by the other ones, if only those can read it, as 0.5 in Portuguese."""
    found = readings(text.strip())
    return found.get(users_mark(), next(iter(found.values()), None))


def mark_of(cells: Iterable[object], usual: str) -> str:
    """The decimal mark of a text file, by its own numbers. It is "" if they leave it in doubt, as 8.000 alone does.

    Args:
        usual: The mark for a file whose numbers are all whole.
    """
    marked = {cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)}
    found = [each for each in map(readings, marked) if each]
    votes = Counter(next(iter(each)) for each in found if len(each) == 1)
    return votes.most_common(1)[0][0] if votes else "" if found else usual


def shown(cell: object, mark: str) -> str:
    """`mark` is the decimal mark of a text file's numbers, or "" to leave text as it is."""
    if isinstance(cell, Percentage):
        return f"{_digits(Decimal(f'{cell:.15g}') * 100, users_mark())}%"
    if isinstance(cell, float):
        return number(cell, ".15g")
    text = as_text(cell)
    is_a_number = mark and _PLAIN_NUMBER.fullmatch(text) and mark in readings(text)
    return text.translate(_SWAPPED) if is_a_number and mark != users_mark() else text


def for_text_file(typed: str, mark: str) -> str:
    """A number is spelt with the file's decimal mark, and so that it has one reading only. The rest stays as typed."""
    value = typed_number(typed) if mark and _PLAIN_NUMBER.fullmatch(typed) and re.search("[.,]", typed) else None
    if value is None:
        return typed
    sign = "%" if typed.endswith("%") else ""
    digits = _digits(Decimal(f"{value:.15g}") * (100 if sign else 1), mark)
    return digits + "0" * (len(set(readings(digits).values())) > 1) + sign


def for_workbook(typed: str, earlier: object) -> object:
    """A number or a date becomes one, as in Excel. A code such as 007 stays text."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d", typed):
        try:
            return date.fromisoformat(typed)
        except ValueError:
            return typed
    is_a_code = re.match(r"0[0-9]|[0-9]{16}", typed)
    value = typed_number(typed) if _PLAIN_NUMBER.fullmatch(typed) and not is_a_code else None
    if value is None:
        return typed
    return (
        Percentage(value) if typed.endswith("%") else InThousands(value) if isinstance(earlier, InThousands) else value
    )


def _digits(value: Decimal, mark: str) -> str:
    return f"{value.normalize():f}".replace(".", mark)
