"""The yearly transition matrix of a Markov chain, from ratings that may be several years apart."""

import numpy as np
from numpy.typing import NDArray

_MOST_STEPS = 20_000
_SETTLED = 1e-10  # the largest change of a probability in one step


def fit_transitions(pairs: NDArray[np.intp], grades: int) -> NDArray[np.float64]:
    """The matrix of greatest likelihood, by the EM algorithm. With yearly ratings it is the plain counts.

    Each step counts the yearly moves that are expected within each gap, given its two ends, and divides them by
    their row sums. A grade that no pair starts from or passes through stays.

    Args:
        pairs: A row for each two successive ratings of an asset: the first grade, the second, and the years between
            them. Grades count from 0, the best, and the second is never below the first.
        grades: How many there are.
    """
    counts = {}
    for gap in np.unique(pairs[:, 2]).tolist():
        counts[gap] = np.zeros((grades, grades))
        np.add.at(counts[gap], tuple(pairs[pairs[:, 2] == gap, :2].T), 1)
    matrix = np.triu(0.2 ** np.abs(np.subtract.outer(np.arange(grades), np.arange(grades))).clip(max=10))
    matrix /= matrix.sum(axis=1, keepdims=True)
    for _ in range(_MOST_STEPS):
        moves = _expected_moves(matrix, counts)
        totals = moves.sum(axis=1, keepdims=True)
        matrix, before = np.divide(moves, totals, out=np.eye(grades), where=totals > 1e-9), matrix
        if np.abs(matrix - before).max() < _SETTLED:
            break
    return matrix


def _expected_moves(matrix: NDArray[np.float64], counts: dict[int, NDArray[np.float64]]) -> NDArray[np.float64]:
    """P[i,j] times the derivative of the log-likelihood, sum of n[g] log P^g, by P[i,j]."""
    powers = [np.eye(len(matrix))]
    for _ in range(max(counts)):
        powers.append(powers[-1] @ matrix)
    derivative, by_power = np.zeros_like(matrix), np.zeros_like(matrix)
    for gap in range(max(counts), 0, -1):  # P^g = P^(g-1) P, so the derivative by P^g passes down to P^(g-1)
        if gap in counts:
            by_power += np.divide(counts[gap], powers[gap], out=np.zeros_like(matrix), where=counts[gap] > 0)
        derivative += powers[gap - 1].T @ by_power
        by_power = by_power @ matrix.T
    return matrix * derivative
