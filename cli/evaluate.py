"""maintopt evaluate"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from . import options
from .console import check_out, deliver, progress, show
from .plan import FILES


def evaluate(
    case: options.FleetCaseArgument,
    plan: Annotated[Path, Argument(metavar="PLAN", help="A table of asset, then a column for each year.")],
    out: options.Out = None,
    sheet: options.Sheet = None,
    gap: options.Gap = None,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = None,
    decimal: options.Decimal = None,
    as_json: options.Json = False,
) -> None:
    """Score a plan that you already have, list the rules it breaks, and place it against the best plans.

    Example: maintopt evaluate wagons our-plan.xlsx --out results
    """
    from ..instances import read_fleet, read_plan
    from ..models.fleet.compilation import compile_networks
    from ..models.fleet.feasibility import obstacles
    from ..reports.fleet.present import evaluation_document
    from ..reports.fleet.story import evaluation_blocks
    from ..reports.output.results import present
    from ..solvers import evaluate_plan, plan_fleet

    fleet = read_fleet(case, decimal=decimal)
    own = read_plan(fleet, plan, sheet=sheet)
    check_out(out, *FILES)
    if out is None or obstacles(fleet, compile_networks(fleet)):
        with progress() as advance:
            evaluation = evaluate_plan(fleet, own, gap=gap, time_limit=time_limit, workers=workers, progress=advance)
        unwritten = [f"the case has no front, so nothing is written to {out}"] if out else []
        warnings = [*fleet.reading.warnings, *own.warnings, *evaluation.warnings, *unwritten]
        show(evaluation_blocks(fleet, evaluation), evaluation_document(evaluation), warnings, as_json)
        return
    with progress() as advance:
        front = plan_fleet(fleet, own_plan=own, gap=gap, time_limit=time_limit, workers=workers, progress=advance)
    shown = present(front)
    deliver(replace(shown, document={**shown.document["evaluation"], "front": front.table}), out, as_json)
    if front.interrupted:
        raise Exit(130)
