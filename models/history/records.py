"""A register and its failure log, joined."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from ...reliability.families import Floats
from ...reliability.recurrent import RecurrentData
from ..messages.language import phrase, say
from ..messages.reading import Reading

DAY = 1 / 365.25  # years
NO_GROUP, SMALL_GROUPS, ALL_GROUPS = (
    phrase("(blank)"),
    phrase("the small groups together"),
    phrase("all groups together"),
)


def group_label(name: str) -> str:
    """A group's name for people. Those that we give stay English for programs."""
    return say(name) if name in (NO_GROUP, SMALL_GROUPS, ALL_GROUPS) else name


def in_years(moments: Sequence[datetime | None]) -> Floats:
    """On one clock, in years of 365.25 days since 2000. None becomes NaN."""
    return (np.array(moments, dtype="datetime64[s]") - np.datetime64("2000-01-01")) / np.timedelta64(1, "D") * DAY


def year_of(moment: datetime) -> float:
    """One moment on the clock of `in_years`."""
    return float(in_years([moment])[0])


@dataclass(frozen=True, eq=False)
class FailureHistory:
    """Assets and their failures, as `read_history` gives them. The arrays' times are on the clock of `in_years`.

    Attributes:
        start: The first moment of the watch.
        end: The first moment after it.
        groups: Their names. Without groups there is one, named "".
        group: For each asset, the position of its group.
        removed: inf for an asset that is still there.
        count: How many alike the asset stands for.
        exposure: Of all those together.
        own_factor: The failure factor that its owner gave it, or 1.
        failed_asset: For each failure, the position of its asset. Failures outside the watch are here too.
        covariates: Each asset's value, or NaN, under the words for one step in it, such as "twice the diameter".
        covariate_labels: Those words in the user's language.
    """

    name: str
    start: datetime
    end: datetime
    groups: tuple[str, ...]
    ids: Sequence[str] = field(repr=False)
    group: NDArray[np.intp] = field(repr=False)
    installed: Floats = field(repr=False)
    removed: Floats = field(repr=False)
    count: Floats = field(repr=False)
    exposure: Floats = field(repr=False)
    own_factor: Floats = field(repr=False)
    failed_asset: NDArray[np.intp] = field(repr=False)
    failed_at: Floats = field(repr=False)
    covariates: Mapping[str, Floats] = field(default_factory=dict, repr=False)
    covariate_labels: Mapping[str, str] = field(default_factory=dict, repr=False)
    reading: Reading = field(default_factory=Reading, repr=False)

    @property
    def last_day(self) -> date:
        """Of the watch."""
        return (self.end - timedelta(seconds=1)).date()

    @property
    def has_exposure(self) -> bool:
        return bool((self.exposure != self.count).any())

    def between(self, start: float, end: float) -> RecurrentData:
        """What was seen in a period, by age in years. An asset's own factor is part of its exposure there."""
        entry = np.maximum(start - self.installed, 0)
        leaving = np.maximum(np.minimum(end, self.removed) - self.installed, entry)
        within = (start <= self.failed_at) & (self.failed_at < end)
        asset = self.failed_asset[within]
        age = self.failed_at[within] - self.installed[asset]
        return RecurrentData(entry, leaving, self.exposure * self.own_factor, asset, age)

    def last_new(self, moment: float) -> Floats:
        """When each asset was last new before a moment, if every failure renews it."""
        before, renewed = self.failed_at < moment, self.installed.copy()
        np.maximum.at(renewed, self.failed_asset[before], self.failed_at[before])
        return renewed

    def why_not_lives(self, members: NDArray[np.bool_]) -> str:
        """Why some assets' failures cannot be taken to end their lives; "" if they can."""
        causes = {
            phrase(
                "{asset} stands for several assets, and the log does not say which of them was replaced"
            ): self.count,
            phrase("{asset} has an exposure other than 1, and a life is that of a whole asset"): self.exposure,
            phrase("{asset} has a failure_factor of its own, which a fit of lives cannot allow for"): self.own_factor,
        }
        found = ((cause, np.flatnonzero((values != 1) & members)) for cause, values in causes.items())
        return next((say(cause, asset=self.ids[int(assets[0])]) for cause, assets in found if len(assets)), "")
