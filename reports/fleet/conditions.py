"""What a report adds where condition is rated: the mix of conditions by year, against doing nothing."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from ...models.fleet.case.conditions import Curve, Grades
from ...models.fleet.case.fleet import FleetCase
from ...models.fleet.case.laws import Law
from ...models.fleet.case.limits import StateFilter
from ...models.fleet.case.plan import no_starts
from ...models.fleet.checker.scoring import starts_of
from ...models.fleet.checker.walk import Walk
from ...models.fleet.point import FrontPoint
from ...models.messages.language import ENGLISH, in_language, phrase, say, say_as, say_count
from ...models.messages.wording import amount, listed
from ...models.rounding import significant, tidy
from ..output.blocks import Block, Chart, Heading, Text, table_of

_MOST_GRADES = 12  # that are shown one by one
_BANDS = 5
_BEST_TO_WORST = (
    (0, 94, 150),
    (134, 190, 220),
    (238, 226, 178),
    (230, 159, 0),
    (160, 50, 0),
)  # safe for the colour-blind
NO_WORK = phrase("no work")


def described(case: FleetCase, asset_type: str) -> str:
    """A type's law in a few words, if it is one of `case.laws`."""
    law = case.laws[asset_type]
    if isinstance(law, Grades):
        grades = say("grades {first} to {last}", first=law.grades[0], last=law.grades[-1])
        if pairs := case.rated_pairs.get(asset_type):
            return say_count(
                "{grades}, fitted to {count:,} pair of ratings",
                "{grades}, fitted to {count:,} pairs of ratings",
                pairs,
                grades=grades,
            )
        return grades
    if isinstance(law, Curve):
        (_, first), (age, last) = law.conditions[0], law.conditions[-1]
        return say(
            "a curve from {first} to {last} at {age} years", first=amount(first), last=amount(last), age=amount(age)
        )
    return say("the law {name}", name=type(law).__name__)


def fitted_transitions(case: FleetCase) -> pd.DataFrame:
    """In the form of the transitions table."""
    laws = ((name, law) for name, law in case.laws.items() if name in case.rated_pairs and isinstance(law, Grades))
    rows = [(name, *move) for name, law in laws for move in law.transitions]
    return pd.DataFrame(rows, columns=["type", "from", "to", "probability"])


def transition_blocks(case: FleetCase) -> Iterator[Block]:
    for name, moves in fitted_transitions(case).groupby("type"):
        matrix = moves.pivot(index="from", columns="to", values="probability")
        matrix = matrix.rename(columns=lambda grade: say("To {grade}", grade=grade))
        rows = matrix.reset_index().rename(columns={"from": say_as("grade", "From")}).to_dict("records")
        title = (
            say("Yearly transitions of {type}, fitted to the ratings", type=name)
            if name
            else say("Yearly transitions, fitted to the ratings")
        )
        yield table_of(title, rows, percent=list(matrix.columns))  # type: ignore[arg-type]


@dataclass(frozen=True)
class ConditionMix:
    """`table` has `plan`, `type`, `year`, `condition` and `amount`: the expected size or number in service.

    It is after each year's work, and for each type the conditions run from best to worst. It is in English
    whatever the language; `bands` has each of its conditions.
    """

    case: FleetCase
    point: FrontPoint
    table: pd.DataFrame
    bands: Mapping[str, StateFilter]

    @classmethod
    def of(cls, case: FleetCase, point: FrontPoint) -> "ConditionMix | None":
        """None if no type has a condition."""
        laws = [law for law in dict.fromkeys(case.laws.values()) if law.has_condition]
        if point.plan is None or not laws:
            return None
        within, size = replace(case, outlook_years=0), case.asset_numbers("size", 1.0)
        planned = f"point {point.point}"  # untranslated: a code
        walks = {planned: Walk(within, starts_of(point.plan)), NO_WORK: Walk(within, no_starts(case))}
        rows, all_bands = [], {}
        for law in laws:
            with in_language(ENGLISH):
                types = listed(name for name, own in case.laws.items() if own == law)
                bands = {_band_name(band): band for band in _bands(law, list(walks.values()))}
            all_bands |= bands
            for plan, walk in walks.items():
                for t, year in enumerate(case.years):
                    own = np.flatnonzero(walk.law[t] == walk.laws.index(law))
                    rows += [
                        (plan, types, year, name, tidy(float(size[own] @ walk.chance(band, t, own))))
                        for name, band in bands.items()
                    ]
        return cls(case, point, pd.DataFrame(rows, columns=["plan", "type", "year", "condition", "amount"]), all_bands)

    def blocks(self) -> list[Block]:
        blocks: list[Block] = [Heading(say("Condition under point {point}, and with no work", point=self.point.point))]
        for types, own in self.table.groupby("type", sort=False):
            blocks += [self._chart(str(types), str(plan), rows) for plan, rows in own.groupby("plan", sort=False)]
        if self.case.uses_column("size"):
            note = say("The expected share of the size in service, after each year's work.")
        else:
            note = say("The expected share of the number of assets in service, after each year's work.")
        return [*blocks, Text(note, "note")]

    def _chart(self, types: str, plan: str, rows: pd.DataFrame) -> Chart:
        shares = rows["amount"] / rows.groupby("year")["amount"].transform("sum").clip(lower=1e-300)
        names = list(dict.fromkeys(rows["condition"]))
        colours = np.array(
            [np.interp(np.linspace(0, 4, len(names)), range(5), each) for each in zip(*_BEST_TO_WORST, strict=True)]
        ).T
        years = list(map(str, self.case.years))
        traces = [
            {"type": "bar", "name": _band_name(self.bands[name]), "x": years}
            | {"y": list(map(significant, shares[rows["condition"] == name]))}
            | {"marker": {"color": "rgb({:.0f},{:.0f},{:.0f})".format(*colour)}}
            for name, colour in zip(names, colours, strict=True)
        ]
        layout = {"barmode": "stack", "yaxis": {"tickformat": ".0%", "range": [0, 1]}, "xaxis": {"type": "category"}}
        plan = say(NO_WORK) if plan == NO_WORK else say("point {point}", point=self.point.point)
        title = f"{types}: {plan}" if types else plan.capitalize()
        return Chart(
            title,
            traces[::-1],
            say("Year"),
            say("Share, by condition"),
            layout | {"legend": {"traceorder": "reversed"}},
        )


def _band_name(band: StateFilter) -> str:
    """A grade, or '10 to 20'."""
    ends = [numbers[0] for _, numbers in band.condition]
    return str(ends[0]) if len(ends) == 1 else say("{low} to {high}", low=amount(ends[0]), high=amount(ends[1]))


def _bands(law: Law, walks: list[Walk]) -> list[StateFilter]:
    """From best to worst, which the law's failures show."""
    index = walks[0].laws.index(law)
    seen = [
        state[..., walk.law[t] == index]
        for walk in walks
        for t, by_law in enumerate(walk.states)
        if (state := by_law[index]) is not None
    ]
    if isinstance(law, Grades):
        conditions, failures = np.array(law.grades, dtype=float), law.by_grade
    else:
        conditions, failures = (np.concatenate([[], *map(method, seen)]) for method in (law.condition, law.failures))
    if not len(conditions):
        return []
    if isinstance(law, Grades) and len(conditions) <= _MOST_GRADES:
        bands = [StateFilter(condition=(("=", (grade,)),)) for grade in law.grades]
    else:
        edges = _round_edges(float(conditions.min()), float(conditions.max()))
        bands = [
            StateFilter(condition=((">=", (low,)), ("<=" if high == edges[-1] else "<", (high,))))
            for low, high in pairwise(edges)
        ]
    is_higher_better = failures[conditions.argmax()] <= failures[conditions.argmin()]
    return bands[::-1] if is_higher_better else bands


def _round_edges(low: float, high: float) -> list[float]:
    rough = (high - low) / _BANDS or 1.0
    width = min(
        step * 10 ** np.floor(np.log10(rough))
        for step in (1, 2, 5, 10)
        if step * 10 ** np.floor(np.log10(rough)) >= rough
    )
    first = np.floor(low / width)
    return [tidy(width * step) for step in np.arange(first, max(np.ceil(high / width), first + 1) + 1)]
