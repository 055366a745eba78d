"""How many digits of a result mean something."""

from typing import Any


def tidy(value: float) -> float:
    """Drop the rounding noise of a long sum: 1161365.4000000001 becomes 1161365.4."""
    return float(f"{value:.14g}") + 0.0


def rough(value: Any, digits: int = 3) -> float:
    """To a few significant digits: 1161365.4 becomes 1160000."""
    return float(f"{value:.{digits}g}")


def whole(value: Any) -> float:
    """A total without its cents, unless it is so small that they count."""
    return float(round(value)) if 1000 <= abs(value) < 1e15 else rough(value, 4)


def significant(value: Any) -> float:
    """An estimate, to five digits, or to the two decimals that `amount` shows of a large one."""
    return round(float(value), 2) if abs(value) >= 1000 else float(f"{value:.5g}")
