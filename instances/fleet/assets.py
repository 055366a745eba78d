"""The `assets` table: ages from dates, rows that stand for many alike, and the values that blanks take."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from ...models.fleet.case.fleet import ASSET_COLUMNS
from ...models.fleet.case.laws import OLDEST
from ...models.messages.language import say, say_count
from ...models.messages.reading import ASSUMED, LEFT_OUT
from ...models.messages.wording import amount, counted, listed
from ..tables.kinds import Number, Text, as_text
from ..tables.reader import Reader
from ..tables.table import Cells, Table
from ..tables.units import AREA, LENGTH, parse_unit
from .schemas import AGE, MOST_ASSETS, RISKS

_PLACEHOLDER_YEARS = (1899.0, 1900.0)  # what spreadsheets and databases show for a date of zero


def _as_ours(assets: Table, name: str) -> Cells | None:
    """A column, unless it is only the user's own text under that name."""
    cells = assets.columns.get(name)
    return None if cells is None or isinstance(cells.column.kind, Text) else cells


def settle_ages(assets: Table, budget: Table, years: Sequence[int], reader: Reader) -> None:
    """Leave `age` in whole years. From `installed`, it is the first budget year less that one."""
    installed = _as_ours(assets, "installed")
    if installed and years and years[0] < 1000:
        budget.reject(
            0, "year", say("calendar years such as 2027, since ages come from '{header}'", header=installed.header)
        )
    elif installed and years:
        given = assets["age"]
        for index, (cell, year) in enumerate(zip(installed.written, installed.values, strict=True)):
            if year and year > years[0] and isinstance(cell, str) and not re.search("[0-9]{4}", cell):
                installed.values[index] = year - 100  # 7/8/67 is in 1967
        ages = [
            own if own is not None or year is None else years[0] - year
            for own, year in zip(given, installed.values, strict=True)
        ]
        for index, age in enumerate(ages):
            if age is not None and not 0 <= age <= OLDEST:
                assets.reject(
                    index, "installed", say("a year no later than the first budget year, {year}", year=years[0])
                )
        assets.columns.setdefault(
            "age", Cells(AGE, installed.header, installed.position, assets.rows, installed.written)
        )
        assets.columns["age"].values = ages
        reader.notes.add(
            ASSUMED,
            assets.place,
            say(
                "an age is {year} less the year under '{header}'", year=years[0], header=installed.header or "installed"
            ),
        )
        if count := sum(year in _PLACEHOLDER_YEARS for year in installed.values):
            doubt = say(
                "1899 or 1900 is the true year of {assets}, though it often stands for unknown",
                assets=counted(count, "asset", "assets"),
            )
            reader.notes.add(ASSUMED, assets.place, doubt)
    if fractional := [age for age in assets["age"] if age is not None and age % 1]:
        doubt = say_count(
            "{count:,} age rounded down, as {age} to {whole}",
            "{count:,} ages rounded down, as {age} to {whole}",
            len(fractional),
            age=amount(fractional[0]),
            whole=int(fractional[0]),
        )
        reader.notes.add(ASSUMED, assets.place, doubt)
        assets.columns["age"].values = [age and age // 1 for age in assets["age"]]


def expand_counts(assets: Table, reader: Reader) -> dict[str, tuple[str, ...]]:
    """Make a row for each asset: `W` with a count of 3 becomes W#1, W#2 and W#3. Gives those ids by the row's own."""
    if (cells := _as_ours(assets, "count")) is None or "id" not in assets:
        return {}
    counts = [1 if count is None else int(count) for count in cells.values]
    if cells.is_guess and (unit := _unit_of_quantities(assets)):
        assets.reject(0, "count", say("a number of assets, as another column gives the unit '{unit}'", unit=unit))
    if not 0 < sum(counts) <= MOST_ASSETS:
        where = say("{place}, column '{header}'", place=assets.place, header=cells.header)
        reader.problems.append(
            say(
                "{where}: adds up to {count:,} assets, expected 1 to the limit of {most:,}",
                where=where,
                count=sum(counts),
                most=MOST_ASSETS,
            )
        )
    if reader.problems:
        return {}
    members = {
        name: tuple(f"{name}#{number}" for number in range(1, count + 1))
        for name, count in zip(assets["id"], counts, strict=True)
        if count != 1
    }
    ids = [member for name in assets["id"] for member in members.get(name, (name,))]
    if clashes := set(assets["id"]).intersection(member for each in members.values() for member in each):
        assets.reject(assets["id"].index(min(clashes)), "id", say("another id, as a row with a count needs this one"))
    if none := counts.count(0):
        reader.notes.add(
            LEFT_OUT,
            assets.place,
            say("{rows} with 0 under '{header}'", rows=counted(none, "row", "rows"), header=cells.header),
        )
    if max(counts) > 1:
        example = next(each for each in members.values() if each)
        reader.notes.add(
            ASSUMED,
            assets.place,
            say(
                "'{header}' makes {count:,} assets of {rows}, each with its row's costs and size, and named "
                "{first}, {second} and so on",
                header=cells.header,
                count=len(ids),
                rows=counted(len(counts), "row", "rows"),
                first=example[0],
                second=example[1],
            ),
        )
    assets.take([index for index, count in enumerate(counts) for _ in range(count)])
    assets.columns["id"].values = ids
    return members


def _unit_of_quantities(assets: Table) -> str:
    """In a bill of quantities, '120' beside 'm' is a length and not a count."""
    texts = (cells.written[:100] for cells in assets.columns.values() if isinstance(cells.column.kind, Text))
    words = {as_text(cell) for written in texts for cell in written if isinstance(cell, str) and len(cell) < 7}
    units = (parse_unit(word) for word in sorted(words) if word.islower() or len(word) > 1)
    return next((unit.text for unit in units if unit and unit.dimension in (LENGTH, AREA)), "")


def asset_columns(
    assets: Table, by_type: Mapping[str, list[Any]], risks: Table, settings: Mapping[str, Any], reader: Reader
) -> dict[str, list[Any]]:
    """Each column, with its blanks filled in: from `by_type` where that has a value, and else from the case."""
    own_costs = zip(assets["failure_cost"], by_type.get("failure_cost") or assets["failure_cost"], strict=True)
    unpriced = [
        at for at, costs in enumerate(own_costs) if costs == (None, None) and not assets.is_filled(at, "failure_cost")
    ]
    if unpriced and not risks and RISKS.name not in reader.lost:
        types = listed(map(repr, dict.fromkeys(assets["type"][at] or "" for at in unpriced)))
        which = say(" for {types}", types=types) if "type" in assets else ""
        reader.problems.append(
            say(
                "{where}: no failure_cost of its own, for {assets}. Give one in the types table{which}, or add a "
                "risks table (riscos) with rows of name and cost",
                where=assets.where(unpriced[0], "failure_cost"),
                assets=counted(len(unpriced), "asset", "assets"),
                which=which,
            )
        )
    defaults = {
        "service_life": settings.get("service_life", math.inf),
        "failure_cost": math.fsum(cost or 0 for cost in risks["cost"]),
        "covered_years": 0,
        "untreated_probability": settings.get("untreated_probability", 1.0),
    }
    kept = [name for name in assets.columns if name not in ("installed", "count") or not _as_ours(assets, name)]
    for name in kept:
        if isinstance(assets.columns[name].column.kind, Number):  # a factor is then 1, and anything else is not there
            defaults.setdefault(name, 1.0 if name in ("size", "exposure", "failure_factor") else math.nan)
    columns = {}
    for name in dict.fromkeys((*ASSET_COLUMNS, *kept)):
        values, default = assets[name], defaults.get(name, "")
        if name in by_type:
            values = [typical if own is None else own for own, typical in zip(values, by_type[name], strict=True)]
        columns[name] = [default if value is None else value for value in values]
    return columns
