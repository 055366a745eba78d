"""Age and block replacement: the case, the cost rates and the result."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ..reliability import Comparison, Distribution, LifeData
from ..reliability.renewal import Renewal


@dataclass(frozen=True)
class Component:
    name: str
    life: Distribution | LifeData
    preventive_cost: float
    corrective_cost: float
    distribution: str | None = None  # to fit to the data; None for the best of all
    method: str = "mle"
    preventive_downtime: float | None = None
    corrective_downtime: float | None = None
    reliability_floor: float | None = None


@dataclass(frozen=True, eq=False)
class ReplacementCase:
    """Components to replace, as `read_replacement` gives them."""

    name: str
    components: tuple[Component, ...]
    time_unit: str = ""
    currency: str = ""
    note: str = ""
    warnings: tuple[str, ...] = ()


@np.errstate(divide="ignore")
def age_cost_rate(life: Distribution, preventive: float, corrective: float, age: ArrayLike) -> NDArray[np.float64]:
    """Replace at failure or at age T: C(T) = (Cf F(T) + Cp R(T)) / integral of R from 0 to T."""
    return (preventive + (corrective - preventive) * life.cdf(age)) / life.uptime(age)


def block_cost_rate(renewal: Renewal, preventive: float, corrective: float, interval: ArrayLike) -> NDArray[np.float64]:
    """Replace at failure and every T, whatever the part's age: C(T) = (Cp + Cf H(T)) / T."""
    return (preventive + corrective * renewal(interval)) / np.asarray(interval)


def run_to_failure_rate(life: Distribution, corrective: float) -> float:
    """Cf / mean life."""
    return corrective / float(life.uptime(math.inf))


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
            for name in ("age", "block", "floor"):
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
