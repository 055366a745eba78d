"""Groups of interchangeable assets: their view of the network, for the Pyomo model."""

from collections import defaultdict
from collections.abc import Callable, Container, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...messages.errors import InputError
from ...messages.language import say
from ...messages.wording import listed
from ..case.fleet import FleetCase
from .arcs import RISK, Arc, Indices, Network

_AGE_COLUMNS = ("age", "service_life")


class WatchedIds(tuple[str, ...]):
    """A group's ids, as an analyst sees them. They note how they are used, since a rule may be meant for one asset."""

    def __init__(self, _: object) -> None:
        self.named: set[str] = set()  # those that were looked for, and found
        self.was_read = False

    def __contains__(self, asset: object) -> bool:
        if is_there := super().__contains__(asset):
            self.named.add(str(asset))
        return is_there

    def __iter__(self) -> Iterator[str]:
        self.was_read = True
        return super().__iter__()

    def __getitem__(self, index: Any) -> Any:
        self.was_read = True
        return super().__getitem__(index)


class _Columns(dict[str, Any]):
    def __setitem__(self, name: str, value: Any) -> None:
        if name in self:
            raise InputError(
                say("the model is built already, so changing a group's {name} would have no effect", name=name)
            )
        super().__setitem__(name, value)


@dataclass(frozen=True, eq=False)
class AssetGroup:
    """Assets that the model need not tell apart. Years are as in `budget`; the one after the last is the outlook."""

    asset_ids: tuple[str, ...]
    columns: Mapping[str, Any]  # the asset columns on which the group agrees
    commitments: tuple[tuple[str, int, str], ...] = field(repr=False)  # rule, year, intervention
    network: Network = field(repr=False)
    members: tuple[int, ...] = field(repr=False)  # positions among the network's assets
    stand_in: int = field(repr=False)  # the class whose arcs serve every member; see `stand_ins`
    first_year: int = field(repr=False)
    read_number: Callable[[str, str], float] = field(repr=False)  # see FleetCase
    baseline: tuple[str, ...] | None = field(default=None, repr=False)  # its work by year, where changes are limited

    @property
    def size(self) -> int:
        return len(self.members)

    @cached_property
    def ids(self) -> WatchedIds:
        return WatchedIds(self.asset_ids)

    def number(self, column: str) -> float:
        """One of its columns as a number, read as the case's other numbers are. A blank is NaN."""
        if column not in self.columns:
            raise InputError(
                say(
                    "the assets have no column {column!r}; they have {columns}",
                    column=column,
                    columns=listed(self.columns, most=20),
                )
            )
        cell = self.columns[column]
        try:
            return self.read_number(column, cell) if isinstance(cell, str) else float(cell)
        except ValueError as error:
            raise InputError(
                say("{column} of {asset}: {error}", column=column, asset=self.asset_ids[0], error=error)
            ) from None

    @cached_property
    def classes(self) -> Indices:
        return self.network.class_of[list(self.members)]

    @cached_property
    def arcs(self) -> list[Arc]:
        """Those that its assets can take."""
        return [arc for arc in self.network.arcs if arc.allowed[self.stand_in]]

    @cached_property
    def arcs_out_of(self) -> dict[int, list[Arc]]:
        return _by_node(self.arcs, [arc.tail for arc in self.arcs])

    @cached_property
    def arcs_into(self) -> dict[int, list[Arc]]:
        return _by_node(self.arcs, [arc.head for arc in self.arcs])

    def arcs_through(self, year: int) -> list[Arc]:
        """Those that span a year. The compact form keeps the barred ones too, since its rows and bounds bar them."""
        spanning = self.network.spanning[year - self.first_year]
        return spanning if self.network.is_intervals else [arc for arc in spanning if arc.allowed[self.stand_in]]

    def work_covering(self, year: int) -> list[Arc]:
        """The arcs of work whose cover includes a year."""
        t = year - self.first_year
        return [arc for arc in self.arcs_through(year) if arc.work and t < arc.start + arc.work.cover_years]

    def work_starting(self, year: int) -> list[Arc]:
        """The arcs of work that start in a year."""
        return [arc for arc in self.arcs_through(year) if arc.work and arc.start == year - self.first_year]

    @cached_property
    def possible_starts(self) -> set[tuple[int, str]]:
        """Each year and intervention that it has an arc for."""
        return {(self.first_year + arc.start, arc.work.name) for arc in self.arcs if arc.work}

    def path(self, work: Mapping[int, str]) -> list[Arc]:
        """The arcs from node 0 that do some work, by year counted from 0, and no other; as far as there are such."""
        path: list[Arc] = []
        for arc in self.arcs:
            if arc.tail == (path[-1].head if path else 0) and (arc.work and arc.work.name) == work.get(arc.start):
                path.append(arc)
        return path

    def committed_path(self) -> list[Arc]:
        return self.path({year - self.first_year: name for rule, year, name in self.commitments if rule == "must"})

    @cached_property
    def baseline_path(self) -> list[Arc] | None:
        """The arcs of its baseline's schedule, in the years that has. None if it has none, or the rules bar it."""
        if self.baseline is None:
            return None
        work = {t: name for t, name in enumerate(self.baseline) if name}
        path = [arc for arc in self.path(work) if arc.start < len(self.baseline)]
        is_whole = path and path[-1].end >= len(self.baseline) and sum(bool(arc.work) for arc in path) == len(work)
        return path if is_whole else None

    def available(self, year: int) -> int:
        """How many are in service and not covered by earlier work, if nothing is done."""
        return self._available[year - self.first_year]

    def cost(self, arc: Arc) -> float:
        """Of an arc's work on one asset, in money of its year."""
        return float(self.network.costs(arc, self.members[0]))

    def yearly(self, arc: Arc, year: int, quantity: Hashable = RISK) -> float:
        """A quantity of `Arc.yearly` for one asset on an arc, in one of the years that it spans."""
        return float(arc.yearly[quantity][year - self.first_year - arc.start, self.stand_in])

    def added(self, arc: Arc, year: int, quantity: Hashable = RISK) -> float:
        """The same, less what it would be in that year without the arc's work."""
        return float(self.network.all_added[arc.number, quantity][year - self.first_year - arc.start, self.stand_in])

    def idle(self, year: int, quantity: Hashable = RISK) -> float:
        """The same for all its assets together, if nothing is ever done."""
        return self._idle[quantity][year - self.first_year]

    @cached_property
    def consequence(self) -> float:
        """What turns RISK into money: the failure cost times the exposure."""
        return float(self.network.consequence[self.members[0]])

    @property
    def row(self) -> int:
        """The position in `case.assets` of one of its assets."""
        return int(self.network.rows[self.members[0]])

    @cached_property
    def _available(self) -> list[int]:
        return self.network.available[:, self.classes].sum(axis=1).tolist()

    @cached_property
    def _idle(self) -> dict[Hashable, list[float]]:
        classes = np.sort(self.classes)
        return {quantity: values[:, classes].sum(axis=1).tolist() for quantity, values in self.network.idle.items()}


def _by_node(arcs: list[Arc], nodes: list[int]) -> dict[int, list[Arc]]:
    by_node = defaultdict(list)
    for arc, node in zip(arcs, nodes, strict=True):
        by_node[node].append(arc)
    return by_node


def group_assets(
    case: FleetCase,
    networks: Sequence[Network],
    *,
    pool_ages: bool = False,
    rows: Indices | None = None,
    apart: Container[str] = (),
) -> dict[str, AssetGroup]:
    """Groups g1, g2... of assets that agree in their commitments, their limits and all their columns but `id`.

    Groups are ordered by their data, so that renaming or reordering the assets gives the solver the very same model.

    Args:
        pool_ages: They need agree only in what enters the cost and the risk, and may retire in different years.
        rows: The positions in `case.assets` of the assets to group. Default: all.
        apart: The ids of assets that share a group with no other.
    """
    places = _places(case, networks)
    assets = case.assets[["id", *_telling_columns(case, pool_ages)]]
    if rows is not None:
        assets, places = assets.iloc[rows], places.iloc[rows]
    commitments = defaultdict(list)
    for commitment in case.commitments:
        commitments[commitment.asset].append((commitment.rule, commitment.year, commitment.intervention))
    ids, names = assets["id"].tolist(), list(assets.columns[1:])
    network_of, member, stand_in, parts = (places[name].tolist() for name in places.columns)
    # No own cost is NaN, which equals nothing, so it is compared as -1.
    alike = defaultdict(list)
    for at, values in enumerate(zip(*(assets[name].fillna(-1).tolist() for name in names), strict=True)):
        promised = tuple(sorted(commitments.get(ids[at], ())))
        alike[values, promised, stand_in[at], parts[at], ids[at] if ids[at] in apart else ""].append(at)
    columns = {name: assets[name].tolist() for name in names}
    return {
        f"g{number}": AssetGroup(
            asset_ids=tuple(ids[at] for at in positions),
            columns=_Columns({name: values[positions[0]] for name, values in columns.items()}),
            commitments=promised,
            network=networks[network_of[positions[0]]],
            members=tuple(member[at] for at in positions),
            stand_in=serving,
            first_year=case.years[0],
            read_number=case.read_number,
            baseline=_baseline_of(case, networks[network_of[positions[0]]].rows[member[positions[0]]]),
        )
        for number, ((_, promised, serving, *_), positions) in enumerate(sorted(alike.items()), 1)
    }


def _baseline_of(case: FleetCase, row: int) -> tuple[str, ...] | None:
    """The name of an asset's work in each year of the baseline, or a blank."""
    if case.baseline is None or case.max_changes is None or not case.baseline.is_listed[row]:
        return None
    return tuple((*case.intervention_names, "")[work] for work in case.baseline.starts[row].tolist())


def group_numbers(case: FleetCase, networks: Sequence[Network], *, pool_ages: bool) -> Indices:
    """By asset: equal for those that are interchangeable in cost, risk and every rule but a baseline's.

    Args:
        pool_ages: They may yet retire in different years.
    """
    numbers = np.zeros((2, len(case.assets)), dtype=np.intp)
    for number, group in enumerate(group_assets(replace(case, baseline=None), networks, pool_ages=True).values()):
        numbers[:, group.network.rows[list(group.members)]] = (
            number + 0 * group.classes,
            group.classes * (not pool_ages),
        )
    return np.unique(numbers, axis=1, return_inverse=True)[1].ravel()


def count_groups(case: FleetCase, networks: Sequence[Network], *, pool_ages: bool) -> int:
    """How many groups `group_assets` would make, without making them. With very many, commitments are not counted."""
    telling = [case.assets[_telling_columns(case, pool_ages)], _places(case, networks)[["stand_in", "parts"]]]
    distinct = len(pd.concat(telling, axis=1, ignore_index=True).drop_duplicates())
    return len(group_assets(case, networks, pool_ages=pool_ages)) if case.commitments and distinct < 1000 else distinct


def stand_ins(network: Network) -> Indices:
    """For each class, the class whose arcs serve it: itself, or the longest-lived of its kin.

    In a network of intervals a retirement is one more interval, which runs to the horizon. So a class needs no arcs
    of its own if its kin's, cut off where it retires, are the same as its own. That is read off the arcs.
    """
    itself = np.arange(len(network.kin))
    if not network.is_intervals:
        return itself
    by_life = np.argsort(network.in_service.sum(axis=0), kind="stable")
    longest_lived = np.empty(network.kin.max() + 1, dtype=np.intp)
    longest_lived[network.kin[by_life]] = by_life
    other = longest_lived[network.kin]
    is_served = np.ones(len(itself), dtype=bool)
    for arc in network.work_arcs if (other != itself).any() else ():
        is_served &= arc.allowed == (arc.allowed[other] & network.available[arc.start : arc.end].all(axis=0))
        for added in (network.added(arc, quantity) for quantity in arc.yearly):
            is_served &= ~arc.allowed | (added == added[:, other]).all(axis=0)
    return np.where(is_served, other, itself)


def _places(case: FleetCase, networks: Sequence[Network]) -> pd.DataFrame:
    """For each asset: its network, its position there, its stand-in, and a number for its parts of the limits and
    its baseline.
    """
    places = np.zeros((4, len(case.assets)), dtype=np.intp)
    for number, network in enumerate(networks):
        places[0, network.rows] = number
        places[1, network.rows] = np.arange(len(network.rows))
        places[2, network.rows] = stand_ins(network)[network.class_of]
    for limit in case.limits:
        parts = places[3] * (len(limit.parts) + 1)
        parts[limit.rows] += limit.part_of + 1
        places[3] = np.unique(parts, return_inverse=True)[1]
    if case.baseline and case.max_changes is not None:  # whether an asset can keep to it may turn on its age
        for network in networks:
            places[2, network.rows] = network.class_of
        telling = np.column_stack([places[3], case.baseline.is_listed, case.baseline.starts])
        places[3] = np.unique(telling, axis=0, return_inverse=True)[1].ravel()
    return pd.DataFrame(places.T, columns=["network", "member", "stand_in", "parts"])


def _telling_columns(case: FleetCase, pool_ages: bool) -> list[str]:
    names = [name for name in case.assets.columns if name != "id"]
    if not pool_ages:
        return names
    numbers = [name for name in names if case.uses_column(name) and name not in _AGE_COLUMNS]
    return ["type", *numbers]
