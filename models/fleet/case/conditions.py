"""Two laws for assets whose condition is rated: grades that change by chance, and a curve of condition by age."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .intervention import Intervention
from .laws import LONGEST_RUN, Ages, Columns, ConditionTest, Floats, Law, State

Points = tuple[tuple[float, float], ...]
"""Of a function, by rising x. It is straight between them, and level beyond them."""

_DECIMALS = 9  # of a condition, so that rounding cannot put it on the wrong side of a limit that it equals


def along(points: Points, x: Floats | Ages) -> Floats:
    knots, values = np.transpose(points)
    return np.interp(x, knots, values)


@dataclass(frozen=True)
class Grades(Law):
    """A Markov chain on whole grades. The state is the last grade known for sure, by its position, and the years since.

    Attributes:
        grades: All that an asset can have, rising.
        transitions: From, to and the yearly probability. What is left over stays.
        failure_probabilities: A year, by condition.
    """

    grades: tuple[int, ...]
    transitions: tuple[tuple[int, int, float], ...]
    failure_probabilities: Points
    columns = ("condition",)

    def first_state(self, assets: Columns) -> State:
        known = np.searchsorted(self.grades[:-1], assets["condition"])
        return np.stack([known, np.zeros_like(known)])

    def after_work(self, state: State, work: Intervention, assets: Columns) -> State:
        return state if work.condition_after is None else self.first_state(assets)

    def next_state(self, state: State) -> State:
        known, years_since = state
        return np.stack([known, years_since + 1])

    def failures(self, state: State) -> Floats:
        return self._expected(self.by_grade, state)

    def condition(self, state: State) -> Floats:
        return self._expected(np.array(self.grades, dtype=float), state).round(_DECIMALS)

    def chance(self, state: State, passes: ConditionTest) -> Floats:
        return self._expected(passes(np.array(self.grades, dtype=float)).astype(float), state)

    @cached_property
    def matrix(self) -> Floats:
        """P[i,j], the probability of going from the i-th grade to the j-th in a year."""
        matrix = np.zeros((len(self.grades),) * 2)
        for before, after, probability in self.transitions:
            matrix[self.grades.index(before), self.grades.index(after)] = probability * (before != after)
        return matrix + np.diag(np.maximum(1 - matrix.sum(axis=1), 0))

    @cached_property
    def by_grade(self) -> Floats:
        """The yearly probability of failure in each."""
        return along(self.failure_probabilities, np.array(self.grades, dtype=float))

    def _expected(self, by_grade: Floats, state: State) -> Floats:
        """The mean of a function of the grade: (P^k f)[i], k years after the grade was the i-th."""
        known, years_since = state
        return (self._powers[: years_since.max(initial=0) + 1] @ by_grade)[years_since, known]

    @cached_property
    def _powers(self) -> Floats:
        powers = [np.eye(len(self.grades))]
        for _ in range(LONGEST_RUN):
            powers.append(powers[-1] @ self.matrix)
        return np.array(powers)


@dataclass(frozen=True)
class Curve(Law):
    """The condition follows from the age, which is the state.

    Attributes:
        conditions: By age, in years.
        failure_probabilities: A year, by condition.
    """

    conditions: Points
    failure_probabilities: Points

    def first_state(self, assets: Columns) -> State:
        return assets["age"]

    def after_work(self, state: State, work: Intervention, assets: Columns) -> State:
        return self.first_state(assets)

    def next_state(self, state: State) -> State:
        return state + 1

    def failures(self, state: State) -> Floats:
        return along(self.failure_probabilities, self.condition(state))

    def condition(self, state: State) -> Floats:
        return along(self.conditions, state).round(_DECIMALS)

    def age_at(self, condition: float) -> int:
        """The whole age whose condition is nearest, the youngest on a tie."""
        ages = np.arange(math.ceil(self.conditions[-1][0]) + 1)
        return int(np.argmin(np.abs(self.condition(ages) - condition).round(_DECIMALS)))
