"""A fleet as arrays, and every asset's best schedule at given prices, by a recursion over the years.

A schedule is a path through the years: from year t, either wait until t + 1, or start work j and go on from the end of
its cover. Its value is the sum, over its starts, of price[t, j] less the risk that the start removes.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...engine.linear import Floats

Choices = NDArray[np.int16]  # years × assets: the work started, as an index among all interventions, or -1
Assets = slice | NDArray[np.intp]


@dataclass(frozen=True)
class Segment:
    """The assets of one type, which share their choice of work."""

    rows: NDArray[np.intp]  # in the case's assets
    works: NDArray[np.intp]  # among all interventions
    ends: NDArray[np.intp]  # years × works: the first year after the cover, or the horizon
    failure_cost: Floats
    untreated: Floats
    cover_weight: Floats  # years × works: the discount weights of the cover, summed
    cover_risk: Floats  # the same, times the failure probabilities
    allowed: NDArray[np.bool_]  # years × works × assets
    committed: Choices

    def __getstate__(self) -> dict[str, object]:
        return {
            name: value for name, value in vars(self).items() if name not in ("change", "waiting")
        }  # large, and cheap

    @cached_property
    def change(self) -> Floats:
        """What each start adds to the risk (so mostly below 0), or inf where it is barred or of no use."""
        removed = self.cover_weight[:, :, None] * self.untreated - self.cover_risk[:, :, None]
        useful = (removed > 1e-15) & (self.failure_cost > 0) | (self.committed[:, None, :] == self.works[:, None])
        return np.where(self.allowed & useful, -removed * self.failure_cost, np.inf)

    @cached_property
    def waiting(self) -> Floats:
        """0, or inf where work must start."""
        return np.where(self.committed >= 0, np.inf, 0.0)

    def best(self, prices: Floats, assets: Assets = slice(None)) -> tuple[Floats, Choices]:
        """The least value from each year on, and the schedule that has it from the first."""
        change, waiting = self.change[:, :, assets], self.waiting[:, assets]
        years, count = waiting.shape
        ahead, picked = np.zeros((years + 1, count)), np.full((years, count), -1, dtype=np.int16)
        for t in reversed(range(years)):
            least = np.add(ahead[t + 1], waiting[t], out=ahead[t])
            for slot, work in enumerate(self.works.tolist()):
                value = change[t, slot] + prices[t, work]
                value += ahead[self.ends[t, slot]]
                np.copyto(picked[t], work, where=value < least)
                np.minimum(least, value, out=least)
        resume = np.zeros(count, dtype=np.int16)
        ends = np.zeros((years, prices.shape[1] + 1), dtype=np.int16)  # the last column is for no start
        ends[:, self.works] = self.ends
        for t in range(years):
            np.copyto(picked[t], -1, where=resume > t)
            np.maximum(resume, ends[t].take(picked[t]), out=resume)
        return ahead, picked

    def steps(self, prices: Floats, t: int) -> list[tuple[Floats, int, int]]:
        """Each way on from year t, with waiting last: its value for each asset, the year that it leads to, its work."""
        works = enumerate(self.works.tolist())
        starts = [(self.change[t, slot] + prices[t, work], int(self.ends[t, slot]), work) for slot, work in works]
        return [*starts, (self.waiting[t], t + 1, -1)]

    def regrets(self, prices: Floats) -> Floats:
        """How much worse an asset's best schedule gets if it must take a step: years × steps × assets."""
        ahead = self.best(prices)[0]
        behind = np.full_like(ahead, np.inf)
        behind[0] = 0
        regrets = np.empty((len(self.ends), len(self.works) + 1, ahead.shape[1]))
        for t in range(len(self.ends)):
            for slot, (value, end, _) in enumerate(self.steps(prices, t)):
                np.minimum(behind[end], behind[t] + value, out=behind[end])
                regrets[t, slot] = behind[t] + value + ahead[end] - ahead[0]
        return regrets

    def risk_changes(self, choices: Choices, assets: Assets = slice(None)) -> Floats:
        """What each of some assets' schedules adds to the risk."""
        taken = choices[:, None, :] == self.works[:, None]
        return np.where(taken, self.change[:, :, assets], 0.0).sum(axis=(0, 1))


@dataclass(frozen=True)
class Fleet:
    """The rows that couple the assets are sums of uses[row, t, j] over all starts, each within its limit."""

    segments: tuple[Segment, ...]
    uses: Floats  # rows × years × works
    limits: Floats
    costs: Floats  # years × works, discounted
    idle_risk: float  # with no work at all

    def counts(self, choices: Choices) -> Floats:
        """Starts by year and work."""
        return np.array([np.bincount(year + 1, minlength=self.costs.shape[1] + 1)[1:] for year in choices], dtype=float)
