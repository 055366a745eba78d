"""The whole-number model of a few free assets, within what the others leave of each limit."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...engine.linear import ROUNDING, Floats, Indices, LinearProgram
from .additions import Additions
from .fleet import Fleet
from .pricing import SINK, WAIT, Choices, Subproblem


@dataclass(frozen=True)
class RestrictedMip:
    """A binary for each start. Waiting has no variable: it is the slack of a node's row."""

    program: LinearProgram
    additions: Additions  # by variable
    constants: Floats  # of cost and risk
    year: Indices  # of each start
    arc: Indices
    asset: Indices
    kind: Indices  # see totals_first.py; -1 where the cost differs between assets
    outside: Choices  # the schedules of the other assets

    def values(self, choices: Choices) -> Floats:
        return (choices[self.year, self.asset] == self.arc).astype(float)

    def choices(self, values: Floats) -> Choices:
        choices, started = self.outside.copy(), values > 0.5
        choices[self.year[started], self.asset[started]] = self.arc[started]
        return choices


def restricted_mip(
    fleet: Fleet, limits: Floats, choices: Choices, is_free: NDArray[np.bool_], candidates: list[NDArray[np.bool_]]
) -> RestrictedMip:
    """The model in which some assets are free, and the rest keep their schedules.

    Args:
        limits: By measure, for the whole fleet.
        choices: A schedule for every asset.
        candidates: By subproblem, as arcs × assets, the starts that are worth a variable beside those of `choices`.
    """
    outside = np.where(is_free, np.int16(WAIT), choices)
    taken, limited = fleet.totals(outside), np.flatnonzero(np.isfinite(limits))
    upper = [(limits - taken + 2 * ROUNDING * np.abs(taken))[limited]]
    lower = [np.full(len(limited), -np.inf)]
    starts, additions, entries, variables = [], [], [], 0
    for subproblem, span, is_candidate in zip(fleet.subproblems, fleet.spans, candidates, strict=True):
        members = np.flatnonzero(is_free[span])
        is_chosen = choices[:, span][:, members][subproblem.year] == np.arange(len(subproblem.year))[:, None]
        arc, at = np.nonzero(is_candidate[:, members] | is_chosen)
        asset = members[at]
        kind = np.where(subproblem.cost_row[arc] < 0, subproblem.kind[arc], -1)
        starts.append([subproblem.year[arc], arc, span.start + asset, kind])
        additions.append(subproblem.additions(arc, asset))
        row, column, sign, most, is_equal = _node_rows(subproblem, members, arc, at)
        entries.append((sum(map(len, upper)) + row, variables + column, sign))
        upper.append(most)
        lower.append(np.where(is_equal, most, -np.inf))
        variables += len(arc)
    added = Additions.joined(additions)
    measure, column, value = added.entries()
    is_row = np.isfinite(limits[measure])
    entries.append((np.searchsorted(limited, measure[is_row]), column[is_row], value[is_row]))
    program = LinearProgram.from_entries(np.zeros(variables), np.ones(variables), np.concatenate(upper), entries)
    year, arc, asset, kind = np.hstack(starts)
    return RestrictedMip(
        replace(program, row_lower=np.concatenate(lower)),
        added,
        taken[list(fleet.goals)] + fleet.idle_objectives,
        year,
        arc,
        asset,
        kind,
        outside,
    )


def _node_rows(
    subproblem: Subproblem, members: Indices, arc: Indices, at: Indices
) -> tuple[Indices, Indices, Floats, Floats, NDArray[np.bool_]]:
    """The flow balance of some assets, with the flow that waits eliminated.

    An asset waits at node v if it would idle through v from node 0 or from the head of an arc that it takes, unless it
    leaves that idle path by a further arc at v or before. That sum must be at least 0, and 0 where work must start:

        sum of x over arcs whose tail idles to v - sum of x over arcs whose head idles to v <= [node 0 idles to v]

    Args:
        members: The assets.
        arc: Of each variable.
        at: The position in `members` of each variable's asset.

    Returns:
        The row, variable and coefficient of each entry; each row's right-hand side, and whether it is an equation.
    """
    is_needed = subproblem.must_start[:, members].T.copy()  # any other node's row follows from the rows before it
    is_needed[at, subproblem.tail[arc]] = True
    owner, row_node = np.nonzero(is_needed)
    row_of = np.cumsum(is_needed).reshape(is_needed.shape) - 1
    year_of, following = np.append(subproblem.node_year, subproblem.horizon), np.append(subproblem.after_waiting, SINK)
    # Follow the idle paths from each arc's tail (+1) and head (-1), year by year, until they meet and cancel.
    left, joined = subproblem.tail[arc], subproblem.head[arc]
    rows, columns, signs = [], [], []
    idle_path, from_node_0 = np.zeros(len(year_of)), 0
    for year in range(subproblem.horizon):
        idle_path[from_node_0], from_node_0 = 1, following[from_node_0]
        is_apart = left != joined
        for node, sign in ((left, 1.0), (joined, -1.0)):
            due = np.flatnonzero(is_apart & (year_of[node] == year))
            counted = due[is_needed[at[due], node[due]]]
            rows.append(row_of[at[counted], node[counted]])
            columns.append(counted)
            signs.append(np.full(len(counted), sign))
            node[due] = following[node[due]]
    is_equal = subproblem.must_start[row_node, members[owner]]
    return np.concatenate(rows), np.concatenate(columns), np.concatenate(signs), idle_path[row_node], is_equal
