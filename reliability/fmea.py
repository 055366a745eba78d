"""FMEA scoring: how far experts agree, whom to keep, and the risk priority number."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from .families import Floats
from .messages import say

_ROUNDING = 12  # digits; medians that differ only beyond these are equal


def rv_matrix(scores: ArrayLike) -> Floats:
    """RV(X, Y) = tr(XX'YY') / sqrt(tr((XX')²) tr((YY')²)) for each pair, from scores of experts × modes × indices.

    The scores are not centred. Since tr(XX'YY') is the sum of squares of X'Y, no modes × modes matrix is needed.
    """
    values = np.asarray(scores, dtype=float)
    if values.ndim != 3 or not values.size or not np.isfinite(values).all() or not values.any(axis=(1, 2)).all():
        raise ValueError(say("expected finite scores of experts × modes × indices, not all zero for any expert"))
    experts, modes, indices = values.shape
    side_by_side = values.transpose(1, 0, 2).reshape(modes, experts * indices)
    traces = ((side_by_side.T @ side_by_side) ** 2).reshape(experts, indices, experts, indices).sum(axis=(1, 3))
    return np.asarray(traces / np.sqrt(np.outer(traces.diagonal(), traces.diagonal())), dtype=float)


def median_agreement(agreement: ArrayLike) -> Floats:
    """Each expert's median over the whole row, the diagonal included."""
    return np.round(np.median(np.asarray(agreement, dtype=float), axis=1), _ROUNDING).astype(float)


def select_experts(agreement: ArrayLike, keep: int | None = None) -> NDArray[np.bool_]:
    """Those whose median agreement is above the mean of the medians (all, if nobody's is), or the best `keep`."""
    medians = median_agreement(agreement)
    if keep is not None:
        return np.argsort(np.argsort(-medians, kind="stable")) < keep
    above = medians > medians.mean() + 10.0**-_ROUNDING
    return above if above.any() else ~above


def risk_priority(
    occurrence: ArrayLike, detection: ArrayLike, severity: ArrayLike, human_severity: ArrayLike
) -> Floats:
    """RPN = O × D × sqrt(S × SH)."""
    return np.multiply(occurrence, detection) * np.sqrt(np.multiply(severity, human_severity))


def trend_in_gaps(gaps: ArrayLike) -> tuple[float, float]:
    """The Lewis-Robinson statistic and its two-sided p-value. Above 0, failures are coming closer together.

    It is Laplace's statistic over the gaps' coefficient of variation, so it suits any distribution of gaps.
    """
    values = np.asarray(gaps, dtype=float)
    if len(values) < 3 or not np.ptp(values):
        return 0.0, 1.0
    moments = np.cumsum(values) / values.sum()
    statistic = (moments[:-1].mean() - 0.5) * np.sqrt(12 * (len(values) - 1)) * values.mean() / values.std(ddof=1)
    return float(statistic), float(2 * special.ndtr(-abs(statistic)))
