"""A result that is one file."""

import warnings
from pathlib import Path

from ...models.messages.errors import InputError
from ...models.messages.language import say
from . import disk
from .fallback import write_elsewhere


def check_file(path: Path) -> None:
    """Fail now, not after the work, if the file could not be written."""
    try:
        disk.check_writable(_nearest_folder(path))
        disk.check_replaceable(path)
    except OSError as error:
        raise InputError(disk.cannot_write(path, error)) from error


def write_file(path: Path, content: bytes) -> Path:
    """One file, whole or not at all. If `path` cannot be written, it goes elsewhere, with a warning.

    Returns:
        Where it is. InputError if that is nowhere.
    """

    def write(target: Path) -> None:
        target.parent.mkdir(parents=True, exist_ok=True)
        with disk.scratch_folder(target.parent) as stage:
            disk.write_synced(stage / target.name, content)
            disk.move(stage / target.name, target)

    try:
        _nearest_folder(path)
        write(path)
    except OSError as error:
        try:
            path, note = write_elsewhere(path, disk.cannot_write(path, error), write, is_folder=False)
        except OSError as nowhere:
            raise InputError(str(nowhere)) from error
        warnings.warn(note, stacklevel=3)
    return path


def _nearest_folder(path: Path) -> Path:
    if path.is_dir():
        raise InputError(say("{path}: a folder, where a file is expected", path=path))
    return disk.nearest_folder(path.parent)
