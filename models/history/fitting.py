"""A law for each group of a register, fitted to part or all of its log, and the failures that it forecasts."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...reliability import Comparison, Distribution, LifeData, compare_fits, renewal_function
from ...reliability.families import Floats
from ...reliability.recurrent import PowerLaw, RecurrentData, borrow, fit_constant_rate, fit_power_law
from ...reliability.recurrent_checks import MeanCumulative, Trend, laplace_test, mean_cumulative
from .records import ALL_GROUPS, SMALL_GROUPS, FailureHistory, group_label, year_of

Flags = NDArray[np.bool_]

FEWEST_ALONE = 20  # failures. With fewer, a power law's shape is known to no better than a factor of about 1.5.
FEWEST_FOR_A_SHAPE = 5  # failures. With fewer the rate is constant; or, for lives, the group borrows.
_STEPS = 48  # of the period over which the failures of a replaced asset are forecast


@dataclass(frozen=True, eq=False)
class GroupFit:
    """The law of one group: a power law if its assets are repaired, or the fits of their lives if they are replaced."""

    name: str
    data: RecurrentData = field(repr=False)
    law: PowerLaw | Comparison
    lender: "GroupFit | None" = None  # whose law it borrows, having too few failures

    @property
    def label(self) -> str:
        """Its name, for people."""
        return group_label(self.name)

    @property
    def life(self) -> Distribution:
        """In years."""
        return self.law.life if isinstance(self.law, PowerLaw) else self.law.best.distribution

    @property
    def after_failure(self) -> str:
        return "repaired" if isinstance(self.law, PowerLaw) else "replaced"

    @property
    def failures(self) -> int:
        return len(self.data.age)

    @property
    def watched(self) -> int:
        """How many of its assets were watched."""
        return int((self.data.exit > self.data.entry).sum())

    @cached_property
    def trend(self) -> Trend | None:
        return laplace_test(self.data)

    @cached_property
    def curve(self) -> MeanCumulative | None:
        law = self.law.life if isinstance(self.law, PowerLaw) else None
        return mean_cumulative(self.data, law) if self.watched else None


def fit_groups(
    history: FailureHistory, replaced: Sequence[bool], until: float, distributions: Sequence[str] = ()
) -> list[GroupFit]:
    """One for each of the history's groups. Raises FitError.

    A group with too few failures borrows from the small groups together, or if those have too few, from all.
    Repaired and replaced groups lend nothing to each other.

    Args:
        replaced: For each group, whether a failure renews the asset.
        until: The end of the records to use, on the history's clock.
        distributions: Those to try for lives; by default all.
    """
    data = history.between(year_of(history.start), until)
    failures = np.bincount(history.group[data.asset], minlength=len(history.groups))

    def fitted(name: str, groups: Flags, is_replaced: bool) -> GroupFit:
        members = groups[history.group]
        own = data.of(members)
        if is_replaced:
            return GroupFit(name, own, compare_fits(lives_of(history, members, until), distributions))
        return GroupFit(name, own, fit_power_law(own) if len(own.age) >= FEWEST_FOR_A_SHAPE else fit_constant_rate(own))

    fits: dict[int, GroupFit] = {}
    for is_replaced in set(replaced):
        alike, fewest = np.array(replaced) == is_replaced, FEWEST_FOR_A_SHAPE if is_replaced else FEWEST_ALONE
        small = alike & (failures < fewest) & (alike.sum() > 1)
        for index in np.flatnonzero(alike & ~small).tolist():
            fits[index] = fitted(history.groups[index], np.arange(len(alike)) == index, is_replaced)
        if small.any():
            is_enough = failures[small].sum() >= fewest
            lender = fitted(SMALL_GROUPS if is_enough else ALL_GROUPS, small if is_enough else alike, is_replaced)
            for index in np.flatnonzero(small).tolist():
                own = data.of(history.group == index)
                law = borrow(own, lender.law) if isinstance(lender.law, PowerLaw) else lender.law
                fits[index] = GroupFit(history.groups[index], own, law, lender)
    return [fits[index] for index in range(len(fits))]


def lives_of(history: FailureHistory, members: Flags, until: float) -> LifeData:
    """The lives, in years, of some assets that each failure renews. Failures of one asset at one moment are one."""
    start = year_of(history.start)
    ends = np.minimum(history.removed, until)
    within = members[history.failed_asset] & (start <= history.failed_at) & (history.failed_at < until)
    watched = np.flatnonzero(members & (ends > np.maximum(history.installed, start)))
    # A life ends at each failure, and each asset's last one with its watch.
    asset = np.concatenate([history.failed_asset[within], watched])
    moment = np.concatenate([history.failed_at[within], ends[watched]])
    order = np.lexsort((moment, asset))
    asset, moment, failed = asset[order], moment[order], order < within.sum()
    is_first = np.diff(asset, prepend=-1) != 0
    born = np.where(is_first, history.last_new(start)[asset], np.roll(moment, 1))
    kept = moment > born
    return LifeData.from_times((moment - born)[kept], failed[kept], entry=np.maximum(start - born, 0)[kept])


def failure_factors(history: FailureHistory, fits: Sequence[GroupFit]) -> Floats:
    """What each asset's record says of it, beyond its group, its age and its own factor. It is 1 if it is replaced."""
    factors = np.ones(len(history.ids))
    for index, found in enumerate(fits):
        if isinstance(found.law, PowerLaw):
            factors[history.group == index] = found.law.factors(found.data)
    return factors


def expected_failures(history: FailureHistory, fits: Sequence[GroupFit], start: float, end: float) -> Floats:
    """Each asset's in a period, as seen from its start, without `failure_factors`. Times are on the history's clock."""
    period, expected = history.between(start, end), np.zeros(len(history.ids))
    for index, found in enumerate(fits):
        members = history.group == index
        own = period.of(members)
        if isinstance(found.law, PowerLaw):
            expected[members] = own.expected(found.law.life)
        else:
            ages = np.maximum(start - history.last_new(start)[members], 0)
            expected[members] = _renewals(found.life, ages, own.exit - own.entry)
    return expected


@np.errstate(all="ignore")
def _renewals(life: Distribution, ages: Floats, spans: Floats) -> Floats:
    """The expected failures within each span, from each age: the integral of 1 + H(span - x) over the first one, x."""
    if not spans.any():
        return np.zeros(len(spans))
    grid = np.linspace(0, spans.max(), _STEPS + 1)
    later, at_start = np.asarray(renewal_function(life, grid)), life.log_reliability(ages)
    expected, working = np.zeros(len(ages)), np.ones(len(ages))
    for step in range(1, _STEPS + 1):
        still_working = np.nan_to_num(np.exp(life.log_reliability(ages + spans * step / _STEPS) - at_start))
        expected += (working - still_working) * (1 + np.interp(spans * (1 - (step - 0.5) / _STEPS), grid, later))
        working = still_working
    return np.where(spans > 0, expected, 0)
