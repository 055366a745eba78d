"""A replacement case from its TOML file."""

from collections.abc import Iterator, Mapping
from datetime import date
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from pydantic import PlainValidator, StrictBool

from ..models.life import LifeRecords, unit_label
from ..models.messages.errors import InputError
from ..models.messages.language import heeds_the_case, phrase, say
from ..models.messages.parts import Place, places_in
from ..models.replacement import Component, ReplacementCase
from ..reliability import Distribution, LifeData
from ..reliability.comparison import RANKS
from ..reliability.fitting import DISTRIBUTIONS, check_choices
from .life.records import life_records
from .tables.choices import given_choices
from .tables.kinds import ToFit, says_fit, to_fit
from .tables.names import fold
from .tables.notes import gathered
from .tables.shelf import PathLike
from .tables.units import TIME, parse_unit
from .toml_case import Cost, Labels, Name, Number, Positive, Section, as_life, open_document, ranged, word

MOST_COMPONENTS = 500
_HOUR, _HOURS = Fraction(1, 8766), ("h", "hour", "hours", "hora", "horas")  # of the calendar, in years
_FOR_READING = ("sheet", "columns", "where", "drop_below", "cumulative", "until")
_FOR_FITTING = ("distribution", "method", "rank", "shape")
_A_YEARLY_RATE = phrase('a yearly rate from 0 to 1, such as 0.08 or "8%"')


def _life(value: object) -> Distribution | ToFit:
    return to_fit(str(value), DISTRIBUTIONS) if says_fit(value) else as_life(value)


class _Discounting(Section):
    """Keys for the whole case, which a component may set for itself."""

    discount_rate: Annotated[Number, ranged(_A_YEARLY_RATE, most=1)] | None = None
    time_per_year: Positive | None = None


class _Component(_Discounting):
    name: Name
    life: Annotated[Any, PlainValidator(_life)] = None
    data: Any = None
    records: Any = None
    sheet: Name | None = None
    columns: dict[str, Name] | None = None
    where: Name | None = None
    cumulative: StrictBool | None = None
    until: date | Name | None = None
    distribution: Annotated[str, word(*DISTRIBUTIONS)] | None = None
    method: Annotated[str, word("mle", "sample")] | None = None
    rank: Annotated[str, word(*RANKS)] | None = None
    shape: Positive | None = None
    drop_below: Annotated[Number, ranged(phrase("a time of 0 or more"))] | None = None
    preventive_cost: Annotated[Cost, ranged(phrase("a cost above 0"), above=True)]
    corrective_cost: Annotated[Cost, ranged(phrase("a cost above 0"), above=True)]
    preventive_downtime: Positive | None = None
    corrective_downtime: Positive | None = None
    reliability_floor: (
        Annotated[Number, ranged(phrase("a reliability above 0 and below 1"), most=1 - 1e-12, above=True)] | None
    ) = None
    current_interval: Positive | None = None
    current_policy: Annotated[str, word("age", "block")] | None = None


class _Case(Labels, _Discounting):
    component: list[_Component]


@heeds_the_case
def read_replacement(
    source: PathLike | Mapping[str, Any], *, decimal: str | None = None, dates: str | None = None
) -> ReplacementCase:
    """Read a TOML file, a bundled case, or the same content as a mapping, in which `data` may be a DataFrame."""
    document = open_document(source, "replace")
    document.heed_language()
    case = document.parse(_Case)
    if not 0 < len(case.component) <= MOST_COMPONENTS:
        raise InputError(
            say(
                "{place}: expected 1 to {most} [[component]] tables",
                place=document.place,
                most=MOST_COMPONENTS,
            )
        )
    problems, warnings, components = [], [], []
    for index, given in enumerate(case.component):
        where, faults = document.where("component", index), list(_conflicts(given))
        if given.name in [other.name for other in case.component[:index]]:
            faults.append(say(", name: already used by an earlier component"))
        try:
            life, notes, unit = given.life, [], case.time_unit
            key = "data" if given.records is None else "records"
            place = where.narrowed(key, key=key)
            if records := _records(given, document.folder, place, decimal, dates):
                life, notes = _in_the_cases_unit(records, unit, place)
                notes, unit = [*records.reading.warnings, *notes], unit or unit_label(records.unit)
            settings = given.model_dump(exclude={"life", "data", "records", *_FOR_READING}, exclude_none=True)
            if isinstance(given.life, ToFit) and given.life.distribution:
                settings["distribution"] = given.life.distribution
            components.append(Component(life=life, **settings | _discounting(given, case, unit)))
            warnings += notes
        except InputError as error:
            faults += error.problems
        problems += [fault if where in places_in(fault) else where + fault for fault in faults]
    if problems:
        raise InputError(problems)
    return ReplacementCase(document.name, tuple(components), warnings=tuple(gathered(warnings)), **case.labels())


def _conflicts(given: _Component) -> Iterator[str]:
    """Here and below, a problem that lacks the component's place follows it, so it begins with a comma or a colon."""
    if given.data is None and given.records is None:
        unused = (*_FOR_FITTING, *_FOR_READING)
        yield from (say(", {key}: goes only with data", key=key) for key in unused if getattr(given, key) is not None)
    if (given.preventive_downtime is None) != (given.corrective_downtime is None):
        yield say(": give both preventive_downtime and corrective_downtime, or neither")
    if given.current_policy and given.current_interval is None:
        yield say(", current_policy: goes only with current_interval")
    names = {given.distribution, given.life.distribution if isinstance(given.life, ToFit) else None} - {None, ""}
    if len(names) > 1:
        yield say(", distribution: life names another one")
    if given.rank and (names or given.shape):
        yield say(", rank: there is nothing to rank, since the distribution is given")
    try:
        check_choices(list(filter(None, names)), "mle", given.shape)
    except ValueError as error:
        yield f", {error}"


def _records(
    given: _Component, folder: Path, place: Place, decimal: str | None, dates: str | None
) -> LifeRecords | None:
    """None if the component has a life instead.

    Args:
        folder: That of the case.
        place: That of the key which names the records.
    """
    data = given.data if given.records is None else given.records
    if given.records is not None and given.data is not None:
        raise InputError(say(": data and records are two names for one key, so give only one"))
    if isinstance(given.life, Distribution) != (data is None):
        raise InputError(say(": expected either life (a distribution) or data (a file of failure records)"))
    if data is None:
        return None
    if not isinstance(data, str | pd.DataFrame):
        raise InputError(
            say("{place}: found {data!r}, expected a file's name in quotation marks", place=place, data=data)
        )
    table = folder / data.strip().replace("\\", "/") if isinstance(data, str) else data
    try:
        choices, cumulative = given_choices(given.columns, given.where, in_toml=True), bool(given.cumulative)
        return life_records(
            table, None, given.drop_below, given.sheet, choices, decimal, dates, cumulative, given.until
        )
    except InputError as error:
        raise InputError(place + ": " + problem for problem in error.problems) from None


def _years_in(unit: str) -> Fraction | None:
    """Of one unit of the calendar. Hours may be those of use, so they are none."""
    parsed = parse_unit(unit)
    return parsed.size if parsed and parsed.dimension == TIME and not parsed.per else None


def _in_the_cases_unit(records: LifeRecords, time_unit: str, place: Place) -> tuple[LifeData, list[str]]:
    """With a note, if the records name another unit than the case does."""
    data, own, wanted = records.groups[""], parse_unit(records.unit), parse_unit(time_unit)
    if records.unit and not time_unit:
        note = say(
            "{name}: the times are in {unit}, and so are the results (time_unit)",
            name=records.name,
            unit=unit_label(records.unit),
        )
        return data, [note]
    if not own or not wanted or (own.dimension, own.size) == (wanted.dimension, wanted.size):
        return data, []
    sizes = [
        unit.size or (_HOUR if records.is_from_dates and fold(unit.text) in _HOURS else None) for unit in (own, wanted)
    ]
    if own.dimension != wanted.dimension or not sizes[0] or not sizes[1]:
        raise InputError(
            say(
                "{place}: its times are in {unit}, which cannot be turned into the time_unit, {time_unit}",
                place=place,
                unit=unit_label(records.unit),
                time_unit=time_unit,
            )
        )
    note = say(
        "{name}: its {unit} are turned into {time_unit}",
        name=records.name,
        unit=unit_label(records.unit),
        time_unit=time_unit,
    )
    return data.scaled(float(sizes[0] / sizes[1])), [note]


def _discounting(given: _Component, case: _Case, unit: str) -> dict[str, Any]:
    """A year's length in the life's unit follows from that unit, where it is one of the calendar."""
    rate = case.discount_rate if given.discount_rate is None else given.discount_rate
    per_year, years = given.time_per_year or case.time_per_year, _years_in(unit)
    if rate is None and per_year:
        raise InputError(say(": time_per_year goes only with discount_rate"))
    if rate and unit and not per_year and not years:
        raise InputError(say(": discount_rate is yearly, so add time_per_year: how many {unit} a year has", unit=unit))
    if per_year and years and per_year * years > 1.01:  # fewer may be those in use
        raise InputError(
            say(
                ": time_per_year is {per_year:g}, but a year has only {most:g} {unit}",
                per_year=per_year,
                most=float(1 / years),
                unit=unit,
            )
        )
    return {"discount_rate": rate or 0.0, "time_per_year": per_year or float(1 / (years or 1))}
