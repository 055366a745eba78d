"""Putting together again the groups that an analyst's model turned out not to tell apart.

An editable model has a group for every distinct age, depot and so on, since an edit may depend on any of them. Most
edits do not, and the solver then drowns in equal plans that differ only in which group gets the work. Groups can be
pooled without loss when the compact model would pool them, their own rows and bounds are still the base model's,
and their starts enter every other row and both objectives alike. All of that is read off the final matrix.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...models.fleet.case.fleet import FleetCase
from ...models.fleet.formulation.flows import flows_of, formulate
from ...models.fleet.network.groups import AssetGroup, group_assets
from ..engine.matrix_problem import HighsProblem
from ..engine.translation import as_matrix


@dataclass(frozen=True)
class _Place:
    """Where one group stands in a matrix."""

    columns: NDArray[np.intp]
    rows: NDArray[np.intp]  # those that hold its starts alone
    own: tuple[bytes, ...]  # those rows, and its bounds
    shared: tuple[bytes, ...]  # its part in the other rows and the objectives


@dataclass(frozen=True)
class Pools:
    """`groups` are those that are left. The first of each pool stands for all its assets."""

    groups: Mapping[str, AssetGroup]
    _places: tuple[tuple[_Place, ...], ...] = ()

    def applied(self, problem: HighsProblem) -> HighsProblem:
        program = problem.program
        upper, row_lower, row_upper = program.upper.copy(), program.row_lower.copy(), program.row_upper.copy()
        for pool in self._places:
            columns, rows = np.array([place.columns for place in pool]), np.array([place.rows for place in pool])
            for bounds, at, rest in ((upper, columns, 0), (row_lower, rows, -np.inf), (row_upper, rows, np.inf)):
                bounds[at[0]], bounds[at[1:]] = bounds[at].sum(axis=0), rest
        return replace(problem, program=replace(program, upper=upper, row_lower=row_lower, row_upper=row_upper))


def find_pools(case: FleetCase, model: Any, problem: HighsProblem, variables: list[Any]) -> Pools:
    groups: dict[str, AssetGroup] = dict(model.group)
    compact = group_assets(case, list(dict.fromkeys(group.network for group in groups.values())), pool_ages=True)
    if len(compact) >= len(groups):
        return Pools(groups)
    pool_of = {asset: label for label, group in compact.items() for asset in group.asset_ids}
    base = formulate(case, groups)
    unchanged, places = _places(base, *as_matrix(base, (base.cost, base.risk))), _places(model, problem, variables)
    alike = defaultdict(list)
    for label, place in places.items():
        if place.own == unchanged[label].own:
            alike[pool_of[groups[label].asset_ids[0]], place.shared].append(label)
    pools = [labels for labels in alike.values() if len(labels) > 1]
    for first, *others in pools:
        members = [groups[first], *(groups.pop(label) for label in others)]
        joined = {
            name: tuple(item for group in members for item in getattr(group, name)) for name in ("asset_ids", "members")
        }
        groups[first] = replace(members[0], **joined)
    return Pools(groups, tuple(tuple(places[label] for label in labels) for labels in pools))


def groups_and_kinds(model: Any, variables: list[Any]) -> NDArray[np.intp]:
    """Two rows: each variable's group, and the rest of its index, as numbers. Both are -1 if it is no start or flow."""
    groups = {label: at for at, label in enumerate(model.group)}
    kinds: dict[tuple[Any, ...], int] = {}
    entries = (*model.start.items(), *flows_of(model).items())
    known = {id(entry): (groups[key[0]], kinds.setdefault(key[1:], len(kinds))) for key, entry in entries}
    return np.array([known.get(id(variable), (-1, -1)) for variable in variables], dtype=np.intp).reshape(-1, 2).T


def _places(model: Any, problem: HighsProblem, variables: list[Any]) -> dict[str, _Place]:
    program, labels = problem.program, list(model.group)
    owner, slot = groups_and_kinds(model, variables)
    entry_owner = owner[program.columns]
    is_own = (program.row_sums(entry_owner != entry_owner[program.row_starts[program.rows]]) == 0)[program.rows]
    order = np.lexsort((slot[program.columns], program.rows, entry_owner))
    edges = np.searchsorted(entry_owner[order], np.arange(len(labels) + 1))
    by_owner = np.lexsort((slot, owner))
    column_edges = np.searchsorted(owner[by_owner], np.arange(len(labels) + 1))
    places = {}
    for at, label in enumerate(labels):
        entries, columns = order[edges[at] : edges[at + 1]], by_owner[column_edges[at] : column_edges[at + 1]]
        own, shared = entries[is_own[entries]], entries[~is_own[entries]]
        rows, position = np.unique(program.rows[own], return_inverse=True)
        bounds = (slot[columns], program.lower[columns], program.upper[columns], program.integer[columns])
        own_part = (
            position,
            slot[program.columns[own]],
            program.coefficients[own],
            program.row_lower[rows],
            program.row_upper[rows],
        )
        shared_part = (
            program.rows[shared],
            slot[program.columns[shared]],
            program.coefficients[shared],
            problem.objectives[:, columns],
        )
        places[label] = _Place(
            columns, rows, *(tuple(each.tobytes() for each in part) for part in ((*bounds, *own_part), shared_part))
        )
    return places
