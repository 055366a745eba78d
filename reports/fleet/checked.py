"""How a fleet case was read, for `check`."""

from typing import Any

from ...models.fleet.case.fleet import FleetCase, fingerprint
from ...models.fleet.case.plan import no_starts
from ...models.fleet.checker.scoring import score_plan
from ...models.messages.language import say, say_as
from ...models.messages.reading import TableReading
from ...models.messages.wording import listed
from ..output.blocks import Block, Text, table_of
from . import story
from .conditions import fitted_transitions
from .lives import fitted_documents, history_blocks, history_entry


def checked_blocks(case: FleetCase) -> list[Block]:
    rows = [
        {
            say("Table"): table.table,
            say_as("source", "From"): f"{table.source} ({table.form})",
            say("Rows"): table.rows,
            say("Columns"): _columns(table),
        }
        for table in case.reading.tables
    ]
    budget, idle = sum(case.budget.values()), score_plan(case, no_starts(case)).risk
    totals = say(
        "The budgets add up to {budget}. Doing nothing risks {risk}.",
        budget=story.money(case, budget),
        risk=story.money(case, idle),
    )
    return [
        Text(say("The case {name} is valid.", name=case.name), "lead"),
        Text(story.scope(case)),
        table_of("", rows),
        *story.assumption_blocks(case),
        *(Text(story.fitted_sentence(life)) for life in case.fitted_lives),
        Text(totals),
        *history_blocks(case),
    ]


def _columns(table: TableReading) -> str:
    used = ", ".join(
        name if name == typed else say("{typed} as {name}", typed=typed, name=name)
        for typed, name in table.columns.items()
        if typed not in table.unused
    )
    return say("{used}; not used: {unused}", used=used, unused=listed(table.unused)) if table.unused else used


def checked_document(case: FleetCase) -> dict[str, Any]:
    return {
        "case": case.name,
        "valid": True,
        "assets": len(case.assets),
        "years": case.years,
        "interventions": case.intervention_names,
        "budget": list(case.budget.values()),
        "fitted_lives": fitted_documents(case),
        **history_entry(case),
        **({"fitted_transitions": fitted_transitions(case)} if case.rated_pairs else {}),
        "tables": case.reading.tables,
        "input_hash": fingerprint(case),
    }
