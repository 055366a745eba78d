"""What a start adds to a total, in little memory: a factor, times one of a few arrays by asset that arcs share."""

from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ...messages.errors import InputError
from ...messages.language import say
from ..case.fleet import FleetCase
from ..case.intervention import Intervention
from ..case.laws import Floats, Indices
from ..math.measures import Total


class Amount(NamedTuple):
    """In one period, an arc adds factor × by_asset to a total; or just the factor, if that is the same for all."""

    period: int
    factor: float
    by_asset: Floats | None = None

    def of(self, assets: Indices | int) -> Floats | float:
        """For some assets, by their positions in the network."""
        return self.factor if self.by_asset is None else self.factor * self.by_asset[assets]


class StartAmounts:
    """Asks `Total.per_start` once for each work and year, for the assets of one network.

    Amounts that differ only by a factor, as a work's costs do from year to year, share their array.
    """

    def __init__(self, case: FleetCase, rows: Indices) -> None:
        """`rows` are the positions of the network's assets in the case."""
        self._case, self._rows = case, rows
        self._known: dict[Hashable, tuple[Amount, ...]] = {}
        self._arrays: dict[str, list[Floats]] = defaultdict(list)

    def of(self, total: Total, work: Intervention, year: int) -> tuple[Amount, ...]:
        """Those that are not 0, when the work starts in that year."""
        key = total, work.name, work.type, year
        if key not in self._known:
            by_year = total.per_start(self._case, work, year) if total.per_start else {}
            amounts = (self._factored(total, work.label, period, values) for period, values in by_year.items())
            self._known[key] = tuple(amount for amount in amounts if amount.factor)
        return self._known[key]

    def of_a_change(self, total: Total) -> tuple[Amount, ...]:
        """What an asset adds by differing from the baseline, unless that is 0."""
        if total not in self._known:
            amount = self._factored(total, "per_change", 0, total.per_change)
            self._known[total] = (amount,) if amount.factor else ()
        return self._known[total]

    def _factored(self, total: Total, label: str, period: int, given: Floats | float) -> Amount:
        values = np.asarray(given if total.weight is None else given * total.weight, dtype=float)
        values = values[self._rows] if values.ndim else values[None]
        if not (0 <= period < len(self._case.years) and values.min() >= 0):
            raise InputError(
                say(
                    "a total of the model gives {work} an amount that is below 0, is not a number, or falls outside "
                    "the budget years",
                    work=label,
                )
            )
        if values.min() == values.max():
            return Amount(period, float(values[0]))
        for array in self._arrays[label]:
            factor = float(values.max() / array.max())
            if (np.abs(values - factor * array) <= 1e-15 * values).all():
                return Amount(period, factor, array)
        self._arrays[label].append(values)
        return Amount(period, 1.0, values)
