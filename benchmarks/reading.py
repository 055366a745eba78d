"""How fast workbooks are read, against two libraries, and how soon an input beyond a limit is refused.

python benchmarks/reading.py
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import openpyxl
from measure import MAINTOPT, machine
from python_calamine import CalamineWorkbook

from maintopt.instances import generate_fleet
from maintopt.instances.tables.sheets import open_file

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from oversize import oversize_inputs

ASSETS = 100_000
MEMORY_CAP = 10**9


def seconds(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def checked(case: Path | str, code: int) -> float:
    """Seconds for the whole `check` command, under the cap on memory."""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    began = time.perf_counter()
    ran = subprocess.run(
        [*MAINTOPT, "check", case],
        env=environment,
        capture_output=True,
        check=False,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP)),
    )
    assert ran.returncode == code, ran.stderr
    return time.perf_counter() - began


def main(folder: Path) -> None:
    print(machine())
    book, assets = folder / "assets.xlsx", generate_fleet(ASSETS)["assets"]
    assets.to_excel(book, index=False, engine="xlsxwriter")
    ours = seconds(lambda: open_file(book)[0].grid(len))
    print(f"{assets.size:,} cells of xlsx: {ours:.2f} s")
    others = {
        "python-calamine": lambda: CalamineWorkbook.from_path(book).get_sheet_by_index(0).to_python(),
        "openpyxl, one pass": lambda: list(openpyxl.load_workbook(book, read_only=True).worksheets[0].values),
    }
    for name, action in others.items():
        print(f"  {name}: {seconds(action) / ours:.2f} times as long")
    small = checked("wagons", 0)
    print(f"check wagons: {small:.1f} s")
    for path in oversize_inputs(folder):
        taken = checked(path, 2)
        print(f"  {path.name:18} refused in {taken:.1f} s, {taken / small:.1f} times as long")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
