"""A network of water mains: the whole `plan` command with no options, against the plain per-asset MIP on HiGHS.

    python benchmarks/mains.py [CASE]

CASE defaults to the City of Kitchener's 15,768 mains where those are at hand, and else to as many synthetic ones.
The plain MIP has a binary for each asset and each start that can lower its risk. It gets the same cost limits, gap and
workers, and for each point twice as long as `plan` took for everything.
"""

import json
import math
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from measure import MAINTOPT, machine, measure
from synthetic_mains import write_mains

from maintopt.instances import read_fleet
from maintopt.models.fleet.case.plan import committed_starts
from maintopt.models.fleet.network.compilation import compile_networks
from maintopt.models.front import relative_gap
from maintopt.solvers.engine.matrix_problem import HighsProblem
from maintopt.solvers.engine.problem import MINIMISED
from maintopt.solvers.engine.sweep import Sweep, SweepOptions
from maintopt.solvers.fleet.decomposition.method import Decomposition
from maintopt.solvers.fleet.decomposition.restricted_mip import restricted_mip

KITCHENER = Path(__file__).parents[2] / "shared" / "reference" / "water-mains" / "case"
MAINS = 15_768


def plain_mip(folder: Path, cost_limits: list[float], gap: float, seconds: float) -> None:
    case = read_fleet(folder)
    arcs = Decomposition.of(case, compile_networks(case))
    fleet, committed = arcs.fleet, arcs.solution(committed_starts(case))
    everyone, every_start = np.ones(fleet.size, dtype=bool), [subproblem.is_open for subproblem in fleet.subproblems]
    mip = restricted_mip(fleet, fleet.limits(MINIMISED, math.inf), committed.values, everyone, every_start)
    began = time.perf_counter()
    sweep = Sweep(
        HighsProblem(mip.program, mip.additions.dense[list(fleet.goals)], tuple(mip.constants)),
        SweepOptions(gap, seconds),
    )
    points = sweep.front(None, cost_limits)
    gaps = [
        relative_gap(p.solution.objectives[1], p.bound)
        for p in points
        if math.isfinite(p.bound + p.solution.objectives[1])
    ]
    print(
        f"plain MIP, {len(mip.year):,} binaries: {sum(each <= gap for each in gaps)} of {len(points)} points proven "
        f"in {time.perf_counter() - began:.0f} s; {len(gaps)} have a plan and a bound, "
        f"worst gap {max(gaps, default=math.nan):.4%}"
    )


def main(case: Path | None) -> None:
    print(machine())
    with tempfile.TemporaryDirectory() as scratch:
        if case is None:
            write_mains(case := Path(scratch, "synthetic"), MAINS)
        ours = measure([*MAINTOPT, "plan", case, "--out", Path(scratch, "out")])
        run = json.loads(Path(scratch, "out", "run.json").read_text())
        worst = max(point["gap"] for point in run["front"])
        print(f"{case}\nmaintopt plan: {ours.seconds:.1f} s, {ours.total_mb:.0f} MB in all, worst gap {worst:.4%}")
        plain_mip(case, [point["cost_limit"] for point in run["front"]], run["options"]["gap"], 2 * ours.seconds)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else KITCHENER if KITCHENER.exists() else None)
