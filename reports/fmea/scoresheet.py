"""The blank workbook in which experts score the failure modes."""

import itertools
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from ...models.fmea import Mode
from ...models.messages.errors import InputError
from ...models.messages.language import phrase, say
from ..output.blocks import Table, Text
from ..output.single_file import write_file
from ..output.workbook import Workbook

# Every translation of a heading must be one of the spellings in instances/fmea/schemas.py, so that it is read back.
_MEANINGS = {
    phrase("Occurrence"): phrase("How often does the error happen? 1: almost never. 10: nearly every time."),
    phrase("Detection"): phrase(
        "How likely is it to go unnoticed until harm is done? 1: always caught. 10: never caught."
    ),
    phrase("Severity"): phrase(
        "What does it do to equipment and production? 1: nothing noticeable. 10: a catastrophic loss."
    ),
    phrase("Human severity"): phrase(
        "What does it do to people? 1: first aid. 8: disability or a death. 10: several deaths."
    ),
}
_SCALES = [
    (1, phrase("Almost never"), phrase("Always caught in time"), phrase("No noticeable effect"), phrase("First aid")),
    (
        3,
        phrase("Seldom"),
        phrase("Usually caught"),
        phrase("A short delay or a small repair"),
        phrase("Treatment, with no time off"),
    ),
    (
        5,
        phrase("Now and then"),
        phrase("Caught about half the time"),
        phrase("A stoppage and a repair"),
        phrase("Time off work"),
    ),
    (
        8,
        phrase("Often"),
        phrase("Seldom caught"),
        phrase("A long stoppage or major damage"),
        phrase("Permanent disability, or one death"),
    ),
    (
        10,
        phrase("Nearly every time"),
        phrase("Never caught"),
        phrase("Loss of the equipment"),
        phrase("Several deaths"),
    ),
]
_RESERVED = ("scales", "history", "failures", "falhas", "log", "actions", "ações", "settings", "configurações")


def write_scoresheet(modes: Sequence[Mode], experts: Iterable[str], file: str | os.PathLike[str]) -> Path:
    """A sheet of scales, and a sheet for each expert whose cells take only 1 to 10. No existing file is replaced.

    Returns:
        The file's path. If `file` cannot be written it is another, such as `scores-2.xlsx`, and a warning says so.
    """
    path, names = Path(file), [name.strip() for name in experts]
    if not names or not all(names) or len({name.casefold() for name in names}) < len(names):
        raise InputError(say("--experts: found {names!r}, expected one or more different names", names=names))
    if path.suffix.lower() != ".xlsx":
        raise InputError(say("{path}: expected a name that ends in .xlsx", path=path))
    if path.exists():
        raise InputError(say("{path}: already exists, and may hold scores; choose another name", path=path))
    workbook = Workbook()
    meanings = {say(heading): say(meaning) for heading, meaning in _MEANINGS.items()}
    scales = [(score, *map(say, words)) for score, *words in _SCALES]
    guide = [
        Text(
            say(
                "Go to your own sheet and give each failure mode four whole numbers from 1 to 10. Higher is "
                "always worse."
            ),
            "lead",
        ),
        Text(say("Score on your own, without looking at the other sheets. Numbers between those below are welcome.")),
        *(Text(f"{heading}. {meaning}") for heading, meaning in meanings.items()),
        Table("", pd.DataFrame(scales, columns=[say("Score"), *meanings])),
    ]
    workbook.add_story(say("Scales"), say("How to score"), guide)
    taken: set[str] = {*_RESERVED, say("Scales").casefold()}
    headings = [say("Expert"), say("Mode"), say("Description"), say("Cause"), *meanings]
    for number, expert in enumerate(names, 1):
        title = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", expert).strip()[:31].strip()
        spares = (f"{say('Expert')} {other} {title}"[:31].strip() for other in itertools.count(number))
        title = next(name for name in itertools.chain([title], spares) if name and name.casefold() not in taken)
        taken.add(title.casefold())
        rows = [(expert, mode.id, mode.description, "; ".join(mode.causes), *[""] * 4) for mode in modes]
        sheet = workbook.add_table(title, Table("", pd.DataFrame(rows, columns=headings)))
        entry = workbook.style(bg_color="#FFF9E5", border=1, border_color="#D9DEE5", align="center", valign="top")
        for column, (heading, meaning) in enumerate(meanings.items(), 4):
            sheet.write_column(1, column, [None] * len(modes), entry)
            rule = {"validate": "integer", "criteria": "between", "minimum": 1, "maximum": 10}
            texts = {
                "input_title": heading,
                "input_message": meaning,
                "error_message": say("Give a whole number from 1 to 10."),
            }
            sheet.data_validation(1, column, len(modes), column, rule | texts)
        sheet.freeze_panes(1, 2)
    return write_file(path, workbook.close())
