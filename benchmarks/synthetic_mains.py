"""A synthetic network of water mains, of any size. The bundled case `water-network` is this with 2,000 mains.

python benchmarks/synthetic_mains.py DIR [MAINS]
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

ERAS = {"cast iron": (55, 115, 0.27), "ductile iron": (28, 58, 0.33), "plastic": (0, 32, 0.40)}  # ages, and share


def write_mains(folder: Path, count: int, seed: int = 0) -> None:
    rng = np.random.default_rng(seed)
    material = rng.choice(list(ERAS), count, p=[era[2] for era in ERAS.values()])
    metres = rng.lognormal(4.3, 0.8, count).round().clip(3, 1500)
    diameter = rng.choice([100, 150, 200, 300, 450, 600], count, p=[0.15, 0.4, 0.2, 0.15, 0.07, 0.03])
    district = rng.choice(["centre", "north", "south", "harbour"], count, p=[0.15, 0.35, 0.35, 0.15])
    assets = {
        "id": [f"SYN-{number:05d}" for number in range(1, count + 1)],
        "age": [rng.integers(*ERAS[name][:2]) for name in material],
        "type": material,
        "size": metres.astype(int),
        "exposure": metres / 1000,
        "failure_factor": rng.gamma(1.5, 1 / 1.5, count).round(2).clip(0.05),
        "failure_cost": ((12_000 + 110 * diameter) * np.where(district == "centre", 2, 1)).round(-2),
        "diameter": diameter,
        "district": district,
    }
    note = f"Synthetic data: {count:,} invented water mains, with illustrative lives, costs and budgets."
    tables = {
        "assets": assets,
        "types": {
            "type": list(ERAS),
            "life": ["weibull(shape=2.2, scale=21)", "weibull(shape=2.8, scale=36)", "weibull(shape=1.2, scale=80)"],
            "after_failure": "repaired",
        },
        "interventions": {
            "name": ["renew", "line", "anodes"],
            "type": ["", "cast iron", "ductile iron"],
            "cost": [5000, 3000, 1000],
            "unit_cost": [650, 330, 60],
            "duration_months": ["", 240, 120],
            "life": ["", "weibull(shape=2, scale=400)", ""],
            "age_after": [0, "", ""],
            "years_gained": ["", "", 10],
            "becomes": ["plastic", "", ""],
            "min_age": [35, "", ""],
            "max_age": ["", "", 55],
            "only_if": ["", "diameter <= 300", ""],
        },
        "budget": {"year": range(2027, 2037), "budget": 750 * count},
        "settings": {
            "key": ["discount_rate", "inflation", "outlook_years", "currency", "note"],
            "value": [0.05, 0.02, 30, "EUR", note],
        },
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, columns in tables.items():
        pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    write_mains(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 2000)
