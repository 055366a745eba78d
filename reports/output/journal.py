"""Renames that happen all together or not at all.

They are listed in a journal before the first is made, so a later run can roll back those of one that was killed.
The journal is in the staging folder, with the new files and, once they have been moved out, the old ones.
"""

import contextlib
import itertools
import json
import os
import shutil
import signal
import threading
import time
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ...models.messages.language import say
from . import disk

STAGE = ".maintopt-writing-"
JOURNAL = "moves.json"
_ABANDONED_SECONDS = 3600  # no run takes this long to write its files


class Move(NamedTuple):
    """A rename, between paths relative to the results folder."""

    source: str
    target: str
    hash: str | None = None  # of the file as maintopt wrote it; any other content is the user's, and is never deleted


def commit(folder: Path, stage: Path, moves: Sequence[Move]) -> list[str]:
    """Make the renames, in order. Call `roll_back` afterwards, whether or not they succeed.

    Returns:
        A note for each old file that the user saved at the last moment, and that is therefore kept.
    """
    disk.write_synced(stage / "journal", json.dumps(moves).encode())
    with _without_signals():
        disk.move(stage / "journal", stage / JOURNAL)
        for move in moves:
            disk.move(folder / move.source, folder / move.target)
        notes = _keep_edited(folder, stage, moves)
        disk.retried((stage / JOURNAL).unlink, disk.PAUSES)
    _remove_emptied(folder, [move.source for move in moves])
    return notes


def roll_back(folder: Path, stage: Path) -> list[str]:
    """Undo any renames that were not committed, and remove the staging folder. It can be interrupted and repeated.

    Returns:
        A note for each file that the user has edited since, and that is therefore kept.
    """
    notes = []
    if (stage / JOURNAL).exists():
        try:
            moves = [Move(*entry) for entry in json.loads((stage / JOURNAL).read_bytes())]
            moves = [move for move in moves if is_inside(move.source) and is_inside(move.target)]
        except (ValueError, TypeError):
            return [
                say(
                    "{stage} is left from a run that was killed, and is damaged; delete it once you have looked in it",
                    stage=stage,
                )
            ]
        for move in reversed(moves):
            _undo(folder, stage, move)
        notes = _keep_edited(folder, stage, moves)
        disk.retried((stage / JOURNAL).unlink, disk.PAUSES)
        _remove_emptied(folder, [move.target for move in moves])
    shutil.rmtree(stage, ignore_errors=True)
    return notes


def recover(folder: Path, is_locked: bool) -> list[str]:
    """Roll back each run that was killed while writing to a folder. Gives the notes of `roll_back`.

    Args:
        is_locked: Whether the caller holds the folder's lock. If not, a staging folder may be a live run's.
    """
    stages = [stage for stage in folder.glob(f"{STAGE}*") if is_locked or _seems_abandoned(stage)]
    return [note for stage in stages for note in roll_back(folder, stage)]


def kept_name(folder: Path, name: str) -> str:
    """A free name for the user's version of a file: plan.kept.xlsx, then plan.kept2.xlsx. Both are relative."""
    path = PurePosixPath(name)
    names = (path.with_stem(f"{path.stem}.kept{n if n > 1 else ''}") for n in itertools.count(1))
    return str(next(other for other in names if not os.path.lexists(folder / other)))


def kept_note(folder: Path, name: str, kept: str) -> str:
    """What the user is told about a file that got its `kept_name`."""
    return say(
        "{file} was edited or is not from an earlier run, so it is kept as {kept}", file=folder / name, kept=kept
    )


def is_inside(name: str) -> bool:
    """Whether a path read from a file stays within the folder that it is relative to."""
    path = Path(name)
    return bool(path.name) and not path.anchor and ".." not in path.parts


def _undo(folder: Path, stage: Path, move: Move) -> None:
    source, target = folder / move.source, folder / move.target
    if os.path.lexists(source):
        return
    if os.path.lexists(target):
        disk.move(target, source)
    elif source.is_relative_to(stage):
        disk.write_synced(source, b"")  # the user deleted it; a repeat must not take the restored file for it


def _keep_edited(folder: Path, stage: Path, moves: Sequence[Move]) -> list[str]:
    """Take out of the staging folder, before it is deleted, whatever is not as maintopt wrote it."""
    notes = []
    for move in moves:
        for staged, name in ((folder / move.source, move.target), (folder / move.target, move.source)):
            if not staged.is_relative_to(stage) or not os.path.lexists(staged) or disk.has_hash(staged, move.hash):
                continue
            if not disk.has_hash(staged, disk.content_hash(b"")):
                kept = kept_name(folder, name)
                disk.move(staged, folder / kept)
                if name == move.target:
                    disk.write_synced(staged, b"")  # so that a repeat of the rollback sees this move as undone
                notes.append(kept_note(folder, name, kept))
    return notes


def _remove_emptied(folder: Path, names: Sequence[str]) -> None:
    for emptied in {(folder / name).parent for name in names} - {folder}:
        with contextlib.suppress(OSError):
            emptied.rmdir()


def _seems_abandoned(stage: Path) -> bool:
    """A live run has a journal only during its renames, which are soon over."""
    try:
        if not (stage / JOURNAL).exists():
            return time.time() - stage.stat().st_mtime > _ABANDONED_SECONDS
    except FileNotFoundError:
        return False
    for pause in disk.PAUSES:
        time.sleep(pause)
        if not (stage / JOURNAL).exists():
            return False
    return True


@contextlib.contextmanager
def _without_signals() -> Iterator[None]:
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
