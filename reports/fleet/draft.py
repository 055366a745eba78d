"""What `start` found in a register, and what is still to be filled in."""

from typing import Any

from ...models.fleet.draft import DraftCase
from ...models.messages.wording import amount, counted, listed
from ..output.blocks import Block, Heading, Text, table_of


def draft_blocks(draft: DraftCase) -> list[Block]:
    rows = [
        {
            "Ours": each.column,
            "Yours": each.header + (f" × {amount(each.times)}" if each.times else ""),
            "Why": each.reason,
        }
        for each in draft.columns
    ]
    types = [f"{name or '(blank)'} {count:,}" for name, count in draft.types.items()]
    return [
        Text(f"Began a case of {counted(draft.assets, 'asset')} in {draft.folder}.", "lead"),
        table_of("", rows),
        *([Text(f"Types: {listed(types, most=20)}.")] if any(draft.types) else []),
        Heading("Still to fill in"),
        *(Text(f"- {sentence}") for sentence in draft.to_fill),
        Text(f'README.txt there has more. Then run: maintopt check "{draft.folder}"'),
    ]


def draft_document(draft: DraftCase) -> dict[str, Any]:
    columns = [{"column": c.column, "from": c.header, "times": c.times, "reason": c.reason} for c in draft.columns]
    named = {name: getattr(draft, name) for name in ("folder", "assets", "where", "types", "to_fill")}
    return named | {"columns": columns}
