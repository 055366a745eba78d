"""Where to cut the time axis so that a few Gauss points resolve a distribution between the cuts."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre

from ...reliability import Distribution
from ...reliability.mixture import parts_of
from .arrays import Floats

ORDER = 8
_TOLERANCE = 2e-6  # of the polynomial's fit. The integral of a product of two such is far more exact.
_FRACTIONS = np.concatenate(
    [np.geomspace(1e-12, 0.05, 90), np.linspace(0.07, 0.93, 30), 1 - np.geomspace(0.05, 1e-12, 50)]
)


def gauss(order: int) -> tuple[Floats, Floats]:
    """Nodes and weights on [0, 1]."""
    nodes, weights = legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


_NODES, _WEIGHTS = gauss(2 * ORDER)
_TAIL = (legendre.legvander(2 * _NODES - 1, 2 * ORDER - 1) * _WEIGHTS[:, None] * (2 * np.arange(2 * ORDER) + 1))[
    :, ORDER:
]


@lru_cache(maxsize=256)
def density_cuts(life: Distribution) -> Floats:
    """From 0 to the end of the distribution, for its density."""
    return _cuts(life, life.pdf, life.cdf, lambda widths: widths)


@lru_cache(maxsize=256)
def reliability_cuts(life: Distribution) -> Floats:
    """The same for its reliability, where an error matters less in a panel far narrower than a typical life."""
    typical = min(float(part.quantile((1 + part.cdf(0.0)) / 2)) for part in parts_of(life))
    return _cuts(life, life.reliability, life.limited_mean, lambda widths: np.sqrt(np.minimum(widths / typical, 1)))


@np.errstate(all="ignore")
def _cuts(
    life: Distribution,
    function: Callable[[Floats], Floats],
    integral: Callable[[Floats], Floats],
    importance: Callable[[Floats], Floats],
) -> Floats:
    """Make each panel as wide as it can be. The exact integral shows up a narrow peak that the nodes would miss."""
    starts = [float(part.quantile(0.0)) for part in parts_of(life)]  # a threshold is a kink
    options = np.concatenate([[0.0], starts, *(part.quantile(_FRACTIONS) for part in parts_of(life))])
    options = np.unique(options[(options >= 0) & (options < 1e290)])
    totals = integral(options)
    chosen = [0]
    while (at := chosen[-1]) < len(options) - 1:
        widths = options[at + 1 :] - options[at]
        values = function(options[at] + widths[:, None] * _NODES)
        missed = (
            np.abs(values @ _WEIGHTS - (totals[at + 1 :] - totals[at]) / widths) - 1e-14 * np.abs(totals[at]) / widths
        )
        errors = np.maximum(np.abs(values @ _TAIL).max(axis=1), 100 * missed) * importance(widths)
        chosen.append(at + max(1, int(np.argmin(np.append(errors < _TOLERANCE, False)))))
    return options[chosen]
