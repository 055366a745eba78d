"""How often 95% bounds cover the truth, and how often a test at 5% rejects a true model. Seeded.

python benchmarks/calibration.py
"""

import contextlib

import numpy as np

from maintopt.reliability import FitError, LifeData, fit, goodness_of_fit, parse_distribution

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


def main() -> None:
    print(
        "| Distribution | Covered, n = 30 | n = 200 | Rejected (AD, KS, χ²), n = 30 | n = 200 |\n|---|---|---|---|---|"
    )
    for name, method in [*((name, "mle") for name in TRUTHS), ("weibull", "rank")]:
        cells = [coverage(name, size, method) for size in (30, 200)]
        cells += [rejections(name, size) if method == "mle" and name != "weibull3" else "" for size in (30, 200)]
        print(f"| {name}{', by ranks' * (method == 'rank')} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
