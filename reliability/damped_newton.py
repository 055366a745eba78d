"""The maximum of a log-likelihood that is dear to set up at a point, and cheap to evaluate near it.

scipy's methods ask for values one at a time, wherever they like. Here one quadrature, set up once for each step,
serves all the finite differences of that step, which keeps them free of its error.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]

STEP = 1e-4  # of the finite differences
_MOST_STEPS, _MOST_HALVINGS = 60, 12
_CONVERGED = 1e-5  # the gain in log-likelihood that a further step promises
_NOISE = 1e-8  # relative: what two quadratures may differ by

LogLikelihoods = Callable[[Floats], Floats]  # from parameters to a value for each record


@dataclass(frozen=True, eq=False)
class Maximum:
    """Where a search ended. Both matrices estimate the inverse of the parameters' covariance."""

    values: Floats
    log_likelihood: float
    information: Floats  # the negative of the Hessian
    score_products: Floats  # the sum of the outer products of the records' gradients
    converged: bool


def maximise(
    near: Callable[[Floats], LogLikelihoods], counts: Floats, start: Floats, lower: Floats, upper: Floats
) -> Maximum:
    """Newton's method within limits. No step moves a parameter by more than 1, and each is halved until it gains.

    Args:
        near: Given parameters, a function that is exact at and near them.
        counts: How many times each record was seen.
        start: Parameters on scales, such as logarithms, on which 1 is a large change.
        lower: The least value of each. The function must also be defined a STEP beyond the limits.
        upper: The greatest value of each.
    """
    values = np.clip(start, lower, upper)
    function, steps = near(values), 0
    while True:
        height, gradient, information, score_products = _derivatives(function, counts, values)
        is_held = ((values <= lower) & (gradient < 0)) | ((values >= upper) & (gradient > 0))
        step = _newton_step(gradient, information, np.flatnonzero(~is_held))
        if gradient @ step < _CONVERGED:
            last = step if np.abs(step).max() < 0.01 else 0  # a long step for no gain is along a flat ridge
            return Maximum(np.clip(values + last, lower, upper), height, information, score_products, True)
        step /= max(1.0, np.abs(step).max())
        for halvings in range(_MOST_HALVINGS if steps < _MOST_STEPS else 0):
            trial = np.clip(values + step / 2**halvings, lower, upper)
            function = near(trial)
            if counts @ function(trial) > height - _NOISE * counts.sum():
                values, steps = trial, steps + 1
                break
        else:
            return Maximum(values, height, information, score_products, bool(gradient @ step < 0.01))


def _derivatives(function: LogLikelihoods, counts: Floats, values: Floats) -> tuple[float, Floats, Floats, Floats]:
    """The log-likelihood, its gradient, the observed information, and the sum of the scores' outer products."""
    moves, centre = STEP * np.eye(len(values)), function(values)
    ahead = np.array([function(values + move) - centre for move in moves])
    behind = np.array([function(values - move) - centre for move in moves])
    scores = (ahead - behind) / (2 * STEP)
    hessian = np.diag((ahead + behind) @ counts)
    for i, j in combinations(range(len(values)), 2):
        both = function(values + moves[i] + moves[j]) - centre
        hessian[i, j] = hessian[j, i] = (both - ahead[i] - ahead[j]) @ counts
    return float(centre @ counts), scores @ counts, -hessian / STEP**2, (scores * counts) @ scores.T


def _newton_step(gradient: Floats, information: Floats, free: np.ndarray) -> Floats:
    """In the free parameters. Where the function curves upwards, the step still leads uphill."""
    curvatures, directions = np.linalg.eigh(information[np.ix_(free, free)])
    step = np.zeros_like(gradient)
    step[free] = directions @ (directions.T @ gradient[free] / np.maximum(np.abs(curvatures), 1e-3))
    return step
