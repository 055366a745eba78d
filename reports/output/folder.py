"""Writing results without damaging what was there.

A run's files are first written in full to a hidden folder. Only then do they change places with the earlier
run's, by renames, which are undone if one fails. run.json lists each file with its hash: that is how a later
run knows which files are ours to replace.
"""

import contextlib
import itertools
import json
import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from ...models.messages.errors import InputError
from ...models.messages.wording import listed
from .disk import content_hash, explained, write_synced
from .formats import json_text
from .journal import JOURNAL, is_inside, roll_back, without_signals

RUN = "run.json"
_STAGE = ".maintopt-writing-"


def check_folder(folder: Path, names: Iterable[str] = ()) -> None:
    """Fail now, not after a long solve, if results could not go there or would replace the user's own files."""
    with explained(folder, InputError):
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not existing.is_dir():
            raise InputError(f"{existing}: a file, where a folder for the results is expected")
        with tempfile.TemporaryFile(dir=existing):
            pass
        for stage in folder.glob(f"{_STAGE}*"):  # left by a run that was killed
            roll_back(folder, stage)
        ours = _manifest(folder)
        if taken := [name for name in (RUN, *names) if name not in ours and os.path.lexists(folder / name)]:
            raise InputError(f"{folder}: holds {listed(taken)}, which maintopt did not write; choose another folder")


def write_folder(folder: Path, files: Iterable[tuple[str, bytes]], run: Mapping[str, Any]) -> list[str]:
    """Replace the earlier run's files by these. Gives a note for each file that had to be set aside."""
    with explained(folder, OSError):
        folder.mkdir(parents=True, exist_ok=True)
        stage = Path(tempfile.mkdtemp(prefix=_STAGE, dir=folder))
        try:
            hashes = {name: write_synced(stage / "new" / name, content) for name, content in files}
            write_synced(stage / "new" / RUN, json_text({**run, "files": hashes}).encode())
            moves, notes = _moves(folder, stage.name, [*hashes, RUN])
            write_synced(stage / "journal", json.dumps(moves).encode())
            with without_signals():
                (stage / "journal").replace(stage / JOURNAL)
                for source, target in moves:
                    (folder / target).parent.mkdir(parents=True, exist_ok=True)
                    (folder / source).replace(folder / target)
                (stage / JOURNAL).unlink()
        finally:
            roll_back(folder, stage)
        for emptied in {(folder / source).parent for source, _ in moves} - {folder}:
            with contextlib.suppress(OSError):
                emptied.rmdir()
        return notes


def recover(folder: Path) -> None:
    """Put back the earlier results after a run that was killed while writing."""
    for journal in folder.glob(f"{_STAGE}*/{JOURNAL}"):
        roll_back(folder, journal.parent)


def _moves(folder: Path, stage: str, names: list[str]) -> tuple[list[tuple[str, str]], list[str]]:
    ours = _manifest(folder)
    moves, notes = [], []
    for name in dict.fromkeys([*names, *ours]):
        path = folder / name
        if name in ours and path.is_file() and (name == RUN or content_hash(path.read_bytes()) == ours[name]):
            moves.append((name, f"{stage}/old/{name}"))
        elif os.path.lexists(path):
            # The user has worked in it, so it is no longer only ours.
            spare = (PurePosixPath(name).with_stem(f"{path.stem}.kept{n if n > 1 else ''}") for n in itertools.count(1))
            kept = str(next(other for other in spare if not os.path.lexists(folder / other)))
            moves.append((name, kept))
            notes.append(f"{path} was edited or is not from an earlier run, so it is kept as {kept}")
        if name in names:
            (folder / stage / "new" / name).stat()  # another run into the same folder may have cleared it away
            moves.append((f"{stage}/new/{name}", name))
    return moves, notes


def _manifest(folder: Path) -> dict[str, str]:
    """The files of the earlier run in a folder, with their hashes."""
    try:
        run = json.loads((folder / RUN).read_bytes())
        if run["product"] == "maintopt":
            return {name: digest for name, digest in run["files"].items() if is_inside(name)} | {RUN: ""}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        pass
    return {}
