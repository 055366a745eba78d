"""A column's cells into values, under the decimal mark or the order of day and month that they follow."""

from collections.abc import Iterable, Mapping

from ...models.messages.language import joined, phrase, say, say_as, say_count
from ...models.messages.parts import coded
from ...models.messages.reading import ASSUMED, UNITS
from ...models.messages.wording import amount, counted
from .dates import ORDERS
from .filters import as_filter_word
from .kinds import DASHES, Number, as_text, either
from .notes import Notes
from .numbers import MARKS, mark_name
from .places import within
from .table import Cells, Table

Key = tuple[type, object]  # a cell with its type, since True == 1
Readings = dict[Key, Mapping[str, object]]

_LONG = 200  # rows
_FEW_BLANKS = 3  # more than these in a column are one problem
HOW_TO_SETTLE = "how_to_settle"  # the code of advice on a cell with two readings. Its value `answers` has the choices.
_UNSHOWN = {
    "decimal": phrase("nothing shows whether the decimal mark is a point or a comma"),
    "dates": phrase("nothing in the column shows whether the day or the month comes first"),
}
_ADVICE = {
    "decimal": phrase("say which with --decimal point or --decimal comma"),
    "dates": phrase("say which with --dates day-first or --dates month-first"),
    "dates_in_a_case": phrase("put day-first or month-first under dates, for this table, in the sources table"),
}
_WRITTEN = {"day-first": phrase("written day-first"), "month-first": phrase("written month-first")}


def first_readings(cells: Cells) -> Readings:
    """A long column of plain numbers is read whole, and leaves only its decimal mark as evidence."""
    column = cells.column
    if isinstance(column.kind, Number) and len(cells.written) > _LONG and not column.unique:
        whole = column.kind.read_all(cells.written)
        if whole and not ((column.required or cells.default is not None) and None in whole[1]):
            mark, cells.values = whole
            return {(str, mark): {mark: None}} if mark else {}
    return _readings(cells)


def _readings(cells: Cells) -> Readings:
    distinct = {(type(cell), cell) for cell in cells.written if cell != ""}
    return {key: cells.column.kind.readings(key[1]) for key in distinct}


def majority(columns: Iterable[Readings]) -> str:
    """The convention that most of the telling cells follow. The others are then reported one by one."""
    votes = [next(iter(found)) for column in columns for found in column.values() if len(found) == 1]
    return max(sorted(set(votes) - {""}, reverse=True), key=votes.count, default="")


def convert(table: Table, name: str, readings: Readings, given: str, witness: Table | None, notes: Notes) -> None:
    """Fill in a column's values, and record each bad cell as a problem.

    Args:
        given: The decimal mark or the order of dates, if the user gave it.
        witness: A table whose decimal mark all those that show one share.
    """
    cells = table.columns[name]
    kind = cells.column.kind
    if kind.convention == "dates":
        chosen = given or majority([readings])
    else:
        chosen = table.decimal or (witness.decimal if witness else "")
    if cells.values and all(chosen in found for found in readings.values()):
        return
    readings = _readings(cells) if cells.values else readings
    doubtful = {key for key, found in readings.items() if len(found) > 1 and len(set(found.values())) > 1}
    if doubtful and kind.convention == "decimal" and not given and not majority([readings]):
        chosen = _borrowed_mark(table, cells, doubtful, chosen, witness, notes)
    values: dict[Key, object] = {(str, ""): cells.default}
    for key, found in readings.items():
        value = found.get(chosen, found.get("")) if chosen else next(iter(found.values()), None)
        if value is not None and kind.accepts(value) and (chosen or key not in doubtful):
            values[key] = value
    cells.values = [values.get((type(cell), cell)) for cell in cells.written]
    if cells.default is not None and cells.position >= 0 and (blanks := cells.written.count("")):
        rows = counted(blanks, "row", "rows")
        notes.add(ASSUMED, table.place, say("{column} has its default in {rows}", column=name, rows=rows))
    if isinstance(kind, Number) and kind.dash_is_zero and any((str, dash) in readings for dash in DASHES):
        notes.add(ASSUMED, table.place, say("a dash under '{header}' is 0", header=cells.header))
    _reject_bad_cells(table, name, readings, set() if chosen else doubtful, chosen)
    if cells.column.unique:
        first: dict[object, int] = {}
        for index, value in enumerate(cells.values):
            if value is not None and first.setdefault(value, index) != index:
                row = table.row_name(cells.rows[first[value]])
                table.reject(index, name, say("no duplicates (also in {row})", row=row))


def _borrowed_mark(
    table: Table, cells: Cells, doubtful: set[Key], mark: str, witness: Table | None, notes: Notes
) -> str:
    """The mark for cells such as 20.000 in a column that does not show its own, with a note where it may be wrong."""
    texts = [as_text(cell) for cell in cells.written if (type(cell), cell) in doubtful]
    is_money = cells.column.measure is not None and not cells.column.measure.dimension
    if is_money and all("R$" in text and "." in text for text in texts):  # nobody writes reais to three decimals
        mark, topic, reason = ",", ASSUMED, say("as in Brazil")
    elif mark and is_money and mark in texts[0]:
        topic, reason = UNITS, say("like other numbers of the case (if that is wrong, write it with no thousands mark)")
    elif witness and not table.decimal and table.delimiter != witness.delimiter:
        topic, reason = UNITS, say("as {in_place}, which was saved in another form", in_place=within(witness.place))
    else:
        return mark
    value = Number().readings(texts[0]).get(mark)
    fields = {"text": texts[0], "mark": mark_name(mark), "reason": reason}
    if isinstance(value, float):
        clause = say("{text!r} is read as {value}, with a {mark}, {reason}", value=amount(value), **fields)
    else:
        clause = say("{text!r} is read with a {mark}, {reason}", **fields)
    notes.add(topic, table.place, clause)
    return mark


def _why_unsettled(table: Table, convention: str) -> str:
    """What a table does not show of its "decimal" or "dates" convention, and how the user can say it."""
    is_dated = convention == "dates"
    advice = say(_ADVICE["dates_in_a_case" if is_dated and table.choices.route == "tables" else convention])
    return say(_UNSHOWN[convention]) + coded(HOW_TO_SETTLE, "; " + advice, answers=ORDERS if is_dated else tuple(MARKS))


def _reject_bad_cells(table: Table, name: str, readings: Readings, unsettled: set[Key], chosen: str) -> None:
    cells = table.columns[name]
    kind, blanks, told = cells.column.kind, [], False
    for index in (index for index, value in enumerate(cells.values) if value is None):
        cell = cells.written[index]
        found = readings.get((type(cell), cell), {})
        if cell == "":
            blanks.append(index)
        elif (type(cell), cell) in unsettled:
            if not told:
                doubt = say("{cell!r} may be {readings}", cell=cell, readings=either(found.values()))
                why = _why_unsettled(table, kind.convention)
                table.problems.append(joined([table.where(index, name), doubt, why], ": "))
                cells.first_problem = cells.first_problem or doubt
            told = True
        elif found and chosen and not {chosen, ""} & found.keys():
            style = say("with a {mark}", mark=mark_name(chosen)) if chosen in MARKS else say(_WRITTEN[chosen])
            expected = say(
                "a value {style}, like the others or as --{option} says", style=style, option=kind.convention
            )
            table.reject(index, name, expected)
        else:
            reasons = "".join(f": {reason}" for reason in found.values() if isinstance(reason, ValueError))
            table.reject(index, name, kind.expected() + reasons)
    if not cells.column.required or cells.column.may_be_blank:
        return
    if len(blanks) <= _FEW_BLANKS:
        for index in blanks:
            table.reject(index, name, kind.expected())
        return
    rest = kind.expected() + say_count(
        ", here and in {count:,} more row", ", here and in {count:,} more rows", len(blanks) - 1
    )
    if len(blanks) < len(table) and table.name == "assets":
        condition = say_as("a filter", "{column} is not blank", column=as_filter_word(cells.header))
        how = table.choices.how_to_filter(table.name, condition)
        rest += say(" (to leave them out, {how})", how=how)
    table.reject(blanks[0], name, rest)
