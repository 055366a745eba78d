"""The one evaluator: what happens in a renewal cycle, for many schedules at once.

Inspections fall at t_1..t_K, with t_0 = 0 and the replacement at t_(K+1). Interval i ends at t_i. With α, β and q the
chances of a false positive, a false negative and an induced defect:

    spared_i   = Π_(j<=i) (1 - α)(1 - q_j)        the first i inspections leave a good part alone
    induced_i  = spared_(i-1) R_X(t_i) (1 - α) q_i
    dG_k(x)    = β^(k-i) (spared_(i-1) f_X(x) dx + induced_(i-1) at t_(i-1))   for x in interval i <= k

G_k counts the defects that would still be undetected at t_k. The chance of a defective part in service at t_k is
∫ R_H(t_k - x) dG_k(x), and the time that those defects have lasted is ∫ R_H(t_k - x) G_k(x) dx. Everything else is
sums of these, so a cycle needs only single integrals, of the defect's f and F and the delay's R.
"""

import math
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats
from .case import InspectionCase
from .panels import ORDER, density_cuts, gauss, reliability_cuts

_NODES, _WEIGHTS = gauss(ORDER)
_CELLS_AT_ONCE = 60_000  # keeps the working arrays in the processor's cache


@dataclass(frozen=True)
class Cycles:
    """Expectations for one cycle, each with a value for each schedule. The first four are how it ends."""

    failure: Floats
    defect_found: Floats
    false_alarm: Floats
    reached_age: Floats
    inspected_working: Floats  # inspections of a part that has not failed
    intervals_begun: Floats
    uptime: Floats
    intervals_time: Floats  # to the end of the interval in which the cycle ends


def _depth(case: InspectionCase, count: int) -> int:
    """How many intervals back a defect can have begun and still be missed often enough to count."""
    beta = case.errors.false_negative
    return min(count, 1 if not beta else count if beta == 1 else math.ceil(math.log(1e-11) / math.log(beta)))


def cells(case: InspectionCase, count: int) -> int:
    """About how many panels a schedule of `count` intervals may need, which measures the work of evaluating it."""
    return count * (_depth(case, count) + 30)


def evaluate_cycles(case: InspectionCase, ages: Floats) -> Cycles:
    """Each row of `ages` is a schedule: its inspections in order, then its replacement age."""
    depth, batch = _depth(case, ages.shape[1]), max(1, _CELLS_AT_ONCE // cells(case, ages.shape[1]))
    if len(ages) <= batch:
        return _evaluate(case, ages, depth)
    parts = [_evaluate(case, ages[start : start + batch], depth) for start in range(0, len(ages), batch)]
    return Cycles(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Cycles)))


def _evaluate(case: InspectionCase, ages: Floats, depth: int) -> Cycles:
    """In each array, column i is about interval i + 1."""
    alpha, beta = case.errors.false_positive, case.errors.false_negative
    times = _after(0.0, ages)
    gaps, arrived = ages - times[:, :-1], case.defect.cdf(times)
    induction = case.errors.induction(gaps[:, :-1])
    spared = _after(1.0, np.cumprod((1 - alpha) * (1 - induction), axis=1))
    good = spared * (1 - arrived[:, 1:])  # at the interval's end
    induced = _after(arrived[0, 0], good[:, :-1] * (1 - alpha) * induction)  # at its start; at age 0, born defective
    born = induced + spared * (arrived[:, 1:] - arrived[:, :-1])

    defective, lasted = _defects(case, times, depth, spared, induced, born, arrived)
    missed = beta * defective[:, :-1]
    begun = _after(1.0, (1 - alpha) * good[:, :-1] + missed)
    limited = case.defect.limited_mean(times)
    inspected_good, inspected_defective = good[:, :-1].sum(axis=1), defective[:, :-1].sum(axis=1)
    return Cycles(
        failure=np.maximum(born.sum(axis=1) + missed.sum(axis=1) - defective.sum(axis=1), 0),
        defect_found=(1 - beta) * inspected_defective,
        false_alarm=alpha * inspected_good,
        reached_age=good[:, -1] + defective[:, -1],
        inspected_working=inspected_good + inspected_defective,
        intervals_begun=begun.sum(axis=1),
        uptime=(spared * (limited[:, 1:] - limited[:, :-1]) + lasted).sum(axis=1) - beta * lasted[:, :-1].sum(axis=1),
        intervals_time=(begun * gaps).sum(axis=1),
    )


def _after(first: float, columns: Floats) -> Floats:
    joined = np.empty((len(columns), columns.shape[1] + 1))
    joined[:, 0], joined[:, 1:] = first, columns
    return joined


def _defects(
    case: InspectionCase, times: Floats, depth: int, spared: Floats, induced: Floats, born: Floats, arrived: Floats
) -> tuple[Floats, Floats]:
    """The two integrals over G_k, for the end of every interval of every schedule."""
    if case.delay is None:
        return np.zeros_like(born), np.zeros_like(born)
    beta, count = case.errors.false_negative, born.shape[1]
    back = np.arange(count)[:, None] - np.arange(depth)  # for each k, the intervals k, k - 1...
    fading = np.where(back >= 0, beta ** np.arange(depth), 0.0)
    back = np.maximum(back, 0)
    ends, starts = times[:, 1:, None], times[:, back]
    defective = (fading * induced[:, back] * case.delay.reliability(ends - starts)).sum(axis=2)
    opening = (fading * born[:, back]).sum(axis=2) - born + induced  # G_k just after interval k starts

    row, left, width, behind = _panels(case, ends, starts)
    source = row - behind  # the interval that the panel lies in
    nodes = left[:, None] + width[:, None] * _NODES
    surviving = case.delay.reliability(ends.ravel()[row][:, None] - nodes)
    weight, share = width * beta**behind, spared.ravel()[source]
    base = opening.ravel()[source] - share * arrived[:, :-1].ravel()[source]
    natural = weight * share * ((case.defect.pdf(nodes) * surviving) @ _WEIGHTS)
    lasted = weight * (((base[:, None] + share[:, None] * case.defect.cdf(nodes)) * surviving) @ _WEIGHTS)
    totals = [np.bincount(row, terms, born.size).reshape(born.shape) for terms in (natural, lasted)]
    return defective + totals[0], totals[1].astype(float)


def _panels(
    case: InspectionCase, ends: Floats, starts: Floats
) -> tuple[NDArray[np.intp], Floats, Floats, NDArray[np.intp]]:
    """Cut the time before each end at the inspections and where either distribution needs it.

    Gives each panel's end (as a flat index), its left side, its width, and the inspections between it and the end.
    """
    assert case.delay is not None
    delays, defects = reliability_cuts(case.delay), density_cuts(case.defect)
    ends, starts = ends.reshape(-1, 1), starts.reshape(ends.size, -1)
    earliest = np.maximum(starts[:, -1:], ends - delays[-1])
    delays, defects = delays[delays <= (ends - earliest).max()], defects[defects < ends.max()]
    cuts = np.concatenate([starts, ends - delays, np.broadcast_to(defects, (len(ends), len(defects)))], axis=1)
    cuts = np.sort(np.minimum(np.maximum(cuts, earliest), ends), axis=1)
    row, column = np.nonzero(cuts[:, 1:] > cuts[:, :-1])
    left = cuts[row, column]
    return row, left, cuts[row, column + 1] - left, (starts[row] > left[:, None]).sum(axis=1)
