"""Numbers and lists inside the sentences of errors, warnings and advice."""

import math
import re
from collections.abc import Iterable

from ..rounding import rough
from .language import current_language, joined, number, say, say_count


def amount(value: float | None) -> str:
    """A number for people: 1,161,365.40, 8,000, 0.00346204."""
    if value is None or math.isnan(value):
        return "-"
    if math.isinf(value):
        return say("unlimited")
    if 100 <= abs(value) < 1e15:
        return number(value, ",.0f" if round(value, 2) == round(value) else ",.2f")
    return number(value + 0.0, ".6g")


def about(value: float, unit: str = "") -> str:
    """An estimate for people, to three digits: 1,160,000 R$."""
    return with_unit(rough(value), unit)


def percent(fraction: float | None) -> str:
    """A fraction for people: 52.5%, 0.0094%."""
    if fraction is None or math.isnan(fraction):
        return "-"
    if 0 < fraction < 1e-6:
        return f"<{number(0.0001)}%"
    return (
        number(100 * fraction, ",.0f") if abs(fraction) >= 1 else number(round(100 * fraction, 4) + 0.0, ".3g")
    ) + "%"


def counted(count: int, noun: str, plural: str) -> str:
    """1 asset, 985 assets."""
    return f"{number(count, ',')} {say_count(noun, plural, count)}"


def listed(items: Iterable[object], most: int = 8) -> str:
    """a, b, c and 12 more."""
    names = [item if isinstance(item, str) else str(item) for item in items]
    has_decimal_commas = number(0.5) == "0,5" and any(re.search(r"\d,\d", name) for name in names[:most])
    shown = joined(names[:most], "; " if has_decimal_commas else ", ")
    return say("{shown} and {rest:,} more", shown=shown, rest=len(names) - most) if len(names) > most else shown


def with_unit(value: float, unit: str) -> str:
    """12 R$ per hour; or in Portuguese, where a currency's sign comes first, R$ 12 por hora."""
    if current_language() == "pt" and (money := re.fullmatch(r"(\w*[$€£])( .*|)", unit)):
        return f"{money[1]} {amount(value)}{money[2]}"
    return f"{amount(value)} {unit}".strip()
