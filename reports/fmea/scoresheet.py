"""The blank workbook in which experts score the failure modes."""

import itertools
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from ...models.fmea import INDICES, Mode
from ...models.messages.errors import InputError
from ..output.blocks import Table, Text
from ..output.single_file import write_file
from ..output.workbook import Workbook

_MEANINGS = {
    "occurrence": "How often does the error happen? 1: almost never. 10: nearly every time.",
    "detection": "How likely is it to go unnoticed until harm is done? 1: always caught. 10: never caught.",
    "severity": "What does it do to equipment and production? 1: nothing noticeable. 10: a catastrophic loss.",
    "human_severity": "What does it do to people? 1: first aid. 8: disability or a death. 10: several deaths.",
}
_SCALES = [
    (1, "Almost never", "Always caught in time", "No noticeable effect", "First aid"),
    (3, "Seldom", "Usually caught", "A short delay or a small repair", "Treatment, with no time off"),
    (5, "Now and then", "Caught about half the time", "A stoppage and a repair", "Time off work"),
    (8, "Often", "Seldom caught", "A long stoppage or major damage", "Permanent disability, or one death"),
    (10, "Nearly every time", "Never caught", "Loss of the equipment", "Several deaths"),
]
_RESERVED = ("scales", "history", "failures", "falhas", "log", "actions", "ações", "settings", "configurações")


def write_scoresheet(modes: Sequence[Mode], experts: Iterable[str], file: str | os.PathLike[str]) -> Path:
    """A sheet of scales, and a sheet for each expert whose cells take only 1 to 10. No existing file is replaced.

    Returns:
        The file's path. If `file` cannot be written it is another, such as `scores-2.xlsx`, and a warning says so.
    """
    path, names = Path(file), [name.strip() for name in experts]
    if not names or not all(names) or len({name.casefold() for name in names}) < len(names):
        raise InputError(f"--experts: found {names!r}, expected one or more different names")
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: expected a name that ends in .xlsx")
    if path.exists():
        raise InputError(f"{path}: already exists, and may hold scores; choose another name")
    workbook = Workbook()
    headings = [name.replace("_", " ").capitalize() for name in INDICES]
    guide = [
        Text(
            "Go to your own sheet and give each failure mode four whole numbers from 1 to 10. Higher is always worse.",
            "lead",
        ),
        Text("Score on your own, without looking at the other sheets. Numbers between those below are welcome."),
        *(Text(f"{heading}. {meaning}") for heading, meaning in zip(headings, _MEANINGS.values(), strict=True)),
        Table("", pd.DataFrame(_SCALES, columns=["Score", *headings])),
    ]
    workbook.add_story("Scales", "How to score", guide)
    taken: set[str] = set(_RESERVED)
    for number, expert in enumerate(names, 1):
        title = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", expert).strip()[:31].strip()
        spares = (f"Expert {other} {title}"[:31].strip() for other in itertools.count(number))
        title = next(name for name in itertools.chain([title], spares) if name and name.casefold() not in taken)
        taken.add(title.casefold())
        rows = [(expert, mode.id, mode.description, "; ".join(mode.causes), *[""] * 4) for mode in modes]
        sheet = workbook.add_table(
            title, Table("", pd.DataFrame(rows, columns=["Expert", "Mode", "Description", "Cause", *headings]))
        )
        entry = workbook.style(bg_color="#FFF9E5", border=1, border_color="#D9DEE5", align="center", valign="top")
        for column, (heading, meaning) in enumerate(zip(headings, _MEANINGS.values(), strict=True), 4):
            sheet.write_column(1, column, [None] * len(modes), entry)
            rule = {"validate": "integer", "criteria": "between", "minimum": 1, "maximum": 10}
            texts = {
                "input_title": heading,
                "input_message": meaning,
                "error_message": "Give a whole number from 1 to 10.",
            }
            sheet.data_validation(1, column, len(modes), column, rule | texts)
        sheet.freeze_panes(1, 2)
    return write_file(path, workbook.close())
