"""Columns of the register that multiply an asset's failures, such as a pipe's diameter."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...reliability import FitError
from ..messages.language import say
from .fitting import expected_failures, fit_groups
from .records import FailureHistory, year_of

_MOST_STEPS = 200
_SETTLED = 1e-7  # the largest change in a coefficient


def with_covariates(
    history: FailureHistory, replaced: Sequence[bool], until: float
) -> tuple[FailureHistory, dict[str, float]]:
    """Fit the coefficients b, and multiply each repaired asset's own factor by exp(x b). Raises FitError.

    Its covariates x are counted from the mean of its group, so that a group's law is that of its typical asset. Each
    coefficient has a standard normal prior, which keeps it finite for a value that never failed. Newton steps for b
    alternate with fits of the groups. The arguments are those of `fit_groups`.

    Returns:
        The history with those factors, and what one step in each covariate multiplies failures by.
    """
    if not history.covariates:
        return history, {}
    start, is_repaired = year_of(history.start), ~np.array(replaced)[history.group]
    values = _centred(np.column_stack(list(history.covariates.values())), history.group, history.exposure)
    values[~is_repaired] = 0
    failures, coefficients = history.between(start, until).counts, np.zeros(values.shape[1])
    as_if_repaired = [False] * len(replaced)  # lives are slow to fit, and have no part in this
    for _ in range(_MOST_STEPS):
        scaled = replace(history, own_factor=history.own_factor * np.exp(values @ coefficients))
        expected = expected_failures(scaled, fit_groups(scaled, as_if_repaired, until), start, until)
        spread = _centred(values, history.group, expected)  # the groups' scales take up the rest
        information = spread.T @ (spread * expected[:, None]) + np.eye(len(coefficients))
        step = np.linalg.solve(information, values.T @ (failures - expected) - coefficients)
        if np.abs(step).max() < _SETTLED:
            return scaled, dict(zip(history.covariates, np.exp(coefficients).tolist(), strict=True))
        coefficients += step / max(1.0, float(np.abs(values @ step).max()))  # no factor moves by more than e
    raise FitError(say("the covariates' effects cannot be told from that of age; leave out any that follows the age"))


def _centred(values: np.ndarray, group: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Each column less its weighted mean in the asset's group. A NaN becomes 0, which is that mean."""
    centred = np.zeros(values.shape)
    for at, column in enumerate(values.T):
        known = ~np.isnan(column)
        totals = np.bincount(group, weights * known)
        means = np.bincount(group, weights * np.where(known, column, 0)) / np.where(totals > 0, totals, 1)
        centred[known, at] = (column - means[group])[known]
    return centred
