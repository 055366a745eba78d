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
from ...models.messages.language import heeds_the_case, phrase, say
from ...models.messages.parts import places_in
from ...models.messages.reading import NOT_USED, UNITS, has_topic, under_topic
from ..tables.confinement import allowed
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
    count: Annotated[Whole, ranged(phrase("a whole number of 1 or more"), least=1)]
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


@heeds_the_case
def read_inspection(
    source: PathLike | Mapping[str, Any], *, decimal: str | None = None
) -> InspectionCase | ProgrammeCase:
    """Read a TOML file, a bundled case, or the same content as a mapping. Its `policy` says which kind it is.

    Whatever says "fit" is fitted to the case's `records`, which in a mapping may be a DataFrame.

    Args:
        decimal: "point" or "comma": the decimal mark of the records, where their numbers do not show it.
    """
    document, fitter = open_document(source, "inspect"), Fitter(decimal)
    document.heed_language()
    read = _programme if document.parse(Kind).policy == "programme" else component_case
    case = read(document, fitter)
    if decimal and not fitter.has_fitted:
        raise InputError(say("--decimal: it is for reading records, and this case has none"))
    return case


def _class_content(document: Document, own: dict[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    """A class's own keys, on top of the defaults or of the case that it names."""
    base = dict(defaults)
    if "case" in own:  # a file, or a bundled case, to start from
        name = str(own["case"])
        other = open_document(document.folder / name if allowed(document.folder / name).exists() else name, "inspect")
        base = dict(other.content)
        for key in (key for key in SPELLINGS if isinstance(base.get(key), str)):  # they lie beside that file
            base[key] = Path(other.folder, base[key].strip().replace("\\", "/")).absolute()
    if not asks_for_fit(merged(base, own)):
        base = without_records(base)
    return {key: value for key, value in merged(base, own).items() if key not in ("case", "sensitivity")}


def _fit_notes(given: _Programme, classes: list[AssetClass]) -> list[str]:
    """The warnings of the classes' fits, and the keys for records in the defaults that no class takes."""
    notes = [
        text if has_topic(text) else say("class {name}: {text}", name=each.name, text=text)
        for each in classes
        for text in (each.case.fit.warnings if each.case.fit else ())
    ]
    fitted = [own.model_extra or {} for own, each in zip(given.classes, classes, strict=True) if each.case.fit]
    for keys in (SPELLINGS, ("sheet",), ("where",)):
        is_taken = any(not {"case", *keys} & set(own) for own in fitted)
        unused = [f"defaults.{key}" for key in keys if key in given.defaults and not is_taken]
        notes += [under_topic(NOT_USED, key) for key in unused]
    return notes


def _class_notes(given: _Programme, classes: list[AssetClass]) -> Iterator[str]:
    """Warnings of what the classes say and a programme cannot honour."""
    if "sensitivity" in given.defaults:
        yield under_topic(NOT_USED, say("defaults.sensitivity, which is only for one component"))
    for own, each in zip(given.classes, classes, strict=True):
        if "sensitivity" in (own.model_extra or {}):
            clause = say("the sensitivity of class {name}, which is only for one component", name=each.name)
            yield under_topic(NOT_USED, clause)
    named = {say("the programme"): given.time_unit}
    named |= {say("class {name}", name=each.name): each.case.time_unit for each in classes}
    units = [(owner, text, unit) for owner, text in named.items() if (unit := parse_unit(text))]
    for owner, text, unit in units[1:]:
        first_owner, first_text, first_unit = units[0]
        if (unit.dimension, unit.size) != (first_unit.dimension, first_unit.size):
            clause = say(
                "{owner} is in {unit} and {other} in {other_unit}, but nothing is converted",
                owner=owner,
                unit=text,
                other=first_owner,
                other_unit=first_text,
            )
            yield under_topic(UNITS, clause)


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
            in_case = document.where("class", index, "case")
            problems += [text if where in places_in(text) else in_case + ": " + text for text in error.problems]
            continue
        if case.schedule != "periodic" or case.fix.times:
            problems.append(
                say(
                    "{where}: a programme chooses among periodic policies, so leave out schedule and fix.times",
                    where=where,
                )
            )
        if each.name in [other.name for other in classes]:
            problems.append(say("{where}, name: already used by an earlier class", where=where))
        classes.append(AssetClass(each.name, each.count, each.hours_per_inspection, case))
    standby = [each.case.is_standby for each in classes]
    if not problems and not any(standby) and (given.risk == "downtime" or given.floors.availability):
        problems.append(
            say("{place}: risk = downtime and floors.availability need a class on standby", place=document.place)
        )
    if not problems and not fitter.has_fitted:
        unused = [key for key in (*SPELLINGS, *FOR_READING) if key in given.defaults]
        problems += [
            say('{place}, defaults.{key}: no class has anything set to "fit"', place=document.place, key=key)
            for key in unused
        ]
    if problems:
        raise InputError(problems)
    risk = given.risk or ("downtime" if all(standby) else "failures")
    programme = ProgrammeCase(
        document.name, tuple(classes), given.crew_hours, risk, given.floors.availability, **given.labels()
    )
    notes = [*_fit_notes(given, classes), *_class_notes(given, classes), *programme.warnings]
    return replace(programme, notes=tuple(gathered(notes)))
