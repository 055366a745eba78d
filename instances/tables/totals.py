"""Rows that sum up others: totals, subtotals, and a closing block of means and the like."""

import itertools
import math
import re
from collections.abc import Callable, Iterable, Mapping

from .files.grid import Row, cell_at, first_filled
from .header import Numbered
from .kinds import Number
from .names import snake
from .schema import Column

_TOTAL = r"(?:grand_|sub_?)?(?:total|totals|totais|soma|sum|somatorio)(?:_geral)?"
_IS_TOTAL = re.compile(rf"{_TOTAL}|sub_?tota(?:l|ls|is)_.*")
_HAS_TOTAL = re.compile(rf"(?:^|_){_TOTAL}(?:_|$)")
_MAYBE_TOTAL = re.compile(r"tota|s[ou]m|^\*+$", re.IGNORECASE)
_WRITE_OFF = re.compile("total_loss|perda_total")  # a risk, unless it closes the table with the sum of several
_STATISTIC = re.compile(
    r"(?:mean|average|avg|media|mediana?|mt[bt]f|std(?:_?dev)?|standard_deviation|desvio(?:_padrao)?"
    r"|n|count|contagem|(?:min|max)(?:imum|imo|ima)?)(?:_geral)?"
)

Columns = Mapping[int, Column]
"""The columns that are read for their meaning, by position."""


def find_totals(body: Numbered, columns: Columns) -> tuple[list[int], list[int]]:
    """The positions in `body` of the rows that surely sum up others, and of those that only look so."""
    rows = [row for _, row in body]
    labels = {at: label for at, row in enumerate(rows) if (label := _total_label(first_filled(row)))}
    sure: dict[int, None] = {}
    doubtful, group_start = [], 0

    def data(start: int, end: int) -> Iterable[Row]:
        return (rows[at] for at in range(start, end) if at not in sure)

    for at, label in labels.items() if len(rows) > 1 else ():
        row, is_first = rows[at], len(sure) == at
        spans = [(at + 1, len(rows))] if is_first else [(0, at), (group_start, at)]
        is_write_off = _WRITE_OFF.search(label) and not 1 < at == len(rows) - 1
        adds_up = not is_write_off and any(_adds_up(columns, row, data, *span) for span in spans)
        is_labelled = _IS_TOTAL.fullmatch(label) and (not is_first or label.startswith("sub"))
        if is_labelled and _may_be_data(columns, row):  # such as an owner called Total
            is_labelled = at > 1 and any(_adds_up({p: c}, row, data, 0, at, 0.02) for p, c in columns.items())
        if is_labelled or adds_up or _lacks_a_value(columns, row):
            sure[at], group_start = None, at + 1
        elif at == len(rows) - 1 or re.match(rf"{_TOTAL}(?:_|$)", label):
            doubtful.append(at)

    closing = list(itertools.takewhile(lambda at: at in sure or _is_statistic(rows[at]), reversed(range(len(rows)))))
    statistics, above = [at for at in closing if at not in sure], list(data(0, len(rows) - len(closing)))
    if statistics and above:
        has_total = len(statistics) < len(closing)
        if has_total or any(_lacks_a_value(columns, rows[at]) or _is_mean(columns, rows[at], above) for at in closing):
            sure |= dict.fromkeys(statistics)
        else:
            doubtful += statistics
    elif len(above) > 2 and not closing and len(rows) - 1 not in labels:
        doubtful += [len(rows) - 1] if _adds_up(columns, rows[-1], data, 0, len(rows) - 1) else []
    return sorted(sure), sorted(doubtful)


def _total_label(cell: object) -> str:
    """The cell in snake case if it has a word for a total. SAP marks its totals with asterisks."""
    if not isinstance(cell, str) or not _MAYBE_TOTAL.search(cell):
        return ""
    label = snake(cell) or "total"
    return label if _HAS_TOTAL.search(label) else ""


def _is_statistic(row: Row) -> bool:
    return isinstance(label := first_filled(row), str) and bool(_STATISTIC.fullmatch(snake(label)))


def _lacks_a_value(columns: Columns, row: Row) -> bool:
    return any(each.required and not each.may_be_blank and cell_at(row, at) == "" for at, each in columns.items())


def _may_be_data(columns: Columns, row: Row) -> bool:
    """Its label is in a column that is not read, or it has a probability, which nobody adds up."""
    kinds = (column.kind for at, column in columns.items() if cell_at(row, at) != "")
    return row.index(first_filled(row)) not in columns or any(isinstance(k, Number) and k.most == 1 for k in kinds)


def _numeric(columns: Columns, row: Row) -> dict[int, Number]:
    return {at: c.kind for at, c in columns.items() if isinstance(c.kind, Number) and cell_at(row, at) != ""}


def _value(kind: Number, cell: object, mark: str) -> float:
    found = kind.readings(cell)
    return number if isinstance(number := found.get(mark, found.get("")), float) else 0.0


def _adds_up(
    columns: Columns, row: Row, data: Callable[[int, int], Iterable[Row]], start: int, end: int, slack: float = 1e-6
) -> bool:
    """Whether every number in a row is the sum of its column from `start` to `end`, under either decimal mark.

    Args:
        slack: The relative difference that is allowed.
    """

    def is_sum(position: int, kind: Number, mark: str) -> bool:
        total, running = _value(kind, row[position], mark), 0.0
        for other in data(start, end) if 0 < total < math.inf else ():
            running += _value(kind, cell_at(other, position), mark)
            if running > total * (1 + 2 * slack):
                return False
        return running > 0 and math.isclose(running, total, rel_tol=slack)

    kinds = _numeric(columns, row)
    return bool(kinds) and any(all(is_sum(*each, mark) for each in kinds.items()) for mark in ".,")


def _is_mean(columns: Columns, row: Row, above: list[Row]) -> bool:
    """Whether every number in a row is the mean of its column, to within its rounding."""

    def is_mean(position: int, kind: Number, mark: str) -> bool:
        mean = math.fsum(_value(kind, cell_at(other, position), mark) for other in above) / len(above)
        value = _value(kind, row[position], mark)
        return math.isclose(value, mean, rel_tol=0.01, abs_tol=0.5 if value.is_integer() and value > 1 else 0)

    kinds = _numeric(columns, row)
    return len(above) > 2 and bool(kinds) and any(all(is_mean(*each, mark) for each in kinds.items()) for mark in ".,")
