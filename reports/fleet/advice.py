"""The advice on a front, in sentences and tables: which point, what holds it back, how bad it can get."""

from dataclasses import asdict
from typing import Any

from ...models.fleet.advice import MORE, Advice
from ...models.fleet.case.fleet import FleetCase
from ...models.fleet.case.plan import in_year
from ...models.fleet.checker.scoring import ScoredPlan, cells_of
from ...models.fleet.result import FleetFront
from ...models.messages.language import phrase, say
from ...models.messages.wording import about, amount, counted, percent
from ...models.rounding import rough, significant, whole
from ..output.blocks import Block, Heading, Text, in_unit, table_of
from . import doubt, reasons, replanning, rules_of_thumb
from .ageing import against_doing_nothing
from .labels import word
from .plans import NamedPlan

_BASES = {
    "estimated": phrase(
        "Estimated figures come from the model with fractional assets, and whole assets may do better or "
        "worse; --resolve solves each again in full."
    ),
    "re-solved": phrase("Re-solved figures come from a full solve, to the same gap."),
    phrase("not computed"): phrase("Figures not computed would have taken too long, or the run was interrupted."),
}
_MOST_FROM_RESOURCE = phrase(
    "The most comes from {resource} {in_year}: {extra} more would remove {risk} of risk ({basis})."
)
_MOST_FROM_BUDGET = phrase(
    "The most comes from the budget {in_year}: {extra} more, on top of the cost of this point, would remove {risk} of "
    "risk ({basis})."
)


def recommendation(case: FleetCase, advice: Advice, idle: ScoredPlan) -> list[Block]:
    """What the first page leaves out."""
    best, bend = advice.recommended, advice.knee_plan
    blocks = against_doing_nothing(case, best.plan, idle) if best.plan else []
    if bend and bend is not best:
        where = say("point {point}", point=bend.point) if bend.point else "knee_plan.csv"
        blocks.append(
            Text(
                say(
                    "The knee, where further spending starts to buy much less, is at a cost of {cost} and a risk of "
                    "{risk} ({where}).",
                    cost=about(bend.cost),
                    risk=about(bend.risk, case.currency),
                    where=where,
                )
            )
        )
    return blocks


def defence(front: FleetFront, plans: list[NamedPlan]) -> list[Block]:
    """What a planner needs in order to defend the recommended point."""
    if (advice := front.advice) is None:
        return []
    return [
        *replanning.blocks(front),
        *rules_of_thumb.blocks(front.case, advice),
        *doubt.blocks(front.case, advice, plans),
        *reasons.blocks(front.case, advice),
        *_bottlenecks(front.case, advice, max(point.cost for point in front.points if point.plan)),
    ]


def _bottlenecks(case: FleetCase, advice: Advice, top_cost: float) -> list[Block]:
    """`top_cost` is that of the dearest point."""
    heading = Heading(say("What holds point {point} back", point=advice.recommended.point))
    if not advice.bottlenecks:
        return [
            heading,
            Text(say("No year's budget or resource is nearly used up, so none was tried with more.")),
        ]

    rows = [
        {
            say("Limit"): limit.resource or say("budget"),
            say("Year"): limit.year,
            say("Used"): limit.used,
            say("Available"): limit.limit,
        }
        | {
            say("{share} more", share=percent(MORE)): limit.extra,
            in_unit(say("Risk removed"), case.currency): rough(limit.risk_removed),
        }
        | {say("For each 1 more"): rough(limit.risk_removed / limit.extra), say("Basis"): word(limit.basis)}
        for limit in advice.bottlenecks
    ]
    top = max(advice.bottlenecks, key=lambda limit: limit.risk_removed if limit.risk_removed > 0 else 0)
    text = say("None of these limits was found to buy less risk with {share} more.", share=percent(MORE))
    if top.risk_removed > 0:
        message = _MOST_FROM_RESOURCE if top.resource else _MOST_FROM_BUDGET
        text = say(
            message,
            resource=top.resource,
            in_year=in_year(top.year),
            extra=amount(top.extra),
            risk=about(top.risk_removed, case.currency),
            basis=word(top.basis),
        )
    notes = [say("Each row raises one limit alone. More budget raises the point's cost limit by as much.")]
    if advice.recommended.cost < top_cost:
        notes.append(
            say("Dearer points fit the present budgets, so some of that gain needs no more budget, only more spending.")
        )
    notes += [say("Money is summed up to each year, since it carries over.")] * case.carry_over
    notes += [say(_BASES[basis]) for basis in dict.fromkeys(limit.basis for limit in advice.bottlenecks)]
    return [heading, Text(text), table_of("", rows), Text(" ".join(notes), "note")]


def usual_pair(front: FleetFront, plans: list[NamedPlan]) -> tuple[NamedPlan, NamedPlan] | None:
    """The two asked for; else the recommended point and the planner's own plan, the knee, or its neighbour."""
    plans = [named for named in plans if named.is_shown]
    if (advice := front.advice) is None or len(plans) < 2:
        return None
    by_point = {named.point.point: named for named in plans if named.point and named.on_front}
    if advice.pair:
        return by_point[advice.pair[0].point], by_point[advice.pair[1].point]
    best = by_point[advice.recommended.point]
    others = [named for named in plans if named.is_own]
    others += [named for named in plans if named.point and named.point is advice.knee_plan]
    others += sorted(plans, key=lambda named: abs(named.plan.cost - best.plan.cost))
    return best, next(named for named in others if named is not best)


def measures(case: FleetCase, named: NamedPlan) -> dict[str, float]:
    """What two plans are compared by."""
    years, currency = named.plan.years, case.currency
    values = {say("Cost"): named.cost, say("Risk"): named.risk, say("Cost plus risk"): named.cost + named.risk}
    values |= {say("Highest yearly spend"): years["spend"].max(), say("Highest yearly risk"): years["risk"].max()}
    counts = {say("Starts of {name}", name=name): years[f"starts_{name}"].sum() for name in case.intervention_names}
    if case.has_ageing:
        counts[say("Expected failures in the budget years")] = significant(years["failures"].sum())
    return {in_unit(label, currency): float(value) for label, value in values.items()} | {
        label: float(n) for label, n in counts.items()
    }


def side_by_side(case: FleetCase, pair: tuple[NamedPlan, NamedPlan] | None) -> list[Block]:
    if pair is None:
        return []
    first, second = (measures(case, named) for named in pair)
    rows = [
        {
            "": label,
            pair[0].name: whole(first[label]),
            f"{pair[1].name} ": whole(second[label]),
            say("Difference"): whole(second[label] - first[label]),
        }
        for label in first
    ]
    differing = int((cells_of(pair[0].plan) != cells_of(pair[1].plan)).any(axis=1).sum())
    return [
        Heading(say("Two plans side by side")),
        table_of("", rows),
        Text(say("They differ for {assets}.", assets=counted(differing, "asset", "assets")), "note"),
    ]


def advice_document(front: FleetFront) -> dict[str, Any]:
    if (advice := front.advice) is None:
        return {"recommended": None}
    best, ranking, bend = advice.recommended, advice.ranking, advice.knee_plan
    spread = [
        {"point": p.point} | asdict(advice.outcomes[p.plan])
        for p in front.points
        if p.plan and p.plan in advice.outcomes
    ]
    return {
        "recommended": {"point": best.point, "cost": best.cost, "risk": best.risk, "reason": advice.reason},
        "knee": advice.knee and advice.knee.point,
        "bottlenecks": advice.bottlenecks,
        "outcomes": spread,
        "ranking": ranking and rules_of_thumb.document(ranking),
        "knee_plan": bend and {"point": bend.point or None, "cost": bend.cost, "risk": bend.risk},
        "rules_of_thumb": [
            {"rule": each.rule, **rules_of_thumb.document(each), "share_saved": each.share_saved}
            for each in advice.rules_of_thumb
        ],
        "effects": advice.effects,
        **({"regret": doubt.regret_document(advice.regret)} if advice.regret else {}),
        **({"changes_allowed": advice.changes} if front.case.baseline else {}),
    }
