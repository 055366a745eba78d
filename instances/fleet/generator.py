"""Synthetic fleets of any size, whose assets all differ."""

import numpy as np
import pandas as pd

from ...models.messages.errors import require_count
from ...models.messages.language import say
from .schemas import MOST_ASSETS, MOST_YEARS


def generate_fleet(assets: int, *, years: int = 10, seed: int = 0) -> dict[str, pd.DataFrame]:
    """The tables of a seeded, synthetic case, for `read_fleet`.

    It has the wagon case's three interventions and its budget for each asset, which binds. Each asset has its
    own age, and its own failure cost: lognormal, with a mean of 1,300.
    """
    require_count("--assets", assets, MOST_ASSETS)
    require_count("--years", years, MOST_YEARS)
    require_count("--seed", seed, 2**32, least=0)
    rng = np.random.default_rng(seed)
    note = say("Synthetic data: {assets:,} assets generated with seed {seed}.", assets=assets, seed=seed)
    return {
        "assets": pd.DataFrame(
            {
                "id": [f"SYN-{number:06d}" for number in range(1, assets + 1)],
                "age": rng.integers(5, 24, assets),
                "failure_cost": (1300 * rng.lognormal(-0.125, 0.5, assets)).round(4),
            }
        ),
        "interventions": pd.DataFrame(
            {
                "name": ["patch", "replate", "line"],
                "cost": [1, 14, 40],
                "duration_months": [6, 24, 72],
                "failure_probability": [0.525, 0.206, 0.0095],
            }
        ),
        "budget": pd.DataFrame({"year": range(1, years + 1), "budget": round(assets * 8000 / 985)}),
        "settings": pd.DataFrame({"key": ["service_life", "note"], "value": [30, note]}),
    }
