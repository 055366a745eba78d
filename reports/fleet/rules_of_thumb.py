"""The best plans against the rules of thumb that owners use."""

from typing import Any

from ...models.fleet.advice import Advice, Ranking
from ...models.fleet.case.fleet import FleetCase
from ...models.messages.language import phrase, say
from ...models.messages.wording import about, percent
from ...models.rounding import rough
from ..output.blocks import Block, Heading, Text, in_unit, table_of

NAMES = {"incremental": phrase("Benefit-cost ranking"), "worst_first": phrase("Worst first")}
_HOW = {
    "incremental": phrase(
        "Benefit-cost ranking funds, each year, the step to better work that removes most risk for each "
        "added unit of cost, as bridge and pavement systems do."
    ),
    "worst_first": phrase(
        "Worst first takes the assets that fail most, and among those the oldest, and gives each the work "
        "that removes most risk and still fits."
    ),
}


def name(ranking: Ranking) -> str:
    return say(NAMES[ranking.rule])


def sentence(case: FleetCase, advice: Advice) -> str:
    """On the best of them; a blank if there is none."""
    if not advice.rules_of_thumb or (best := advice.rules_of_thumb[0]).same_cost is None:
        return ""
    rule = name(best).lower()
    if best.share_saved > 0:
        return say(
            "For the {cost} of {rule}, the best rule of thumb, risk can be {share} less.",
            cost=about(best.plan.cost),
            rule=rule,
            share=percent(rough(best.share_saved, 2)),
        )
    return say(
        "No plan was found that does better than {rule}, the best rule of thumb, for its {cost}.",
        rule=rule,
        cost=about(best.plan.cost, case.currency),
    )


def blocks(case: FleetCase, advice: Advice) -> list[Block]:
    if not (rules := advice.rules_of_thumb):
        return []
    rows = [
        {say("Rule"): name(each), in_unit(say("Cost"), case.currency): rough(each.plan.cost, 4)}
        | {say("Budgets spent"): rough(_share_spent(case, each), 2), say("Its risk"): rough(each.plan.risk, 4)}
        | {say("Least risk found for that cost"): rough(each.same_cost.risk, 4) if each.same_cost else None}
        | {say("Saved"): rough(each.share_saved, 2)}
        for each in rules
    ]
    notes = [
        *(say(_HOW[each.rule]) for each in rules),
        say("Each goes on while any work that removes some risk still fits."),
    ]
    if any(each.had_a_start for each in rules):
        notes.append(say("A rule that cannot meet the limits by itself starts from the cheapest plan that does."))
    if any(each.same_cost and each.same_cost.status not in ("optimal", "within_gap") for each in rules):
        notes.append(say("A search was cut short, so more may be saved."))
    table = table_of("", rows, percent=[say("Budgets spent"), say("Saved")])
    return [Heading(say("Against rules of thumb")), Text(sentence(case, advice)), table, Text(" ".join(notes), "note")]


def _share_spent(case: FleetCase, ranking: Ranking) -> float:
    return float(ranking.plan.years["spend"].sum() / (sum(case.budget.values()) or 1))


def document(ranking: Ranking) -> dict[str, Any]:
    plan, rival = ranking.plan, ranking.same_cost
    return {"cost": plan.cost, "risk": plan.risk, "best_risk_at_same_cost": rival and rival.risk}
