"""The two policies, as cost rules on top of the evaluator. Any replacement renews, so a rate is a ratio of means."""

import math
from dataclasses import dataclass

import numpy as np

from .arrays import Floats
from .case import ENDINGS, HybridCosts, InspectionCase, Schedule
from .cycle import Cycles, evaluate_cycles


@dataclass(frozen=True)
class Rates:
    """For each schedule, per unit of time."""

    cost: Floats
    downtime: Floats
    failures: Floats
    inspections: Floats
    cycle_length: Floats
    cycles: Cycles


def rates(case: InspectionCase, ages: Floats) -> Rates:
    """Each row of `ages` is a schedule's inspections before the replacement, and then the replacement."""
    cycles, costs = evaluate_cycles(case, ages), case.costs
    if isinstance(costs, HybridCosts):
        inspections, length, downtime = cycles.inspected_working, cycles.uptime, np.zeros(len(ages))
        cost = costs.replacement + costs.failure_penalty * cycles.failure
    else:
        inspections = cycles.intervals_begun
        repairs = (
            costs.failure_downtime * cycles.failure
            + costs.defect_downtime * cycles.defect_found
            + costs.preventive_downtime * (cycles.false_alarm + cycles.reached_age)
        )
        length = cycles.intervals_time + repairs
        downtime = repairs + np.maximum(cycles.intervals_time - cycles.uptime, 0)
        cost = costs.preventive + (costs.corrective - costs.preventive) * cycles.failure
        cost = cost + costs.demand_rate * costs.unmet_demand * downtime
    cost = cost + costs.inspection * inspections
    return Rates(cost / length, downtime / length, cycles.failure / length, inspections / length, length, cycles)


def shortfall(case: InspectionCase, found: Rates) -> Floats:
    """A row for each floor: the logarithm of the factor by which each schedule misses it. Negative when it is met."""
    floors = case.floors
    pairs = [(found.downtime, 1 - floors.availability)] if floors.availability else []
    pairs += [(found.failures, 1 / floors.mtbf)] if floors.mtbf else []
    return np.array([np.log(np.maximum(rate / most, 1e-9)) for rate, most in pairs]).reshape(-1, len(found.cost))


@dataclass(frozen=True)
class Policy:
    """A schedule with what it costs and achieves."""

    schedule: Schedule
    cost_rate: float
    availability: float
    failure_rate: float
    inspection_rate: float
    cycle_length: float
    endings: dict[str, float]
    shortfall: float  # above 0 if it misses a floor

    @property
    def inspections(self) -> int:
        return len(self.schedule.times)

    @property
    def interval(self) -> float | None:
        return self.schedule.interval

    @property
    def replacement_age(self) -> float:
        return self.schedule.replacement_age

    @property
    def mtbf(self) -> float:
        return 1 / self.failure_rate if self.failure_rate else math.inf


def policies(case: InspectionCase, ages: Floats) -> list[Policy]:
    found = rates(case, ages)
    worst = shortfall(case, found).max(axis=0, initial=0.0)
    rows = np.column_stack([found.cost, found.downtime, found.failures, found.inspections, found.cycle_length, worst])
    endings = np.column_stack([getattr(found.cycles, name) for name in ENDINGS]).tolist()
    result = []
    for row, ends, numbers in zip(ages.tolist(), endings, rows.tolist(), strict=True):
        cost, downtime, failures, inspections, length, miss = numbers
        schedule = Schedule(tuple(row if case.is_standby else row[:-1]), row[-1])
        shares = dict(zip(ENDINGS, ends, strict=True))
        result.append(Policy(schedule, cost, 1 - downtime, failures, inspections, length, shares, miss))
    return result


def ages_of(case: InspectionCase, schedule: Schedule) -> Floats:
    return np.array([[*schedule.times[: -1 if case.is_standby else None], schedule.replacement_age]])


def evaluate_schedule(case: InspectionCase, schedule: Schedule) -> Policy:
    return policies(case, ages_of(case, schedule))[0]


def run_to_failure_rate(case: InspectionCase) -> float:
    """Without inspections or a replacement age. A hidden failure is then never found, and all demand goes unmet."""
    if not isinstance(case.costs, HybridCosts):
        return case.costs.demand_rate * case.costs.unmet_demand
    life = sum(float(stage.uptime(math.inf)) for stage in (case.defect, case.delay) if stage)
    return (case.costs.replacement + case.costs.failure_penalty) / life
