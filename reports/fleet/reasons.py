"""The reason for each asset, for people."""

import pandas as pd

from ...models.fleet.advice import Advice
from ...models.fleet.case import FleetCase
from ...models.rounding import rough
from ..output.blocks import Block, Heading, Table, Text, in_unit, table_of

_MOST_KINDS = 15
ESTIMATES = (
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


def reasons_table(case: FleetCase, advice: Advice) -> Table | None:
    if (table := reasons_file(advice)) is None:
        return None
    headings = {
        "starts": "Jobs",
        "intervention": "First job, or best option",
        "cost": in_unit("Cost", case.currency),
        "risk_removed": "Risk removed (estimate)",
        "delay_adds": "A year's delay adds (estimate)",
    }
    return Table("", table.rename(columns=lambda name: headings.get(name, name.replace("_", " ").capitalize())))


def blocks(case: FleetCase, advice: Advice) -> list[Block]:
    """How many assets have each reason."""
    if (table := advice.reasons) is None:
        return []
    kinds = table.groupby([table["starts"] > 0, "reason"])
    sums = kinds[["cost", "risk_removed"]].sum().assign(assets=kinds.size())
    sums = sums.sort_values(["starts", "assets"], ascending=False, kind="stable")
    rows = [
        {"Work": "funded" if is_funded else "none", "Reason": reason, "Assets": int(row["assets"])}
        | {in_unit("Cost", case.currency): rough(row["cost"]), "Risk removed (estimate)": rough(row["risk_removed"])}
        for (is_funded, reason), row in sums.head(_MOST_KINDS).iterrows()  # type: ignore[misc]
    ]
    rest = int(sums["assets"].iloc[_MOST_KINDS:].sum())
    note = (
        f"{f'Another {rest:,} have rarer reasons. ' if rest else ''}reasons.csv has a row for each asset. {ESTIMATES}"
    )
    heading = Heading(f"Why each asset gets work in point {advice.recommended.point}, or none")
    return [heading, table_of("", rows), Text(note, "note")]
