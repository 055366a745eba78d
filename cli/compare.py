"""maintopt compare"""

from pathlib import Path
from typing import Annotated

from typer import Argument

from ..models.messages.language import say
from . import options
from .console import check_out, deliver


def compare(
    folders: Annotated[
        list[Path], Argument(metavar="DIR DIR...", help="Folders that plan wrote. The first is the base.")
    ],
    out: options.Out = None,
    csv: options.Csv = "standard",
    as_json: options.Json = False,
) -> None:
    """Put the fronts of two or more runs on one chart, and say what changed in their inputs.

    Example: maintopt compare results results-budget-cut --out comparison
    """
    from ..models import InputError
    from ..reports import compare_results
    from ..reports.output.results import present

    comparison = compare_results(folders)
    if out and out.resolve() in [folder.resolve() for folder in folders]:
        raise InputError(
            say("--out: {out} is one of the folders compared, and would lose its results; choose another", out=out)
        )
    check_out(out, "fronts.csv", "changes.csv", csv=csv)
    deliver(present(comparison), out, as_json, csv)
