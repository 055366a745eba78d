"""The fit to a register and its failure log: coverage, size, and the City of Kitchener's water mains if at hand.

python benchmarks/history.py
"""

import itertools
import json
import shutil
import sys
import tempfile
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
from measure import MAINTOPT, machine, measure

from maintopt.instances import read_history, start_case
from maintopt.models import FailureHistory
from maintopt.models.history.covariates import with_covariates
from maintopt.models.history.fitting import expected_failures, failure_factors, fit_groups
from maintopt.models.history.holdout import WORST
from maintopt.models.history.records import year_of
from maintopt.reliability.recurrent import fit_power_law
from maintopt.reliability.recurrent_checks import laplace_test, share_on_worst

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from histories import simulate, tables

KITCHENER = Path(__file__).parents[2] / "shared" / "reference" / "water-mains"
LOG, REGISTER = KITCHENER / "raw" / "Water_Main_Breaks.csv", KITCHENER / "raw" / "Water_Mains.csv"
HOLDOUTS = (2007, 2011, 2016, 2019, 2023)  # each is scored up to the next
RUNS = 1000


def calibration() -> None:
    rng = np.random.default_rng(0)
    for assets, truth in itertools.product((40, 400), ((2.5, 30, 0.5), (0.7, 4, 2))):
        fits = [fit_power_law(simulate(rng, assets, *truth)) for _ in range(RUNS)]
        bounds = np.array([(found.shape, found.scale, found.k) for found in fits])
        covered = ((bounds[..., 1] < truth) & (truth < bounds[..., 2])).mean(axis=0)
        print(f"{assets} assets, shape, scale and k of {truth}: 95% bounds cover {np.round(100 * covered, 1)}")
    trends = [laplace_test(simulate(rng, 150, 1, 8, 0.4)) for _ in range(4 * RUNS)]
    print(f"With no trend, one is found at 5% in {np.mean([each.p_value < 0.05 for each in trends if each]):.1%}")


def a_million_assets(folder: Path) -> None:
    log, register = tables(assets=1_000_000, scale=60)
    log.to_csv(folder / "log.csv", index=False)
    register.to_csv(folder / "register.csv", index=False)
    files = [folder / "log.csv", "--register", folder / "register.csv", "--out", folder / "fit"]
    ran = measure([*MAINTOPT, "fit", *files, "--from", 2000, "--to", 2019])
    [found] = pd.read_csv(folder / "fit" / "groups.csv").to_dict("records")
    print(f"A million assets, {len(log):,} failures: {ran.seconds:.0f} s, {ran.largest_mb:.0f} MB")
    print(f"  {found['life']} and k = {found['k']:.3f}, for a true 2.5, 60 and 0.8")


def held_out(history: FailureHistory, first: int, after: int, weights: np.ndarray) -> np.ndarray:
    """The percentage of some years' failures on the worst exposure, for each row of weights on the assets."""
    start, end = (year_of(datetime(year, 1, 1)) for year in (first, after))
    known, _ = with_covariates(history, [False] * len(history.groups), start)
    fits, scored = fit_groups(known, [False] * len(known.groups), start), known.installed < start
    rate = (expected_failures(known, fits, start, end) * failure_factors(known, fits) / known.exposure)[scored]
    exposure, failures = known.exposure[scored], known.between(start, end).counts[scored]
    return 100 * np.array(
        [share_on_worst(rate, exposure * each, failures * each, WORST) for each in weights[:, scored]]
    )


def mains(covariates: list[str]) -> FailureHistory:
    columns = {"id": "WATMAINID", "exposure": "Shape__Length"}
    watch = {"start": 1997, "end": 2022, "by": "MATERIAL"}
    return read_history(LOG, REGISTER, covariates=covariates, columns=columns, exposure_times=0.001, **watch)


def covariates() -> None:
    choices = {"none": [], "diameter": ["PIPE_SIZE"], "length": ["Shape__Length"], "shallow": ["SHALLOW_MAIN"]}
    choices["all three"] = [each for chosen in choices.values() for each in chosen]
    periods = [(2016, 2023), *itertools.pairwise(HOLDOUTS)]
    print("Breaks on the worst 5, 10 and 20% of length, held out", *(f"{a}-{b - 1}" for a, b in periods))
    count = len(mains([]).ids)
    draws = np.random.default_rng(0).poisson(1, (200, count))
    weights, plain = np.vstack([np.ones(count), draws]), None  # the mains as they are, then resampled
    for name, chosen in choices.items():
        history = mains(chosen)
        shares = np.array([held_out(history, first, after, weights) for first, after in periods])
        mean = shares[1:].mean(axis=0)
        plain = mean if plain is None else plain
        gain = mean - plain
        low, high = np.percentile(gain[1:], [2.5, 97.5], axis=0).round(1)
        print(f"  {name:10}", *shares[:, 0].round(1))
        print(f"{'':13}last four: mean {mean[0].round(1)}, gain {gain[0].round(1)}, 95% from {low} to {high}")


def raw_files_to_a_front(folder: Path) -> None:
    start_case(REGISTER, folder, history=LOG)
    shutil.copyfile(KITCHENER / "case" / "budget.csv", folder / "budget.csv")
    works, settings = ((KITCHENER / "case" / name).read_text() for name in ("interventions.csv", "settings.csv"))
    (folder / "interventions.csv").write_text(works.replace("diameter", "PIPE_SIZE"))
    (folder / "settings.csv").write_text(settings + "history_from,1997\nhistory_to,2022\n")
    (folder / "risks.csv").write_text("name,cost\nbreak,95000\n")
    ran = measure([*MAINTOPT, "plan", folder, "--out", folder / "out"])
    front = json.loads((folder / "out" / "run.json").read_text())["front"]
    print(f"Raw files to {len(front)} points: {ran.seconds:.0f} s, worst gap {max(each['gap'] for each in front):.4%}")


def main() -> None:
    print(machine())
    calibration()
    with tempfile.TemporaryDirectory() as scratch:
        a_million_assets(Path(scratch))
        if not KITCHENER.exists():
            print("Skipped: Kitchener's water mains are not at hand")
            return
        raw_files_to_a_front(Path(scratch, "mains"))
    covariates()


if __name__ == "__main__":
    main()
