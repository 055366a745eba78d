"""A quick way to good solutions when many variables are nearly alike: settle their totals first.

Variables of one kind, such as all starts of one intervention in one year, get a whole-number total. Branching on the
totals, with the variables left continuous, is a relaxation that wastes no nodes on which of two similar assets gets
the work. Whole values that meet those totals are then easy to find, and seldom worse.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .linear import Floats, LinearProgram
from .problem import Request, Solution
from .proof import minimise

_MOST_STEPS = 20


def minimise_totals_first(
    program: LinearProgram, costs: Floats, constant: float, request: Request, kinds: NDArray[np.intp]
) -> Solution:
    """The outcome is never "solved", but the bound is valid.

    Args:
        kinds: The number of each variable's kind, or -1.
    """
    size = len(costs)
    members = np.flatnonzero((kinds >= 0) & program.integer)
    if not len(members):
        found = minimise(program, costs, constant, replace(request, gap=request.gap / 10), lambda _: None)
        return found if found.values is None else replace(found, outcome="unproven")
    kind = np.full(size, -1)
    kind[members] = np.unique(kinds[members], return_inverse=True)[1]
    extended = _with_totals(program, kind)
    sums = _steps(extended, size)
    extended = _with_sums(extended, size, sums)
    costs = np.append(costs, np.zeros(len(extended.lower) - size))
    start = request.start
    if start is not None and start.values is not None:
        by_kind = np.bincount(kind[members], start.values[members])
        start = replace(start, values=np.concatenate([start.values, by_kind, sums @ by_kind]))
    loose = replace(extended, integer=np.append(program.integer & (kind < 0), extended.integer[size:]))
    asked = replace(request, start=start, gap=request.gap / 10, seconds=0.8 * request.seconds)
    totals = minimise(loose, costs, constant, asked, lambda _: None)
    if totals.values is None:
        return totals
    lower, upper = (np.append(side[:size], totals.values[size:]) for side in (extended.lower, extended.upper))
    asked = replace(request, start=None, gap=request.gap / 100, seconds=0.2 * request.seconds)
    found = minimise(replace(extended, lower=lower, upper=upper), costs, constant, asked, lambda _: None)
    if found.values is None or not program.is_met_by(found.values[:size]):
        return Solution("unproven", bound=totals.bound)
    return Solution("unproven", found.values[:size], found.objectives, totals.bound)


def _steps(program: LinearProgram, first: int) -> Floats:
    """Sums × kinds: for each row on the totals alone, how many steps each kind is above the row's smallest.

    Take work that costs 1, 14 or 40. Where every asset gets at least the cheapest, a budget can only be spent in steps
    of 13, of which the three take 0, 1 and 3. Branching on that number of steps finds this out at once.

    Args:
        first: The column of the first total.
    """
    count, sums = len(program.lower) - first, set()
    others = np.bincount(program.rows, program.columns < first, len(program.row_lower))
    for row in np.flatnonzero(others == 0).tolist():
        entries = slice(*program.row_starts[row : row + 2])
        sizes = np.abs(program.coefficients[entries])
        if len(distinct := np.unique(sizes)) > 2:
            steps = np.round((sizes - distinct[0]) / (distinct[1] - distinct[0]))
            if steps.max() <= _MOST_STEPS:
                sums.add(tuple(np.bincount(program.columns[entries] - first, steps, count).tolist()))
    return np.array(sorted(sums)).reshape(-1, count)


def _with_totals(program: LinearProgram, kind: NDArray[np.intp]) -> LinearProgram:
    """The program with a variable for the total of each kind.

    A row that counts all of a kind alike, as a budget does, counts their total instead.
    """
    size, count, rows = len(kind), int(kind.max(initial=-1)) + 1, len(program.row_lower)
    members = np.flatnonzero(kind >= 0)
    entry_kind = kind[program.columns]
    pairs, first, pair = np.unique(program.rows * (count + 1) + entry_kind + 1, return_index=True, return_inverse=True)
    alike = np.bincount(pair, program.coefficients == program.coefficients[first][pair], len(pairs))
    whole = (entry_kind[first] >= 0) & (alike == np.bincount(kind + 1)[entry_kind[first] + 1])
    kept, moved = ~whole[pair], first[whole]
    least, most = (np.bincount(kind[members], side[members]) for side in (program.lower, program.upper))
    entries = [
        (program.rows[kept], program.columns[kept], program.coefficients[kept]),
        (program.rows[moved], size + entry_kind[moved], program.coefficients[moved]),
        (rows + kind[members], members, 1.0),
    ]
    return _with_whole_numbers(program, entries, least, most)


def _with_sums(program: LinearProgram, first: int, sums: Floats) -> LinearProgram:
    """The program with a variable for each of some sums of its totals, which begin at column `first`."""
    in_sum, summed = np.nonzero(sums)
    entries = [
        (program.rows, program.columns, program.coefficients),
        (len(program.row_lower) + in_sum, first + summed, sums[in_sum, summed]),
    ]
    least, most = (
        np.bincount(in_sum, sums[in_sum, summed] * side[first + summed]) for side in (program.lower, program.upper)
    )
    return _with_whole_numbers(program, entries, least, most)


def _with_whole_numbers(program: LinearProgram, entries: list[Any], least: Any, most: Any) -> LinearProgram:
    """The program with other entries, and with a new variable that equals each new row among those."""
    new, size, rows = np.arange(len(least)), len(program.lower), len(program.row_lower)
    extended = LinearProgram.from_entries(
        lower=np.append(program.lower, least),
        upper=np.append(program.upper, most),
        row_upper=np.append(program.row_upper, np.zeros(len(new))),
        entries=[*entries, (rows + new, size + new, -1.0)],
    )
    integer = np.append(program.integer, np.ones(len(new), dtype=bool))
    return replace(extended, integer=integer, row_lower=np.append(program.row_lower, 0.0 * new))
