"""Blocks of assets. In a column of the master, all the assets of a block take their schedules from one plan."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...engine.linear import Indices


@dataclass(frozen=True)
class Blocks:
    """No block has assets of two subproblems, and the blocks are in the order of the subproblems.

    Attributes:
        assets: Their positions in the fleet, block after block.
        sizes: Of each block.
    """

    assets: Indices
    sizes: Indices

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def edges(self) -> Indices:
        """Where each block begins among `assets`, and where the last ends."""
        return np.append(0, self.sizes.cumsum())

    def spread(self, by_block: NDArray) -> NDArray:
        """The same for each of `assets`. The blocks are the last axis."""
        return np.repeat(by_block, self.sizes, axis=-1)

    def chosen(self, is_kept: NDArray[np.bool_]) -> "Blocks":
        return Blocks(self.assets[self.spread(is_kept)], self.sizes[is_kept])

    def split(self, pieces: Indices | int) -> tuple["Blocks", Indices]:
        """Each in about equal pieces, or in single assets if it has fewer; and the block that each piece is of."""
        counts = np.minimum(pieces, self.sizes)
        parent = np.repeat(np.arange(len(self)), counts)
        number = np.arange(len(parent)) - np.repeat(counts.cumsum() - counts, counts)
        size, count = self.sizes[parent], counts[parent]
        return Blocks(self.assets, (number + 1) * size // count - number * size // count), parent
