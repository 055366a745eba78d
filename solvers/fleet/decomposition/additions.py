"""What some starts, or some blocks of schedules, add to each measure."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.linear import Floats, Indices

Sparse = Any  # a scipy.sparse.csr_array. Only a model with sparse rows loads scipy.


@dataclass(frozen=True)
class Additions:
    """A column for each start or block.

    Attributes:
        dense: The first measures by columns. They are few: the budgets, the resources and the objectives.
        sparse: Columns by all the measures, with entries for the rest, which are the rows on a part of the fleet.
    """

    dense: Floats
    sparse: Sparse | None = None

    def __len__(self) -> int:
        return self.dense.shape[1]

    @classmethod
    def joined(cls, parts: Sequence["Additions"]) -> "Additions":
        dense = np.hstack([part.dense for part in parts])
        if parts[0].sparse is None:
            return cls(dense)
        from scipy.sparse import vstack

        return cls(dense, parts[0].sparse if len(parts) == 1 else vstack([part.sparse for part in parts], format="csr"))

    def take(self, columns: Indices) -> "Additions":
        return Additions(self.dense.take(columns, axis=1), None if self.sparse is None else self.sparse[columns])

    def of_measures(self, measures: Indices) -> "Additions":
        """With only some, in rising order."""
        dense = self.dense[measures[measures < len(self.dense)]]
        return Additions(dense, None if self.sparse is None else self.sparse[:, measures])

    def less(self, other: "Additions") -> "Additions":
        return Additions(self.dense - other.dense, None if self.sparse is None else self.sparse - other.sparse)

    def summed(self, edges: Indices) -> "Additions":
        """A column for each run of columns. `edges` has where each run begins, and where the last ends."""
        filled, dense = np.diff(edges) > 0, np.zeros((len(self.dense), len(edges) - 1))
        dense[:, filled] = np.add.reduceat(self.dense, edges[:-1][filled], axis=1)
        if self.sparse is None:
            return Additions(dense)
        rows = self.sparse
        sums = type(rows)((rows.data.copy(), rows.indices.copy(), rows.indptr[edges]), (len(edges) - 1, rows.shape[1]))
        sums.sum_duplicates()
        return Additions(dense, sums)

    def to(self, measure: int) -> Floats:
        """By column: what it adds to one measure."""
        if self.sparse is None or measure < len(self.dense):
            return self.dense[measure]
        return self.sparse @ (np.arange(self.sparse.shape[1]) == measure).astype(float)

    def priced(self, prices: Floats) -> Floats:
        """The value of each column, for each row of prices."""
        values = prices[:, : len(self.dense)] @ self.dense
        return values if self.sparse is None else values + (self.sparse @ prices.T).T

    def total(self, shares: Floats | None = None) -> Floats:
        """By measure: the sum of the columns, each times its share if there are any."""
        dense = self.dense.sum(axis=1) if shares is None else self.dense @ shares
        if self.sparse is None:
            return dense
        total = (np.ones(len(self)) if shares is None else shares) @ self.sparse
        total[: len(dense)] = dense
        return total

    def overfill(self, room: Floats) -> NDArray[np.intp]:
        """By column: the first measure to which it adds more than there is room for, or -1."""
        most = np.maximum(room, 0)
        is_over = self.dense > most[: len(self.dense), None]
        first = np.full(len(self), -1)
        if (rows := self.sparse) is not None:
            entries = np.flatnonzero(rows.data > most[rows.indices])[::-1]
            first[np.searchsorted(rows.indptr, entries, side="right") - 1] = rows.indices[entries]
        if len(over := np.flatnonzero(is_over.any(axis=0))):
            first[over] = is_over[:, over].argmax(axis=0)
        return first

    def entries(self) -> tuple[Indices, Indices, Floats]:
        """The measure, the column and the value of each that is not 0, in order of measures and then of columns."""
        measure, column = np.nonzero(self.dense)
        parts = [(measure, column, self.dense[measure, column])]
        if self.sparse is not None:
            by_measure = self.sparse.tocsc()
            measure = np.repeat(np.arange(by_measure.shape[1]), np.diff(by_measure.indptr))
            parts.append((measure, by_measure.indices, by_measure.data))
        measure, column, value = map(np.concatenate, zip(*parts, strict=True))
        return measure, column, value
