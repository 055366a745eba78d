"""Groups of interchangeable assets, and the way from a group's counts back to a plan for each asset."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..messages.errors import InputError
from .case import FleetCase, years_in_service
from .plan import NO_START, Starts, no_starts

_PRICED_COLUMNS = ("type", "failure_cost", "untreated_probability", "covered_years")


@dataclass(frozen=True)
class AssetGroup:
    """Assets that the model need not tell apart."""

    ids: tuple[str, ...]
    columns: Mapping[str, Any]  # the asset columns on which the group agrees
    rows: tuple[int, ...] = field(repr=False)  # positions in case.assets
    last_years: tuple[int, ...] = field(repr=False)  # each asset's last year in service, within the horizon
    commitments: tuple[tuple[str, int, str], ...] = field(repr=False)  # rule, year, intervention

    @cached_property
    def size(self) -> int:
        return len(self.ids)

    def in_service(self, year: int) -> int:
        """How many have age + t <= service life."""
        return sum(last >= year for last in self.last_years)


def group_assets(case: FleetCase, *, pool_ages: bool = False) -> dict[str, AssetGroup]:
    """Groups g1, g2... of assets that agree in their commitments and in all their columns but `id`.

    With `pool_ages` they need agree only in what enters the cost and the risk, and may retire in different
    years. That loses nothing: see `unpack`. Groups are ordered by their data, so that renaming or
    reordering the assets gives the solver the very same model.
    """
    assets = case.assets
    names = _telling_columns(case, pool_ages)
    commitments = defaultdict(list)
    for commitment in case.commitments:
        commitments[commitment.asset].append((commitment.rule, commitment.year, commitment.intervention))
    ids = assets["id"].tolist()
    members = defaultdict(list)
    for row, values in enumerate(zip(*(assets[name].tolist() for name in names), strict=True)):
        members[values, tuple(sorted(commitments.get(ids[row], ())))].append(row)
    last_years = (case.years[0] - 1 + years_in_service(case)).tolist()
    return {
        f"g{number}": AssetGroup(
            ids=tuple(ids[row] for row in rows),
            columns=dict(zip(names, values, strict=True)),
            rows=tuple(rows),
            last_years=tuple(last_years[row] for row in rows),
            commitments=promised,
        )
        for number, ((values, promised), rows) in enumerate(sorted(members.items()), 1)
    }


def count_groups(case: FleetCase, *, pool_ages: bool) -> int:
    """How many groups `group_assets` would make, without making them. With very many, commitments are not counted."""
    distinct = len(case.assets.drop_duplicates(_telling_columns(case, pool_ages)))
    return len(group_assets(case, pool_ages=pool_ages)) if case.commitments and distinct < 1000 else distinct


def _telling_columns(case: FleetCase, pool_ages: bool) -> list[str]:
    return [name for name in case.assets.columns if name != "id" and (name in _PRICED_COLUMNS or not pool_ages)]


def unpack(case: FleetCase, groups: Mapping[str, AssetGroup], counts: Mapping[tuple[str, int, str], int]) -> Starts:
    """A plan for each asset, from how many of each group start each intervention in each year.

    Covers are handed out from the last-ending to the first. When one that ends in year e comes up, the only
    busy assets are those covered in e, so the model's row for year e guarantees a free asset in service in e;
    and that asset is free and in service in all earlier years too. Where an extension has lifted that row,
    the work goes on any asset that has no other start that year, and the checker reports it.
    """
    starts = no_starts(case)
    names, first_year, last_year = case.intervention_names, case.years[0], case.years[-1]
    covers = defaultdict(list)
    for (label, year, name), count in counts.items():
        work = case.interventions_for(groups[label].columns["type"]).get(name)
        end = min(year + (work.cover_years if work else 1) - 1, last_year)
        covers[label].append((end, year, names.index(name), count))
    for label, batches in covers.items():
        rows, free_until = np.array(groups[label].rows), np.array(groups[label].last_years)
        for end, year, work, count in sorted(batches, reverse=True):
            open_cells = np.flatnonzero(starts[rows, year - first_year] == NO_START)
            if not 0 <= count <= len(open_cells):
                raise InputError(
                    f"the changed model starts more work in year {year} than group {label} has assets, "
                    "or a negative amount; no plan for each asset can show that"
                )
            chosen = open_cells[np.argsort(free_until[open_cells] < end, kind="stable")[:count]]
            starts[rows[chosen], year - first_year] = work
            free_until[chosen] = np.minimum(free_until[chosen], year - 1)
    return starts
