"""What a report adds where assets age: their types, their age profile, and a plan against doing nothing."""

from dataclasses import replace

import numpy as np

from ...models.fleet.case import FleetCase
from ...models.fleet.plan import Starts, no_starts, when
from ...models.fleet.scoring import ScoredPlan
from ...models.fleet.walk import Walk
from ...models.messages.wording import about, counted, percent
from ...models.rounding import significant
from ..output.blocks import Block, Text, table_of
from .conditions import described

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
    rows = []
    for name in sorted({*map(str, members), *(work.becomes for work in case.interventions if work.becomes)}):
        kind, own = case.type_of(name), np.asarray(members.get(name, ()), dtype=np.intp)
        law = described(case, name) if name in case.laws else str(kind.life or "none: a constant probability")
        after_failure = kind.after_failure if kind.life and name not in case.laws else ""
        rows.append(
            {"Type": name or "(none)", "Assets": len(own)}
            | ({"Size": float(case.asset_numbers("size", 1.0)[own].sum())} if case.uses_column("size") else {})
            | {"Deterioration" if case.laws else "Life (years)": law}
            | ({"After a failure": after_failure} if any(each.life for each in case.types) else {})
            | {f"Expected failures in {when(case.years[0])}, with no work": significant(first_year[own].sum())}
        )
    return [table_of("", rows)]


def against_doing_nothing(case: FleetCase, plan: ScoredPlan, idle: ScoredPlan) -> list[Block]:
    """A plan's failures, its renewals and the two parts of its risk, in sentences."""
    sentences = []
    if case.has_ageing:
        failures, idle_failures = (about(each.years["failures"].sum()) for each in (plan, idle))
        sentences.append(f"It expects {failures} failures in the budget years, against {idle_failures} with no work.")
    if "size_renewed" in plan.years and (whole := case.asset_numbers("size", 1.0).sum()):
        renewed = float(plan.years["size_renewed"].sum())
        what = f"a size of {about(renewed)}" if case.uses_column("size") else counted(round(renewed), "asset")
        sentences.append(f"It renews {what}, {percent(renewed / whole)} of the whole.")
    if case.outlook_years:
        sentences.append(
            f"Of its risk, {about(plan.horizon_risk, case.currency)} falls in the budget years and "
            f"{about(plan.outlook_risk)} in the outlook; with no work, {about(idle.horizon_risk)} and "
            f"{about(idle.outlook_risk)}."
        )
    return [Text(" ".join(sentences))] if sentences else []
