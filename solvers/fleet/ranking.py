"""The usual spreadsheet method, to measure the optimised plans against."""

import numpy as np

from .decomposition.pricing import Choices, Fleet


def ranked_choices(fleet: Fleet) -> Choices:
    """Each year, rank all possible work by risk removed per unit of cost, and fund it in that order while it fits.

    Committed work is paid for first, in all years.
    """
    choices = np.hstack([segment.committed for segment in fleet.segments])
    room = fleet.limits * (1 + 1e-12) - np.tensordot(fleet.uses, fleet.counts(choices))
    free_from = np.zeros(choices.shape[1], dtype=np.intp)
    for t, year in enumerate(choices):
        removed = np.zeros((fleet.costs.shape[1], len(year)))
        ends, offset = np.zeros(len(removed) + 1, dtype=np.intp), 0
        for segment in fleet.segments:
            removed[segment.works, offset : offset + len(segment.rows)] = np.maximum(-segment.change[t], 0)
            ends[segment.works], offset = segment.ends[t], offset + len(segment.rows)
        worth = removed / np.maximum(fleet.costs[t], 1e-200)[:, None]
        # Each pass funds the longest run that fits, after which at least one more kind of work does not.
        while True:
            worth[(fleet.uses[:, t] > room[:, None]).any(axis=0)] = 0
            worth[:, (year >= 0) | (free_from > t)] = 0
            best = worth.max(axis=0)
            order = np.argsort(-best, kind="stable")[: np.count_nonzero(best)]
            work = worth[:, order].argmax(axis=0)
            rows = np.flatnonzero(fleet.uses[:, t].any(axis=1))
            funded = int((fleet.uses[rows, t][:, work].cumsum(axis=1) <= room[rows, None]).all(axis=0).sum())
            if not funded:
                break
            year[order[:funded]] = work[:funded]
            room -= fleet.uses[:, t, work[:funded]].sum(axis=1)
        free_from = np.maximum(free_from, ends[year])
    return choices
