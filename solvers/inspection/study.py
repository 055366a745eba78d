"""A study of one component: its best policy, and the comparisons that put it in context."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...models.inspection.case import SCHEDULES, Fixed, Floors, InspectionCase
from ...models.inspection.errors import Errors
from ...models.inspection.rates import Policy, evaluate_schedule, run_to_failure_rate
from ...models.inspection.result import (
    ALL_ERRORS,
    FALSE_NEGATIVES,
    FALSE_POSITIVES,
    INDUCED_DEFECTS,
    ErrorPrice,
    InspectionStudy,
)
from ...models.inspection.simulation import simulate as simulate_policy
from ...models.inspection.unknowns import FAMILY_WORDS
from ...models.messages.errors import InfeasibleError, InputError, require_count
from ...models.messages.language import in_its_cases_language, say
from ...models.messages.wording import amount
from ...reliability.comparison import below_zero
from .candidates import near_candidates, undominated, wide_candidates
from .doubt import beyond_records, cost_of_doubt, spread_out
from .search import Search, best_of
from .tuning import Tuner, merit

MOST_CYCLES = 10**8
_FRONT_POINTS = 10
_KINDS = {
    FALSE_POSITIVES: ("false_positive",),
    FALSE_NEGATIVES: ("false_negative",),
    INDUCED_DEFECTS: ("induction_probability", "event_rate", "recovery_rate"),
}


@in_its_cases_language
def plan_inspection(
    case: InspectionCase, *, schedule: str | None = None, details: bool = True, simulate: int = 0, seed: int = 0
) -> InspectionStudy:
    """Optimise whatever the case does not fix. Raises InfeasibleError when no policy found meets the floors.

    `details` adds the price of each kind of error and the front of cost against availability or failures.
    `simulate` is a number of cycles with which to check the result.
    `seed` is for those cycles, and for the draws that give the cost of the doubt in a fit to records.
    """
    require_count("--simulate", simulate, MOST_CYCLES, least=0)
    require_count("--seed", seed, 2**32, least=0)
    case = _with_schedule(case, schedule)
    search = Search(case)
    best = search.best()
    fix = case.fix
    has_ages = (
        fix.times is not None or fix.inspections == 0 or (fix.inspections is not None and fix.interval is not None)
    )
    optimised = not (has_ages and (case.is_standby or fix.replacement_age is not None))
    warnings = [*search.notes, *(text for stage in (case.defect, case.delay) if stage for text in below_zero(stage))]
    if best.shortfall > 0:
        reached = _reached(case, best)
        if optimised:
            raise InfeasibleError(
                say("no policy was found that meets the floors; the nearest has {reached}", reached=reached)
            )
        warnings.append(say("this policy misses a floor: it has {reached}", reached=reached))
    never_replaces = False
    if optimised:
        best, never_replaces = _without_needless_age(search, best)
        warnings += _on_limits(search, best, never_replaces)
    unfixed = replace(case, fix=Fixed(inspections=int(case.is_standby)), floors=Floors(), schedule="periodic")
    by_inspections = tuple(search.periodic[count] for count in sorted(search.periodic)) or (best,)
    rivals = spread_out(by_inspections) if optimised else ()
    return InspectionStudy(
        case=case,
        policy=best,
        optimised=optimised,
        run_to_failure=run_to_failure_rate(case),
        age_replacement=Search(unfixed).best(),
        by_inspections=by_inspections,
        warnings=(*warnings, *beyond_records(case, best, never_replaces), *_refit_warnings(case), *case.warnings),
        never_replaces=never_replaces,
        error_prices=tuple(_error_prices(case)) if details else (),
        front=_front(case) if details and optimised and fix.times is None else (),
        sensitivity=tuple(
            (key, value, _feasible(_with_schedule(variant, schedule))) for key, value, variant in case.variants
        ),
        simulation=simulate_policy(case, best.schedule, simulate, seed) if simulate else None,
        doubt=cost_of_doubt(case, best, rivals, seed) if case.fit else None,
    )


def _reached(case: InspectionCase, policy: Policy) -> str:
    """The figures that floors are set on."""
    mtbf = amount(policy.mtbf)
    if case.is_standby:
        return say(
            "an availability of {availability:.4%} and an MTBF of {mtbf}", availability=policy.availability, mtbf=mtbf
        )
    return say("an MTBF of {mtbf}", mtbf=mtbf)


def _refit_warnings(case: InspectionCase) -> Iterator[str]:
    is_told = case.fit is not None and case.fit.agreement.is_poor
    for key, value, variant in case.variants:
        if variant.fit and variant.fit.agreement.is_poor and not is_told:
            yield say("in the sensitivity to {key} = {value}, the fit misses the records", key=key, value=str(value))
        if case.fit and variant.fit and key != "defect":
            before, after = case.fit.unknowns.defect, variant.fit.unknowns.defect
            if isinstance(after, str) and after != before:
                yield say(
                    "in the sensitivity to {key} = {value}, the time to a defect becomes {family}",
                    key=key,
                    value=str(value),
                    family=say(FAMILY_WORDS[after]),
                )


def _with_schedule(case: InspectionCase, schedule: str | None) -> InspectionCase:
    if not isinstance(case, InspectionCase):
        raise InputError(say("this case is a programme; use plan_programme"))
    schedule = schedule or case.schedule
    if schedule not in SCHEDULES:
        raise InputError(
            say(
                "--schedule: found {schedule!r}, expected one of {schedules}",
                schedule=schedule,
                schedules=", ".join(SCHEDULES),
            )
        )
    if schedule != "periodic" and case.fix.interval is not None:
        raise InputError(say("fix.interval: a {schedule} schedule has no single interval to fix", schedule=schedule))
    return replace(case, schedule=schedule)


def _feasible(case: InspectionCase) -> Policy | None:
    best = Search(case).best()
    return best if best.shortfall <= 0 else None


def _without_needless_age(search: Search, best: Policy) -> tuple[Policy, bool]:
    """Where no replacement age does as well, say that, rather than name one that the search happened to stop at."""
    if search.case.is_standby or search.case.fix.replacement_age is not None:
        return best, False
    endless = search.tuner.with_age(best, max(search.tuner.longest, best.replacement_age))
    chosen = best_of([endless, best])
    return chosen, chosen is endless


def _on_limits(search: Search, best: Policy, never_replaces: bool) -> Iterator[str]:
    case, gaps = search.case, np.diff(best.schedule.times, prepend=0)
    if (
        case.is_standby
        and best.cost_rate >= run_to_failure_rate(case)
        and not (case.floors.availability or case.floors.mtbf)
    ):
        yield say("no policy costs less than leaving the part failed, because unmet demand is so cheap")
    if case.fix.interval is None and case.fix.times is None and len(gaps):
        if gaps.max() > 0.99 * search.tuner.longest:
            yield say(
                "the best interval lies on the search's upper limit, beyond any part's life: longer is cheaper still"
            )
        if gaps.min() < 1.01 * search.tuner.shortest:
            yield say("a gap between inspections lies on the search's lower limit: two inspections at once")
    if best.inspections > 30 and best.endings["reached_age"] < 1e-4 and not never_replaces:
        yield say("hardly a part reaches the last inspection, so in effect: keep inspecting until something is found")


def _error_prices(case: InspectionCase) -> Iterator[ErrorPrice]:
    present = {
        name: replace(case.errors, **dict.fromkeys(keys, 0.0))
        for name, keys in _KINDS.items()
        if any(getattr(case.errors, key) for key in keys[:2])
    }
    for name, errors in (present | ({ALL_ERRORS: Errors()} if len(present) > 1 else {})).items():
        without = Search(replace(case, errors=errors)).best()
        yield ErrorPrice(name, without, evaluate_schedule(case, without.schedule))


def _front(case: InspectionCase) -> tuple[Policy, ...]:
    """A periodic policy for each of a series of stricter targets: from a wide grid, refined, then tuned."""
    base = replace(case, floors=Floors(), schedule="periodic")
    found = [Search(base).best()]
    pool = [*found, *wide_candidates(base)]

    def loss(policy: Policy) -> float:
        return 1 - policy.availability if case.is_standby else policy.failure_rate

    for most in (loss(found[0]) * np.geomspace(0.9, 0.3, _FRONT_POINTS)).tolist():
        best = None
        for step in (0.15, 0.15, 0.07, 0.07, 0.03):
            best = min((policy for policy in pool if loss(policy) <= most), key=merit, default=None)
            pool += near_candidates(base, best, step) if best else []
        if best and most:
            floors = Floors(availability=1 - most) if case.is_standby else Floors(mtbf=1 / most)
            found.append(best_of([best, Tuner(replace(base, floors=floors)).periodic(best.inspections, best)]))
    return tuple(undominated(found, ["availability" if case.is_standby else "failure_rate"]))
