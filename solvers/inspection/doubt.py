"""What the doubt in a fit could cost: a policy against the best one, for each of many draws from the fit."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from ...models.inspection.case import MOST_INSPECTIONS, InspectionCase
from ...models.inspection.fitted import CONFIDENCE, CostOfDoubt
from ...models.inspection.rates import Policy, ages_of, evaluate_schedule, policies
from ...models.messages.language import say
from .tuning import Tuner, merit

DRAWS = 64
_WORTH_A_STEP = 2e-5  # relative: a smaller gain from another number of inspections ends the climb
_FAR_BEYOND, _MANY_REACH = 1.25, 0.05  # a multiple of the oldest age on record, and a share of the cycles

Allows = Callable[[Policy, Policy], bool]  # whether a rival may take the place of the policy, both under one draw


def cost_of_doubt(
    case: InspectionCase, policy: Policy, rivals: Sequence[Policy], seed: int, allows: Allows = lambda *_: True
) -> CostOfDoubt:
    """The excess cost of a policy, for a case with a fit.

    Where the policy misses a floor under a draw, and so costs less than any that meets it, its excess is 0.

    Args:
        rivals: Periodic policies, from the best of which each draw's search starts. Empty if the policy is fixed.
        allows: A further rule for each draw's best policy, besides the case's floors.
    """
    assert case.fit is not None
    own, excesses = [], []
    for draw in case.fit.draws(DRAWS, seed):
        drawn = replace(case, defect=draw.defect, delay=draw.delay, errors=draw.errors)
        own.append(evaluate_schedule(drawn, policy.schedule))
        if rivals:
            best = _best(drawn, own[-1], rivals, allows)
            excesses.append(max(own[-1].cost_rate / best.cost_rate - 1, 0.0) if best.cost_rate else 0.0)
    lower, upper = np.quantile([each.cost_rate for each in own], [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
    return CostOfDoubt(
        draws=len(own),
        seed=seed,
        cost_rate_lower=float(lower),
        cost_rate_upper=float(upper),
        expected_excess=float(np.mean(excesses)) if excesses else None,
        excess_95=float(np.quantile(excesses, 0.95, method="hazen")) if excesses else None,
        misses_floors=float(np.mean([each.shortfall > 0 for each in own])),
    )


def beyond_records(case: InspectionCase, policy: Policy, never_replaces: bool = False) -> Iterator[str]:
    """The warning, if any, that the policy keeps many parts to ages of which the records say nothing."""
    if case.fit is None or "defect" not in case.fit.unknowns.families:
        return
    oldest = float(case.fit.agreement.edges[-1])
    far = _FAR_BEYOND * oldest
    if (never_replaces or policy.replacement_age > far) and case.defect.reliability(far) > _MANY_REACH:
        yield (
            say(
                "the policy keeps parts well beyond the oldest age in the records, {oldest:.4g}. There it rests "
                "on the fitted family alone, which the cost of doubt takes as true",
                oldest=oldest,
            )
        )


def spread_out(found: Iterable[Policy]) -> list[Policy]:
    """Of a policy for each number of inspections, those whose numbers are about half as large again as the last."""
    kept: list[Policy] = []
    for policy in sorted(found, key=lambda each: each.inspections):
        if not kept or policy.inspections >= 1.5 * kept[-1].inspections:
            kept.append(policy)
    return kept


def _best(case: InspectionCase, policy: Policy, rivals: Sequence[Policy], allows: Allows) -> Policy:
    """A local search from the best of the rivals, and from the policy itself in its own pattern."""
    tuner = Tuner(case)

    def best_allowed(found: Iterable[Policy]) -> Policy:
        return min([policy, *(rival for rival in found if allows(rival, policy))], key=merit)

    found = [_retuned(tuner, policy)]
    if case.fix.times is not None:
        return best_allowed(found)
    evaluated = []
    for _, alike in groupby(sorted(rivals, key=lambda each: each.inspections), lambda each: each.inspections):
        evaluated += policies(case, np.concatenate([ages_of(case, rival.schedule) for rival in alike]))
    if case.fix.inspections is None:
        leader = min([*evaluated, *(found if policy.interval else ())], key=merit)
        found += _climb(tuner, leader if leader is found[0] else tuner.periodic(leader.inspections, leader))
    return best_allowed([*found, *evaluated])


def _retuned(tuner: Tuner, policy: Policy) -> Policy:
    """The best times for the same number of inspections in each phase."""
    if tuner.case.fix.times is None and (tuner.case.schedule == "periodic" or not policy.inspections):
        return tuner.periodic(policy.inspections, policy)
    gaps, tail = tuner.stretched(policy, policy.inspections)
    is_free = tuner.case.schedule == "free" or tuner.case.fix.times is not None
    firsts = np.flatnonzero(np.append(True, is_free | ~np.isclose(gaps[1:], gaps[:-1], rtol=1e-7, atol=0)))
    return tuner.tune(np.diff(firsts, append=len(gaps)).tolist(), gaps[firsts], tail)


def _climb(tuner: Tuner, start: Policy) -> list[Policy]:
    """Periodic policies with more inspections while that helps, or else with fewer."""
    fix, found, here = tuner.case.fix, [start], start
    most = int(fix.replacement_age / fix.interval + 1e-9) if fix.interval and fix.replacement_age else MOST_INSPECTIONS
    for direction in (1, -1):
        while tuner.case.is_standby <= (count := here.inspections + direction * max(1, here.inspections // 7)) <= most:
            found.append(tuner.periodic(count, here))
            if (found[-1].shortfall, found[-1].cost_rate * (1 + _WORTH_A_STEP)) >= merit(here):
                break
            here = found[-1]
        if here is not start:
            break
    return found
