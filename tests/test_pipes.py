"""A pipe whose other end has gone: as POSIX reports it, and as Windows does (simulated)."""

import errno
import io
import os
import pickle
import subprocess
import sys
from functools import partial

import numpy as np
import pytest
from fleets import tiny, write_case
from sweeps import slow

from maintopt.models import SolverError
from maintopt.solvers.engine import workers
from maintopt.solvers.engine.problem import Request, Solution
from maintopt.solvers.engine.sweep import Sweep, SweepOptions

AS_ON_WINDOWS = """
import errno, io, os, sys

class WindowsPipe(io.FileIO):
    def write(self, content):
        try:
            return super().write(content)
        except BrokenPipeError:
            raise OSError(errno.EINVAL, "Invalid argument") from None

def fdopen(descriptor, mode):
    return open(descriptor, mode) if "r" in mode else io.BufferedWriter(WindowsPipe(descriptor, "w", closefd=False))

os.fdopen = fdopen
sys.stdout, sys.stderr = (io.TextIOWrapper(os.fdopen(descriptor, "wb")) for descriptor in (1, 2))
"""
SYSTEMS = pytest.mark.parametrize("system", ["", AS_ON_WINDOWS], ids=["native", "windows"])


@pytest.fixture
def unread():
    """The writing end of a pipe that has no reader."""
    reading, writing = os.pipe()
    os.close(reading)
    yield writing
    os.close(writing)


def easy_problem():
    class Easy:
        def solve(self, request, report):
            return Solution("solved", np.ones(1), (1.0, 5.0), 5.0)

    return Easy()


@pytest.mark.parametrize("number", [errno.EPIPE, errno.EINVAL])
@pytest.mark.parametrize("deaths", [1, 2])
def test_a_worker_that_died_before_its_request_is_replaced_once(monkeypatch, number, deaths):
    class Dead(io.BytesIO):
        def write(self, content):
            raise OSError(number, os.strerror(number))

    take, pipes = workers._take_worker, []

    def take_a_dead_one():
        worker = take()
        if len(pipes) < deaths:
            pipes.append(worker.process.stdin)
            worker.process.stdin = Dead()
        return worker

    monkeypatch.setattr(workers, "_take_worker", take_a_dead_one)
    sweep = Sweep(easy_problem(), SweepOptions())
    if deaths == 1:
        assert sweep.front(None, [1])[0].status == "optimal"
    else:
        with pytest.raises(SolverError, match="ended without an answer"):
            sweep.front(None, [1])


@SYSTEMS
@pytest.mark.parametrize("whole", [True, False], ids=["answer unread", "request cut short"])
def test_a_worker_whose_parent_has_gone_ends_quietly(system, unread, whole):
    task = pickle.dumps(partial(workers._solve, b"not a problem", Request(0, 0, 0, 1), False))
    script = f"{system}\nfrom {workers.__name__} import serve; serve()"
    pipes = {"stdin": subprocess.PIPE, "stdout": unread, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], bufsize=0, **pipes) as worker:
        worker.stdin.write(task if whole else task[:-8])
        if not whole:  # otherwise it stays open, so that the worker finds out by answering
            worker.stdin.close()
        assert (worker.wait(60), worker.stderr.read()) == (0, b"")


def run_command(system, arguments, **streams):
    script = f"{system}\nfrom maintopt.cli import main; main()"
    return subprocess.run([sys.executable, "-c", script, *map(str, arguments)], **streams)


@SYSTEMS
@pytest.mark.parametrize("arguments", [slow("example"), "example --json", "--help", "--version"])
def test_output_into_head_ends_quietly(system, unread, arguments):
    ran = run_command(system, arguments.split(), stdout=unread, stderr=subprocess.PIPE)
    assert (ran.returncode, ran.stderr) == (1, b"")


@pytest.mark.parametrize("system", [slow(""), AS_ON_WINDOWS], ids=["native", "windows"])
def test_results_are_written_though_nobody_reads_the_progress(system, unread, tmp_path):
    arguments = ["plan", write_case(tmp_path / "case", tiny()), "--points", 2, "--out", tmp_path / "out"]
    assert run_command(system, arguments, stdout=unread, stderr=unread).returncode == 1
    assert (tmp_path / "out" / "report.html").exists()
