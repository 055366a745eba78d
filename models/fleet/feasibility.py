"""Why a case has no plan, in the planner's terms."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..messages.language import phrase, say, say_as
from .case.fleet import FleetCase
from .case.plan import committed_starts, in_year
from .checker.scoring import TOLERANCE, limited_totals, over_limit, score_plan
from .network.arcs import Network
from .network.commitments import rows_without_a_path

_CLASHES = {
    "must": phrase("{asset} is committed to two different interventions {in_year}"),
    "never": phrase("{asset} has both a must and a never for the same work {in_year}"),
}


def committed_work_is_least(case: FleetCase) -> bool:
    """Whether no plan takes less money or resources in any year than the committed work alone.

    Only a change of type can lower them, by turning committed work into another type's work of the same name.
    """
    definitions = Counter(work.name for work in case.interventions)
    is_ambiguous = any(each.rule == "must" and definitions[each.intervention] > 1 for each in case.commitments)
    return not (is_ambiguous and any(work.becomes for work in case.interventions))


def obstacles(case: FleetCase, networks: Sequence[Network]) -> list[str]:
    """Every reason why the commitments cannot be kept that shows without a solve.

    Committed work may need other work before it, such as the renewal of a retired asset. Whether the budgets
    can pay for that too is for the solver to find.
    """
    if not case.commitments:
        return []
    least = score_plan(case, committed_starts(case))
    reasons = [
        over_limit(
            case, resource, case.years[t], taken[t], allowed[t], subject=say_as("what takes a budget", "commitments")
        )
        for resource, (taken, allowed) in limited_totals(case, least.years).items()
        for t in np.flatnonzero(taken > allowed * (1 + TOLERANCE))
        if committed_work_is_least(case)
    ]
    if least.feasible:
        return reasons
    stuck = {asset for network in networks for asset in case.assets["id"].iloc[rows_without_a_path(case, network)]}
    for broken in least.violations:
        if broken.rule in _CLASHES:
            assert broken.year is not None
            reasons.append(say(_CLASHES[broken.rule], asset=broken.asset, in_year=in_year(broken.year)))
        elif broken.asset in stuck:
            reasons.append(say("by its commitments, {violation}", violation=broken.message))
    return reasons
