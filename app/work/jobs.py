"""Long work, each job in a process of its own, so that the pages stay quick and a job can be stopped."""

import contextlib
import threading
import time
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Literal

from ...models.messages.errors import InputError
from ...models.messages.language import current_language, say
from ...solvers.engine.children import Child
from .worker import Ending, carry_out

MOST_RUNNING = 4
_LONG_SECONDS = 30  # after a longer job, its process may hold much memory, and is not used again


@dataclass
class Job:
    """The pages read it while the job's thread fills it in."""

    task: str
    options: dict[str, Any]
    state: Literal["running", "done", "stopped", "failed"] = "running"
    is_stopping: bool = False
    solves: tuple[int, int] = (0, 0)  # done, of how many
    found: list[tuple[float, float]] = field(default_factory=list)  # the cost and risk of each plan so far
    earlier: list[tuple[float, float]] = field(default_factory=list)  # and of the front that it will replace
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    began: float = field(default_factory=time.monotonic)


class Jobs:
    """At most one job for each folder. One process is kept ready, with the libraries loaded."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._lock = threading.RLock()
        self._latest: dict[Path, Job] = {}
        self._running: dict[Path, Child] = {}
        self._spare: Child | None = None
        self._is_closed = False

    def latest(self, folder: Path) -> Job | None:
        return self._latest.get(folder)

    def require_idle(self, folder: Path) -> None:
        if folder in self._running:
            raise InputError(
                say("{name} is being worked on, perhaps from another tab. Wait, or stop it", name=folder.name)
            )

    def forget(self, folder: Path) -> None:
        with self._lock:
            if folder not in self._running:
                self._latest.pop(folder, None)

    def start(self, folder: Path, job: Job) -> None:
        with self._lock:
            self.require_idle(folder)
            if len(self._running) >= MOST_RUNNING:
                raise InputError(say("{count} jobs are running. Wait for one, or stop it", count=MOST_RUNNING))
            self.get_ready()
            child, self._spare = self._spare, None
            assert child is not None
            self._running[folder], self._latest[folder] = child, job
            child.start(partial(carry_out, job.task, job.options, folder, self._root, current_language()))
        lost = Ending("failed", [say("The job ended without an answer; memory may be short.")])
        threading.Thread(target=self._follow, args=(folder, job, child, lost), daemon=True).start()

    def stop(self, folder: Path) -> None:
        """A plan ends with what it has found. Any other job, and a plan that is stopped twice, is killed."""
        with self._lock:
            if child := self._running.get(folder):
                job = self._latest[folder]
                is_gentle, job.is_stopping = job.task == "plan" and not job.is_stopping, True
                if is_gentle:
                    child.ask_to_stop()
                else:
                    child.kill()

    def get_ready(self) -> None:
        with self._lock:
            if not self._is_closed and (self._spare is None or not self._spare.is_alive()):
                self._spare = Child(carry_out.__module__, ["OPENBLAS_NUM_THREADS"])

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for child in filter(None, [*self._running.values(), self._spare]):
                child.kill()

    def _follow(self, folder: Path, job: Job, child: Child, lost: Ending) -> None:
        """Fill in the job from the child's messages. `lost` is its ending if the process dies unasked."""
        ending: Ending | None = None
        with contextlib.suppress(EOFError):
            for kind, content in child.messages():
                if kind == "found":
                    job.found.append(content)
                elif kind == "solves":
                    job.solves = content
                else:
                    ending = content
        with self._lock:
            del self._running[folder]
            if ending and self._spare is None and not self._is_closed and time.monotonic() - job.began < _LONG_SECONDS:
                self._spare = child
            else:
                child.kill()
            ending = ending or (Ending("stopped") if job.is_stopping else lost)
            job.problems, job.notes, job.state = list(ending.problems), list(ending.notes), ending.state
            self.get_ready()
