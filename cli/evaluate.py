"""maintopt evaluate"""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from ..models.messages.errors import InputError
from ..models.messages.language import follow_case, say
from . import options
from .console import analysts_prints, check_out, deliver, progress, show
from .export import exported_model
from .plan import files_of


def _years(text: str, budget: tuple[int, ...]) -> range:
    """The value of --years. One number is a count of years, unless it is a calendar year."""
    first = last = -1
    if found := re.fullmatch(r"([0-9]{1,4})(?: ?- ?([0-9]{1,4}))?", text.strip()):
        first, last = int(found[1]), int(found[2] or found[1])
        first, last = (first, last) if found[2] or first >= 1000 else (budget[0], budget[0] + first - 1)
    if not budget[0] <= first <= last <= budget[-1]:
        raise InputError(
            say(
                "--years: found {text!r}, expected a number of years from 1 to {count}, or a range within "
                "{first}-{last}",
                text=text,
                count=len(budget),
                first=budget[0],
                last=budget[-1],
            )
        )
    return range(first, last + 1)


def evaluate(
    case: options.FleetCaseArgument,
    plan: Annotated[
        Path, Argument(metavar="PLAN", help="A table of asset, then a column for each year; or a .sol file.")
    ],
    out: options.Out = None,
    csv: options.Csv = "standard",
    years: Annotated[
        str | None, Option(metavar="N|A-B", help="Score only the first N years, or the years A to B, with no outlook.")
    ] = None,
    sheet: options.Sheet = None,
    columns: options.Columns = None,
    where: options.Where = None,
    gap: options.Gap = None,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = None,
    extensions: options.Extensions = None,
    full: options.Full = False,
    verbose: options.Verbose = False,
    decimal: options.Decimal = None,
    as_json: options.Json = False,
) -> None:
    """Score a plan that you already have, list the rules it breaks, and place it against the best plans.

    Example: maintopt evaluate wagons our-plan.xlsx --out results
    """
    from ..instances import load_extension, read_fleet, read_plan
    from ..models import InfeasibleError, part_of_horizon
    from ..models.fleet.feasibility import obstacles
    from ..models.fleet.network.compilation import compile_networks
    from ..reports.fleet.present import evaluation_document
    from ..reports.fleet.story import evaluation_blocks
    from ..reports.output.results import present
    from ..solvers import evaluate_plan, plan_fleet

    fleet = read_fleet(case, decimal=decimal)
    follow_case(fleet.language)
    if plan.suffix.lower() == ".sol":
        from ..instances import read_solution

        if sheet or columns or where:
            raise InputError(say("--sheet, --column and --where are for a table, and this plan is a solver's solution"))
        own = read_solution(fleet, plan, model=exported_model(fleet, extensions)[0])
    else:
        own = read_plan(fleet, plan, sheet=sheet, columns=options.pairs(columns), where=where, other_years=bool(years))
    if years is not None:
        fleet, own = part_of_horizon(fleet, own, _years(years, fleet.years))
    check_out(out, *files_of(fleet), csv=csv)
    why_not: list[str] = []
    has_front = out is not None and (extensions or not obstacles(fleet, compile_networks(fleet)))
    with analysts_prints(), progress() as advance:
        loaded = [load_extension(file) for file in extensions or ()]
        solving: dict[str, Any] = {"gap": gap, "time_limit": time_limit, "workers": workers, "progress": advance}
        try:
            front = plan_fleet(fleet, own_plan=own, extensions=loaded, **solving) if has_front else None
        except InfeasibleError as error:
            if extensions:
                raise
            front, why_not = None, list(error.problems)
        evaluation = front.evaluation if front else evaluate_plan(fleet, own, extensions=loaded, **solving)
    if front is None:
        assert evaluation is not None
        unwritten = [say("the case has no front, so nothing is written to {out}", out=out), *why_not] if out else []
        warnings = [*fleet.reading.warnings, *evaluation.plan.warnings, *evaluation.warnings, *unwritten]
        show(evaluation_blocks(fleet, evaluation), evaluation_document(evaluation), warnings, as_json)
        return
    shown = present(front)
    deliver(replace(shown, document={**shown.document["evaluation"], "front": front.table}), out, as_json, csv, full)
    if front.interrupted:
        raise Exit(130)
