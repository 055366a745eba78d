"""A planner's own plan in a changed model: the analyst's rules that it breaks, and its cost and risk there."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...models.fleet.case.fleet import FleetCase
from ...models.fleet.checker.scoring import ScoredPlan, score_plan, starts_of
from ...models.fleet.checker.walk import Violation
from ...models.fleet.formulation.unpacking import counts_of
from ...models.messages.errors import InputError
from ...models.messages.language import say
from ...models.messages.wording import listed
from ...models.rounding import tidy
from ..engine.conflicts import conflicting_rows, named
from ..engine.problem import MINIMISED, Request
from ..engine.translation import active_constraints, as_matrix
from ..engine.workers import PickledProblem, solve_in_worker

_SECONDS = 60.0
_MOST_CONFLICTS = 10


def in_changed_model(case: FleetCase, model: Any, plan: ScoredPlan) -> ScoredPlan:
    """The plan with the changed model's cost and risk, and an `extension` violation for each change that it breaks.

    Its work is fixed in the model, and the analyst's own variables take their best values for it.
    """
    starts = starts_of(plan)
    plan = replace(score_plan(case, starts), warnings=plan.warnings)
    if any(broken.asset and broken.rule not in ("must", "never") for broken in plan.violations):
        return _unchecked(plan, say("it has work that no asset may take"))
    counts = {id(entry): (entry, count) for entry, count in counts_of(case, model, starts)}
    broken = [
        say(
            "the changed model bounds or fixes {variable} (of {assets}), and the plan makes it {count}",
            variable=entry.name,
            assets=listed(model.group[entry.index()[0]].asset_ids, most=3),
            count=count,
        )
        for entry, count in counts.values()
        if not _allows(entry, count)
    ]
    fixed = [entry for entry, _ in counts.values() if entry.fixed]
    try:
        for entry in fixed:  # or the matrix would hold the model's value for it, and not the plan's
            entry.unfix()
        problem, variables = as_matrix(model, (model.cost, model.risk))
    except InputError:
        return _unchecked(plan, say("the changed model is not linear"))
    finally:
        for entry in fixed:
            entry.fix()
    program, constraints = problem.program, active_constraints(model)
    values = np.array([counts.get(id(variable), (None, math.nan))[1] for variable in variables])
    is_work = ~np.isnan(values)
    program = replace(
        program, lower=np.where(is_work, values, program.lower), upper=np.where(is_work, values, program.upper)
    )
    if not plan.feasible:  # the checker has told of the base rules
        program = program.without_rows(np.flatnonzero([model.is_base(each) for each in constraints]))
    while True:
        request = Request(MINIMISED, math.inf, 0, _SECONDS)
        found = solve_in_worker(PickledProblem.of(replace(problem, program=program)), request)
        if found.outcome != "infeasible" or len(broken) >= _MOST_CONFLICTS:
            break
        rows = conflicting_rows(program, np.arange(len(constraints)))[0]
        rules = named([constraints[row] for row in rows])
        broken.append(say("the plan breaks {rules} of the changed model", rules=rules))
        families = {id(constraints[row].parent_component()) for row in rows}
        program = program.without_rows(
            np.flatnonzero([id(each.parent_component()) in families for each in constraints])
        )
    plan = replace(plan, violations=(*plan.violations, *(Violation("extension", text, None) for text in broken)))
    if found.values is None:
        return _unchecked(plan, say("no values of the analyst's variables were found for it"))
    if all(math.isclose(*pair, rel_tol=1e-9) for pair in zip(found.objectives, (plan.cost, plan.risk), strict=True)):
        return plan
    cost, risk = map(tidy, found.objectives)
    note = say(
        "your plan's cost and risk are the changed model's; by the base rules they are {cost:,} and {risk:,}",
        cost=plan.cost,
        risk=plan.risk,
    )
    return replace(plan, cost=cost, risk=risk, warnings=(*plan.warnings, note))


def _allows(variable: Any, count: int) -> bool:
    lower, upper = (variable.value,) * 2 if variable.fixed else variable.bounds
    return (lower is None or lower <= count) and (upper is None or count <= upper)


def _unchecked(plan: ScoredPlan, reason: str) -> ScoredPlan:
    note = say("your plan is scored by the base rules alone, since {reason}", reason=reason)
    return replace(plan, warnings=(*plan.warnings, note))
