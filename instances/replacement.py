"""A replacement case from its TOML file."""

from collections.abc import Mapping
from typing import Annotated, Any

import pandas as pd

from ..models.messages.errors import InputError
from ..models.replacement import Component, ReplacementCase
from ..reliability.fitting import DISTRIBUTIONS
from .life.records import life_records
from .tables.choices import given_choices
from .tables.notes import gathered
from .tables.shelf import PathLike
from .toml_case import Cost, Labels, Life, Name, Number, Positive, Section, open_document, ranged, word

MOST_COMPONENTS = 500
_FOR_READING = ("sheet", "columns", "where", "drop_below")


class _Component(Section):
    name: Name
    life: Life | None = None
    data: Any = None
    sheet: Name | None = None
    columns: dict[str, Name] | None = None
    where: Name | None = None
    distribution: Annotated[str, word(*DISTRIBUTIONS)] | None = None
    method: Annotated[str, word("mle", "sample")] | None = None
    drop_below: Annotated[Number, ranged("a time of 0 or more")] | None = None
    preventive_cost: Annotated[Cost, ranged("a cost above 0", above=True)]
    corrective_cost: Annotated[Cost, ranged("a cost above 0", above=True)]
    preventive_downtime: Positive | None = None
    corrective_downtime: Positive | None = None
    reliability_floor: (
        Annotated[Number, ranged("a reliability above 0 and below 1", most=1 - 1e-12, above=True)] | None
    ) = None


class _Case(Labels):
    component: list[_Component]


def read_replacement(
    source: PathLike | Mapping[str, Any], *, decimal: str | None = None, dates: str | None = None
) -> ReplacementCase:
    """Read a TOML file, a bundled case, or the same content as a mapping, in which `data` may be a DataFrame."""
    document = open_document(source, "replace")
    case = document.parse(_Case)
    if not 0 < len(case.component) <= MOST_COMPONENTS:
        raise InputError(f"{document.place}: expected 1 to {MOST_COMPONENTS} [[component]] tables")
    problems, warnings, components = [], [], []
    for index, given in enumerate(case.component):
        where = document.where("component", index)
        if (given.life is None) == (given.data is None):
            problems.append(f"{where}: expected either life (a distribution) or data (a file of failure records)")
        if given.data is None:
            unused = ("distribution", "method", *_FOR_READING)
            problems += [f"{where}, {key}: goes only with data" for key in unused if getattr(given, key) is not None]
        if (given.preventive_downtime is None) != (given.corrective_downtime is None):
            problems.append(f"{where}: give both preventive_downtime and corrective_downtime, or neither")
        if given.name in [other.name for other in case.component[:index]]:
            problems.append(f"{where}, name: already used by an earlier component")
        life = given.life
        if isinstance(given.data, str | pd.DataFrame):
            table = (
                document.folder / given.data.strip().replace("\\", "/") if isinstance(given.data, str) else given.data
            )
            try:
                choices = given_choices(given.columns, given.where, in_toml=True)
                records = life_records(table, None, given.drop_below, given.sheet, choices, decimal, dates)
            except InputError as error:
                problems += [f"{where}, data: {problem}" for problem in error.problems]
                continue
            life = records.groups[""]
            warnings += records.reading.warnings
        elif given.data is not None:
            problems.append(f"{where}, data: found {given.data!r}, expected a file's name in quotation marks")
        if life is not None:
            settings = given.model_dump(exclude={"life", "data", *_FOR_READING}, exclude_none=True)
            components.append(Component(life=life, **settings))
    if problems:
        raise InputError(problems)
    return ReplacementCase(document.name, tuple(components), warnings=tuple(gathered(warnings)), **case.labels())
