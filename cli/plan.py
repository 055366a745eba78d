"""maintopt plan"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from ..models.messages.language import follow_case
from . import options
from .console import analysts_prints, check_out, deliver, progress

if TYPE_CHECKING:
    from ..models import FleetCase


def files_of(case: "FleetCase") -> list[str]:
    """Those that a run writes, besides the report and the plans."""
    optional = {
        "forecast.csv": case.history,
        "limit_use.csv": case.limits,
        "condition_mix.csv": case.laws,
        "fitted_transitions.csv": case.rated_pairs,
    }
    return [
        "front.csv",
        "years.csv",
        "plan.xlsx",
        "inputs.json",
        "reasons.csv",
        *(name for name, used in optional.items() if used),
    ]


def plan(
    case: options.FleetCaseArgument,
    out: options.Out = None,
    csv: options.Csv = "standard",
    points: options.Points = None,
    cost_limits: options.CostLimits = None,
    max_risk: options.MaxRisk = None,
    spacing: Annotated[
        str, Option(metavar="even|adaptive", help="adaptive puts more points where the front bends.")
    ] = "even",
    baseline: Annotated[
        Path | None, Option(metavar="PLAN", help="An earlier plan to keep to, and to list the changes from.")
    ] = None,
    max_changes: Annotated[
        int | None, Option(metavar="N", help="At most this many assets may differ from the baseline.")
    ] = None,
    freeze: Annotated[
        int | None, Option(metavar="YEAR", help="Keep the baseline's work up to and including this year.")
    ] = None,
    doubt: Annotated[
        int | None,
        Option(metavar="N", help="Find the best plan for each of N draws of the uncertain inputs: 20, say."),
    ] = None,
    recommend: Annotated[
        str,
        Option(metavar="total|knee|N", help="The point to defend: the least cost plus risk, the knee, or your own."),
    ] = "total",
    own_plan: Annotated[Path | None, Option(metavar="PLAN", help="A plan of yours, to mark against the front.")] = None,
    sheet: options.Sheet = None,
    side_by_side: Annotated[str | None, Option(metavar="A,B", help="Two points to set side by side.")] = None,
    resolve: Annotated[
        bool, Option("--resolve", help="Solve in full, not estimate, what 10% more of each tight limit buys.")
    ] = False,
    seed: options.Seed = 0,
    method: Annotated[
        str, Option(metavar="NAME", help="auto, model, relaxation or decomposition. auto chooses by size.")
    ] = "auto",
    gap: options.Gap = None,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = None,
    extensions: options.Extensions = None,
    solver: options.Solver = "highs",
    decimal: options.Decimal = None,
    full: options.Full = False,
    verbose: options.Verbose = False,
    as_json: options.Json = False,
) -> None:
    """The trade-off between cost and risk for a fleet, with a checked plan behind each point.

    Example: maintopt plan wagons --out results
    """
    from ..instances import load_extension, read_baseline, read_fleet, read_plan
    from ..reports.output.results import present
    from ..solvers import plan_fleet

    limits = options.number_list("--cost-limits", cost_limits)
    fleet = read_fleet(case, decimal=decimal)
    follow_case(fleet.language)
    asked = {"changes.csv": baseline, "approve_now.csv": doubt}
    check_out(out, *files_of(fleet), *filter(asked.get, asked), csv=csv)
    with analysts_prints(), progress() as advance:
        front = plan_fleet(
            fleet,
            points=points,
            cost_limits=limits,
            max_risk=max_risk,
            spacing=spacing,
            baseline=read_baseline(fleet, baseline, sheet=sheet) if baseline else None,
            max_changes=max_changes,
            freeze=freeze,
            doubt=doubt,
            own_plan=read_plan(fleet, own_plan, sheet=sheet) if own_plan else None,
            recommend=int(recommend) if recommend.isdecimal() else recommend,
            side_by_side=options.number_list("--side-by-side", side_by_side),
            resolve=resolve,
            seed=seed,
            method=method,
            extensions=[load_extension(file) for file in extensions or ()],
            gap=gap,
            time_limit=time_limit,
            workers=workers,
            solver=solver,
            progress=advance,
        )
    if not front.points:
        raise KeyboardInterrupt
    deliver(present(front), out, as_json, csv, full)
    if front.interrupted:
        raise Exit(130)
