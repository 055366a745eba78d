"""The two things that a caller asks of a fleet: its front, or the place of a plan against it."""

import threading
import time
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from ...models.editing import Extension, described
from ...models.fleet.case.baseline import Baseline
from ...models.fleet.case.fleet import FleetCase
from ...models.fleet.case.plan import when
from ...models.fleet.checker.scoring import ScoredPlan
from ...models.fleet.point import FrontPoint
from ...models.fleet.result import Evaluation, FleetFront
from ...models.messages.errors import InfeasibleError, InputError, require_count
from ...models.messages.language import in_its_cases_language, say
from ...models.messages.wording import listed
from ..engine.points import lateness
from ..engine.sweep import DEFAULT_POINTS, MOST_POINTS, Found, Progress, SweepOptions
from ..engine.workers import start_workers


@in_its_cases_language
def plan_fleet(
    case: FleetCase,
    *,
    points: int | None = None,
    cost_limits: Iterable[float] | None = None,
    max_risk: float | None = None,
    spacing: str = "even",
    baseline: Baseline | None = None,
    max_changes: int | None = None,
    freeze: int | None = None,
    doubt: int | None = None,
    own_plan: ScoredPlan | None = None,
    recommend: str | int = "total",
    side_by_side: Sequence[float] | None = None,
    resolve: bool = False,
    seed: int = 0,
    advice: bool = True,
    model: Any = None,
    extensions: Sequence[Extension] = (),
    method: str = "auto",
    gap: float | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    solver: str = "highs",
    executor: Executor | None = None,
    progress: Progress | None = None,
    found: Found | None = None,
    stop: threading.Event | None = None,
) -> FleetFront:
    """The least risk at each cost limit, or with `max_risk` the cheapest plan within that risk.

    `model` is one from `build_model`, perhaps edited. Each extension is called as extend(model, case).
    `own_plan`, from `read_plan`, is placed against the front. After Ctrl-C the points found so far are
    returned, with `interrupted` set. Raises InfeasibleError when no point has a plan.

    Args:
        spacing: "even" in cost, or "adaptive" for more points where the front bends.
        baseline: From `read_baseline`: an earlier plan to keep to, among plans that are equally good.
        max_changes: The most assets that may differ from it.
        freeze: The last year in which the work is exactly the baseline's.
        doubt: A number of draws of the uncertain inputs, to find the best plan for each.
        advice: With False the run ends with the checked front, and the result's `advice` is None.
        found: Is called with the cost and risk of each plan as it is solved, before the checker has seen it.
        stop: Set it from another thread to end the run as Ctrl-C does.
    """
    began = time.perf_counter()
    if max_risk is not None and (points is not None or cost_limits is not None):
        raise InputError(say("--max-risk gives one plan, so it does not go with --points or --cost-limits"))
    limits = None if cost_limits is None else list(cost_limits)
    require_count("--points", DEFAULT_POINTS if points is None else points, MOST_POINTS)
    if spacing not in ("even", "adaptive"):
        raise InputError(say("--spacing: found {spacing!r}, expected even or adaptive", spacing=spacing))
    if spacing == "adaptive" and (limits is not None or max_risk is not None):
        raise InputError(
            say("--spacing adaptive chooses the cost limits, so it does not go with --cost-limits or --max-risk")
        )
    if model is not None and not (max_changes is freeze is doubt is None):
        raise InputError(say("max_changes, freeze and doubt build the model again, so give its edits as an extension"))
    options = _started(SweepOptions.of(gap, time_limit, workers, executor, progress, found, stop))
    from .advice.advise import AdviceOptions, advise
    from .checked_sweep import CheckedSweep
    from .choose import SolverOptions
    from .replanning import against, with_fewest_changes
    from .solving import solve_cheapest, solve_front

    wanted = AdviceOptions(recommend, side_by_side, resolve, doubt, seed)
    wanted.check(case, 1 if max_risk is not None else len(limits or ()) or points or DEFAULT_POINTS)
    if not advice and wanted != AdviceOptions():
        raise InputError(say("advice=False does not go with recommend, side_by_side, resolve, doubt or seed"))
    how = SolverOptions(method, solver, model, extensions, gap, time_limit)
    try:
        checked_sweep = CheckedSweep(against(case, baseline, max_changes, freeze), options, how)
        if max_risk is None:
            placing = "knee" if (spacing, recommend) == ("even", "knee") else spacing
            solved, cost_bound = solve_front(checked_sweep, points, limits, placing), None
        else:
            solved, cost_bound = solve_cheapest(checked_sweep, max_risk)
    except InfeasibleError as error:
        frozen = say("with --freeze, the baseline up to {freeze} counts among the commitments", freeze=when(freeze))
        raise InfeasibleError([*error.problems, frozen] if freeze else error.problems) from None
    checked = tuple(checked_sweep.checked(number, point) for number, point in enumerate(solved, 1))
    checked = (*map(checked_sweep.as_the_cheapest, checked[:1]), *checked[1:])
    checked = with_fewest_changes(checked_sweep, checked, max_risk)
    evaluation = checked_sweep.evaluate(own_plan) if own_plan else None
    given = None
    if advice:
        given, checked = advise(checked_sweep, checked, evaluation and evaluation.plan, wanted)
    warnings = [*(baseline.warnings if baseline else ()), *checked_sweep.warnings, *_warnings(checked)]
    if recommend == "knee" and given and given.recommended is not given.knee_plan:
        where = say("the front has none") if given.knee_plan is None else say("it lies between these points")
        warnings.append(say("--recommend knee: the recommended point is not the knee, since {where}", where=where))
    options, is_changed = checked_sweep.sweep.options, checked_sweep.asked.is_changed
    asked = {"points": points, "cost_limits": limits and list(map(float, limits)), "max_risk": max_risk}
    asked |= {"spacing": spacing, "max_changes": max_changes, "freeze": freeze, "doubt": doubt}
    used = {"gap": options.gap, "time_limit": options.time_limit, "workers": workers, "solver": solver, "seed": seed}
    return FleetFront(
        case=replace(checked_sweep.case, commitments=case.commitments) if freeze else checked_sweep.case,
        points=checked,
        method=checked_sweep.method.name,
        options=asked | used | described(extensions) | {"recommend": recommend, "model_changed": is_changed},
        seconds=time.perf_counter() - began,
        warnings=tuple(warnings),
        interrupted=checked_sweep.sweep.interrupted,
        cost_bound=cost_bound,
        evaluation=evaluation,
        advice=given,
        least_cost_bound=checked_sweep.least_cost_bound,
        method_reason=checked_sweep.method_reason,
    )


def _started(options: SweepOptions) -> SweepOptions:
    """Start the first workers. What solves is imported only after this, so that they start while Pyomo loads."""
    start_workers(1 if options.executor else min(options.parallel_solves, 2))
    return options


@in_its_cases_language
def evaluate_plan(
    case: FleetCase,
    plan: ScoredPlan,
    *,
    extensions: Sequence[Extension] = (),
    gap: float | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Evaluation:
    """Place a plan from `read_plan` against the best plans for the same money and for the same risk.

    With `extensions`, the plan and its rivals are held to the changed model.
    """
    options = _started(SweepOptions.of(gap, time_limit, workers, None, progress))
    from .checked_sweep import CheckedSweep
    from .choose import SolverOptions

    try:
        checked_sweep = CheckedSweep(
            case, options, SolverOptions(extensions=extensions, gap=gap, time_limit=time_limit)
        )
    except InfeasibleError as error:
        return Evaluation(
            plan, None, None, tuple(say("no plan can keep the rules: {why}", why=why) for why in error.problems)
        )
    evaluation = checked_sweep.evaluate(plan)
    if checked_sweep.sweep.interrupted:
        raise KeyboardInterrupt
    return replace(evaluation, warnings=checked_sweep.warnings)


def _warnings(points: Sequence[FrontPoint]) -> Iterable[str]:
    breaking: dict[str, dict[int, str]] = {}
    for point in points:
        for violation in point.plan.violations if point.plan else ():
            breaking.setdefault(violation.rule, {}).setdefault(point.point, violation.message)
    for rule, examples in breaking.items():
        first, message = next(iter(examples.items()))
        yield (
            say(
                "an extension or edit has lifted the base rule '{rule}': it is broken at point {examples}. At "
                "point {first}, {message}",
                rule=rule,
                examples=listed(examples),
                first=first,
                message=message,
            )
        )
    if any(point.is_redefined for point in points):
        yield (
            say(
                "an extension or edit has redefined cost or risk. The front shows the model's values; base_cost, "
                "base_risk and the yearly figures follow the base rules, and there are no rules of thumb or reasons"
            )
        )
    yield from lateness(points)
