"""Sets of periodic policies to choose from: wide ones, finer ones near a choice, and their undominated part."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...models.inspection.arrays import Floats
from ...models.inspection.case import MOST_INSPECTIONS, InspectionCase
from ...models.inspection.rates import Policy, policies
from .tuning import Tuner

_COUNTS = (0, 1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 26, 34, 45, 60)


def wide_candidates(case: InspectionCase) -> list[Policy]:
    """A grid over the number of inspections, the time that they span, and the replacement age."""
    tuner = Tuner(case)
    spans = np.union1d(tuner.landmarks, tuner.unit * np.geomspace(0.03, 1.3, 40 if case.is_standby else 1))
    ends = np.union1d(tuner.landmarks[2::2], tuner.unit * np.array([0.45, 0.65, 0.85]))
    counts = _COUNTS if case.fix.inspections is None else [case.fix.inspections]
    return [policy for count in counts for policy in _periodic(tuner, count, spans, ends)]


def near_candidates(case: InspectionCase, chosen: Policy, step: float) -> list[Policy]:
    """Around a policy: more and fewer inspections, and times longer and shorter by a fraction `step` or two."""
    factors = (1 + step) ** np.arange(-2, 3)
    span = (chosen.schedule.times or (chosen.replacement_age / 2,))[-1]
    reach = max(1, round(2 * step * chosen.inspections))
    counts = {chosen.inspections + change for change in (-reach, -1, 0, 1, reach)}
    counts = sorted(counts) if case.fix.inspections is None else [case.fix.inspections]
    tuner = Tuner(case)
    return [
        policy
        for count in counts
        for policy in _periodic(tuner, count, span * factors, chosen.replacement_age * factors[1:4])
    ]


def _periodic(tuner: Tuner, count: int, spans: Floats, ends: Floats) -> list[Policy]:
    case, fix = tuner.case, tuner.case.fix
    if not case.is_standby <= count <= MOST_INSPECTIONS:
        return []
    if fix.interval or not count:
        spans = np.array([count * (fix.interval or 0.0)])
        if fix.replacement_age and spans[0] > fix.replacement_age * (1 + 1e-12):
            return []
    ends = np.array([0.0]) if case.is_standby else np.array([fix.replacement_age]) if fix.replacement_age else ends
    span, end = (values.ravel() for values in np.meshgrid(spans, ends))
    ages = tuner.ages([count], span[:, None] / max(count, 1), np.maximum(end - span, 0))
    return policies(case, np.unique(ages, axis=0))


def undominated(found: Iterable[Policy], measures: Sequence[str]) -> list[Policy]:
    """Those that meet their floors, and that no other matches in all of these attributes; cheapest first."""
    allowed = sorted((policy for policy in found if policy.shortfall <= 0), key=lambda policy: policy.cost_rate)
    signs = [-1 if name == "availability" else 1 for name in measures]
    values = (
        np.array([[getattr(policy, name) for name in measures] for policy in allowed]).reshape(-1, len(signs)) * signs
    )
    kept: list[int] = []
    for index, row in enumerate(values):
        if not (values[kept] <= row).all(axis=1).any():
            kept.append(index)
    return [allowed[index] for index in kept]
