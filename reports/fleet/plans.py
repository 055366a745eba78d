"""The plans that a report shows, and their CSV files."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...models.fleet.case.fleet import FleetCase
from ...models.fleet.checker.scoring import ScoredPlan, cell_labels, cells_of
from ...models.fleet.point import FrontPoint
from ...models.fleet.result import FleetFront
from ...models.messages.escaping import escape_cell
from ...models.messages.language import phrase, say
from ..output.csv_style import current_style
from ..output.formats import csv_lines
from .rules_of_thumb import NAMES

RECOMMENDED, KNEE, OWN_PLAN = phrase("Recommended"), phrase("Knee"), phrase("Your plan")


@dataclass(frozen=True, eq=False)
class NamedPlan:
    name: str
    file: str
    plan: ScoredPlan
    point: FrontPoint | None = None  # None for a plan that was not optimised
    is_own: bool = False
    is_shown: bool = True  # in charts; otherwise it only has a file and a sheet
    mark: str = ""  # on a chart of the front, for a plan that was not optimised

    @property
    def cost(self) -> float:
        return (self.point or self.plan).cost

    @property
    def risk(self) -> float:
        return (self.point or self.plan).risk

    @property
    def on_front(self) -> bool:
        return self.point is not None and self.point.point > 0

    @cached_property
    def schedules(self) -> tuple[NDArray[np.int16], NDArray[np.intp]]:
        """The distinct rows of the plan, which are few, and which of them each asset has."""
        cells = np.ascontiguousarray(cells_of(self.plan))
        rows = cells.view(np.dtype((np.void, cells.strides[0]))).ravel()
        _, first, schedule_of = np.unique(rows, return_index=True, return_inverse=True)
        return cells[first], schedule_of


def point_file(number: int) -> str:
    return f"plans/point_{number:02d}.csv"


def named_plans(front: FleetFront) -> list[NamedPlan]:
    plans = [
        NamedPlan(say("Point {point}", point=point.point), point_file(point.point), point.plan, point)
        for point in front.points
        if point.plan
    ]
    if evaluation := front.evaluation:
        plans.append(NamedPlan(say(OWN_PLAN), "own_plan.csv", evaluation.plan, is_own=True, mark=OWN_PLAN))
        for name, stem, point in (
            (say("Same money"), "same_cost", evaluation.same_cost),
            (say("Same risk"), "same_risk", evaluation.same_risk),
        ):
            if point and point.plan:
                plans.append(NamedPlan(name, f"{stem}_plan.csv", point.plan, point))
    if (advice := front.advice) is None:
        return plans
    if (knee := advice.knee_plan) and knee.plan and not knee.point:
        plans.append(NamedPlan(say(KNEE), "knee_plan.csv", knee.plan, knee))
    plans += [
        NamedPlan(say(NAMES[each.rule]), f"{each.rule}_plan.csv", each.plan, mark=NAMES[each.rule])
        for each in advice.rules_of_thumb
    ]
    if advice.ranking:
        plans.append(NamedPlan(say("Spreadsheet method"), "ranking_plan.csv", advice.ranking.plan, is_shown=False))
    return plans


def curve(front: FleetFront, plans: list[NamedPlan]) -> list[tuple[float, float]]:
    """The cost and risk of the points, and of each known plan below the line through them, that no other beats.

    A line through these passes above no known plan, as one through the points alone would at a corner.
    """
    points = sorted((named.cost, named.risk) for named in plans if named.on_front)
    others = [(named.cost, named.risk) for named in plans if named.point or named.plan.feasible]
    for ranking in (*front.advice.rules_of_thumb, front.advice.ranking) if front.advice else ():
        others += [(ranking.same_cost.cost, ranking.same_cost.risk)] if ranking and ranking.same_cost else []
    costs, risks = np.reshape(points, (-1, 2)).T
    below = [(cost, risk) for cost, risk in others if points and risk < np.interp(cost, costs, risks, -np.inf, -np.inf)]
    unbeaten: list[tuple[float, float]] = []
    for cost, risk in sorted(points + below):
        if not unbeaten or risk < unbeaten[-1][1]:
            unbeaten.append((cost, risk))
    return unbeaten


def plan_files(case: FleetCase, plans: list[NamedPlan]) -> Iterator[tuple[str, bytes]]:
    """Each id and each distinct schedule is formatted once, which matters at 100,000 assets."""
    style = current_style()
    ids = [csv_lines([[escape_cell(asset)]])[:-1] + style.separator for asset in case.assets["id"].tolist()]
    labels = np.array([escape_cell(label) for label in cell_labels(case)], dtype=object)
    header = csv_lines([["asset", *case.years]])
    for named in plans:
        schedules, schedule_of = named.schedules
        endings = np.array([csv_lines([row]) for row in labels[schedules]], dtype=object)
        yield named.file, (header + "".join(map(str.__add__, ids, endings[schedule_of]))).encode(style.encoding)


def marked_plans(front: FleetFront, plans: list[NamedPlan]) -> dict[str, NamedPlan]:
    """The plans that stand out on a chart of the front, by the English name of their mark."""
    points = {RECOMMENDED: front.advice.recommended, KNEE: front.advice.knee_plan} if front.advice else {}
    marks = {name: named for name, point in points.items() for named in plans if point and named.point is point}
    return marks | {named.mark: named for named in plans if named.mark}
