"""An inspection case, or a programme of them, from its TOML file."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field

from ...models.inspection.case import (
    InspectionCase,
)
from ...models.inspection.programme import RISKS, AssetClass, ProgrammeCase
from ...models.messages.errors import InputError
from ..tables.shelf import PathLike
from ..toml_case import (
    Document,
    Labels,
    Name,
    NotNegative,
    Section,
    Whole,
    open_document,
    ranged,
    word,
)
from .component import Availability, Kind, component_case, merged

MOST_CLASSES = 1000


class _Class(Section):
    model_config = ConfigDict(extra="allow")  # the keys of the class's own case
    name: Name
    count: Annotated[Whole, ranged("a whole number of 1 or more", least=1)]
    hours_per_inspection: NotNegative


class _NetworkFloors(Section):
    availability: Availability | None = None


class _Programme(Labels):
    policy: str
    crew_hours: NotNegative
    risk: Annotated[Literal["downtime", "failures"], word(*RISKS)] | None = None
    floors: _NetworkFloors = _NetworkFloors()
    defaults: dict[str, Any] = Field(default_factory=dict)
    classes: list[_Class] = Field(alias="class", min_length=1, max_length=MOST_CLASSES)


def read_inspection(source: PathLike | Mapping[str, Any]) -> InspectionCase | ProgrammeCase:
    """Read a TOML file, a bundled case, or the same content as a mapping. Its `policy` says which kind it is."""
    document = open_document(source, "inspect")
    return _programme(document) if document.parse(Kind).policy == "programme" else component_case(document)


def _programme(document: Document) -> ProgrammeCase:
    given = document.parse(_Programme)
    classes, problems = [], []
    for index, each in enumerate(given.classes):
        where = document.where("class", index)
        own, base = dict(each.model_extra or {}), given.defaults
        try:
            if "case" in own:  # a file, or a bundled case, to start from
                name = str(own.pop("case"))
                base = open_document(
                    document.folder / name if (document.folder / name).exists() else name, "inspect"
                ).content
            content = {key: value for key, value in merged(base, own).items() if key != "sensitivity"}
            case = component_case(Document(content, each.name, where, document.folder))
        except InputError as error:
            problems += [
                problem if problem.startswith(where) else f"{where}, case: {problem}" for problem in error.problems
            ]
            continue
        if case.schedule != "periodic" or case.fix.times:
            problems.append(
                f"{where}: a programme chooses among periodic policies, so leave out schedule and fix.times"
            )
        if each.name in [other.name for other in classes]:
            problems.append(f"{where}, name: already used by an earlier class")
        classes.append(AssetClass(each.name, each.count, each.hours_per_inspection, case))
    standby = [each.case.is_standby for each in classes]
    if not problems and not any(standby) and (given.risk == "downtime" or given.floors.availability):
        problems.append(f"{document.place}: risk = downtime and floors.availability need a class on standby")
    if problems:
        raise InputError(problems)
    risk = given.risk or ("downtime" if all(standby) else "failures")
    return ProgrammeCase(
        document.name, tuple(classes), given.crew_hours, risk, given.floors.availability, **given.labels()
    )
