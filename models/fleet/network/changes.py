"""The count of the assets that differ from a baseline.

An asset counts once, however much of its schedule differs, so no arc of its own network can hold that count. It keeps
to the baseline if every arc that it takes does, and otherwise adds `Total.per_change`.

For shortest paths, the network gets a step before the first year. An asset that waits there enters a copy of the
network, in which only the arcs of its baseline are open to it. One that takes the arc "change" enters the network
itself. After the years that both plans have, the copy leads back into the network. For a group of alike assets, the
copy is a single path, and the flow on it is `model.kept`.
"""

from dataclasses import replace

import numpy as np

from ..case.baseline import Baseline
from ..case.laws import Flags, Indices
from ..case.plan import NO_START
from .arcs import SINK, Arc, Network


def keeps_to(baseline: Baseline, arc: Arc, rows: Indices) -> Flags:
    """Whether an arc that starts within the baseline's years does just what that does. For a new asset, any arc does.

    Args:
        rows: The positions of some assets in the case.
    """
    started = baseline.starts[rows, arc.start : arc.end]
    is_the_same = started[:, 0] == (baseline.names.index(arc.work.name) if arc.work else NO_START)
    return is_the_same & (started[:, 1:] == NO_START).all(axis=1) | ~baseline.is_listed[rows]


def counting_changes(network: Network, baseline: Baseline) -> Network:
    """The network with that first step, in year -1, and with that copy."""
    copies, reached = [], {0}
    for arc in network.arcs:
        if arc.tail in reached and arc.start < len(baseline.years):
            open_to = keeps_to(baseline, arc, network.rows)
            if arc.is_waiting or open_to.any():
                copies.append(replace(arc, open_to=open_to))
                reached.add(arc.head)

    # Each node is its year, whether it is a copy, and its old number. The new numbers go by year, after node 0.
    nodes = sorted({(arc.start, arc.open_to is not None, arc.tail) for arc in (*network.arcs, *copies)})
    own = {node: at for at, (_, is_copy, node) in enumerate(nodes, 1) if not is_copy} | {SINK: SINK}
    copied = own | {node: at for at, (_, is_copy, node) in enumerate(nodes, 1) if is_copy}
    everyone = np.ones(len(network.kin), dtype=bool)
    nothing = {quantity: values[:0] for quantity, values in network.arcs[0].yearly.items()}
    arcs = [
        Arc(0, 0, copied[0], -1, 0, None, everyone, nothing),
        Arc(0, 0, own[0], -1, 0, None, everyone, nothing, baseline.is_listed[network.rows], is_change=True),
        *(replace(arc, tail=own[arc.tail], head=own[arc.head]) for arc in network.arcs),
        *(replace(arc, tail=copied[arc.tail], head=copied[arc.head]) for arc in copies),
    ]
    arcs.sort(key=lambda arc: arc.tail)
    return replace(network, arcs=tuple(replace(arc, number=at) for at, arc in enumerate(arcs)))
