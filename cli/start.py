"""maintopt start"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from . import options
from .console import show


def start(
    register: Annotated[Path, Argument(metavar="REGISTER", help="Your table of assets, as it was exported.")],
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to write the case.")],
    history: Annotated[
        Path | None, Option(metavar="LOG", help="The failure log of those assets, to fit each type's life to.")
    ] = None,
    columns: options.Columns = None,
    where: options.Where = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    as_json: options.Json = False,
) -> None:
    """Begin a fleet case from any register: propose which columns to use, and write the tables to fill in.

    Example: maintopt start mains.csv my-case
    """
    from ..instances import start_case
    from ..reports.fleet.draft import draft_blocks, draft_document
    from ..reports.output.csv_style import csv_style

    separator = ";" if csv_style("excel").separator == ";" else ","
    draft = start_case(
        register,
        folder,
        history=history,
        sheet=sheet,
        columns=options.pairs(columns),
        where=where,
        decimal=decimal,
        separator=separator,
    )
    show(draft_blocks(draft), draft_document(draft), draft.warnings, as_json)
