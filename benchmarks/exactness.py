"""Seeded cases whose money spans twelve orders of magnitude, against enumeration in exact fractions.

    python benchmarks/exactness.py [CASES]

The cases and the check are those of tests/spread.py, of which the tests run the first few. Each case takes one of the
three methods; half of those that can take an extension get one, with a penalty and a big M of 1e9.
"""

import os
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from measure import machine

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from spread import check_spread


def outcome(seed: int) -> list[str]:
    try:
        return check_spread(seed)
    except Exception as error:
        print(f"seed {seed}: {type(error).__name__}: {error}", flush=True)
        return ["wrong" if isinstance(error, AssertionError) else "stopped"]


if __name__ == "__main__":
    cases = int(sys.argv[1]) if sys.argv[1:] else 10_000
    # Each case waits on a solver process for part of its time.
    with ProcessPoolExecutor(2 * (os.cpu_count() or 1)) as processes:
        counts = Counter(status for each in processes.map(outcome, range(cases), chunksize=50) for status in each)
    wrong, stopped = counts.pop("wrong", 0), counts.pop("stopped", 0)
    print(f"{machine()}\n{cases:,} cases: {wrong} wrong, {stopped} stopped; points by status: {dict(counts)}")
    sys.exit(1 if wrong or stopped else 0)
