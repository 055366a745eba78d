"""The life that an expert would defend: a Weibull, unless the records clearly prefer another.

Among fifteen fits to a few failures, the lowest AICc mostly goes to one that follows chance. So a rival needs a clear
lead, a larger one if it has more parameters, and it must make sense as a life. benchmarks/calibration.py measures
the result.
"""

from collections.abc import Sequence

from .estimate import Fit
from .limited import LimitedWeibull
from .messages import say

CLEAR_LEAD = 6.0  # in AICc, which is odds of 20 to 1
CLEAR_LEAD_WITH_MORE_PARAMETERS = 10.0
_MOST_BELOW_ZERO = 1e-6
_LEAST_FAILURES_FOR_A_THRESHOLD = 20


def objection(found: Fit) -> str:
    """Why a fit is never chosen, however well it scores; "" if it may be."""
    life, data = found.distribution, found.data
    distinct = len(data.failures.counts) + len(data.intervals.counts)
    if (below := float(life.cdf(0.0))) > _MOST_BELOW_ZERO:
        return say("puts {percent:.2g}% of lives below zero", percent=100 * below)
    if "threshold" in found.parameters:
        room = data.first_failure - found.parameters["threshold"]
        if found.name == "exponential2" or room < 1e-4 * min(data.first_failure, data.last_time - data.first_failure):
            return say("puts its threshold on the first failure")
        if data.failure_count < _LEAST_FAILURES_FOR_A_THRESHOLD:
            return say("rules out early failures on the word of only {count}", count=data.failure_count)
    if found.parameter_count > 2 and distinct < 2 * found.parameter_count:
        return say(
            "has {parameters} parameters for only {times} different times of failure",
            parameters=found.parameter_count,
            times=distinct,
        )
    if isinstance(life, LimitedWeibull) and life.weak.cdf(data.last_time) < 0.9:
        return say("says that most units never fail, though the records end before its failures do")
    return ""


def defensible(fits: Sequence[Fit]) -> Fit:
    """One of `fits`, which are by rising AICc. It is their first if there is an objection to them all."""
    sound = [found for found in fits if not objection(found)]
    if not sound:
        return fits[0]
    chosen = next((found for found in sound if found.name == "weibull"), None)
    chosen = chosen or next((found for found in sound if found.parameter_count <= 2), sound[0])
    for count in (2, 3, 5):  # an exponential is a Weibull too, and so no rival to it
        rival = next((found for found in sound if found.parameter_count == count), None)
        # Some units that never fail, or two populations, are strong claims. They must be the best account of all.
        if rival and count > 2 and rival.aicc - fits[0].aicc >= CLEAR_LEAD_WITH_MORE_PARAMETERS:
            continue
        if rival and _lead(rival, chosen, sound) >= (CLEAR_LEAD if count == 2 else CLEAR_LEAD_WITH_MORE_PARAMETERS):
            chosen = rival
    return chosen


def _lead(rival: Fit, chosen: Fit, fits: Sequence[Fit]) -> float:
    """In AICc, over the choice so far; and with more than two parameters, over every simpler fit too."""
    count = rival.parameter_count
    simpler = [found.aicc for found in fits if found.parameter_count < count > 2 and not objection(found)]
    return min([chosen.aicc, *simpler]) - rival.aicc


def why_not(leader: Fit, chosen: Fit, fits: Sequence[Fit]) -> str:
    """Why the fit with the lowest AICc was not chosen, as a phrase that follows "it"."""
    if leader.name == "exponential":
        return say("is the Weibull of shape 1, and to fix the shape there would hide the doubt about it")
    if reason := objection(leader):
        return reason
    lead = _lead(leader, chosen, fits)
    if leader.parameter_count > chosen.parameter_count:
        return say("leads by only {lead:.2g}, which is no clear case for more parameters", lead=lead)
    return say("leads by only {lead:.2g}, which is no clear case", lead=lead)
