"""The whole `plan` command against an earlier commit of this repository, turn by turn in one run.

    python benchmarks/release.py [--commit COMMIT] [--rounds N] [ROW...]

A row is named as in ROWS. All of them take about a quarter of an hour for each round.
"""

import argparse
import compileall
import io
import json
import os
import shutil
import statistics
import subprocess
import tarfile
import tempfile
import time
from pathlib import Path

from mains import KITCHENER
from measure import MAINTOPT, machine

ROOT = Path(__file__).parents[1]
RELEASED = "4ae712c"
BRIDGES = KITCHENER.parents[1] / "bridges" / "case"
SMOOTH = ["--extension", ROOT / "docs" / "extensions" / "smooth_spend.py"]
STUDY = ["--cost-limits", ",".join(map(str, range(0, 76_201, 3810)))]
ROWS: dict[str, tuple[str | int, list[object]]] = {  # a bundled case or a number of generated assets, and options
    "wagons": ("wagons", STUDY),
    "wagons-exact": ("wagons", [*STUDY, "--gap=0"]),
    **{str(assets): (assets, []) for assets in (15, 25, 40, 150, 1000)},
    "1000-smooth": (1000, SMOOTH),
    "10000-close": (10_000, ["--gap=1e-4"]),
    "100000": (100_000, []),
    "fitted-lives": ("fitted-lives", []),
    **({"mains": (str(KITCHENER), [])} if KITCHENER.exists() else {}),
    **({"bridges": (str(BRIDGES), [])} if BRIDGES.exists() else {}),
}


def timed(arguments: list[object], out: Path, code: Path) -> tuple[float, str]:
    """Seconds, and how good the front is. `code` is a folder that holds the maintopt to run."""
    environment = os.environ | {"PYTHONPATH": str(code)}
    command = [*MAINTOPT, "plan", *map(str, arguments), "--out", str(out)]
    began = time.perf_counter()
    subprocess.run(command, env=environment, cwd=out.parent, check=True, capture_output=True)
    seconds = time.perf_counter() - began
    front = json.loads((out / "run.json").read_text())["front"]
    gaps, late = [point["gap"] for point in front], sum(point["status"] == "time_limit" for point in front)
    return seconds, f"{sum(gap <= 1e-4 for gap in gaps)} to 0.01%, worst gap {max(gaps):.4%}, {late} out of time"


def main(commit: str, rounds: int, rows: list[str]) -> None:
    print(f"{machine()}; median of {rounds}")
    with tempfile.TemporaryDirectory() as scratch:
        earlier, present = Path(scratch, "earlier"), Path(scratch, "present")
        archive = subprocess.run(
            ["git", "archive", "--prefix=maintopt/", commit], cwd=ROOT, check=True, capture_output=True
        )
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(earlier, filter="data")
        shutil.copytree(ROOT, present / "maintopt", ignore=shutil.ignore_patterns(".*", "__pycache__", "results"))
        compileall.compile_dir(scratch, quiet=1)  # as an installation would, and for both alike
        for row in rows:
            case, options = ROWS[row]
            if isinstance(case, int):
                folder = Path(scratch, row)
                subprocess.run([*MAINTOPT, "generate", folder, f"--assets={case}"], check=True, capture_output=True)
                case = str(folder)
            runs = [
                [timed([case, *options], Path(scratch, f"out-{code.name}"), code) for code in (earlier, present)]
                for _ in range(rounds)
            ]
            then, now = (statistics.median(each[side][0] for each in runs) for side in (0, 1))
            print(f"{row}: {now / then:.2f} times as long")
            print(f"  {commit} {then:6.1f} s, {runs[-1][0][1]}\n  now     {now:6.1f} s, {runs[-1][1][1]}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", default=list(ROWS))
    parser.add_argument("--commit", default=RELEASED)
    parser.add_argument("--rounds", type=int, default=1)
    main(**vars(parser.parse_args()))
