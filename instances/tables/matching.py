"""Which column of a sheet feeds each of ours: by the user's own word, by its header, or by a guess."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from ...models.messages.language import message_of, say
from ...models.messages.parts import coded
from ...models.messages.wording import listed
from .choices import ROW_NUMBER, Choices, ColumnRule
from .files.grid import Row
from .guesses import Guesses
from .header import Namer
from .kinds import Number, Text, as_shown, as_text, either
from .names import closest, fold, snake, suggestion
from .schema import Column, Match, Schema
from .table import Cells, Table
from .units import EACH, PERCENT, Unit, scale_in, unit_of

HELP = "help"  # a column for people, which any table may have

NO_COLUMN = "no_column"  # a code. Its value `names` has the columns of which any one would do.


def namer(schema: Schema, choices: Choices) -> Namer:
    """What names a column when looking for the header: our own spellings, and the headers that the user mapped."""
    mapped = {
        fold(rule.header): schema.column(rule.column) or Column(rule.column, Text())
        for rule in choices.rules
        if rule.header != ROW_NUMBER and fold(rule.header)
    }
    return (lambda cell: mapped.get(fold(as_text(cell)[:200])) or schema.column(cell)) if mapped else schema.column


def name_columns(table: Table, schema: Schema, header: Row, guesses: Guesses) -> None:
    """Fill in `table.columns`, with no cells yet, and `table.unused`. A missing column is a problem."""
    texts = {position: as_text(cell) for position, cell in enumerate(header) if cell != ""}
    decided = set()
    for rule in table.choices.rules:
        decided.add(_follow_rule(table, schema, rule, texts))
    decided |= {column.stands_for for column in schema.columns if column.name in table}
    matches = {position: match for position, text in texts.items() if (match := schema.match(text))}
    said = _take_matches(table, texts, matches, decided, guesses)

    absent = {column.name for column in schema.columns} - table.columns.keys() - decided
    absent -= {column.name for column in schema.columns if table.columns.keys() & set(column.gives_way_to)}
    absent -= {column.stands_for for column in schema.columns if column.name in table}
    taken = {cells.position for cells in table.columns.values()}
    guessed = {cells.position for cells in table.columns.values() if cells.is_guess and not cells.column.required}
    resembled = set()
    for position, text in texts.items():
        if position not in taken:
            lookalike = schema.lookalike(text, absent)
            resembled.add(lookalike)
            if (likely := lookalike or schema.hinted(text, absent)) and position not in said:
                said[position] = _suggestion(table, schema, text, likely)
            if fold(text) != HELP:
                table.unused[text] = table.unused.get(text) or said.get(position, "")
        if schema.others is not None and (position not in taken or position in guessed):
            _keep_as_text(table, schema, position, text, is_copy=position in guessed)
        elif position not in taken and fold(text) != HELP:
            table.ignored.append(text)
    ours = {cells.position for cells in table.columns.values() if cells.column.kind is not schema.others}
    for cells in table.columns.values():  # under a name of the user's own, it is still only text
        if cells.is_chosen and cells.position not in ours and cells.position >= 0:
            table.unused[cells.header] = ""
    table.columns = dict(sorted(table.columns.items(), key=lambda item: item[1].position))
    for names in _missing(table, schema, resembled):
        table.problems.append(
            say(
                "{place}: {no_column} among {headers}",
                place=_header_place(table),
                no_column=_no_column(*names),
                headers=listed(texts.values(), most=12),
            )
        )


def _no_column(*names: str) -> str:
    """The part of a problem that says that a table has none of these columns."""
    return coded(NO_COLUMN, say("no column {names}", names=either(map(repr, names))), names=names)


def _header_place(table: Table) -> str:
    return table.place.narrowed(say("row {row}", row=table.header_row), row=table.header_row)


def _missing(table: Table, schema: Schema, resembled: set[str | None]) -> Iterator[list[str]]:
    for column in schema.columns:
        names = [column.name, *(other.name for other in schema.columns if other.stands_for == column.name)]
        is_needed = column.name in schema.required_names or (column.refuses_lookalikes and column.name in resembled)
        if is_needed and not table.columns.keys() & set(names):
            yield names


def _suggestion(table: Table, schema: Schema, text: str, likely: str) -> str:
    column, unit, times = schema.column(likely), unit_of(text), ""
    if column and column.measure and (unit or scale_in(text)) and not (unit and column.measure.factor(unit)):
        times = scale_in(text) if not column.measure.dimension and scale_in(text) else say("WHAT TO MULTIPLY BY")
    clause = say("is not read as '{column}'", column=likely)
    if unit and times:
        clause += say(", since '{unit}' is not a unit with one meaning there", unit=unit.text)
    return clause + say(" (if it should be, {how})", how=table.choices.how_to_map(table.name, likely, text, times))


def _take_matches(
    table: Table, texts: dict[int, str], matches: dict[int, Match], decided: set[str], guesses: Guesses
) -> dict[int, str]:
    """Add the best match for each column. Gives, by position, why a header that seems to name one is not read."""
    said: dict[int, str] = {}
    # "id" beside "asset", or "time" beside "hours": the column's own name wins over another spelling.
    ranks = {at: (match.doubt, fold(texts[at]) != fold(match.column.name)) for at, match in matches.items()}
    certain = {match.column.name for match in matches.values() if not match.doubt} | table.columns.keys()
    possible = certain | {match.column.name for at, match in matches.items() if not guesses.why_not(table, texts[at])}
    for position in sorted(matches, key=ranks.__getitem__):
        text, match = texts[position], matches[position]
        name, rival = match.column.name, table.columns.get(match.column.name)
        if name in decided or (possible if match.doubt else certain).intersection(match.column.gives_way_to):
            continue
        if match.doubt and (reason := guesses.why_not(table, text)):
            said[position] = say("is not read as '{column}', since {reason}", column=name, reason=reason)
        elif rival is None:
            column = in_unit(match.column, match.unit)
            table.columns[name] = Cells(column, text, position, [], [], unit=match.unit, is_guess=bool(match.doubt))
        elif match.doubt or (ranks[position] != ranks[rival.position] and match.column.aliases):
            said[position] = say("is not read as '{column}', which the table also has", column=name)
        else:
            table.problems.append(
                say(
                    "{place}: columns '{first}' and '{second}' both mean '{column}'",
                    place=_header_place(table),
                    first=rival.header,
                    second=text,
                    column=name,
                )
            )
    return said


def _keep_as_text(table: Table, schema: Schema, position: int, text: str, is_copy: bool) -> None:
    """Under its own header's name, with a number after it if that is taken."""
    assert schema.others is not None
    name = stem = snake(text) or text
    if is_copy and name in table:
        return
    ours = {column.name for column in schema.columns if not column.frees_its_name}
    for number in range(2, len(table.columns) + 3):
        name = f"{stem}_{number}" if name in table or name in ours else name
    table.columns[name] = Cells(Column(name, schema.others), text, position, [], [])
    table.copies += [name] if is_copy else []


def in_unit(column: Column, unit: Unit | None) -> Column:
    """The column as it reads numbers that are in a header's unit."""
    factor = column.measure.factor(unit) if column.measure and unit else None
    if factor is None or not isinstance(column.kind, Number):
        return column
    return replace(column, kind=replace(column.kind, times=factor, in_percent=bool(unit and unit.dimension == PERCENT)))


def _follow_rule(table: Table, schema: Schema, rule: ColumnRule, texts: dict[int, str]) -> str:
    """Add the column that a rule makes, or record what is wrong with the rule. Gives the column's name."""
    column = schema.column(rule.column)
    if column is None and schema.others is not None and snake(rule.column):
        column = Column(snake(rule.column), schema.others)
    try:
        if column is None:
            names = listed((each.name for each in schema.columns), most=20)
            hint = suggestion(rule.column, schema.known)
            raise ValueError(say("found {found!r}, expected one of {names}", found=rule.column, names=names) + hint)
        if column.kind is schema.others and (likely := closest(rule.column, schema.known)):
            raise ValueError(
                say(
                    "found {column!r}, which is too like '{likely}' to be a name of your own",
                    column=rule.column,
                    likely=likely,
                )
            )
        if column.name in table:
            raise ValueError(say("'{name}' is given twice", name=column.name))
        if not rule.header and rule.default == "" and (rule.times or column.name in schema.required_names):
            raise ValueError(say("expected your header for {name} under from, or a default", name=column.name))
        position = _position(rule.header, texts, table.place) if rule.header not in ("", ROW_NUMBER) else -1
        header = texts.get(position, rule.header)
        unit = unit_of(header) if rule.times is None else None
        if rule.header or rule.default != "":
            cells = Cells(_scaled(column, rule, unit), header, position, [], [], unit=unit, is_chosen=True)
            cells.default = _default(column, rule)
            table.columns[column.name] = cells
    except ValueError as error:
        table.problems.append(rule.place + ": " + message_of(error))
        if column and column.name not in table:  # so that it is not reported as missing too
            table.columns[column.name] = Cells(replace(column, may_be_blank=True), "", -1, [], [])
    return column.name if column else ""


def _position(header: str, texts: dict[int, str], place: str) -> int:
    """Of the header as typed, or else of the one that differs from it only in case, accents or punctuation."""
    found = [at for at, text in texts.items() if text == header]
    found = found or [at for at, text in texts.items() if fold(text) == fold(header)]
    if len(found) > 1:
        raise ValueError(
            say(
                "{place} has {count} columns headed '{header}'; rename the one that is meant",
                place=place,
                count=len(found),
                header=header,
            )
        )
    if not found:
        hint = suggestion(header, {fold(text): text for text in texts.values()})
        raise ValueError(
            say(
                "{place} has no column '{header}' among {headers}",
                place=place,
                header=header,
                headers=listed(texts.values(), most=12),
            )
            + hint
        )
    return found[0]


def _scaled(column: Column, rule: ColumnRule, unit: Unit | None) -> Column:
    """`times` takes the place of any unit in the header."""
    if unit and (unit.dimension, unit.size, unit.per) == (EACH, 1, None):
        unit = None  # the last word of 'cost of failure' or 'idade do ativo', which only after a 'per' is a unit
    if rule.times is None:
        if column.measure and (unit or scale_in(rule.header)) and not (unit and column.measure.factor(unit)):
            raise ValueError(
                say(
                    "the unit in '{header}' does not have one meaning for {name}; say under times what to multiply by",
                    header=rule.header,
                    name=column.name,
                )
            )
        return in_unit(column, unit)
    if type(column.kind) is not Number or not rule.header:
        raise ValueError(
            say("times is for a column of amounts that comes from one of yours, which {name} is not", name=column.name)
        )
    # 0.0833 is a twelfth, so that 24 months make 2 whole years.
    parts = round(min(1 / rule.times, 1000))
    is_a_part = 1 < parts < 400 and abs(parts * rule.times - 1) < 5e-4
    times = Fraction(1, parts) if is_a_part else Fraction(repr(rule.times))
    in_percent = times == Fraction(1, 100) and column.kind.most == 1
    return replace(column, kind=replace(column.kind, times=times, in_percent=in_percent, least_percent=0))


def _default(column: Column, rule: ColumnRule) -> object:
    if rule.default == "":
        return None
    found = column.kind.readings(rule.default)
    values = {found[rule.decimal]} if rule.decimal in found else set(found.values())
    if len(values) > 1:
        readings = either(sorted(values, key=as_text))
        raise ValueError(say("the default {default!r} may be {readings}", default=rule.default, readings=readings))
    if not values or not column.kind.accepts(value := values.pop()):
        raise ValueError(
            say(
                "found the default {default!r}, expected {expected}",
                default=as_shown(rule.default),
                expected=column.kind.expected(),
            )
        )
    return value
