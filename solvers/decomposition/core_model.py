"""The per-asset model of a core of assets, within what the others leave of each limit."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..linear import Floats, LinearProgram
from .master import Master
from .pricing import Choices


@dataclass(frozen=True)
class CoreModel:
    """A binary for each start, and then a whole number for the total of each kind of start in each year.

    The limits see only the totals. Branching on those, with the starts left continuous, finds good plans far
    sooner than branching on assets that are nearly alike.
    """

    program: LinearProgram
    objectives: Floats  # cost and risk, by variable
    constants: Floats
    year: NDArray[np.intp]  # of each start
    work: NDArray[np.intp]
    asset: NDArray[np.intp]
    kind: NDArray[np.intp]  # which total it counts towards
    outside: Choices  # the schedules of the other assets

    def with_loose_starts(self) -> LinearProgram:
        return replace(self.program, integer=np.arange(len(self.program.lower)) >= len(self.year))

    def with_totals(self, values: Floats) -> LinearProgram:
        starts = len(self.year)
        return replace(self.program, upper=np.append(self.program.upper[:starts], values[starts:]))

    def values(self, choices: Choices) -> Floats:
        started = (choices[self.year, self.asset] == self.work).astype(float)
        return np.append(started, np.bincount(self.kind, started))

    def choices(self, values: Floats) -> Choices:
        choices, started = self.outside.copy(), values[: len(self.year)] > 0.5
        choices[self.year[started], self.asset[started]] = self.work[started]
        return choices


def core_model(
    master: Master, limits: Floats, choices: Choices, core: NDArray[np.bool_], hopeful: list[NDArray[np.bool_]]
) -> CoreModel:
    """`hopeful` says for each segment which starts are worth a variable: years × works × assets."""
    taken = np.zeros(len(limits))
    cells, changes, offset = [], [], 0
    for segment, worth in zip(master.fleet.segments, hopeful, strict=True):
        span = slice(offset, offset + len(segment.rows))
        free, own = core[span], choices[:, span]
        taken += master.totals(segment, np.flatnonzero(~free), own[:, ~free])
        members = np.flatnonzero(free)
        t, slot, at = np.nonzero(worth[:, :, members] | (own[:, None, members] == segment.works[:, None]))
        cells.append(
            [
                t,
                segment.ends[t, slot],
                segment.works[slot],
                offset + members[at],
                segment.committed[t, members[at]] >= 0,
            ]
        )
        changes.append(segment.change[t, slot, members[at]])
        offset += len(segment.rows)
    year, end, work, asset, committed = np.hstack(cells)
    _, first, kind = np.unique(year * master.uses.shape[2] + work, return_index=True, return_inverse=True)
    starts, kinds = len(year), len(first)

    totals = np.zeros((len(limits), starts + kinds))
    totals[:-1, starts:], totals[-1, :starts] = master.uses[:, year[first], work[first]], np.concatenate(changes)
    limited = np.flatnonzero(np.isfinite(limits))
    row, column = np.nonzero(totals[limited])
    lengths = end - year
    covering = np.repeat(np.arange(starts), lengths)
    covered = year[covering] + np.arange(len(covering)) - np.repeat(lengths.cumsum() - lengths, lengths)
    asset_years, cover_row = np.unique(asset[covering] * len(choices) + covered, return_inverse=True)
    link = len(limited) + len(asset_years)
    program = LinearProgram.from_entries(
        lower=np.append(committed, np.zeros(kinds)),
        upper=np.append(np.ones(starts), np.bincount(kind)).astype(float),
        row_upper=np.concatenate(
            [(limits - taken + 1e-13 * np.abs(taken))[limited], np.ones(len(asset_years)), np.zeros(kinds)]
        ),
        entries=[
            (row, column, totals[limited[row], column]),
            (len(limited) + cover_row, covering, 1.0),  # one cover at a time
            (link + kind, np.arange(starts), 1.0),  # the starts of a kind are at most its total
            (link + np.arange(kinds), starts + np.arange(kinds), -1.0),
        ],
    )
    exact = np.zeros((2, starts + kinds))
    exact[:, :starts] = master.fleet.costs[year, work], totals[-1, :starts]
    constants = taken[-2:] + np.array([0, master.fleet.idle_risk])
    return CoreModel(program, exact, constants, year, work, asset, kind, np.where(core, -1, choices).astype(np.int16))
