"""Life-data fits, side by side with scipy, SurPyval, lifelines and `reliability`.

    python -m venv .peers && .peers/bin/pip install . -r benchmarks/peers.txt
    .peers/bin/python benchmarks/life.py

Each library gets the same arrays of seeded Weibull lives, about 40% of them right-censored, and is timed after a
warm-up. scipy gives no bounds, so it is timed without them.
"""

import statistics
import tempfile
import time
import warnings
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import surpyval
from lifelines import WeibullFitter
from measure import MAINTOPT, machine, measure
from reliability.Fitters import Fit_Everything, Fit_Weibull_2P
from scipy import stats

from maintopt.reliability import LifeData, compare_fits, fit
from maintopt.reliability.fitting import DISTRIBUTIONS

ELEVEN = DISTRIBUTIONS[:11]
# Fit_Everything's models that have no counterpart among the eleven are left out, which leaves it ten.
EXTRA = ["Weibull_Mixture", "Weibull_CR", "Weibull_DS", "Gamma_2P", "Gamma_3P", "Beta_2P"]
QUIET = {"show_probability_plot": False, "print_results": False}


def records(size: int) -> tuple[Any, Any]:
    rng = np.random.default_rng(1)
    lives, watched = 1000 * rng.weibull(2.2, size), rng.uniform(0, 2200, size)
    return np.minimum(lives, watched), lives <= watched


def ours(times: Any, failed: Any) -> float:
    return fit(LifeData.from_times(times, failed)).parameter_bounds["shape"].estimate


def with_scipy(times: Any, failed: Any) -> float:
    return stats.weibull_min.fit(stats.CensoredData.right_censored(times, ~failed), floc=0)[0]


def with_surpyval(times: Any, failed: Any) -> float:
    model = surpyval.Weibull.fit(times, c=(~failed).astype(int))
    model.param_cb("alpha"), model.param_cb("beta")
    return model.params[1]


def with_lifelines(times: Any, failed: Any) -> float:
    return WeibullFitter().fit(times, failed).summary.loc["rho_", "coef"]


def with_reliability(times: Any, failed: Any) -> float:
    return Fit_Weibull_2P(failures=times[failed], right_censored=times[~failed], **QUIET).beta


def our_eleven(times: Any, failed: Any) -> str:
    comparison = compare_fits(LifeData.from_times(times, failed), ELEVEN)
    return f"{comparison.best.name} of {sum(bool(found.parameter_bounds) for found in comparison.fits)}"


def their_everything(times: Any, failed: Any) -> str:
    plots = dict.fromkeys(("show_histogram_plot", "show_PP_plot", "show_best_distribution_probability_plot"), False)
    found = Fit_Everything(failures=times[failed], right_censored=times[~failed], exclude=EXTRA, **QUIET, **plots)
    return found.best_distribution_name


def race(title: str, size: int, contenders: dict[str, Callable[[Any, Any], object]]) -> None:
    print(f"\n{title}, {size:,} records")
    data, first = records(size), None
    for name, run in contenders.items():
        run(*records(200))
        seconds: list[float] = []
        while sum(seconds) < 2 and len(seconds) < 200:
            began = time.perf_counter()
            answer = run(*data)
            seconds.append(time.perf_counter() - began)
        taken = statistics.median(seconds)
        first = first or taken
        print(f"  {name:12} {1000 * taken:10.2f} ms {taken / first:8.1f}x   {answer}", flush=True)


def main() -> None:
    warnings.simplefilter("ignore")
    print(machine(), *(f"{name} {version(name)}" for name in ("surpyval", "lifelines", "reliability")), sep=", ")
    peers = {
        "scipy": with_scipy,
        "SurPyval": with_surpyval,
        "lifelines": with_lifelines,
        "reliability": with_reliability,
    }
    for size in (1000, 100_000):
        race("Weibull with bounds", size, {"maintopt": ours} | peers)
        race("All eleven", size, {"maintopt": our_eleven, "reliability": their_everything})
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "million.csv")
        np.savetxt(table, np.column_stack(records(10**6)), ["%.6f", "%d"], ",", header="time,status", comments="")
        run = measure([*MAINTOPT, "fit", table, "--out", Path(folder, "out")])
    print(f"\nThe whole command, a million records: {run.seconds:.0f} s, {run.total_mb:.0f} MB")


if __name__ == "__main__":
    main()
