"""The advice on a front, in sentences and tables: which point, what holds it back, how bad it can get."""

from dataclasses import asdict
from typing import Any

from ...models.fleet.advice import MORE, Advice
from ...models.fleet.case import FleetCase
from ...models.fleet.outcomes import SAMPLES, assumptions
from ...models.fleet.plan import when
from ...models.fleet.point import FrontPoint
from ...models.fleet.result import FleetFront
from ...models.fleet.scoring import ScoredPlan, cells_of
from ...models.messages.wording import amount, counted, percent
from ...models.rounding import significant
from ..output.blocks import Block, Heading, Text, in_unit, table_of
from .ageing import against_doing_nothing
from .plans import NamedPlan
from .story import money

_BASES = {
    "estimated": "Estimated figures come from the model with fractional assets, and whole assets may do better or "
    "worse; --resolve solves each again in full.",
    "re-solved": "Re-solved figures come from a full solve, to the same gap.",
    "not computed": "Figures not computed would have taken too long, or the run was interrupted.",
}


def recommendation(case: FleetCase, advice: Advice, idle: ScoredPlan) -> list[Block]:
    best, bend = advice.recommended, advice.knee

    def named(point: FrontPoint) -> str:
        return f"point {point.point} (cost {amount(point.cost)}, risk {money(case, point.risk)})"

    blocks: list[Block] = [Text(f"Recommended: {named(best)}, because {advice.reason}.", "lead")]
    blocks += against_doing_nothing(case, best.plan, idle) if best.plan else []
    if bend and bend is not best:
        blocks.append(Text(f"The knee, where further spending starts to buy much less, is {named(bend)}."))
    return blocks


def defence(front: FleetFront, plans: list[NamedPlan]) -> list[Block]:
    """What a planner needs in order to defend the recommended point."""
    if (advice := front.advice) is None:
        return []
    return [*_bottlenecks(front.case, advice), *_outcomes(front.case, advice, plans), *_ranking(front.case, advice)]


def _bottlenecks(case: FleetCase, advice: Advice) -> list[Block]:
    heading = Heading(f"What holds point {advice.recommended.point} back")
    if not advice.bottlenecks:
        return [
            heading,
            Text("No year's budget or resource is nearly used up, so none was tried with more."),
        ]

    rows = [
        {"Limit": limit.resource or "budget", "Year": limit.year, "Used": limit.used, "Available": limit.limit}
        | {
            f"{percent(MORE)} more": limit.extra,
            in_unit("Risk removed", case.currency): significant(limit.risk_removed),
        }
        | {"For each 1 more": significant(limit.risk_removed / limit.extra), "Basis": limit.basis}
        for limit in advice.bottlenecks
    ]
    top = max(advice.bottlenecks, key=lambda limit: limit.risk_removed if limit.risk_removed > 0 else 0)
    text = f"None of these limits was found to buy less risk with {percent(MORE)} more."
    if top.risk_removed > 0:
        text = (
            f"The most comes from {top.resource or 'the budget'} in {when(top.year)}: {amount(top.extra)} more would "
            f"remove {money(case, significant(top.risk_removed))} of risk ({top.basis})."
        )
    notes = ["Each row raises one limit alone. More budget raises the point's cost limit by as much."]
    notes += ["Money is summed up to each year, since it carries over."] * case.carry_over
    notes += [_BASES[basis] for basis in dict.fromkeys(limit.basis for limit in advice.bottlenecks)]
    return [heading, Text(text), table_of("", rows), Text(" ".join(notes), "note")]


def _outcomes(case: FleetCase, advice: Advice, plans: list[NamedPlan]) -> list[Block]:
    shown = [
        named
        for named in plans
        if named.point is advice.recommended or (named.is_own and named.plan in advice.outcomes)
    ]
    rows = [
        {"Plan": named.name, "Risk (the exact mean)": named.plan.horizon_risk + named.plan.outlook_risk}
        | {
            label: significant(getattr(advice.outcomes[named.plan], name))
            for label, name in (
                ("Simulated mean", "mean"),
                ("Median", "median"),
                ("90th percentile", "p90"),
                ("99th percentile", "p99"),
            )
        }
        for named in shown
    ]
    period = "the budget years and the outlook" if case.outlook_years else "all years"
    title = in_unit(f"Cost of failures over {period}{', discounted' if case.discount_rate else ''}", case.currency)
    note = (
        f"From {SAMPLES:,} seeded simulations; one in a hundred is worse than the 99th percentile. {assumptions(case)}"
    )
    return [Heading("How bad it can get"), table_of(title, rows), Text(note, "note")]


def _ranking(case: FleetCase, advice: Advice) -> list[Block]:
    if advice.ranking is None:
        return []
    plan, rival = advice.ranking.plan, advice.ranking.same_cost
    text = (
        "Ranking work each year by risk removed per unit of cost, and funding it until the money or the work ends, "
        f"costs {money(case, plan.cost)} and leaves a risk of {money(case, plan.risk)}."
    )
    if rival and rival.risk < plan.risk:
        text += (
            f" The same money can bring that down to {amount(rival.risk)}, {percent(1 - rival.risk / plan.risk)} less."
        )
    elif rival and rival.status in ("optimal", "within_gap"):
        text += " No plan was found that does better for the same money."
    if (budget := sum(case.budget.values())) and (unspent := 1 - plan.years["spend"].sum() / budget) > 0.05:
        text += f" It leaves {percent(unspent)} of the budgets unspent."
    return [Heading("Against the spreadsheet method"), Text(text)]


def usual_pair(front: FleetFront, plans: list[NamedPlan]) -> tuple[NamedPlan, NamedPlan] | None:
    """The two asked for; else the recommended point and the planner's own plan, the knee, or its neighbour."""
    if (advice := front.advice) is None or len(plans) < 2:
        return None
    by_point = {named.point.point: named for named in plans if named.point and named.on_front}
    if advice.pair:
        return by_point[advice.pair[0].point], by_point[advice.pair[1].point]
    best = by_point[advice.recommended.point]
    others = [*(named for named in plans if named.is_own), *([by_point[advice.knee.point]] if advice.knee else [])]
    others += sorted(plans, key=lambda named: abs(named.plan.cost - best.plan.cost))
    return best, next(named for named in others if named is not best)


def measures(case: FleetCase, named: NamedPlan) -> dict[str, float]:
    """What two plans are compared by."""
    years, currency = named.plan.years, case.currency
    values = {"Cost": named.cost, "Risk": named.risk, "Cost plus risk": named.cost + named.risk}
    values |= {"Highest yearly spend": years["spend"].max(), "Highest yearly risk": years["risk"].max()}
    counts = {f"Starts of {name}": years[f"starts_{name}"].sum() for name in case.intervention_names}
    if case.has_ageing:
        counts["Expected failures in the budget years"] = significant(years["failures"].sum())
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
            pair[0].name: first[label],
            f"{pair[1].name} ": second[label],
            "Difference": second[label] - first[label],
        }
        for label in first
    ]
    differing = int((cells_of(pair[0].plan) != cells_of(pair[1].plan)).any(axis=1).sum())
    return [
        Heading("Two plans side by side"),
        table_of("", rows),
        Text(f"They differ for {counted(differing, 'asset')}.", "note"),
    ]


def advice_document(front: FleetFront) -> dict[str, Any]:
    if (advice := front.advice) is None:
        return {"recommended": None}
    best, ranking = advice.recommended, advice.ranking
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
        "ranking": ranking
        and {
            "cost": ranking.plan.cost,
            "risk": ranking.plan.risk,
            "best_risk_at_same_cost": ranking.same_cost and ranking.same_cost.risk,
        },
    }
