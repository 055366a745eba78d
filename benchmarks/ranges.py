"""How often the 90% range of a plan's failure cost holds the cost that is realised.

    python benchmarks/ranges.py [FLEETS]

Each fleet is synthetic, with a known true life. Its records are drawn from that life, the case fits them, and the plan
is the recommended one of three points. One future of that plan is then drawn from the true life, by code of its own.
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd

from maintopt.instances import read_fleet
from maintopt.models import FleetCase, InputError, ScoredPlan
from maintopt.models.fleet.uncertainty.outcomes import simulate_outcomes
from maintopt.solvers import plan_fleet

YEARS, WATCH = range(2020, 2025), 10
SHAPE, SCALE = 2.5, 40.0  # of the pipes' power law, in years
PATCH_SHAPE, PATCH_SCALE = 1.8, 30.0  # of a patch's life, in months


def hazard(ages: np.ndarray) -> np.ndarray:
    return (ages / SCALE) ** SHAPE


def pipes(rng: np.random.Generator, count: int, k: float) -> tuple[FleetCase, np.ndarray]:
    """Repaired assets with ten years of log, and each one's true factor: a gamma of shape k, or 1."""
    ages, ids = rng.integers(WATCH + 1, 60, count), np.array([f"P{n}" for n in range(count)])
    factors = rng.gamma(k, 1 / k, count) if k < np.inf else np.ones(count)
    asset = np.repeat(np.arange(count), rng.poisson(factors * (hazard(ages) - hazard(ages - WATCH))))
    ago = ages[asset] - SCALE * rng.uniform(hazard(ages - WATCH)[asset], hazard(ages)[asset]) ** (1 / SHAPE)
    dates = np.datetime64("2019-12-31") - (ago * 365.2).astype("timedelta64[D]")
    settings = {"history_from": 2010, "history_to": "2019-12-31", "outlook_years": 20}
    tables = {
        "assets": {"id": ids, "age": ages, "failure_cost": rng.uniform(50, 150, count)},
        "history": {"asset": ids[asset], "date": dates.astype(str)},
        "types": {"life": ["fit"]},
        "interventions": {"name": ["renew"], "cost": [300], "age_after": [0]},
        "budget": {"year": YEARS, "budget": 6 * count},
        "settings": {"key": list(settings), "value": list(settings.values())},
    }
    return read_fleet({name: pd.DataFrame(table) for name, table in tables.items()}), factors


def future_of_pipes(rng: np.random.Generator, case: FleetCase, plan: ScoredPlan, factors: np.ndarray) -> float:
    ages, table, total = case.assets["age"].to_numpy(float), plan.table, 0.0
    for year in range(YEARS[0], YEARS[-1] + 1 + case.outlook_years):
        if year in YEARS:
            ages, factors = (np.where(table[year] == "renew", new, old) for new, old in ((0, ages), (1, factors)))
        total += rng.poisson(factors * (hazard(ages + 1) - hazard(ages))) @ case.assets["failure_cost"].to_numpy()
        ages = ages + 1
    return total


def wagons(rng: np.random.Generator, count: int, records: int) -> tuple[FleetCase, None]:
    """Assets that get a yearly patch, whose life is fitted to some records that end at 36 months."""
    lives = PATCH_SCALE * rng.weibull(PATCH_SHAPE, records)
    tables = {
        "assets": {"id": [f"W{n}" for n in range(count)], "age": 1, "failure_cost": 100, "untreated_probability": 0.6},
        "failures": {"intervention": "patch", "time": lives.clip(max=36), "status": np.where(lives < 36, "F", "S")},
        "interventions": {"name": ["patch"], "cost": [2], "duration_months": [12], "life": ["fit"]},
        "budget": {"year": YEARS, "budget": 2 * count},
    }
    return read_fleet({name: pd.DataFrame(table) for name, table in tables.items()}), None


def future_of_wagons(rng: np.random.Generator, case: FleetCase, plan: ScoredPlan, _: None) -> float:
    under_a_patch = -np.expm1(-((12 / PATCH_SCALE) ** PATCH_SHAPE))
    return 100.0 * rng.binomial(1, np.where(plan.table[list(YEARS)] == "patch", under_a_patch, 0.6)).sum()


FLEETS = {
    "300 pipes that are alike": (pipes, future_of_pipes, 300, np.inf),
    "300 pipes with their own factors (k = 1)": (pipes, future_of_pipes, 300, 1.0),
    "500 wagons, 60 records of a patch": (wagons, future_of_wagons, 500, 60),
}


def main(fleets: int) -> None:
    print(f"| Of {fleets} fleets | Held, with doubt | By chance alone |\n|---|---|---|")
    for name, (make, future, *sizes) in FLEETS.items():
        held = []
        for seed in range(fleets):
            rng = np.random.default_rng(seed)
            try:
                case, truth = make(rng, *sizes)
            except InputError as error:
                print(f"seed {seed} has no case: {error}")
                continue
            advice = plan_fleet(case, points=3, gap=0.01, workers=1, seed=seed).advice
            plan = advice.recommended.plan
            exact = simulate_outcomes(replace(case, fitted_lives=(), history=None), [], [plan], [], seed)[plan]
            realised = future(rng, case, plan, truth)
            held.append([each.p5 <= realised <= each.p95 for each in (advice.outcomes[plan], exact)])
        print(f"| {name} | " + " | ".join(f"{share:.0%}" for share in np.mean(held, axis=0)) + " |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 300)
