"""From a case to its networks, by following the rules from each state that the assets can reach."""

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
from ..case.laws import Flags, Floats
from ..case.limits import StateFilter
from ..math import asset as rules
from ..math.asset import AssetState
from .arcs import RISK, SINK, Arc, Indices, Network

MOST_ARCS = 30_000  # in one network
MOST_NUMBERS = 200_000_000  # in one network: arcs × their years × classes


def compile_networks(case: FleetCase) -> tuple[Network, ...]:
    """One network for the types that share a law and a choice of work. Raises InputError if one would be too large."""
    types_by_behaviour = defaultdict(list)
    members = {str(name): np.asarray(rows) for name, rows in case.assets.groupby("type").indices.items()}
    for asset_type in sorted(members):
        types_by_behaviour[_behaviour(case, asset_type)].append(asset_type)
    return tuple(
        _Compiler(case, types[0], np.sort(np.concatenate([members[name] for name in types]))).network()
        for types in types_by_behaviour.values()
    )


def _behaviour(case: FleetCase, asset_type: str) -> Hashable:
    return case.law_of(asset_type), tuple(work.type in ("", asset_type) for work in case.interventions)


@dataclass
class _Node:
    year: int
    standing: AssetState
    reached: Flags  # by class


@dataclass(frozen=True)
class _Step:
    """An arc before its risk is worked out."""

    tail: int
    head: int
    work: Intervention | None
    allowed: Flags


class _Compiler:
    """Finds the nodes and arcs first, which is cheap and shows the network's size, and then their risks."""

    def __init__(self, case: FleetCase, asset_type: str, rows: Indices) -> None:
        self.case, self.rows, self.horizon = case, rows, len(case.years)
        self.levels, self.weights = price_levels(case), discount_weights(case)
        passes = {
            work.only_if: ~case.assets["id"].iloc[rows].isin(work.filtered_out).to_numpy()
            for work in case.interventions
            if work.only_if
        }
        columns = {name: values[rows] for name, values in rules.class_columns(case).items()}
        self.quantities = [RISK, *{limit.quantity for limit in case.limits if not limit.is_of_work} - {RISK}]
        ageless = [values for name, values in columns.items() if name not in ("age", "service_life")]
        kin = _number_alike([*passes.values(), *ageless])
        self.class_of = _number_alike([kin, columns["age"], columns["service_life"]])
        example = np.unique(self.class_of, return_index=True)[1]
        self.kin = kin[example]
        self.assets = {name: values[example] for name, values in columns.items()}
        self.everyone = np.ones(len(example), dtype=bool)
        self.passes = {"": self.everyone} | {text: flags[example] for text, flags in passes.items()}
        self.nodes = [_Node(0, rules.first_state(case, asset_type, self.assets), self.everyone)]

    def network(self) -> Network:
        steps = self._without_dead_ends(self._explore())
        number = {node: at for at, node in enumerate(dict.fromkeys(step.tail for step in steps))} | {SINK: SINK}
        spans = [(self.nodes[step.tail].year, self._year_of(step.head)) for step in steps]
        self._require_room(steps, sum(end - start + 1 for start, end in spans))
        arcs = tuple(
            Arc(at, number[step.tail], number[step.head], *span, step.work, step.allowed, self._yearly(step))
            for at, (step, span) in enumerate(zip(steps, spans, strict=True))
        )
        case, years = self.case, range(self.horizon)
        works = {(step.work.name, step.work.type): step.work for step in steps if step.work}
        in_service = np.array([~rules.is_retired(self.assets["age"] + year, self.assets) for year in years])
        covered = np.array([rules.is_covered_by_earlier_work(year, self.assets) for year in years])
        return Network(
            arcs=arcs,
            rows=self.rows,
            class_of=self.class_of,
            consequence=(case.assets["failure_cost"].to_numpy(float) * case.asset_numbers("exposure", 1.0))[self.rows],
            base_costs={key: rules.base_cost(case, work)[self.rows] for key, work in works.items()},
            price_levels=self.levels[: self.horizon],
            in_service=in_service,
            available=in_service & ~covered,
            kin=self.kin,
        )

    def _explore(self) -> list[_Step]:
        """Every step from every node, year by year. Paths that reach the same standing in the same year meet."""
        steps: list[_Step] = []
        first_works = self.case.interventions_for(self.nodes[0].standing.type).values()
        is_intervals = not any(work.outlasts_its_cover for work in first_works)
        by_year: list[dict[Hashable, int]] = [{None: 0}, *({} for _ in range(self.horizon - 1))]
        for year, nodes in enumerate(by_year):
            for tail in nodes.values():
                node = self.nodes[tail]
                for work in (None, *self.case.interventions_for(node.standing.type).values()):
                    end = min(year + (work.cover_years if work else 1), self.horizon)
                    standing, allowed = node.standing, node.reached
                    if work:
                        standing = rules.after_work(self.case, work, node.standing, self.assets)
                        allowed = allowed & self.passes[work.only_if]
                        allowed &= rules.may_start(work, year, end, node.standing, standing, self.assets)
                    if not allowed.any() and not is_intervals:  # the compact form bars such an arc by its rows
                        continue
                    head = SINK
                    if end < self.horizon:
                        for _ in range(year, end):
                            standing = rules.a_year_later(standing)
                        head = self._reach(by_year[end], end, standing, allowed)
                    steps.append(_Step(tail, head, work, allowed))
                self._require_room(steps, len(steps))
        return steps

    def _reach(self, known: dict[Hashable, int], year: int, standing: AssetState, classes: Flags) -> int:
        """The number of the node with this standing, which is made if it is new."""
        arrays = (standing.age, standing.failure_factor, standing.state)
        key = _behaviour(self.case, standing.type), *(array.tobytes() for array in arrays)
        if key not in known:
            known[key] = len(self.nodes)
            self.nodes.append(_Node(year, standing, classes))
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
        case, node, levels, weights = self.case, self.nodes[step.tail], self.levels, self.weights
        standing = rules.after_work(case, step.work, node.standing, self.assets) if step.work else node.standing
        covers = iter(step.work.yearly_probabilities if step.work else ())
        periods, outlook = {quantity: [] for quantity in self.quantities}, np.zeros(len(self.kin))
        for year in range(node.year, len(levels) if step.head == SINK else self._year_of(step.head)):
            failures = rules.expected_failures(case, year, standing, next(covers, None), self.assets)
            if year >= self.horizon:
                outlook += weights[year] * (levels[year] * failures)
            for quantity, values in periods.items() if year < self.horizon else ():
                if isinstance(quantity, StateFilter):
                    values.append(rules.chance_of_passing(quantity, standing, self.assets))
                else:
                    values.append(levels[year] * failures if quantity == RISK else failures)
            standing = rules.a_year_later(standing)
        periods[RISK] += [outlook] if step.head == SINK else []
        yearly = {quantity: np.array(values) for quantity, values in periods.items()}
        if not all((values[:, step.allowed] >= 0).all() for values in yearly.values()):
            raise InputError(_unsound_law(standing.type, type(standing.law).__name__, step.work))
        return yearly

    def _require_room(self, steps: list[_Step], periods: int) -> None:
        """Refuse a network of too many arcs, or with too many periods over all its arcs for its classes."""
        if len(steps) <= MOST_ARCS and periods * len(self.kin) * len(self.quantities) <= MOST_NUMBERS:
            return
        asset_type = self.nodes[0].standing.type
        network = say("the network of type {type}", type=asset_type) if asset_type else say("the network of the assets")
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


def _number_alike(columns: list[np.ndarray]) -> Indices:
    """Equal numbers for the entries that agree in every column, in an order that depends on their values alone."""
    frame = pd.DataFrame(dict(enumerate(columns)))
    return np.asarray(frame.groupby(list(frame.columns), dropna=False).ngroup(), dtype=np.intp)


def _unsound_law(asset_type: str, law: str, work: Intervention | None) -> str:
    whose = say("the law of {type}", type=asset_type) if asset_type else say("the law of the assets")
    fault = say("{whose}, {law}, gives failures or chances that are below 0 or not a number", whose=whose, law=law)
    return say("{fault} after {work}", fault=fault, work=work.name) if work else fault
