"""A programme: list candidate policies, let the model choose, refine around its choices, and sweep the front."""

import math
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from ...models.editing import Extension, apply_extensions, described
from ...models.inspection.fitted import CostOfDoubt
from ...models.inspection.formulation import build_programme_model
from ...models.inspection.programme import AssetClass, Programme, ProgrammeCase, ProgrammePoint
from ...models.inspection.rates import Policy, evaluate_schedule
from ...models.messages.errors import InfeasibleError, InputError, SolverError, require_count
from ...models.messages.language import in_its_cases_language, say
from ...models.messages.wording import amount, listed
from ...models.rounding import tidy
from ..engine.conflicts import conflict_in
from ..engine.lp_then_mip import by_lp_then_mip
from ..engine.points import Point, lateness
from ..engine.sweep import Progress, Sweep, SweepOptions
from ..engine.translation import HIGHS, translate
from .candidates import near_candidates, undominated, wide_candidates
from .doubt import beyond_records, cost_of_doubt, spread_out
from .search import Search

# For each round of refinement: the points solved, and the relative step of the candidates added around their choices.
_ROUNDS = ((5, 0.08), (5, 0.03), (2, 0.01))
_ROUGH_GAP = 2e-3

Candidates = dict[str, list[Policy]]


@in_its_cases_language
def plan_programme(
    case: ProgrammeCase,
    *,
    points: int | None = None,
    cost_limits: Iterable[float] | None = None,
    extensions: Sequence[Extension] = (),
    gap: float | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    solver: str = HIGHS,
    executor: Executor | None = None,
    progress: Progress | None = None,
    seed: int = 0,
) -> Programme:
    """The front of cost against downtime or failures, from the cheapest programme that fits the crew.

    `seed` is for the draws that give the cost of the doubt in each class that is fitted to records.
    """
    require_count("--seed", seed, 2**32, least=0)
    if not isinstance(case, ProgrammeCase):
        raise InputError(say("this case is one component; use plan_inspection"))
    cost_limits = None if cost_limits is None else list(cost_limits)
    options = SweepOptions.of(gap, time_limit, workers, executor, progress)
    rough = replace(options, gap=max(options.gap, _ROUGH_GAP), time_limit=min(options.time_limit, 10), progress=None)
    candidates = {each.name: _first_candidates(case, each) for each in case.classes}

    def solve(
        options: SweepOptions, points: int | None, limits: list[float] | None
    ) -> tuple[list[ProgrammePoint], bool]:
        model = build_programme_model(case, candidates)
        apply_extensions(model, case, extensions, "cost", "risk", "choose")
        problem, variables = translate(model, (model.cost, model.risk), solver)
        sweep = Sweep(by_lp_then_mip(problem), options)
        try:
            found = sweep.front(points, limits)
        except InfeasibleError:
            reasons = _no_programme(case, candidates, bool(extensions)).problems
            conflict = (
                conflict_in(model, lambda rule: rule.parent_component().name == "one_policy") if extensions else []
            )
            raise InfeasibleError([*reasons, *conflict]) from None
        fixed = [option for option, variable in model.choose.items() if variable.fixed and variable.value]
        keys = [variable.index() if variable.parent_component() is model.choose else None for variable in variables]
        checked = []
        for number, point in enumerate(found, 1):
            taken = () if point.solution.values is None else np.flatnonzero(point.solution.values > 0.5)
            chosen = [*filter(None, (keys[column] for column in taken)), *(fixed if len(taken) else ())]
            checked.append(_checked(case, number, point, [(name, candidates[name][p]) for name, p in chosen]))
        return checked, sweep.interrupted

    found, interrupted = [], False
    for count, step in _ROUNDS:
        found, interrupted = solve(rough, count, None)
        if cost_limits and not interrupted:
            asked, interrupted = solve(rough, None, cost_limits[:: math.ceil(len(cost_limits) / 5)])
            found += asked
        if interrupted:
            raise KeyboardInterrupt
        for each in case.classes:
            chosen = {
                point.policies[each.name].schedule: point.policies[each.name] for point in found if point.policies
            }
            near = [policy for choice in chosen.values() for policy in near_candidates(each.case, choice, step)]
            candidates[each.name] = _undominated(case, [*candidates[each.name], *near])
    found, interrupted = solve(options, points, cost_limits)
    if found and all(point.status == "infeasible" for point in found):
        raise InfeasibleError(
            say(
                "no programme among the candidates fits the cost limit of {cost_limit}",
                cost_limit=amount(found[-1].cost_limit),
            )
        )
    used = {
        "points": points,
        "cost_limits": cost_limits,
        "gap": options.gap,
        "time_limit": options.time_limit,
        "solver": solver,
    }
    used |= described(extensions)
    first = next((point for point in found if point.policies and not interrupted), None)
    unfounded = [
        say("class {name}: at point {point}, {text}", name=each.name, point=first.point, text=text)
        for each in case.classes
        if first
        for text in beyond_records(each.case, first.policies[each.name])
    ]
    warnings = (*_warnings(case, found, bool(extensions)), *unfounded, *case.warnings)
    doubts = {
        each.name: _class_doubt(case, each, first, candidates[each.name], bool(cost_limits), seed)
        for each in case.classes
        if each.case.fit and first
    }
    return Programme(
        case, tuple(found), candidates, used | ({"seed": seed} if doubts else {}), warnings, interrupted, doubts
    )


def _class_doubt(
    case: ProgrammeCase, each: AssetClass, point: ProgrammePoint, candidates: list[Policy], holds_risk: bool, seed: int
) -> CostOfDoubt:
    """The cost of doubt in one class. Its rivals may use what the point leaves spare of the crew and the floor.

    Args:
        holds_risk: Whether the point pays for less risk than the cheapest has, so that a rival may not add any.
    """
    spare = {"crew_hours": case.crew_hours - point.totals["crew_hours"]}
    spare |= {"downtime": case.most_downtime - point.totals["downtime"]} | ({case.risk: 0.0} if holds_risk else {})

    def allows(rival: Policy, policy: Policy) -> bool:
        theirs, ours = each.totals(rival), each.totals(policy)
        return all(theirs[measure] <= ours[measure] + max(room, 0) for measure, room in spare.items())

    chosen = point.policies[each.name]
    near = [policy for step in (0.03, 0.12) for policy in near_candidates(each.case, chosen, step)]
    return cost_of_doubt(each.case, chosen, [*spread_out(candidates), *near], seed, allows)


def _undominated(case: ProgrammeCase, found: list[Policy]) -> list[Policy]:
    measures = ["inspection_rate", "availability" if case.risk == "downtime" else "failure_rate"]
    return undominated(found, measures + ["availability"] * bool(case.availability_floor))


def _first_candidates(case: ProgrammeCase, each: AssetClass) -> list[Policy]:
    found = _undominated(case, wide_candidates(each.case))
    if not found:  # floors so strict that the grid misses them
        search = Search(each.case)
        search.best()
        found = _undominated(case, list(search.periodic.values()))
    if not found:
        raise InfeasibleError(say("class {name}: no policy was found that meets its floors", name=each.name))
    return found


def _checked(case: ProgrammeCase, number: int, point: Point, chosen: list[tuple[str, Policy]]) -> ProgrammePoint:
    """The totals come from evaluating each chosen schedule again, without the model."""
    if point.solution.values is None:
        return ProgrammePoint(number, point.limit, math.nan, math.nan, point.bound, point.status, {}, {})
    if sorted(name for name, _ in chosen) != sorted(each.name for each in case.classes):
        raise InputError(say("the changed model does not give each class exactly one policy"))
    policies = {each.name: evaluate_schedule(each.case, dict(chosen)[each.name].schedule) for each in case.classes}
    parts = [each.totals(policies[each.name]) for each in case.classes]
    totals = {name: tidy(math.fsum(part[name] for part in parts)) for name in parts[0]}
    cost, risk = map(tidy, point.solution.objectives)
    return ProgrammePoint(number, point.limit, cost, risk, min(tidy(point.bound), risk), point.status, policies, totals)


def _warnings(case: ProgrammeCase, found: list[ProgrammePoint], changed: bool) -> Iterable[str]:
    faults: dict[str, list[int]] = {}
    for point in (point for point in found if point.policies):
        totals = point.totals
        checks = {
            say("lifted the limit on crew hours"): totals["crew_hours"] > case.crew_hours * (1 + 1e-8),
            say("lifted the floor on availability"): totals["downtime"] > case.most_downtime * (1 + 1e-8),
            say("redefined cost or risk"): not np.allclose(
                (point.cost, point.risk), (totals["cost"], totals[case.risk]), 1e-8, 0
            ),
        }
        for fault in filter(checks.get, checks):
            faults.setdefault(fault, []).append(point.point)
    for fault, numbers in faults.items():
        if not changed:
            raise SolverError(
                say(
                    "the programme at point {numbers} failed its check, as if something had {fault}",
                    numbers=listed(numbers),
                    fault=fault,
                )
            )
        yield say("an extension has {fault}, at point {numbers}", fault=fault, numbers=listed(numbers))
    yield from lateness(found)


def _no_programme(case: ProgrammeCase, candidates: Candidates, changed: bool) -> InfeasibleError:
    def least(measure: str) -> float:
        return sum(min(each.totals(policy)[measure] for policy in candidates[each.name]) for each in case.classes)

    if least("crew_hours") > case.crew_hours:
        reason = say(
            "the classes need {least} crew hours or more, of {crew_hours}",
            least=amount(least("crew_hours")),
            crew_hours=amount(case.crew_hours),
        )
    elif least("downtime") > case.most_downtime:
        reason = say("the floor on mean availability is out of reach, even with any number of crew hours")
    elif changed:
        reason = say("the extensions rule them all out, perhaps together with the crew's hours and the floors")
    else:
        reason = say(
            "the floor on mean availability needs more than {crew_hours} crew hours", crew_hours=amount(case.crew_hours)
        )
    return InfeasibleError(say("no programme among the candidate policies meets the rules: {reason}", reason=reason))
