"""Why no plan keeps a case's limits: a few rules that conflict, and how near a plan can come."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...models.fleet.case.limits import in_years
from ...models.fleet.case.plan import in_year
from ...models.messages.errors import as_item
from ...models.messages.language import phrase, say
from ...models.messages.wording import listed
from ..engine.linear import Indices
from ..engine.problem import LIMITED, MINIMISED, Request, Solution
from ..engine.workers import PickledProblem, solve_in_worker
from .decomposition.conflict import ConflictProblem
from .decomposition.method import Decomposition
from .decomposition.problem import DecomposedProblem
from .decomposition.rows import Side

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


def explained(arcs: Decomposition) -> list[str]:
    """For a case with a limits table and no plan, in sentences."""
    sides = {row: side for row, side in enumerate(arcs.rows.sides) if side}
    rules = [_rule(side) if side else "" for side in arcs.rows.sides]
    number = {rule: at for at, rule in enumerate(dict.fromkeys(rules))}
    rule_of = np.array([number[rule] for rule in rules])
    request = Request(MINIMISED, math.inf, 0, _SECONDS, break_ties=False)
    rows = solve_in_worker(PickledProblem.of(ConflictProblem(arcs.fleet, rule_of)), request).values
    rows = np.flatnonzero(np.isfinite(arcs.fleet.room)) if rows is None else rows
    of_limits = [row for row in rows.tolist() if sides[row].limit]
    others = [sides[row] for row in rows.tolist() if not sides[row].limit]
    named = [*_limits([sides[row] for row in of_limits]), *_others(others)]
    if arcs.case.commitments:
        named.append(say("the commitments, which are taken as given"))
    lead = say("no plan can keep this rule, with any budget")
    if len(named) > 1:
        lead = say("no plan can keep these rules together")
    # A rule that doing nothing breaks is the one that asks for something.
    asking = sorted(of_limits, key=lambda row: arcs.fleet.room[row] >= 0)
    nearest = (_nearest(arcs, row, rows, rule_of) for row in asking[:_MOST_NEAREST])
    return [f"{lead}:", *map(as_item, named), *filter(None, nearest)]


def _rule(side: Side) -> str:
    """The planner's rule that a row belongs to. Each side of a limit is a rule."""
    if side.limit:
        return f"{side.limit[0].number} {side.name}"
    if side.name == "resource_limit":
        return say("the limit on {resource}", resource=side.constraint.index()[0])
    return say("the budget") if side.name == "annual_budget" else say("the rule {name}", name=side.name)


def _others(sides: list[Side]) -> Iterator[str]:
    years = defaultdict(list)
    for side in sides:
        year = index[-1] if isinstance(index := side.constraint.index(), tuple) else index
        years[_rule(side)] += [year] if isinstance(year, int) else []
    return (f"{rule} {in_years(tuple(own))}" if own else rule for rule, own in years.items())


def _limits(sides: list[Side]) -> Iterator[str]:
    cells = defaultdict(list)
    for side in sides:
        assert side.limit is not None
        cells[side.limit[0], side.sign].append(side.limit[1:])
    for limit, sign in sorted(cells, key=lambda key: (key[0].number, key[1])):
        parts, years = (sorted(set(each)) for each in zip(*cells[limit, sign], strict=True))
        names = [limit.parts[at] or say("blank") for at in parts]
        yield say(
            "limit {limit}: {subject} must be {wanted} {in_years}",
            limit=limit.number,
            subject=limit.subject(parts[0]) if len(names) == 1 else f"{limit.subject()} ({listed(names, most=5)})",
            wanted=limit.wanted("max" if sign > 0 else "min", parts[0]),
            in_years=in_years(tuple(years)),
        )


def _nearest(arcs: Decomposition, row: int, conflict: Indices, rule_of: Indices) -> str:
    """The best value of one row of the limits table, keeping as many of the others as leave any plan."""
    side = arcs.rows.sides[row]
    assert side is not None and side.limit is not None
    limit, part, year = side.limit
    attempts = {
        say("every other rule kept"): np.arange(len(rule_of)),
        say("the other rules kept, but not the rest of this limit"): np.flatnonzero(rule_of != rule_of[row]),
        say("only the other rules above kept"): conflict,
    }
    for terms, kept in attempts.items():
        if (found := _least_of(arcs, row, kept)).values is not None:
            value, bound = (limit.figure(side.sign * each + 0.0, part) for each in (found.objectives[1], found.bound))
            nearest, proof = _LEAST if side.sign > 0 else _MOST
            text = say(nearest, terms=terms, subject=limit.subject(part), in_year=in_year(year), value=value)
            return f"{text}; {say(proof, bound=bound)}" if value != bound and math.isfinite(found.bound) else text
    return ""


def _least_of(arcs: Decomposition, row: int, kept: Indices) -> Solution:
    fleet, room = arcs.fleet, np.full(len(arcs.fleet.room), np.inf)
    room[kept] = fleet.room[kept]
    room[row] = np.inf
    idle = np.array([fleet.idle_objectives[LIMITED], arcs.rows.idle[row]])
    problem = DecomposedProblem(replace(fleet, room=room, goals=(fleet.goals[LIMITED], row), idle_objectives=idle))
    return solve_in_worker(PickledProblem.of(problem), Request(MINIMISED, math.inf, _GAP, _SECONDS, break_ties=False))
