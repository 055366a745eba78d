"""Massachusetts' 4,435 bridges: the whole `plan` command with no options, alone and under limits.

    python benchmarks/bridges.py [CASE]

Each pair of limits is a cap on the poor share of the national system's deck area in 2026, and a yearly cap on each
town's spend. The last cannot be met.
"""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measure import MAINTOPT, machine

CASE = Path(__file__).parents[2] / "shared" / "reference" / "bridges" / "case"
LIMITS = [None, ("12%", 100e6), ("15%", 40e6), ("15%", 20e6), ("20%", 10e6), ("1%", 40e6)]


def main(case: Path) -> None:
    print(machine(), "\n| Limits | Seconds | Times as long | Worst gap | Cheapest plan | Within |\n" + "|---" * 6 + "|")
    alone = None
    for limits in LIMITS:
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(shutil.copytree(case, Path(scratch, "case"), copy_function=shutil.copyfile))
            folder.chmod(0o755)
            if limits:
                rows = f"size,national = 1,,condition <= 4,2026,{limits[0]}\nspend,,town,,,{limits[1]:.0f}\n"
                (folder / "limits.csv").write_text("measure,where,for_each,state,year,max\n" + rows)
            began, command = time.perf_counter(), [*MAINTOPT, "plan", folder, "--json", "--out", Path(scratch, "out")]
            run = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
        seconds = time.perf_counter() - began
        alone = alone or seconds
        name = f"{limits[0]}, {limits[1] / 1e6:.0f} million" if limits else "None"
        if "front" not in run:
            print(f"{name}: {seconds:.0f} s;", *run["problems"])
            continue
        worst, cost = max(point["gap"] for point in run["front"]), run["front"][0]["cost"]
        within = f"{1 - run['least_cost_bound'] / cost:.3%}" if limits else ""
        print(f"| {name} | {seconds:.0f} | {seconds / alone:.1f} | {worst:.3%} | {cost:,.0f} | {within} |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:] or CASE.exists():
        main(Path(sys.argv[1]) if sys.argv[1:] else CASE)
    else:
        print("skipped: the bridges are not at hand")
