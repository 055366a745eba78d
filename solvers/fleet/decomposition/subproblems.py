"""A network and some measures of a plan, as the arrays that pricing works on."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ....models.fleet.case.baseline import Baseline
from ....models.fleet.case.fleet import FleetCase
from ....models.fleet.network.arcs import Arc, Network
from ....models.fleet.network.commitments import open_arcs
from ...engine.linear import Floats
from .additions import Indices
from .limit_rows import LimitRows
from .pricing import ALL, Assets, Subproblem


@dataclass(frozen=True)
class Measures:
    """Linear functions of a plan's totals. Each array has a row of coefficients for each measure."""

    spend: Floats  # by year
    resource_use: Mapping[str, Floats]  # by resource, then by year
    risk: Floats  # by year, and then the outlook
    starts: Floats  # by year and intervention name

    def equals(self, other: "Measures") -> bool:
        own, others = ((each.spend, each.risk, each.starts, *each.resource_use.values()) for each in (self, other))
        return all(map(np.array_equal, own, others))

    @property
    def counting_risk(self) -> list[int]:
        """The measures with any risk in them. The last, which is the objective risk, is always among them."""
        return sorted({*np.flatnonzero(self.risk.any(axis=1)).tolist(), len(self.risk) - 1})

    @property
    def only_risk_rewards_work(self) -> bool:
        """Whether work that lowers no risk can be of no use: it adds to all other measures, or leaves them."""
        others = (self.spend, self.starts, *self.resource_use.values())
        return len(self.counting_risk) == 1 and all((each >= 0).all() for each in others)


def idle_values(network: Network, measures: Measures, members: Assets = ALL) -> Floats:
    """What a network's assets, or some of them, give each measure if nothing is done."""
    classes, consequences = network.class_of[members], network.consequence[members]
    order = np.argsort(consequences)  # so that the order of the rows has no part in the rounding
    consequence = np.bincount(classes[order], consequences[order], len(network.kin))
    return measures.risk @ (network.idle_risk @ consequence)


def make_subproblem(
    case: FleetCase, network: Network, measures: Measures, limit_rows: LimitRows, members: Indices
) -> Subproblem:
    """The subproblem of some of a network's assets, given by their positions there."""
    arcs, waiting = network.work_arcs, list(network.waiting.values())
    is_open = open_arcs(case, network)[:, members]
    position = {(work.name, work.type): at for at, work in enumerate(case.interventions)}
    base_costs = {key: costs[members] for key, costs in network.base_costs.items()}
    varying = [key for key, costs in base_costs.items() if costs.min() < costs.max()]
    per_start, per_cost = np.zeros((2, len(measures.spend), len(arcs)))
    unit_risk = {measure: np.zeros((len(arcs), len(network.kin))) for measure in measures.counting_risk}
    names, kinds, cost_rows = [], [], []
    for at, arc in enumerate(arcs):
        assert arc.work is not None
        key, t = (arc.work.name, arc.work.type), arc.start
        names.append(case.intervention_names.index(arc.work.name))
        kinds.append(t * len(position) + position[key])
        cost_rows.append(varying.index(key) if key in varying else -1)
        per_start[:, at] = measures.starts[:, t, names[-1]]
        for resource, coefficients in measures.resource_use.items():
            per_start[:, at] += coefficients[:, t] * arc.work.uses.get(resource, 0.0)
        if key in varying:
            per_cost[:, at] = measures.spend[:, t] * network.price_levels[t]
        else:
            per_start[:, at] += measures.spend[:, t] * network.costs(arc, int(members[0]))
        for measure, table in unit_risk.items():
            table[at] = _weighted(network, arc, measures.risk[measure])

    def by_arc(values: list[int]) -> Indices:
        return np.array(values, dtype=np.intp)

    subproblem = Subproblem(
        rows=network.rows[members],
        node_year=by_arc([arc.start for arc in waiting]),
        after_waiting=by_arc([arc.head for arc in waiting]),
        tail=by_arc([arc.tail for arc in arcs]),
        head=by_arc([arc.head for arc in arcs]),
        year=by_arc([arc.start for arc in arcs]),
        name=by_arc(names),
        kind=by_arc(kinds),
        rejoins=np.array([network.rejoins(arc) for arc in arcs], dtype=bool),
        is_open=is_open[[arc.number for arc in arcs]],
        must_start=np.array([~is_open[arc.number] & arc.allowed[network.class_of[members]] for arc in waiting]),
        per_start=per_start,
        per_cost=per_cost,
        own_costs=np.array([base_costs[key] for key in varying]).reshape(-1, len(members)),
        cost_row=by_arc(cost_rows),
        unit_risk=unit_risk,
        class_of=network.class_of[members],
        consequence=network.consequence[members],
    )
    if measures.only_risk_rewards_work and all(side.sign > 0 and side.limit.is_of_work for side in limit_rows.sides):
        subproblem = _without_useless_work(subproblem, case.baseline)
    return replace(subproblem, limit_rows=limit_rows.matrix(network, members, subproblem.is_open))


def _weighted(network: Network, arc: Arc, coefficients: Floats) -> Floats:
    """By class: the risk that an arc adds, with each period weighted. A sum that is mere rounding is 0."""
    added = network.added(arc)
    terms = coefficients[arc.start : arc.start + len(added), None] * added
    total = terms.sum(axis=0)
    return np.where(np.abs(total) > 1e-14 * np.abs(terms).sum(axis=0), total, 0.0)


def _without_useless_work(subproblem: Subproblem, baseline: Baseline | None) -> Subproblem:
    """Keep open only the arcs that lower the risk, are committed or in the baseline, or may lead to such work."""
    [(measure, unit_risk)] = subproblem.unit_risk.items()
    is_useful = (unit_risk < 0)[:, subproblem.class_of] & (subproblem.consequence > 0) | subproblem.must_start[
        subproblem.tail
    ]
    if (lasting := ~subproblem.rejoins).any():
        ahead = subproblem.least_values(np.eye(len(subproblem.per_start))[measure])[0]
        least_risk = (
            unit_risk[lasting][:, subproblem.class_of] * subproblem.consequence + ahead[subproblem.head[lasting]]
        )
        is_useful[lasting] = (least_risk < 0) | subproblem.must_start.any(axis=0)
    if baseline:
        names, is_shared = baseline.starts[subproblem.rows].T, subproblem.year < len(baseline.years)
        is_useful[is_shared] |= names[subproblem.year[is_shared]] == subproblem.name[is_shared, None]
    return replace(subproblem, is_open=subproblem.is_open & is_useful)
