"""A linear program as plain arrays, and the test of whether a solution meets it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

ROUNDING = 2e-15  # relative: what a few operations in double precision can lose
LIMIT_ROUNDING = 1e-13  # relative: what a limit that is given to 14 digits may be short by
SLACK = 5e-11  # relative; half of what the plan checker allows


@dataclass(frozen=True)
class LinearProgram:
    """row_lower <= A x <= row_upper and lower <= x <= upper, with A stored row by row."""

    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]
    row_lower: Floats
    row_upper: Floats
    row_starts: NDArray[np.intp]
    columns: NDArray[np.intp]
    coefficients: Floats

    @classmethod
    def from_entries(
        cls, lower: Floats, upper: Floats, row_upper: Floats, entries: list[tuple[Any, Any, Any]]
    ) -> "LinearProgram":
        """Whole numbers x with A x <= row_upper, from batches of A's rows, columns and values."""
        batches = [
            (np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0)),
            *(np.broadcast_arrays(*each) for each in entries),
        ]
        rows, columns, values = (
            np.concatenate([np.ravel(each) for each in part]) for part in zip(*batches, strict=True)
        )
        order = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[order], np.arange(len(row_upper) + 1))
        whole, row_lower = np.ones(len(lower), dtype=bool), np.full(len(row_upper), -np.inf)
        return cls(lower, upper, whole, row_lower, row_upper, starts, columns[order], values[order])

    @cached_property
    def rows(self) -> NDArray[np.intp]:
        """The row of each coefficient."""
        return np.repeat(np.arange(len(self.row_lower)), np.diff(self.row_starts))

    def row_sums(self, terms: NDArray[np.generic]) -> Floats:
        sums = np.zeros(len(self.row_lower))
        filled = np.flatnonzero(np.diff(self.row_starts))
        if len(filled):  # reduceat adds in pairs, so a long row loses no more digits than a short one
            sums[filled] = np.add.reduceat(terms.astype(float), self.row_starts[filled])
        return sums

    @cached_property
    def row_extremes(self) -> tuple[Floats, Floats]:
        """The size of the smallest and of the largest coefficient in each row; inf and 0 where it has none."""
        smallest, largest = np.full(len(self.row_lower), np.inf), np.zeros(len(self.row_lower))
        sizes = np.abs(self.coefficients)
        np.minimum.at(smallest, self.rows, np.where(sizes > 0, sizes, np.inf))
        np.maximum.at(largest, self.rows, sizes)
        return smallest, largest

    def term_ranges(self) -> tuple[Floats, Floats]:
        """The least and the most that each coefficient times its variable can be. No coefficient may be 0."""
        ends = self.coefficients * self.lower[self.columns], self.coefficients * self.upper[self.columns]
        return np.minimum(*ends), np.maximum(*ends)

    def first_rows(self, count: int) -> "LinearProgram":
        entries = slice(self.row_starts[count])
        sides = self.row_lower[:count], self.row_upper[:count], self.row_starts[: count + 1]
        return LinearProgram(
            self.lower, self.upper, self.integer, *sides, self.columns[entries], self.coefficients[entries]
        )

    def without_rows(self, rows: NDArray[np.intp]) -> "LinearProgram":
        """The program with some rows lifted. They keep their numbers."""
        lower, upper = self.row_lower.copy(), self.row_upper.copy()
        lower[rows], upper[rows] = -np.inf, np.inf
        return replace(self, row_lower=lower, row_upper=upper)

    def with_row(self, coefficients: Floats, upper: float) -> "LinearProgram":
        columns = np.flatnonzero(coefficients)
        return replace(
            self,
            row_lower=np.append(self.row_lower, -np.inf),
            row_upper=np.append(self.row_upper, upper),
            row_starts=np.append(self.row_starts, self.row_starts[-1] + len(columns)),
            columns=np.append(self.columns, columns),
            coefficients=np.append(self.coefficients, coefficients[columns]),
        )

    def keeping(self, kept: NDArray[np.bool_]) -> "LinearProgram":
        """The program with only some of its coefficients."""
        starts = np.append(0, self.row_sums(kept).cumsum()).astype(np.intp)
        return replace(self, row_starts=starts, columns=self.columns[kept], coefficients=self.coefficients[kept])

    def without_zeros(self) -> "LinearProgram":
        """Take out each variable that must be 0: by its bounds, or because one unit of it overfills a row.

        Work priced out of reach, at 1e15 say, then cannot spoil the scale of the rows that it stands in.
        """
        adds_up = self.row_sums((self.coefficients < 0) | (self.lower[self.columns] < 0)) == 0
        overfills = adds_up[self.rows] & (self.coefficients > self.row_upper[self.rows] * (1 + 1e-6))
        upper = self.upper.copy()
        beyond = self.columns[overfills]
        upper[beyond[self.integer[beyond] & (self.lower[beyond] == 0)]] = 0
        fixed = (upper == 0) & (self.lower == 0)
        return replace(self, upper=upper).keeping(~fixed[self.columns] & (self.coefficients != 0))

    def restricted(self, free: NDArray[np.bool_], fixed: Floats) -> "LinearProgram":
        """The program in some of its variables, with the others at the values given (0 for the free ones)."""
        terms = self.coefficients * fixed[self.columns]
        inner = self.keeping(free[self.columns])
        taken, rounding = self.row_sums(terms), ROUNDING * self.row_sums(np.abs(terms)) * ~inner.has_continuous
        lower, upper = self.row_lower - taken - rounding, self.row_upper - taken + rounding
        slack = self.row_slack(terms)
        needed = (np.diff(inner.row_starts) > 0) | (lower > slack) | (upper < -slack)
        starts = np.append(inner.row_starts[:-1][needed], len(inner.columns))
        columns = (np.cumsum(free) - 1)[inner.columns]
        return LinearProgram(
            self.lower[free],
            self.upper[free],
            self.integer[free],
            lower[needed],
            upper[needed],
            starts,
            columns,
            inner.coefficients,
        )

    def row_slack(self, terms: Floats) -> Floats:
        """By how much each row may be broken and still hold, when its terms have these values.

        That is a little more than rounding, but never enough to hide a millionth of its smallest coefficient, or a
        step of 1 in a row of whole numbers. A row with a continuous variable is held only to nine digits.
        """
        size, smallest = self.row_sums(np.abs(terms)), np.where(np.diff(self.row_starts), self.row_extremes[0], 0.0)
        slack = np.maximum(ROUNDING * size, np.minimum(SLACK * size, 1e-6 * smallest))
        is_whole = self.row_sums((self.coefficients != np.round(self.coefficients)) | ~self.integer[self.columns]) == 0
        loose = 1e-9 * (self.row_sums(np.abs(terms) * ~self.integer[self.columns]) + np.minimum(smallest, 1e300))
        return np.where(
            self.has_continuous, slack + loose, np.where(is_whole & (size < 2**52), np.minimum(slack, 0.25), slack)
        )

    @cached_property
    def has_continuous(self) -> NDArray[np.bool_]:
        """By row. Such a row needs no allowance for rounding on its sides, and a solution would rest on one."""
        return self.row_sums(~self.integer[self.columns]) > 0

    def excess(self, values: Floats) -> Floats:
        """For each row that a solution breaks: how far it is above its upper side, or (below 0) its lower. Else 0."""
        terms = self.coefficients * values[self.columns]
        activity = self.row_sums(terms)
        excess = activity - np.clip(activity, self.row_lower, self.row_upper)
        return np.where(np.abs(excess) > self.row_slack(terms), excess, 0.0)

    def is_met_by(self, values: Floats) -> bool:
        return bool(((values <= self.upper) & (values >= self.lower)).all() and not self.excess(values).any())


def exact_sum(costs: Floats, values: Floats, constant: float) -> float:
    """costs · values + constant, with no digits lost where large terms cancel."""
    used = np.flatnonzero(values)
    return math.fsum([constant, *(costs[used] * values[used]).tolist()])
