"""Fleets whose assets all differ: the whole `plan` command by size, against the plain MIP.

    python benchmarks/scale.py [SIZE...]

The plain MIP is the per-asset Pyomo model on Pyomo's own HiGHS interface, in one process, asked for the same gap at the
same 21 cost limits. It is stopped once it has taken 25 times as long as `plan`, so its ratio is a lower bound.
"""

import json
import sys
import tempfile
from pathlib import Path

from measure import MAINTOPT, machine, measure

SIZES = (1000, 10_000, 100_000, 1_000_000)
RACED, EXTENDED = 10_000, (1000, 100_000)
EXTENSION = Path(__file__).parents[1] / "docs" / "extensions" / "smooth_spend.py"


def plain_mip(folder: Path) -> None:
    import pyomo.environ as pyo
    from pyomo.contrib.solver.solvers.highs import Highs

    from maintopt.instances import read_fleet
    from maintopt.models import build_model

    run = json.loads((folder / "out" / "run.json").read_text())
    model = build_model(read_fleet(folder / "case"))
    model.epsilon = pyo.Param(initialize=0, mutable=True)
    model.cost_limit = pyo.Constraint(expr=model.cost <= model.epsilon)
    model.least_risk = pyo.Objective(expr=model.risk)
    solver = Highs()
    for point in run["front"]:
        model.epsilon = point["cost_limit"]
        solver.solve(model, rel_gap=run["options"]["gap"], threads=1, load_solutions=False)
        (folder / "reached").write_text(str(point["point"]))


def main(sizes: list[int]) -> None:
    print(machine())
    for size in sizes:
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            measure([*MAINTOPT, "generate", folder / "case", "--assets", size])
            ours = measure([*MAINTOPT, "plan", folder / "case", "--out", folder / "out"])
            run = json.loads((folder / "out" / "run.json").read_text())
            worst = max(point["gap"] for point in run["front"])
            print(f"\n{size:,} assets: {ours.seconds:.0f} s, {ours.total_mb:.0f} MB in all, worst gap {worst:.4%}")
            if size in EXTENDED:
                changed = measure(
                    [*MAINTOPT, "plan", folder / "case", "--extension", EXTENSION, "--out", folder / "ext"]
                )
                worst = max(point["gap"] for point in json.loads((folder / "ext" / "run.json").read_text())["front"])
                print(f"  with an extension: {changed.seconds:.0f} s, worst gap {worst:.4%}", flush=True)
            if size == RACED:
                plain = measure([sys.executable, __file__, "--plain", folder], cap=25 * ours.seconds)
                reached = (folder / "reached").read_text() if (folder / "reached").exists() else 0
                print(
                    f"  plain MIP: {reached} of 21 points in {plain.seconds / ours.seconds:.0f} times as long",
                    flush=True,
                )


if __name__ == "__main__":
    plain_mip(Path(sys.argv[2])) if "--plain" in sys.argv else main([int(size) for size in sys.argv[1:]] or list(SIZES))
