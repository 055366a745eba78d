"""The decomposition with one more row: the number of assets that differ from a baseline.

An asset counts once, however much of its schedule differs, so no arc of its network can hold that count. Each network
therefore gets a step before the first year. An asset that waits there enters a copy of the network in which only its
baseline's schedule is open. One that takes the arc "change" enters the network itself, and adds 1 to the row.
"""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ....models.fleet.case.baseline import Baseline
from ....models.fleet.case.plan import NO_START, Starts
from ...engine.problem import LIMITED, Request, Solution
from ...engine.workers import PickledProblem
from .additions import Indices
from .method import Decomposition
from .pricing import SINK, Choices, Subproblem
from .problem import DecomposedProblem


class CountingChanges:
    """A method like the Decomposition that it is built on. Its schedules have one more year, before the first."""

    name = Decomposition.name

    def __init__(self, base: Decomposition, baseline: Baseline) -> None:
        self._base, self._baseline, fleet = base, baseline, base.fleet
        self._row = len(
            fleet.subproblems[0].per_start
        )  # after the dense measures, and before those of the limits table
        doubled = replace(fleet, subproblems=tuple(_doubled(subproblem, baseline) for subproblem in fleet.subproblems))
        is_change = [(subproblem.name == len(baseline.names))[None, :] * 1.0 for subproblem in doubled.subproblems]
        most = np.inf if baseline.max_changes is None else baseline.max_changes
        self.fleet = doubled.with_measures(is_change, np.array([most], dtype=float))
        self.problem = DecomposedProblem(self.fleet)

    def with_changes(self, request: Request, max_changes: int) -> Request:
        """What to solve for another number of changes."""
        return replace(request, row_limits=np.insert(self._base.fleet.room, self._row, max_changes))

    @cached_property
    def fewest_changes(self) -> DecomposedProblem:
        """The problem whose objectives are the cost and the number of changes.

        It also counts the starts of each intervention in each year, for `within_risk`.
        """
        fleet, (years, names) = self.fleet, self._kinds()
        counts = [1.0 * (each.year == years[:, None] + 1) * (each.name == names[:, None]) for each in fleet.subproblems]
        fleet = fleet.with_measures(counts, np.full(len(years), np.inf))
        idle, room = np.array([fleet.idle_objectives[LIMITED], 0.0]), fleet.room.copy()
        room[self._row] = np.inf
        return DecomposedProblem(
            replace(fleet, goals=(fleet.goals[LIMITED], self._row), idle_objectives=idle, room=room)
        )

    def _kinds(self) -> Indices:
        """Two rows: each year with each intervention. There are none unless the work costs the same on every asset."""
        fleet = self._base.fleet
        return np.indices((fleet.subproblems[0].horizon * fleet.has_uniform_costs, len(self._baseline.names))).reshape(
            2, -1
        )

    def within_risk(self, request: Request, risk: float, like: Starts | None) -> Request:
        """For `fewest_changes`: a request with a limit on the risk too.

        Args:
            like: A plan whose number of starts of each kind is not to be exceeded. That leaves only the choice of
                assets, which is easy, where finding other totals that are as good is as hard as the point itself.
        """
        years, names = self._kinds()
        most = np.full(len(years), np.inf) if like is None else (like[:, years] == names).sum(axis=0)
        room = np.insert(self._base.fleet.limits(LIMITED, risk), self._row, [np.inf, *most])
        return replace(request, row_limits=room)

    def starts(self, choices: Choices) -> Starts:
        return self.fleet.starts(choices)[:, 1:]

    def _with_first_step(self, starts: Starts) -> Starts:
        change, new = len(self._baseline.names) + np.arange(2)
        first = np.where(self._baseline.is_listed, np.where(self._baseline.changed(starts), change, NO_START), new)
        return np.column_stack([first.astype(starts.dtype), starts])

    def solution(self, starts: Starts, problem: DecomposedProblem | None = None) -> Solution | None:
        """A plan with its objectives, or those of `fewest_changes`, if it keeps every rule."""
        return (problem or self.problem).fleet.kept(self._with_first_step(starts))

    def _lifted(self, solution: Solution | None) -> Solution | None:
        return (
            None if solution is None or solution.values is None else self.solution(self._base.starts(solution.values))
        )

    def committed_solution(self) -> Solution | None:
        return self._lifted(self._base.committed_solution())

    def fallback_solutions(self) -> list[Solution]:
        return list(filter(None, map(self._lifted, self._base.fallback_solutions())))

    def own_variables(self, choices: Choices) -> dict[tuple[str, Any], float]:
        return {}

    def with_more(
        self, request: Request, resource: str, year: int, extra: float
    ) -> tuple[Request, PickledProblem | None] | None:
        return self._variant(self._base.with_more(request, resource, year, extra))

    def without_limit(self, request: Request, number: int) -> tuple[Request, PickledProblem | None] | None:
        return self._variant(self._base.without_limit(request, number))

    def _variant(self, task: tuple[Request, Any] | None) -> tuple[Request, None] | None:
        if task is None or (others := task[0].row_limits) is None:
            return None
        return replace(task[0], row_limits=np.insert(others, self._row, self.fleet.room[self._row])), None


def _doubled(subproblem: Subproblem, baseline: Baseline) -> Subproblem:
    """The subproblem with its copy for the assets that keep to the baseline, and the first step that chooses."""
    shared, count, is_listed = len(baseline.years), len(subproblem.node_year), baseline.is_listed[subproblem.rows]
    may_keep, must_keep = _of_the_baseline(subproblem, baseline.starts[subproblem.rows].T)
    may_keep &= is_listed
    copied_arcs, copied_nodes = _reachable(subproblem, np.asarray(may_keep.any(axis=1)), shared)

    # The nodes: the first step's, the subproblem's own, and the copies; numbered by year.
    origin = np.concatenate([np.arange(count), copied_nodes])
    order = np.argsort(subproblem.node_year[origin], kind="stable")
    number = 1 + np.argsort(order)
    own = np.append(number[:count], SINK)
    copy = own.copy()  # after the years that both plans have, the copy leads back into the network
    copy[copied_nodes] = number[count:]
    after_waiting = np.concatenate([own[subproblem.after_waiting], copy[subproblem.after_waiting[copied_nodes]]])
    must_start = np.vstack([subproblem.must_start, (subproblem.must_start | must_keep)[copied_nodes]])

    # The arcs: "change", the same for a new asset, the subproblem's own, and the copies; in order of their tails.
    tail = np.concatenate([own[subproblem.tail], copy[subproblem.tail[copied_arcs]]])
    head = np.concatenate([own[subproblem.head], copy[subproblem.head[copied_arcs]]])
    by_tail = np.argsort(tail, kind="stable")
    arcs = np.concatenate([np.arange(len(subproblem.tail)), copied_arcs])[by_tail]

    def by_arc(first_step: Any, values: Any) -> Any:
        """Along the last axis: the same value, or one each, for the two new arcs; then each arc's original's."""
        first = np.broadcast_to(first_step, (*values.shape[:-1], 2))
        return np.concatenate([first, values[..., arcs]], axis=-1).astype(values.dtype)

    return replace(
        subproblem,
        node_year=np.append(0, 1 + subproblem.node_year[origin][order]),
        after_waiting=np.append(copy[0], after_waiting[order]),
        must_start=np.vstack([~is_listed, must_start[order]]),
        tail=np.append([0, 0], tail[by_tail]),
        head=np.append([own[0], own[0]], head[by_tail]),
        year=by_arc(0, subproblem.year + 1),
        name=by_arc(len(baseline.names) + np.arange(2), subproblem.name),
        kind=by_arc([0, 1], subproblem.kind + 2),
        rejoins=by_arc(False, subproblem.rejoins),
        is_open=np.vstack([is_listed, ~is_listed, np.vstack([subproblem.is_open, may_keep[copied_arcs]])[by_tail]]),
        per_start=by_arc(0.0, subproblem.per_start),
        per_cost=by_arc(0.0, subproblem.per_cost),
        cost_row=by_arc(-1, subproblem.cost_row),
        unit_risk={measure: by_arc(0.0, table.T).T.copy() for measure, table in subproblem.unit_risk.items()},
        limit_rows=_limit_rows(subproblem, arcs),
    )


def _of_the_baseline(subproblem: Subproblem, names: Choices) -> tuple[np.ndarray, np.ndarray]:
    """For each asset: the open arcs that agree with its baseline, and the nodes at which it may not wait.

    Args:
        names: The baseline's starts, as years by assets.
    """
    shared = len(names)
    before = np.vstack([np.zeros(names.shape[1], dtype=np.int16), (names != NO_START).cumsum(axis=0, dtype=np.int16)])
    year_of = np.append(subproblem.node_year, shared).clip(max=shared)

    def starts_between(tails: Indices, heads: Indices) -> np.ndarray:
        return before[year_of[heads]] - before[year_of[tails]]

    is_the_same_work = names[subproblem.year.clip(max=shared - 1)] == subproblem.name[:, None]
    may_keep = subproblem.is_open & is_the_same_work & (starts_between(subproblem.tail, subproblem.head) == 1)
    return may_keep, starts_between(np.arange(len(subproblem.node_year)), subproblem.after_waiting) > 0


def _reachable(subproblem: Subproblem, is_used: np.ndarray, years: int) -> tuple[Indices, Indices]:
    """The arcs among those used, and the nodes, that can be reached from node 0 in the first years."""
    is_reached = np.zeros(len(subproblem.node_year) + 1, dtype=bool)
    is_reached[0] = True
    for node in np.flatnonzero(subproblem.node_year < years).tolist():
        if is_reached[node]:
            is_reached[subproblem.after_waiting[node]] = True
            is_reached[subproblem.head[is_used & (subproblem.tail == node)]] = True
    is_reached = is_reached[:-1] & (subproblem.node_year < years)
    return np.flatnonzero(is_used & is_reached[subproblem.tail]), np.flatnonzero(is_reached)


def _limit_rows(subproblem: Subproblem, arcs: Indices) -> Any:
    """Those of some arcs, after empty ones for the first step's two."""
    if subproblem.limit_rows is None:
        return None
    assets = len(subproblem.rows)
    rows = subproblem.limit_rows[np.add.outer(arcs * assets, np.arange(assets)).ravel()]
    starts = np.append(np.zeros(2 * assets, dtype=rows.indptr.dtype), rows.indptr)
    return type(rows)((rows.data, rows.indices, starts), (len(starts) - 1, rows.shape[1]))
