"""Why a case has no plan, in the planner's terms."""

import numpy as np

from .case import FleetCase
from .plan import committed_starts
from .scoring import TOLERANCE, limited_totals, over_limit, score_plan, when


def obstacles(case: FleetCase) -> list[str]:
    """Every reason why the commitments cannot be kept. With none, the case has a plan."""
    starts = committed_starts(case)
    least = score_plan(case, starts)
    reasons = [
        over_limit(case, resource, case.years[t], taken[t], allowed[t], subject="commitments")
        for resource, (taken, allowed) in limited_totals(case, least.years).items()
        for t in np.flatnonzero(taken > allowed * (1 + TOLERANCE))
    ]
    for broken in least.violations:
        if broken.rule == "must":
            reasons.append(f"{broken.asset} is committed to two different interventions in {when(broken.year)}")
        elif broken.rule == "never":
            reasons.append(f"{broken.asset} has both a must and a never for the same work in {when(broken.year)}")
        elif broken.asset is not None:
            reasons.append(f"by its commitments, {broken.message}")
    return reasons
