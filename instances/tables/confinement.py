"""Keeping a reader inside one folder, since a case that somebody sent may name any file on the computer."""

import contextlib
import os
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path

from ...models.messages.errors import InputError
from ...models.messages.language import say

_BUNDLED = Path(os.path.realpath(Path(__file__).parents[1] / "cases"))
_folder: ContextVar[Path | None] = ContextVar("confined_to", default=None)


@contextlib.contextmanager
def confined_to(folder: Path) -> Iterator[None]:
    """Meanwhile, in this thread, only files in this folder and the bundled cases are read."""
    token = _folder.set(Path(os.path.realpath(folder)))
    try:
        yield
    finally:
        _folder.reset(token)


def is_allowed(path: Path) -> bool:
    """The spelling is judged before any link is followed, so that Windows never looks up another computer's share."""
    if (folder := _folder.get()) is None:
        return True
    try:
        return all(
            any(map(Path(resolved(path)).is_relative_to, (folder, _BUNDLED)))
            for resolved in (os.path.abspath, os.path.realpath)
        )
    except ValueError:  # a null character
        return False


def allowed(path: Path) -> Path:
    """The same path. Raises InputError if it leads out of the folder."""
    if not is_allowed(path):
        raise InputError(say("{file}: is outside the app's folder; upload the file, and give its name", file=path.name))
    return path
