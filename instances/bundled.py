"""The cases that come with the package."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ..models.messages.errors import InputError
from ..models.messages.language import say
from ..models.messages.libraries import cause_of
from ..models.messages.wording import listed

_FOLDER = Path(__file__).parent / "cases"


@dataclass(frozen=True)
class Example:
    name: str
    command: str
    description: str


def list_examples() -> tuple[Example, ...]:
    """The bundled cases, each with the command that takes it."""
    return (
        Example("wagons", "plan", say("985 corroding hopper wagons over ten years (Oliveira, 2020)")),
        Example("vagoes", "plan", say("The same wagons, with their tables in Portuguese")),
        Example("mixed-fleet", "plan", say("Synthetic: three types of wagon, with every optional rule")),
        Example("fitted-lives", "plan", say("Synthetic: a fleet whose lives are fitted to its failure records")),
        Example("water-network", "plan", say("Synthetic: 2,000 water mains that age, differ in size and get renewed")),
        Example(
            "bridge-stock", "plan", say("Synthetic: 600 bridges with condition grades, a target and regional budgets")
        ),
        Example("metro-doors", "replace", say("Three parts of a metro train, from their failure times (Moraes, 2017)")),
        Example("induced-defects", "inspect", say("Inspections that can cause the defect (Costa et al.)")),
        Example("railway-switch", "inspect", say("Hidden failures, false alarms and missed defects (Leite, 2023)")),
        Example("switch-network", "inspect", say("Synthetic: six classes of switch that share one crew")),
        Example("stacker-reclaimer", "fmea", say("Synthetic: 15 experts, 40 human failure modes and a dated log")),
    )


def locate(case: str | os.PathLike[str], *commands: str) -> Path:
    """The path given, if it exists, or else the bundled case of that name."""
    path = Path(case)
    names = [example.name for example in list_examples() if example.command in commands]
    try:
        # A folder of nothing but results, named after the case, must not hide the case on the next run.
        hides_case = str(case) in names and path.is_dir() and not _holds_input(path)
        if path.exists() and not hides_case:
            return path
    except OSError as error:
        raise InputError(say("{place}: cannot be read ({cause})", place=case, cause=cause_of(error))) from None
    if str(case) in names:
        return _FOLDER / str(case)
    raise InputError(
        say(
            "{case}: no such file or folder, and not a bundled case for this command ({names})",
            case=case,
            names=listed(names),
        )
    )


def _holds_input(folder: Path) -> bool:
    from .tables.shelf import case_files  # which loads pandas

    return bool(case_files(folder)) or any(path.suffix.lower() == ".toml" for path in folder.iterdir())


def copy_example(name: str, folder: str | os.PathLike[str]) -> Path:
    """Copy a bundled case into a folder, to edit. No file that is already there is replaced."""
    names = [example.name for example in list_examples()]
    if name not in names:
        raise InputError(say("{name}: not a bundled case; there are {names}", name=name, names=listed(names, most=20)))
    return write_case(Path(folder), {path.name: path.read_bytes() for path in (_FOLDER / name).iterdir()})


def write_case(folder: Path, files: Mapping[str, bytes]) -> Path:
    """No file that is already there is replaced."""
    try:
        if taken := [name for name in sorted(files) if (folder / name).exists()]:
            raise InputError(
                say("{folder}: already holds {taken}; choose another folder", folder=folder, taken=listed(taken))
            )
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            (folder / name).write_bytes(content)
    except OSError as error:
        raise InputError(say("{place}: cannot be written ({cause})", place=folder, cause=cause_of(error))) from None
    return folder
