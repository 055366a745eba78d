"""The files and sheets that a user hands over, each opened at most once."""

import json
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ...models.messages.errors import InputError
from ...models.messages.language import say
from ...models.messages.libraries import cause_of
from .confinement import allowed
from .names import fold
from .sheets import SUFFIXES, WORKBOOK, Sheet, from_frame, open_file

PathLike = str | os.PathLike[str]

_MOST_BYTES_TO_PEEK = 20_000_000
_FOR_PEOPLE = ("readme", "leiame")
_KEPT = re.compile(r"\.kept[0-9]*(?=\.\w+$)")  # the mark on a result that the user edited


@dataclass(frozen=True, eq=False)
class Item:
    """A file in a folder, a sheet of the case's workbook, or a DataFrame."""

    name: str
    content: Path | Sheet


class Shelf:
    """What a case has to offer: a folder of files, one workbook, or DataFrames by name.

    Args:
        known: The folded names of its tables. A folder's only other file may be a workbook of tables.
        settings: The folded names of the tables that say where the others are.
    """

    def __init__(self, source: Path | Mapping[str, pd.DataFrame], known: set[str], settings: set[str]) -> None:
        self._opened: dict[Path, list[Sheet]] = {}
        self.place = str(source) if isinstance(source, Path) else say("the tables given")
        self.folder = Path() if not isinstance(source, Path) else source if source.is_dir() else source.parent
        if not isinstance(source, Path):
            self.items = [Item(str(name), from_frame(name, frame)) for name, frame in source.items()]
            return
        files = case_files(source) if source.is_dir() else [source]
        self.items = [Item(path.stem, path) for path in files]
        others = [item for item in self.items if fold(item.name) not in settings or not source.is_dir()]
        # A folder that holds nothing but frota.xlsx, with its several sheets, is a case and not a table of assets.
        is_alone = len(files) == len(others) == 1 and len(self.peek(others[0])) > 1
        if len(others) == 1 and (fold(others[0].name) not in known or not source.is_dir() or is_alone):
            sheets = self.sheets(others[0])
            if all(sheet.form == WORKBOOK for sheet in sheets):
                self.items.remove(others[0])
                self.items += [Item(sheet.name, sheet) for sheet in sheets]
            elif len(files) == 1:
                raise InputError(
                    say(
                        "{file}: one table is not a case; give the folder of tables, or one workbook. "
                        "'maintopt start' begins a case from a register",
                        file=files[0],
                    )
                )

    def peek(self, item: Item) -> list[Sheet]:
        """The sheets of something that may have nothing to do with the case; none if it is large or cannot be read."""
        try:
            path = allowed(item.content) if isinstance(item.content, Path) else item.content
            is_large = isinstance(path, Path) and path.stat().st_size > _MOST_BYTES_TO_PEEK
            return [] if is_large and Path(os.path.realpath(path)) not in self._opened else self.sheets(item)  # type: ignore[arg-type]
        except (InputError, OSError):
            return []

    def sheets(self, item: Item | Path) -> list[Sheet]:
        content = item.content if isinstance(item, Item) else item
        if isinstance(content, Sheet):
            return [content]
        if (path := Path(os.path.realpath(content))) not in self._opened:
            self._opened[path] = open_file(content)
        return self._opened[path]


def case_files(folder: Path) -> list[Path]:
    """The files of a folder that may hold tables: not hidden ones, Excel's lock files, or a run's own results."""
    try:
        files = sorted(path for path in folder.iterdir() if path.suffix.lower() in SUFFIXES)
    except OSError as error:
        raise InputError(say("{place}: cannot be read ({cause})", place=folder, cause=cause_of(error))) from None
    results = _results(folder)
    return [
        path
        for path in files
        if not path.name.startswith((".", "~$"))
        and fold(path.stem) not in _FOR_PEOPLE
        and _KEPT.sub("", path.name) not in results
    ]


def _results(folder: Path) -> set[str]:
    """The files that the last run into a folder wrote, as its run.json lists them."""
    try:
        run = json.loads(allowed(folder / "run.json").read_bytes())
        return set(run["files"]) if run["product"] == "maintopt" else set()
    except (OSError, ValueError, KeyError, TypeError):
        return set()
