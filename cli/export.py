"""maintopt export"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..models.messages.language import follow_case, say
from . import options
from .console import analysts_prints, show, warnings_caught


def export(
    case: options.FleetCaseArgument,
    file: Annotated[Path, Argument(metavar="FILE", help="The file to write; its name ends in .lp or .mps.")],
    cost_limit: Annotated[float | None, Option(metavar="C", help="Least risk at a cost of at most C.")] = None,
    max_risk: options.MaxRisk = None,
    extensions: options.Extensions = None,
    decimal: options.Decimal = None,
    as_json: options.Json = False,
) -> None:
    """Write the fleet model as an LP or MPS file. By default it asks for the least risk within the budgets.

    Example: maintopt export wagons wagons.lp --cost-limit 38100
    """
    from ..instances import read_fleet
    from ..reports import export_model
    from ..reports.output.blocks import Text
    from ..reports.output.single_file import check_file
    from ..solvers.engine.translation import active_constraints

    fleet = read_fleet(case, decimal=decimal)
    follow_case(fleet.language)
    check_file(file)
    model, doubts = exported_model(fleet, extensions)
    with warnings_caught() as notes:
        file = export_model(model, file, cost_limit=cost_limit, max_risk=max_risk)
    size = {
        "variables": model.nvariables(),
        "constraints": sum(each.has_lb() or each.has_ub() for each in active_constraints(model)),
    }
    text = Text(
        say(
            "Wrote {file}: {variables:,} variables and {constraints:,} base constraints.",
            file=file,
            variables=size["variables"],
            constraints=size["constraints"],
        )
    )
    show([text], {"file": file, **size}, [*notes, *fleet.reading.warnings, *doubts], as_json)


def exported_model(fleet: Any, extensions: list[Path] | None) -> tuple[Any, list[str]]:
    """The model that `export` writes, and any warnings about it."""
    from ..instances import load_extension
    from ..models.fleet.formulation.extending import extended_model, warnings_about_ids
    from ..models.fleet.formulation.flows import build_compact_model
    from ..models.fleet.network.compilation import compile_networks

    if not extensions:
        return build_compact_model(fleet), []
    with analysts_prints():
        model = extended_model(fleet, compile_networks(fleet), [load_extension(file) for file in extensions])
    return model, warnings_about_ids(model)
