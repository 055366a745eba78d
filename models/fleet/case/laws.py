"""Laws of deterioration: what state an asset is in next year, and how many failures a state brings.

A law works on many assets at once. The network and the checker both ask it, so a change here reaches every method.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .intervention import Intervention

if TYPE_CHECKING:
    from ....reliability import Distribution

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]
Ages = NDArray[np.intp]  # whole years, at the start of a year
Columns = Mapping[str, NDArray[Any]]
ConditionTest = Callable[[Floats], Flags]
State = NDArray[Any]
"""What a law remembers: a number for each asset, or a row of them for each of several quantities."""

OLDEST = 1000  # years: the highest age that a case may give
LONGEST_RUN = 300  # years: the longest horizon and outlook together


class Law(ABC):
    """How the assets of a type deteriorate. Each method takes and gives arrays whose last axis is the assets.

    Attributes:
        columns: The asset columns that the law reads as numbers, beside `age`.
    """

    columns: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def first_state(self, assets: Columns) -> State:
        """The state at the start of the first year, or on coming under this law by a change of type.

        Args:
            assets: `age`, in whole years, and each of `columns`.
        """

    def after_work(self, state: State, work: Intervention, assets: Columns) -> State:
        """The state just after some work. By default, work that sets the age or the condition starts it afresh.

        Args:
            assets: As for `first_state`, with the `age` and any `condition` as the work leaves them.
        """
        sets_condition = work.condition_after is not None and "condition" in self.columns
        return self.first_state(assets) if work.changes_age or sets_condition else state

    @abstractmethod
    def next_state(self, state: State) -> State:
        """The state a year later."""

    @abstractmethod
    def failures(self, state: State) -> Floats:
        """The expected failures in a year that starts in this state, after any work, for an exposure of 1."""

    def condition(self, state: State) -> Floats:
        """The expected condition; by default NaN, for none. Limits on condition and the report's chart need it."""
        return np.full(state.shape[-1], np.nan)

    def chance(self, state: State, passes: ConditionTest) -> Floats:
        """The probability that the condition passes a test. By default the condition is known for sure."""
        return passes(self.condition(state)).astype(float)

    @property
    def has_condition(self) -> bool:
        return type(self).condition is not Law.condition


@dataclass(frozen=True)
class ConstantProbability(Law):
    """No ageing. The state is the asset's `untreated_probability`."""

    columns = ("untreated_probability",)

    def first_state(self, assets: Columns) -> State:
        return assets["untreated_probability"]

    def next_state(self, state: State) -> State:
        return state

    def failures(self, state: State) -> Floats:
        return state


@dataclass(frozen=True)
class MinimalRepair(Law):
    """After a failure the asset goes on as old, so failures are a Poisson process. The state is the age."""

    life: "Distribution"  # in years

    def first_state(self, assets: Columns) -> State:
        return assets["age"]

    def next_state(self, state: State) -> State:
        return state + 1

    def failures(self, state: State) -> Floats:
        return self._by_age[state]

    @cached_property
    def _by_age(self) -> Floats:
        return yearly_hazard(self.life)


@dataclass(frozen=True)
class ReplacedOnFailure(Law):
    """A failed asset is new from the next year. The state is the last age known for sure, and the years since."""

    life: "Distribution"  # in years

    def first_state(self, assets: Columns) -> State:
        return np.stack([assets["age"], np.zeros_like(assets["age"])])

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
