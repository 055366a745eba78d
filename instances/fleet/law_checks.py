"""The assets and the work, against the laws that they follow."""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from ...models.fleet.case.conditions import Curve, Grades
from ...models.fleet.case.fleet import FleetCase
from ...models.fleet.case.intervention import Intervention
from ...models.fleet.case.laws import Law
from ...models.fleet.math import asset as rules
from ...models.messages.errors import InputError
from ...models.messages.language import phrase, say
from ...models.messages.reading import ASSUMED, NOT_USED
from ...models.messages.wording import amount, counted, listed
from ..tables.reader import Reader
from ..tables.table import Table
from .schemas import AGE, CONDITION_OPTIONS


def settle_states(assets: Table, asset_types: Sequence[str], laws: Mapping[str, Law], reader: Reader) -> list[int]:
    """Check what each law reads, and let a condition on a curve set the age. Gives the assets with no known age."""
    ages, conditions = assets.ensure(AGE), assets["condition"]
    unknown, moved, idle = [], 0, 0
    age_at = cache(Curve.age_at)
    for index, name in enumerate(asset_types):
        law, condition = laws.get(name), conditions[index]
        for column in law.columns if law else ():
            if assets[column][index] is None and not assets.is_filled(index, column):
                assets.reject(
                    index, column, say("a number, since {name} deteriorates by it", name=name or say("the asset"))
                )
        if isinstance(law, Grades) and condition is not None and condition % 1:
            assets.reject(index, "condition", say("a whole grade"))
        if isinstance(law, Curve) and condition is not None:
            moved += ages[index] not in (None, age_at(law, condition))
            ages[index] = float(age_at(law, condition))
        elif ages[index] is None and not assets.is_filled(index, "age"):
            if law is None or isinstance(law, Curve):
                assets.reject(index, "age", say("an age, or a condition") if law else say("an age"))
            ages[index] = 0.0
            unknown.append(index)
        idle += law is None and condition is not None
    if moved:
        doubt = say(
            "an asset on a curve is as old as its condition shows, which changes {ages}",
            ages=counted(moved, "age", "ages"),
        )
        reader.notes.add(ASSUMED, assets.place, doubt)
    if idle:
        reader.notes.add(
            NOT_USED,
            assets.place,
            say("the condition of {assets} with no grades or curve", assets=counted(idle, "asset", "assets")),
        )
    return unknown


def check_laws(case: FleetCase, works: Table, assets: Table, ageless: Sequence[int], reader: Reader) -> None:
    """The checks that need the whole case. `ageless` are the assets whose age is not known."""
    types = case.type_names
    for index, work in enumerate(case.interventions):
        _check_work(case, work, [name for name in types if work.type in ("", name)], works, index, reader)
    for name, members in case.assets.groupby("type").indices.items():
        law = case.law_of(str(name))
        if isinstance(law, Grades | Curve):
            _warn_of_odd_conditions(case, str(name), law, np.asarray(members), reader)
        elif name in case.laws and not reader.problems:
            _try_out(case, str(name), np.asarray(members))
    is_limited = any(work.min_age is not None or work.max_age is not None for work in case.interventions)
    is_limited |= any(limit.state.age for limit in case.limits)
    service_life = case.assets["service_life"].to_numpy(float)
    for index in (index for index in ageless if is_limited or service_life[index] < np.inf):
        assets.reject(index, "age", say("an age, since a service life or a limit on age turns on it"))
    if ageless:
        reader.notes.add(
            ASSUMED, assets.place, say("a blank age is 0 ({assets})", assets=counted(len(ageless), "asset", "assets"))
        )


def _check_work(
    case: FleetCase, work: Intervention, types: list[str], works: Table, index: int, reader: Reader
) -> None:
    """`types` are those that it is for."""
    for column in (each.name for each in CONDITION_OPTIONS if getattr(work, each.name) is not None):
        concerned = [work.becomes] if work.becomes and column == "condition_after" else types
        unrated = [name for name in concerned if not case.law_of(name).has_condition]
        if unrated and unrated == concerned:
            works.reject(
                index,
                column,
                say("a blank, since type {types} has no grades or curve", types=listed(map(repr, unrated))),
            )
        elif unrated:
            doubt = (
                phrase("{where}: this work changes no condition of {types}, which has none")
                if column == "condition_after"
                else phrase("{where}: this work is never planned for {types}, which has none")
            )
            reader.warn(say(doubt, where=works.where(index, column), types=listed(map(repr, unrated))))
    if work.min_condition is not None and work.max_condition is not None and work.max_condition < work.min_condition:
        works.reject(
            index,
            "max_condition",
            say("a condition of at least min_condition, {condition:g}", condition=work.min_condition),
        )
    for before, after in {(case.law_of(name), case.law_of(work.becomes or name)) for name in types}:
        is_carried = before == after or (before.has_condition and not isinstance(after, Grades))
        if "condition" in after.columns and work.condition_after is None and not is_carried:
            works.reject(
                index,
                "condition_after",
                say("the condition that the asset has on becoming {type}", type=work.becomes),
            )
        if isinstance(after, Grades) and (work.condition_after or 0) % 1:
            works.reject(index, "condition_after", say("a whole grade"))
        if isinstance(after, Curve) and work.condition_after is not None:
            age = after.age_at(work.condition_after)
            if work.years_gained or work.age_after not in (None, age):
                reader.warn(
                    say(
                        "{where}: on a curve this sets the age, to {age}",
                        where=works.where(index, "condition_after"),
                        age=age,
                    )
                )
    has_no_effect = not (work.yearly_probabilities or work.becomes) and work.condition_after is None
    if has_no_effect and types and all(isinstance(case.law_of(name), Grades) for name in types):
        reader.warn(
            say(
                "{where}: with no condition_after, {work} leaves the grade as it is",
                where=works.where(index, "name"),
                work=work.label,
            )
        )


def _warn_of_odd_conditions(
    case: FleetCase, name: str, law: Grades | Curve, members: np.ndarray, reader: Reader
) -> None:
    """They mostly mean a slip of the hand, or another scale."""
    set_by_work = [w.condition_after for w in case.interventions if (w.becomes or w.type) in ("", name)]
    conditions = {*case.asset_numbers("condition", np.nan)[members].tolist(), *set_by_work} - {None}
    of_type = say("of type {name}", name=name) if name else say("of the assets")
    if isinstance(law, Grades):
        moving = {before for before, _, probability in law.transitions if probability}
        if stuck := [
            g for g, p in zip(law.grades, law.by_grade, strict=True) if g not in moving and p < law.by_grade.max()
        ]:
            reader.warn(
                say(
                    "no transition {of_type} leads out of grade {grades}, so an asset stays there for ever",
                    of_type=of_type,
                    grades=listed(stuck),
                )
            )
        scale = [grade for move in law.transitions for grade in move[:2]] + [x for x, _ in law.failure_probabilities]
    else:
        scale = [condition for _, condition in law.conditions]
    if beyond := sorted(each for each in conditions if each < min(scale) or each > max(scale)):
        reader.warn(
            say(
                "the scale {of_type} runs from {low} to {high}, but there is a condition of {conditions}",
                of_type=of_type,
                low=amount(min(scale)),
                high=amount(max(scale)),
                conditions=listed(map(amount, beyond)),
            )
        )


def _try_out(case: FleetCase, name: str, members: np.ndarray) -> None:
    """Call each method of an analyst's law once, so that a fault shows here, under the method's name."""
    law, assets = case.law_of(name), {column: values[members] for column, values in rules.class_columns(case).items()}

    def checked(method: str, *arguments: object) -> np.ndarray:
        given = arguments[0].copy() if isinstance(arguments[0], np.ndarray) else None
        where = f"laws: {type(law).__name__}.{method}"  # untranslated: names in Python
        try:
            found = getattr(law, method)(*arguments)
        except KeyError as error:
            raise InputError(
                say(
                    "{where} looks up {error}; an asset column must be named in its `columns`", where=where, error=error
                )
            ) from error
        dimensions = (1,) if method in ("failures", "condition") else (1, 2)
        if not isinstance(found, np.ndarray) or found.ndim not in dimensions or found.shape[-1] != len(members):
            raise InputError(
                say(
                    "{where} gives {found!r:.60}, expected a numpy array with an entry for each asset",
                    where=where,
                    found=found,
                )
            )
        if given is not None and not np.array_equal(given, arguments[0], equal_nan=True):  # type: ignore[arg-type]
            raise InputError(say("{where} changes the state that it is given; return a new array instead", where=where))
        return found

    state = checked("first_state", assets)
    for method in ("failures", "next_state"):
        checked(method, state)
    if law.has_condition and np.isnan(checked("condition", state)).any():
        raise InputError(
            say("laws: {law}.condition gives NaN, expected a number for each asset", law=type(law).__name__)
        )
    for work in case.interventions_for(name).values():
        checked("after_work", state, work, assets)
