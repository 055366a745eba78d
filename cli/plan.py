"""maintopt plan"""

from typer import Exit

from . import options
from .console import analysts_prints, check_out, deliver, progress

FILES = ("front.csv", "years.csv", "plan.xlsx")


def plan(
    case: options.FleetCaseArgument,
    out: options.Out = None,
    points: options.Points = None,
    cost_limits: options.CostLimits = None,
    max_risk: options.MaxRisk = None,
    gap: options.Gap = None,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = None,
    extensions: options.Extensions = None,
    solver: options.Solver = "highs",
    decimal: options.Decimal = None,
    as_json: options.Json = False,
) -> None:
    """The trade-off between cost and risk for a fleet, with a checked plan behind each point.

    Example: maintopt plan wagons --out results
    """
    from ..instances import read_fleet
    from ..instances.extensions import load_extension
    from ..reports.results import present
    from ..solvers import plan_fleet

    limits = options.number_list("--cost-limits", cost_limits)
    fleet = read_fleet(case, decimal=decimal)
    check_out(out, *FILES)
    with analysts_prints(), progress("Points solved") as advance:
        front = plan_fleet(
            fleet,
            points=points,
            cost_limits=limits,
            max_risk=max_risk,
            extensions=[load_extension(file) for file in extensions or ()],
            gap=gap,
            time_limit=time_limit,
            workers=workers,
            solver=solver,
            progress=advance,
        )
    if not front.points:
        raise KeyboardInterrupt
    deliver(present(front), out, as_json)
    if front.interrupted:
        raise Exit(130)
