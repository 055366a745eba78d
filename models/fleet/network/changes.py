"""A network that counts the assets which differ from a baseline.

An asset counts once, however much of its schedule differs, so no arc of its own network can hold that count. The
network therefore gets a step before the first year. An asset that waits there enters a copy of the network, in which
only the arcs of its baseline are open to it. One that takes the arc "change" enters the network itself. After the years
that both plans have, the copy leads back into the network.
"""

from dataclasses import replace

import numpy as np

from ..case.baseline import Baseline
from ..math import asset
from .arcs import SINK, Arc, Network


def counting_changes(network: Network, baseline: Baseline) -> Network:
    """The network with that first step, in year -1, and with that copy. One that has them comes back as it is."""
    if network.uncounted:
        return network
    shared_years = len(baseline.years)
    copies, reached = [], {0}
    for arc in network.arcs:
        if arc.tail in reached and arc.start < shared_years:
            open_to = asset.keeps_to_baseline(baseline, arc.work, arc.start, arc.end)[network.rows]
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
    return replace(network, arcs=tuple(replace(arc, number=at) for at, arc in enumerate(arcs)), uncounted=network)
