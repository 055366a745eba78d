"""The FMEA on 100 experts by 2,000 modes: how the time divides between reading, ranking and writing.

python benchmarks/fmea.py
"""

import tempfile
import time
from pathlib import Path

import numpy as np
from measure import machine

from maintopt.instances import read_fmea
from maintopt.reports import write_results
from maintopt.solvers import rank_modes


def main() -> None:
    rng = np.random.default_rng(0)
    scores = np.clip(rng.integers(1, 9, (2000, 4)) + rng.integers(-2, 3, (100, 2000, 4)), 1, 10).tolist()
    rows = (
        f"E{e},{m // 20}.{m % 20},{','.join(map(str, four))}\n"
        for e, own in enumerate(scores)
        for m, four in enumerate(own)
    )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "scores.csv").write_text("expert,mode,O,D,S,SH\n" + "".join(rows))
        began = time.perf_counter()
        case = read_fmea(Path(folder, "scores.csv"))
        read = time.perf_counter()
        fmea = rank_modes(case)
        ranked = time.perf_counter()
        write_results(fmea, Path(folder, "out"))
        written = time.perf_counter()
    print(f"{machine()}: read {read - began:.2f} s, rank {ranked - read:.2f} s, write {written - ranked:.2f} s")


if __name__ == "__main__":
    main()
