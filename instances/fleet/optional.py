"""Which optional tables and columns count in a case.

A case may well have a file of its own called `types`, or an asset column called `size`, that means something else.
So each counts only where the rest of the case shows that it is meant, and otherwise draws a note.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from ...models.fleet.case import own_cost_column
from ...models.messages.errors import InputError
from ...models.messages.wording import listed
from ..tables.kinds import as_text
from ..tables.layout import find_table
from ..tables.lookup import one_spelling
from ..tables.names import fold
from ..tables.reader import Reader
from ..tables.schema import Column, Schema
from ..tables.sheets import Sheet
from ..tables.table import Table
from .schemas import AGEING_OPTIONS, ASSETS, EXPOSURE, FAILURE_FACTOR, INTERVENTIONS, MONEY, SIZE, TYPES

Source = tuple[Sheet, Schema]

_LOOKS_LIKE_A_LIFE = re.compile(r"[a-z]\w*\s*\(.*[0-9]|^(?:fit|ajustar|ajuste)$", re.IGNORECASE)
_NEVER_READ = {"condition": "plans do not follow condition ratings", "life": "a life belongs in the types table"}
_NO_UNIT_COST = "no intervention has a unit_cost"
_NO_TYPES = "the case has no types table and no blank cost"


def settle_options(sources: Sequence[Source], reader: Reader) -> tuple[list[Source], dict[Column, str]]:
    """The tables to read, each with its schema; and the optional asset columns that do not count, with the reason."""
    sheets = {schema.name: sheet for sheet, schema in sources}
    works = _first_look(sheets.get(INTERVENTIONS.name), INTERVENTIONS) or Table("", "", "", "", [], [])
    rows = range(len(works))
    filled = {name for name in works.columns if any(works.is_filled(at, name) for at in rows)}
    has_blank_cost = any(not works.is_filled(at, "cost") for at in rows)

    types, fault = sheets.get(TYPES.name), reader.unreadable.get(TYPES.name)
    is_meant = has_blank_cost or any(column.name in filled for column in AGEING_OPTIONS)
    if is_meant:
        reader.problems += [fault] if fault else []
    elif fault:
        reader.warn(f"not read as the types table: {fault}")
    elif types and (doubt := _doubt_about_types(types)):
        reader.warn(f"{types.place}: not read as the types table, since {doubt}")
        types = None

    names = one_spelling([as_text(cell) for cell in works.columns["name"].written]) if "name" in works else []
    own_costs = [Column(own_cost_column(name), MONEY, f"custo {fold(name)}") for name in dict.fromkeys(names) if name]
    reasons = dict.fromkeys((EXPOSURE, FAILURE_FACTOR, *own_costs), "" if types or has_blank_cost else _NO_TYPES)
    reasons[SIZE] = "" if "unit_cost" in filled else _NO_UNIT_COST
    assets = replace(ASSETS, columns=(*ASSETS.columns, *(column for column, reason in reasons.items() if not reason)))
    schemas = {ASSETS.name: assets}
    if is_meant:  # then 'unit_cost (thousands)' is no column of the user's own either
        strict = (
            replace(column, refuses_lookalikes=column in AGEING_OPTIONS or column.refuses_lookalikes)
            for column in INTERVENTIONS.columns
        )
        schemas[INTERVENTIONS.name] = replace(INTERVENTIONS, columns=tuple(strict))
    kept = [(sheet, schemas.get(schema.name, schema)) for sheet, schema in sources if types or schema is not TYPES]
    return kept, {column: reason for column, reason in reasons.items() if reason}


def note_unused_columns(assets: Table, unused: dict[Column, str], reader: Reader) -> None:
    """Warn of each column of the user's that has the name of an optional one, which does not count."""
    optional = Schema(ASSETS.name, tuple(unused))
    for name, cells in assets.columns.items():
        column = optional.column(cells.header)
        reason = unused[column] if column else _NEVER_READ.get(name, "")
        if reason:
            reader.warn(
                f"{assets.place}, row {assets.header_row}: column '{cells.header}' is kept as text and enters no cost "
                f"or risk, since {reason}"
            )


def _first_look(sheet: Sheet | None, schema: Schema) -> Table | None:
    """A table's cells as written. Whatever is wrong with it is reported when it is read."""
    try:
        return find_table(sheet, schema, [], []) if sheet else None
    except InputError:
        return None


def _doubt_about_types(sheet: Sheet) -> str:
    """Why a table seems to be something other than a types table; "" if it is one, perhaps with mistakes."""
    table = _first_look(sheet, TYPES)
    if table and "life" in table and any(_LOOKS_LIKE_A_LIFE.search(str(c)) for c in table.columns["life"].written):
        return ""
    if table is None or "type" not in table:
        return "it has no column 'type'"
    if table.ignored:
        return f"it gives no life, and has other columns ({listed(table.ignored)})"
    for name, cells in table.columns.items():
        for index, cell in enumerate(cells.written):
            kind = cells.column.kind
            if cell != "" and not any(map(kind.accepts, kind.readings(cell).values())):
                return f"it gives no life, and {table.where(index, name)} is not {kind.expected()}"
    return ""
