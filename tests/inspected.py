"""Synthetic inspection records, from a simulation of one part at a time that shares no code with the product."""

import math
import random

import pandas as pd

COSTS = {
    "hybrid": {"costs": {"inspection": 0.03, "replacement": 1, "failure_penalty": 11}},
    "standby": {
        "costs": {"inspection": 1, "preventive": 12, "corrective": 18, "unmet_demand": 25000},
        "demand_rate": 0.01,
    },
}
ERRORS = {
    "none": {},
    "constant": {"false_positive": 0.04, "false_negative": 0.2, "induction_probability": 0.03},
    "disturbances": {"false_positive": 0.04, "false_negative": 0.2, "event_rate": 0.25, "recovery_rate": 6},
}


def weibull(shape, scale):
    return lambda rng: rng.weibullvariate(scale, shape)


def weak_and_strong(rng):
    """The time to a defect in the bundled case induced-defects."""
    return rng.weibullvariate(1, 2.5) if rng.random() < 0.12 else rng.weibullvariate(6, 5)


def life(rng, policy, defect, delay, errors, visits, end):
    """The ages and results of one part, which is inspected at `visits` and watched until `end`."""
    arises, lasts, previous = max(defect(rng), 0), max(delay(rng), 0), 0
    for age in visits:
        if arises + lasts <= age:
            yield age if policy == "standby" else arises + lasts, "failure"
            return
        is_defective = arises <= age
        alarm = 1 - errors.get("false_negative", 0) if is_defective else errors.get("false_positive", 0)
        if rng.random() < alarm:
            yield age, "defect"
            return
        yield age, "good"
        if "event_rate" in errors:
            began = rng.expovariate(errors["event_rate"])
            is_damaged = began < age - previous < began + rng.expovariate(errors["recovery_rate"])
        else:
            is_damaged = rng.random() < errors.get("induction_probability", 0)
        arises, previous = age if is_damaged and not is_defective else arises, age
    yield (arises + lasts, "failure") if policy == "hybrid" and arises + lasts <= end else (end, "removed")


def records(parts, policy="hybrid", errors=None, *, defect=None, delay=None, interval=1.0, irregular=False, seed=0):
    """By default, of weibull(shape=3, scale=6) and exponential(mean=0.8). Each watch ends at an age from 3 to 12."""
    rng, rows = random.Random(seed), []
    defect, delay = defect or weibull(3, 6), delay or weibull(1, 0.8)
    for part in range(parts):
        end = rng.uniform(3, 12)
        visits = [
            interval * (number + irregular * rng.uniform(-0.4, 0.4)) for number in range(1, math.ceil(13 / interval))
        ]
        events = life(rng, policy, defect, delay, errors or {}, [age for age in visits if age < end], end)
        rows += [(f"P{part}", age, result) for age, result in events]
    return pd.DataFrame(rows, columns=["unit", "age", "result"])


def case(table, policy="hybrid", errors=None, **changes):
    """A case that fits both stages to a table."""
    fitted = {"defect": "fit", "delay": "fit", "records": table}
    return {"policy": policy, **fitted, "errors": errors or {}, **COSTS[policy]} | changes
