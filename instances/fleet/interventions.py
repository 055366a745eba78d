"""The `interventions` table: the checks within a row, and against the assets and their types."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...models.fleet.case.fleet import COVERED_BY, FleetCase, own_cost_column
from ...models.fleet.case.intervention import Intervention
from ...models.messages.language import say
from ...models.messages.reading import ASSUMED
from ...models.messages.wording import amount, counted
from ..tables.filters import FilterError, passing_rows
from ..tables.lookup import Names, name_key, one_spelling
from ..tables.names import closest, fold
from ..tables.reader import Reader
from ..tables.table import Table
from ..tables.units import IN_MONTHS
from .schemas import NO_START_WORDS

_EFFECTS = ("failure_probability", "life", "age_after", "years_gained", "becomes", "condition_after")
_WHOLE = ("age_after", "years_gained", "min_age", "max_age")


def read_interventions(
    works: Table,
    assets: Table,
    asset_types: Sequence[str],
    listed_types: Sequence[str],
    own_types: Sequence[str],
    reader: Reader,
) -> tuple[Intervention, ...]:
    """One for each row.

    Args:
        asset_types: The type of each asset.
        listed_types: Those that have a row in the types table, or transitions or a curve.
        own_types: Those that follow an analyst's law, which decides what their work does.
    """
    expected = (
        say("a type from the assets table or the types table") if listed_types else say("a type from the assets table")
    )
    types = Names([*dict.fromkeys(asset_types), *listed_types], expected)
    has_no_types = _lacks_the_types(works, assets, listed_types, reader)
    months, by_size = _months_in_a_unit(works), _sizes_in_a_unit(works, assets, reader)
    interventions: list[Intervention] = []
    rows: dict[str, dict[str, int]] = {}
    for index, name in enumerate(one_spelling(works["name"])):
        asset_type, becomes = (
            (types.find(works, index, column) if assets and not has_no_types else None) or works[column][index] or ""
            for column in ("type", "becomes")
        )
        name = name or ""
        if fold(name) in NO_START_WORDS:
            works.reject(index, "name", say("another name, since plans use this word for a year without new work"))
        same_name = rows.setdefault(name, {})
        if clash := [row for other, row in same_name.items() if name and (asset_type in ("", other) or not other)]:
            works.reject(index, "name", say("each name once for a type of asset (also in row {row})", row=clash[0]))
        same_name[asset_type] = works.rows[index]
        under_own_law = any(asset_type in ("", own) for own in own_types)
        _check_row(works, index, own_cost_column(name) in assets or not assets, under_own_law)
        age_after, years_gained, min_age, max_age = (None if (n := works[c][index]) is None else int(n) for c in _WHOLE)
        interventions.append(
            Intervention(
                name=name,
                cost=works["cost"][index] or 0.0,
                duration_months=(works["duration_months"][index] or 0) * months[index] or 12.0,
                failure_probability=works["failure_probability"][index],
                type=asset_type,
                uses={resource: works[f"uses_{resource}"][index] or 0.0 for resource in sorted(works.family("uses_"))},
                life=works["life"][index],
                unit_cost=(works["unit_cost"][index] or 0.0) * by_size,
                age_after=age_after,
                years_gained=years_gained,
                becomes=becomes,
                min_age=min_age,
                max_age=max_age,
                only_if=works["only_if"][index] or "",
                condition_after=works["condition_after"][index],
                min_condition=works["min_condition"][index],
                max_condition=works["max_condition"][index],
                under_own_law=under_own_law,
                filtered_out=_filtered_out(works, index, assets, reader),
            )
        )
    if assets and "size" not in assets and any(work.unit_cost for work in interventions):
        reader.warn(say("{place}: no column 'size', so each unit_cost is paid once for an asset", place=assets.place))
    return tuple(interventions)


def _lacks_the_types(works: Table, assets: Table, listed_types: Sequence[str], reader: Reader) -> bool:
    """Work for some type, where the assets have no column of types, is a fault of theirs and not of the work."""
    wanted = {name_key(name) for name in works["type"] if name} - set(map(name_key, listed_types))
    if not wanted or not assets or "type" in assets or works.columns["type"].is_guess:
        return False
    holding = [
        cells.header for cells in assets.columns.values() if wanted & {name_key(str(v)) for v in set(cells.values)}
    ]
    problem = say(
        "{place}, row {row}: no column 'type', which {interventions} needs",
        place=assets.place,
        row=assets.header_row,
        interventions=works.place,
    )
    if holding:
        how = assets.choices.how_to_map(assets.name, "type", holding[0])
        problem += say(
            ". Column '{header}' holds its types but is not read as 'type': rename it, or {how}",
            header=holding[0],
            how=how,
        )
    reader.problems.append(problem)
    return True


def _months_in_a_unit(works: Table) -> list[float]:
    """For each row, by its `duration_unit`. A unit in the header of the durations has already been applied."""
    units, durations = works.columns.get("duration_unit"), works.columns.get("duration_months")
    if units is None:
        return [1.0] * len(works)
    if durations is None or durations.unit:
        stated = durations and durations.unit and IN_MONTHS.factor(durations.unit)
        for index, months in enumerate(units.values):
            if months and not (stated and math.isclose(months, stated)):
                works.reject(
                    index, "duration_unit", say("the unit of a column of durations whose header names no other")
                )
        return [1.0] * len(works)
    for index, duration in enumerate(durations.values):
        if duration and not works.is_filled(index, "duration_unit"):
            works.reject(index, "duration_unit", units.column.kind.expected())
    return [months or 1.0 for months in units.values]


def _sizes_in_a_unit(works: Table, assets: Table, reader: Reader) -> float:
    """What makes a cost per metre one per kilometre, say, where the headers of unit_cost and size name those."""
    costs, sizes = works.columns.get("unit_cost"), assets.columns.get("size")
    per = costs.unit.per if costs and costs.unit else None
    if costs is None or sizes is None or per is None or per.size is None:
        return 1.0
    if sizes.unit is None or sizes.unit.size is None:
        reader.notes.add(
            ASSUMED,
            assets.place,
            say("size is in {unit}, as '{header}' is for each", unit=per.text, header=costs.header),
        )
        return 1.0
    if sizes.unit.dimension != per.dimension:
        works.reject(
            0,
            "unit_cost",
            say("a cost for each {unit}, which is the unit of '{header}'", unit=sizes.unit.text, header=sizes.header),
        )
    elif sizes.unit.size != per.size:
        ratio = amount(float(sizes.unit.size / per.size))
        reader.notes.add(
            ASSUMED,
            works.place,
            say(
                "'{header}' is paid {ratio} times for each {unit}",
                header=costs.header,
                ratio=ratio,
                unit=sizes.unit.text,
            ),
        )
    return float(sizes.unit.size / per.size)


def _check_row(works: Table, index: int, has_own_costs: bool, under_own_law: bool) -> None:
    given = {name for name in works.columns if works.is_filled(index, name)}
    if {"failure_probability", "life"} <= given:
        works.reject(index, "life", say("either a failure_probability or a life for each intervention, not both"))
    if not given.intersection(_EFFECTS) and not under_own_law:
        column = "life" if "life" in works else "failure_probability"
        effects = say(
            "either a failure_probability or a life for each intervention, or age_after, years_gained or becomes; "
            "or condition_after, in a case with a conditions table: without one, the work does nothing"
        )
        works.reject(index, column, effects)
    if {"age_after", "years_gained"} <= given:
        works.reject(index, "years_gained", say("either age_after or years_gained for each intervention, not both"))
    if not given & {"cost", "unit_cost"} and not has_own_costs:
        own = own_cost_column(works["name"][index] or say("<intervention>"))
        works.reject(index, "cost", say("a cost, a unit_cost, or a column '{column}' in the assets table", column=own))
    youngest, oldest = works["min_age"][index], works["max_age"][index]
    if youngest is not None and oldest is not None and oldest < youngest:
        works.reject(index, "max_age", say("an age of at least min_age, {age:g}", age=youngest))


def _filtered_out(works: Table, index: int, assets: Table, reader: Reader) -> frozenset[str]:
    if not (text := works["only_if"][index]) or not assets:
        return frozenset()
    where = works.where(index, "only_if")
    try:
        passing = passing_rows(
            text, assets, works.decimal or assets.decimal, lambda doubt: reader.warn(f"{where}: {doubt}")
        )
    except FilterError as error:
        works.reject(index, "only_if", str(error))
        return frozenset()
    if not any(passing):
        reader.warn(say("{where}: no asset passes {filter!r}, so this work is never planned", where=where, filter=text))
    return frozenset(asset for asset, passes in zip(assets["id"], passing, strict=True) if not passes)


def check_against_assets(case: FleetCase, works: Table, assets: Table, reader: Reader) -> None:
    """Work with no cost of its own has one on each asset that may get it, and each asset that has a size shows it."""
    for index, work in enumerate(case.interventions):
        column = own_cost_column(work.name)
        if column in assets and (twins := [n for n in case.intervention_names if fold(n) == fold(work.name)][:-1]):
            works.reject(
                index,
                "name",
                say(
                    "a name that differs from {name!r} in its letters, as '{column}' fits both",
                    name=twins[0],
                    column=column,
                ),
            )
        if not work.unit_cost and any(works.is_filled(index, name) for name in ("cost", "unit_cost")):
            continue
        may_get = case.assets["type"].isin(_types_that_reach(case, work)) & case.passes_only_if[work.only_if]
        unpriced = np.flatnonzero(may_get & np.isnan(case.asset_numbers(column, np.nan)))
        if not work.unit_cost:
            for row in unpriced.tolist():
                assets.reject(
                    row,
                    column,
                    say("a cost, since {work} has none in {where}", work=work.name, where=works.where(index, "cost")),
                )
        elif "size" in assets and (blank := [row for row in unpriced.tolist() if assets["size"][row] is None]):
            reader.warn(
                say(
                    "{where}: blank for {assets}, so {work} is costed for a size of 1 there",
                    where=assets.where(blank[0], "size"),
                    assets=counted(len(blank), "asset", "assets"),
                    work=work.name,
                )
            )


def _types_that_reach(case: FleetCase, work: Intervention) -> set[str]:
    """The types that have a work, or can become one that has it."""
    everything = {*case.assets["type"].unique().tolist(), *(other.becomes for other in case.interventions)}
    types = {work.type} if work.type else everything
    for _ in case.interventions:
        leading = [other for other in case.interventions if other.becomes and other.becomes in types]
        types |= {name for other in leading for name in ([other.type] if other.type else everything)}
    return types


def with_running_covers(case: FleetCase, assets: Table) -> FleetCase:
    """Check the column `covered_by`. If nothing in it is like the name of an intervention, it is the user's own."""
    if COVERED_BY not in case.assets:
        return case
    works = {work.label: work for work in case.interventions}
    names, labels = Names(works, say("an intervention, with its type in brackets if it has one")), []
    for text, asset_type in zip(case.assets[COVERED_BY].tolist(), case.assets["type"].tolist(), strict=True):
        labels.append((text and (names.get(text) or names.get(f"{text} ({asset_type})"))) or "")
    spellings = {fold(label): label for label in works}
    if not any(labels) and not any(closest(text, spellings) for text in case.assets[COVERED_BY].unique()[:50]):
        return case
    assets.unused.pop(assets.columns[COVERED_BY].header, None)
    for row, (label, left) in enumerate(zip(labels, case.assets["covered_years"].tolist(), strict=True)):
        if not label:
            names.find(assets, row, COVERED_BY)
        elif not 0 < left <= works[label].cover_years:
            assets.reject(
                row,
                "covered_years",
                say("at least 1, and no more than {work} covers ({years})", work=label, years=works[label].cover_years),
            )
    return replace(case, assets=case.assets.assign(**{COVERED_BY: labels}))
