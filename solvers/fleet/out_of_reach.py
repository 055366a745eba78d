"""Why no plan keeps a case's limits: a few rules that conflict, and how near a plan can come."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...models.fleet.case.fleet import FleetCase
from ...models.fleet.case.limits import in_years
from ...models.fleet.case.plan import in_year
from ...models.messages.language import phrase, say
from ...models.messages.wording import listed
from ..engine.problem import LIMITED, MINIMISED, Request, Solution
from ..engine.workers import PickledProblem, solve_in_worker
from .decomposition.additions import Indices
from .decomposition.conflict import ConflictProblem
from .decomposition.method import Decomposition
from .decomposition.problem import DecomposedProblem

_SECONDS = 12.0  # to narrow the conflict down, and again for each nearest value
_GAP = 3e-3  # of a nearest value
_MOST_NEAREST = 2
_LEAST = (
    phrase("with {terms}, the least that {subject} can be {in_year} is {value}"),
    phrase("no plan gets below {bound}"),
)
_MOST = (
    phrase("with {terms}, the most that {subject} can be {in_year} is {value}"),
    phrase("no plan gets above {bound}"),
)


def explained(case: FleetCase, arcs: Decomposition) -> list[str]:
    """For a case with a limits table and no plan, in sentences."""
    rules = [_rule(name, index) for name, index in arcs.row_names]
    rule_of = np.array([*map(rules.index, rules), -1, -1, *[0] * len(arcs.limit_rows.upper)])
    for side in arcs.limit_rows.sides:
        rule_of[side.measures] = side.first
    request = Request(MINIMISED, math.inf, 0, _SECONDS, break_ties=False)
    rows = solve_in_worker(PickledProblem.of(ConflictProblem(arcs.fleet, rule_of)), request).values
    rows = np.flatnonzero(np.isfinite(arcs.fleet.room)) if rows is None else rows
    named = [*_limits(arcs, rows[rows > len(rules)]), *_others(arcs, rows[rows < len(rules)].tolist())]
    if case.commitments:
        named.append(say("the commitments, which are taken as given"))
    lead = say("no plan can keep this rule, with any budget")
    if len(named) > 1:
        lead = say("no plan can keep these rules together")
    # A rule that doing nothing breaks is the one that asks for something.
    asking = sorted(rows[rows > len(rules)].tolist(), key=lambda row: arcs.fleet.room[row] >= 0)
    nearest = (_nearest(arcs, row, rows) for row in asking[:_MOST_NEAREST])
    return [f"{lead}:", *(f"- {text}" for text in named), *filter(None, nearest)]


def _rule(name: str, index: object) -> str:
    if name == "resource_limit" and isinstance(index, tuple):
        return say("the limit on {resource}", resource=index[0])
    return say("the budget") if name == "annual_budget" else say("the rule {name}", name=name)


def _others(arcs: Decomposition, rows: list[int]) -> Iterator[str]:
    years = defaultdict(list)
    for name, index in (arcs.row_names[row] for row in rows):
        year = index[-1] if isinstance(index, tuple) else index
        years[_rule(name, index)] += [year] if isinstance(year, int) else []
    return (f"{rule} {in_years(tuple(own))}" if own else rule for rule, own in years.items())


def _limits(arcs: Decomposition, rows: Indices) -> Iterator[str]:
    for side in arcs.limit_rows.sides:
        limit, (parts, years) = side.limit, np.nonzero(np.isin(side.measures, rows))
        if not len(parts):
            continue
        part, names = int(parts[0]), [limit.parts[at] or say("blank") for at in np.unique(parts)]
        subject = limit.subject(part) if len(names) == 1 else f"{limit.subject()} ({listed(names, most=5)})"
        yield say(
            "limit {limit}: {subject} must be {wanted} {in_years}",
            limit=limit.number,
            subject=subject,
            wanted=limit.wanted("max" if side.sign > 0 else "min", part),
            in_years=in_years(tuple(limit.years[at] for at in np.unique(years))),
        )


def _nearest(arcs: Decomposition, row: int, conflict: Indices) -> str:
    """The best value of one row, keeping as many of the others as leave any plan."""
    side, part, year = arcs.limit_rows.meaning(row)
    everything = np.arange(len(arcs.fleet.room))
    attempts = {
        say("every other rule kept"): everything,
        say("the other rules kept, but not the rest of this limit"): np.setdiff1d(everything, side.measures),
        say("only the other rules above kept"): conflict,
    }
    for terms, kept in attempts.items():
        if (found := _least_of(arcs, row, kept)).values is not None:
            value, bound = (
                side.limit.figure(side.sign * each + 0.0, part) for each in (found.objectives[1], found.bound)
            )
            nearest, proof = _LEAST if side.sign > 0 else _MOST
            text = say(nearest, terms=terms, subject=side.limit.subject(part), in_year=in_year(year), value=value)
            return f"{text}; {say(proof, bound=bound)}" if value != bound and math.isfinite(found.bound) else text
    return ""


def _least_of(arcs: Decomposition, row: int, kept: Indices) -> Solution:
    fleet, room = arcs.fleet, np.full(len(arcs.fleet.room), np.inf)
    room[kept] = fleet.room[kept]
    room[row] = np.inf
    idle = np.array([fleet.idle_objectives[LIMITED], arcs.idle[row]])
    problem = DecomposedProblem(replace(fleet, room=room, goals=(fleet.goals[LIMITED], row), idle_objectives=idle))
    return solve_in_worker(PickledProblem.of(problem), Request(MINIMISED, math.inf, _GAP, _SECONDS, break_ties=False))
