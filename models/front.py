"""What any front says about the quality of a point."""

import math

PROVEN = 1e-9  # a relative gap this small is rounding


def relative_gap(value: float, bound: float) -> float:
    """(value - bound) / |value|."""
    return 0.0 if bound >= value else (value - bound) / abs(value) if value else math.inf
