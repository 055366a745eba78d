"""Writing results without damaging what was there.

A run's files are first written in full to a hidden folder. Only then do they change places with the earlier
run's, by renames, which are undone if one fails. run.json lists each file with its hash: that is how a later
run knows which files are ours to replace.
"""

import contextlib
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from ...models.messages.errors import InputError
from ...models.messages.language import say
from ...models.messages.wording import listed
from . import disk, journal
from .formats import json_text
from .journal import Move
from .lock import locked

RUN = "run.json"


class UnwritableError(InputError):
    """The place is a proper one for results, but the system refuses to write there now."""


def check_folder(folder: Path, names: Iterable[str] = ()) -> list[str]:
    """Fail now, not after a long solve, if results could not go there or would replace the user's own files.

    Args:
        names: The files that the run will write, relative to the folder.

    Returns:
        The notes of `exclusive`.
    """
    try:
        existing = disk.nearest_folder(folder)
        if not folder.exists():
            disk.check_writable(existing)
            return []
        with exclusive(folder) as notes:
            ours = _manifest(folder)
            if taken := [name for name in (RUN, *names) if name not in ours and os.path.lexists(folder / name)]:
                raise InputError(
                    say(
                        "{folder}: holds {taken}, which maintopt did not write; choose another folder",
                        folder=folder,
                        taken=listed(taken),
                    )
                )
            for place in filter(Path.is_dir, {folder, *((folder / name).parent for name in ours)}):
                disk.check_writable(place)
            for name in ours:
                disk.check_replaceable(folder / name)
            return notes
    except OSError as error:
        raise UnwritableError(disk.cannot_write(folder, error)) from error


def write_folder(folder: Path, files: Iterable[tuple[str, bytes]], run: Mapping[str, Any]) -> list[str]:
    """Replace the earlier run's files by these, or else raise OSError and leave them as they were.

    Args:
        files: Each file's name, relative to the folder, and its content.
        run: What run.json holds besides the list of files.

    Returns:
        A note for each file of the user's that had to be renamed.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with exclusive(folder) as notes:
        stage = disk.new_folder(folder, journal.STAGE)
        try:
            hashes = {name: disk.write_synced(stage / "new" / name, content) for name, content in files}
            hashes[RUN] = disk.write_synced(stage / "new" / RUN, json_text({**run, "files": hashes}).encode())
            moves, renamed = _moves(folder, stage.name, hashes)
            return [*notes, *renamed, *journal.commit(folder, stage, moves)]
        finally:
            journal.roll_back(folder, stage)


@contextlib.contextmanager
def exclusive(folder: Path) -> Iterator[list[str]]:
    """Meanwhile the folder holds one whole run: no other run writes to it, and one that was killed is rolled back.

    Yields:
        A note for each file that the user edited after the kill, and that is therefore kept under another name.
    """
    with locked(folder) as is_locked:
        yield journal.recover(folder, is_locked)


def _moves(folder: Path, stage: str, new: Mapping[str, str]) -> tuple[list[Move], list[str]]:
    """The renames that put the new files, given with their hashes, in place of the old; and notes for the user."""
    ours = _manifest(folder)
    moves, notes = [], []
    for name in dict.fromkeys([*new, *ours]):
        if name in ours and disk.has_hash(folder / name, ours[name]):
            moves.append(Move(name, f"{stage}/old/{name}", ours[name]))
        elif os.path.lexists(folder / name):
            # The user has worked in it, so it is no longer only ours.
            kept = journal.kept_name(folder, name)
            moves.append(Move(name, kept))
            notes.append(journal.kept_note(folder, name, kept))
        if name in new:
            (folder / stage / "new" / name).stat()  # a rollback takes a file that is not there for one that was moved
            moves.append(Move(f"{stage}/new/{name}", name, new[name]))
    return moves, notes


def _manifest(folder: Path) -> dict[str, str]:
    """The files of the earlier run in a folder, with their hashes."""
    try:
        content = (folder / RUN).read_bytes()
        run = json.loads(content)
        if run["product"] == "maintopt":
            files = {name: digest for name, digest in run["files"].items() if journal.is_inside(name)}
            return files | {RUN: disk.content_hash(content)}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        pass
    return {}
