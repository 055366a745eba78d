"""Fard's 13,610 road segments under an analyst's own law: python benchmarks/pavement.py SEGMENTS.csv"""

import sys
from typing import Any

import numpy as np
import pandas as pd

from maintopt import instances, models, solvers

GAINS = {"preserve": 0.8, "rehabilitate": 3, "reconstruct": 10}


class Pavement(models.Law):  # the state is the condition before the year's action, and after it
    columns = ("current_los",)

    def first_state(self, assets: Any) -> np.ndarray:
        return self.next_state(np.stack([assets["current_los"]] * 2))

    def next_state(self, state: np.ndarray) -> np.ndarray:
        return np.stack([state[1], np.maximum(state[1] - state[1] ** -0.9, 1e-9)])

    def after_work(self, state: np.ndarray, work: Any, assets: Any) -> np.ndarray:
        return np.stack([state[0], np.minimum(state[0] + GAINS[work.name], 10)])

    def failures(self, state: np.ndarray) -> np.ndarray:
        return 10 - state[1]  # so the least risk is the best mean condition


costs = {f"method_{number}_cost": f"cost_{name}" for number, name in enumerate(GAINS, 1)}
roads = pd.read_csv(sys.argv[1]).rename(columns={"weight": "failure_cost", **costs})
tables = {"assets": roads, "interventions": pd.DataFrame({"name": list(GAINS), "duration_months": 12})}
tables["budget"] = pd.DataFrame({"year": range(1, 6), "budget": 36e6})
tables["limits"] = pd.DataFrame({"measure": ["spend"], "min": 24e6})
case = instances.read_fleet(tables, laws={"": Pavement()})
front = solvers.plan_fleet(case, cost_limits=[150e6], gap=1e-5, time_limit=60)
plan, bound = 10 - front.table.loc[0, ["risk", "bound"]] / 5 / roads["failure_cost"].sum()
print(f"Mean condition {plan:.6f}; no plan exceeds {bound:.6f}; {front.seconds:.0f} s")
