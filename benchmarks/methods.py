"""One MIP against the decomposition, on synthetic fleets of a few dozen groups, where `auto` must choose.

    python benchmarks/methods.py

It takes about five minutes.
"""

import time
from importlib.resources import files

import pandas as pd
from measure import machine

from maintopt.instances import generate_fleet, read_fleet
from maintopt.models import FleetCase
from maintopt.solvers import plan_fleet

SECONDS = 6  # for each of five points


def mains(count: int) -> dict[str, pd.DataFrame]:
    """Some of the bundled water mains, whose work is paid for by the metre."""
    folder = files("maintopt.instances") / "cases" / "water-network"
    tables = {file.name.removesuffix(".csv"): pd.read_csv(str(file)) for file in folder.iterdir()}
    tables["budget"]["budget"] *= 2 * count / len(tables["assets"])
    return tables | {"assets": tables["assets"].sample(count, random_state=1)}


def in_groups_of(size: int, tables: dict[str, pd.DataFrame]) -> FleetCase:
    """Each asset as many times, with as many times the budgets."""
    assets = pd.concat([tables["assets"]] * size, ignore_index=True)
    budget = tables["budget"].set_index("year").mul(size).reset_index()
    kept = {name: table for name, table in tables.items() if name != "commitments"}
    return read_fleet(kept | {"assets": assets.assign(id=assets.index.astype(str)), "budget": budget})


def main() -> None:
    print(machine())
    for name, make in (("equal costs", lambda count: generate_fleet(count, seed=count)), ("costs by size", mains)):
        for groups, size in ((13, 1), (13, 5), (30, 5), (30, 100), (90, 1), (90, 30)):
            case, results = in_groups_of(size, make(groups)), []
            for method in ("model", "decomposition"):
                began = time.perf_counter()
                front = plan_fleet(case, points=5, method=method, time_limit=SECONDS, advice=False)
                results.append(f"{method} {time.perf_counter() - began:.1f} s, worst gap {front.table.gap.max():.3%}")
            print(f"{name}, {groups} groups of {size}: {'; '.join(results)}", flush=True)


if __name__ == "__main__":
    main()
