"""A child process that runs pickled tasks, sends messages back, can be stopped, and ends when its parent does.

The children are plain subprocesses rather than `multiprocessing` ones. They never import the caller's script,
so it needs no `__main__` guard; they inherit no solver threads; and they may be started from any thread or executor.
"""

# Why not a library's pool? Tried on Linux with pebble 5.2 (spawning, as Windows must) and loky 3.7: pebble fails in a
# script without a __main__ guard; in loky, killing one worker fails the others' tasks; the busy workers of both
# outlive a killed parent; and neither has a channel for the incumbent of a task that is then killed. They are no
# faster: the first answer took 0.9 to 1.0 s against 0.3 to 0.7 s here, and later ones about 1 ms or less in all three.

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import IO, Any

Tell = Callable[[str, object], None]  # sends the parent a message: its kind and its content
Task = Callable[[Tell, threading.Event], object]  # the event is set when the task is asked to stop


class Child:
    """The parent's handle on a process that runs one task at a time.

    Args:
        module: The process imports it and calls its `serve()`, which must call `run_tasks`.
        single_threaded: The environment variables, such as OPENBLAS_NUM_THREADS, that are set to 1 for it.
        stderr: As for Popen. All that the process prints goes there.
    """

    def __init__(self, module: str, single_threaded: Iterable[str], stderr: int | None = None) -> None:
        path = os.pathsep.join(filter(None, map(str, sys.path)))
        self.process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {module} import serve; serve()"],  # untranslated: code
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=stderr,
            env=os.environ | dict.fromkeys(single_threaded, "1") | {"PYTHONPATH": path},
            # Out of reach of Ctrl-C, which is for the parent to handle.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self.is_busy = False
        self._inbox: queue.SimpleQueue[tuple[str, Any] | None] = queue.SimpleQueue()
        _listen(self.process.stdout, self._inbox.put, at_end=lambda: self._inbox.put(None))

    def start(self, task: Task) -> None:
        """Send a task: a function of the child's module, or a `partial` of one. Follow it with `messages`."""
        self.is_busy = True
        _send(self.process.stdin, task, if_gone=self.kill)

    def messages(self, give_up: Callable[[], bool] = lambda: False) -> Iterator[tuple[str, Any]]:
        """What the task tells, and last ("done", what it returns). Raises EOFError if the process ends first.

        Args:
            give_up: Is asked 20 times a second. Once it is true the messages end, and the child stays busy.
        """
        while self.is_busy and not give_up():
            with contextlib.suppress(queue.Empty):
                if (message := self._inbox.get(timeout=0.05)) is None:
                    raise EOFError
                self.is_busy = message[0] != "done"
                yield message

    def ask_to_stop(self) -> None:
        """Set the event of the latest task, which may then return early."""
        if self.is_alive():
            _send(self.process.stdin, "stop", if_gone=self.kill)

    def is_alive(self) -> bool:
        return self.process.poll() is None

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        with contextlib.suppress(OSError):
            self.process.stdin.close()


def run_tasks(prepare: Callable[[Callable[[], bool]], object]) -> None:
    """The child's life: one task after another, until the parent closes the pipe.

    Args:
        prepare: Is called before each task is awaited, with a function that says whether none has come yet.
    """
    # On Windows, a blocked read of the standard input itself would stall the loading of DLLs.
    tasks, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what a solver prints must not get among the answers
    inbox: queue.SimpleQueue[tuple[Task, threading.Event]] = queue.SimpleQueue()
    latest_stop = threading.Event()

    def receive(message: Any) -> None:
        nonlocal latest_stop
        if message == "stop":
            latest_stop.set()
        else:
            latest_stop = threading.Event()
            inbox.put((message, latest_stop))

    def tell(kind: str, content: object) -> None:
        _send(answers, (kind, content), if_gone=lambda: os._exit(0))

    _listen(tasks, receive, at_end=lambda: os._exit(0))  # even in the middle of a task
    while True:
        prepare(inbox.empty)
        task, stop = inbox.get()
        answer = task(tell, stop)
        with contextlib.suppress(OSError):
            sys.stdout.flush()
        tell("done", answer)


def _send(stream: IO[bytes], message: object, if_gone: Callable[[], object]) -> None:
    """Write a message, or call `if_gone` if the process at the other end has ended."""
    content = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    try:
        stream.write(content)  # in one write, so that threads cannot interleave
        stream.flush()
    except (OSError, ValueError):  # BrokenPipeError on POSIX, EINVAL on Windows, and ValueError after `kill`
        if_gone()


def _listen(stream: IO[bytes], receive: Callable[[Any], object], at_end: Callable[[], object]) -> None:
    """In a thread, pass each message to `receive`. Call `at_end` when the pipe closes, even halfway through one."""

    def forward() -> None:
        try:
            with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), stream:
                while True:
                    receive(pickle.load(stream))
        finally:
            at_end()

    threading.Thread(target=forward, daemon=True).start()
