"""The whole `plan` command against an earlier commit of this repository, turn by turn in one run.

python benchmarks/release.py [COMMIT]
"""

import compileall
import io
import json
import os
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

from measure import MAINTOPT, machine

ROOT = Path(__file__).parents[1]
RELEASED = "bc24676"
ROUNDS = 3
FLEETS = ((1000, 0), (1000, 1), (1000, 2), (10_000, 0), (100_000, 0))  # assets and seed


def timed(arguments: list[object], out: Path, code: Path) -> tuple[float, float]:
    """Seconds, and the worst gap. `code` is a folder that holds the maintopt to run."""
    environment = os.environ | {"PYTHONPATH": str(code)}
    command = [*MAINTOPT, "plan", *map(str, arguments), "--out", str(out)]
    began = time.perf_counter()
    subprocess.run(command, env=environment, cwd=out.parent, check=True, capture_output=True)
    seconds = time.perf_counter() - began
    return seconds, max(point["gap"] for point in json.loads((out / "run.json").read_text())["front"])


def main(commit: str) -> None:
    print(f"{machine()}; median of {ROUNDS}")
    with tempfile.TemporaryDirectory() as scratch:
        earlier, present, out = (Path(scratch, name) for name in ("earlier", "present", "out"))
        archive = subprocess.run(
            ["git", "archive", "--prefix=maintopt/", commit], cwd=ROOT, check=True, capture_output=True
        )
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(earlier, filter="data")
        shutil.copytree(ROOT, present / "maintopt", ignore=shutil.ignore_patterns(".*", "__pycache__", "results"))
        compileall.compile_dir(scratch, quiet=1)  # as an installation would, and for both alike
        cases: dict[str, list[object]] = {
            "wagons": ["wagons", "--cost-limits", ",".join(map(str, range(0, 76_201, 3810)))]
        }
        for assets, seed in FLEETS:
            folder = Path(scratch, f"{assets}-{seed}")
            subprocess.run(
                [*MAINTOPT, "generate", folder, f"--assets={assets}", f"--seed={seed}"], check=True, capture_output=True
            )
            cases[f"{assets:,} assets, seed {seed}"] = [folder]
        for name, arguments in cases.items():
            rounds = [[timed(arguments, out, code) for code in (earlier, present)] for _ in range(ROUNDS)]
            then, now = (statistics.median(each[side][0] for each in rounds) for side in (0, 1))
            gaps = " and ".join(f"{gap:.4%}" for _, gap in rounds[-1])
            print(
                f"{name:24} {commit} {then:5.2f} s   now {now:5.2f} s   {now / then:.2f} times as long   gaps {gaps}",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1] if sys.argv[1:] else RELEASED)
