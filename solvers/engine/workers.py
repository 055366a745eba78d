"""Solving in a child process, which can be stopped when a solver overruns its time or ignores Ctrl-C.

The children are plain subprocesses rather than `multiprocessing` ones. They never import the caller's script,
so it needs no `__main__` guard; they inherit no solver threads; and they may be started from any thread or
executor. An idle one is kept for the next solve, and each ends when its parent does.
"""

# Why not a library's pool? Tried on Linux with pebble 5.2 (spawning, as Windows must) and loky 3.7: pebble fails in a
# script without a __main__ guard; in loky, killing one worker fails the others' tasks; the busy workers of both
# outlive a killed parent; and neither has a channel for the incumbent of a task that is then killed. They are no
# faster: the first answer took 0.9 to 1.0 s against 0.3 to 0.7 s here, and later ones about 1 ms or less in all three.

import atexit
import contextlib
import logging
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
import traceback
import uuid
from collections import deque
from dataclasses import dataclass, replace
from importlib import import_module
from typing import IO, Any

import cloudpickle

from ...models.messages.errors import InputError, SolverError
from ...models.messages.language import in_language, say
from .children import start_child
from .problem import Problem, Request, Solution, solve_both

log = logging.getLogger(__name__)
solver_log = logging.getLogger("maintopt.solver")  # at DEBUG, the solvers write their own logs to it

_GRACE_SECONDS = 1.0  # after the time limit, for the solver to stop by itself
_idle: list["_Worker"] = []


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
        if worker.process.poll() is None:
            return worker
        worker.kill()


class _Worker:
    def __init__(self) -> None:
        self.process: Any = start_child(
            __name__,
            ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"),
            stderr=subprocess.PIPE,  # not the caller's, which it may be capturing and waiting to see closed
        )
        self.is_busy = False
        self._token = ""
        self._inbox: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self.last_words: deque[str] = deque(maxlen=5)
        threading.Thread(target=self._listen, daemon=True).start()
        threading.Thread(target=self._log_output, daemon=True).start()

    def _log_output(self) -> None:
        with contextlib.suppress(OSError), self.process.stderr as stream:
            for line in stream:
                self.last_words.append(text := line.decode(errors="replace").rstrip())
                solver_log.debug("[%d] %s", self.process.pid, text)

    def _listen(self) -> None:
        with contextlib.suppress(OSError), self.process.stdout as stream:
            _forward(stream, self._inbox)
        self._inbox.put(("ended", None))

    def solve(self, pickled: PickledProblem, request: Request, stop: threading.Event | None) -> Solution:
        self.is_busy = True
        unsent = None if pickled.token == self._token else pickled.content
        _send(self.process.stdin, (unsent, request, solver_log.isEnabledFor(logging.DEBUG)))
        self._token = ""
        best, deadline = Solution("time_limit"), float("inf")
        while time.monotonic() < deadline and not (stop is not None and stop.is_set()):
            try:
                kind, content = self._inbox.get(timeout=0.05)
            except queue.Empty:
                continue
            if kind == "started":
                deadline = time.monotonic() + 1.05 * request.seconds + _GRACE_SECONDS
            elif kind == "better":
                best = content
            elif kind == "ended":
                raise EOFError
            else:
                self.is_busy = False
                if kind == "failed":
                    raise content
                self._token = pickled.token
                return content
        out_of_time = time.monotonic() >= deadline
        if out_of_time:
            return best
        return (
            replace(best, tie_break="interrupted") if best.outcome == "solved" else replace(best, outcome="interrupted")
        )

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        with contextlib.suppress(OSError):
            self.process.stdin.close()


def _send(stream: IO[bytes], message: object) -> None:
    """Raises EOFError if the process at the other end is gone."""
    try:
        pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
        stream.flush()
    except OSError as error:  # BrokenPipeError on POSIX, but EINVAL on Windows
        raise EOFError from error


def _receive(stream: IO[bytes]) -> Any:
    """Raises EOFError if the process at the other end is gone, even halfway through a message."""
    try:
        return pickle.load(stream)
    except (OSError, pickle.UnpicklingError) as error:
        raise EOFError from error


def _forward(stream: IO[bytes], inbox: queue.SimpleQueue[Any]) -> None:
    with contextlib.suppress(EOFError):
        while True:
            inbox.put(_receive(stream))


def serve() -> None:
    """The child's life: answer requests until the parent closes the pipe."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a solver prints goes to the parent's log, and not among the answers
    logging.basicConfig(format="%(message)s")
    inbox: queue.SimpleQueue[tuple[bytes | None, Request, bool]] = queue.SimpleQueue()

    def listen() -> None:
        _forward(sys.stdin.buffer, inbox)
        os._exit(0)  # even in the middle of a solve

    def tell(kind: str, content: object) -> None:
        try:
            _send(answers, (kind, content))
        except EOFError:
            os._exit(0)

    import_module(
        ".matrix_problem", __package__
    )  # nearly every problem needs it, and the first may be a while in coming
    problem: Any = None
    listener = threading.Thread(target=listen, daemon=True)
    while True:
        try:
            content, request, is_verbose = inbox.get() if listener.ident else _receive(sys.stdin.buffer)
        except EOFError:
            return
        try:
            logging.getLogger("maintopt").setLevel(logging.DEBUG if is_verbose else logging.WARNING)
            problem = pickle.loads(content) if content else problem
            if not listener.ident:  # only now: on Windows, a blocked read of stdin stalls the loading of DLLs
                listener.start()
            tell("started", None)
            with in_language(request.language):
                answer = "done", solve_both(problem, request, lambda found: tell("better", found))
        except (InputError, SolverError) as error:
            answer = "failed", error
        except Exception:
            with in_language(request.language):
                answer = "failed", SolverError(say("a solver process failed:\n{trace}", trace=traceback.format_exc()))
        with contextlib.suppress(OSError):
            sys.stdout.flush()
        tell(*answer)


@atexit.register
def _end_idle_workers() -> None:
    while _idle:
        _idle.pop().kill()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)  # they are the parent's
