"""What `start` found in a register, and what is still to be filled in."""

from typing import Any

from ...models.fleet.case.draft import DraftCase
from ...models.messages.language import number, say
from ...models.messages.wording import amount, counted, listed
from ..output.blocks import Block, Heading, Text, table_of


def draft_blocks(draft: DraftCase) -> list[Block]:
    rows = [
        {
            say("Ours"): each.column,
            say("Yours"): each.header + (f" × {amount(each.times)}" if each.times else ""),
            say("Why"): each.reason,
        }
        for each in draft.columns
    ]
    types = [f"{name or say('(blank)')} {number(count, ',')}" for name, count in draft.types.items()]
    return [
        Text(
            say(
                "Began a case of {assets} in {folder}.",
                assets=counted(draft.assets, "asset", "assets"),
                folder=draft.folder,
            ),
            "lead",
        ),
        table_of("", rows),
        *([Text(say("Types: {types}.", types=listed(types, most=20)))] if any(draft.types) else []),
        Heading(say("Still to fill in")),
        *(Text(f"- {sentence}") for sentence in draft.to_fill),
        Text(say('README.txt there has more. Then run: maintopt check "{folder}"', folder=draft.folder)),
    ]


def draft_document(draft: DraftCase) -> dict[str, Any]:
    columns = [{"column": c.column, "from": c.header, "times": c.times, "reason": c.reason} for c in draft.columns]
    named = {name: getattr(draft, name) for name in ("folder", "assets", "where", "types", "to_fill")}
    return named | {"columns": columns}
