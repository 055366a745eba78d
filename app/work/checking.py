"""What `maintopt check` says of a scenario, kept until its files change."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...instances import read_fleet
from ...models import FleetCase, InputError
from ...models.fleet.case.fleet import fingerprint
from ...models.fleet.feasibility import obstacles
from ...models.fleet.network.compilation import compile_networks
from ...models.messages.errors import faults_and_notes
from ...models.messages.language import current_language, say
from ...models.messages.parts import places_in
from ...models.messages.reading import Reading
from ...reports.fleet.checked import checked_blocks
from ...reports.output.blocks import Block, Table, warnings_of
from .sheets import OpenSheet
from .workspace import CaseFolder


@dataclass(frozen=True)
class Check:
    """The fields after `blocks` are empty if the case cannot be read."""

    problems: Sequence[str]
    blocks: Sequence[Block] = ()
    reading: Reading | None = None
    input_hash: str = ""  # as in run.json
    interventions: Sequence[str] = ()
    years: Sequence[int] = ()


def check(scenario: CaseFolder) -> Check:
    stamps = tuple(
        (file.name, (held := file.stat()).st_mtime_ns, held.st_size, held.st_ino) for file in scenario.files()
    )
    return _checked(scenario.path, stamps, current_language())


@functools.lru_cache(maxsize=32)
def _checked(folder: Path, stamps: object, language: str) -> Check:
    try:
        case = read_fleet(folder)
        blocks, problems = _summary(case), obstacles(case, compile_networks(case))
    except InputError as error:
        faults, notes = faults_and_notes(error)
        return Check(faults, warnings_of(notes))
    return Check(problems, blocks, case.reading, fingerprint(case), case.intervention_names, case.years)


def _summary(case: FleetCase) -> list[Block]:
    """What the command prints, with its tables folded away, and its warnings."""
    _, scope, reading, *others = checked_blocks(case)  # the first says that it is valid
    assert isinstance(reading, Table)
    folded = [
        replace(each, title=each.title or str(each.frame.columns[0]), folded=True) if isinstance(each, Table) else each
        for each in (*others, replace(reading, title=say("How the tables were read")))
    ]
    return [scope, *warnings_of(case.reading.warnings), *folded]


def cell_of(problem: str, sheets: Sequence[OpenSheet]) -> tuple[OpenSheet, int | None, int | None] | None:
    """The sheet that a problem is about, and its row (from 1) and column (from 0) if it names them."""
    for place in places_in(problem):
        for sheet in sheets:
            if place.is_in(sheet.sheet.place):
                return sheet, place.row, place.column
    return None
