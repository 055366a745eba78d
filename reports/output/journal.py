"""Renames that are undone if a run fails."""

import contextlib
import json
import shutil
import signal
import threading
from collections.abc import Iterator
from pathlib import Path

JOURNAL = "moves.json"


def roll_back(folder: Path, stage: Path) -> None:
    if (stage / JOURNAL).exists():
        for source, target in reversed(json.loads((stage / JOURNAL).read_bytes())):
            if (
                is_inside(source)
                and is_inside(target)
                and (folder / target).exists()
                and not (folder / source).exists()
            ):
                (folder / target).replace(folder / source)
    shutil.rmtree(stage, ignore_errors=True)


def is_inside(name: str) -> bool:
    return not Path(name).anchor and ".." not in Path(name).parts


@contextlib.contextmanager
def without_signals() -> Iterator[None]:
    """Ctrl-C or a polite kill waits for the few renames."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    before = {
        kind: signal.signal(kind, lambda number, _: caught.append(number)) for kind in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for kind, handler in before.items():
            signal.signal(kind, handler)
        for number in caught:
            signal.raise_signal(number)
