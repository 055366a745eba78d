"""The `sources` and `columns` tables, in which a case says where its other tables and their columns are."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ...models.messages.language import say
from ...models.messages.wording import listed
from .choices import Choices, ColumnRule
from .dates import ORDERS
from .kinds import Choice, Ratio, Text
from .names import fold, suggestion
from .schema import Column, Schema
from .table import Table

_TABLE = Column("table", Text(), "tabela", required=True)
SOURCES = Schema(
    "sources",
    (
        _TABLE,
        Column("file", Text(), "arquivo, ficheiro"),
        Column("sheet", Text(), "planilha, aba, folha"),
        Column("where", Text(), "onde, filter, filtro"),
        Column("decimal", Choice({".": "point ponto", ",": "comma vírgula"})),
        Column("dates", Choice({order: order for order in ORDERS}), usual="dates, datas"),
    ),
    aliases="fontes, origens",
    takes_pasted_rows=True,
    required=False,
)
COLUMNS = Schema(
    "columns",
    (
        _TABLE,
        Column("column", Text(), "coluna", required=True),
        Column("from", Text(), "de, origem"),
        Column("times", Ratio(above_least=True), "vezes, multiplicador"),
        Column("default", Text(), "padrão"),
    ),
    aliases="colunas",
    takes_pasted_rows=True,
    required=False,
)


@dataclass(frozen=True)
class Direction:
    """What the two tables say of one other table. `place` is the first row that speaks of it."""

    place: str = ""
    file: str = ""
    sheet: str = ""
    choices: Choices = field(default=Choices("tables"))


def gives_directions(table: Table | None) -> bool:
    """Whether a table of either name is one, and not a list of references or a data dictionary of the user's own."""
    if table is None or "table" not in table:
        return False
    if table.name == COLUMNS.name:
        return "column" in table and ("from" in table or ("default" in table and not table.ignored))
    gives_an_order = "dates" in table and any(cell in ORDERS for cell in table.columns["dates"].written)
    return gives_an_order or bool(table.columns.keys() - {"table", "dates"})


def directions(tables: Sequence[Table], schemas: Sequence[Schema]) -> dict[str, Direction]:
    """By the name of each table that they speak of."""
    known = {fold(spelling): schema.name for schema in schemas for spelling in schema.spellings}
    found: dict[str, Direction] = {}
    marks = {table.decimal for table in tables} - {""}
    for table in sorted(tables, key=lambda table: table.name != SOURCES.name):
        for index, typed in enumerate(table["table"]):
            name, place = known.get(fold(typed or "")), table.where(index, "")
            if name is None:
                if typed:
                    names = listed(schema.name for schema in schemas)
                    table.reject(index, "table", say("one of {names}", names=names) + suggestion(typed, known))
            elif table.name == COLUMNS.name:
                before = found.get(name, Direction(place))
                rules = (*before.choices.rules, _rule(table, index))
                found[name] = replace(before, choices=replace(before.choices, rules=rules))
            elif name in found:
                table.reject(index, "table", say("each table once"))
            else:
                file, sheet, where = (table[column][index] or "" for column in ("file", "sheet", "where"))
                choices = Choices(
                    "tables",
                    (),
                    where,
                    table.where(index, "where"),
                    min(marks, default=""),
                    table["decimal"][index] or "",
                    table["dates"][index] or "",
                )
                found[name] = Direction(place, file, sheet, choices)
    return found


def _rule(table: Table, index: int) -> ColumnRule:
    default = table.columns["default"].written[index] if "default" in table else ""
    column, header = (table[name][index] or "" for name in ("column", "from"))
    return ColumnRule(table.where(index, ""), column, header, table["times"][index], default, table.decimal)
