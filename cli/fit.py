"""maintopt fit"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from . import fit_log, options
from .console import check_out, deliver


def fit(
    context: Context,
    data: Annotated[
        Path, Argument(metavar="DATA", help="A table of failure times, intervals or dates; or with --register, a log.")
    ],
    out: options.Out = None,
    csv: options.Csv = "standard",
    distributions: Annotated[
        list[str] | None, Option("--dist", metavar="NAME", help="Fit only this one. May be repeated. Default: all 13.")
    ] = None,
    method: Annotated[
        str,
        Option(metavar="mle|rank|sample", help="Maximum likelihood, rank regression, or mle with n - 1 for normals."),
    ] = "mle",
    by: Annotated[str | None, Option(metavar="COLUMN", help="Fit each group of this column on its own.")] = None,
    drop_below: options.DropBelow = None,
    reliability: options.Reliability = 0.85,
    at: Annotated[
        list[float] | None, Option(metavar="T", help="Give R, F, f and h at this time. May be repeated.")
    ] = None,
    register: fit_log.Register = None,
    start: fit_log.Start = None,
    end: fit_log.End = None,
    after_failure: fit_log.AfterFailure = None,
    holdout: fit_log.Holdout = None,
    covariates: fit_log.Covariates = None,
    exposure_times: fit_log.ExposureTimes = None,
    register_where: fit_log.RegisterWhere = None,
    register_sheet: fit_log.RegisterSheet = None,
    sheet: options.Sheet = None,
    columns: options.Columns = None,
    where: options.Where = None,
    decimal: options.Decimal = None,
    dates: options.Dates = None,
    as_json: options.Json = False,
) -> None:
    """Fit life distributions to failure records, rank them, and say what the best one means.

    Example: maintopt fit failures.csv --at 1000 --out results
    """
    fit_log.refuse_idle_options(context)
    if register:
        fit_log.fit_log(context.params)
        return
    from ..instances import read_life_data
    from ..reports.output.results import present
    from ..solvers import fit_lives

    records = read_life_data(
        data,
        by=by,
        drop_below=drop_below,
        sheet=sheet,
        columns=options.pairs(columns),
        where=where,
        decimal=decimal,
        dates=dates,
    )
    check_out(out, "fits.csv", "parameters.csv", "survival.csv", csv=csv)
    study = fit_lives(records, distributions=distributions, method=method, reliability=reliability, at=at or ())
    deliver(present(study), out, as_json, csv)
