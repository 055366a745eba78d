"""The best plans against the rules of thumb that owners use."""

from typing import Any

from ...models.fleet.advice import Advice, Ranking
from ...models.fleet.case import FleetCase
from ...models.messages.wording import about, percent
from ...models.rounding import rough
from ..output.blocks import Block, Heading, Text, in_unit, table_of

NAMES = {"incremental": "Benefit-cost ranking", "worst_first": "Worst first"}
_HOW = {
    "incremental": "Benefit-cost ranking funds, each year, the step to better work that removes most risk for each "
    "added unit of cost, as bridge and pavement systems do.",
    "worst_first": "Worst first takes the assets that fail most, and among those the oldest, and gives each the work "
    "that removes most risk and still fits.",
}


def sentence(case: FleetCase, advice: Advice) -> str:
    """On the best of them; a blank if there is none."""
    if not advice.rules_of_thumb or (best := advice.rules_of_thumb[0]).same_cost is None:
        return ""
    subject = f"{NAMES[best.rule].lower()}, the best rule of thumb"
    if best.share_saved > 0:
        return f"For the {about(best.plan.cost)} of {subject}, risk can be {percent(rough(best.share_saved, 2))} less."
    return f"No plan was found that does better than {subject}, for its {about(best.plan.cost, case.currency)}."


def blocks(case: FleetCase, advice: Advice) -> list[Block]:
    if not (rules := advice.rules_of_thumb):
        return []
    rows = [
        {"Rule": NAMES[each.rule], in_unit("Cost", case.currency): rough(each.plan.cost, 4)}
        | {"Budgets spent": rough(_share_spent(case, each), 2), "Its risk": rough(each.plan.risk, 4)}
        | {"Least risk found for that cost": rough(each.same_cost.risk, 4) if each.same_cost else None}
        | {"Saved": rough(each.share_saved, 2)}
        for each in rules
    ]
    notes = [*(_HOW[each.rule] for each in rules), "Each goes on while any work that removes some risk still fits."]
    if any(each.had_a_start for each in rules):
        notes.append("A rule that cannot meet the limits by itself starts from the cheapest plan that does.")
    if any(each.same_cost and each.same_cost.status not in ("optimal", "within_gap") for each in rules):
        notes.append("A search was cut short, so more may be saved.")
    table = table_of("", rows, percent=["Budgets spent", "Saved"])
    return [Heading("Against rules of thumb"), Text(sentence(case, advice)), table, Text(" ".join(notes), "note")]


def _share_spent(case: FleetCase, ranking: Ranking) -> float:
    return float(ranking.plan.years["spend"].sum() / (sum(case.budget.values()) or 1))


def document(ranking: Ranking) -> dict[str, Any]:
    plan, rival = ranking.plan, ranking.same_cost
    return {"cost": plan.cost, "risk": plan.risk, "best_risk_at_same_cost": rival and rival.risk}
