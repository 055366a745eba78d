"""maintopt fit LOG --register FILE"""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Context, Option

from ..models.messages.errors import InputError
from ..models.messages.language import say
from . import options
from .console import check_out, deliver

_PANEL = "A register and a failure log"  # untranslated: --help


def _option(flag: str, metavar: str, text: str) -> Any:
    return Option(flag, metavar=metavar, help=text, rich_help_panel=_PANEL)


Register = Annotated[Path | None, _option("--register", "FILE", "The assets that DATA is the failure log of.")]
Start = Annotated[str | None, _option("--from", "DATE", "The first day, or year, for which the log is complete.")]
End = Annotated[
    str | None, _option("--to", "DATE", "The last one. Without a register: when the watch of installed units ended.")
]
AfterFailure = Annotated[
    str | None, _option("--after-failure", "repaired|replaced", "It goes on as old (the default), or is new.")
]
Holdout = Annotated[
    str | None, _option("--holdout", "DATE", "Check the forecast on the log from this day. Default: its last quarter.")
]
Covariates = Annotated[
    list[str] | None,
    _option("--covariate", "COLUMN", "Fit the effect of this column of the register. May be repeated."),
]
ExposureTimes = Annotated[
    float | None, _option("--exposure-times", "X", "Multiply the exposure by this: 0.001 turns metres into km.")
]
RegisterWhere = Annotated[str | None, _option("--register-where", "FILTER", "Keep only these rows of the register.")]
RegisterSheet = Annotated[str | None, _option("--register-sheet", "NAME", "The register's sheet, in a workbook.")]

# The command's parameters by name. Any other is only for a table of lives.
_ONLY_FOR_A_LOG = (
    "start",
    "covariates",
    "after_failure",
    "holdout",
    "exposure_times",
    "register_where",
    "register_sheet",
)
_FOR_BOTH = ("register", "data", "out", "csv", "distributions", "by", "sheet", "columns", "where", "decimal", "dates")
_READING = ("start", "end", "by", "exposure_times", "where", "register_where", "sheet", "register_sheet", "decimal")


def refuse_idle_options(context: Context) -> None:
    """An option that would have no effect is an error."""
    has_register = context.params["register"] is not None
    for parameter in context.command.params:
        name, source = parameter.name, context.get_parameter_source(parameter.name or "")
        if source is None or source.name == "DEFAULT" or name in (*_FOR_BOTH, "end", "language", "as_json"):
            continue
        if (name in _ONLY_FOR_A_LOG) != has_register:
            flag = parameter.opts[0]
            if has_register:
                raise InputError(say("{flag}: is for a table of lives, and does not go with --register", flag=flag))
            raise InputError(say("{flag}: is for a log; add --register FILE", flag=flag))


def fit_log(given: Mapping[str, Any]) -> None:
    """Run the command, with the values of its parameters by name."""
    from ..instances import read_history
    from ..reports.output.results import present
    from ..solvers import fit_history

    if given["start"] is None or given["end"] is None:
        raise InputError(say("--register: add --from and --to, the first and last days for which the log is complete"))
    out = Path(given["out"]) if given["out"] else None
    history = read_history(
        given["data"],
        given["register"],
        columns=options.pairs(given["columns"]),
        dates=given["dates"],
        covariates=given["covariates"],
        **{name: given[name] for name in _READING},
    )
    check_out(out, "forecast.csv", "groups.csv", csv=given["csv"])
    study = fit_history(
        history,
        after_failure=given["after_failure"] or "repaired",
        holdout=given["holdout"],
        distributions=given["distributions"],
    )
    deliver(present(study), out, given["as_json"], given["csv"])
