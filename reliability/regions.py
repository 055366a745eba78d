"""Confidence regions of a fit's free parameters, as points on their boundaries.

The bounds on any quantity are its least and greatest values over those points. One region serves every quantity, so
bounds on quantiles rise with the probability, and bounds on reliability fall with time.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy import special

from .families import Floats
from .messages import Option, number, say
from .options import require_one_of

SIDES = ("two", "lower", "upper")
_FURTHEST = 30.0  # times the Wald radius; a region that goes on beyond is cut there


@dataclass(frozen=True)
class Level:
    """How sure bounds are to be. `sided` is "two", or "lower" or "upper" for that bound alone."""

    confidence: float = 0.95
    sided: str = "two"

    def __post_init__(self) -> None:
        if not 0.5 < self.confidence < 1:
            raise ValueError(
                say(
                    "{option}: found {confidence!r}, expected a fraction between 0.5 and 1, as 0.9",
                    option=Option("confidence"),
                    confidence=self.confidence,
                )
            )
        require_one_of("sided", self.sided, SIDES)

    @property
    def z(self) -> float:
        """The normal quantile that leaves the right chance beyond each bound."""
        return float(special.ndtri((1 + self.confidence) / 2 if self.sided == "two" else self.confidence))

    def __str__(self) -> str:
        level = f"{number(100 * self.confidence, 'g')}%"
        return level if self.sided == "two" else say("{level} one-sided", level=level)


@dataclass(frozen=True)
class Region:
    """`points` has a row of free parameters for each; None leaves them to the general method."""

    points: Floats | None = None
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # of parameters, where these are better


class Rays(NamedTuple):
    """Lines from the estimate. `steps` has a row for each, whose length is one standard error."""

    origin: Floats
    steps: Floats
    is_location_scale: bool = False  # the parameters are a centre and ln(spread)

    @np.errstate(all="ignore")
    def at(self, radii: Floats) -> Floats:
        """A point on each ray. A location-scale region is convex in centre / spread and 1 / spread, so those move."""
        moves = radii[:, None] * self.steps
        if not self.is_location_scale:
            return self.origin + moves
        slopes = np.maximum(1 - moves[:, 1], 1e-12)
        return self.origin + np.column_stack([moves[:, 0] / slopes, -np.log(slopes)])


def directions(size: int, favoured: Floats) -> Floats:
    """Unit vectors all round. Beyond two dimensions they lie thinly, so `favoured` and their opposites join them."""
    if size == 1:
        return np.array([[1.0], [-1.0]])
    if size == 2:
        angles = np.linspace(0, 2 * np.pi, 240, endpoint=False)
        return np.column_stack([np.cos(angles), np.sin(angles)])
    vectors = np.vstack([np.random.default_rng(0).standard_normal((150, size)), favoured])
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    usable = (np.isfinite(lengths) & (lengths > 0)).ravel()
    return np.vstack([vectors[usable] / lengths[usable], -vectors[usable] / lengths[usable]])


@np.errstate(all="ignore")
def likelihood_boundary(rays: Rays, deviance: Callable[[Floats], Floats], z: float) -> Floats:
    """The point on each ray at which the deviance is z².

    The root of the deviance is nearly linear in the radius, so false position finds it in a few steps.

    Args:
        deviance: For each row of parameters, twice the log-likelihood's fall from its maximum.
    """

    def excess(radii: Floats) -> Floats:
        return np.sqrt(np.maximum(np.nan_to_num(deviance(rays.at(radii)), nan=np.inf), 0)).clip(max=10 * z) - z

    inner, outer = np.zeros(len(rays.steps)), np.full(len(rays.steps), z)
    below, above = np.full_like(inner, -z), excess(outer)
    while (short := (above < 0) & (outer < _FURTHEST * z)).any():
        inner, below = np.where(short, outer, inner), np.where(short, above, below)
        outer = np.where(short, 1.6 * outer, outer)
        above = excess(outer)
    is_open = above < 0
    for step in range(40):
        share = np.where(is_open, 1.0, below / (below - above)) if step % 3 < 2 else np.where(is_open, 1.0, 0.5)
        radii = inner + share * (outer - inner)
        found = excess(radii)
        inner, below = np.where(found < 0, radii, inner), np.where(found < 0, found, below)
        outer, above = np.where(found < 0, outer, radii), np.where(found < 0, above, found)
        if (is_open | (np.minimum(-below, above) < 1e-6) | (outer - inner < 1e-7)).all():
            break
    return rays.at(np.where(is_open | (above < 1e-6), outer, inner))
