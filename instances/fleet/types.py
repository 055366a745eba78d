"""The `types` table: how each type of asset fails, and its defaults."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...models.fleet.case.fleet import AssetType, FleetCase, row_serving
from ...models.fleet.case.laws import yearly_hazard
from ...models.fleet.math.asset import is_retired
from ...models.messages.language import say, say_as, say_count
from ...models.messages.wording import amount, listed
from ..tables.kinds import FIT
from ..tables.lookup import name_key
from ..tables.reader import Reader
from ..tables.table import Table

if TYPE_CHECKING:
    from ...reliability import Distribution

DEFAULTS = ("failure_cost", "service_life", "untreated_probability")
MOST_FAILURES = 1e9  # a year, for an exposure of 1; beyond this, sums of risk lose the digits that a plan turns on
_IMPLAUSIBLE_FAILURES = 365  # a year, for one asset


def read_types(table: Table, asset_types: Sequence[str], fitted: Mapping[int, "Distribution"]) -> tuple[AssetType, ...]:
    """One for each row, named as the assets spell it. `fitted` has the lives that were `fit`, by row."""
    spelling = {name_key(name): name for name in dict.fromkeys(asset_types)}
    types: list[AssetType] = []
    for index, (typed, life) in enumerate(zip(table["type"], table["life"], strict=True)):
        name = spelling.setdefault(name_key(typed or ""), typed or "")
        if "type" in table and name in (names := [kind.name for kind in types]):
            table.reject(index, "type", say("each type once (also in row {row})", row=table.rows[names.index(name)]))
        if table["after_failure"][index] == "replaced" and not table.is_filled(index, "life"):
            table.reject(index, "after_failure", say("a life in this row too, since a type without one does not age"))
        types.append(
            AssetType(name, fitted.get(index) if life == FIT else life, table["after_failure"][index] or "repaired")
        )
    return tuple(types)


def type_defaults(table: Table, types: Sequence[AssetType], asset_types: Sequence[str], column: str) -> list[Any]:
    """For each asset, the value of one of DEFAULTS in the row of its type, or None."""
    rows = {name: row_serving(types, name) for name in dict.fromkeys(asset_types)}
    values = {name: None if row is None else table[column][row] for name, row in rows.items()}
    return [values[name] for name in asset_types]


def check_types(case: FleetCase, table: Table, works: Table, reader: Reader) -> None:
    """The checks that need the whole case. Its types and interventions are in the order of the tables' rows."""
    oldest = _oldest_by_type(case)
    for asset_type, ages in oldest.items():
        row = None if asset_type in case.laws else row_serving(case.types, asset_type)
        if row is not None and case.types[row].life is not None:
            _check_hazard(case, table, row, ages)
        if row is not None and case.types[row].after_failure == "replaced":
            _refuse_years_gained(case, works, asset_type)
    if table and not reader.problems:
        _warn_of_loose_ends(case, table, list(oldest), reader)


def _oldest_by_type(case: FleetCase) -> dict[str, np.ndarray]:
    """For each type that an asset can have: each asset's highest age in service as that type, or -1."""
    assets, run = case.assets, len(case.years) + case.outlook_years
    first_types = assets["type"].unique() if case.types else ()
    starting = {str(name): np.where(assets["type"] == name, assets["age"], -1) for name in first_types}
    changed = True
    while changed:  # until no work leads to a higher age at the start of a run
        changed = False
        for name, ages in list(starting.items()):
            for work in case.interventions_for(name).values():
                after = ages if work.age_after is None else np.where(ages < 0, -1, work.age_after)
                before = starting.get(work.becomes or name, np.full(len(assets), -1))
                if (after > before).any():
                    starting[work.becomes or name], changed = np.maximum(after, before), True
    last_in_service = np.minimum(assets["service_life"].to_numpy(float), 1e6).astype(int) - 1
    return {
        name: np.where(ages < 0, -1, np.minimum(ages + run - 1, last_in_service)) for name, ages in starting.items()
    }


def _check_hazard(case: FleetCase, table: Table, row: int, oldest: np.ndarray) -> None:
    kind = case.types[row]
    assert kind.life is not None
    hazard = yearly_hazard(kind.life)[: oldest.max() + 1]
    is_sound = np.isfinite(hazard) if kind.after_failure == "replaced" else hazard <= MOST_FAILURES
    if not is_sound.all():
        age, asset = int(np.argmin(is_sound)), case.assets["id"].iloc[int(oldest.argmax())]
        table.reject(
            row,
            "life",
            say(
                "a life in years that suits the assets: its hazard overflows from an age of {age}, and "
                "{asset} can be {oldest} within the budget years and the outlook",
                age=age,
                asset=asset,
                oldest=oldest.max(),
            ),
        )


def _refuse_years_gained(case: FleetCase, works: Table, asset_type: str) -> None:
    for index, work in enumerate(case.interventions):
        if work.years_gained and asset_type in (work.type or asset_type, work.becomes):
            subject = say_as("subject of a sentence", "type {name}", name=asset_type) if asset_type else say("an asset")
            expected = say(
                "a blank, or age_after instead: {subject} is replaced after a failure, so its true age is not known",
                subject=subject,
            )
            works.reject(index, "years_gained", expected)


def _warn_of_loose_ends(case: FleetCase, table: Table, reachable: list[str], reader: Reader) -> None:
    from ...reliability.comparison import below_zero  # loads scipy, which most plans do without

    first_types = case.assets["type"].unique().tolist()
    for index, kind in enumerate(case.types):
        if not kind.name and row_serving(case.types, "") not in (row_serving(case.types, name) for name in reachable):
            continue  # it waits for a type that a later export may bring
        has_no_law = not case.ages(kind.name) and not table.is_filled(index, "untreated_probability")
        if kind.name and has_no_law and case.type_of("").life:
            reader.warn(
                say(
                    "{where}: '{name}' does not age, since its own row gives no life; the row with a blank type does "
                    "not fill its gaps",
                    where=table.where(index, "type"),
                    name=kind.name,
                )
            )
        if not any(row_serving(case.types, name) == index for name in reachable):
            reader.warn(
                say(
                    "{where}: this row is not used, since no asset is or becomes of its type",
                    where=table.where(index, "type"),
                )
            )
        elif not any(row_serving(case.types, name) == index for name in first_types):
            for column in (column for column in DEFAULTS if table.is_filled(index, column)):
                reader.warn(
                    say(
                        "{where}: not used, since it is for assets that begin as this type",
                        where=table.where(index, column),
                    )
                )
        for caution in below_zero(kind.life) if kind.life else ():
            reader.warn(f"{table.where(index, 'life')}: {caution}")
        if (
            table["life"][index] != FIT
            and kind.life
            and kind.life.name == "weibull"
            and kind.life.parameters["shape"] < 1
        ):
            reader.warn(
                say(
                    "{where}: with a shape below 1, the plan lets the risk of these assets fall with age, and counts "
                    "making them younger as harm",
                    where=table.where(index, "life"),
                )
            )
    if unserved := [name for name in reachable if row_serving(case.types, name) is None and name not in case.laws]:
        reader.warn(
            say(
                "{place}: no row for type {types}, so such assets do not age and fail with their "
                "untreated_probability; add a row for each, or one with a blank type",
                place=table.place,
                types=listed(map(repr, unserved)),
            )
        )
    _warn_of_many_failures(case, table, reader)


def _warn_of_many_failures(case: FleetCase, table: Table, reader: Reader) -> None:
    """They mostly mean a life in other units than years."""
    scale = case.asset_numbers("exposure", 1.0) * case.asset_numbers("failure_factor", 1.0)
    ages = case.assets["age"].to_numpy()
    in_service = ~is_retired(ages, {"service_life": case.assets["service_life"].to_numpy(float)})
    for name, members in case.assets.groupby("type").indices.items():
        row = row_serving(case.types, str(name))
        if (
            row is None
            or name in case.laws
            or (life := case.types[row].life) is None
            or case.types[row].after_failure == "replaced"
        ):
            continue
        members = np.asarray(members)[in_service[members]]
        failures = yearly_hazard(life)[ages[members]] * scale[members]
        if count := int((failures > _IMPLAUSIBLE_FAILURES).sum()):
            worst = case.assets["id"].iloc[members[failures.argmax()]]
            reader.warn(
                say_count(
                    "{where}: by this life, {count:,} asset would fail more than once a day ({worst}: {times} "
                    "times a year); see that it is in years, and that exposure is in the unit that it was fitted "
                    "for",
                    "{where}: by this life, {count:,} assets would fail more than once a day ({worst}: {times} "
                    "times a year); see that it is in years, and that exposure is in the unit that it was fitted "
                    "for",
                    count,
                    where=table.where(row, "life"),
                    worst=worst,
                    times=amount(round(failures.max())),
                )
            )
