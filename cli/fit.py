"""maintopt fit"""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Context, Option

from . import fit_log, options
from .console import check_out, deliver, flags_for_arguments

_FOR_READING = ("by", "drop_below", "sheet", "where", "cumulative", "decimal", "dates")
_FOR_FITTING = ("distributions", "method", "reliability", "rank", "shape", "confidence", "sided", "bounds")


def fit(
    context: Context,
    data: Annotated[
        Path, Argument(metavar="DATA", help="A table of failure times, intervals or dates; or with --register, a log.")
    ],
    out: options.Out = None,
    csv: options.Csv = "standard",
    distributions: Annotated[
        list[str] | None, Option("--dist", metavar="NAME", help="Fit only this one. May be repeated. Default: all 15.")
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
    ages: Annotated[
        list[float] | None,
        Option("--age", metavar="A", help="Give the life that remains at this age. May be repeated."),
    ] = None,
    rank: options.Rank = "auto",
    shape: Annotated[
        float | None, Option(metavar="B", help="A known Weibull shape (Weibayes). The records then need no failure.")
    ] = None,
    confidence: Annotated[float, Option(metavar="C", help="Of the bounds, as a fraction.")] = 0.95,
    sided: Annotated[str, Option(metavar="two|lower|upper", help="Both bounds, or one alone.")] = "two",
    bounds: Annotated[
        str, Option(metavar="auto|likelihood|wald", help="auto: likelihood-ratio bounds for up to 100 failures.")
    ] = "auto",
    cumulative: Annotated[
        bool, Option("--cumulative", help="Each time is its machine's age, so the lives are the gaps.")
    ] = False,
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
    """Fit life distributions to failure records, choose one, and say what it means.

    Example: maintopt fit failures.csv --at 1000 --out results
    """
    fit_log.refuse_idle_options(context)
    with flags_for_arguments(context, until="--to", distribution="--dist"):
        (fit_log.fit_log if register else _fit_table)(context.params)


def _fit_table(given: Mapping[str, Any]) -> None:
    """Fit a table of lives, with the values of the command's parameters by name."""
    from ..instances import read_life_data
    from ..reports.output.results import present
    from ..solvers import fit_lives

    out = Path(given["out"]) if given["out"] else None
    reading = {name: given[name] for name in _FOR_READING}
    records = read_life_data(given["data"], columns=options.pairs(given["columns"]), until=given["end"], **reading)
    check_out(out, "fits.csv", "parameters.csv", "survival.csv", csv=given["csv"])
    fitting = {name: given[name] for name in _FOR_FITTING}
    study = fit_lives(records, at=given["at"] or (), ages=given["ages"] or (), **fitting)
    deliver(present(study), out, given["as_json"], given["csv"])
