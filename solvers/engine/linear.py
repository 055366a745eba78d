"""A linear program as plain arrays, with the scaling and the checks that HiGHS does not make itself."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

LARGEST_SCALED = 1e14  # from 1e15, HiGHS drops the whole matrix and still answers "optimal"
_SLACK = 5e-11  # relative; half of what the plan checker allows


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
        return np.bincount(self.rows, terms, minlength=len(self.row_lower)).astype(float)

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
        taken, slack = self.row_sums(terms), _SLACK * self.row_sums(np.abs(terms))
        lower, upper = self.row_lower - taken, self.row_upper - taken
        inner = self.keeping(free[self.columns])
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

    @cached_property
    def row_units(self) -> Floats:
        return units(self.rows, self.coefficients, len(self.row_lower))

    def scaled(self) -> "LinearProgram":
        """Each row in its own unit, so that the solver's tolerances mean the same in any currency."""
        size = self.row_units
        return replace(
            self,
            row_lower=rounded(self.row_lower / size),
            row_upper=rounded(self.row_upper / size),
            coefficients=rounded(self.coefficients / size[self.rows]),
        )

    def is_met_by(self, values: Floats) -> bool:
        """Rows of whole numbers hold up to rounding; others up to the solver's usual tolerance."""
        terms = self.coefficients * values[self.columns]
        activity = self.row_sums(terms)
        loose = self.row_sums(np.abs(self.coefficients) * ~self.integer[self.columns])
        slack = _SLACK * self.row_sums(np.abs(terms)) + 1e-6 * loose
        rows_hold = (activity <= self.row_upper + slack) & (activity >= self.row_lower - slack)
        return bool(rows_hold.all() and (values <= self.upper + 1e-6).all() and (values >= self.lower - 1e-6).all())


def units(rows: NDArray[np.intp], coefficients: Floats, count: int) -> Floats:
    """For each row, its smallest coefficient that is not negligible beside the median one."""
    sizes = np.abs(coefficients)
    rows, sizes = rows[sizes > 0], sizes[sizes > 0]
    order = np.lexsort((sizes, rows))
    rows, sizes = rows[order], sizes[order]
    first, last = np.searchsorted(rows, rows, "left"), np.searchsorted(rows, rows, "right")
    notable = sizes >= 1e-4 * sizes[(first + last - 1) // 2]
    result = np.ones(count)
    present, position = np.unique(rows[notable], return_index=True)
    result[present] = sizes[notable][position]
    return result


def rounded(values: Floats) -> Floats:
    """To about 13 digits, so that the same case in another currency gives the solver the same bits."""
    fraction, exponent = np.frexp(values)
    return np.ldexp(np.round(fraction * 2.0**42) / 2.0**42, exponent)
