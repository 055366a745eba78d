"""How bad it can get: by chance, and by doubt about the inputs."""

from typing import Any

import numpy as np

from ...models.fleet.advice import Advice, Regret
from ...models.fleet.case.fleet import FleetCase
from ...models.fleet.case.limits import in_years
from ...models.fleet.case.plan import when
from ...models.fleet.uncertainty.outcomes import DRAWS, SAMPLES, assumptions
from ...models.messages.language import phrase, say, say_count
from ...models.messages.parts import code_of, find, rewritten, values_in
from ...models.messages.wording import about, percent
from ...models.rounding import rough
from ..output.blocks import BLUE, Block, Chart, Heading, Text, in_unit, table_of
from .plans import NamedPlan

_MOST_BARS = 12
_AS_LABEL = {  # each input as a table or a chart names it, by the code of its name in a sentence
    phrase("the cost"): phrase("cost"),
    phrase("the failure probability"): phrase("failure probability"),
    phrase("the failure cost"): phrase("failure cost"),
    phrase("the untreated probability"): phrase("untreated probability"),
    phrase("the failure rate"): phrase("failure rate"),
    phrase("the transitions"): phrase("transitions"),
    phrase("the fitted life of {name}"): phrase("fitted life of {name}"),
    phrase("the fitted life of the assets"): phrase("fitted life of the assets"),
}
_COST_OF_WORK = phrase("the cost")  # which moves no cost of a failure
_SPREAD = {
    phrase("Simulated mean"): "mean",
    phrase("5th percentile"): "p5",
    phrase("Median"): "median",
    phrase("90th percentile"): "p90",
    phrase("95th percentile"): "p95",
    phrase("99th percentile"): "p99",
}


def range_sentence(case: FleetCase, advice: Advice) -> str:
    assert advice.recommended.plan is not None
    outcomes = advice.outcomes[advice.recommended.plan]
    spread = say(
        "Nine times in ten, failures cost {low} to {high}",
        low=about(outcomes.p5),
        high=about(outcomes.p95, case.currency),
    )
    if not advice.effects:
        return say("{spread}, if every input is exact. None has a range, so the real spread is wider.", spread=spread)
    if not (doubted := [effect.input for effect in advice.effects if not find(effect.input, _COST_OF_WORK)]):
        return say("{spread}. Only the cost of work has a range, so the real spread is wider.", spread=spread)
    first, *others = doubted
    inputs = say("{shown} and {rest:,} more", shown=first, rest=len(others)) if others else first
    return say("{spread}, with the doubt about {inputs}.", spread=spread, inputs=inputs)


def approval(case: FleetCase, advice: Advice) -> str:
    """What can be approved now; a blank if that was not asked for."""
    if (regret := advice.regret) is None or regret.work.empty:
        return ""
    work, years = regret.work, in_years(regret.years)
    sure = work[work["approve_now"]]
    if sure.empty:
        return say(
            "No work {in_years} can be approved yet: none of it is in nine of ten best plans as the inputs vary.",
            in_years=years,
        )
    return say_count(
        "Of the {count:,} job {in_years}, {sure:,} can be approved now, for {cost} of {total}: that work is in nearly "
        "every best plan, however the doubt turns out.",
        "Of the {count:,} jobs {in_years}, {sure:,} can be approved now, for {cost} of {total}: that work is in nearly "
        "every best plan, however the doubt turns out.",
        len(work),
        in_years=years,
        sure=len(sure),
        cost=about(sure["cost"].sum()),
        total=about(work["cost"].sum(), case.currency),
    )


def blocks(case: FleetCase, advice: Advice, plans: list[NamedPlan]) -> list[Block]:
    shown = [
        named
        for named in plans
        if named.point is advice.recommended or (named.is_own and named.plan in advice.outcomes)
    ]
    rows = [
        {say("Plan"): named.name, say("Risk"): rough(named.plan.horizon_risk + named.plan.outlook_risk)}
        | {say(label): rough(getattr(advice.outcomes[named.plan], name)) for label, name in _SPREAD.items()}
        for named in shown
    ]
    title = (
        say("Cost of failures over the budget years and the outlook")
        if case.outlook_years
        else say("Cost of failures over all years")
    )
    title = in_unit(say("{label}, discounted", label=title) if case.discount_rate else title, case.currency)
    inputs = say("Every input is taken as exact; a ranges table says how far each may be off.")
    if advice.effects:
        inputs = say(
            "They use {draws} draws of the inputs below, and take any other as exact. A range that is "
            "lopsided moves the simulated mean away from the risk, which is at the case's own values.",
            draws=DRAWS,
        )
    note = " ".join([say("From {count:,} seeded simulations.", count=SAMPLES), inputs, assumptions(case)])
    return [
        Heading(say("How bad it can get")),
        table_of(title, rows),
        Text(note, "note"),
        *_effects(case, advice),
        *(_regret(case, advice, advice.regret) if advice.regret else ()),
    ]


def _as_label(part: str) -> str | None:
    """The name of an input without its article; None for any other part of a message."""
    label = _AS_LABEL.get(code_of(part))
    return say(label, **values_in(part)) if label else None


def _effects(case: FleetCase, advice: Advice) -> list[Block]:
    if not advice.effects:
        return []
    names = [rewritten(each.input, _as_label) for each in advice.effects]
    rows = [
        {say("Input"): name, say("At best"): rough(each.low), say("At worst"): rough(each.high)}
        for name, each in zip(names, advice.effects, strict=True)
    ]
    title = in_unit(
        say("Change in the cost plus risk of point {point}, by input", point=advice.recommended.point), case.currency
    )
    shown, names = advice.effects[:_MOST_BARS], names[:_MOST_BARS]
    bars = {"type": "bar", "orientation": "h", "y": names, "marker": {"color": BLUE}, "hoverinfo": "none"}
    bars |= {"base": [each.low for each in shown], "x": [each.high - each.low for each in shown]}
    layout = {"yaxis": {"autorange": "reversed"}, "xaxis": {"zeroline": True}, "height": 110 + 28 * len(shown)}
    note = say("Each input alone goes from its 5th to its 95th percentile, and the plan stays as it is.")
    note += "" if advice.regret else " " + say("--doubt N finds the best plan for each of N draws.")
    chart = Chart(
        say("The inputs that matter most"),
        [bars],
        in_unit(say("Change in cost plus risk"), case.currency),
        "",
        layout,
        wide=True,
    )
    return [table_of(title, rows), *[chart] * (len(shown) > 1), Text(note, "note")]


def _regret(case: FleetCase, advice: Advice, regret: Regret) -> list[Block]:
    found = regret_document(regret)
    if regret.measure == "risk":
        message = phrase(
            "In each of {draws:,} draws of the inputs, point {point} was set against the best plan for that draw and "
            "the same money. It has {mean} more risk on average ({share}), and {worst} at worst."
        )
    else:
        message = phrase(
            "In each of {draws:,} draws of the inputs, point {point} was set against the best plan for that draw. "
            "It has {mean} more cost plus risk on average ({share}), and {worst} at worst."
        )
    text = say(
        message,
        draws=len(regret.losses),
        point=advice.recommended.point,
        mean=about(found["mean_loss"], case.currency),
        share=percent(rough(found["mean_loss"] / (np.mean(regret.totals) or 1), 2)),
        worst=about(found["worst_loss"]),
    )
    rows = [
        {
            say("Year"): year,
            say("Work"): name,
            say("Jobs"): len(work),
            say("To approve now"): int(work["approve_now"].sum()),
        }
        | {in_unit(say("Their cost"), case.currency): rough(work["cost"] @ work["approve_now"])}
        for (year, name), work in regret.work.groupby(["year", "intervention"])  # type: ignore[misc]
    ]
    note = say(
        "A job is marked if nine in ten of the best plans start it in {years}; approve_now.csv lists each. "
        "Where a draw makes the plan overspend, its rival may spend as much.",
        years=say(" or ").join(map(when, regret.years)),
    )
    listing = [Text(approval(case, advice)), table_of("", rows), Text(note, "note")] if rows else []
    return [Heading(say("What can be approved now")), Text(text), *listing]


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
