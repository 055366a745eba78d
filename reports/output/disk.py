"""The steps that all writing shares."""

import contextlib
import hashlib
import os
from collections.abc import Iterator
from pathlib import Path


def write_synced(path: Path, content: bytes) -> str:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    return content_hash(content)


def content_hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@contextlib.contextmanager
def explained(place: Path, kind: type[Exception]) -> Iterator[None]:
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
