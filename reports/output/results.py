"""Any result into a folder of files."""

import os
import platform
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .blocks import Block
from .folder import check_folder, write_folder
from .formats import plain

FORMAT_VERSION = 1
REPORT = "report.html"

# For each kind of result, the module whose `present` tells it. It is imported only when needed.
_PRESENTERS = {
    "FleetFront": "fleet.present",
    "LifeStudy": "life.present",
    "ReplacementStudy": "replacement",
    "InspectionStudy": "inspection.present",
    "Programme": "inspection.programme",
    "Fmea": "fmea.present",
    "FrontComparison": "fleet.comparison",
}


@dataclass(frozen=True)
class Presentation:
    """One result, in each of the forms that it is given in."""

    command: str
    title: str
    summary: Sequence[Block]  # for the terminal
    document: Mapping[str, Any]  # for --json
    warnings: Sequence[str]
    page: Callable[[], Sequence[Block]]
    files: Callable[[], Iterable[tuple[str, bytes]]]
    run: Callable[[], Mapping[str, Any]] = field(default=dict)  # for run.json


def present(result: object) -> Presentation:
    if type(result).__name__ not in _PRESENTERS:
        raise TypeError(f"not a result that maintopt writes: {type(result).__name__}")
    return import_module(f"..{_PRESENTERS[type(result).__name__]}", __package__).present(result)


def as_json(result: object) -> dict[str, Any]:
    """What the command prints with --json, as plain Python data."""
    shown = present(result)
    return plain({**shown.document, "warnings": shown.warnings})


def write_results(result: object, folder: str | os.PathLike[str]) -> Path:
    """Write a result's tables, run.json and report.html, in place of an earlier run's. Gives the report's path."""
    for note in write_presentation(present(result), Path(folder)):
        warnings.warn(note, stacklevel=2)
    return Path(folder) / REPORT


def write_presentation(shown: Presentation, folder: Path) -> list[str]:
    from .page import page_bytes

    def files() -> Iterable[tuple[str, bytes]]:
        yield from shown.files()
        yield REPORT, page_bytes(shown.title, shown.page())

    check_folder(folder, [REPORT])
    libraries = {name: version(name) for name in ("maintopt", "pyomo", "highspy", "numpy", "scipy")}
    run = {
        "product": "maintopt",
        "format_version": FORMAT_VERSION,
        "command": shown.command,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": libraries | {"python": platform.python_version()},
        **shown.run(),
        "warnings": shown.warnings,
    }
    return write_folder(folder, files(), run)
