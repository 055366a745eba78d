"""From the LP to a whole plan where work comes in many sizes: settle the dearest first, and let the cheaper adjust.

Each level fixes the assets whose work costs more than a third of the dearest that the LP left undecided, and solves the
LP again for the cheaper work. What rounding leaves over in a budget is then filled by ever smaller pieces.
"""

import time
from collections.abc import Iterator

import numpy as np

from ...engine.linear import Floats
from ...engine.problem import LIMITED
from .additions import Additions
from .blocks import Blocks
from .fleet import Fleet
from .master import Master
from .pricing import Choices
from .separation import Mix, separate

_STEP = 3.0
_MOST_LEVELS = 12


def dive(
    master: Master, choices: Choices, undecided: Mix, tolerance: float, deadline: float
) -> Iterator[tuple[float, Choices]]:
    """At each level: the bound of its LP, and a rounded plan for the master's fleet, which need not keep the limits.

    Args:
        choices: The LP's schedule for each asset.
        undecided: The assets for which it mixes several.
        tolerance: Of each LP.
    """
    fleet, plan, free = master.fleet, choices.copy(), np.arange(master.fleet.size)
    for _ in range(_MOST_LEVELS):
        limits, assets = fleet.limits(master.objective, master.limit), undecided.blocks.assets
        options = _Options(fleet, undecided)
        is_decided = ~np.isin(np.arange(fleet.size), assets)
        plan[:, free] = options.rounded(choices, limits - fleet.totals(choices, is_decided), np.ones(len(assets), bool))
        yield master.bound, plan.copy()
        if not len(assets) or not options.dearest.any() or time.monotonic() > deadline:
            return
        most = options.dearest.max() / _STEP
        is_fixed = is_decided & (fleet.dearest_starts(choices) > most)
        choices = options.rounded(choices, limits - fleet.totals(choices, is_fixed), options.dearest > most)
        is_fixed[assets[options.dearest > most]] = True
        plan[:, free] = choices
        if is_fixed.all():
            return
        fleet, free = fleet.given(choices, is_fixed).with_work_up_to(most), free[~is_fixed]
        master = master.for_part(fleet.within(master.objective, master.limit), choices[:, ~is_fixed])
        if (mix := master.solve(tolerance, deadline)) is None:
            return
        choices, undecided = separate(master.fleet, master.limits, master.goal, mix)


class _Options:
    """The schedules of the undecided assets by falling share, and last the cheapest that each has.

    Attributes:
        dearest: By asset, the cost of its dearest start in any of them.
    """

    def __init__(self, fleet: Fleet, undecided: Mix) -> None:
        self._fleet, self._assets, self._counts = fleet, undecided.blocks.assets, undecided.counts
        self.dearest = np.zeros(len(self._assets))
        if not len(self._assets):
            return
        self._schedules = [*undecided.options, fleet.best(fleet.unit_prices(LIMITED), self._assets)[1]]
        singles = Blocks(self._assets, np.ones(len(self._assets), dtype=np.intp))
        self._totals = [_by_column(fleet.block_totals(each, singles), len(fleet.room)) for each in self._schedules]
        self.dearest = np.max([fleet.dearest_starts(each, self._assets) for each in undecided.options], axis=0)

    def rounded(self, choices: Choices, room: Floats, is_due: np.ndarray) -> Choices:
        """A plan in which each asset that is due, the dearest first, takes its first schedule that keeps the caps."""
        choices, room = choices.copy(), np.where(self._fleet.can_fall, np.inf, room)
        for at in (at for at in np.argsort(-self.dearest, kind="stable").tolist() if is_due[at]):
            fitting = (each for each in range(self._counts[at]) if (self._totals[each][at] <= room).all())
            option = next(fitting, -1)
            choices[:, self._assets[at]] = self._schedules[option][:, at]
            room -= self._totals[option][at]
        return choices


def _by_column(totals: Additions, measures: int) -> Floats:
    """Columns by measures."""
    table = np.zeros((len(totals), measures))
    measure, column, value = totals.entries()
    table[column, measure] = value
    return table
