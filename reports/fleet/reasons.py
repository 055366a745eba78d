"""The reason for each asset, for people."""

import pandas as pd

from ...models.fleet.advice import Advice
from ...models.fleet.case.fleet import FleetCase
from ...models.messages.language import phrase, say, say_as
from ...models.rounding import rough
from ..output.blocks import Block, Heading, Table, Text, in_unit, table_of
from . import labels

_MOST_KINDS = 15
ESTIMATES = phrase(
    "Costs are exact, and discounted as in the front. Risk removed and what a delay adds are estimates: expected "
    "values from the case's probabilities, for that asset alone. For an asset with work they are of all its jobs, "
    "against none, and against each starting a year later. For one with none they are of its best option, the one job "
    "that removes most risk for its cost; the reason is what stops that job from being added to the plan."
)


def reasons_file(advice: Advice) -> pd.DataFrame | None:
    """The rows of reasons.csv."""
    if advice.reasons is None or advice.regret is None:
        return advice.reasons
    first_jobs = advice.regret.work.drop_duplicates("asset")
    return advice.reasons.assign(
        approve_now=advice.reasons["asset"].isin(first_jobs["asset"][first_jobs["approve_now"]])
    )


def estimate_headings() -> dict[str, str]:
    return {"risk_removed": say("Risk removed (estimate)"), "delay_adds": say("A year's delay adds (estimate)")}


def reasons_table(case: FleetCase, advice: Advice) -> Table | None:
    if (table := reasons_file(advice)) is None:
        return None
    headings = {
        "starts": say("Jobs"),
        "intervention": say("First job, or best option"),
        "cost": in_unit(say("Cost"), case.currency),
        **estimate_headings(),
    }
    return Table("", table.rename(columns=lambda name: headings.get(name) or labels.heading(name)))


def blocks(case: FleetCase, advice: Advice) -> list[Block]:
    """How many assets have each reason."""
    if (table := advice.reasons) is None:
        return []
    kinds = table.groupby([table["starts"] > 0, "reason"])
    sums = kinds[["cost", "risk_removed"]].sum().assign(assets=kinds.size())
    sums = sums.sort_values(["starts", "assets"], ascending=False, kind="stable")
    rows = [
        {
            say("Work"): say("funded") if is_funded else say_as("work", "none"),
            say("Reason"): reason,
            say("Assets"): int(row["assets"]),
        }
        | {
            in_unit(say("Cost"), case.currency): rough(row["cost"]),
            say("Risk removed (estimate)"): rough(row["risk_removed"]),
        }
        for (is_funded, reason), row in sums.head(_MOST_KINDS).iterrows()  # type: ignore[misc]
    ]
    rest = int(sums["assets"].iloc[_MOST_KINDS:].sum())
    notes = [say("Another {count:,} have rarer reasons.", count=rest)] if rest else []
    note = " ".join([*notes, say("reasons.csv has a row for each asset."), say(ESTIMATES)])
    heading = Heading(say("Why each asset gets work in point {point}, or none", point=advice.recommended.point))
    return [heading, table_of("", rows), Text(note, "note")]
