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

from ...models.messages.errors import InputError
from ...models.messages.language import ENGLISH, current_language, in_language, in_language_of_case
from .blocks import Block
from .csv_style import STANDARD, CsvStyle, csv_style, written_in
from .disk import cannot_write
from .fallback import write_elsewhere
from .folder import UnwritableError, check_folder, write_folder
from .formats import plain

FORMAT_VERSION = 1
REPORT = "report.html"

# For each kind of result, the module whose `present` tells it. It is imported only when needed.
_PRESENTERS = {
    "FleetFront": "fleet.present",
    "LifeStudy": "life.present",
    "HistoryStudy": "history.present",
    "ReplacementStudy": "replacement",
    "InspectionStudy": "inspection.present",
    "Programme": "inspection.programme",  # untranslated: a class
    "Fmea": "fmea.present",  # untranslated: a class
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
    brief: Sequence[Block] | None = None  # for one screen, unless the whole summary is asked for
    language: str = field(default_factory=current_language)  # which `page` and `files` are to speak too


def present(result: object) -> Presentation:
    if type(result).__name__ not in _PRESENTERS:
        raise TypeError(f"not a result that maintopt writes: {type(result).__name__}")
    with in_language_of_case(getattr(getattr(result, "case", None), "language", None)):
        return import_module(f"..{_PRESENTERS[type(result).__name__]}", __package__).present(result)


def as_json(result: object) -> dict[str, Any]:
    """What the command prints with --json, as plain Python data."""
    shown = present(result)
    return plain({**shown.document, "warnings": shown.warnings})


def write_results(result: object, folder: str | os.PathLike[str], *, csv: str = "standard") -> Path:
    """Write a result's tables, run.json and report.html, in place of an earlier run's.

    If the folder cannot be written, they go to a new one, such as `results-2` beside it, and a warning says so.

    Args:
        csv: "standard" for commas and decimal points, or "excel" for a BOM and the system's separators.

    Returns:
        The path of the report, wherever it was written.

    Raises:
        InputError: The folder is a file, or holds a report.html or run.json that maintopt did not write.
        OSError: Nothing could be written anywhere.
    """
    written, notes = write_presentation(present(result), Path(folder), csv_style(csv), refuse_unsuitable=True)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return written / REPORT


def write_presentation(
    shown: Presentation, folder: Path, style: CsvStyle, *, refuse_unsuitable: bool = False, only_beside: bool = False
) -> tuple[Path, list[str]]:
    """Write a result's files to a folder, or else to a new one. Raises OSError if they can go nowhere.

    Args:
        style: That of the CSV files.
        refuse_unsuitable: Raise InputError, rather than write elsewhere, if a file of the user's is in the way.
        only_beside: Try no new folder but one beside `folder`.

    Returns:
        The folder that was written, and notes for the user.
    """
    from .page import page_bytes

    def files() -> Iterable[tuple[str, bytes]]:
        yield from shown.files()
        yield REPORT, page_bytes(shown.title, shown.page())

    libraries = {name: version(name) for name in ("maintopt", "pyomo", "highspy", "numpy", "scipy")}
    run = {
        "product": "maintopt",
        "format_version": FORMAT_VERSION,
        "command": shown.command,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": libraries | {"python": platform.python_version()},
        **shown.run(),
        **({} if style == STANDARD else {"csv": style}),
        **({} if shown.language == ENGLISH else {"language": shown.language}),
        "warnings": shown.warnings,
    }

    def write(target: Path) -> list[str]:
        with written_in(style), in_language(shown.language):
            return write_folder(target, files(), run)

    notes = []
    try:
        notes = check_folder(folder, [REPORT])
        return folder, [*notes, *write(folder)]
    except OSError as error:
        problem = cannot_write(folder, error)
    except InputError as error:
        if refuse_unsuitable and not isinstance(error, UnwritableError):
            raise
        problem = str(error)
    spare, note = write_elsewhere(folder, problem, write, is_folder=True, only_beside=only_beside)
    return spare, [note, *notes]
