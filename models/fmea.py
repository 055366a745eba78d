"""A human-reliability FMEA: the experts' scores, the failure log, and the result."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..reliability import Comparison, Fit, LifeData
from .messages.reading import Reading

INDICES = ("occurrence", "detection", "severity", "human_severity")
GRAVE = 8  # a human severity of permanent disability or death


@dataclass(frozen=True)
class Mode:
    id: str
    description: str = ""
    causes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Action:
    """A row of the user's own table of actions, for a cause, a mode, or a cause of one mode."""

    cause: str
    action: str
    goal: str
    owner: str
    due_date: str


@dataclass(frozen=True, eq=False)
class Log:
    """One mode's times between failures: as life data, and in the order in which they came."""

    data: LifeData
    gaps: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class FmeaCase:
    """Scores, with any failure log and actions, as `read_fmea` gives them. Experts and modes are in natural order."""

    name: str
    experts: tuple[str, ...]
    modes: tuple[Mode, ...] = field(repr=False)
    scores: NDArray[np.float64] = field(repr=False)  # experts × modes × INDICES
    logs: Mapping[str, Log] = field(default_factory=dict, repr=False)
    actions: Mapping[str, tuple[Action, ...]] = field(default_factory=dict, repr=False)  # by mode
    unit: str = ""
    note: str = ""
    reading: Reading = field(default_factory=Reading, repr=False)
    language: str | None = field(default=None, repr=False)  # of its messages and reports


@dataclass(frozen=True, eq=False)
class CheckInterval:
    comparison: Comparison
    fit: Fit
    interval: float
    trend_p_value: float


@dataclass(frozen=True, eq=False)
class Fmea:
    """The ranked failure modes, the experts behind them, and the improvement plan."""

    case: FmeaCase = field(repr=False)
    threshold: float
    reliability: float
    agreement: pd.DataFrame = field(repr=False)
    experts: pd.DataFrame = field(repr=False)
    table: pd.DataFrame = field(repr=False)
    plan: pd.DataFrame = field(repr=False)
    intervals: Mapping[str, CheckInterval] = field(repr=False)
    warnings: tuple[str, ...]

    @property
    def kept(self) -> list[str]:
        return self.experts["expert"][self.experts["kept"]].tolist()

    def modes_where(self, rows: pd.Series) -> list[str]:
        return self.table["mode"][rows].tolist()

    @property
    def critical_only_with_dropped(self) -> list[str]:
        return self.modes_where(~self.table["critical"] & (self.table["rpn_all_experts"] > self.threshold))

    @property
    def critical_only_without_dropped(self) -> list[str]:
        return self.modes_where(self.table["critical"] & (self.table["rpn_all_experts"] <= self.threshold))

    @property
    def high_human_severity(self) -> list[str]:
        return self.modes_where(self.table["human_severity"] >= GRAVE)
