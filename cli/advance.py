"""maintopt advance"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from ..models.messages.language import follow_case, say
from . import options
from .console import flags_for_arguments, show, warnings_caught


def advance(
    context: Context,
    case: options.FleetCaseArgument,
    plan: Annotated[Path, Argument(metavar="PLAN", help="The plan whose first year has been done.")],
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to write next year's case.")],
    budget: Annotated[
        float | None, Option(metavar="AMOUNT", help="That of the new last year. Default: as in the year before.")
    ] = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    as_json: options.Json = False,
) -> None:
    """Write next year's case: the assets as the plan's first year leaves them, and one more budget year.

    Example: maintopt advance wagons results/plans/point_10.csv next-year
    """
    from ..instances import advance_case, read_fleet, read_plan
    from ..instances.bundled import write_case
    from ..instances.tables.shelf import case_files as tables_in
    from ..models import InputError
    from ..models.fleet.case.plan import when
    from ..models.messages.wording import listed
    from ..reports.output.blocks import Text
    from ..reports.output.case_files import case_files

    fleet = read_fleet(case, decimal=decimal)
    follow_case(fleet.language)
    done = read_plan(fleet, plan, sheet=sheet, other_years=True)
    if folder.is_dir() and (others := tables_in(folder)):
        names = listed(path.name for path in others)
        raise InputError(
            say(
                "{folder}: already holds {names}, which would be read as part of the case; choose another",
                folder=folder,
                names=names,
            )
        )
    with warnings_caught() as assumed, flags_for_arguments(context):
        files = case_files(advance_case(fleet, done, budget=budget))
    write_case(folder, files)
    first, last = fleet.years[0] + 1, fleet.years[-1] + 1
    again = f'maintopt plan "{folder}" --baseline "{plan}"' + (f' --sheet "{sheet}"' if sheet else "")  # untranslated
    text = say("Wrote the case for {first} to {last}.", first=when(first), last=when(last))
    text += " " + say("To plan it against this plan: {again}", again=again) if first < last else ""
    document = {"folder": folder, "files": list(files), "years": [first, last]}
    show([Text(text)], document, [*assumed, *done.warnings, *fleet.reading.warnings], as_json)
