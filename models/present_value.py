"""Continuous discounting of anything that accumulates with time."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Cumulative = Callable[[Any], Any]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_E_FOLDINGS = 60  # of the discount factor, after which nothing counts


def present_value(cumulative: Cumulative, rate: float, knots: NDArray[np.float64]) -> Cumulative:
    """The function T -> the integral of exp(-rate t) dG(t) up to T, for a cumulative G such as F or H.

    By parts that is G(T) exp(-rate T) + rate × the integral of G(t) exp(-rate t), which needs no density and
    subtracts nothing.

    Args:
        rate: Per unit of time, and above 0.
        knots: Times between which G is smooth. They are the panels of the quadrature.
    """
    end = _E_FOLDINGS / rate
    edges = np.union1d(knots[knots < end], np.linspace(0, end, _E_FOLDINGS + 1))

    def integral(low: Any, high: Any) -> Any:
        half = (high - low)[..., None] / 2
        times = low[..., None] + half * (1 + _NODES)
        return (half * cumulative(times) * np.exp(-rate * times)) @ _WEIGHTS

    whole_panels = np.zeros(1)  # up to each edge, and only as far as has been asked: H is dear to find far out

    def value(time: ArrayLike) -> Any:
        nonlocal whole_panels
        times = np.minimum(time, end)
        panel = np.searchsorted(edges, times, side="right") - 1
        if (last := int(np.max(panel))) >= len(whole_panels):
            whole_panels = np.append(0, np.cumsum(integral(edges[:last], edges[1 : last + 1])))
        area = whole_panels[panel] + integral(edges[panel], times)
        return cumulative(times) * np.exp(-rate * times) + rate * area

    return value
