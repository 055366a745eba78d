"""Which optional tables and columns count in a case.

A case may well have a file of its own called `types`, or an asset column called `size`, that means something else.
So each counts only where the rest of the case shows that it is meant, and otherwise draws a note.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...models.fleet.case.fleet import own_cost_column
from ...models.fleet.case.laws import Law
from ...models.messages.language import phrase, say
from ...models.messages.parts import Place
from ...models.messages.reading import NOT_USED
from ...models.messages.wording import listed
from ..history.schemas import LOG, REMOVED
from ..tables.choices import Choices
from ..tables.kinds import ToFit, as_text, says_fit
from ..tables.layout import Source
from ..tables.lookup import one_spelling
from ..tables.names import fold
from ..tables.reader import Reader
from ..tables.schema import Column, Schema
from ..tables.table import Table
from ..tables.units import IN_MONEY
from .schemas import (
    AGE,
    AGEING_OPTIONS,
    ANY_NUMBER,
    ASSETS,
    CONDITION,
    CONDITION_OPTIONS,
    CONDITION_SCHEMAS,
    CONDITIONS,
    EXPOSURE,
    FAILURE_FACTOR,
    FAILURES,
    INTERVENTIONS,
    LIMITS,
    MEASURES,
    MONEY,
    SIZE,
    TYPES,
)

_LOOKS_LIKE_A_LIFE = re.compile(r"[a-z]\w*\s*\(.*[0-9]|^(?:fit|ajustar|ajuste)$", re.IGNORECASE)
_NEVER_READ = {
    "condition": phrase("the case has no conditions table with transitions, ratings or curves"),
    "life": phrase("a life belongs in the types table"),
}
_NO_UNIT_COST = phrase("no intervention has a unit_cost, and no limit is on size")
_NO_TYPES = phrase("the case has no types table and no blank cost")


def settle_options(
    sources: Sequence[Source], laws: Mapping[str, Law], reader: Reader
) -> tuple[list[Source], dict[Column, str]]:
    """The tables to read, each with its schema; and the optional asset columns that do not count, with the reason."""
    found = {source.schema.name: source for source in sources}
    works = (INTERVENTIONS.name in found and reader.first_look(found[INTERVENTIONS.name])) or Table(
        "", Place(), "", "", [], []
    )
    rows = range(len(works))
    filled = {name for name in works.columns if any(works.is_filled(at, name) for at in rows)}
    has_blank_cost = any(not works.is_filled(at, "cost") for at in rows)

    types, fault = found.get(TYPES.name), reader.unreadable.get(TYPES.name)
    has_conditions = _settle_conditions(found, reader)
    has_laws = has_conditions or bool(laws)
    is_meant = has_blank_cost or has_laws or any(column.name in filled for column in AGEING_OPTIONS)
    if is_meant:
        reader.problems += [fault] if fault else []
    elif fault:
        reader.warn(say("not read as the types table: {fault}", fault=fault))
    elif types and types.choices == Choices("tables") and (doubt := _doubt_about_types(reader.first_look(types))):
        reader.warn(say("{place}: not read as the types table, since {doubt}", place=types.sheet.place, doubt=doubt))
        del found[TYPES.name]
    if works and FAILURES.name in found and not _fits_a_life(works):
        place = found.pop(FAILURES.name).sheet.place
        reader.notes.add(NOT_USED, "", say("{place}, since no intervention's life is 'fit'", place=place))

    names = one_spelling([as_text(cell) for cell in works.columns["name"].written]) if "name" in works else []
    own_costs = [
        Column(own_cost_column(name), MONEY, f"custo {fold(name)}", measure=IN_MONEY)
        for name in dict.fromkeys(names)
        if name
    ]
    has_types = TYPES.name in found or has_blank_cost or has_laws
    reasons = dict.fromkeys((EXPOSURE, FAILURE_FACTOR, *own_costs), "" if has_types else _NO_TYPES)
    reasons[SIZE] = "" if "unit_cost" in filled or _has_a_limit_on_size(found, reader) else _NO_UNIT_COST
    if assets := found.get(ASSETS.name):
        optional = Schema(ASSETS.name, tuple(reasons))
        read_by_laws = dict.fromkeys(name for law in laws.values() for name in law.columns)
        # The user says that these are meant.
        chosen = {optional.column(name) for name in (*read_by_laws, *(rule.column for rule in assets.choices.rules))}
        columns = [replace(AGE, required=False) if each is AGE and has_laws else each for each in ASSETS.columns]
        columns += [column for column, reason in reasons.items() if not reason or column in chosen]
        columns += [REMOVED] if LOG.name in found else []
        columns += [CONDITION] if has_conditions or CONDITION.name in read_by_laws else []
        columns += [Column(name, ANY_NUMBER) for name in read_by_laws if name not in (each.name for each in columns)]
        found[ASSETS.name] = assets._replace(schema=replace(ASSETS, columns=tuple(columns)))
    if is_meant and INTERVENTIONS.name in found:  # then 'unit_cost (old)' is no column of the user's own either
        options = (*AGEING_OPTIONS, *CONDITION_OPTIONS)
        strict = (
            replace(column, refuses_lookalikes=column in options or column.refuses_lookalikes)
            for column in (*INTERVENTIONS.columns, *(CONDITION_OPTIONS if has_laws else ()))
        )
        schema = replace(INTERVENTIONS, columns=tuple(strict))
        found[schema.name] = found[schema.name]._replace(schema=schema)
    return list(found.values()), {column: say(reason) for column, reason in reasons.items() if reason}


def _settle_conditions(found: dict[str, Source], reader: Reader) -> bool:
    """Whether the case rates condition. That takes a conditions table and one more. Others leave `found`."""
    present = [schema.name for schema in CONDITION_SCHEMAS if schema.name in found]
    if CONDITIONS.name in present and len(present) > 1:
        return True
    for name in present:
        doubt = (
            phrase("{place}: not used, since the case has no transitions, ratings or curves to go with it")
            if name == CONDITIONS.name
            else phrase("{place}: not used, since the case has no conditions table to go with it")
        )
        reader.warn(say(doubt, place=found.pop(name).sheet.place))
    return False


def _has_a_limit_on_size(found: Mapping[str, Source], reader: Reader) -> bool:
    table = reader.first_look(found[LIMITS.name]) if LIMITS.name in found else None
    words = {fold(word) for word in (SIZE.name, *MEASURES[SIZE.name].split())}
    return bool(table and "measure" in table and words & {fold(as_text(c)) for c in table.columns["measure"].written})


def needs_history(sources: Sequence[Source], reader: Reader) -> bool:
    """Whether some type's life is to be fitted to the case's failure log."""
    types = next((reader.first_look(source) for source in sources if source.schema is TYPES), None)
    return types is not None and _fits_a_life(types)


def _fits_a_life(table: Table) -> bool:
    cells = table.columns.get("life")
    if cells is None:
        return False
    return isinstance(cells.default, ToFit) or any(map(says_fit, cells.written))


def note_unused_columns(assets: Table, unused: dict[Column, str], reader: Reader) -> None:
    """Say why each column of the user's that has the name of an optional one does not count."""
    optional = Schema(ASSETS.name, tuple(unused))
    for name, cells in assets.columns.items():
        column = optional.column(cells.header)
        if name == SIZE.name and cells.is_chosen and SIZE in unused:
            reader.notes.add(NOT_USED, "", say("the assets' size, since {reason}", reason=unused[SIZE]))
        elif cells.header in assets.unused and (reason := unused[column] if column else say(_NEVER_READ.get(name, ""))):
            assets.unused[cells.header] = say(
                "is kept as text and enters no cost or risk, since {reason}", reason=reason
            )


def _doubt_about_types(table: Table | None) -> str:
    """Why a table seems to be something other than a types table; "" if it is one, perhaps with mistakes."""
    if table and "life" in table and any(_LOOKS_LIKE_A_LIFE.search(str(c)) for c in table.columns["life"].written):
        return ""
    if table is None or "type" not in table:
        return say("it has no column 'type'")
    if table.ignored:
        return say("it gives no life, and has other columns ({columns})", columns=listed(table.ignored))
    for name, cells in table.columns.items():
        for index, cell in enumerate(cells.written):
            kind = cells.column.kind
            if cell != "" and not any(map(kind.accepts, kind.readings(cell).values())):
                return say(
                    "it gives no life, and {where} is not {expected}",
                    where=table.where(index, name),
                    expected=kind.expected(),
                )
    return ""
