"""Filters on the rows of a table, such as `diameter <= 300 and owner = city`. They are parsed, never evaluated."""

import contextlib
import itertools
import math
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from ...models.messages.language import message_of, phrase, say
from ...models.messages.wording import listed
from .files.grid import FAULT
from .kinds import LARGEST, Date, Number, Text, as_shown, as_text, either
from .lookup import name_key
from .names import fold, suggestion
from .places import within
from .table import Table

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_SIGNS = {"==": "=", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">="}
_QUOTED = r""""[^"]*"|'[^']*'|“[^”]*”"""
_WORD = rf"""(?:{_QUOTED}|[^\s<>=!≠≤≥()"'“”]+)"""
_COMPARISON = re.compile(
    rf"""\s*(?P<column>{_WORD})(?:
        \s*(?P<sign><=|>=|!=|<>|==|[<>=≠≤≥])\s*(?P<value>{_WORD})
        | \s+(?:in|em)\s*\((?P<values>(?:{_QUOTED}|[^()"'“”])*)\)
        | \s+(?:is\s+(?P<not>not\s+)?blank|(?P<nao>n[ãa]o\s+)?(?:est[áa]|[ée])\s+(?:vazi[oa]|em\s+branco))
    )\s*""",
    re.IGNORECASE | re.VERBOSE,
)
_AND = re.compile(r"(?:and|e)\s+", re.IGNORECASE)
_ISO_DAY = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_ANY_NUMBER = Number(least=-LARGEST)
_FORM = phrase(
    "comparisons joined by 'and', each a column and then =, !=, <, <=, >, >=, in (a, b), is blank or is not blank, "
    "with quotation marks round a name or a value that has spaces"
)


class FilterError(ValueError):
    """A filter cannot be used. Its text says what was expected."""


@dataclass(frozen=True)
class Comparison:
    """`sign` is = or != against any of `values`, where none stands for a blank; or an order against one value."""

    column: str
    sign: str
    values: tuple[str, ...]  # as typed, with their quotation marks


def parse_filter(text: str) -> list[Comparison]:
    """Raises FilterError."""
    comparisons, position = [], 0
    while found := _COMPARISON.match(text, position):
        if found["sign"]:
            sign, values = _SIGNS.get(found["sign"], found["sign"]), (found["value"],)
        elif found["values"] is not None:
            sign, values = "=", _listed_values(found["values"])
        else:
            sign, values = "!=" if found["not"] or found["nao"] else "=", ()
        comparisons.append(Comparison(_unquoted(found["column"]), sign, values))
        position = found.end()
        if position == len(text):
            return comparisons
        if not (joint := _AND.match(text, position)):
            break
        position = joint.end()
    raise FilterError(say("{form}; it cannot be read from {rest!r}", form=say(_FORM), rest=text[position:][:40]))


def _listed_values(text: str) -> tuple[str, ...]:
    """Semicolons separate them if there are any, so that they may have decimal commas."""
    separator = ";" if ";" in re.sub(_QUOTED, "", text) else ","
    values = tuple(filter(None, map(str.strip, re.findall(rf"(?:{_QUOTED}|[^{separator}])+", text))))
    if not values:
        raise FilterError(say("at least one value between the brackets"))
    return values


def _unquoted(word: str) -> str:
    return word[1:-1] if re.fullmatch(_QUOTED, word) else word


def column_named(table: Table, typed: str) -> str:
    """The column that the user means, by its header or by our name. It counts as used from now. Raises FilterError."""
    # Our own names come last, and so win over a header that feeds another column.
    known = {fold(cells.header): name for name, cells in table.columns.items()} | {fold(n): n for n in table.columns}
    if (name := known.get(fold(typed))) is None:
        columns, hint = listed(table.columns, most=12), suggestion(typed, known)
        raise FilterError(
            say(
                "a column of {place} ({columns}), which has no '{typed}'",
                place=table.place,
                columns=columns,
                typed=typed,
            )
            + hint
        )
    table.unused.pop(table.columns[name].header, None)
    return name


def number_comparisons(
    text: str, names: Mapping[str, str], decimal: str
) -> list[tuple[str, tuple[str, tuple[float, ...]]]]:
    """A filter on numbers that are not known yet: each quantity, with a sign and its numbers. Raises FilterError.

    Args:
        names: The quantities that it may test, by their folded spellings.
    """
    found = []
    for comparison in parse_filter(text):
        if fold(comparison.column) not in names or not comparison.values:
            raise FilterError(say("comparisons of {names} with numbers", names=either(dict.fromkeys(names.values()))))
        numbers = tuple(_required_number(_unquoted(value), decimal) for value in comparison.values)
        found.append((names[fold(comparison.column)], (comparison.sign, numbers)))
    return found


def passing_rows(text: str, table: Table, decimal: str, warn: Callable[[str], None]) -> list[bool]:
    """Whether each row of a table passes a filter. Raises FilterError.

    Args:
        decimal: The decimal mark of the numbers in the filter, or "" if that is not known.
        warn: Is told of each value to match that no row has, which may be misspelt.
    """
    passing = [True] * len(table)
    for comparison in parse_filter(text):
        name = column_named(table, comparison.column)
        # A workbook's number stays one, whatever the decimal mark of the text beside it.
        cells, column = table[name], table.columns[name]
        if isinstance(column.column.kind, Text):
            cells = [raw if isinstance(raw, float) else value for value, raw in zip(cells, column.written, strict=True)]
        test = _test(comparison, decimal, table.decimal or decimal)
        results = {}
        for cell in dict.fromkeys(itertools.compress(cells, passing)):  # a row that has failed may hold anything
            try:
                results[cell] = test(cell)
            except FilterError as error:
                place = table.where(cells.index(cell), name)
                raise FilterError(message_of(error) + ", " + within(place)) from None
        for value in comparison.values if comparison.sign not in _ORDERS else ():
            if not _has_value(cells, _test(Comparison(name, "=", (value,)), decimal, table.decimal or decimal)):
                warn(
                    say(
                        "no row of {place} has {column} = {value}",
                        place=table.place,
                        column=comparison.column,
                        value=value,
                    )
                )
        passing = [so_far and results[cell] for so_far, cell in zip(passing, cells, strict=True)]
    return passing


def _has_value(cells: Sequence[object], equals: Callable[[object], bool]) -> bool:
    for cell in dict.fromkeys(cells):
        with contextlib.suppress(FilterError):
            if equals(cell):
                return True
    return False


def _test(comparison: Comparison, own_mark: str, cell_mark: str) -> Callable[[object], bool]:
    """A blank cell is in no order, and equals only a blank. Text agrees without case, accents or spaces."""
    if comparison.sign in _ORDERS:
        order, written = _ORDERS[comparison.sign], _unquoted(comparison.values[0])
        if _ISO_DAY.fullmatch(written):
            return lambda cell: cell is not None and _in_order_of_days(order, cell, written)
        limit = _required_number(written, own_mark)
        return lambda cell: cell is not None and order(_required_number(cell, cell_mark), limit)
    names = {name_key(_unquoted(value)) for value in comparison.values}
    numbers = {_number(value, own_mark) for value in comparison.values} - {None}

    def equals(cell: object) -> bool:
        if cell is None:
            return not comparison.values
        if FAULT.fullmatch(text := as_text(cell)) and not any(map(FAULT.fullmatch, map(_unquoted, comparison.values))):
            raise FilterError(
                say("a value in each cell that it tests, or a first test such as != {text}; there is {text}", text=text)
            )
        return name_key(as_text(cell)) in names or (bool(numbers) and _number(cell, cell_mark) in numbers)

    return equals if comparison.sign == "=" else lambda cell: not equals(cell)


def _in_order_of_days(order: Callable[[date, date], bool], cell: object, limit: str) -> bool:
    days, limits = ([moment.date() for moment in Date().readings(each).values()] for each in (cell, limit))  # type: ignore[attr-defined]
    if not days or not limits:
        found = as_shown(cell if limits else limit)
        raise FilterError(say("dates on both sides of <, <=, > and >=, but {found!r} is not one", found=found))
    if len(results := {order(day, limits[0]) for day in days}) > 1:
        raise FilterError(
            say("dates with one reading, but {cell!r} may be on either side of {limit}", cell=cell, limit=limit)
        )
    return results.pop()


def _number(cell: object, mark: str) -> object:
    """Its value, or None if it is no number. Raises FilterError for one such as 8.000 when `mark` is not known."""
    readings = _ANY_NUMBER.readings(cell)
    if len(values := set(readings.values())) <= 1:
        return next(iter(values), None)
    if not mark:
        raise FilterError(
            say(
                "numbers with one reading, or --decimal to settle them: {cell!r} may be {readings}",
                cell=cell,
                readings=either(readings.values()),
            )
        )
    return readings[mark]


class CellNumbers:
    """Reads the text of a table's columns as numbers, for whoever knows that they are. A blank is NaN."""

    def __init__(self, table: Table, decimal: str) -> None:
        self._decimal = table.decimal or decimal
        texts = {name: cells for name, cells in table.columns.items() if isinstance(cells.column.kind, Text)}
        self._stored = {
            name: {as_text(c): c for c in cells.written if isinstance(c, float)} for name, cells in texts.items()
        }

    def __call__(self, column: str, text: str) -> float:
        value = _number(self._stored.get(column, {}).get(text, text), self._decimal) if text else math.nan
        if not isinstance(value, float):
            raise ValueError(say("found {text!r}, expected a number", text=text))
        return value


def _required_number(cell: object, mark: str) -> float:
    if not isinstance(value := _number(cell, mark), float):
        raise FilterError(
            say("numbers on both sides of <, <=, > and >=, but {found!r} is not one", found=as_text(cell))
        )
    return value


def as_filter_word(text: str) -> str:
    """A header or a value as a filter needs it: in quotation marks unless it is one plain word."""
    mark = "'" if '"' in text else '"'
    return text if re.fullmatch(r"[\w./#-]+", text) else f"{mark}{text}{mark}"
