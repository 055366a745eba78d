"""The network behind every method: a node is a year and a state, and an arc is some work or a year without any.

A schedule of one asset is a path from node 0 to the sink. Assets that follow the same law and can get the same work
share their nodes and arcs. Among them, those that agree in all that the rules ask about form a class, and an arc holds
its numbers for each class. Years are counted from 0. rules.py says which arcs there are.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..case.intervention import Intervention
from ..case.laws import Flags, Floats

Indices = NDArray[np.intp]

SINK = -1
RISK = "risk"


@dataclass(frozen=True, eq=False)
class Arc:
    """Work and its cover, or one year of waiting. Where no work can follow, it runs on to the sink."""

    number: int  # its position in the network
    tail: int
    head: int
    start: int  # the year of its tail
    end: int  # the year of its head, or the number of budget years
    work: Intervention | None
    allowed: Flags = field(repr=False)  # by class
    yearly: Mapping[Hashable, Floats] = field(repr=False)
    """Periods by classes, of RISK and of each other `Limit.quantity` of the case, for an asset that weighs 1.

    The periods are the years from `start` up to `end`. The risk of an arc into the sink has one more, the discounted
    outlook.
    """

    @property
    def unit_risk(self) -> Floats:
        """Expected failures times the price level, for an exposure and a failure cost of 1."""
        return self.yearly[RISK]

    def spans(self, period: int) -> bool:
        return self.start <= period < self.start + len(self.unit_risk)


@dataclass(frozen=True, eq=False)
class Network:
    """The arcs of some assets, in order of their tails, and what sets those assets apart."""

    arcs: tuple[Arc, ...]
    rows: Indices  # of its assets in `case.assets`
    class_of: Indices  # by asset
    consequence: Floats  # by asset: failure cost times exposure
    base_costs: Mapping[tuple[str, str], Floats]  # by a work's name and type, then by asset: in first-year money
    price_levels: Floats  # by budget year
    in_service: Flags  # budget years by classes, if nothing is done
    available: Flags  # the same, less the years that earlier work covers
    kin: Indices  # by class: equal for classes that differ at most in age and service life

    @property
    def horizon(self) -> int:
        return len(self.price_levels)

    @cached_property
    def waiting(self) -> dict[int, Arc]:
        """For each node, its arc without work."""
        return {arc.tail: arc for arc in self.arcs if arc.work is None}

    @cached_property
    def work_arcs(self) -> tuple[Arc, ...]:
        return tuple(arc for arc in self.arcs if arc.work is not None)

    @cached_property
    def is_intervals(self) -> bool:
        """Whether work leaves no trace after its cover, so that there is one node for each year."""
        return not any(arc.work and arc.work.outlasts_its_cover for arc in self.arcs)

    @cached_property
    def costs_differ(self) -> bool:
        """Whether some work costs more on one of its assets than on another."""
        return any(costs.min() < costs.max() for costs in self.base_costs.values())

    @cached_property
    def spanning(self) -> list[list[Arc]]:
        """The arcs that span each period: each budget year, then the outlook."""
        return [[arc for arc in self.arcs if arc.spans(period)] for period in range(self.horizon + 1)]

    def idle_path(self, node: int = 0) -> list[Arc]:
        """The arcs from a node to the sink if nothing more is done."""
        path = []
        while node != SINK:
            path.append(self.waiting[node])
            node = path[-1].head
        return path

    @cached_property
    def idle(self) -> dict[Hashable, Floats]:
        """Each quantity of `Arc.yearly` if nothing at all is done, as periods by classes."""
        path = self.idle_path()
        return {quantity: np.concatenate([arc.yearly[quantity] for arc in path]) for quantity in path[0].yearly}

    @property
    def idle_risk(self) -> Floats:
        return self.idle[RISK]

    def detour(self, arc: Arc) -> tuple[list[Arc], list[Arc]]:
        """Two paths from an arc's tail up to where they meet: the arc and then nothing more, and nothing at all."""
        with_work, without = [arc], [self.waiting[arc.tail]]
        while with_work[-1].head != without[-1].head:
            behind = min(with_work, without, key=lambda path: path[-1].end)
            behind.append(self.waiting[behind[-1].head])
        return with_work, without

    def rejoins(self, arc: Arc) -> bool:
        """Whether an arc ends where the asset would have been without its work."""
        return len(self.detour(arc)[0]) == 1

    def added(self, arc: Arc, quantity: Hashable = RISK) -> Floats:
        """What an arc's work adds to a quantity of `Arc.yearly`, if nothing more is done after it.

        The quantity of any path is that of doing nothing plus this for each of its works.

        Returns:
            Periods by classes, from the arc's start up to where the work makes no more difference.
        """
        with_work, without = (np.concatenate([each.yearly[quantity] for each in path]) for path in self.detour(arc))
        added = with_work - without
        return np.where(
            np.abs(added) > 1e-12 * np.abs(without), added, 0.0
        )  # less is the rounding of a constant hazard

    @cached_property
    def all_added(self) -> dict[tuple[int, Hashable], Floats]:
        """`added` for every arc of work, by its number, and every quantity."""
        return {(arc.number, quantity): self.added(arc, quantity) for arc in self.work_arcs for quantity in arc.yearly}

    def costs(self, arc: Arc, assets: int | slice | Indices = slice(None)) -> Floats:
        """What an arc's work costs on each of some assets, in money of its year."""
        assert arc.work is not None
        return self.base_costs[arc.work.name, arc.work.type][assets] * self.price_levels[arc.start]
