"""One component's inspection case, from a TOML document."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import PurePath
from typing import Annotated, Any

import pandas as pd
from pydantic import BeforeValidator, ConfigDict, Field, WrapValidator

from ...models.inspection.case import (
    MOST_INSPECTIONS,
    SCHEDULES,
    Fixed,
    Floors,
    HybridCosts,
    InspectionCase,
    StandbyCosts,
)
from ...models.inspection.errors import Errors
from ...models.inspection.fitted import RecordsFit
from ...models.inspection.unknowns import Unknowns
from ...models.messages.errors import ExpectedError, InputError
from ...models.messages.language import phrase, say
from ...reliability import Distribution
from ...reliability.limited import LimitedWeibull
from ...reliability.mixture import parts_of
from ..tables.kinds import says_fit
from ..tables.names import snake
from ..tables.notes import gathered
from ..toml_case import (
    Cost,
    Document,
    Labels,
    Life,
    Name,
    NotNegative,
    Number,
    Positive,
    Probability,
    Section,
    Whole,
    ranged,
    word,
)
from .fits import FIT, FOR_READING, SPELLINGS, Fitter, RecordsSource, family_named
from .variants import variants_of

Availability = Annotated[Number, ranged(phrase("an availability above 0 and below 1"), most=1 - 1e-12, above=True)]


def _or_fit(key: str) -> WrapValidator:
    """Lets a key say "fit". Its value is then text: the family to fit, or for an error rate "fit" itself."""

    def check(value: Any, otherwise: Callable[[Any], Any]) -> Any:
        if not says_fit(value):
            return otherwise(value)
        if key in ("defect", "delay"):
            return family_named(key, value)
        if key != "false_negative" or "_" in snake(value):
            raise ExpectedError(
                say('expected a probability from 0 to 1; of the error rates, only false_negative may be "fit"')
            )
        return FIT

    return WrapValidator(check)


class Kind(Section):
    model_config = ConfigDict(extra="ignore")
    policy: Annotated[str, word("hybrid", "standby", "programme")]


class _Errors(Section):
    false_positive: Annotated[Probability, _or_fit("false_positive")] = 0
    false_negative: Annotated[Probability, _or_fit("false_negative")] = 0
    induction_probability: Annotated[Probability, _or_fit("induction_probability")] | None = None
    event_rate: NotNegative | None = None
    recovery_rate: NotNegative | None = None


class _Fix(Section):
    inspections: Annotated[Whole, ranged(phrase("a whole number from 0 to 500"), most=MOST_INSPECTIONS)] | None = None
    interval: Positive | None = None
    replacement_age: Positive | None = None
    times: Annotated[tuple[Positive, ...], Field(min_length=1, max_length=MOST_INSPECTIONS)] | None = None


class _Floors(Section):
    availability: Availability | None = None
    mtbf: Positive | None = None


class _Component(Labels):
    policy: str
    defect: Annotated[Life, _or_fit("defect")]
    delay: Annotated[
        Life | None, BeforeValidator(lambda value: None if value in (0, "0", "none") else value), _or_fit("delay")
    ]
    records: Any = None
    data: Any = None
    sheet: Name | None = None
    columns: dict[str, Name] | None = None
    where: Name | None = None
    schedule: Annotated[str, word(*SCHEDULES)] = "periodic"
    errors: _Errors = _Errors()
    fix: _Fix = _Fix()
    floors: _Floors = _Floors()
    sensitivity: dict[str, Any] = Field(default_factory=dict)


class _HybridCosts(Section):
    inspection: Cost
    replacement: Annotated[Cost, ranged(phrase("a cost above 0"), above=True)]
    failure_penalty: Cost


class _Hybrid(_Component):
    costs: _HybridCosts


class _StandbyCosts(Section):
    inspection: Cost
    preventive: Cost
    corrective: Cost
    unmet_demand: Cost


class _Downtimes(Section):
    failure: NotNegative = 0
    defect: NotNegative = 0
    preventive: NotNegative = 0


class _Standby(_Component):
    demand_rate: NotNegative
    costs: _StandbyCosts
    downtimes: _Downtimes = _Downtimes()


def component_case(document: Document, fitter: Fitter) -> InspectionCase:
    """One component, with its variants, and with whatever says "fit" fitted to its records."""
    policy = document.parse(Kind).policy
    if policy == "programme":
        raise InputError(say("{where}: expected hybrid or standby", where=document.where("policy")))
    given = document.parse(_Standby if policy == "standby" else _Hybrid)
    if problems := [document.place + ", " + problem for problem in (*_conflicts(given), *_records_conflicts(given))]:
        raise InputError(problems)
    if isinstance(given, _Standby):
        downtimes = {f"{name}_downtime": value for name, value in given.downtimes}
        costs = StandbyCosts(**dict(given.costs), demand_rate=given.demand_rate, **downtimes)
    else:
        costs = HybridCosts(**dict(given.costs))
    errors = Errors(**{key: value for key, value in given.errors if value not in (None, FIT)})
    fit = _fit(document, given, errors, fitter) if _to_fit(given) else None
    stages = fit.process if fit else given
    case = InspectionCase(
        name=document.name,
        defect=stages.defect,
        delay=stages.delay,
        costs=costs,
        errors=fit.process.errors if fit else errors,
        fix=Fixed(**dict(given.fix)),
        floors=Floors(**dict(given.floors)),
        schedule=given.schedule,
        **given.labels(),
        defaults=tuple(_left_to_defaults(given)),
        fit=fit,
    )
    variants = variants_of(document, case, lambda varied: component_case(varied, fitter))
    return replace(case, variants=variants, notes=tuple(gathered([*(fit.warnings if fit else ()), *case.warnings])))


def _to_fit(given: _Component) -> list[str]:
    values = {"defect": given.defect, "delay": given.delay, "errors.false_negative": given.errors.false_negative}
    return [key for key, value in values.items() if isinstance(value, str)]


def _fit(document: Document, given: _Component, errors: Errors, fitter: Fitter) -> RecordsFit:
    key = "records" if given.records is not None else "data"
    table = getattr(given, key)
    if not isinstance(table, pd.DataFrame):
        table = document.folder / str(table).strip().replace("\\", "/")
    source = RecordsSource(table, given.sheet, given.columns, given.where, given.time_unit)
    fits_false_negative = "errors.false_negative" in _to_fit(given)
    unknowns = Unknowns(given.defect, given.delay, errors, isinstance(given, _Standby), fits_false_negative)
    try:
        return fitter.fit(source, unknowns)
    except InputError as error:
        raise InputError(document.where(key) + ": " + problem for problem in error.problems) from None


def _records_conflicts(given: _Component) -> Iterator[str]:
    spelt, to_fit = [key for key in SPELLINGS if getattr(given, key) is not None], _to_fit(given)
    if len(spelt) > 1:
        yield say("records and data: these are two names for one key, so give only one")
    for key in spelt:
        if not isinstance(table := getattr(given, key), str | PurePath | pd.DataFrame) or not str(table).strip():
            yield say(
                "{key}: found {found}, expected a file's name in quotation marks", key=key, found=repr(table)[:80]
            )
        if not to_fit:
            yield say(
                '{key}: nothing is fitted; set defect, delay or errors.false_negative to "fit", or leave it out',
                key=key,
            )
    if not spelt:
        yield from (
            say('{key}: "fit" needs records = "FILE", a table of unit, age and result', key=key) for key in to_fit
        )
        yield from (
            say("{key}: goes only with records", key=key) for key in FOR_READING if getattr(given, key) is not None
        )
    if given.delay is None and "errors.false_negative" in to_fit:
        yield say("errors.false_negative: with delay = 0 there is never a defect to miss, so it cannot be fitted")


def _left_to_defaults(given: _Hybrid | _Standby) -> Iterator[str]:
    errors = given.errors.model_fields_set
    yield from (f"errors.{key}" for key in ("false_positive", "false_negative") if key not in errors)
    if not errors & {"induction_probability", "event_rate"}:
        yield "errors.induction_probability"
    if isinstance(given, _Standby):
        yield from (f"downtimes.{key}" for key, _ in given.downtimes if key not in given.downtimes.model_fields_set)


def _stage_faults(stage: Distribution, is_standby: bool) -> Iterator[str]:
    """Why a distribution cannot be the time to a defect, or a delay."""
    if not stage.cdf(0.0) < 0.5:
        yield say("puts half or more of its values at or below zero")
    if any(isinstance(part, LimitedWeibull) for part in parts_of(stage)):
        yield (
            say(
                "says that some parts never fail, so in the long run it would be cheapest to find one and keep it "
                'for ever; give those a long life instead, as in "0.3*weibull(shape=2, scale=2) + '
                '0.7*exponential(mean=100)"'
            )
        )
    elif not is_standby and stage.mttf == math.inf:
        yield say("has no finite mean, so in the long run doing nothing would cost nothing")


def _conflicts(given: _Hybrid | _Standby) -> Iterator[str]:
    errors, fix = given.errors, given.fix
    if errors.induction_probability is not None and (errors.event_rate, errors.recovery_rate) != (None, None):
        yield say(
            "errors.induction_probability: give either this, or errors.event_rate and errors.recovery_rate, not both"
        )
    elif (errors.event_rate is None) != (errors.recovery_rate is None):
        yield say("errors.event_rate and errors.recovery_rate: give both or neither")
    for key in ("defect", "delay"):
        if isinstance(stage := getattr(given, key), Distribution):
            yield from (f"{key}: {stage} {fault}" for fault in _stage_faults(stage, isinstance(given, _Standby)))
    if fix.times and (fix.inspections is not None or fix.interval is not None):
        yield say("fix.times: it already settles fix.inspections and fix.interval, so leave those out")
    if fix.times and any(later <= earlier for earlier, later in pairwise(fix.times)):
        yield say("fix.times: expected ages in rising order")
    last = fix.times[-1] if fix.times else (fix.inspections or 0) * (fix.interval or 0)
    if isinstance(given, _Standby):
        if fix.replacement_age is not None:
            yield say(
                "fix.replacement_age: on standby the last inspection is the replacement; fix inspections and interval"
            )
        if fix.inspections == 0:
            yield say("fix.inspections: found 0, but on standby there is at least the inspection at the replacement")
        return
    if fix.replacement_age is not None and last > fix.replacement_age * (1 + 1e-9):
        keys = "fix.times" if fix.times else "fix.inspections × fix.interval"  # untranslated: keys
        yield say(
            "fix.replacement_age: found {replacement_age:g}, before the last inspection at {last:g} ({keys})",
            replacement_age=fix.replacement_age,
            last=last,
            keys=keys,
        )
    if given.floors.availability is not None:
        yield say("floors.availability: a hybrid policy has no downtime; use floors.mtbf")
