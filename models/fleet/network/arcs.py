"""The network behind every method: a node is a year and a state, and an arc is some work or a year without any.

A schedule of one asset is a path from node 0 to the sink. Assets that follow the same law and can get the same work
share their nodes and arcs. Among them, those that agree in all that the rules ask about form a class, and an arc holds
its numbers for each class. Years are counted from 0, and a period is a budget year or, after those, the whole outlook.
"""

from collections.abc import Container, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..case.intervention import Intervention
from ..case.laws import Flags, Floats, Indices
from ..math.measures import Total
from .amounts import Amount, StartAmounts

SINK = -1


@dataclass(frozen=True, eq=False)
class Arc:
    """Work and its cover, or one year of waiting. Where no work can follow, it runs on to the sink.

    Attributes:
        number: Its position in the network.
        start: The year of its tail.
        end: The year of its head, or the number of budget years.
        allowed: By class, whether the rules allow it.
        yearly: For each `Total.quantity`, as periods by classes: what an asset that weighs 1 adds on this arc. The
            periods run from `start` up to `end`. On an arc into the sink, a total that counts the outlook has one more.
        open_to: By asset, if it is only for those that keep to a baseline by taking it.
        is_change: It is the step by which an asset leaves its baseline; see changes.py.
    """

    number: int
    tail: int
    head: int
    start: int
    end: int
    work: Intervention | None
    allowed: Flags = field(repr=False)
    yearly: Mapping[Hashable, Floats] = field(repr=False)
    open_to: Flags | None = field(default=None, repr=False)
    is_change: bool = False

    @property
    def is_waiting(self) -> bool:
        return self.work is None and not self.is_change

    def spans(self, period: int) -> bool:
        return self.start <= period < self.end + (self.head == SINK)


@dataclass(frozen=True, eq=False)
class Network:
    """The arcs of some assets, in order of their tails, and what sets those assets apart.

    Attributes:
        rows: The positions of its assets in `case.assets`.
        class_of: By asset.
        kin: By class: equal for classes that differ at most in age and service life.
        available: Budget years by classes: whether an asset that has had no work is in service and free to get some.
        totals: Those of measures.py, by name.
    """

    arcs: tuple[Arc, ...]
    rows: Indices
    class_of: Indices
    kin: Indices
    available: Flags
    totals: Mapping[Hashable, Total]
    start_amounts: StartAmounts

    @property
    def horizon(self) -> int:
        return len(self.available)

    @cached_property
    def available_until(self) -> Indices:
        """By class: the year after the last in which it is available."""
        return (self.available * np.arange(1, self.horizon + 1)[:, None]).max(axis=0)

    @cached_property
    def waiting(self) -> dict[int, Arc]:
        """For each node, the arc that an asset takes if nothing is done."""
        return {arc.tail: arc for arc in self.arcs if arc.is_waiting}

    @cached_property
    def decisions(self) -> tuple[Arc, ...]:
        """The other arcs: work, and leaving the baseline."""
        return tuple(arc for arc in self.arcs if not arc.is_waiting)

    @cached_property
    def works(self) -> tuple[Intervention, ...]:
        """Each kind of work that has an arc."""
        return tuple({id(arc.work): arc.work for arc in self.arcs if arc.work}.values())

    @cached_property
    def is_intervals(self) -> bool:
        """Whether work leaves no trace after its cover, so that there is one node for each year."""
        return len(self.waiting) == self.horizon and not any(work.outlasts_its_cover for work in self.works)

    @cached_property
    def costs_differ(self) -> bool:
        """Whether some work costs more on one of its assets than on another."""
        spend = self.totals["spend"]
        return any(each.by_asset is not None for arc in self.decisions for each in self.amounts(spend, arc))

    @cached_property
    def spanning(self) -> list[list[Arc]]:
        """The arcs that span each period."""
        return [[arc for arc in self.arcs if arc.spans(period)] for period in range(self.horizon + 1)]

    def idle_path(self) -> list[Arc]:
        """The arcs from node 0 to the sink if nothing is done."""
        path = [self.waiting[0]]
        while path[-1].head != SINK:
            path.append(self.waiting[path[-1].head])
        return path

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

    # What the arcs add to a total

    def weights(self, total: Total) -> Floats:
        """By asset: what multiplies the total's numbers in `Arc.yearly`."""
        return np.ones(len(self.rows)) if total.weight is None else np.asarray(total.weight, dtype=float)[self.rows]

    def parts(self, total: Total) -> Indices:
        """By asset: the part of the total that it counts in, or -1."""
        return np.zeros_like(self.rows) if total.part_of is None else np.asarray(total.part_of)[self.rows]

    def amounts(self, total: Total, arc: Arc) -> tuple[Amount, ...]:
        """What taking an arc adds to a total at once, apart from the years that it spans."""
        if arc.work:
            return self.start_amounts.of(total, arc.work, arc.start)
        return self.start_amounts.of_a_change(total) if arc.is_change else ()

    def idle(self, total: Total) -> Floats:
        """Periods by classes: what an asset that weighs 1 adds to a total of each year, if nothing is done."""
        return self._idle[total.quantity]

    @cached_property
    def _idle(self) -> dict[Hashable, Floats]:
        path = self.idle_path()
        return {quantity: np.concatenate([arc.yearly[quantity] for arc in path]) for quantity in path[0].yearly}

    def added(self, total: Total, arc: Arc) -> Floats:
        """What an arc's work adds to a total of each year, if nothing more is done after it.

        The total of any path is that of doing nothing, plus this for each of its works.

        Returns:
            Periods by classes, for an asset that weighs 1, from the arc's start up to where it makes no difference.
        """
        with_work, without = (np.concatenate([a.yearly[total.quantity] for a in path]) for path in self.detour(arc))
        added = with_work - without
        is_rounding = np.abs(added) <= 1e-12 * np.abs(without)  # as under a constant hazard
        return np.where(is_rounding, 0.0, added)

    def additions(
        self, total: Total, arc: Arc, assets: Indices, periods: Container[int]
    ) -> Iterator[tuple[int, Floats]]:
        """`amounts` and `added` together, in the total's own unit.

        Args:
            assets: Their positions in the network.
            periods: Those that are wanted.

        Yields:
            A period, and what the arc adds then for each of the assets.
        """
        for amount in self.amounts(total, arc):
            if amount.period in periods:
                yield amount.period, np.broadcast_to(amount.of(assets), len(assets))
        if total.per_year:
            weights, classes = self.weights(total)[assets], self.class_of[assets]
            for period, by_class in enumerate(self.added(total, arc), arc.start):
                if period in periods:
                    yield period, weights * by_class[classes]
