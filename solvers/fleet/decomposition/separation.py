"""From the master's mix of schedules for blocks to one schedule for nearly every asset."""

from dataclasses import dataclass

import numpy as np

from ...engine.highs import ChoiceLP
from ...engine.linear import Floats, Indices
from .blocks import Blocks
from .fleet import Fleet
from .pricing import Choices

_PIECES = 4
_MOST_UNDECIDED = 50  # of a block that could not be separated


@dataclass(frozen=True)
class Mix:
    """A solution of the LP.

    Attributes:
        options: Plans by years by the blocks' assets. A block's first option has its largest share.
        counts: By block, how many of the options it mixes.
    """

    blocks: Blocks
    options: Choices
    counts: Indices


def separate(fleet: Fleet, limits: Floats, goal: int, mix: Mix) -> tuple[Choices, Mix]:
    """One schedule for each asset, and the few assets for which the LP still mixes several.

    A basic solution mixes schedules in at most as many blocks as there are rows that bind. Splitting those blocks and
    solving again loses nothing, so a dozen tiny LPs leave only single assets undecided.
    """
    choices, room = np.empty(mix.options.shape[1:], dtype=np.int16), limits + 1e-6 * fleet.scales
    blocks, options, counts = mix.blocks, mix.options, mix.counts
    while True:
        choices[:, blocks.assets] = options[0]
        is_mixed = counts > 1
        if not is_mixed.all():
            room = room - fleet.block_totals(options[0][:, blocks.spread(~is_mixed)], blocks.chosen(~is_mixed)).total()
        options = options[: counts.max(), :, blocks.spread(is_mixed)]
        blocks, counts = blocks.chosen(is_mixed), counts[is_mixed]
        options = np.where(np.arange(len(options))[:, None, None] < blocks.spread(counts), options, options[0])
        if (blocks.sizes == 1).all():
            return choices, Mix(blocks, options, counts)
        blocks, parent = blocks.split(_PIECES)
        counts_of_pieces = counts[parent]
        is_offered = np.arange(len(options))[:, None] < counts_of_pieces
        lp = ChoiceLP(len(blocks), room, goal, fleet.scales)
        for option, has_it in zip(options, is_offered, strict=True):
            totals = fleet.block_totals(option[:, blocks.spread(has_it)], blocks.chosen(has_it))
            lp.add(np.flatnonzero(has_it), *totals.entries())
        if (solved := lp.solve()) is None:
            singles, parent = blocks.split(blocks.sizes)
            is_kept = np.arange(len(singles)) - blocks.edges[parent] < _MOST_UNDECIDED // _PIECES
            return choices, Mix(
                singles.chosen(is_kept), options[:, :, is_kept], blocks.spread(counts_of_pieces)[is_kept]
            )
        shares = np.zeros(is_offered.shape)
        shares[is_offered] = solved[1]
        by_share = blocks.spread(np.argsort(-shares, axis=0, kind="stable"))
        options, counts = np.take_along_axis(options, by_share[:, None], axis=0), (shares > 1e-9).sum(axis=0)
