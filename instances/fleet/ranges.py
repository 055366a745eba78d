"""The `ranges` table: how far a cost or a probability may be from the value that the case gives it."""

import numpy as np

from ...models.fleet.case.conditions import Curve, Grades
from ...models.fleet.case.fleet import FleetCase, own_cost_column
from ...models.fleet.case.ranges import OF_WORK, Range
from ...models.messages.language import say
from ...models.messages.wording import amount
from ..tables.lookup import Names
from ..tables.table import Table

_VALUES, _FACTORS = ("low", "high"), ("low_factor", "high_factor")


def read_ranges(table: Table, case: FleetCase) -> tuple[Range, ...]:
    """Each row that can be read."""
    works, types = (
        Names(case.intervention_names, say("a name from the interventions table")),
        Names(case.type_names, say("a type of the assets")),
    )
    ranges: dict[tuple[str, str, str], tuple[int, Range]] = {}
    for index, name in enumerate(table["input"]):
        faults = len(table.problems)
        key = name, works.find(table, index, "intervention") or "", types.find(table, index, "type") or ""
        if key[1] and name not in OF_WORK:
            table.reject(
                index, "intervention", say("a blank, since {input} is no value of an intervention", input=name)
            )
        if key in ranges:
            table.reject(
                index, "input", say("one range for each input (also in row {row})", row=table.rows[ranges[key][0]])
            )
        if len(table.problems) == faults and (found := _range(table, index, case, Range(*key, 1, 1, 1, True))):
            ranges[key] = index, found
    return tuple(found for _, found in ranges.values())


def _range(table: Table, index: int, case: FleetCase, of: Range) -> Range | None:
    """`of` says which input it is for."""
    values = _values(case, of)
    if not values:
        table.reject(index, "input", say("an input that the case has; {lack}", lack=_lack(of)))
        return None
    given = tuple(name for name in (*_VALUES, *_FACTORS) if table[name][index] is not None)
    if given not in (_VALUES, _FACTORS):
        column = next((name for name in (*_VALUES, *_FACTORS) if name in table and name not in given), "input")
        table.reject(index, column, say("both low and high, or else both low_factor and high_factor"))
        return None
    is_factor, is_chance = given == _FACTORS, of.input.endswith("probability")
    low, high, own = table[given[0]][index], table[given[1]][index], 1.0 if is_factor else min(values)
    if not is_factor and (len(values) > 1 or np.isnan(own) or not (own or is_chance)):
        table.reject(
            index,
            "low",
            say("low_factor and high_factor instead, since {input} is not one number above 0", input=of.name),
        )
    elif is_factor and values == {0}:
        table.reject(
            index, "low_factor", say("low and high instead, or another value for {input} than 0", input=of.name)
        )
    elif not low <= own <= high:
        if low > own:
            table.reject(
                index, given[0], say("at most {value}, which stands for the case's own value", value=amount(own))
            )
        else:
            table.reject(
                index, given[1], say("at least {value}, which stands for the case's own value", value=amount(own))
            )
    elif is_chance and not is_factor and high > 1:
        table.reject(index, "high", say("a probability of at most 1, or 100%"))
    elif is_chance and not is_factor:
        return Range(of.input, of.intervention, of.type, low, own, high, is_factor=False)
    else:
        return Range(of.input, of.intervention, of.type, low / own, 1.0, high / own, is_factor=True)
    return None


def _values(case: FleetCase, of: Range) -> set[float]:
    """The case's values of an input. NaN stands for one that is no single number."""
    works, types = list(filter(of.is_of, case.interventions)), [of.type] if of.type else case.type_names
    if of.input == "cost":
        if any(case.uses_column(own_cost_column(work.name)) or (work.cost and work.unit_cost) for work in works):
            return {np.nan}
        return {work.cost or work.unit_cost for work in works}
    if of.input == "failure_probability":
        return {work.failure_probability for work in works if work.failure_probability is not None}
    if of.input == "transitions":
        return {np.nan for name in types if isinstance(case.law_of(name), Grades)}
    if of.input == "failure_rate":
        has_life = {name for name in types if case.type_of(name).life and name not in case.laws}
        return {np.nan for name in types if name in has_life or isinstance(case.law_of(name), Grades | Curve)}
    if of.input == "untreated_probability":
        types = [name for name in types if case.charge_retired or not case.ages(name)]
    return set(case.assets.loc[case.assets["type"].isin(types), of.input].unique().tolist())


def _lack(of: Range) -> str:
    of_type = say(" of type {type}", type=of.type) if of.type else ""
    return {
        "cost": say("no row of the interventions table is for such work{of_type}", of_type=of_type),
        "failure_probability": say(
            "no such work{of_type} has one. For assets that age, use failure_rate", of_type=of_type
        ),
        "transitions": say("no asset{of_type} has grades", of_type=of_type),
        "failure_rate": say(
            "no asset{of_type} has a life, grades or a curve. Use untreated_probability", of_type=of_type
        ),
        "untreated_probability": say(
            "no asset{of_type} fails with a constant probability. Use failure_rate", of_type=of_type
        ),
        "failure_cost": say("no asset is{of_type} now", of_type=of_type),
    }[of.input]
