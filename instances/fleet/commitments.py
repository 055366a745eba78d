"""The `commitments` table."""

from collections.abc import Mapping, Sequence

from ...models.fleet.case.fleet import Commitment
from ...models.messages.language import say
from ..tables.lookup import AssetIds, Names, one_spelling
from ..tables.table import Table


def read_commitments(
    table: Table, assets: Table, members: Mapping[str, Sequence[str]], works: Table, years: list[int]
) -> tuple[Commitment, ...]:
    """A `never` with a blank year or intervention stands for all of them.

    Args:
        members: The assets of each row that has a count. A commitment on the row's id binds them all.
    """
    if not table:
        return ()
    ids = AssetIds([*assets["id"], *members], say("an id from the assets table"))
    every_name = list(dict.fromkeys(filter(None, one_spelling(works["name"]))))
    names = Names(every_name, say("a name from the interventions table"))
    for column in ("year", "intervention"):
        if column not in table:
            table.problems.append(
                say(
                    "{place}, row {row}: no column '{column}'",
                    place=table.place,
                    row=table.header_row,
                    column=column,
                )
            )
    commitments = []
    for index, (year, rule) in enumerate(zip(table["year"], table["rule"], strict=True)):
        asset = ids.find(table, index, "asset") if "id" in assets else None
        name = names.find(table, index, "intervention") if "name" in works else None
        if year is not None and years and not years[0] <= year <= years[-1]:
            table.reject(index, "year", say("a year of the budget, {first} to {last}", first=years[0], last=years[-1]))
        for column in ("year", "intervention"):
            if rule == "must" and column in table and not table.is_filled(index, column):
                table.reject(index, column, say("a value, since the rule is must"))
        commitments += [
            Commitment(each_asset, each_year, each_name, rule)
            for each_asset in members.get(asset or "", [asset or ""])
            for each_year in (years if year is None else [int(year)])
            for each_name in ([name] if name else every_name)
        ]
    return tuple(dict.fromkeys(commitments))
