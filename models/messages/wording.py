"""Numbers and lists inside the sentences of errors, warnings and advice."""

import math
from collections.abc import Iterable

from ..rounding import rough


def amount(value: float | None) -> str:
    """A number for people: 1,161,365.40, 8,000, 0.00346204."""
    if value is None or math.isnan(value):
        return "-"
    if math.isinf(value):
        return "unlimited"
    if 100 <= abs(value) < 1e15:
        return f"{value:,.2f}".removesuffix(".00")
    return f"{value + 0.0:.6g}"


def about(value: float, unit: str = "") -> str:
    """An estimate for people, to three digits: 1,160,000 R$."""
    return with_unit(rough(value), unit)


def percent(fraction: float | None) -> str:
    """A fraction for people: 52.5%, 0.0094%."""
    if fraction is None or math.isnan(fraction):
        return "-"
    if 0 < fraction < 1e-6:
        return "<0.0001%"
    return f"{100 * fraction:,.0f}%" if abs(fraction) >= 1 else f"{round(100 * fraction, 4) + 0.0:.3g}%"


def counted(count: int, noun: str, plural: str = "") -> str:
    """1 asset, 985 assets."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[object], most: int = 8) -> str:
    """a, b, c and 12 more."""
    names = [str(item) for item in items]
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def with_unit(value: float, unit: str) -> str:
    return f"{amount(value)} {unit}".strip()
