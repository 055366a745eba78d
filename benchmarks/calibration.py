"""How often 95% bounds cover the truth, and how often a test at 5% rejects a true model; and how good the
automatic choice of a life is. Seeded.

python benchmarks/calibration.py [choice]
"""

import contextlib
import math
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from maintopt.models.replacement import CostRates, Costs
from maintopt.reliability import FitError, LifeData, compare_fits, fit, goodness_of_fit, parse_distribution
from maintopt.solvers.replacement import best_age

RUNS = 1000
TRUTHS = {
    "weibull": "weibull(shape=1.8, scale=100)",
    "lognormal": "lognormal(mu=4, sigma=0.6)",
    "exponential": "exponential(mean=100)",
    "loglogistic": "loglogistic(mu=4, sigma=0.3)",
    "normal": "normal(mean=100, sd=15)",
    "gamma": "gamma(shape=2.5, scale=40)",
    "weibull3": "weibull(shape=3, scale=100, threshold=50)",
}
CHOICE_TRUTHS = [
    "weibull(shape=1.5, scale=100)",
    "weibull(shape=2.5, scale=100)",
    "lognormal(mu=4, sigma=0.6)",
    "gamma(shape=2.5, scale=40)",
]
UNLIKE = ["gompertz(shape=0.05, rate=0.05)", "0.2*weibull(shape=3, scale=15) + 0.8*weibull(shape=5, scale=100)"]
COSTS = Costs(preventive=1, corrective=10)


def coverage(name: str, size: int, method: str) -> str:
    """The lowest and highest rate among the parameters, B10, the mean and R(median), with 30% censored."""
    rng, truth = np.random.default_rng(size), parse_distribution(TRUTHS[name])
    end, median = truth.quantile([0.7, 0.5])
    wanted = [*truth.parameters.values(), truth.quantile(0.1), truth.mttf, 0.5]
    hits = []
    for _ in range(RUNS):
        lives = truth.sample(size, rng)
        with contextlib.suppress(FitError):
            found = fit(LifeData.from_times(np.minimum(lives, end), lives < end), name, method=method)
            bounds = [*found.parameter_bounds.values(), found.quantile(0.1), found.mttf, found.reliability(median)]
            hits.append([low <= value <= high for (_, low, high), value in zip(bounds, wanted, strict=True)])
    rates = 100 * np.mean(hits, axis=0)
    return f"{rates.min():.0f} to {rates.max():.0f}%"


def rejections(name: str, size: int) -> str:
    rng, truth = np.random.default_rng(size), parse_distribution(TRUTHS[name])
    rejected = []
    for _ in range(RUNS):
        tests = goodness_of_fit(fit(LifeData.from_times(truth.sample(size, rng)), name))
        verdicts = (tests.anderson_darling, tests.kolmogorov_smirnov, tests.chi_square)
        rejected.append([verdict.p_value <= 0.05 for verdict in verdicts])
    return ", ".join(f"{100 * rate:.1f}" for rate in np.mean(rejected, axis=0)) + "%"


def choice(text: str, size: int, runs: int) -> str:
    """A row for the automatic choice and for the lowest AICc, on the same complete samples."""
    rng, truth = np.random.default_rng(size), parse_distribution(text)
    true_rates = CostRates(truth, COSTS)
    least, b10 = best_age(true_rates).cost_rate, truth.quantile(0.1)
    outcomes: dict[str, list[tuple[str, float, bool]]] = {"auto": [], "aicc": []}
    for _ in range(runs):
        fits = compare_fits(LifeData.from_times(truth.sample(size, rng))).fits
        for rank, found in (("auto", fits[0]), ("aicc", min(fits, key=lambda each: each.aicc))):
            age = best_age(CostRates(found.distribution, COSTS), ranged=False).interval or math.inf
            _, lower, upper = found.quantile(0.1)
            outcomes[rank].append((found.name, float(true_rates.age(age)) / least - 1, lower <= b10 <= upper))
    cells = []
    for each in outcomes.values():
        names, excess, covered = zip(*each, strict=True)
        commonest = ", ".join(f"{name} {count / runs:.0%}" for name, count in Counter(names).most_common(2))
        cells += [commonest, f"{np.mean(excess):.1%}", f"{np.mean(covered):.0%}"]
    return f"| {text} | {size} | {' | '.join(cells)} |"


def choices() -> None:
    print("| Truth | Failures | Chosen | Excess cost | B10 covered | By AICc | Excess cost | B10 covered |")
    print("|---" * 8 + "|")
    samples = [(text, 12, RUNS) for text in CHOICE_TRUTHS] + [
        (text, 200, RUNS // 5) for text in CHOICE_TRUTHS[1:] + UNLIKE
    ]
    with ProcessPoolExecutor() as processes:
        for row in processes.map(choice, *zip(*samples, strict=True)):
            print(row, flush=True)


def main() -> None:
    print(
        "| Distribution | Covered, n = 30 | n = 200 | Rejected (AD, KS, χ²), n = 30 | n = 200 |\n|---|---|---|---|---|"
    )
    for name, method in [*((name, "mle") for name in TRUTHS), ("weibull", "rank")]:
        cells = [coverage(name, size, method) for size in (30, 200)]
        cells += [rejections(name, size) if method == "mle" and name != "weibull3" else "" for size in (30, 200)]
        print(f"| {name}{', by ranks' * (method == 'rank')} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    if not sys.argv[1:]:
        main()
    choices()
