"""maintopt scoresheet"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..models.messages.language import say
from . import options
from .console import show, warnings_caught


def scoresheet(
    modes: Annotated[Path, Argument(metavar="MODES", help="A table of mode, and optionally description and cause.")],
    file: Annotated[Path, Argument(metavar="FILE.xlsx", help="The workbook to write.")],
    experts: Annotated[str, Option(metavar="A,B,...", help="The experts' names, with commas between them.")],
    columns: options.Columns = None,
    where: options.Where = None,
    as_json: options.Json = False,
) -> None:
    """Write a blank workbook in which experts score failure modes for the fmea command.

    Example: maintopt scoresheet modes.csv scores.xlsx --experts E1,E2,E3
    """
    from ..instances import read_modes
    from ..reports import write_scoresheet
    from ..reports.output.blocks import Text
    from ..reports.output.single_file import check_file

    read = read_modes(modes, columns=options.pairs(columns), where=where)
    check_file(file)
    with warnings_caught() as notes:
        file = write_scoresheet(read, experts.split(","), file)
    show(
        [Text(say('Wrote {file}. Once it is filled in, run: maintopt fmea "{file}" --out results', file=file))],
        {"file": file},
        [*notes, *read.warnings],
        as_json,
    )
