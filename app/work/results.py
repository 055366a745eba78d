"""A folder's results read back, whether the app or the command line wrote them."""

import functools
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ...instances.tables.confinement import allowed, is_allowed
from ...models.messages.errors import InputError
from ...models.messages.escaping import unescape_cell
from ...models.messages.language import say
from ...reports.output.csv_style import CsvStyle
from ...reports.output.folder import RUN, exclusive
from ...reports.output.journal import JOURNAL, STAGE, is_inside
from ...reports.output.results import FORMAT_VERSION
from .workspace import RESULTS, CaseFolder


@dataclass(frozen=True)
class Results:
    folder: Path
    run: Mapping[str, Any]  # run.json

    @functools.cached_property
    def files(self) -> list[str]:
        return [name for name in self.run["files"] if is_inside(name) and self._is_there(name)]

    @property
    def points(self) -> list[Mapping[str, Any]]:
        """Those of a fleet's front that have a plan."""
        return [point for point in self.run["front"] if point["risk"] is not None] if self.is_a_plan else []

    @property
    def recommended(self) -> int | None:
        """The number of that point."""
        return (self.run.get("recommended") or {}).get("point")

    @property
    def is_a_plan(self) -> bool:
        return self.run["command"] == "plan"

    @property
    def stamp(self) -> str:
        """It differs for each run, so a form can tell that its results have been replaced."""
        return str((self.folder / RUN).stat().st_mtime_ns)

    def path(self, name: str) -> Path:
        if name not in self.files:
            raise InputError(say("{file}: is not among the results; plan again", file=name))
        return allowed(self.folder / name)

    def table(self, name: str) -> pd.DataFrame:
        """A CSV file's cells as text, by its first column. It is shared between requests, so it is never changed."""
        path = self.path(name)
        return _table(path, path.stat().st_mtime_ns, CsvStyle(**self.run.get("csv", {})))

    def number(self, text: str) -> float:
        return float(text.replace(",", ".") or "nan")

    def _is_there(self, name: str) -> bool:
        return is_allowed(self.folder / name) and (self.folder / name).is_file()


def results_of(case: CaseFolder) -> Results | None:
    """The latest of those in the folder itself, and in its `results`, `results-stopped` or `results-2`."""
    places = filter(is_allowed, [case.path, *case.path.glob(f"{RESULTS}*")])
    found = [results for place in places if place.is_dir() and (results := results_in(place))]
    return max(found, key=lambda results: int(results.stamp), default=None)


def results_in(folder: Path) -> Results | None:
    try:
        if any(folder.glob(f"{STAGE}*/{JOURNAL}")):  # a run is moving its files in, or was killed while it did
            with exclusive(folder):
                pass
        run = json.loads(allowed(folder / RUN).read_bytes())
        is_ours = run["product"] == "maintopt" and run["format_version"] <= FORMAT_VERSION and run["files"]
        return Results(folder, run) if is_ours else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


@functools.lru_cache(maxsize=4)
def _table(path: Path, modified: int, style: CsvStyle) -> pd.DataFrame:
    try:
        table = pd.read_csv(path, sep=style.separator, dtype=str, keep_default_na=False, encoding="utf-8-sig")
        return table.set_index(table["asset"].map(unescape_cell)).drop(columns="asset")
    except (ValueError, KeyError):
        raise InputError(say("{file}: has been changed since it was written; plan again", file=path.name)) from None
