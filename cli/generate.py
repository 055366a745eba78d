"""maintopt generate"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..models.messages.language import say
from . import options
from .console import show


def generate(
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to write the case's tables.")],
    assets: Annotated[int, Option(metavar="N", help="How many assets.")] = 1000,
    years: Annotated[int, Option(metavar="N", help="How many years.")] = 10,
    seed: options.Seed = 0,
    as_json: options.Json = False,
) -> None:
    """Write a synthetic fleet of any size, whose assets all differ.

    Example: maintopt generate big-fleet --assets 10000
    """
    from ..instances import generate_fleet
    from ..instances.bundled import write_case
    from ..reports.output.blocks import Text
    from ..reports.output.formats import csv_bytes

    tables = generate_fleet(assets, years=years, seed=seed)
    write_case(folder, {f"{name}.csv": csv_bytes(table) for name, table in tables.items()})
    show(
        [Text(say('Wrote a synthetic case. Run: maintopt plan "{folder}" --out results', folder=folder))],
        {"folder": folder},
        [],
        as_json,
    )
