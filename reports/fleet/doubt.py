"""How bad it can get: by chance, and by doubt about the inputs."""

from typing import Any

import numpy as np

from ...models.fleet.advice import Advice, Regret
from ...models.fleet.case import FleetCase
from ...models.fleet.outcomes import DRAWS, SAMPLES, assumptions
from ...models.fleet.plan import when
from ...models.messages.wording import about, counted, percent
from ...models.rounding import rough
from ..output.blocks import BLUE, Block, Chart, Heading, Text, in_unit, table_of
from .plans import NamedPlan

_MOST_BARS = 12
_SPREAD = {
    "Simulated mean": "mean",
    "5th percentile": "p5",
    "Median": "median",
    "90th percentile": "p90",
    "95th percentile": "p95",
    "99th percentile": "p99",
}


def range_sentence(case: FleetCase, advice: Advice) -> str:
    assert advice.recommended.plan is not None
    outcomes = advice.outcomes[advice.recommended.plan]
    text = f"Nine times in ten, failures cost {about(outcomes.p5)} to {about(outcomes.p95, case.currency)}"
    if not advice.effects:
        return f"{text}, if every input is exact. None has a range, so the real spread is wider."
    first, *others = (effect.input for effect in advice.effects)
    return f"{text}, with the doubt about {first}{f' and {len(others)} more' if others else ''}."


def approval(case: FleetCase, advice: Advice) -> str:
    """What can be approved now; a blank if that was not asked for."""
    if (regret := advice.regret) is None or regret.work.empty:
        return ""
    work, years = regret.work, " and ".join(map(when, regret.years))
    sure = work[work["approve_now"]]
    if sure.empty:
        return f"No work in {years} can be approved yet: none of it is in nine of ten best plans as the inputs vary."
    return (
        f"Of the {counted(len(work), 'job')} in {years}, {len(sure):,} can be approved now, for "
        f"{about(sure['cost'].sum())} of {about(work['cost'].sum(), case.currency)}: that work is in nearly every best "
        "plan, however the doubt turns out."
    )


def blocks(case: FleetCase, advice: Advice, plans: list[NamedPlan]) -> list[Block]:
    shown = [
        named
        for named in plans
        if named.point is advice.recommended or (named.is_own and named.plan in advice.outcomes)
    ]
    rows = [
        {"Plan": named.name, "Risk": rough(named.plan.horizon_risk + named.plan.outlook_risk)}
        | {label: rough(getattr(advice.outcomes[named.plan], name)) for label, name in _SPREAD.items()}
        for named in shown
    ]
    period = "the budget years and the outlook" if case.outlook_years else "all years"
    title = in_unit(f"Cost of failures over {period}{', discounted' if case.discount_rate else ''}", case.currency)
    inputs = "Every input is taken as exact; a ranges table says how far each may be off."
    if advice.effects:
        inputs = (
            f"They use {DRAWS} draws of the inputs below, and take any other as exact. A range that is lopsided moves "
            "the simulated mean away from the risk, which is at the case's own values."
        )
    note = f"From {SAMPLES:,} seeded simulations. {inputs} {assumptions(case)}"
    return [
        Heading("How bad it can get"),
        table_of(title, rows),
        Text(note, "note"),
        *_effects(case, advice),
        *(_regret(case, advice, advice.regret) if advice.regret else ()),
    ]


def _effects(case: FleetCase, advice: Advice) -> list[Block]:
    if not advice.effects:
        return []
    rows = [
        {"Input": each.input.removeprefix("the "), "At best": rough(each.low), "At worst": rough(each.high)}
        for each in advice.effects
    ]
    title = in_unit(f"Change in the cost plus risk of point {advice.recommended.point}, by input", case.currency)
    shown, names = advice.effects[:_MOST_BARS], [row["Input"] for row in rows[:_MOST_BARS]]
    bars = {"type": "bar", "orientation": "h", "y": names, "marker": {"color": BLUE}, "hoverinfo": "none"}
    bars |= {"base": [each.low for each in shown], "x": [each.high - each.low for each in shown]}
    layout = {"yaxis": {"autorange": "reversed"}, "xaxis": {"zeroline": True}, "height": 110 + 28 * len(shown)}
    note = "Each input alone goes from its 5th to its 95th percentile, and the plan stays as it is."
    note += "" if advice.regret else " --doubt N finds the best plan for each of N draws."
    chart = Chart(
        "The inputs that matter most", [bars], in_unit("Change in cost plus risk", case.currency), "", layout, wide=True
    )
    return [table_of(title, rows), *[chart] * (len(shown) > 1), Text(note, "note")]


def _regret(case: FleetCase, advice: Advice, regret: Regret) -> list[Block]:
    found = regret_document(regret)
    text = (
        f"In each of {len(regret.losses):,} draws of the inputs, point {advice.recommended.point} was set against the "
        f"best plan for that draw{'' if 'cost' in regret.measure else ' and the same money'}. It has "
        f"{about(found['mean_loss'], case.currency)} more {regret.measure} on average "
        f"({percent(rough(found['mean_loss'] / (np.mean(regret.totals) or 1), 2))}), and {about(found['worst_loss'])} "
        "at worst."
    )
    rows = [
        {"Year": year, "Work": name, "Jobs": len(work), "To approve now": int(work["approve_now"].sum())}
        | {in_unit("Their cost", case.currency): rough(work["cost"] @ work["approve_now"])}
        for (year, name), work in regret.work.groupby(["year", "intervention"])  # type: ignore[misc]
    ]
    note = (
        f"A job is marked if nine in ten of the best plans start it in {' or '.join(map(when, regret.years))}; "
        "approve_now.csv lists each. Where a draw makes the plan overspend, its rival may spend as much."
    )
    listing = [Text(approval(case, advice)), table_of("", rows), Text(note, "note")] if rows else []
    return [Heading("What can be approved now"), Text(text), *listing]


def regret_document(regret: Regret) -> dict[str, Any]:
    return {
        "measure": regret.measure,
        "mean_loss": float(np.mean(regret.losses)),
        "worst_loss": max(regret.losses),
        "losses": regret.losses,
        "years": regret.years,
        "jobs": len(regret.work),
        "jobs_to_approve_now": int(regret.work["approve_now"].sum()),
    }
