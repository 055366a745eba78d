"""What a report adds where assets age: their types, their age profile, and a plan against doing nothing."""

from dataclasses import replace

import numpy as np

from ...models.fleet.case.fleet import FleetCase
from ...models.fleet.case.plan import Starts, in_year, no_starts
from ...models.fleet.checker.scoring import ScoredPlan
from ...models.fleet.checker.walk import Walk
from ...models.messages.language import say
from ...models.messages.wording import about, counted, percent
from ...models.rounding import significant
from ..output.blocks import Block, Text, table_of
from .conditions import described
from .labels import word

_MOST_BANDS = 14
_BAND_WIDTHS = (1, 2, 5, 10, 20, 50, 100)  # years


class AgeProfile:
    """How much of the fleet is in each band of age: its size if the case has sizes, else its number.

    Retired assets are left out. One that is replaced after a failure counts at the age it would have without failing.
    """

    def __init__(self, case: FleetCase) -> None:
        self._case, self._size = replace(case, outlook_years=0), case.asset_numbers("size", 1.0)
        ages = case.assets["age"].to_numpy()
        oldest = max(int(ages.max()), *(work.age_after or 0 for work in case.interventions)) + len(case.years)
        self._width = next(width for width in _BAND_WIDTHS if oldest // width < _MOST_BANDS)
        lows = range(0, oldest + 1, self._width)
        self.bands = [f"{low}–{low + self._width - 1}" if self._width > 1 else str(low) for low in lows]
        idle = Walk(self._case, no_starts(case))
        self.now, self.after_doing_nothing = self._by_band(ages, ~idle.retired[0]), self._after(idle)

    def at_the_end(self, starts: Starts) -> list[float]:
        """At the end of the last budget year."""
        return self._after(Walk(self._case, starts, checks=False))

    def _after(self, walk: Walk) -> list[float]:
        return self._by_band(walk.age[-1] + 1, ~walk.retired[-1])

    def _by_band(self, ages: np.ndarray, in_service: np.ndarray) -> list[float]:
        return np.bincount(ages // self._width, self._size * in_service, len(self.bands)).tolist()


def type_blocks(case: FleetCase) -> list[Block]:
    """Each type with its law, and what that law expects of its assets in the first year: a check on the units."""
    if not case.types and not case.laws:
        return []
    first_year = Walk(replace(case, outlook_years=0), no_starts(case)).failures[0]
    members = case.assets.groupby("type").indices
    expected, rows = say("Expected failures {in_year}, with no work", in_year=in_year(case.years[0])), []
    for name in sorted({*map(str, members), *(work.becomes for work in case.interventions if work.becomes)}):
        kind, own = case.type_of(name), np.asarray(members.get(name, ()), dtype=np.intp)
        law = described(case, name) if name in case.laws else str(kind.life or say("none: a constant probability"))
        after_failure = word(kind.after_failure) if kind.life and name not in case.laws else ""
        rows.append(
            {say("Type"): name or say("(none)"), say("Assets"): len(own)}
            | ({say("Size"): float(case.asset_numbers("size", 1.0)[own].sum())} if case.uses_column("size") else {})
            | {say("Deterioration") if case.laws else say("Life (years)"): law}
            | ({say("After a failure"): after_failure} if any(each.life for each in case.types) else {})
            | {expected: significant(first_year[own].sum())}
        )
    return [table_of("", rows)]


def against_doing_nothing(case: FleetCase, plan: ScoredPlan, idle: ScoredPlan) -> list[Block]:
    """A plan's failures, its renewals and the two parts of its risk, in sentences."""
    sentences = []
    if case.has_ageing:
        failures, idle_failures = (about(each.years["failures"].sum()) for each in (plan, idle))
        sentences.append(
            say(
                "It expects {failures} failures in the budget years, against {idle} with no work.",
                failures=failures,
                idle=idle_failures,
            )
        )
    if "size_renewed" in plan.years and (whole := case.asset_numbers("size", 1.0).sum()):
        renewed = float(plan.years["size_renewed"].sum())
        what = (
            say("a size of {size}", size=about(renewed))
            if case.uses_column("size")
            else counted(round(renewed), "asset", "assets")
        )
        sentences.append(say("It renews {what}, {share} of the whole.", what=what, share=percent(renewed / whole)))
    if case.outlook_years:
        sentences.append(
            say(
                "Of its risk, {within} falls in the budget years and {after} in the outlook; with no work, "
                "{idle_within} and {idle_after}.",
                within=about(plan.horizon_risk, case.currency),
                after=about(plan.outlook_risk),
                idle_within=about(idle.horizon_risk),
                idle_after=about(idle.outlook_risk),
            )
        )
    return [Text(" ".join(sentences))] if sentences else []
