"""Somewhere else for finished results whose own place cannot be written."""

import contextlib
import itertools
import os
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from ...models.messages.language import say
from .disk import new_folder


def write_elsewhere(
    place: Path, problem: str, write: Callable[[Path], object], *, is_folder: bool, only_beside: bool = False
) -> tuple[Path, str]:
    """Write under a new name: beside `place`, or else in the home folder, or else among the temporary files.

    Args:
        place: The folder or file that was asked for. `res` becomes `res-2`, and `model.lp` becomes `model-2.lp`.
        problem: Why it could not be written, as a message.
        write: Fills the empty folder, or replaces the empty file, that it is given.
        only_beside: Try the first of those places alone.

    Returns:
        The path that was written, and a note that tells the user.

    Raises:
        OSError: Nothing could be written anywhere.
    """
    place = Path(os.path.abspath(place))  # noqa: PTH100  # without "..", but not through links
    for parent in [place.parent] if only_beside else _parents(place):
        try:
            with _reserved(parent, place, is_folder) as spare:
                write(spare)
        except OSError:
            continue
        return spare, say("{problem}. Written to {spare} instead", problem=problem, spare=spare)
    if only_beside:
        raise OSError(problem)
    raise OSError(
        say("{problem}. Writing beside it, in the home folder and in the temporary folder failed too", problem=problem)
    )


def _parents(place: Path) -> Iterator[Path]:
    yield place.parent
    with contextlib.suppress(RuntimeError):  # an account without a home
        yield Path.home()
    with contextlib.suppress(OSError):
        private = new_folder(Path(tempfile.gettempdir()), "maintopt-", 0o700)  # its parent is open to every user
        yield private
        private.rmdir()  # reached only if that failed too


@contextlib.contextmanager
def _reserved(parent: Path, place: Path, is_folder: bool) -> Iterator[Path]:
    """A new, empty folder or file, which is removed on failure. An existing res-2 may be another scenario's."""
    stem, suffix = (place.name or "results", "") if is_folder else (place.stem, place.suffix)
    names = (parent / f"{stem}-{number}{suffix}" for number in itertools.count(2))
    spare = next(path for path in names if _create(path, is_folder))
    try:
        yield spare
    except BaseException:
        with contextlib.suppress(OSError):
            (spare.rmdir if is_folder else spare.unlink)()
        raise


def _create(path: Path, is_folder: bool) -> bool:
    """Make an empty folder or file. False if the name is taken, even by a run that was a moment quicker."""
    if os.path.lexists(path):  # Windows would give PermissionError for a folder in a file's place
        return False
    try:
        (path.mkdir if is_folder else path.touch)(exist_ok=False)
    except FileExistsError:
        return False
    return True
