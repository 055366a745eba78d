"""One component's inspection case, from a TOML document."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Any

from pydantic import BeforeValidator, ConfigDict, Field

from ...models.inspection.case import (
    MOST_INSPECTIONS,
    SCHEDULES,
    Errors,
    Fixed,
    Floors,
    HybridCosts,
    InspectionCase,
    StandbyCosts,
)
from ...models.messages.errors import InputError
from ..toml_case import (
    Cost,
    Document,
    Labels,
    Life,
    NotNegative,
    Number,
    Positive,
    Probability,
    Section,
    Whole,
    ranged,
    word,
)

MOST_VARIANTS = 200

Availability = Annotated[Number, ranged("an availability above 0 and below 1", most=1 - 1e-12, above=True)]


class Kind(Section):
    model_config = ConfigDict(extra="ignore")
    policy: Annotated[str, word("hybrid", "standby", "programme")]


class _Errors(Section):
    false_positive: Probability = 0
    false_negative: Probability = 0
    induction_probability: Probability | None = None
    event_rate: NotNegative | None = None
    recovery_rate: NotNegative | None = None


class _Fix(Section):
    inspections: (
        Annotated[Whole, ranged(f"a whole number from 0 to {MOST_INSPECTIONS}", most=MOST_INSPECTIONS)] | None
    ) = None
    interval: Positive | None = None
    replacement_age: Positive | None = None
    times: Annotated[tuple[Positive, ...], Field(min_length=1, max_length=MOST_INSPECTIONS)] | None = None


class _Floors(Section):
    availability: Availability | None = None
    mtbf: Positive | None = None


class _Component(Labels):
    policy: str
    defect: Life
    delay: Annotated[Life | None, BeforeValidator(lambda value: None if value in (0, "0", "none") else value)]
    schedule: Annotated[str, word(*SCHEDULES)] = "periodic"
    errors: _Errors = _Errors()
    fix: _Fix = _Fix()
    floors: _Floors = _Floors()
    sensitivity: dict[str, Any] = Field(default_factory=dict)


class _HybridCosts(Section):
    inspection: Cost
    replacement: Annotated[Cost, ranged("a cost above 0", above=True)]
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


def component_case(document: Document) -> InspectionCase:
    policy = document.parse(Kind).policy
    if policy == "programme":
        raise InputError(f"{document.where('policy')}: expected hybrid or standby")
    given = document.parse(_Standby if policy == "standby" else _Hybrid)
    if problems := [f"{document.place}, {problem}" for problem in _conflicts(given)]:
        raise InputError(problems)
    if isinstance(given, _Standby):
        downtimes = {f"{name}_downtime": value for name, value in given.downtimes}
        costs = StandbyCosts(**dict(given.costs), demand_rate=given.demand_rate, **downtimes)
    else:
        costs = HybridCosts(**dict(given.costs))
    return InspectionCase(
        name=document.name,
        defect=given.defect,
        delay=given.delay,
        costs=costs,
        errors=Errors(**given.errors.model_dump(exclude_none=True)),
        fix=Fixed(**dict(given.fix)),
        floors=Floors(**dict(given.floors)),
        schedule=given.schedule,
        **given.labels(),
        variants=_variants(document, given.sensitivity),
        defaults=tuple(_left_to_defaults(given)),
    )


def _left_to_defaults(given: _Hybrid | _Standby) -> Iterator[str]:
    errors = given.errors.model_fields_set
    yield from (f"errors.{key}" for key in ("false_positive", "false_negative") if key not in errors)
    if not errors & {"induction_probability", "event_rate"}:
        yield "errors.induction_probability"
    if isinstance(given, _Standby):
        yield from (f"downtimes.{key}" for key, _ in given.downtimes if key not in given.downtimes.model_fields_set)


def _conflicts(given: _Hybrid | _Standby) -> Iterator[str]:
    errors, fix = given.errors, given.fix
    if errors.induction_probability is not None and (errors.event_rate, errors.recovery_rate) != (None, None):
        yield "errors.induction_probability: give either this, or errors.event_rate and errors.recovery_rate, not both"
    elif (errors.event_rate is None) != (errors.recovery_rate is None):
        yield "errors.event_rate and errors.recovery_rate: give both or neither"
    for key in ("defect", "delay"):
        if (stage := getattr(given, key)) and not stage.cdf(0.0) < 0.5:
            yield f"{key}: {stage} puts half or more of its values at or below zero"
    if fix.times and (fix.inspections is not None or fix.interval is not None):
        yield "fix.times: it already settles fix.inspections and fix.interval, so leave those out"
    if fix.times and any(later <= earlier for earlier, later in pairwise(fix.times)):
        yield "fix.times: expected ages in rising order"
    last = fix.times[-1] if fix.times else (fix.inspections or 0) * (fix.interval or 0)
    if isinstance(given, _Standby):
        if fix.replacement_age is not None:
            yield "fix.replacement_age: on standby the last inspection is the replacement; fix inspections and interval"
        if fix.inspections == 0:
            yield "fix.inspections: found 0, but on standby there is at least the inspection at the replacement"
        return
    if fix.replacement_age is not None and last > fix.replacement_age * (1 + 1e-9):
        keys = "fix.times" if fix.times else "fix.inspections × fix.interval"
        yield f"fix.replacement_age: found {fix.replacement_age:g}, before the last inspection at {last:g} ({keys})"
    for key in ("defect", "delay"):
        if (stage := getattr(given, key)) and stage.mttf == math.inf:
            yield f"{key}: {stage} has no finite mean, so in the long run doing nothing would cost nothing"
    if given.floors.availability is not None:
        yield "floors.availability: a hybrid policy has no downtime; use floors.mtbf"


def _variants(document: Document, sensitivity: Mapping[str, Any]) -> tuple[tuple[str, Any, InspectionCase], ...]:
    """The case again for each value of each key, changing one thing at a time."""
    variants, problems = [], []
    base = {key: value for key, value in document.content.items() if key != "sensitivity"}
    for key, values in _dotted(sensitivity):
        if not isinstance(values, list) or not values or len(variants) + len(values) > MOST_VARIANTS:
            problems.append(
                f"{document.place}, sensitivity.{key}: expected a list of values, at most {MOST_VARIANTS} in all"
            )
            continue
        for value in values:
            change = value
            for part in reversed(key.split(".")):
                change = {part: change}
            try:
                varied = replace(document, content=merged(base, change), place=f"{document.place}, sensitivity")
                variants.append((key, value, component_case(varied)))
            except InputError as error:
                problems += error.problems
    if problems:
        raise InputError(dict.fromkeys(problems))
    return tuple(variants)


def _dotted(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        yield from _dotted(value, f"{prefix}{key}.") if isinstance(value, Mapping) else [(prefix + key, value)]


def merged(base: Mapping[str, Any], changes: Mapping[str, Any], depth: int = 1) -> dict[str, Any]:
    """Sections merge key by key. Below them, as in the parts of a cost, a change replaces the whole."""
    result = dict(base)
    for key, value in changes.items():
        nested = depth and isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        result[key] = merged(base[key], value, depth - 1) if nested else value
    return result
