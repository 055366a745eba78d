"""Solving in a child process, which can be stopped when a solver overruns its time or ignores Ctrl-C.

An idle worker is kept for the next solve.
"""

import atexit
import contextlib
import logging
import os
import pickle
import subprocess
import threading
import time
import traceback
import uuid
from collections import deque
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module

import cloudpickle

from ...models.messages.errors import InputError, SolverError
from ...models.messages.language import in_language, say
from .children import Child, Tell, run_tasks
from .problem import Problem, Request, Solution, solve_both

log = logging.getLogger(__name__)
solver_log = logging.getLogger("maintopt.solver")  # at DEBUG, the solvers write their own logs to it

_GRACE_SECONDS = 1.0  # after the time limit, for the solver to stop by itself
_idle: list["_Worker"] = []
_problem: Problem  # in a worker, the last one that it unpacked


@dataclass(frozen=True)
class PickledProblem:
    """A problem, pickled once for all its points. A worker keeps the last one that it unpacked."""

    token: str
    content: bytes

    @classmethod
    def of(cls, problem: Problem) -> "PickledProblem":
        try:
            return cls(uuid.uuid4().hex, cloudpickle.dumps(problem))
        except (TypeError, pickle.PicklingError) as error:
            raise InputError(say("the model cannot be sent to a solver process: {error}", error=error)) from None


def solve_in_worker(pickled: PickledProblem, request: Request, stop: threading.Event | None = None) -> Solution:
    """Solve within the request's time. A worker that dies, killed for its memory say, is replaced once."""
    for last_try in (False, True):
        if stop is not None and stop.is_set():
            break
        worker = _take_worker()
        try:
            solution = worker.solve(pickled, request, stop)
        except EOFError:
            log.info("solver process %d ended without an answer", worker.process.pid)
            if last_try:
                with in_language(request.language):  # this may not be the caller's thread
                    message = say("a solver process ended without an answer, twice; memory may be short")
                raise SolverError("\n".join([message, *worker.last_words])) from None
        else:
            return solution
        finally:
            if worker.is_busy:
                worker.kill()
            else:
                _idle.append(worker)
    return Solution("interrupted")


def start_workers(count: int) -> None:
    """Have this many idle, so that they load their libraries while the caller builds its problem."""
    _idle.extend([_Worker() for _ in range(count - len(_idle))])


def _take_worker() -> "_Worker":
    while True:
        try:
            worker = _idle.pop()
        except IndexError:
            return _Worker()
        if worker.is_alive():
            return worker
        worker.kill()


class _Worker(Child):
    """A child that solves. What it prints goes to the solvers' log, and the last lines to `last_words`."""

    def __init__(self) -> None:
        # Its stderr is not the caller's, which it may be capturing and waiting to see closed.
        super().__init__(__name__, ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), subprocess.PIPE)
        self._token = ""
        self.last_words: deque[str] = deque(maxlen=5)
        threading.Thread(target=self._log_output, daemon=True).start()

    def _log_output(self) -> None:
        with contextlib.suppress(OSError), self.process.stderr as stream:
            for line in stream:
                self.last_words.append(text := line.decode(errors="replace").rstrip())
                solver_log.debug("[%d] %s", self.process.pid, text)

    def solve(self, pickled: PickledProblem, request: Request, stop: threading.Event | None) -> Solution:
        """The answer; or, if time runs out or `stop` is set, the best solution so far, and the worker stays busy."""
        unsent = None if pickled.token == self._token else pickled.content
        self.start(partial(_solve, unsent, request, solver_log.isEnabledFor(logging.DEBUG)))
        self._token = ""
        best, deadline = Solution("time_limit"), float("inf")

        def must_give_up() -> bool:
            return time.monotonic() >= deadline or (stop is not None and stop.is_set())

        for kind, content in self.messages(must_give_up):
            if kind == "started":
                deadline = time.monotonic() + 1.05 * request.seconds + _GRACE_SECONDS
            elif kind == "better":
                best = content
            elif isinstance(content, Exception):
                raise content
            else:
                self._token = pickled.token
                return content
        if time.monotonic() >= deadline:
            return best
        return (
            replace(best, tie_break="interrupted") if best.outcome == "solved" else replace(best, outcome="interrupted")
        )


def _solve(content: bytes | None, request: Request, is_verbose: bool, tell: Tell, _: object) -> Solution | Exception:
    """A worker's task. `content` is the pickled problem, or None to solve the last one again."""
    global _problem
    logging.getLogger("maintopt").setLevel(logging.DEBUG if is_verbose else logging.WARNING)
    with in_language(request.language):
        try:
            if content:
                _problem = pickle.loads(content)
            tell("started", None)
            return solve_both(_problem, request, partial(tell, "better"))
        except (InputError, SolverError) as error:
            return error
        except Exception:
            return SolverError(say("a solver process failed:\n{trace}", trace=traceback.format_exc()))


def serve() -> None:
    """A worker's life. It loads at once what nearly every problem needs, since the first may be a while in coming."""
    logging.basicConfig(format="%(message)s")
    run_tasks(prepare=lambda _: import_module(".matrix_problem", __package__))


@atexit.register
def _end_idle_workers() -> None:
    while _idle:
        _idle.pop().kill()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)  # they are the parent's
