"""A policy by simulation, inspection by inspection. It shares no formula with the evaluator, which it checks."""

import math
from dataclasses import dataclass

import numpy as np

from .arrays import Floats
from .case import ENDINGS, HybridCosts, InspectionCase, Schedule

_AT_ONCE = 500_000


@dataclass(frozen=True)
class Simulation:
    cycles: int
    seed: int
    cost_rate: float
    standard_error: float
    availability: float
    endings: dict[str, float]


def simulate(case: InspectionCase, schedule: Schedule, cycles: int, seed: int) -> Simulation:
    rng = np.random.default_rng(seed)
    sums, products = np.zeros(7), np.zeros((2, 2))
    for start in range(0, cycles, _AT_ONCE):
        records = _cycles(case, schedule, min(_AT_ONCE, cycles - start), rng)
        sums += records.sum(axis=1)
        products += records[:2] @ records[:2].T
    cost, length, downtime, *endings = sums.tolist()
    balance = np.array([1, -cost / length])
    error = math.sqrt(max(balance @ products @ balance, 0)) / length
    shares = dict(zip(ENDINGS, np.divide(endings, cycles).tolist(), strict=True))
    return Simulation(cycles, seed, cost / length, error, 1 - downtime / length, shares)


def _cycles(case: InspectionCase, schedule: Schedule, count: int, rng: np.random.Generator) -> Floats:
    """Rows of cost, length, downtime, and whether each of the four endings came about."""
    errors, costs = case.errors, case.costs
    defect_at = np.maximum(case.defect.sample(count, rng), 0)
    delay = np.maximum(case.delay.sample(count, rng), 0) if case.delay else np.zeros(count)
    stop, inspections = np.full(count, schedule.replacement_age), np.zeros(count)
    running = np.ones(count, dtype=bool)
    failed, found, condemned = np.zeros((3, count), dtype=bool)
    previous = 0.0
    visits = [*schedule.times[: -1 if case.is_standby else None], schedule.replacement_age]
    for number, age in enumerate(visits, 1):
        failing = running & (defect_at + delay <= age)
        failed |= failing
        stop[failing] = age if case.is_standby else (defect_at + delay)[failing]
        inspections += running if case.is_standby else (running & ~failing) * (number < len(visits))
        running &= ~failing
        if number == len(visits):
            break
        defective, luck = defect_at <= age, rng.random(count)
        found |= running & defective & (luck >= errors.false_negative)
        condemned |= running & ~defective & (luck < errors.false_positive)
        stop[running & (found | condemned)] = age
        running &= ~(found | condemned)
        defect_at[running & ~defective & _is_damaged(case, age - previous, count, rng)] = age
        previous = age
    if isinstance(costs, HybridCosts):
        cost, repair, downtime = costs.replacement + costs.failure_penalty * failed, 0.0, np.zeros(count)
    else:
        repair = np.select([failed, found], [costs.failure_downtime, costs.defect_downtime], costs.preventive_downtime)
        downtime = repair + np.where(failed, stop - defect_at - delay, 0)
        cost = np.where(failed, costs.corrective, costs.preventive) + costs.demand_rate * costs.unmet_demand * downtime
    return np.array([cost + costs.inspection * inspections, stop + repair, downtime, failed, found, condemned, running])


def _is_damaged(case: InspectionCase, gap: float, count: int, rng: np.random.Generator) -> np.ndarray:
    """By a constant chance, or because a disturbance began since the last inspection and has not yet ended."""
    errors = case.errors
    if not errors.event_rate:
        return rng.random(count) < errors.induction_probability
    began = rng.standard_exponential(count) / errors.event_rate
    return (began <= gap) & (rng.standard_exponential(count) > errors.recovery_rate * (gap - began))
