"""Writing results without damaging what was there.

A run's files are first written in full to a hidden folder. Only then do they change places with the earlier
run's, by renames, which are undone if one fails. run.json lists each file with its hash: that is how a later
run knows which files are ours to replace.
"""

import contextlib
import hashlib
import itertools
import json
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from ...models.messages.errors import InputError
from ...models.messages.wording import listed
from .formats import json_text

RUN = "run.json"
_STAGE = ".maintopt-writing-"
_JOURNAL = "moves.json"


def check_folder(folder: Path, names: Iterable[str] = ()) -> None:
    """Fail now, not after a long solve, if results could not go there or would replace the user's own files."""
    with _explained(folder, InputError):
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not existing.is_dir():
            raise InputError(f"{existing}: a file, where a folder for the results is expected")
        with tempfile.TemporaryFile(dir=existing):
            pass
        for stage in folder.glob(f"{_STAGE}*"):  # left by a run that was killed
            _undo(folder, stage)
        ours = _manifest(folder)
        if taken := [name for name in (RUN, *names) if name not in ours and os.path.lexists(folder / name)]:
            raise InputError(f"{folder}: holds {listed(taken)}, which maintopt did not write; choose another folder")


def write_folder(folder: Path, files: Iterable[tuple[str, bytes]], run: Mapping[str, Any]) -> list[str]:
    """Replace the earlier run's files by these. Gives a note for each file that had to be set aside."""
    with _explained(folder, OSError):
        folder.mkdir(parents=True, exist_ok=True)
        stage = Path(tempfile.mkdtemp(prefix=_STAGE, dir=folder))
        try:
            hashes = {name: _write(stage / "new" / name, content) for name, content in files}
            _write(stage / "new" / RUN, json_text({**run, "files": hashes}).encode())
            moves, notes = _moves(folder, stage.name, [*hashes, RUN])
            _write(stage / "journal", json.dumps(moves).encode())
            with _without_signals():
                (stage / "journal").replace(stage / _JOURNAL)
                for source, target in moves:
                    (folder / target).parent.mkdir(parents=True, exist_ok=True)
                    (folder / source).replace(folder / target)
                (stage / _JOURNAL).unlink()
        finally:
            _undo(folder, stage)
        for emptied in {(folder / source).parent for source, _ in moves} - {folder}:
            with contextlib.suppress(OSError):
                emptied.rmdir()
        return notes


def write_file(path: Path, content: bytes) -> None:
    """One file, whole or not at all."""
    with _explained(path, InputError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".maintopt-", dir=path.parent) as stage:
            _write(Path(stage, path.name), content)
            Path(stage, path.name).replace(path)


def recover(folder: Path) -> None:
    """Put back the earlier results after a run that was killed while writing."""
    for journal in folder.glob(f"{_STAGE}*/{_JOURNAL}"):
        _undo(folder, journal.parent)


def _moves(folder: Path, stage: str, names: list[str]) -> tuple[list[tuple[str, str]], list[str]]:
    ours = _manifest(folder)
    moves, notes = [], []
    for name in dict.fromkeys([*names, *ours]):
        path = folder / name
        if name in ours and path.is_file() and (name == RUN or _hash(path.read_bytes()) == ours[name]):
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


def _undo(folder: Path, stage: Path) -> None:
    if (stage / _JOURNAL).exists():
        for source, target in reversed(json.loads((stage / _JOURNAL).read_bytes())):
            if (
                _is_inside(source)
                and _is_inside(target)
                and (folder / target).exists()
                and not (folder / source).exists()
            ):
                (folder / target).replace(folder / source)
    shutil.rmtree(stage, ignore_errors=True)


def _manifest(folder: Path) -> dict[str, str]:
    """The files of the earlier run in a folder, with their hashes."""
    try:
        run = json.loads((folder / RUN).read_bytes())
        if run["product"] == "maintopt":
            return {name: digest for name, digest in run["files"].items() if _is_inside(name)} | {RUN: ""}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        pass
    return {}


def _is_inside(name: str) -> bool:
    return not Path(name).anchor and ".." not in Path(name).parts


def _write(path: Path, content: bytes) -> str:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    return _hash(content)


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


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


@contextlib.contextmanager
def _explained(place: Path, kind: type[Exception]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        hint = (
            "; close any of its files that are open in Excel"
            if isinstance(error, PermissionError) and os.name == "nt"
            else ""
        )
        raise kind(
            f"{place}: cannot be written ({error.strerror or error}){hint}. Nothing there was changed"
        ) from error
