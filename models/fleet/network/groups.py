"""Groups of interchangeable assets: their view of the network, for the Pyomo model."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...messages.errors import InputError
from ...messages.language import say
from ...messages.wording import listed
from ..case.baseline import Baseline
from ..case.fleet import FleetCase
from ..case.laws import Indices
from .arcs import Arc, Network
from .changes import keeps_to
from .compilation import number_alike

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
    """Assets that the model need not tell apart. Years are counted from 0."""

    asset_ids: tuple[str, ...]
    columns: Mapping[str, Any]  # the asset columns on which the group agrees
    commitments: tuple[tuple[str, int, str], ...] = field(repr=False)  # rule, year, intervention
    network: Network = field(repr=False)
    members: tuple[int, ...] = field(repr=False)  # positions among the network's assets
    stand_in: int = field(repr=False)  # the class whose arcs serve every member; see `stand_ins`
    read_number: Callable[[str, str], float] = field(repr=False)  # see FleetCase
    baseline: Baseline | None = field(default=None, repr=False)  # if it has these assets, and changes are limited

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
    def rows(self) -> Indices:
        """The positions of its assets in `case.assets`."""
        return self.network.rows[list(self.members)]

    @cached_property
    def arcs(self) -> list[Arc]:
        """Those that its assets can take."""
        return [arc for arc in self.network.arcs if arc.allowed[self.stand_in]]

    @cached_property
    def arcs_out_of(self) -> dict[int, list[Arc]]:
        return _by_key(self.arcs, lambda arc: arc.tail)

    @cached_property
    def arcs_into(self) -> dict[int, list[Arc]]:
        return _by_key(self.arcs, lambda arc: arc.head)

    @cached_property
    def counted_arcs(self) -> set[Arc]:
        """Those that have a variable. The compact form keeps the barred ones too, since its bounds bar them."""
        return set(self.network.decisions if self.network.is_intervals else self.arcs)

    def work_covering(self, year: int) -> list[Arc]:
        """The arcs of work whose cover includes a year. In the compact form, all of an arc is its cover."""
        spanning = (arc for arc in self.network.spanning[year] if arc in self.counted_arcs)
        is_compact = self.network.is_intervals
        return [arc for arc in spanning if arc.work and (is_compact or year < arc.start + arc.work.cover_years)]

    @cached_property
    def arcs_starting(self) -> dict[tuple[int, str], list[Arc]]:
        """The arcs of work that it can take, by their year and their intervention's name."""
        return _by_key(self.arcs, lambda arc: arc.work and (arc.start, arc.work.name))

    def path(self, is_wanted: Callable[[Arc], bool]) -> list[Arc]:
        """From node 0, the arc that is wanted at each node, for as long as there is one."""
        path: list[Arc] = []
        for arc in self.arcs:
            if arc.tail == (path[-1].head if path else 0) and is_wanted(arc):
                path.append(arc)
        return path

    @cached_property
    def baseline_path(self) -> list[Arc]:
        """The arcs that keep to its baseline, in the years that has. Empty if it has none, or the rules bar it."""
        if (baseline := self.baseline) is None:
            return []
        path = self.path(lambda arc: arc.start < len(baseline.years) and keeps_to(baseline, arc, self.rows[:1])[0])
        return path if path and path[-1].end >= len(baseline.years) else []

    @cached_property
    def available(self) -> list[int]:
        """By year: how many of its assets are in service and not covered by earlier work, if nothing is done."""
        return self.network.available[:, self.classes].sum(axis=1).tolist()


def _by_key(arcs: list[Arc], key: Callable[[Arc], Any]) -> dict[Any, list[Arc]]:
    by_key = defaultdict(list)
    for arc in arcs:
        by_key[key(arc)].append(arc)
    return by_key


def group_assets(
    case: FleetCase, networks: Sequence[Network], *, pool_ages: bool = False, apart: Container[str] = ()
) -> dict[str, AssetGroup]:
    """Groups g1, g2... of assets that agree in their commitments, in every total, and in all their columns but `id`.

    Groups are ordered by their data, so that renaming or reordering the assets gives the solver the very same model.

    Args:
        pool_ages: They need agree only in the columns that enter the totals, and may retire in different years.
        apart: The ids of assets that share a group with no other.
    """
    places = _places(case, networks)
    assets = case.assets[["id", *_telling_columns(case, pool_ages)]]
    commitments = defaultdict(list)
    for commitment in case.commitments:
        commitments[commitment.asset].append((commitment.rule, commitment.year, commitment.intervention))
    ids, names = assets["id"].tolist(), list(assets.columns[1:])
    network_of, member, stand_in, kind = (places[name].tolist() for name in places.columns)
    # No own cost is NaN, which equals nothing, so it is compared as -1.
    alike = defaultdict(list)
    for at, values in enumerate(zip(*(assets[name].fillna(-1).tolist() for name in names), strict=True)):
        promised = tuple(sorted(commitments.get(ids[at], ())))
        alike[values, promised, stand_in[at], kind[at], ids[at] if ids[at] in apart else ""].append(at)
    columns = {name: assets[name].tolist() for name in names}
    baseline = None if case.max_changes is None else case.baseline
    return {
        f"g{number}": AssetGroup(
            asset_ids=tuple(ids[at] for at in positions),
            columns=_Columns({name: values[positions[0]] for name, values in columns.items()}),
            commitments=promised,
            network=networks[network_of[positions[0]]],
            members=tuple(member[at] for at in positions),
            stand_in=serving,
            read_number=case.read_number,
            baseline=baseline if baseline and baseline.is_listed[positions[0]] else None,
        )
        for number, ((_, promised, serving, *_), positions) in enumerate(sorted(alike.items()), 1)
    }


def group_numbers(case: FleetCase, networks: Sequence[Network], *, pool_ages: bool) -> Indices:
    """By asset: equal for those that are interchangeable in cost, risk and every rule but a baseline's.

    Args:
        pool_ages: They may yet retire in different years.
    """
    group_of, class_of = np.zeros((2, len(case.assets)), dtype=np.intp)
    groups = group_assets(replace(case, baseline=None), networks, pool_ages=True)
    for number, group in enumerate(groups.values()):
        group_of[group.rows], class_of[group.rows] = number, group.classes
    return group_of if pool_ages else number_alike([group_of, class_of])


def count_groups(case: FleetCase, networks: Sequence[Network], *, pool_ages: bool) -> int:
    """How many groups `group_assets` would make, without making them. With very many, commitments are not counted."""
    places = _places(case, networks)[["stand_in", "kind"]]
    telling = pd.concat([case.assets[_telling_columns(case, pool_ages)], places], axis=1, ignore_index=True)
    distinct = len(telling.drop_duplicates())
    return len(group_assets(case, networks, pool_ages=pool_ages)) if case.commitments and distinct < 1000 else distinct


def stand_ins(network: Network) -> Indices:
    """For each class, the class whose arcs serve it: itself, or the longest-lived of its kin.

    In a network of intervals a retirement is one more interval, which runs to the horizon. So a class needs no arcs
    of its own if its kin's, cut off where it retires, are the same as its own. That is read off the arcs.
    """
    itself = np.arange(len(network.kin))
    if not network.is_intervals:
        return itself
    by_life = np.argsort(network.available_until, kind="stable")
    longest_lived = np.empty(network.kin.max() + 1, dtype=np.intp)
    longest_lived[network.kin[by_life]] = by_life
    other = longest_lived[network.kin]
    cut_off = network.available[:, other] & (np.arange(network.horizon)[:, None] < network.available_until)
    is_served = (network.available == cut_off).all(axis=0)
    quantities = {total.quantity: total for total in network.totals.values() if total.per_year}
    for arc in network.decisions if (other != itself).any() else ():
        is_served &= arc.allowed == (arc.allowed[other] & network.available[arc.start : arc.end].all(axis=0))
        for added in (network.added(total, arc) for total in quantities.values()):
            is_served &= ~arc.allowed | (added == added[:, other]).all(axis=0)
    return np.where(is_served, other, itself)


def _places(case: FleetCase, networks: Sequence[Network]) -> pd.DataFrame:
    """For each asset: its network, its position there, its stand-in, and its kind.

    Assets are of one kind if they agree in all that the totals hold for each asset, and in a baseline that binds them.
    """
    places = np.zeros((4, len(case.assets)), dtype=np.intp)
    for number, network in enumerate(networks):
        rows, totals, stand_in = network.rows, network.totals.values(), stand_ins(network)[network.class_of]
        amounts = [each for total in totals for arc in network.decisions for each in network.amounts(total, arc)]
        amounts += [each for total in totals for each in network.start_amounts.of_a_change(total)]
        columns = [network.parts(total) for total in totals if total.part_of is not None]
        if case.baseline and case.max_changes is not None:  # whether an asset can keep to it may turn on its age
            stand_in = network.class_of
            columns += [case.baseline.is_listed[rows], *case.baseline.starts[rows].T]
        columns += [network.weights(total) for total in totals if total.per_year]
        columns += {id(each.by_asset): each.by_asset for each in amounts if each.by_asset is not None}.values()
        places[:, rows] = np.full(len(rows), number), np.arange(len(rows)), stand_in, number_alike(columns)
    return pd.DataFrame(places.T, columns=["network", "member", "stand_in", "kind"])


def _telling_columns(case: FleetCase, pool_ages: bool) -> list[str]:
    names = [name for name in case.assets.columns if name != "id"]
    if not pool_ages:
        return names
    numbers = [name for name in names if case.uses_column(name) and name not in _AGE_COLUMNS]
    return ["type", *numbers]
