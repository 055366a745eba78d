"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..models.messages.errors import InputError
from ..models.messages.language import say

FleetCaseArgument = Annotated[
    str, Argument(metavar="CASE", help="A folder of tables, a workbook, or the name of a bundled case.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON document, and nothing else, on standard output.")]
Language = Annotated[
    str | None, Option(metavar="en|pt", help="Of messages and reports. Default: the case's setting, or else English.")
]
Verbose = Annotated[bool, Option("--verbose", help="Show each step, and the solver's own log, on standard error.")]
Full = Annotated[bool, Option("--full", help="Print all the advice, and not just one screen.")]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write the tables and report.html into this folder.")]
Csv = Annotated[
    str, Option(metavar="standard|excel", help="excel writes the CSV files with your system's separators, for Excel.")
]
Decimal = Annotated[
    str | None, Option(metavar="point|comma", help="The decimal mark, where the numbers do not show it.")
]
Dates = Annotated[
    str | None, Option(metavar="day-first|month-first", help="The order in dates, where the column does not show it.")
]
DropBelow = Annotated[float | None, Option(metavar="T", help="Leave out failures at or below this time.")]
Rank = Annotated[
    str,
    Option(
        metavar="auto|aicc|ad",
        help="Choose a Weibull unless another life is clearly better; or by AICc alone; or by Anderson-Darling.",
    ),
]
Reliability = Annotated[float, Option(metavar="R", help="Give the time at which reliability falls to this.")]
TomlCaseArgument = Annotated[
    str, Argument(metavar="CASE", help="A TOML file, a folder that holds one, or the name of a bundled case.")
]
Seed = Annotated[int, Option(metavar="N", help="The seed of the random numbers.")]
Sheet = Annotated[str | None, Option(metavar="NAME", help="The sheet to read, in a workbook that has several.")]
Columns = Annotated[
    list[str] | None,
    Option("--column", metavar="OURS=THEIRS", help="Read your column THEIRS as our column OURS. May be repeated."),
]
Where = Annotated[str | None, Option(metavar="FILTER", help="Keep only these rows, such as: Site = north")]
Gap = Annotated[
    float | None,
    Option(
        metavar="G", help="Relative gap at which a point is good enough; 0 asks for proof. Default 1e-4, or by size."
    ),
]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="Time for each point. Default 60, or by size.")]
Workers = Annotated[int | None, Option(metavar="N", help="Points solved at once. Default: one for each core, up to 8.")]
Points = Annotated[int | None, Option(metavar="N", help="How many points, evenly spaced in cost. Default 21.")]
CostLimits = Annotated[str | None, Option(metavar="A,B,...", help="One point for each of these limits.")]
Solver = Annotated[str, Option(metavar="NAME", help="Any solver that Pyomo can reach.")]
MaxRisk = Annotated[float | None, Option(metavar="R", help="The cheapest plan whose risk is at most R.")]
Extensions = Annotated[
    list[Path] | None,
    Option("--extension", metavar="FILE.py", help="Call this file's extend(model, case) first. May be repeated."),
]


def pairs(columns: list[str] | None) -> dict[str, str]:
    """The values of --column, as their header for each of our columns."""
    found: dict[str, str] = {}
    for text in columns or ():
        ours, sign, theirs = (part.strip() for part in text.partition("="))
        if not (ours and sign) or ours in found:
            raise InputError(
                say("--column: found {text!r}, expected OURS=THEIRS, once for each of our columns", text=text)
            )
        found[ours] = theirs
    return found


def number_list(option: str, text: str | None) -> list[float] | None:
    """Numbers with commas between them, and a point for decimals."""
    if text is None:
        return None
    parts = [part.strip() for part in text.split(",")]
    try:
        if any(len(part) > 1 and part.startswith("0") and part.isdigit() for part in parts):  # 8,000 is not 8 and 0
            raise ValueError
        return [float(part) for part in parts]
    except ValueError:
        raise InputError(
            say(
                "{option}: found {text!r}, expected numbers with commas between them and no thousands marks, such "
                "as 0,4000,8000.5",
                option=option,
                text=text,
            )
        ) from None
