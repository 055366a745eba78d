"""The per-asset model of a core of assets, within what the others leave of each limit."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...engine.linear import Floats, LinearProgram
from .master import Master
from .pricing import Choices


@dataclass(frozen=True)
class CoreModel:
    """A binary for each start."""

    program: LinearProgram
    objectives: Floats  # cost and risk, by variable
    constants: Floats
    year: NDArray[np.intp]  # of each start
    work: NDArray[np.intp]
    asset: NDArray[np.intp]
    kind: NDArray[np.intp]  # its year and work, as one number
    outside: Choices  # the schedules of the other assets

    def values(self, choices: Choices) -> Floats:
        return (choices[self.year, self.asset] == self.work).astype(float)

    def choices(self, values: Floats) -> Choices:
        choices, started = self.outside.copy(), values > 0.5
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
    totals = np.vstack([master.uses[:, year, work], np.concatenate(changes)])
    limited = np.flatnonzero(np.isfinite(limits))
    row, column = np.nonzero(totals[limited])
    lengths = end - year
    covering = np.repeat(np.arange(len(year)), lengths)
    covered = year[covering] + np.arange(len(covering)) - np.repeat(lengths.cumsum() - lengths, lengths)
    asset_years, cover_row = np.unique(asset[covering] * len(choices) + covered, return_inverse=True)
    program = LinearProgram.from_entries(
        lower=committed.astype(float),
        upper=np.ones(len(year)),
        row_upper=np.append((limits - taken + 1e-13 * np.abs(taken))[limited], np.ones(len(asset_years))),
        entries=[(row, column, totals[limited[row], column]), (len(limited) + cover_row, covering, 1.0)],
    )
    constants, kind = taken[-2:] + np.array([0, master.fleet.idle_risk]), year * master.uses.shape[2] + work
    return CoreModel(
        program, totals[-2:], constants, year, work, asset, kind, np.where(core, -1, choices).astype(np.int16)
    )
