"""How a fleet case was read, for `check`."""

from typing import Any

from ...models.fleet.case import FleetCase, fingerprint
from ...models.fleet.plan import no_starts
from ...models.fleet.scoring import score_plan
from ...models.messages.wording import listed
from ..output.blocks import Block, Text, table_of
from . import story
from .conditions import fitted_transitions
from .lives import fitted_documents, history_blocks, history_entry


def checked_blocks(case: FleetCase) -> list[Block]:
    rows = [
        {
            "Table": table.table,
            "From": f"{table.source} ({table.form})",
            "Rows": table.rows,
            "Columns": ", ".join(
                name if name == typed else f"{typed} as {name}"
                for typed, name in table.columns.items()
                if typed not in table.unused
            )
            + (f"; not used: {listed(table.unused)}" if table.unused else ""),
        }
        for table in case.reading.tables
    ]
    budget, idle = sum(case.budget.values()), score_plan(case, no_starts(case)).risk
    return [
        Text(f"The case {case.name} is valid.", "lead"),
        Text(story.scope(case)),
        table_of("", rows),
        *story.assumption_blocks(case),
        *(Text(story.fitted_sentence(life)) for life in case.fitted_lives),
        Text(f"The budgets add up to {story.money(case, budget)}. Doing nothing risks {story.money(case, idle)}."),
        *history_blocks(case),
    ]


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
