"""Commitments on a network: which arcs they leave open to each asset, and whether any path is left."""

import numpy as np

from ..case.fleet import FleetCase
from ..case.laws import Flags, Indices
from ..case.plan import NO_START, committed_starts
from .arcs import Network


def open_arcs(case: FleetCase, network: Network) -> Flags:
    """Arcs by assets: true where the rules allow the arc, it is no barred work, and it misses no committed work."""
    is_open = np.array([arc.allowed for arc in network.arcs])[:, network.class_of]
    for arc in network.arcs:
        if arc.open_to is not None:
            is_open[arc.number] &= arc.open_to
    if not case.commitments:
        return is_open
    must = committed_starts(case)[network.rows].T
    never = case.commitment_cells["never"]
    never = never[np.isin(never[:, 0], network.rows)]
    bound = np.flatnonzero((must != NO_START).any(axis=0))
    for arc in (arc for arc in network.arcs if arc.start >= 0):
        name = case.intervention_names.index(arc.work.name) if arc.work else NO_START
        first, later = must[arc.start, bound], must[arc.start + 1 : arc.end, bound]
        is_open[arc.number, bound] &= np.isin(first, (name, NO_START)) & (later == NO_START).all(axis=0)
        barred = never[(never[:, 1] == arc.start) & (never[:, 2] == name), 0]
        is_open[arc.number, np.searchsorted(network.rows, barred)] = False
    return is_open


def rows_without_a_path(case: FleetCase, network: Network) -> Indices:
    """The positions in `case.assets` of the assets whose commitments no schedule can keep."""
    is_open = open_arcs(case, network)
    reaches_sink = np.zeros((len(network.waiting) + 1, len(network.rows)), dtype=bool)
    reaches_sink[-1] = True
    for arc in reversed(network.arcs):
        reaches_sink[arc.tail] |= is_open[arc.number] & reaches_sink[arc.head]
    return network.rows[~reaches_sink[0]]
