"""Numbers and dates that could be read in two ways. The commands take an option for that, and the app asks."""

from collections.abc import Sequence

from ...instances.tables.conversion import HOW_TO_SETTLE
from ...instances.tables.files.grid import cell_at
from ...instances.tables.kinds import Date
from ...instances.tables.numbers import MARKS
from ...models.messages.language import phrase, say
from ...models.messages.parts import code_of, find, rewritten
from . import cells
from .checking import cell_of
from .sheets import Place, save, sheets_of
from .workspace import CaseFolder

ANSWERS = {
    ",": phrase("Numbers are written as 1.234,5"),
    ".": phrase("Numbers are written as 1,234.5"),
    "day-first": phrase("The day comes first"),
    "month-first": phrase("The month comes first"),
}


def answers_to(problems: Sequence[str]) -> dict[str, str]:
    """Those that would settle any of these problems, each with its words."""
    asked = {
        answer for each in problems if (advice := find(each, HOW_TO_SETTLE)) for answer in advice.values["answers"]
    }
    return {answer: say(words) for answer, words in ANSWERS.items() if answer in asked}


def without_advice(problem: str) -> str:
    """A problem without the reader's advice on how to settle it, for which the app has buttons."""
    return rewritten(problem, lambda part: "" if code_of(part) == HOW_TO_SETTLE else None)


def settle(folder: CaseFolder, problems: Sequence[str], answer: str) -> None:
    """Spell out, by an answer, the cells of each column that is in that doubt. The originals are kept."""
    for problem in (each for each in problems if answer in answers_to([each])):
        sheet, row, column = cell_of(problem, sheets_of(folder)) or (None, None, None)
        if sheet is None or row is None or column is None:
            continue
        changes: dict[Place, object] = {}
        for number, cells_of_row in sheet.grid.rows.items():
            # The budgets may run across the sheet, so the row is in doubt as well as the column.
            for position in (
                range(len(cells_of_row)) if number == row and sheet.schema and sheet.schema.may_run_across else [column]
            ):
                if (settled := _settled(cell_at(cells_of_row, position), answer)) is not None:
                    changes[number, position] = settled
        if changes:
            save(folder, sheet, changes)


def _settled(cell: object, answer: str) -> str | None:
    """None for a cell that is in no doubt."""
    if not isinstance(cell, str):
        return None
    if answer in MARKS:
        return cells.with_one_reading(cell, answer, answer) if cells.has_two_readings(cell) else None
    found = Date().readings(cell)
    return str(found[answer]).removesuffix(" 00:00:00") if answer in found else None
