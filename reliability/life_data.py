"""Failure records, sorted and counted, so that row order and grouping cannot change an answer."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .families import Floats
from .messages import phrase, say


class Counted(NamedTuple):
    """Distinct times in rising order, or rows of lower and upper, with how many units have each."""

    times: Floats
    counts: Floats

    @property
    def total(self) -> float:
        return float(self.counts.sum())


@dataclass(frozen=True, eq=False)
class LifeData:
    """Lives, some of them censored or seen only from some age. Make one with `from_times` or `from_intervals`."""

    failures: Counted
    survivors: Counted
    intervals: Counted  # failed after lower and by upper; a lower of 0 is left-censored
    entries: Counted  # ages above 0 at which observation began
    _rows: tuple[Floats, Floats, Floats | None, Floats | None] = field(repr=False)  # lower, upper, count, entry

    @classmethod
    def from_times(
        cls,
        time: ArrayLike,
        failed: ArrayLike | None = None,
        *,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
    ) -> "LifeData":
        """Each unit failed at its time or, where `failed` is false, was still working then."""
        times = np.asarray(time, dtype=float)
        flags = np.ones(times.shape, dtype=bool) if failed is None else np.asarray(failed)
        if flags.shape != times.shape or (flags.dtype != bool and not np.isin(flags, (0, 1)).all()):
            raise ValueError(say("failed needs a true or false, or a 1 or 0, for each time"))
        return cls.from_intervals(times, np.where(flags, times, np.inf), count=count, entry=entry)

    @classmethod
    def from_intervals(
        cls, lower: ArrayLike, upper: ArrayLike, *, count: ArrayLike | None = None, entry: ArrayLike | None = None
    ) -> "LifeData":
        """Equal ends are a failure, an upper of inf a survivor, and a lower of 0 a failure some time before upper."""
        low, high = np.array(lower, dtype=float), np.array(upper, dtype=float)
        counts = None if count is None else np.array(count, dtype=float)
        entries = None if entry is None else np.array(entry, dtype=float)
        if low.ndim != 1 or any(other is not None and other.shape != low.shape for other in (high, counts, entries)):
            raise ValueError(say("the records need one value in each column for each row"))
        _require((low >= 0) & (low < np.inf), phrase("a time is negative or not a finite number"))
        _require(high >= low, phrase("upper is below lower"))
        _require(high > 0, phrase("a failure at time 0 has no life to fit"))
        if counts is not None:
            _require(
                (counts >= 0) & (counts < 1e15) & (counts == np.round(counts)),
                phrase("the count is not a whole number"),
            )
        if entries is not None:
            seen = (entries <= low) | ((entries < high) & (high < np.inf))
            _require((entries >= 0) & seen, phrase("entry is negative, or after the record's own time"))
            low = np.maximum(low, entries)
        return cls._tallied(low, high, counts, entries)

    def scaled(self, factor: float) -> "LifeData":
        """With every time multiplied by a factor."""
        low, high, counts, entries = self._rows
        return self._tallied(low * factor, high * factor, counts, None if entries is None else entries * factor)

    @classmethod
    def _tallied(cls, low: Floats, high: Floats, counts: Floats | None, entries: Floats | None) -> "LifeData":
        survived = high == np.inf
        exact = high - low <= 1e-9 * low
        between = ~(survived | exact)

        def tally(values: Any, rows: Any) -> Counted:
            return _tally(values[rows], None if counts is None else counts[rows])

        pairs = tally(low + 1j * np.where(between, high, 0), between) if between.any() else _NONE
        return cls(
            failures=tally(low, exact),
            survivors=tally(low, survived),
            intervals=Counted(np.column_stack([pairs.times.real, pairs.times.imag]), pairs.counts),
            entries=_NONE if entries is None else tally(entries, entries > 0),
            _rows=(low, high, counts, entries),
        )

    @cached_property
    def failure_count(self) -> int:
        return math.ceil(self.failures.total + self.intervals.total - 1e-6)

    @cached_property
    def size(self) -> int:
        """How many units."""
        return round(self.failures.total + self.intervals.total + self.survivors.total)

    @property
    def can_be_ranked(self) -> bool:
        """Only failures and survivors, watched from new, and few enough to list one by one."""
        return not (len(self.intervals.counts) or len(self.entries.counts)) and self.failure_count <= 5_000_000

    @property
    def is_complete(self) -> bool:
        return self.can_be_ranked and not len(self.survivors.counts)

    @property
    def first_failure(self) -> float:
        """The earliest time by which some unit is known to have failed."""
        return float(min(self.failures.times[:1].min(initial=np.inf), self.intervals.times[:, 1].min(initial=np.inf)))

    @property
    def last_working(self) -> float:
        """The latest time up to which some unit is known to have worked."""
        lasts = (self.failures.times[-1:], self.survivors.times[-1:], self.intervals.times[:, 0])
        return float(max(times.max(initial=0) for times in lasts))

    @property
    def observed_from(self) -> float:
        """The earliest age at which any unit was under observation."""
        return float(self.entries.times[0]) if self.entries.total >= self.size else 0.0

    @property
    def last_time(self) -> float:
        return max(self.last_working, float(self.intervals.times.max(initial=0)))

    def thinned(self, most: int = 1500) -> "LifeData":
        """A stand-in with few distinct times, for a first search. Both tails stay as they are."""
        parts = {name: getattr(self, name) for name in ("failures", "survivors", "intervals", "entries")}
        if all(len(part.counts) <= most for part in parts.values()):
            return self
        return replace(self, **{name: _thin(part, most) for name, part in parts.items()})

    def resamples(self, count: int, rng: np.random.Generator) -> Iterator["LifeData"]:
        """Bootstrap samples by random fractional weights, which never lose a rare failure."""
        low, high, counts, entries = self._rows
        records = np.column_stack([low, high, np.zeros_like(low) if entries is None else entries])
        distinct, position = np.unique(records, axis=0, return_inverse=True)
        totals = np.bincount(position.ravel(), counts)
        distinct, totals = distinct[totals > 0], totals[totals > 0]
        for _ in range(count):
            weights = rng.gamma(totals)
            yield self._tallied(distinct[:, 0], distinct[:, 1], weights * self.size / weights.sum(), distinct[:, 2])


_NONE = Counted(np.zeros(0), np.zeros(0))


def _require(holds: ArrayLike, fault: str) -> None:
    if not np.all(holds):
        raise ValueError(say("record {position}: {fault}", position=np.argmin(holds) + 1, fault=say(fault)))


def _tally(values: Floats, counts: Floats | None) -> Counted:
    if counts is None:
        times, totals = np.unique(values, return_counts=True)
        return Counted(times, totals.astype(float))
    times, position = np.unique(values[counts > 0], return_inverse=True)
    return Counted(times, np.bincount(position, counts[counts > 0], len(times)).astype(float))


def _thin(part: Counted, most: int) -> Counted:
    length, tail = len(part.counts), most // 6
    if length <= most:
        return part
    middle = np.linspace(tail, length - tail, most - 2 * tail, endpoint=False).astype(int)
    starts = np.concatenate([np.arange(tail), middle, np.arange(length - tail, length)])
    centres = (starts + np.append(starts[1:], length) - 1) // 2
    return Counted(part.times[centres], np.add.reduceat(part.counts, starts))
