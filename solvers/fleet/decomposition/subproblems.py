"""A network and the master's rows, as the arrays that pricing works on."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from ....models.fleet.case.fleet import FleetCase
from ....models.fleet.network.arcs import Network
from ....models.fleet.network.commitments import open_arcs
from ....models.messages.errors import InputError
from ....models.messages.language import say
from ...engine.linear import Floats, Indices
from .additions import Sparse
from .pricing import Subproblem
from .rows import MasterRows

MOST_ENTRIES = 150_000_000  # of the sparse rows in one network; each takes 12 bytes in each process


def make_subproblem(case: FleetCase, network: Network, rows: MasterRows, members: Indices) -> Subproblem:
    """The subproblem of a network's assets.

    Args:
        members: Their positions in the network, in the order that they are to have.
    """
    arcs, waiting, first_year = network.decisions, list(network.waiting.values()), network.arcs[0].start
    is_open, names = open_arcs(case, network)[:, members], case.intervention_names
    position = {id(work): at for at, work in enumerate((*case.interventions, None))}

    def by_arc(values: list[int]) -> Indices:
        return np.array(values, dtype=np.intp)

    year = by_arc([arc.start - first_year for arc in arcs])
    subproblem = Subproblem(
        rows=network.rows[members],
        node_year=by_arc([arc.start - first_year for arc in waiting]),
        after_waiting=by_arc([arc.head for arc in waiting]),
        tail=by_arc([arc.tail for arc in arcs]),
        head=by_arc([arc.head for arc in arcs]),
        year=year,
        name=by_arc([names.index(arc.work.name) if arc.work else len(names) for arc in arcs]),
        kind=year * len(position) + by_arc([position[id(arc.work)] for arc in arcs]),
        rejoins=np.array([network.rejoins(arc) for arc in arcs], dtype=bool),
        is_open=is_open[[arc.number for arc in arcs]],
        must_start=np.array([~is_open[arc.number] & arc.allowed[network.class_of[members]] for arc in waiting]),
        **_dense_tables(network, rows, members),
    )
    if rows.only_rises_with_work(set(range(len(rows.room))) - {rows.goals[1]}):
        subproblem = _without_useless_work(subproblem, rows.goals[1], _is_in_the_baseline(case, network, subproblem))
    return replace(subproblem, sparse=_sparse_rows(network, rows, members, subproblem.is_open))


def _dense_tables(network: Network, rows: MasterRows, members: Indices) -> dict[str, Any]:
    """What each arc adds to the dense measures, as the fields of a Subproblem from `per_start` to `consequence`.

    That form holds one array by asset for an arc's start, and one for the years. Whatever else an edit or an extension
    puts into a dense measure is kept for each asset, which then is a class of its own.
    """
    arcs, consequence = network.decisions, network.weights(network.totals["risk"])
    per_start, per_cost = np.zeros((2, len(rows.dense), len(arcs)))
    own_costs: dict[int, tuple[int, Floats]] = {}
    cost_row = np.full(len(arcs), -1)
    per_year = defaultdict(lambda: np.zeros((len(arcs), len(network.kin))))
    by_asset = defaultdict(lambda: np.zeros((len(arcs), len(members))))
    per_year[rows.goals[1]] += 0
    for total, columns in rows.columns.items():
        coefficients = rows.dense[:, columns]  # measures by periods by parts
        measures = np.flatnonzero(coefficients.any(axis=(1, 2))).tolist()
        is_regular = total.part_of is None and (not total.per_year or (network.weights(total) == consequence).all())
        for at, arc in enumerate(arcs if measures else ()):
            amounts = network.amounts(total, arc)
            arrays = {id(each.by_asset): each.by_asset for each in amounts if each.by_asset is not None}
            array_rows = {own_costs.setdefault(key, (len(own_costs), array))[0] for key, array in arrays.items()}
            if not is_regular or len(array_rows | {cost_row[at]} - {-1}) > 1:
                parts = network.parts(total)[members]
                for period, added in network.additions(total, arc, members, range(len(columns))):
                    for measure in measures:
                        by_asset[measure][at] += np.append(coefficients[measure, period], 0.0)[parts] * added
                continue
            cost_row[at] = array_rows.pop() if array_rows else cost_row[at]
            for amount in amounts:
                table = per_start if amount.by_asset is None else per_cost
                table[:, at] += coefficients[:, amount.period, 0] * amount.factor
            if total.per_year and arc.work:
                added = network.added(total, arc)
                for measure in measures:
                    per_year[measure][at] += _weighted(added, coefficients[measure, arc.start :, 0])
    class_of, consequence = network.class_of[members], consequence[members]
    if by_asset:
        per_year = {m: per_year[m][:, class_of] * consequence + by_asset[m] for m in {*per_year, *by_asset}}
        class_of, consequence = np.arange(len(members)), np.ones(len(members))
    return {
        "per_start": per_start,
        "per_cost": per_cost,
        "own_costs": np.array([array[members] for _, array in own_costs.values()]).reshape(-1, len(members)),
        "cost_row": cost_row,
        "per_year": dict(sorted(per_year.items())),
        "class_of": class_of,
        "consequence": consequence,
    }


def _weighted(added: Floats, coefficients: Floats) -> Floats:
    """By class: the sum of what an arc adds in each period, times that period's coefficient. Mere rounding is 0."""
    terms = coefficients[: len(added), None] * added
    total = terms.sum(axis=0)
    return np.where(np.abs(total) > 1e-14 * np.abs(terms).sum(axis=0), total, 0.0)


def _sparse_rows(network: Network, rows: MasterRows, members: Indices, is_open: np.ndarray) -> Sparse | None:
    """`Subproblem.sparse`: what each open start adds to the totals, times what those count in each sparse measure."""
    if rows.sparse is None:
        return None
    from scipy.sparse import csr_array

    is_used = np.append(np.diff(rows.sparse.indptr) > 0, False)
    starts, variables, values, count = [np.zeros(0, np.intp)], [np.zeros(0, np.intp)], [np.zeros(0)], 0
    for total, columns in rows.columns.items():
        periods, parts = set(np.flatnonzero(is_used[columns].any(axis=1)).tolist()), network.parts(total)[members]
        assets = np.flatnonzero(parts >= 0)
        variable_of = columns[:, parts[assets]]
        for at, arc in enumerate(network.decisions if periods and len(assets) else ()):
            is_live = is_open[at, assets]
            for period, added in network.additions(total, arc, members[assets], periods):
                kept = np.flatnonzero(is_live & (added != 0) & (variable_of[period] >= 0))
                starts.append(at * len(members) + assets[kept])
                variables.append(variable_of[period, kept])
                values.append(added[kept])
                count += len(kept)
            if count > MOST_ENTRIES:
                raise InputError(
                    say(
                        "the limits would take over {most:,} numbers; let those on risk, failures, assets or size "
                        "hold in fewer years",
                        most=MOST_ENTRIES,
                    )
                )
    where = np.concatenate(starts), np.concatenate(variables)
    matrix = csr_array((np.concatenate(values), where), shape=(is_open.size, len(is_used) - 1)) @ rows.sparse
    matrix.sort_indices()
    return matrix


def _is_in_the_baseline(case: FleetCase, network: Network, subproblem: Subproblem) -> np.ndarray:
    """Arcs × assets: whether the baseline, if there is one, starts that work in that year."""
    if case.baseline is None:
        return np.zeros((1, 1), dtype=bool)
    names = case.baseline.as_plan(len(case.years))[subproblem.rows].T
    return names[[arc.start for arc in network.decisions]] == subproblem.name[:, None]


def _without_useless_work(subproblem: Subproblem, risk: int, is_wanted: np.ndarray) -> Subproblem:
    """Keep open only the arcs that lower the risk, may lead to such work or to committed work, or are wanted anyway.

    Args:
        risk: The only measure that work can lower.
        is_wanted: Arcs × assets.
    """
    prices = np.eye(len(subproblem.per_start))[risk]
    values, is_due = subproblem.arc_values(prices), subproblem.must_start[subproblem.tail]
    if (lasting := ~subproblem.rejoins).any():
        cannot_idle = np.vstack([subproblem.must_start, np.zeros(len(subproblem.rows), dtype=bool)])
        for node in reversed(range(len(subproblem.node_year))):
            cannot_idle[node] |= cannot_idle[subproblem.after_waiting[node]]
        values[lasting] += subproblem.least_values(prices)[0][subproblem.head[lasting]]
        is_due[lasting] = cannot_idle[subproblem.tail[lasting]]
    return replace(subproblem, is_open=subproblem.is_open & ((values < 0) | is_due | is_wanted))
