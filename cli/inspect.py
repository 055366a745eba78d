"""maintopt inspect"""

from typing import Annotated

from typer import Exit, Option

from ..models.messages.language import follow_case, say
from . import options
from .console import analysts_prints, check_out, deliver, progress


def inspect(
    case: options.TomlCaseArgument,
    out: options.Out = None,
    csv: options.Csv = "standard",
    schedule: Annotated[
        str | None, Option(metavar="periodic|two-phase|free", help="The pattern of inspections. Default: the case's.")
    ] = None,
    details: Annotated[
        bool, Option("--details", help="Also price each error, and stricter targets. --out implies it.")
    ] = False,
    simulate: Annotated[int, Option(metavar="N", help="Check the result by simulating N cycles.")] = 0,
    seed: options.Seed = 0,
    decimal: options.Decimal = None,
    points: options.Points = None,
    cost_limits: options.CostLimits = None,
    gap: options.Gap = None,
    time_limit: options.TimeLimit = None,
    workers: options.Workers = None,
    extensions: options.Extensions = None,
    solver: options.Solver = "highs",
    verbose: options.Verbose = False,
    as_json: options.Json = False,
) -> None:
    """Inspection policies that allow for human error: for one component, or a programme for many that share a crew.

    --schedule, --details and --simulate are for one component; --points and those after it for a programme.

    Example: maintopt inspect railway-switch --out results
    """
    from .. import instances, solvers
    from ..models import InputError, ProgrammeCase
    from ..reports.output.results import present

    read = instances.read_inspection(case, decimal=decimal)
    follow_case(read.language)
    limits = options.number_list("--cost-limits", cost_limits)
    sweep = {"points": points, "cost_limits": limits, "gap": gap, "time_limit": time_limit, "workers": workers}
    if not isinstance(read, ProgrammeCase):
        if extensions or solver != "highs" or any(value is not None for value in sweep.values()):
            raise InputError(say("--points and the options after it in --help are only for a programme"))
        check_out(out, "schedule.csv", "policies.csv", "front.csv", "errors.csv", "sensitivity.csv", "fit.csv", csv=csv)
        study = solvers.plan_inspection(
            read, schedule=schedule, details=details or bool(out), simulate=simulate, seed=seed
        )
        deliver(present(study), out, as_json, csv)
        return
    if schedule or simulate or details:
        raise InputError(
            say("--schedule, --details and --simulate are only for one component, and this case is a programme")
        )
    check_out(out, "front.csv", "programme.csv", "fit.csv", csv=csv)
    with analysts_prints(), progress() as advance:
        loaded = [instances.load_extension(file) for file in extensions or ()]
        programme = solvers.plan_programme(read, extensions=loaded, solver=solver, progress=advance, seed=seed, **sweep)
    if not programme.points:
        raise KeyboardInterrupt
    deliver(present(programme), out, as_json, csv)
    if programme.interrupted:
        raise Exit(130)
