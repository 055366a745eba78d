"""The whole `plan` command on the study's 21 cost limits, against plain loops on the same HiGHS.

    python benchmarks/wagons.py [--skip-textbook]

Each contender is a process of its own, timed from start to end. The textbook model is stopped once it has
taken 120 times as long as `plan`, so its ratio is a lower bound.
"""

import statistics
import sys
import tempfile

from measure import MAINTOPT, machine, measure

LIMITS = range(0, 76_201, 3810)
REPEATS = 3


def plain_loop(formulation: str) -> None:
    """What an analyst would write: one process, Pyomo's own HiGHS interface, its default gap of 1e-4."""
    import pyomo.environ as pyo
    from pyomo.contrib.solver.solvers.highs import Highs

    from maintopt.instances import read_fleet
    from maintopt.models import build_model, build_textbook_model
    from maintopt.models.fleet.formulation.flows import build_compact_model

    case = read_fleet("wagons")
    # Wagons that do not retire within ten years are all alike, which leaves six groups.
    case.assets["age"] = case.assets["age"].clip(lower=20)
    model = {"textbook": build_textbook_model, "grouped": build_model, "pooled": build_compact_model}[formulation](case)
    model.epsilon = pyo.Param(initialize=0, mutable=True)
    model.cost_limit = pyo.Constraint(expr=model.cost <= model.epsilon)
    model.least_risk = pyo.Objective(expr=model.risk)
    solver = Highs()
    for limit in LIMITS:
        model.epsilon = limit
        solver.solve(model, rel_gap=1e-4, threads=1)


def main() -> None:
    with tempfile.TemporaryDirectory() as out:
        contenders = {
            "maintopt plan": [*MAINTOPT, "plan", "wagons", "--out", out, "--cost-limits", ",".join(map(str, LIMITS))],
            "plain loop, six groups": [sys.executable, __file__, "grouped"],
            "plain loop, ages pooled": [sys.executable, __file__, "pooled"],
        }
        rounds = [{name: measure(command) for name, command in contenders.items()} for _ in range(REPEATS)]
    seconds = {name: statistics.median(runs[name].seconds for runs in rounds) for name in contenders}
    ours = seconds["maintopt plan"]
    print(f"{machine()}; median of {REPEATS}")
    for name, taken in seconds.items():
        largest = max(runs[name].largest_mb for runs in rounds)
        print(f"{name:26} {taken:7.1f} s   {taken / ours:6.1f}x   {largest:5.0f} MB in the largest process", flush=True)
    if "--skip-textbook" not in sys.argv:
        run = measure([sys.executable, __file__, "textbook"], cap=120 * ours)
        note = "" if run.finished else " (stopped unfinished: a lower bound)"
        print(f"{'plain loop, textbook':26} {run.seconds:7.1f} s   {run.seconds / ours:6.1f}x{note}")


if __name__ == "__main__":
    plain_loop(sys.argv[1]) if sys.argv[1:] and not sys.argv[1].startswith("-") else main()
