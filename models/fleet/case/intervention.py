"""One kind of work: a row of the `interventions` table."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from ....reliability import Distribution


@dataclass(frozen=True)
class Intervention:
    """One kind of work, on one type of asset or (with a blank `type`) on all. docs/fleet-case.md has each field."""

    name: str
    cost: float
    duration_months: float
    failure_probability: float | None
    type: str = ""
    uses: Mapping[str, float] = field(default_factory=dict)
    life: "Distribution | None" = None  # in months; instead of failure_probability
    # The fields below are kept out of the repr, which `fingerprint` hashes.
    unit_cost: float = field(default=0.0, repr=False)
    age_after: int | None = field(default=None, repr=False)
    years_gained: int | None = field(default=None, repr=False)
    becomes: str = field(default="", repr=False)
    min_age: int | None = field(default=None, repr=False)
    max_age: int | None = field(default=None, repr=False)
    only_if: str = field(default="", repr=False)
    condition_after: float | None = field(default=None, repr=False)
    min_condition: float | None = field(default=None, repr=False)
    max_condition: float | None = field(default=None, repr=False)
    under_own_law: bool = field(default=False, repr=False)  # an analyst's law says what it does
    filtered_out: frozenset[str] = field(default=frozenset(), repr=False)  # the ids that fail `only_if`

    @property
    def label(self) -> str:
        """Its name, with its type if it has one."""
        return f"{self.name} ({self.type})" if self.type else self.name

    @property
    def changes_age(self) -> bool:
        return self.age_after is not None or bool(self.years_gained)

    @property
    def outlasts_its_cover(self) -> bool:
        """Whether it may change the asset's age, type or state."""
        return self.changes_age or self.condition_after is not None or bool(self.becomes) or self.under_own_law

    @property
    def given_options(self) -> dict[str, object]:
        """The optional fields from `unit_cost` to `under_own_law`, where they were given."""
        optional = (each for each in fields(self) if not each.repr and each.name != "filtered_out")
        return {each.name: getattr(self, each.name) for each in optional if getattr(self, each.name) != each.default}

    @property
    def cover_years(self) -> int:
        return max(1, math.ceil(self.duration_months / 12 - 1e-9))

    @cached_property
    def yearly_probabilities(self) -> tuple[float, ...]:
        """The probability of a failure in each year of the cover. Empty where the asset's own law goes on."""
        if self.life is None:
            return (
                () if self.failure_probability is None else (self.failure_probability, *[0.0] * (self.cover_years - 1))
            )
        months = np.minimum(12.0 * np.arange(self.cover_years + 1), self.duration_months)
        return tuple(np.diff(self.life.cdf(months)).tolist())
