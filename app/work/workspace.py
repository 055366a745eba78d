"""The app's folder: a case folder for each scenario, and one under _reports for each comparison or study."""

import contextlib
import itertools
import os
import re
import shutil
import threading
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ...instances.tables.confinement import allowed, is_allowed
from ...instances.tables.shelf import case_files
from ...models.messages.errors import InputError
from ...models.messages.language import ENGLISH, LOCALES, say
from ...reports.output import disk

RESULTS, ORIGINALS, BASELINE = "results", "originals", "baseline"
STOPPED = f"{RESULTS}-stopped"  # of a run that was stopped early, beside those of one that finished
LONGEST_NAME = 60

_LANGUAGE = ".language"
_BARRED = re.compile(r'[<>:"/\\|?*\x00-\x1f\x7f]')
_DEVICE = re.compile(r"(?:con|prn|aux|nul|com[0-9]|lpt[0-9])(?:\.|$)", re.IGNORECASE)  # on Windows, in any folder


@dataclass(frozen=True)
class CaseFolder:
    """A scenario or a study. Its subfolders, which no reader looks into, hold its results and the user's originals."""

    path: Path

    @property
    def name(self) -> str:
        return self.path.name

    def part(self, *names: str) -> Path:
        """A file or folder inside it. InputError if a link there leads out of the app's folder."""
        return allowed(self.path.joinpath(*names))

    def files(self) -> list[Path]:
        """Those that may hold its tables."""
        return [path for path in case_files(self.path) if is_allowed(path) and path.is_file()]

    def keep(self, name: str, content: bytes, *within: str) -> Path:
        """Store a file among the originals, unless it is there already. None is ever replaced."""
        folder = self.part(ORIGINALS, *within)
        stem, suffix = Path(name).stem, Path(name).suffix
        places = (allowed(folder / f"{each}{suffix}") for each in _numbered(stem))
        place = next(path for path in places if not path.exists() or path.read_bytes() == content)
        if not place.exists():
            write_whole(place, content)
        return place

    def upload(self, name: str, content: bytes) -> Path | None:
        """Add a file to the case, and keep it unchanged too. Gives where any file that it replaces has gone."""
        earlier = next((path for path in self.files() if path.name.casefold() == name.casefold()), None)
        kept = self.keep(earlier.name, earlier.read_bytes()) if earlier else None
        self.keep(name, content)
        write_whole(earlier or self.part(name), content)
        return kept

    def set_aside(self, file: Path) -> Path:
        """Take a file out of the case. Gives its place among the originals."""
        kept = self.keep(file.name, file.read_bytes())
        file.unlink()
        return kept


class Workspace:
    """Folders are found by listing, so no name from a request is ever joined to a path before it is checked."""

    def __init__(self, root: Path) -> None:
        self.root = Path(os.path.realpath(root.expanduser()))
        self.changing = threading.RLock()  # held while a request changes any file
        try:
            self.root.mkdir(parents=True, exist_ok=True)
            disk.check_writable(self.root)
        except OSError as error:
            raise InputError(disk.cannot_write(root, error)) from None
        self.language = ENGLISH  # as the switch was last set. In the app it comes before a case's own setting.
        with contextlib.suppress(OSError, ValueError):
            self.language = next((code for code in LOCALES if code == (self.root / _LANGUAGE).read_text()), ENGLISH)

    def switch_to(self, language: str) -> None:
        self.language = language
        write_whole(self.root / _LANGUAGE, language.encode())

    def scenarios(self) -> list[CaseFolder]:
        return _folders_in(self.root)

    def studies(self) -> list[CaseFolder]:
        return _folders_in(self.root / "_reports")

    @contextlib.contextmanager
    def new_scenario(self, name: str, like: CaseFolder | None = None) -> Iterator[CaseFolder]:
        """A new folder, which is removed again if filling it fails. A name that is taken gets a number.

        Args:
            like: A scenario whose tables, originals and baseline are copied to it.
        """
        with self._new_folder(self.root, checked_name(name)) as scenario:
            for path in like.files() if like else ():
                write_whole(scenario.part(path.name), path.read_bytes())
            for part in (ORIGINALS, BASELINE) if like else ():
                assert like is not None
                for path in filter(Path.is_file, filter(is_allowed, like.part(part).rglob("*"))):
                    write_whole(scenario.path / path.relative_to(like.path), path.read_bytes())
            yield scenario

    def new_study(self, kind: str) -> contextlib.AbstractContextManager[CaseFolder]:
        return self._new_folder(allowed(self.root / "_reports"), kind)

    def remove(self, folder: CaseFolder) -> Path:
        """Move it to _removed, from where the user can take it back."""
        with self.changing:
            removed = allowed(self.root / "_removed")
            removed.mkdir(exist_ok=True)
            return folder.path.rename(_free_place(removed, folder.name))

    @contextlib.contextmanager
    def _new_folder(self, parent: Path, name: str) -> Iterator[CaseFolder]:
        with self.changing:
            parent.mkdir(exist_ok=True)
            (path := _free_place(parent, name)).mkdir()
        try:
            yield CaseFolder(path)
        except BaseException:
            shutil.rmtree(path, ignore_errors=True)
            raise


def checked_name(typed: str) -> str:
    """A scenario's name, which must suit a folder on any system."""
    name = unicodedata.normalize("NFC", typed).strip()
    if not 0 < len(name) <= LONGEST_NAME or _BARRED.search(name) or _DEVICE.match(name) or name != name.strip("._"):
        raise InputError(
            say(
                '{name!r} cannot name a scenario. Use 1 to {most} characters, none of < > : " / \\ | ? *, and no '
                "point or underscore at either end",
                name=typed[:100],
                most=LONGEST_NAME,
            )
        )
    return name


def file_name(uploaded: str) -> str:
    """A harmless name for an uploaded file, which keeps its accents."""
    name = _BARRED.sub("-", re.split(r"[/\\]", unicodedata.normalize("NFC", uploaded))[-1]).strip(" .~$")
    name = Path(name).stem.encode()[:150].decode(errors="ignore") + Path(name).suffix
    return f"-{name}" if _DEVICE.match(name) else name


def write_whole(path: Path, content: bytes) -> None:
    """The file is either as it was or as it should be, whenever the server is killed."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with disk.scratch_folder(path.parent) as stage:
            disk.write_synced(stage / path.name, content)
            disk.move(stage / path.name, path)
    except OSError as error:
        raise InputError(disk.cannot_write(Path(path.name), error)) from None


def _folders_in(parent: Path) -> list[CaseFolder]:
    inside = parent.iterdir() if is_allowed(parent) and parent.is_dir() else ()
    paths = [path for path in inside if path.name[0] not in "._" and is_allowed(path) and path.is_dir()]
    return [CaseFolder(path) for path in sorted(paths, key=lambda path: path.name.casefold())]


def _free_place(parent: Path, name: str) -> Path:
    taken = {path.name.casefold() for path in parent.iterdir()}
    return parent / next(each for each in _numbered(name) if each.casefold() not in taken)


def _numbered(name: str) -> Iterator[str]:
    yield name
    yield from (f"{name} {number}" for number in itertools.count(2))
