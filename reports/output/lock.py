"""One run at a time in a results folder.

The lock is the operating system's, on a hidden file, so it ends with its process however that ends. filelock's own
FileLock would leave the file in the planner's folder on POSIX, so only its lock on a descriptor is used.
"""

import contextlib
import errno
import logging
import os
import time
from collections.abc import Iterator
from pathlib import Path

from filelock import lock_descriptor, unlock_descriptor

from ...models.messages.language import say
from .disk import retried

log = logging.getLogger(__name__)

LOCK = ".maintopt-lock"
WAIT_SECONDS = 120.0  # a run holds the lock only while it writes, not while it solves
_POLL_SECONDS = 0.02


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[bool]:
    """Wait for any other run that is using the folder, then keep others out.

    Yields:
        Whether the lock is held. It is not on a drive that has no locks, or in a folder that cannot be written.

    Raises:
        TimeoutError: Another run still had the folder after `WAIT_SECONDS`.
    """
    path, deadline = folder / LOCK, time.monotonic() + WAIT_SECONDS
    try:
        while (descriptor := _try_lock(path)) is None and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
    except OSError as error:
        log.info("%s cannot be locked (%s), so it is used without a lock", folder, error)
        descriptor = None
    else:
        if descriptor is None:
            message = say("another run of maintopt is still using it after {seconds:g} s", seconds=WAIT_SECONDS)
            raise TimeoutError(errno.ETIMEDOUT, message, str(folder))
    try:
        yield descriptor is not None
    finally:
        _release(path, descriptor)


def _try_lock(path: Path) -> int | None:
    """A descriptor that holds the lock, or None if another run has it."""
    descriptor = retried(lambda: _open(path), [_POLL_SECONDS] * 3)  # Windows refuses a file that is being deleted
    is_held = False
    try:
        with contextlib.suppress(FileNotFoundError):
            # The last holder may have removed the file since it was opened, and a lock on that one excludes nobody.
            is_locked = lock_descriptor(descriptor, blocking=False)
            is_held = is_locked and (os.name == "nt" or os.path.samestat(os.fstat(descriptor), path.stat()))
    finally:
        if not is_held:
            os.close(descriptor)
    return descriptor if is_held else None


def _open(path: Path) -> int:
    flags = os.O_CREAT | getattr(os, "O_NOFOLLOW", 0)
    try:
        return os.open(path, flags | os.O_RDWR, 0o666)  # NFS locks only what is open for writing
    except PermissionError:
        return os.open(path, flags | os.O_RDONLY, 0o666)  # it may be a colleague's


def _release(path: Path, descriptor: int | None) -> None:
    """POSIX must remove the file while it is still locked. Windows can only once nobody has it open."""
    if os.name != "nt":
        with contextlib.suppress(OSError):
            path.unlink()
    if descriptor is not None:
        with contextlib.suppress(OSError):
            unlock_descriptor(descriptor)
        with contextlib.suppress(OSError):
            os.close(descriptor)
    if os.name == "nt":
        with contextlib.suppress(OSError):
            path.unlink()
