"""A fleet, the work that can be done on it, and the rules that the work must keep."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..messages.reading import Reading

if TYPE_CHECKING:
    from ...reliability import Comparison, Distribution

ASSET_COLUMNS = ("id", "age", "type", "service_life", "failure_cost", "covered_years", "untreated_probability")


@dataclass(frozen=True)
class Intervention:
    """One kind of work, on one type of asset or (with a blank `type`) on all."""

    name: str
    cost: float
    duration_months: float
    failure_probability: float | None
    type: str = ""
    uses: Mapping[str, float] = field(default_factory=dict)
    life: "Distribution | None" = None  # in months; instead of failure_probability

    @property
    def cover_years(self) -> int:
        return max(1, math.ceil(self.duration_months / 12 - 1e-9))

    @cached_property
    def yearly_probabilities(self) -> tuple[float, ...]:
        """The probability of a failure in each year of the cover."""
        if self.life is None:
            return (self.failure_probability or 0.0, *[0.0] * (self.cover_years - 1))
        months = np.minimum(12.0 * np.arange(self.cover_years + 1), self.duration_months)
        return tuple(np.diff(self.life.cdf(months)).tolist())


@dataclass(frozen=True)
class FittedLife:
    """The life of an intervention, fitted to the case's own failure records."""

    intervention: str
    comparison: "Comparison"
    dropped: int  # failures at or below `cutoff` months, taken for faulty workmanship
    cutoff: float


@dataclass(frozen=True)
class Commitment:
    """Work that must, or must never, start on an asset in a year."""

    asset: str
    year: int
    intervention: str
    rule: Literal["must", "never"]


@dataclass(frozen=True, eq=False)
class FleetCase:
    """A validated fleet case, as `maintopt.instances.read_fleet` gives it.

    `assets` has every column of ASSET_COLUMNS with its defaults filled in (no service life is inf),
    and then the user's own columns as text.
    """

    name: str
    assets: pd.DataFrame = field(repr=False)
    interventions: tuple[Intervention, ...]
    budget: Mapping[int, float]
    resource_limits: Mapping[str, Mapping[int, float]] = field(default_factory=dict)  # inf: no limit that year
    commitments: tuple[Commitment, ...] = ()
    discount_rate: float = 0.0
    carry_over: bool = False
    charge_retired: bool = False
    currency: str = ""
    note: str = ""
    risks: Mapping[str, float] = field(default_factory=dict)  # as given; the assets hold their sum
    fitted_lives: tuple[FittedLife, ...] = field(default=(), repr=False)
    reading: Reading = field(default_factory=Reading, repr=False)

    @property
    def years(self) -> tuple[int, ...]:
        return tuple(self.budget)

    @property
    def intervention_names(self) -> tuple[str, ...]:
        """Each name once: two types of asset may each have their own 'patch'."""
        return tuple(dict.fromkeys(work.name for work in self.interventions))

    def interventions_for(self, asset_type: str) -> dict[str, Intervention]:
        """The work that applies to a type of asset, by name."""
        return {work.name: work for work in self.interventions if work.type in ("", asset_type)}


def discount_weights(case: FleetCase) -> NDArray[np.float64]:
    """(1 + discount_rate)^-(t-1) for t = 1..H."""
    return (1 + case.discount_rate) ** -np.arange(len(case.years), dtype=float)


def years_in_service(case: FleetCase) -> NDArray[np.intp]:
    """For each asset, the years t of the horizon with age + t <= service life."""
    left = (case.assets["service_life"] - case.assets["age"]).to_numpy(float)
    return np.clip(left, 0, len(case.years)).astype(np.intp)


def fingerprint(case: FleetCase) -> str:
    """A hash of what the case means, whichever way its files were saved."""
    rules = (case.interventions, case.budget, case.resource_limits, case.commitments)
    settings = (case.discount_rate, case.carry_over, case.charge_retired)
    assets = case.assets.sort_index(axis="columns").to_dict("list")
    return hashlib.sha256(repr((assets, rules, settings)).encode()).hexdigest()
