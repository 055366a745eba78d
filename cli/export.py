"""maintopt export"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from . import options
from .console import analysts_prints, show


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
    from ..instances import load_extension, read_fleet
    from ..models.fleet.formulation import build_compact_model, build_model
    from ..reports import export_model
    from ..reports.output.blocks import Text

    fleet = read_fleet(case, decimal=decimal)
    model = build_model(fleet) if extensions else build_compact_model(fleet)
    with analysts_prints():
        for extension in extensions or ():
            load_extension(extension)(model, fleet)
    export_model(model, file, cost_limit=cost_limit, max_risk=max_risk)
    size = {"variables": model.nvariables(), "constraints": model.nconstraints()}
    text = Text(f"Wrote {file}: {size['variables']:,} variables and {size['constraints']:,} base constraints.")
    show([text], {"file": file, **size}, fleet.reading.warnings, as_json)
