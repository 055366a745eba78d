"""Timing a whole command, with the peak memory of its processes."""

import contextlib
import os
import platform
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version

import psutil

MAINTOPT = (sys.executable, "-m", "maintopt.cli")


@dataclass(frozen=True)
class Measured:
    seconds: float
    finished: bool  # False when the cap on time ended it
    largest_mb: float  # of any one process
    total_mb: float  # of all its processes at one moment


def measure(command: Sequence[object], cap: float = 3600) -> Measured:
    began = time.perf_counter()
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    largest = total = 0
    while time.perf_counter() - began < cap:
        with contextlib.suppress(psutil.TimeoutExpired):
            if process.wait(0.25):
                raise RuntimeError(f"failed: {' '.join(map(str, command))}")
            return Measured(time.perf_counter() - began, True, largest / 1e6, total / 1e6)
        with contextlib.suppress(psutil.Error):
            sizes = [each.memory_info().rss for each in (process, *process.children(recursive=True))]
            largest, total = max(largest, *sizes), max(total, sum(sizes))
    process.kill()
    process.wait()
    return Measured(cap, False, largest / 1e6, total / 1e6)


def machine() -> str:
    libraries = ", ".join(f"{name} {version(name)}" for name in ("pyomo", "highspy", "numpy", "scipy"))
    return f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, {libraries}"
