"""A result that is one file."""

import tempfile
from pathlib import Path

from ...models.messages.errors import InputError
from .disk import explained, write_synced


def write_file(path: Path, content: bytes) -> None:
    """One file, whole or not at all."""
    with explained(path, InputError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".maintopt-", dir=path.parent) as stage:
            write_synced(Path(stage, path.name), content)
            Path(stage, path.name).replace(path)
