"""The rules of a case's `limits` table: separate budgets, least spends, capacities and service targets."""

import operator
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from ...messages.language import phrase, say
from ...messages.wording import amount, percent
from .laws import Ages, Flags, Floats, Law, State

OF_WORK = ("spend", "starts", "uses_")  # counted in the year that work starts; the others, of each year that passes
OF_STATE = ("assets", "size")
_NOUNS = {
    "spend": phrase("the spend"),
    "starts": phrase("the number of starts"),
    "assets": phrase("the number of assets"),
    "size": phrase("the size"),
    "failures": phrase("the expected failures"),
    "risk": phrase("the risk"),
}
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

    @cached_property
    def sides(self) -> dict[str, Floats]:
        """Those that it has, as "min" and "max"."""
        return {name: side for name, side in (("min", self.least), ("max", self.most)) if np.isfinite(side).any()}

    def counts(self, name: str) -> bool:
        """Whether a measure of work includes the work of this name."""
        return self.intervention in ("", name)

    def subject(self, part: int | None = None) -> str:
        """'the spend on replace where town = Acton', for one part; or for all of them."""
        text = self._noun
        if self.intervention and self.measure == "starts":
            text = say("{measure} of {intervention}", measure=text, intervention=self.intervention)
        elif self.intervention:
            text = say("{measure} on {intervention}", measure=text, intervention=self.intervention)
        if self.measure in OF_STATE and self.state.text:
            text = say("{measure} with {state}", measure=text, state=self.state.text)
        elif self.measure in OF_STATE:
            text = say("{measure} in service", measure=text)
        filters = [self.where] if self.where else []
        if self.for_each and part is not None:
            column, value = self.for_each, self.parts[part]
            filters.append(f"{column} = {value}" if value else say("{column} is blank", column=column))
        if filters:
            text = say("{measure} where {filters}", measure=text, filters=say(" and ").join(filters))
        if self.for_each and part is None:
            text = say("{measure}, for each {column}", measure=text, column=self.for_each)
        return text

    @property
    def _noun(self) -> str:
        if self.is_share:
            return say("the share of size") if self.measure == "size" else say("the share of assets")
        if self.measure.startswith("uses_"):
            return say("the use of {resource}", resource=self.measure.removeprefix("uses_"))
        return say(_NOUNS[self.measure])

    def figure(self, value: float, part: int = 0) -> str:
        """A value of the measure as the planner gave its sides: as a share, or as an amount."""
        return percent(value / self.whole[part]) if self.is_share and self.whole[part] else amount(value)

    def wanted(self, side: str, part: int) -> str:
        """'at least 5%' for the side "min", or 'at most 20' for "max"."""
        if side == "min":
            return say("at least {figure}", figure=self.figure(self.least[part], part))
        return say("at most {figure}", figure=self.figure(self.most[part], part))

    def __str__(self) -> str:
        """The rule in words."""
        part = int(np.argmax(self.whole))
        sides = say(" and ").join(self.wanted(side, part) for side in self.sides)
        return f"{self.subject()}: {sides} {in_years(self.years)}"


def in_years(years: tuple[int, ...]) -> str:
    """'in 2030', or 'in each of 2030 to 2034'; 'in year 2' where the years are only numbered."""
    first, last = years[0], years[-1]
    is_numbered = first < 1000
    if len(years) > 2 and last - first == len(years) - 1:
        if is_numbered:
            return say("in each of year {first} to year {last}", first=first, last=last)
        return say("in each of {first} to {last}", first=first, last=last)
    named = [str(first), *(say("year {year}", year=year) if is_numbered else str(year) for year in years[1:])]
    text = say(" and ").join(filter(None, [", ".join(named[:-1]), named[-1]]))
    return say("in year {years}", years=text) if is_numbered else say("in {years}", years=text)
