"""Inspection records as numbers: what happened to each part, from new."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats

Indices = NDArray[np.intp]
History = tuple[int, tuple[float, ...]]  # the last result, and the age of each event. All before the last are good.

RESULTS = ("good", "defect", "failure", "removed")
GOOD, DEFECT, FAILURE, REMOVED = range(4)


@dataclass(frozen=True, eq=False)
class Histories:
    """The distinct histories, one after another, with an entry in each array for each of their events."""

    age: Floats
    result: Indices  # a position in RESULTS
    position: Indices  # how many inspections the part had passed before
    count: Floats  # of the parts with this history

    @classmethod
    def of(cls, histories: Iterable[History]) -> "Histories":
        """From a history for each part, in any order."""
        return cls._counted(Counter(histories))

    @classmethod
    def _counted(cls, counts: Mapping[History, float]) -> "Histories":
        distinct = sorted(counts)
        lengths = np.array([len(ages) for _, ages in distinct], dtype=np.intp)
        ends = np.cumsum(lengths)
        result = np.full(lengths.sum(), GOOD, dtype=np.intp)
        result[ends - 1] = [last for last, _ in distinct]
        return cls(
            age=np.array([age for _, ages in distinct for age in ages], dtype=float),
            result=result,
            position=np.arange(len(result)) - np.repeat(ends - lengths, lengths),
            count=np.repeat(np.array([counts[each] for each in distinct], dtype=float), lengths),
        )

    @cached_property
    def last(self) -> Indices:
        """The event that ends each history."""
        return np.flatnonzero(np.append(self.position[1:] == 0, True))

    @cached_property
    def start(self) -> Floats:
        """For each event, the age of the inspection before it, or 0."""
        return np.where(self.position > 0, np.roll(self.age, 1), 0.0)

    def total(self, result: int) -> int:
        """How many events of all parts had this result."""
        return round(self.count[self.result == result].sum())

    def history(self, last: int) -> History:
        """The one that ends with this event."""
        return int(self.result[last]), tuple(self.age[last - self.position[last] : last + 1].tolist())

    def thinned(self, most: int) -> "Histories":
        """Up to `most` evenly spread histories for each way to end, counted so that they stand for them all."""
        counts: dict[History, float] = {}
        for result in np.unique(self.result[self.last]):
            alike = self.last[self.result[self.last] == result]
            for group in np.array_split(alike, min(len(alike), most)):
                counts[self.history(group[len(group) // 2])] = float(self.count[group].sum())
        return self._counted(counts)
