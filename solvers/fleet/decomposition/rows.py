"""The rows and objectives of the master problem, read from the Pyomo model of the totals.

A measure is one side of a row, written as measure <= room, or an objective. Each is a linear function of what the
plan's work adds to the totals. The dense measures come first: the rows on the whole fleet, then cost, risk and the
number of changes. The sparse ones follow. They are the rows on some part of the fleet, such as a limit's for one town.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from pyomo.core.expr.visitor import identify_mutable_parameters

from ....models.fleet.case.limits import Limit
from ....models.fleet.formulation.totals_model import BeyondTheTotalsError, entries_of
from ....models.fleet.math.linking import Model
from ....models.fleet.math.measures import Total
from ....models.messages.errors import InputError
from ....models.messages.language import say
from ...engine.linear import LIMIT_ROUNDING, Floats, Indices, LinearProgram
from ...engine.translation import active_constraints, as_matrix
from ..variants import Change, changed
from .additions import Sparse


class Side(NamedTuple):
    """The upper side of a Pyomo constraint if `sign` is 1, or its lower side if `sign` is -1."""

    constraint: Any
    sign: int

    @property
    def name(self) -> str:
        return self.constraint.parent_component().name

    @property
    def limit(self) -> tuple[Limit, int, int] | None:
        """If it is a row of the limits table: that limit, the position of its part, and its year."""
        model, index = self.constraint.model(), self.constraint.index()
        if self.name not in ("at_least", "at_most") or not model.is_base(self.constraint) or index not in model.limited:
            return None
        return model.limits_table[index[0]], model._position[index[:2]], index[2]


class MasterRows:
    """The measures of a model from `totals_model`. Raises BeyondTheTotalsError if that is not linear.

    Attributes:
        sides: By measure, the constraint behind it; None for cost, risk and changes.
        goals: The measures that are cost and risk.
        changes: The measure that counts the assets which differ from the baseline.
        room: By measure, the most that work may add to it; inf for those three.
        idle: By measure, its value if nothing is done.
        dense: The dense measures by the model's variables, and a last column of zeros.
        columns: For each total, as periods by parts: its variables, with -1 where the model has none.
    """

    def __init__(self, model: Model) -> None:
        self.model, self._constraints = model, active_constraints(model)
        self._objectives = model.cost, model.risk, type(model).fleet_total(model, "changes", model.years.first())
        try:
            self._problem = problem = as_matrix(model, self._objectives, self._constraints)[0]
        except InputError:
            raise BeyondTheTotalsError(say("is not linear")) from None
        program, entries = problem.program, entries_of(model)
        self._entries, self._idle_totals = list(entries), np.array(list(entries.values()))
        self.columns = _columns(self._entries, len(model.years) + 1)

        is_of_a_part = np.array([total.part_of is not None for total, _, _ in entries])
        is_sparse = program.row_sums(is_of_a_part[program.columns]) > 0
        rows, is_lower = np.nonzero(np.isfinite(np.column_stack([program.row_upper, program.row_lower])))
        order, first = np.argsort(is_sparse[rows], kind="stable"), int((~is_sparse[rows]).sum())
        self._row = np.insert(rows[order], first, [-1] * 3)
        self._sign = np.insert(1 - 2 * is_lower[order], first, [1] * 3)
        self.goals, self.changes = (first, first + 1), first + 2
        pairs = zip(self._row.tolist(), self._sign.tolist(), strict=True)
        self.sides = [None if row < 0 else Side(self._constraints[row], sign) for row, sign in pairs]

        self.dense = np.zeros((first + 3, len(entries) + 1))
        self.dense[first:, :-1] = problem.objectives
        for measure in range(first):
            columns, coefficients = self._terms(measure)
            self.dense[measure, columns] = coefficients
        idle_rows = np.append(program.row_sums(program.coefficients * self._idle_totals[program.columns]), 0.0)
        self.idle = np.where(self._sign > 0, idle_rows[self._row], -idle_rows[self._row])
        self.idle[first : first + 3] = problem.constants
        self.room = self._room(program.row_lower, program.row_upper)

    def _terms(self, measure: int) -> tuple[Indices, Floats]:
        """The variables of a measure that is a row, and their coefficients."""
        program, row = self._problem.program, self._row[measure]
        entries = slice(*program.row_starts[row : row + 2])
        return program.columns[entries], self._sign[measure] * program.coefficients[entries]

    def _room(self, lower: Floats, upper: Floats) -> Floats:
        """A limit may be all or none of its assets, so the rounding of what they add up to must not shut that out."""
        room = np.where(self._sign > 0, np.append(upper, np.inf)[self._row], -np.append(lower, 0.0)[self._row])
        sparse = slice(len(self.dense), None)
        room[sparse] += LIMIT_ROUNDING * (np.abs(room + self.idle) + np.abs(self.idle))[sparse]
        return room

    @cached_property
    def sparse(self) -> Sparse | None:
        """The model's variables by all the measures, with entries for the sparse ones. None if there are none."""
        if len(self.room) == len(self.dense):
            return None
        from scipy.sparse import csc_array

        columns, coefficients = zip(*map(self._terms, range(len(self.dense), len(self.room))), strict=True)
        ends = np.cumsum([0] * (len(self.dense) + 1) + list(map(len, columns)))
        shape = len(self._entries), len(self.room)
        return csc_array((np.concatenate(coefficients), np.concatenate(columns), ends), shape).tocsr()

    def only_rises_with_work(self, measures: Iterable[int]) -> bool:
        """Whether no work can lower any of some measures: they count work alone, and none of it below 0."""
        is_of_the_years = np.array([total.per_year is not None for total, _, _ in self._entries])
        terms = ((slice(None), self.dense[m, :-1]) if self._row[m] < 0 else self._terms(m) for m in measures)
        return not any(((values < 0) | (values > 0) & is_of_the_years[at]).any() for at, values in terms)

    @property
    def objectives_stay_positive(self) -> bool:
        """Whether neither cost nor risk can be below 0, as no total can."""
        coefficients, idle = self.dense[list(self.goals), :-1], self.idle[list(self.goals)]
        return bool((coefficients >= 0).all() and (idle >= (1 - 1e-12) * (coefficients @ self._idle_totals)).all())

    def families(self, rows: Indices) -> list[tuple[Indices, Indices]]:
        """The sparse measures in sets that bear on the same assets, each with those assets.

        Args:
            rows: The positions in the case of all the assets. They come back as positions among these.
        """
        measures, place, members = defaultdict(list), np.argsort(rows), {}
        for measure in range(len(self.dense), len(self.room)):
            entries = (self._entries[column] for column in self._terms(measure)[0].tolist())
            parts = frozenset((total, part) for total, _, part in entries if total.part_of is not None)
            measures[self._sign[measure], parts].append(measure)
        for total, columns in self.columns.items():
            if total.part_of is not None:
                sizes = np.bincount(total.part_of + 1, minlength=columns.shape[1] + 1)
                members[total] = np.split(place[np.argsort(total.part_of, kind="stable")], sizes.cumsum())[1:]
        return [
            (np.array(own), np.unique(np.concatenate([members[total][part] for total, part in parts])))
            for (_, parts), own in measures.items()
        ]

    def room_with(self, change: Change) -> Floats | None:
        """`room` if some of the model's parameters had other values. None if that changes more than the sides."""
        rows = sorted({row for parameter, _ in change for row in self._rows_using[id(parameter)]})
        with changed(change):
            problem = as_matrix(self.model, self._objectives, [self._constraints[row] for row in rows])[0]
        before, after = self._problem.program, problem.program
        same_objectives = np.array_equal(problem.objectives, self._problem.objectives)
        if not (same_objectives and problem.constants == self._problem.constants and _has_rows(before, rows, after)):
            return None
        lower, upper = before.row_lower.copy(), before.row_upper.copy()
        lower[rows], upper[rows] = after.row_lower, after.row_upper
        return self._room(lower, upper)

    @cached_property
    def _rows_using(self) -> dict[int, list[int]]:
        """By the id of a parameter."""
        rows = defaultdict(list)
        for row, constraint in enumerate(self._constraints):
            for parameter in identify_mutable_parameters(constraint.expr):
                rows[id(parameter)].append(row)
        return rows


def _columns(entries: Sequence[tuple[Total, int, int]], periods: int) -> dict[Total, Indices]:
    columns = {}
    for column, (total, period, part) in enumerate(entries):
        if total not in columns:
            columns[total] = np.full((periods, 1 if total.part_of is None else max(total.part_of.max(), 0) + 1), -1)
        columns[total][period, part] = column
    return columns


def _has_rows(program: LinearProgram, rows: list[int], other: LinearProgram) -> bool:
    """Whether some rows of a program have the same terms as all the rows of another."""
    kept = np.isin(program.rows, rows)
    return np.array_equal(program.columns[kept], other.columns) and np.array_equal(
        program.coefficients[kept], other.coefficients
    )
