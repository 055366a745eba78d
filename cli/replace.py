"""maintopt replace"""

from typing import Annotated

from typer import Option

from ..models.messages.language import follow_case
from . import options
from .console import check_out, deliver


def replace(
    case: options.TomlCaseArgument,
    out: options.Out = None,
    csv: options.Csv = "standard",
    bootstrap: Annotated[int, Option(metavar="N", help="Resamples that show how sure an optimum from data is.")] = 200,
    seed: options.Seed = 0,
    decimal: options.Decimal = None,
    dates: options.Dates = None,
    as_json: options.Json = False,
) -> None:
    """The best age, and the best block interval, at which to replace each component.

    Example: maintopt replace metro-doors --out results
    """
    from ..instances import read_replacement
    from ..reports.output.results import present
    from ..solvers import plan_replacement

    components = read_replacement(case, decimal=decimal, dates=dates)
    follow_case(components.language)
    check_out(out, "replacement.csv", "curves.csv", csv=csv)
    deliver(present(plan_replacement(components, bootstrap=bootstrap, seed=seed)), out, as_json, csv)
