"""An inspection case, or a programme of them, from its TOML file."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field

from ...models.inspection.case import (
    InspectionCase,
)
from ...models.inspection.programme import RISKS, AssetClass, ProgrammeCase
from ...models.messages.errors import InputError
from ...models.messages.reading import NOT_USED, TOPICS, UNITS
from ..tables.notes import gathered
from ..tables.shelf import PathLike
from ..tables.units import parse_unit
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
from .component import Availability, Kind, component_case
from .fits import FOR_READING, SPELLINGS, Fitter, asks_for_fit, without_records
from .variants import merged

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


def read_inspection(
    source: PathLike | Mapping[str, Any], *, decimal: str | None = None
) -> InspectionCase | ProgrammeCase:
    """Read a TOML file, a bundled case, or the same content as a mapping. Its `policy` says which kind it is.

    Whatever says "fit" is fitted to the case's `records`, which in a mapping may be a DataFrame.

    Args:
        decimal: "point" or "comma": the decimal mark of the records, where their numbers do not show it.
    """
    document, fitter = open_document(source, "inspect"), Fitter(decimal)
    read = _programme if document.parse(Kind).policy == "programme" else component_case
    case = read(document, fitter)
    if decimal and not fitter.has_fitted:
        raise InputError("--decimal: it is for reading records, and this case has none")
    return case


def _class_content(document: Document, own: dict[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    """A class's own keys, on top of the defaults or of the case that it names."""
    base = dict(defaults)
    if "case" in own:  # a file, or a bundled case, to start from
        name = str(own["case"])
        other = open_document(document.folder / name if (document.folder / name).exists() else name, "inspect")
        base = dict(other.content)
        for key in (key for key in SPELLINGS if isinstance(base.get(key), str)):  # they lie beside that file
            base[key] = Path(other.folder, base[key].strip().replace("\\", "/")).absolute()
    if not asks_for_fit(merged(base, own)):
        base = without_records(base)
    return {key: value for key, value in merged(base, own).items() if key not in ("case", "sensitivity")}


def _fit_notes(given: _Programme, classes: list[AssetClass]) -> list[str]:
    """The warnings of the classes' fits, and the keys for records in the defaults that no class takes."""
    notes = [
        text if text.partition(":")[0] in TOPICS else f"class {each.name}: {text}"
        for each in classes
        for text in (each.case.fit.warnings if each.case.fit else ())
    ]
    fitted = [own.model_extra or {} for own, each in zip(given.classes, classes, strict=True) if each.case.fit]
    for keys in (SPELLINGS, ("sheet",), ("where",)):
        is_taken = any(not {"case", *keys} & set(own) for own in fitted)
        notes += [f"{NOT_USED}: defaults.{key}." for key in keys if key in given.defaults and not is_taken]
    return notes


def _class_notes(given: _Programme, classes: list[AssetClass]) -> Iterator[str]:
    """Warnings of what the classes say and a programme cannot honour."""
    if "sensitivity" in given.defaults:
        yield f"{NOT_USED}: defaults.sensitivity, which is only for one component."
    for own, each in zip(given.classes, classes, strict=True):
        if "sensitivity" in (own.model_extra or {}):
            yield f"{NOT_USED}: the sensitivity of class {each.name}, which is only for one component."
    named = {"the programme": given.time_unit} | {f"class {each.name}": each.case.time_unit for each in classes}
    units = [(owner, text, unit) for owner, text in named.items() if (unit := parse_unit(text))]
    for owner, text, unit in units[1:]:
        first_owner, first_text, first_unit = units[0]
        if (unit.dimension, unit.size) != (first_unit.dimension, first_unit.size):
            yield f"{UNITS}: {owner} is in {text} and {first_owner} in {first_text}, but nothing is converted."


def _programme(document: Document, fitter: Fitter) -> ProgrammeCase:
    given = document.parse(_Programme)
    classes, problems = [], []
    for index, each in enumerate(given.classes):
        where = document.where("class", index)
        try:
            content = _class_content(document, each.model_extra or {}, given.defaults)
            if asks_for_fit(content):  # ages are turned into the programme's unit of time
                content = {"time_unit": given.time_unit, "currency": given.currency} | content
            case = component_case(Document(content, each.name, where, document.folder), fitter)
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
    if not problems and not fitter.has_fitted:
        unused = [key for key in (*SPELLINGS, *FOR_READING) if key in given.defaults]
        problems += [f'{document.place}, defaults.{key}: no class has anything set to "fit"' for key in unused]
    if problems:
        raise InputError(problems)
    risk = given.risk or ("downtime" if all(standby) else "failures")
    programme = ProgrammeCase(
        document.name, tuple(classes), given.crew_hours, risk, given.floors.availability, **given.labels()
    )
    notes = [*_fit_notes(given, classes), *_class_notes(given, classes), *programme.warnings]
    return replace(programme, notes=tuple(gathered(notes)))
