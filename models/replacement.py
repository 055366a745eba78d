"""Age and block replacement: the case, the cost rates and the result."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..reliability import Comparison, Distribution, LifeData
from ..reliability.families import Floats
from ..reliability.mixture import parts_of
from ..reliability.renewal import Renewal
from .present_value import Cumulative, present_value

_FRACTIONS = np.concatenate(
    [np.geomspace(1e-12, 0.01, 41), np.linspace(0.02, 0.98, 97), 1 - np.geomspace(0.01, 1e-9, 29)]
)


class Costs(NamedTuple):
    """Of a planned replacement and of a failure; and the continuous discount rate, per unit of the life's time."""

    preventive: float
    corrective: float
    discount_rate: float = 0.0


@dataclass(frozen=True)
class Component:
    name: str
    life: Distribution | LifeData
    preventive_cost: float
    corrective_cost: float
    distribution: str | None = None  # to fit to the data; None to let `rank` choose
    method: str = "mle"
    preventive_downtime: float | None = None
    corrective_downtime: float | None = None
    reliability_floor: float | None = None
    rank: str = "auto"
    shape: float | None = None  # of the Weibull to fit, if it is known
    discount_rate: float = 0.0  # continuous, a year
    time_per_year: float = 1.0  # in the life's unit
    current_interval: float | None = None
    current_policy: str = "age"

    @property
    def costs(self) -> Costs:
        return Costs(self.preventive_cost, self.corrective_cost, self.discount_rate / self.time_per_year)


@dataclass(frozen=True, eq=False)
class ReplacementCase:
    """Components to replace, as `read_replacement` gives them."""

    name: str
    components: tuple[Component, ...]
    time_unit: str = ""
    currency: str = ""
    note: str = ""
    warnings: tuple[str, ...] = ()
    language: str | None = field(default=None, repr=False, compare=False)  # of its messages and reports


@dataclass(frozen=True, eq=False)
class CostRates:
    """Cost per unit of time under each policy, for a new part and all its successors.

    With discounting it is the equivalent rate: the steady spending that has the same present value. Every cost and
    every moment of a cycle then counts exp(-δt) times, and the formulas below are otherwise the same.
    """

    life: Distribution
    costs: Costs
    renewal_steps: int = 4096

    @np.errstate(divide="ignore")
    def age(self, age: ArrayLike) -> Floats:
        """Replace at failure or at age T: C(T) = (Cp R(T) + Cf F(T)) / integral of R from 0 to T."""
        planned = self.life.reliability(age) * self._discount_factor(age)
        return (self.costs.preventive * planned + self.costs.corrective * self._failures(age)) / self._uptime(age)

    def block(self, interval: ArrayLike) -> Floats:
        """Replace at failure and every T, whatever the part's age: C(T) = (Cp + Cf H(T)) / T."""
        return self._per_interval(interval, self._renewals(interval))

    def block_lower_bound(self, interval: ArrayLike) -> Floats:
        """With F for H, which is much quicker to find and never above it."""
        return self._per_interval(interval, self._failures(interval))

    @cached_property
    def run_to_failure(self) -> float:
        """Cf / mean life."""
        return self.costs.corrective * float(self._failures(math.inf) / self._uptime(math.inf))

    @cached_property
    def ages(self) -> Floats:
        """A grid that follows each population's own quantiles, so that no unit or shape can slip through it."""
        ages = np.concatenate([part.quantile(_FRACTIONS * part.cdf(math.inf)) for part in parts_of(self.life)])
        ages = ages[(ages > 1e-280) & (ages < 1e280)]
        return np.union1d(ages, np.geomspace(min(ages.min(), np.median(ages) * 1e-6), ages.max(), 60))

    @cached_property
    def intervals(self) -> Floats:
        """The same for blocks. Past a few mean lives their cost only settles, so the grid ends at eight."""
        longest = max(
            min(float(part.uptime(math.inf)), float(part.quantile((1 - 1e-6) * part.cdf(math.inf))))
            for part in parts_of(self.life)
        )
        return np.union1d(self.ages[self.ages < 8 * longest], longest * np.linspace(0.05, 8, 160))

    def _per_interval(self, interval: ArrayLike, failures: Floats) -> Floats:
        rate, times = self.costs.discount_rate, np.asarray(interval, dtype=float)
        length = -np.expm1(-rate * times) / rate if rate else times
        return (self.costs.preventive * self._discount_factor(times) + self.costs.corrective * failures) / length

    def _discount_factor(self, time: ArrayLike) -> Floats | float:
        return np.exp(-self.costs.discount_rate * np.asarray(time)) if self.costs.discount_rate else 1.0

    def _discounted(self, cumulative: Cumulative) -> Cumulative:
        rate = self.costs.discount_rate
        if not rate:
            return cumulative
        beyond = np.geomspace(self.ages[-1], max(self.ages[-1], 1 / rate), 40)
        return present_value(cumulative, rate, np.concatenate([self.ages, self.intervals, beyond]))

    @cached_property
    def _failures(self) -> Cumulative:
        return self._discounted(self.life.cdf)

    @cached_property
    def _uptime(self) -> Cumulative:
        return self._discounted(self.life.uptime)

    @cached_property
    def _renewals(self) -> Cumulative:
        return self._discounted(Renewal(self.life, self.renewal_steps))


@dataclass(frozen=True)
class Policy:
    """The best interval of one kind. `interval` is None when preventive work never pays, and `reason` says why."""

    interval: float | None
    cost_rate: float
    saving: float  # over running to failure, as a fraction
    within_1_percent: tuple[float, float] | None = None  # inf: any longer interval will do
    reason: str = ""


@dataclass(frozen=True)
class Spread:
    """How sure an optimum from data is: 95% bounds, with inf for 'never', and how often it never pays."""

    lower: float
    upper: float
    never_pays: float
    method: str


@dataclass(frozen=True)
class Availability:
    interval: float | None
    availability: float
    cost_rate: float
    run_to_failure: float  # the availability without preventive work


@dataclass(frozen=True, eq=False)
class ComponentResult:
    component: Component = field(repr=False)
    name: str
    life: Distribution
    run_to_failure: float
    age: Policy
    block: Policy
    availability: Availability | None = None
    floor: Policy | None = None
    comparison: Comparison | None = field(default=None, repr=False)
    spreads: Mapping[str, Spread] = field(default_factory=dict)  # for "age" and "block"
    rivals: Mapping[str, Policy] = field(default_factory=dict)  # the age policy under fits that are about as good
    current: Policy | None = None  # the interval in use today


@dataclass(frozen=True, eq=False)
class ReplacementStudy:
    """The best age and block replacement for each component."""

    case: ReplacementCase = field(repr=False)
    components: tuple[ComponentResult, ...]
    warnings: tuple[str, ...]

    @property
    def table(self) -> pd.DataFrame:
        """The rows of replacement.csv: one for each component and policy."""
        rows = []
        for result in self.components:
            for name in ("age", "block", "floor", "current"):
                if policy := getattr(result, name):
                    spread = result.spreads.get(name)
                    near = policy.within_1_percent or (None, None)
                    bounds = (spread.lower, spread.upper) if spread else (None, None)
                    rows.append(
                        (
                            result.name,
                            name,
                            policy.interval,
                            policy.cost_rate,
                            result.run_to_failure,
                            policy.saving,
                            *near,
                            *bounds,
                        )
                    )
        numbers = ["interval", "cost_rate", "run_to_failure", "saving", "near_from", "near_to", "lower_95", "upper_95"]
        return pd.DataFrame(rows, columns=["component", "policy", *numbers]).astype(dict.fromkeys(numbers, float))
