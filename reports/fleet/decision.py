"""The decision in rounded numbers: the first page of the report, and the terminal's one screen."""

import numpy as np
import pandas as pd

from ...models.fleet.advice import Advice
from ...models.fleet.case.fleet import FleetCase
from ...models.fleet.case.plan import in_year
from ...models.fleet.checker.scoring import ScoredPlan
from ...models.fleet.result import FleetFront
from ...models.messages.language import number, say
from ...models.messages.wording import about, counted, listed, percent
from ...models.rounding import rough
from ..output.blocks import Block, Figure, Figures, Table, Text
from . import doubt, replanning, rules_of_thumb
from .labels import heading, status_label
from .story import in_whole_units, size

_MOST_ROWS = 11  # of the front on one screen, where it stands in two halves


def decision(front: FleetFront, advice: Advice) -> Text:
    case, best = front.case, advice.recommended
    assert best.plan is not None
    first = best.plan.years.iloc[0]
    starts = {name: int(first[f"starts_{name}"]) for name in case.intervention_names}
    cost, in_first_year = about(best.cost, case.currency), in_year(case.years[0])
    cost = say("{cost} (discounted)", cost=cost) if case.discount_rate else cost
    if not best.plan.years[[f"starts_{name}" for name in starts]].to_numpy().any():
        text = say("Recommended: point {point}, to start no work.", point=best.point)
    elif any(starts.values()):
        text = say(
            "Recommended: point {point}, to spend {cost}, starting with {first} {in_year} ({work}).",
            point=best.point,
            cost=cost,
            first=about(first["spend"]),
            in_year=in_first_year,
            work=listed((f"{name} {number(count, ',')}" for name, count in starts.items() if count), most=4),
        )
    else:
        text = say(
            "Recommended: point {point}, to spend {cost}, none of it {in_year}.",
            point=best.point,
            cost=cost,
            in_year=in_first_year,
        )
    return Text(text, "lead")


def figures(case: FleetCase, advice: Advice, idle: ScoredPlan) -> Figures:
    """The cost, the risk, and the saving against the best rule of thumb; or where there is none, the risk removed."""
    best, period = advice.recommended, counted(len(case.years), "year", "years")
    third = Figure(say("Risk removed"), about(idle.risk - best.risk, case.currency), say("against doing no work"))
    if (rule := next(iter(advice.rules_of_thumb), None)) and rule.same_cost:
        cost = about(rule.plan.cost, case.currency)
        third = Figure(
            say("Less risk at equal cost"),
            percent(rough(rule.share_saved, 2)),
            say(
                "than the best rule of thumb, {rule}, at its {cost}", rule=rules_of_thumb.name(rule).lower(), cost=cost
            ),
        )
    return Figures(
        [
            Figure(say("Cost of the work"), about(best.cost, case.currency), say("over {period}", period=period)),
            Figure(
                say("Expected cost of failures"),
                about(best.risk, case.currency),
                say("{risk} with no work", risk=about(idle.risk)),
            ),
            third,
        ]
    )


def first_page(front: FleetFront, advice: Advice, idle: ScoredPlan) -> list[Block]:
    """What stands above its chart."""
    return [
        decision(front, advice),
        figures(front.case, advice, idle),
        Text(say("It is recommended because {reason}.", reason=advice.reason)),
        *_afterthoughts(front, advice),
    ]


def _afterthoughts(front: FleetFront, advice: Advice) -> list[Block]:
    sentences = doubt.range_sentence(front.case, advice), doubt.approval(front.case, advice), replanning.sentence(front)
    return [Text(text) for text in sentences if text]


def one_screen(front: FleetFront, advice: Advice, idle: ScoredPlan, before: list[Block]) -> list[Block]:
    """`before` must be said too, and comes first."""
    case, best = front.case, advice.recommended
    risk = say(
        "Its risk is {risk}, against {idle} with no work.", risk=about(best.risk, case.currency), idle=about(idle.risk)
    )
    return [
        Text(size(case)),
        *before,
        _front_in_halves(front, advice),
        decision(front, advice),
        Text(f"{risk} {rules_of_thumb.sentence(case, advice)}".strip()),
        *_afterthoughts(front, advice),
        Text(say("Method: {method}. {reason}", method=say(front.method), reason=front.method_reason), "note"),
    ]


def _front_in_halves(front: FleetFront, advice: Advice) -> Table:
    """Of a long front, the ends, the recommended point and some that are evenly spread."""
    table, best = front.table, advice.recommended.point
    spread = np.linspace(0, len(table) - 1, 2 * _MOST_ROWS - 1).round().astype(int)
    table = in_whole_units(table.iloc[np.union1d(spread, [best - 1])] if len(table) > 2 * _MOST_ROWS else table)
    is_sound = table["status"].isin(["optimal", "within_gap"])
    notes = np.where(
        table["point"] == best, say("recommended"), np.where(is_sound, "", table["status"].map(status_label))
    )
    names = [name for name in ("point", "cost", "risk", "changes", "gap") if name in table]
    shown = Table("", table[names].rename(columns=heading), percent=[heading("gap")])
    rows = [(*row, note) for row, note in zip(shown.text_rows(), notes.tolist(), strict=True)]
    headings = [*shown.frame.columns, ""]
    if len(rows) > _MOST_ROWS:
        half = (len(rows) + 1) // 2
        rows = [left + right for left, right in zip(rows[:half], [*rows[half:], ("",) * len(headings)], strict=False)]
        headings *= 2
    return Table("", pd.DataFrame(rows, columns=headings), numbers=list(shown.frame.columns))
