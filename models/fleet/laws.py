"""Laws of deterioration: what state an asset is in next year, and how many failures a state brings.

A law works on many assets at once. The network and the checker both ask it, so a change here reaches every method.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from ...reliability import Distribution

Floats = NDArray[np.float64]
Ages = NDArray[np.intp]  # whole years, at the start of a year
Columns = Mapping[str, NDArray[Any]]
State = NDArray[Any]
"""What a law remembers: a row for each of its quantities, and a column for each asset."""

OLDEST = 1000  # years: the highest age that a case may give
LONGEST_RUN = 300  # years: the longest horizon and outlook together


class Law(Protocol):
    """How the assets of a type deteriorate when nothing is done."""

    def known_state(self, age: Ages, assets: Columns) -> State:
        """The state of assets whose age is known for sure: in the first year, and after work that sets age or type.

        Args:
            age: Each asset's age.
            assets: Their `untreated_probability`.
        """
        ...

    def next_state(self, state: State) -> State:
        """The state a year later."""
        ...

    def failures(self, state: State) -> Floats:
        """Each asset's expected failures in a year that it starts in this state, for an exposure of 1."""
        ...


@dataclass(frozen=True)
class ConstantProbability:
    """No ageing. The state is the asset's `untreated_probability`."""

    def known_state(self, age: Ages, assets: Columns) -> State:
        return assets["untreated_probability"][None]

    def next_state(self, state: State) -> State:
        return state

    def failures(self, state: State) -> Floats:
        return state[0]


@dataclass(frozen=True)
class MinimalRepair:
    """After a failure the asset goes on as old, so failures are a Poisson process. The state is the age."""

    life: "Distribution"  # in years

    def known_state(self, age: Ages, assets: Columns) -> State:
        return age[None]

    def next_state(self, state: State) -> State:
        return state + 1

    def failures(self, state: State) -> Floats:
        return self._by_age[state[0]]

    @cached_property
    def _by_age(self) -> Floats:
        return yearly_hazard(self.life)


@dataclass(frozen=True)
class ReplacedOnFailure:
    """A failed asset is new from the next year. The state is the last age known for sure, and the years since."""

    life: "Distribution"  # in years

    def known_state(self, age: Ages, assets: Columns) -> State:
        return np.stack([age, np.zeros_like(age)])

    def next_state(self, state: State) -> State:
        known_age, years_since = state
        return np.stack([known_age, years_since + 1])

    def failures(self, state: State) -> Floats:
        known_age, years_since = state
        return self._renewal_density[years_since, known_age]

    @cached_property
    def _renewal_density(self) -> Floats:
        """u[k,a], the probability of a failure k years after the age was a: p[a] u[k-1,0] + (1 - p[a]) u[k-1,a+1]."""
        fails = -np.expm1(-np.nan_to_num(yearly_hazard(self.life), nan=np.inf))  # p[a] = 1 - R(a + 1) / R(a)
        density = [fails]
        for _ in range(LONGEST_RUN):
            one_year_older = np.append(density[-1][1:], density[-1][-1])
            density.append(fails * density[-1][0] + (1 - fails) * one_year_older)
        return np.array(density)


@np.errstate(all="ignore")
def yearly_hazard(life: "Distribution") -> Floats:
    """H(a + 1) - H(a) for every age a that a case can reach, where H = -log R. It is not finite where H overflows."""
    cumulative = -life.log_reliability(np.arange(OLDEST + 2 * LONGEST_RUN + 2.0))
    cumulative[cumulative > 1e250] = np.inf  # distributions cap it near there, and the differences would then be 0
    return np.maximum(np.diff(cumulative), 0)
