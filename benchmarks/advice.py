"""What the best plans save against rules of thumb, and what planning again costs in time.

    python benchmarks/advice.py [CASE...]

The cases default to the wagons, and to Kitchener's mains and Massachusetts' bridges where those are at hand. Each is
planned again against its own recommended plan, a year later.
"""

import json
import sys
import tempfile
from pathlib import Path

import pandas as pd
from bridges import CASE as BRIDGES
from mains import KITCHENER
from measure import MAINTOPT, machine, measure


def planned(out: Path, *arguments: object) -> tuple[float, dict]:
    seconds = measure([*MAINTOPT, "plan", *arguments, "--out", out]).seconds
    return seconds, json.loads((out / "run.json").read_text())


def main(cases: list[object]) -> None:
    print(machine())
    for case in cases:
        with tempfile.TemporaryDirectory() as scratch:
            first, later, again = (Path(scratch, name) for name in ("first", "later", "again"))
            usual, run = planned(first, case)
            print(f"\n{case}: {usual:.1f} s")
            years = pd.read_csv(first / "years.csv").query("point == 1")
            for rule in run["rules_of_thumb"]:
                print(f"  {rule['rule']}: costs {rule['cost']:,.0f}, risk {rule['share_saved']:.1%} less at that cost")
            baseline = first / "plans" / f"point_{run['recommended']['point']:02d}.csv"
            measure([*MAINTOPT, "advance", case, baseline, later])
            for options in ([], ["--max-changes", 100], ["--freeze", years["year"].iloc[2]]):
                seconds, run = planned(again, later, "--baseline", baseline, *options)
                late = sum(point["status"] == "time_limit" for point in run["front"])
                worst = max(point["gap"] for point in run["front"])
                print(
                    f"  --baseline {' '.join(map(str, options))}: {seconds / usual:.1f} times as long, "
                    f"worst gap {worst:.3%}, {late} out of time",
                    flush=True,
                )


if __name__ == "__main__":
    main(sys.argv[1:] or ["wagons", *(case for case in (KITCHENER, BRIDGES) if case.exists())])
