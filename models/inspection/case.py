"""A component that is inspected by people who make mistakes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...reliability import Distribution
from ..messages.language import say, say_as
from ..messages.reading import ASSUMED, under_topic
from .errors import Errors
from .fitted import RecordsFit

SCHEDULES = ("periodic", "two-phase", "free")
ENDINGS: tuple[str, ...] = ("failure", "defect_found", "false_alarm", "reached_age")
MOST_INSPECTIONS = 500  # also in the message for fix.inspections


@dataclass(frozen=True)
class HybridCosts:
    """Failures show at once (Costa et al.)."""

    inspection: float
    replacement: float
    failure_penalty: float


@dataclass(frozen=True)
class StandbyCosts:
    """Failures stay hidden until the next inspection (Leite)."""

    inspection: float
    preventive: float
    corrective: float
    unmet_demand: float
    demand_rate: float
    failure_downtime: float = 0.0
    defect_downtime: float = 0.0
    preventive_downtime: float = 0.0


@dataclass(frozen=True)
class Fixed:
    inspections: int | None = None
    interval: float | None = None
    replacement_age: float | None = None
    times: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Floors:
    availability: float | None = None
    mtbf: float | None = None


@dataclass(frozen=True)
class InspectionCase:
    """One component's defects, costs and inspection errors, as `read_inspection` gives them."""

    name: str
    defect: Distribution
    delay: Distribution | None  # None: a defect is a failure at once
    costs: HybridCosts | StandbyCosts
    errors: Errors = field(default_factory=Errors)
    fix: Fixed = Fixed()
    floors: Floors = Floors()
    schedule: str = "periodic"
    time_unit: str = ""
    currency: str = ""
    note: str = ""
    variants: tuple[tuple[str, Any, "InspectionCase"], ...] = field(default=(), repr=False)  # key, value, case
    defaults: tuple[str, ...] = field(default=(), repr=False, compare=False)  # keys that were left out, and so are 0
    fit: RecordsFit | None = field(default=None, repr=False, compare=False)  # if anything came from records
    notes: tuple[str, ...] = field(default=(), repr=False, compare=False)  # of the fit and the defaults, by topic
    language: str | None = field(default=None, repr=False, compare=False)  # of its messages and reports

    @property
    def warnings(self) -> list[str]:
        return list(self.notes) or told_defaults(self.defaults)

    @property
    def is_standby(self) -> bool:
        return isinstance(self.costs, StandbyCosts)


def told_defaults(keys: Sequence[str]) -> list[str]:
    """The warning, if any, that errors or downtimes were taken to be 0."""
    return [under_topic(ASSUMED, say("by default, 0 for {keys}", keys=", ".join(keys)))] if keys else []


def schedule_label(schedule: str) -> str:
    """One of SCHEDULES, for a sentence."""
    labels = say_as("schedule", "periodic"), say_as("schedule", "two-phase"), say_as("schedule", "free")
    return labels[SCHEDULES.index(schedule)]


@dataclass(frozen=True)
class Schedule:
    """The ages of the inspections and of the replacement. On standby, the last inspection is the replacement."""

    times: tuple[float, ...]
    replacement_age: float

    @property
    def interval(self) -> float | None:
        """The gap between inspections, if it is always the same."""
        gaps = np.diff(self.times, prepend=0)
        return self.times[0] if self.times and np.ptp(gaps) <= 1e-9 * gaps[0] else None
