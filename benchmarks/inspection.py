"""The delay-time evaluator against nested dblquad, the periodic search, and a programme of 50 classes.

    python benchmarks/inspection.py

The baseline is written as research code is: a double integral over the defect's age and the delay for each pair
of intervals and each way to end. Its densities use `math` alone, which flatters it, and it gets the loosest
tolerance that still matches the evaluator's 1e-7.
"""

import math
import tempfile
import time
import timeit
from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from measure import MAINTOPT, machine, measure
from scipy.integrate import dblquad, quad

from maintopt.instances import read_inspection
from maintopt.models.inspection.rates import ages_of, rates
from maintopt.solvers.inspection.search import Search


def by_dblquad(case: Any, ages: list[float], tolerance: float) -> float:
    parts = [
        (weight, part.shape, part.scale) for weight, part in zip(case.defect.weights, case.defect.parts, strict=True)
    ]
    rate, errors, costs, standby = 1 / case.delay.mean, case.errors, case.costs, case.is_standby
    accuracy = {"epsabs": tolerance, "epsrel": tolerance}

    def defect(x: float) -> float:
        return sum(w * k / s * (x / s) ** (k - 1) * math.exp(-((x / s) ** k)) for w, k, s in parts)

    def delay(h: float) -> float:
        return rate * math.exp(-rate * h)

    def ending(k: int, kind: str) -> tuple[float, Callable[[float], float]]:
        """The cost of ending in interval k, and the cycle's length given the moment of failure."""
        if not standby:
            if kind == "failure":
                return costs.replacement + costs.failure_penalty + (k - 1) * costs.inspection, lambda moment: moment
            return costs.replacement + min(k, len(ages) - 1) * costs.inspection, lambda _: times[k]
        repair = getattr(costs, f"{kind}_downtime")
        work = costs.corrective if kind == "failure" else costs.preventive
        return (
            work + k * costs.inspection + costs.demand_rate * costs.unmet_demand * repair,
            lambda _: times[k] + repair,
        )

    times, last = [0.0, *ages], len(ages)
    cost = length = 0.0
    spared, induced = 1.0, 0.0
    for i in range(1, last + 1):
        for k, failed in product(range(i, last + 1), (True, False)):
            share = errors.false_negative ** (k - i) * (1 if failed or k == last else 1 - errors.false_negative)
            if not share:
                continue
            price, duration = ending(k, "failure" if failed else "defect" if k < last else "preventive")
            low, high = (times[k - 1], times[k]) if failed else (times[k], math.inf)

            def expect(value: Callable[[float], float]) -> float:
                span = (lambda x: max(low - x, 0), lambda x: high - x)
                total = (
                    spared
                    * dblquad(
                        lambda h, x: value(x + h) * defect(x) * delay(h), times[i - 1], times[i], *span, **accuracy
                    )[0]
                )
                if induced:
                    born = times[i - 1]
                    total += (
                        induced
                        * quad(lambda h: value(born + h) * delay(h), span[0](born), span[1](born), **accuracy)[0]
                    )
                return total

            idle = costs.demand_rate * costs.unmet_demand if standby and failed else 0.0
            cost += share * expect(lambda moment: price + idle * (times[k] - moment) if idle else price)
            length += share * expect(duration)
        good = spared * sum(w * math.exp(-((times[i] / s) ** k)) for w, k, s in parts)
        price, duration = ending(i, "preventive")
        ended = good * (errors.false_positive if i < last else 1)
        cost, length = cost + ended * price, length + ended * duration(0)
        chance = float(errors.induction(np.array(times[i] - times[i - 1])))
        spared, induced = (
            spared * (1 - errors.false_positive) * (1 - chance),
            good * (1 - errors.false_positive) * chance,
        )
    return cost / length


def seconds(run: Callable[[], object]) -> float:
    timer = timeit.Timer(run)
    number = timer.autorange()[0]
    return min(timer.repeat(3, number)) / number


def compare(name: str) -> None:
    case: Any = read_inspection(name)
    began = time.perf_counter()
    best = Search(case).best()
    print(f"\n{name}: {best.inspections} inspections, found in {time.perf_counter() - began:.2f} s")
    ages = ages_of(case, best.schedule)
    exact = by_dblquad(case, ages[0].tolist(), 1e-12)
    tolerance = next(
        t for t in (1e-3, 1e-5, 1e-7, 1e-9) if abs(by_dblquad(case, ages[0].tolist(), t) / exact - 1) < 1e-7
    )
    baseline = seconds(lambda: by_dblquad(case, ages[0].tolist(), tolerance))
    many = ages * np.linspace(0.9, 1.1, 100)[:, None]
    print(f"  dblquad at {tolerance:g}: {1000 * baseline:.1f} ms; our error {abs(best.cost_rate / exact - 1):.0e}")
    for label, taken in (
        ("one schedule", seconds(lambda: rates(case, ages))),
        ("each of 100 at once", seconds(lambda: rates(case, many)) / 100),
    ):
        print(f"  {label:20} {1000 * taken:.3f} ms   {baseline / taken:6.0f}x")


def network(classes: int) -> str:
    rng = np.random.default_rng(0)
    lines = ['policy = "programme"', f"crew_hours = {110 * classes}"]
    for number in range(classes):
        life, shape = rng.uniform(8, 25), rng.uniform(2, 5)
        lines += [
            f'[[class]]\nname = "class {number}"\ncase = "railway-switch"\ncount = {rng.integers(10, 150)}',
            f"hours_per_inspection = {rng.uniform(1, 4):.1f}\ndemand_rate = {rng.uniform(0.002, 0.03):.4f}",
            f'defect = "0.1*weibull(shape=2, scale={life / 9:.2f}) + 0.9*weibull(shape={shape:.1f}, scale={life:.1f})"',
            f'delay = "weibull(shape={rng.uniform(0.8, 2):.1f}, scale={rng.uniform(0.3, 1.5):.2f})"',
        ]
    return "\n".join(lines)


def main() -> None:
    print(machine())
    for name in ("induced-defects", "railway-switch"):
        compare(name)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "network.toml").write_text(network(50))
        run = measure([*MAINTOPT, "inspect", Path(folder, "network.toml"), "--out", Path(folder, "out")])
        statuses = [line.split(",")[6] for line in Path(folder, "out", "front.csv").read_text().splitlines()[1:]]
    print(f"\nA programme of 50 classes, 21 points: {run.seconds:.0f} s; statuses: {', '.join(sorted(set(statuses)))}")


if __name__ == "__main__":
    main()
