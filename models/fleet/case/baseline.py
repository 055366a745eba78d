"""An earlier plan that a new one is to keep to."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .laws import Flags


@dataclass(frozen=True, eq=False)
class Baseline:
    """An earlier plan, as `read_baseline` lays it over a case.

    Attributes:
        years: Those that both have. They are the case's first.
        starts: The case's assets by those years, as in `Starts`.
        is_listed: By asset. One that the earlier plan does not have is new, and its work is no change.
        ids, names: The case's assets and interventions, which the positions in `starts` refer to.
        max_changes: The most assets that may differ from it.
    """

    years: tuple[int, ...]
    starts: NDArray[np.int16] = field(repr=False)
    is_listed: Flags = field(repr=False)
    ids: tuple[str, ...] = field(repr=False)
    names: tuple[str, ...] = field(repr=False)
    warnings: tuple[str, ...] = ()
    max_changes: int | None = None

    def as_plan(self, horizon: int) -> NDArray[np.int16]:
        """Its starts over all the case's years, with none in those that it lacks."""
        return np.pad(self.starts, ((0, 0), (0, horizon - len(self.years))), constant_values=-1)

    def matched(self, starts: NDArray[np.int16], twins: NDArray[np.intp]) -> NDArray[np.int16]:
        """A plan with its schedules handed out again among interchangeable assets, so that most keep their own.

        Args:
            twins: By asset, equal for those that are interchangeable.
        """
        matched, is_changed = starts.copy(), self.changed(starts)
        has_company = np.bincount(twins, is_changed | ~self.is_listed)[twins] > 1
        rows = np.flatnonzero((is_changed | ~self.is_listed) & has_company)
        if not len(rows):
            return matched
        keys = np.column_stack(
            [np.tile(twins[rows], 2), np.vstack([self.starts[rows], starts[rows, : len(self.years)]])]
        )
        wanted, offered = np.split(np.unique(keys, axis=0, return_inverse=True)[1].ravel(), 2)
        sides = [
            pd.DataFrame({"key": key, "row": rows}) for key in (np.where(self.is_listed[rows], wanted, -1), offered)
        ]
        left, right = (side.assign(nth=side.groupby("key").cumcount()) for side in sides)
        takers, givers = left.merge(right, on=["key", "nth"])[["row_x", "row_y"]].to_numpy().T
        by_twins = rows[np.argsort(twins[rows], kind="stable")]
        matched[takers] = starts[givers]
        matched[by_twins[~np.isin(by_twins, takers)]] = starts[by_twins[~np.isin(by_twins, givers)]]
        return matched

    def changed(self, starts: NDArray[np.int16]) -> Flags:
        """By asset: whether a plan starts other work than the baseline does, in any of the years that both have."""
        return self.is_listed & (starts[:, : len(self.years)] != self.starts).any(axis=1)
