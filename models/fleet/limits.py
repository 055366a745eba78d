"""The rules of a case's `limits` table: separate budgets, least spends, capacities and service targets."""

import operator
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..messages.wording import amount, percent
from .laws import Ages, Flags, Floats, Law, State

OF_WORK = ("spend", "starts", "uses_")  # counted in the year that work starts; the others, of each year that passes
OF_STATE = ("assets", "size")
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}

Comparisons = tuple[tuple[str, tuple[float, ...]], ...]
"""Each is a sign and its numbers: one for an order, and any number for = and !=."""


def passes(comparisons: Comparisons, values: Floats | Ages) -> Flags:
    """NaN, the condition of an asset that has none, passes no comparison."""
    passing = np.ones(len(values), dtype=bool)
    for sign, numbers in comparisons:
        if sign in _ORDERS:
            passing &= _ORDERS[sign](values, numbers[0])
        else:
            passing &= (np.isin(values, numbers) == (sign == "=")) & ~np.isnan(values)
    return passing


@dataclass(frozen=True)
class StateFilter:
    """A filter on an asset's age and condition after a year's work. With no comparisons, every asset passes."""

    age: Comparisons = ()
    condition: Comparisons = ()
    text: str = field(default="", compare=False)

    def chance(self, law: Law, state: State, age: Ages) -> Floats:
        """That each asset passes."""
        by_condition = law.chance(state, partial(passes, self.condition)) if self.condition else 1.0
        return np.where(passes(self.age, age), by_condition, 0.0)


@dataclass(frozen=True, eq=False)
class Limit:
    """One row of the table. It holds in each of its years, for each part of the assets that it selects.

    Attributes:
        number: Its position in the table, from 1.
        rows: The positions in `case.assets` of those that `where` selects, rising.
        part_of: For each of those, its position in `parts`.
        parts: The values of the column `for_each`; without one, a single blank.
        least, most: By part, in the measure's own unit; -inf and inf where there is no such side.
        whole: By part: its number of assets or its size, of which a share is taken. 0 for the other measures.
    """

    number: int
    measure: str
    intervention: str
    where: str
    for_each: str
    state: StateFilter
    years: tuple[int, ...]
    rows: NDArray[np.intp] = field(repr=False)
    part_of: NDArray[np.intp] = field(repr=False)
    parts: tuple[str, ...] = field(repr=False)
    least: Floats = field(repr=False)
    most: Floats = field(repr=False)
    whole: Floats = field(repr=False)
    is_share: bool = False  # a side was given as a percentage

    @property
    def is_of_work(self) -> bool:
        return self.measure.startswith(OF_WORK)

    @property
    def quantity(self) -> "str | StateFilter":
        """What an arc must hold for each year, if the measure is not one of work."""
        return self.state if self.measure in OF_STATE else self.measure

    @property
    def sides(self) -> dict[str, Floats]:
        """Those that it has, as "min" and "max"."""
        return {name: side for name, side in (("min", self.least), ("max", self.most)) if np.isfinite(side).any()}

    def counts(self, name: str) -> bool:
        """Whether a measure of work includes the work of this name."""
        return self.intervention in ("", name)

    def subject(self, part: int | None = None) -> str:
        """'the spend on replace where town = Acton', for one part; or for all of them."""
        nouns = {
            "starts": "the number of starts",
            "assets": "the number of assets",
            "failures": "the expected failures",
        }
        text = nouns.get(self.measure, f"the {self.measure.replace('uses_', 'use of ')}")
        text = f"the share of {self.measure}" if self.is_share else text
        text += f" {'of' if self.measure == 'starts' else 'on'} {self.intervention}" if self.intervention else ""
        if self.measure in OF_STATE:
            text += f" with {self.state.text}" if self.state.text else " in service"
        filters = [self.where] if self.where else []
        if self.for_each and part is not None:
            filters.append(f"{self.for_each} = {self.parts[part]}" if self.parts[part] else f"{self.for_each} is blank")
        text += f" where {' and '.join(filters)}" if filters else ""
        return text + (f", for each {self.for_each}" if self.for_each and part is None else "")

    def figure(self, value: float, part: int = 0) -> str:
        """A value of the measure as the planner gave its sides: as a share, or as an amount."""
        return percent(value / self.whole[part]) if self.is_share and self.whole[part] else amount(value)

    def __str__(self) -> str:
        """The rule in words."""
        part = int(np.argmax(self.whole))
        sides = (
            f"at {'least' if name == 'min' else 'most'} {self.figure(side[part], part)}"
            for name, side in self.sides.items()
        )
        return f"{self.subject()}: {' and '.join(sides)} {in_years(self.years)}"


def in_years(years: tuple[int, ...]) -> str:
    """'in 2030', or 'in each of 2030 to 2034'."""
    named = [str(year) if year >= 1000 else f"year {year}" for year in years]
    if len(years) > 2 and years[-1] - years[0] == len(years) - 1:
        return f"in each of {named[0]} to {named[-1]}"
    return f"in {' and '.join(filter(None, [', '.join(named[:-1]), named[-1]]))}"
