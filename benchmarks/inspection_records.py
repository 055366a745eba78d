"""Fits to synthetic inspection records: what their policies truly cost, how often their bounds hold, and their speed.

    python benchmarks/inspection_records.py [SEEDS] [policies|bounds|families|choice|speed]...

The records come from tests/inspected.py, which shares no code with the product. A policy's excess is its cost rate
under the true parameters, over that of the best policy for them, less 1.
"""

import sys
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from measure import machine

from maintopt.instances import read_inspection
from maintopt.models import InputError
from maintopt.models.inspection.rates import evaluate_schedule
from maintopt.solvers import plan_inspection
from maintopt.solvers.inspection.search import Search

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from inspected import COSTS, ERRORS, case, records, weak_and_strong, weibull

PARTS = 1500
TRUTH = {"defect": "weibull(shape=3, scale=6)", "delay": "exponential(mean=0.8)", "records": None}
MIXED = "0.12*weibull(shape=2.5, scale=1) + 0.88*weibull(shape=5, scale=6)"
# A name, the policy, its errors, how the truth differs from TRUTH, and the same for the simulation.
FAMILY_TRIALS = [
    ("weibull", "hybrid", ERRORS["constant"], {}, {}),
    ("weibull", "standby", ERRORS["constant"], {}, {}),
    (
        "induced-defects",
        "hybrid",
        {"event_rate": 0.25, "recovery_rate": 18},
        {"defect": MIXED, "delay": "exponential(rate=3)"},
        {"defect": weak_and_strong, "delay": weibull(1, 1 / 3), "interval": 0.5},
    ),
    ("mixture", "standby", ERRORS["constant"], {"defect": MIXED}, {"defect": weak_and_strong}),
    (
        "lognormal",
        "hybrid",
        ERRORS["constant"],
        {"defect": "lognormal(mu=1.6, sigma=0.5)"},
        {"defect": lambda rng: rng.lognormvariate(1.6, 0.5)},
    ),
]


def fits(seeds: int, parts: int, policy: str, errors: dict, changes: dict, **simulated: Any) -> Iterator[Any]:
    """The case fitted to each seed's records, unless they cannot tell."""
    for seed in range(seeds):
        try:
            yield read_inspection(
                case(records(parts, policy, errors, seed=seed, **simulated), policy, errors) | changes
            )
        except InputError as error:
            if "records cannot" not in str(error):
                raise


def excesses(true: Any, schedules: list) -> np.ndarray:
    return np.array([evaluate_schedule(true, each).cost_rate for each in schedules]) / Search(true).best().cost_rate - 1


def policies(seeds: int) -> None:
    print("policy, errors: mean and worst true excess; the mean and 95th percentile that the runs foretold")
    for policy in COSTS:
        for name, errors in ERRORS.items():
            studies = [plan_inspection(each, details=False) for each in fits(seeds, PARTS, policy, errors, {})]
            true = read_inspection(case(None, policy, errors) | TRUTH)
            excess = excesses(true, [study.policy.schedule for study in studies])
            told = np.array([(study.doubt.expected_excess, study.doubt.excess_95) for study in studies])
            print(
                f"  {policy}, {name}: {excess.mean():.3%}, {excess.max():.3%}; {told[:, 0].mean():.3%}, "
                f"{told[:, 1].mean():.3%}, exceeded in {(excess > told[:, 1]).sum()} of {len(studies)}"
            )


def bounds(seeds: int) -> None:
    print("policy, parts, false negative: coverage of shape, scale, mean delay and any false negative")
    for policy, parts, fitted in [
        *((policy, parts, False) for policy in COSTS for parts in (100, PARTS)),
        *((policy, PARTS, True) for policy in COSTS),
    ]:
        errors = {"false_negative": 0.2} if fitted else ERRORS["constant"]
        changes = {"defect": "fit weibull"} | ({"errors": {"false_negative": "fit"}} if fitted else {})
        found = [each.fit for each in fits(5 * seeds, parts, policy, errors, changes, interval=0.5 if fitted else 1)]
        exponential = [fit for fit in found if fit.unknowns.delay == "exponential"]
        held = [
            [each.lower <= true <= each.upper for each, true in zip(fit.estimates, (3, 6, 0.8, 0.2), strict=False)]
            for fit in exponential
        ]
        coverage = np.mean(held, axis=0).round(3) if held else "-"
        print(
            f"  {policy}, {parts}, {'fitted' if fitted else 'given'}: {coverage}; "
            f"of {5 * seeds}, {5 * seeds - len(found)} refused, {len(found) - len(exponential)} with a Weibull delay, "
            f"{sum(fit.agreement.is_poor for fit in found)} said to miss the records"
        )


def families(seeds: int) -> None:
    print("truth, policy: mean and worst true excess from fit, and from fit weibull; what fit chose; its mean seconds")
    for name, policy, errors, truth, simulated in FAMILY_TRIALS:
        true, start = read_inspection(case(None, policy, errors) | TRUTH | truth), time.process_time()
        chosen = list(fits(seeds, PARTS, policy, errors, {}, **simulated))
        seconds = (time.process_time() - start) / seeds
        figures = []
        is_weibull = all(each.defect.name == "weibull" for each in chosen)
        single = [] if is_weibull else list(fits(seeds, PARTS, policy, errors, {"defect": "fit weibull"}, **simulated))
        for found in filter(None, (chosen, single)):
            excess = excesses(true, [Search(each).best().schedule for each in found])
            figures.append(f"{excess.mean():.2%}, {excess.max():.2%}")
        tally = dict(Counter(each.fit.unknowns.defect for each in chosen))
        print(f"  {name}, {policy}: {'; '.join(figures)}; {tally} of {seeds}; {seconds:.1f}", flush=True)


def choice(seeds: int) -> None:
    print("policy, parts: what fit chose where the time to a defect is Weibull, with all three errors")
    for policy in COSTS:
        for parts in (100, PARTS):
            tally = Counter(each.fit.unknowns.defect for each in fits(5 * seeds, parts, policy, ERRORS["constant"], {}))
            print(f"  {policy}, {parts}: {dict(tally)} of {5 * seeds}", flush=True)


def speed(_: int) -> None:
    print("policy, parts, ages: seconds to read and fit, with all three errors")
    for policy in COSTS:
        for parts, irregular in ((PARTS, True), (50_000, False), (50_000, True)):
            table = records(parts, policy, ERRORS["constant"], irregular=irregular)
            start = time.perf_counter()
            read_inspection(case(table, policy, ERRORS["constant"]))
            print(f"  {policy}, {parts:,}, {'no two alike' if irregular else 'set'}: {time.perf_counter() - start:.1f}")


if __name__ == "__main__":
    print(machine())
    count = next((int(word) for word in sys.argv[1:] if word.isdigit()), 20)
    parts = (policies, bounds, families, choice, speed)
    for part in [each for each in parts if each.__name__ in sys.argv] or parts:
        part(count)
