"""From a case to its networks, by following math/asset.py from each state that the assets can reach."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...messages.errors import InputError
from ...messages.language import say
from ...messages.wording import counted, listed
from ..case.fleet import FleetCase, discount_weights, price_levels
from ..case.intervention import Intervention
from ..case.laws import Flags, Floats, Indices, Law
from ..math import asset, measures
from .amounts import StartAmounts
from .arcs import SINK, Arc, Network

MOST_ARCS = 30_000  # in one network
MOST_NUMBERS = 200_000_000  # in one network: arcs × their years × classes


def compile_networks(case: FleetCase) -> tuple[Network, ...]:
    """One network for the types that share a law and a choice of work.

    Raises:
        InputError: If one would be too large.
    """
    types_by_behaviour = defaultdict(list)
    members = {str(name): np.asarray(rows) for name, rows in case.assets.groupby("type").indices.items()}
    for name in sorted(members):
        types_by_behaviour[_behaviour(case.law_of(name), *case.interventions_for(name).values())].append(name)
    totals, networks = measures.totals(case), []
    for types in types_by_behaviour.values():
        rows = np.sort(np.concatenate([members[name] for name in types]))
        networks.append(_Compiler(case, types[0], rows, totals).network())
    return tuple(networks)


def _behaviour(law: Law, *works: Intervention) -> Hashable:
    return law, *((work.name, work.type) for work in works)


@dataclass
class _Node:
    year: int
    state: asset.AssetState
    reached: Flags  # by class


@dataclass(frozen=True)
class _Step:
    """An arc before its numbers are worked out."""

    tail: int
    head: int
    work: Intervention | None
    allowed: Flags


class _Compiler:
    """Finds the nodes and arcs first, which is cheap and shows the network's size, and then their numbers."""

    def __init__(self, case: FleetCase, asset_type: str, rows: Indices, totals: dict[Hashable, measures.Total]) -> None:
        """`rows` are the positions in the case of the assets that behave like `asset_type`."""
        self.case, self.type, self.rows, self.totals, self.horizon = case, asset_type, rows, totals, len(case.years)
        self.levels, self.weights = price_levels(case), discount_weights(case)
        self.quantities = {total.quantity: total for total in totals.values() if total.per_year}
        eligible = {
            (work.name, work.type, year): np.broadcast_to(asset.is_eligible(case, work, year), len(case.assets))[rows]
            for work in case.interventions
            for year in range(self.horizon)
        }
        distinct = {flags.tobytes(): flags for flags in eligible.values()}
        columns = {name: values[rows] for name, values in asset.class_columns(case).items()}
        ageless = [values for name, values in columns.items() if name not in ("age", "service_life")]
        kin = number_alike([*distinct.values(), *ageless])
        self.class_of = number_alike([kin, columns["age"], columns["service_life"]])
        example = np.unique(self.class_of, return_index=True)[1]
        self.kin = kin[example]
        self.assets = {name: values[example] for name, values in columns.items()}
        self.eligible = {key: flags[example] for key, flags in eligible.items()}
        self.nodes = [_Node(0, asset.first_state(case, asset_type, self.assets), np.ones(len(example), dtype=bool))]

    def network(self) -> Network:
        steps = self._without_dead_ends(self._explore())
        number = {node: at for at, node in enumerate(dict.fromkeys(step.tail for step in steps))} | {SINK: SINK}
        spans = [(self.nodes[step.tail].year, self._year_of(step.head)) for step in steps]
        self._require_room(steps, sum(end - start + 1 for start, end in spans))
        arcs = tuple(
            Arc(at, number[step.tail], number[step.head], *span, step.work, step.allowed, self._yearly(step))
            for at, (step, span) in enumerate(zip(steps, spans, strict=True))
        )
        assets, years = self.assets, range(self.horizon)
        is_retired = np.array([asset.is_retired(assets["age"] + year, assets) for year in years])
        available = ~is_retired & ~np.array([asset.is_covered_by_earlier_work(year, assets) for year in years])
        amounts = StartAmounts(self.case, self.rows)
        network = Network(arcs, self.rows, self.class_of, self.kin, available, self.totals, amounts)
        for arc in network.decisions if network.is_intervals else ():  # the rules have the last word
            available[arc.start : arc.end] |= arc.allowed
        return network

    def _explore(self) -> list[_Step]:
        """Every step from every node, year by year. Paths that reach the same state in the same year meet."""
        steps: list[_Step] = []
        # The compact form keeps a barred arc, with a bound of 0 that an analyst may lift.
        keeps_barred_arcs = not any(work.outlasts_its_cover for work in self.nodes[0].state.works)
        by_year: list[dict[Hashable, int]] = [{None: 0}, *({} for _ in range(self.horizon - 1))]
        for year, nodes in enumerate(by_year):
            for tail in nodes.values():
                node = self.nodes[tail]
                for work in (None, *node.state.works):
                    end = min(year + (work.cover_years if work else 1), self.horizon)
                    state, allowed = node.state, node.reached
                    if work:
                        state = asset.after_work(self.case, work, node.state, self.assets)
                        allowed = allowed & self.eligible[work.name, work.type, year]
                        allowed &= asset.may_start(work, year, end, node.state, state, self.assets)
                    if not allowed.any() and not keeps_barred_arcs:
                        continue
                    head = SINK
                    if end < self.horizon:
                        for _ in range(year, end):
                            state = asset.a_year_later(state)
                        head = self._reach(by_year[end], end, state, allowed)
                    steps.append(_Step(tail, head, work, allowed))
                self._require_room(steps, len(steps))
        return steps

    def _reach(self, known: dict[Hashable, int], year: int, state: asset.AssetState, classes: Flags) -> int:
        """The number of the node with this state, which is made if it is new."""
        arrays = (values.tobytes() for values in vars(state).values() if isinstance(values, np.ndarray))
        key = _behaviour(state.law, *state.works), *arrays
        if key not in known:
            known[key] = len(self.nodes)
            self.nodes.append(_Node(year, state, classes))
        node = self.nodes[known[key]]
        node.reached = node.reached | classes
        return known[key]

    def _without_dead_ends(self, steps: list[_Step]) -> list[_Step]:
        """A step after which no work can start goes straight to the sink. The path of doing nothing stays whole."""
        kept = {0}
        for step in steps:
            if step.work is None and step.tail in kept:
                kept.add(step.head)
        leads_to_work: set[int] = set()
        for step in reversed(steps):
            if step.work is not None or step.head in leads_to_work:
                leads_to_work.add(step.tail)
        kept |= leads_to_work
        return [step if step.head in kept else replace(step, head=SINK) for step in steps if step.tail in kept]

    def _year_of(self, node: int) -> int:
        return self.horizon if node == SINK else self.nodes[node].year

    def _yearly(self, step: _Step) -> dict[Hashable, Floats]:
        """See `Arc.yearly`."""
        case, node, years = self.case, self.nodes[step.tail], []
        state = asset.after_work(case, step.work, node.state, self.assets) if step.work else node.state
        covers = iter(step.work.yearly_probabilities if step.work else ())
        for year in range(node.year, len(self.levels) if step.head == SINK else self._year_of(step.head)):
            failures = asset.expected_failures(case, year, state, next(covers, None), self.assets)
            years.append(measures.AssetYear(state, failures, self.levels[year], self.assets))
            state = asset.a_year_later(state)
        within, outlook = years[: self.horizon - node.year], years[self.horizon - node.year :]
        yearly = {}
        for quantity, total in self.quantities.items():
            assert total.per_year is not None
            periods = list(map(total.per_year, within))
            if total.in_the_outlook and step.head == SINK:
                pairs = zip(self.weights[self.horizon :], map(total.per_year, outlook), strict=True)
                periods.append(sum((weight * values for weight, values in pairs), np.zeros(len(self.kin))))
            yearly[quantity] = np.array(periods, dtype=float)
        if not all((values[:, step.allowed] >= 0).all() for values in yearly.values()):
            asset_type = next(name for name in (self.type, *case.type_names) if case.law_of(name) == state.law)
            raise InputError(_unsound_law(asset_type, type(state.law).__name__, step.work))
        return yearly

    def _require_room(self, steps: list[_Step], periods: int) -> None:
        """Refuse a network of too many arcs, or with too many periods over all its arcs for its classes."""
        if len(steps) <= MOST_ARCS and periods * len(self.kin) * len(self.quantities) <= MOST_NUMBERS:
            return
        network = say("the network of type {type}", type=self.type) if self.type else say("the network of the assets")
        if len(steps) <= MOST_ARCS:
            raise InputError(
                say(
                    "{network} would have more than {most:,} numbers, since its assets fall into {classes:,} classes; "
                    "round their {columns}, or plan fewer years",
                    network=network,
                    most=MOST_NUMBERS,
                    classes=len(self.kin),
                    columns=listed(["failure_factor", *self.case.law_columns, "service_life"]),
                )
            )
        lasting = dict.fromkeys(step.work.name for step in steps if step.work and step.work.outlasts_its_cover)
        raise InputError(
            say(
                "{network} would have more than {most:,} arcs, since {work} can leave an asset in too many states over "
                "{years}; plan fewer years and count the rest in outlook_years, or give that work a longer "
                "duration_months or a min_age",
                network=network,
                most=MOST_ARCS,
                work=listed(lasting),
                years=counted(self.horizon, "year", "years"),
            )
        )


def number_alike(columns: list[np.ndarray]) -> Indices:
    """Equal numbers for the entries that agree in every column, in an order that depends on their values alone."""
    frame = pd.DataFrame(dict(enumerate(columns)))
    return np.asarray(frame.groupby(list(frame.columns), dropna=False).ngroup(), dtype=np.intp)


def _unsound_law(asset_type: str, law: str, work: Intervention | None) -> str:
    whose = say("the law of {type}", type=asset_type) if asset_type else say("the law of the assets")
    fault = say("{whose}, {law}, gives failures or chances that are below 0 or not a number", whose=whose, law=law)
    return say("{fault} after {work}", fault=fault, work=work.name) if work else fault
