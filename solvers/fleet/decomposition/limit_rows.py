"""The limits table as measures: one for each side of each limit, in each of its parts and years."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....models.fleet.case.fleet import FleetCase
from ....models.fleet.case.limits import Limit
from ....models.fleet.math import asset as rules
from ....models.fleet.network.arcs import Arc, Network
from ....models.messages.errors import InputError
from ....models.messages.language import say
from ...engine.linear import Floats
from .additions import Indices, Sparse

MOST_ENTRIES = 150_000_000  # in one network; each takes 12 bytes in each process


@dataclass(frozen=True)
class Side:
    """The min or the max of a limit. Its measures are sign × the limit's own, so that each has an upper side."""

    limit: Limit
    sign: int
    first: int  # the position of its first measure; they run by part, and then by year

    @property
    def measures(self) -> Indices:
        """Parts by years."""
        shape = len(self.limit.parts), len(self.limit.years)
        return self.first + np.arange(shape[0] * shape[1]).reshape(shape)

    @property
    def upper(self) -> Floats:
        """For each of its measures."""
        return np.repeat(self.limit.most if self.sign > 0 else -self.limit.least, len(self.limit.years))


class LimitRows:
    """They follow `first` other measures."""

    def __init__(self, case: FleetCase, first: int) -> None:
        self._case, self.sides, self.end = case, [], first
        for limit in case.limits:
            for name in limit.sides:
                self.sides.append(Side(limit, 1 if name == "max" else -1, self.end))
                self.end += len(limit.parts) * len(limit.years)

    @cached_property
    def upper(self) -> Floats:
        return np.concatenate([np.zeros(0), *(side.upper for side in self.sides)])

    def meaning(self, measure: int) -> tuple[Side, int, int]:
        """The side that a measure is of, the position of its part, and its year."""
        side = next(side for side in reversed(self.sides) if side.first <= measure)
        part, at = divmod(measure - side.first, len(side.limit.years))
        return side, part, side.limit.years[at]

    def idle(self, network: Network, members: Indices) -> Floats:
        """What some of a network's assets give each of these measures if nothing is done."""
        values = [np.zeros(0)]
        for side, assets, parts in self._selected(network, members):
            limit, by_year = side.limit, np.zeros(side.measures.shape)
            weights = side.sign * rules.limit_weights(self._case, limit)[network.rows[members[assets]]]
            for at, year in enumerate(() if limit.is_of_work else limit.years):
                by_class = network.idle[limit.quantity][year - self._case.years[0]]
                by_asset = weights * by_class[network.class_of[members[assets]]]
                by_year[:, at] = np.bincount(parts, by_asset, len(limit.parts))
            values.append(by_year.ravel())
        return np.concatenate(values)

    def matrix(self, network: Network, members: Indices, is_open: np.ndarray) -> Sparse | None:
        """What each open start adds to each measure. Its rows run by arc of work, and then by asset.

        Args:
            members: The assets, by their positions in the network.
            is_open: Arcs of work by those assets.
        """
        if not self.sides:
            return None
        from scipy.sparse import csr_array

        starts, measures, values, count = [np.zeros(0, np.intp)], [np.zeros(0, np.intp)], [np.zeros(0)], 0
        for side, assets, parts in self._selected(network, members):
            weights = rules.limit_weights(self._case, side.limit)[network.rows[members[assets]]]
            by_part = side.measures
            for number, arc in enumerate(network.work_arcs if len(assets) else ()):
                is_live = is_open[number, assets]
                for at, added in self._added(side.limit, network, arc, members[assets], weights):
                    kept = np.flatnonzero(is_live & (added != 0))
                    starts.append(number * len(members) + assets[kept])
                    measures.append(by_part[parts[kept], at])
                    values.append(side.sign * added[kept])
                    count += len(kept)
                if count > MOST_ENTRIES:
                    raise InputError(
                        say(
                            "the limits table would take over {most:,} numbers, by limit {number}; let those on "
                            "risk, failures, assets or size hold in fewer years",
                            most=MOST_ENTRIES,
                            number=side.limit.number,
                        )
                    )
        where = np.concatenate(starts), np.concatenate(measures)
        return csr_array((np.concatenate(values), where), shape=(is_open.size, self.end))

    def families(self, rows: Indices) -> list[tuple[Indices, Indices]]:
        """For each side and part: its measures, and its assets by their places in `rows`, which are the case's."""
        place, families = np.argsort(rows), []
        for side in self.sides:
            order = np.argsort(side.limit.part_of, kind="stable")
            assets = np.split(place[side.limit.rows[order]], np.bincount(side.limit.part_of).cumsum()[:-1])
            families += zip(side.measures, assets, strict=True)
        return families

    def _selected(self, network: Network, members: Indices) -> Iterator[tuple[Side, Indices, Indices]]:
        """Each side, with the positions in `members` of the assets that it selects, and their parts."""
        position = np.full(len(self._case.assets), -1)
        position[network.rows[members]] = np.arange(len(members))
        for side in self.sides:
            is_here = position[side.limit.rows] >= 0
            yield side, position[side.limit.rows[is_here]], side.limit.part_of[is_here]

    def _added(
        self, limit: Limit, network: Network, arc: Arc, assets: Indices, weights: Floats
    ) -> Sequence[tuple[int, Floats]]:
        """For each of a limit's years that an arc bears on: its position, and what the arc adds for each asset."""
        assert arc.work is not None
        years = {year - self._case.years[0] - arc.start: at for at, year in enumerate(limit.years)}
        if limit.is_of_work:
            added = rules.counted_work(limit, arc.work, network.costs(arc, assets)) if 0 in years else 0.0
            return [(years[0], np.broadcast_to(added, len(assets)))] if np.any(added) else []
        by_class, classes = network.added(arc, limit.quantity), network.class_of[assets]
        return [(at, weights * by_class[later, classes]) for later, at in years.items() if 0 <= later < len(by_class)]
