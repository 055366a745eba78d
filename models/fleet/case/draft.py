"""A case that has been begun from a register, and is still to be filled in."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Proposal:
    """A row of the `columns` table: our `column` is their `header` multiplied by `times`. `reason` is for people."""

    column: str
    header: str
    reason: str
    times: float | None = None


@dataclass(frozen=True)
class DraftCase:
    """What `maintopt.instances.start_case` found and wrote."""

    folder: Path
    assets: int  # rows that the filter keeps
    columns: tuple[Proposal, ...]
    where: str
    types: Mapping[str, int]  # with the number of rows of each, the commonest first
    to_fill: tuple[str, ...]  # a sentence for each thing that the planner must still give
    warnings: tuple[str, ...]
