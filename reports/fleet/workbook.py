"""plan.xlsx."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from ...models.fleet.case.fleet import FleetCase
from ...models.fleet.case.plan import STATES
from ...models.fleet.checker.scoring import ScoredPlan, cells_of
from ...models.fleet.result import FleetFront
from ...models.messages.language import say, say_as
from ...models.messages.wording import listed
from ..output.blocks import GREEN, GREY, ORANGE, RED, Block, Table, Text, in_unit, table_of
from ..output.workbook import INK, Workbook, text_cells
from . import replanning, story
from .labels import heading, shown_cell_labels, word
from .plans import KNEE, OWN_PLAN, RECOMMENDED, NamedPlan, curve, marked_plans
from .reasons import reasons_table
from .rules_of_thumb import NAMES
from .work_list import MANY_ASSETS, work_list

MOST_PLAN_CELLS = 1_200_000  # beyond this a workbook is slow to open
_MOST_LISTED = 50_000  # starts in a work list
_MOST_ROWS = 20_000  # of a sheet that a CSV file has in full
_FIRST_TO_KEEP = (RECOMMENDED, OWN_PLAN, KNEE)
_MARKS = {
    RECOMMENDED: ("circle", ORANGE),
    KNEE: ("triangle", GREEN),
    OWN_PLAN: ("diamond", RED),
    NAMES["incremental"]: ("square", GREY),
    NAMES["worst_first"]: ("x", GREY),
}
_TINTS = (
    "#AAD0E5",
    "#F7DFAA",
    "#AADFD0",
    "#EED2E2",
    "#C7E6F8",
    "#F1C9AA",
    "#FAF6C0",
    "#C6C6C6",
)  # of the page's colours


def workbook_bytes(front: FleetFront, title: str, summary: Sequence[Block], plans: list[NamedPlan]) -> bytes:
    case = front.case
    room = MOST_PLAN_CELLS // (len(case.assets) * (len(case.years) + 1))
    included = plans
    if len(plans) > room:
        marks = marked_plans(front, plans)
        included = list(dict.fromkeys(marks[name] for name in _FIRST_TO_KEEP if name in marks))[:room]
    note = say("Each plan has a sheet, with a row for each asset and a column for each year.")
    if len(included) < len(plans):
        sheets = (
            say("Only these have a sheet: {plans}.", plans=listed(named.name for named in included)) if included else ""
        )
        note = say("The plans are too large for one workbook: each is a CSV file beside it or in the folder 'plans'.")
        note += f" {sheets}"
    best = front.advice.recommended if front.advice else None
    listed_plan = best.plan if best and best.plan and _is_sparse(case, best.plan) else None
    if best and listed_plan:
        note += " " + say("The sheet 'Work list' has the work of point {point}, year by year.", point=best.point)
    reasons = front.advice and reasons_table(case, front.advice)
    if len(case.assets) > _MOST_ROWS:
        note += " " + say(
            "The sheets of reasons, approvals and changes stop at {most:,} rows; their CSV files do not.",
            most=_MOST_ROWS,
        )
    workbook = Workbook()
    workbook.add_story(say("Summary"), title, [*summary, Text(note, "note"), *story.input_blocks(front)])
    table = story.front_table(front, exact=True)
    sheet = workbook.add_table(say("Front"), table)
    if front.advice:
        sheet.insert_chart(1, table.frame.shape[1] + 1, _front_chart(workbook, sheet.name, front, plans))
    workbook.add_table(say("Years"), story.years_table(front))
    if best and best.plan and case.limits:
        workbook.add_table(say("Limit use"), Table("", _limit_use(best.plan)))
    if listed_plan:
        workbook.add_table(say("Work list"), work_list(case, listed_plan))
    if front.advice and reasons:
        workbook.add_long_table(say("Reasons"), replace(reasons, frame=reasons.frame.head(_MOST_ROWS)))
    if front.advice and (regret := front.advice.regret):
        work = regret.work.head(_MOST_ROWS).rename(columns=heading)
        workbook.add_long_table(say("Approve now"), Table("", work))
    if (changed := replanning.changes(front)) is not None:
        workbook.add_long_table(say("Changes"), Table("", replanning.for_people(changed.head(_MOST_ROWS))))
    id_cells = [text_cells(asset) for asset in case.assets["id"].tolist()]
    for named in included:
        _add_plan(workbook, case, named, id_cells)
    return workbook.close()


def _limit_use(plan: ScoredPlan) -> pd.DataFrame:
    measures = {measure: word(measure) for measure in plan.limit_use["measure"].unique()}
    table = plan.limit_use.assign(measure=plan.limit_use["measure"].map(measures))
    return table.rename(columns=lambda name: say_as("of a limit", "part") if name == "part" else word(name))


def _is_sparse(case: FleetCase, plan: ScoredPlan) -> bool:
    """Whether a plan is better read as a list than as a grid: the assets are many, and most cells have no work."""
    starts = int((cells_of(plan) >= len(STATES)).sum())
    return len(case.assets) >= MANY_ASSETS and 0 < starts <= min(cells_of(plan).size / 4, _MOST_LISTED)


def _front_chart(workbook: Workbook, front_sheet: str, front: FleetFront, plans: list[NamedPlan]) -> Any:
    chart: Any = workbook.book.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    cost, risk = (list(front.table.columns).index(name) for name in ("cost", "risk"))
    last = len(front.points)
    marker = {"type": "circle", "size": 6, "fill": {"color": INK}, "border": {"color": INK}}
    series = {"categories": [front_sheet, 1, cost, last, cost], "values": [front_sheet, 1, risk, last, risk]}
    chart.add_series(series | {"name": say("Best plans"), "line": {"none": True}, "marker": marker})
    known = curve(front, plans)
    name = say("Curve")
    workbook.add_table(name, table_of("", [{say("Cost"): cost, say("Risk"): risk} for cost, risk in known]))
    series = {"categories": [name, 1, 0, len(known), 0], "values": [name, 1, 1, len(known), 1]}
    look = {"line": {"color": INK, "width": 1.5}, "marker": {"type": "none"}}
    chart.add_series(series | look | {"name": say("Through every known plan")})
    marks = marked_plans(front, plans)
    rows = [
        {say("Mark"): say(mark), say("Plan"): named.name, say("Cost"): named.cost, say("Risk"): named.risk}
        for mark, named in marks.items()
    ]
    name = say("Marks")
    workbook.add_table(name, table_of("", rows))
    for row, mark in enumerate(marks, 1):
        shape, colour = _MARKS[mark]
        look = {"type": shape, "size": 11, "fill": {"color": colour}, "border": {"color": "#222222"}}
        cells = {
            "name": [name, row, 0],
            "categories": [name, row, 2, row, 2],
            "values": [name, row, 3, row, 3],
        }
        chart.add_series(cells | {"marker": look, "line": {"none": True}})
    grid: dict[str, Any] = {"major_gridlines": {"visible": True, "line": {"color": "#E8EBEF"}}}
    grid |= {"num_format": "#,##0"} if front.table["cost"].max() >= 100 else {}
    chart.set_title({"name": say("Risk against cost"), "name_font": {"size": 13}})
    chart.set_x_axis({"name": in_unit(say("Cost"), front.case.currency)} | grid)
    chart.set_y_axis({"name": in_unit(say("Risk"), front.case.currency)} | grid)
    chart.set_legend({"position": "top"})
    chart.set_size({"width": 620, "height": 380})
    return chart


def _add_plan(workbook: Workbook, case: FleetCase, named: NamedPlan, id_cells: list[str]) -> None:
    """In the plan format, so that an edited sheet can go back to `evaluate`."""
    sheet = workbook.sheet(named.name)
    labels, ids = shown_cell_labels(case), case.assets["id"].tolist()
    last_row, last_column = len(ids), len(case.years)
    sheet.set_column(0, 0, min(max(8, *map(len, ids)) + 4, 40), workbook.style(num_format="@"))
    sheet.set_column(1, last_column, min(max(map(len, labels)) + 3, 30))
    sheet.write_row(
        0,
        0,
        [say_as("plan cell", "asset"), *case.years],
        workbook.style(bold=True, font_color="white", bg_color=INK, align="left"),
    )
    schedules, schedule_of = named.schedules
    cells = [text_cells(label) for label in labels]
    endings = ["".join(cells[code] for code in schedule) for schedule in schedules.tolist()]
    rows = [asset + endings[schedule] for asset, schedule in zip(id_cells, schedule_of.tolist(), strict=True)]
    workbook.add_text_rows(sheet, rows, last_column + 1)
    # Colours follow the cell's text, so they stay right when a planner edits the sheet.
    for code, label in enumerate(labels):
        work = code - len(STATES)
        look = {"font_color": "#6B7480"} if work < 0 else {"bg_color": _TINTS[work % len(_TINTS)]}
        quoted = '"' + label.replace('"', '""') + '"'
        rule = {"type": "cell", "criteria": "==", "value": quoted, "format": workbook.style(**look)}
        sheet.conditional_format(1, 1, last_row, last_column, rule)
    sheet.autofilter(0, 0, last_row, last_column)
    sheet.freeze_panes(1, 1)
    sheet.repeat_rows(0)
