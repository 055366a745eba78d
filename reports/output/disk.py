"""The steps that all writing shares: whole files, renames that wait for a file in use, and scratch folders."""

import contextlib
import errno
import hashlib
import os
import secrets
import shutil
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

from ...models.messages.errors import InputError
from ...models.messages.language import say
from ...models.messages.libraries import cause_of

PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8, 1.0)  # seconds between tries: enough for a virus scanner or a sync client
_IN_USE = (errno.EACCES, errno.EPERM, errno.EBUSY, errno.ETXTBSY)  # the last two from a Windows share on POSIX
_Value = TypeVar("_Value")


def write_synced(path: Path, content: bytes) -> str:
    """Write a file through to the disk, making its folder if need be. Gives the content's hash."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    return content_hash(content)


def content_hash(content: bytes) -> str:
    """SHA-256, in hexadecimal."""
    return hashlib.sha256(content).hexdigest()


def has_hash(path: Path, expected: str | None) -> bool:
    """Whether there is a file at `path` whose `content_hash` is the one expected."""
    return path.is_file() and content_hash(path.read_bytes()) == expected


def retried(action: Callable[[], _Value], pauses: Sequence[float]) -> _Value:
    """The action's value. While its file is in use, it is tried again after each of the `pauses`, in seconds."""
    for pause in pauses:
        try:
            return action()
        except OSError as error:
            if error.errno not in _IN_USE:
                raise
        time.sleep(pause)
    return action()


def move(source: Path, target: Path) -> None:
    """Rename a file, in place of any at `target`. One that is in use is waited for briefly, then named in the error."""
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        retried(lambda: source.replace(target), PAUSES)
    except OSError as error:
        if error.errno not in _IN_USE:
            raise
        advice = say("close {name} if it is open in Excel or another program", name=target.name)
        raise OSError(error.errno, f"{cause_of(error)}; {advice}") from error


def check_replaceable(path: Path) -> None:
    """Raise OSError if another program holds this file. Windows then refuses even to rename it to its own name."""
    if path.is_file():
        move(path, path)


def new_folder(parent: Path, prefix: str, mode: int = 0o777) -> Path:
    """Make a folder in `parent`, named `prefix` and a random ending. By default it inherits the parent's permissions.

    tempfile will not do. On Windows, files made in its folders stay private to their owner after they are moved out,
    and where access is denied it tries two billion other names.
    """
    folder = parent / f"{prefix}{secrets.token_hex(4)}"
    folder.mkdir(mode)
    return folder


@contextlib.contextmanager
def scratch_folder(parent: Path, mode: int = 0o777) -> Iterator[Path]:
    """A hidden `new_folder` in `parent`, which is removed afterwards."""
    folder = new_folder(parent, ".maintopt-", mode)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def nearest_folder(folder: Path) -> Path:
    """The folder, or else the nearest of its parents that exists. InputError if a file is in the way."""
    existing = next((path for path in (folder, *folder.absolute().parents) if os.path.lexists(path)), folder)
    if os.path.lexists(existing) and not existing.is_dir():
        raise InputError(say("{path}: a file, where a folder for the results is expected", path=existing))
    return existing


def check_writable(folder: Path) -> None:
    """Raise OSError if nothing can be written in a folder. It tries, since os.access does not see Windows' ACLs."""
    with scratch_folder(folder) as scratch:
        (scratch / "probe").write_bytes(b"probe")


def cannot_write(place: Path, error: OSError) -> str:
    """The message for a place that could not be written, with the cause."""
    return say("{place}: cannot be written ({cause})", place=place, cause=cause_of(error))
