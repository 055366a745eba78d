"""maintopt fmea"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..models.messages.language import follow_case
from . import options
from .console import check_out, deliver


def fmea(
    scores: Annotated[
        str, Argument(metavar="SCORES", help="A table of scores, a workbook or folder of them, or a bundled case.")
    ],
    out: options.Out = None,
    csv: options.Csv = "standard",
    failures: Annotated[Path | None, Option(metavar="LOG", help="A table of mode, and date or time.")] = None,
    actions: Annotated[Path | None, Option(metavar="TABLE", help="Your own actions, by cause.")] = None,
    threshold: Annotated[float, Option(metavar="RPN", help="Modes above this are critical.")] = 100,
    reliability: options.Reliability = 0.85,
    keep: Annotated[int | None, Option(metavar="N", help="Keep the N experts who agree most with the rest.")] = None,
    rank: options.Rank = "auto",
    drop_below: options.DropBelow = None,
    columns: options.Columns = None,
    where: options.Where = None,
    decimal: options.Decimal = None,
    dates: options.Dates = None,
    as_json: options.Json = False,
) -> None:
    """Rank human failure modes from experts' scores, with check intervals and an improvement plan.

    Example: maintopt fmea stacker-reclaimer --out results
    """
    from ..instances import read_fmea
    from ..reports.output.results import present
    from ..solvers import rank_modes

    case = read_fmea(
        scores,
        failures=failures,
        actions=actions,
        drop_below=drop_below,
        columns=options.pairs(columns),
        where=where,
        decimal=decimal,
        dates=dates,
    )
    follow_case(case.language)
    check_out(out, "fmea.csv", "plan.csv", "experts.csv", "agreement.csv", "fmea.xlsx", csv=csv)
    ranked = rank_modes(case, threshold=threshold, reliability=reliability, keep=keep, rank=rank)
    deliver(present(ranked), out, as_json, csv)
