"""The way from a solution of the grouped model to a plan for each asset, and back."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...messages.errors import InputError
from ...messages.language import say
from ..case.fleet import FleetCase
from ..case.plan import NO_START, Starts, no_starts
from ..math.linking import Model
from ..network.groups import AssetGroup
from .flows import flows_of


def counts_of(case: FleetCase, model: Model, starts: Starts) -> list[tuple[Any, int]]:
    """Each start, flow and count of kept assets of a model, with its value in a plan that keeps to the arcs."""
    names, counts = case.intervention_names, Counter()
    for label, group in model.group.items():
        for schedule, count in Counter(map(tuple, starts[group.rows].tolist())).items():
            work = {t: names[code] for t, code in enumerate(schedule) if code != NO_START}
            path = group.path(lambda arc, work=work: (arc.work and arc.work.name) == work.get(arc.start))
            counts.update({(label, case.years[t], name): count for t, name in work.items()})
            counts.update({(label, arc.number): count for arc in path})
            counts[label] += count if group.baseline_path and set(group.baseline_path) <= set(path) else 0
    kept = ((label, model.kept[label]) for label, group in model.group.items() if group.baseline)
    return [(entry, counts[key]) for key, entry in (*model.start.items(), *flows_of(model).items(), *kept)]


def unpack(
    case: FleetCase,
    groups: Mapping[str, AssetGroup],
    counts: Mapping[tuple[str, int, str], int],
    flows: Mapping[tuple[str, int], int],
) -> Starts:
    """A plan for each asset.

    Args:
        counts: The values of `model.start` that are not 0.
        flows: The values of `model.flow` that are not 0.
    """
    starts = no_starts(case)
    started, flowing = defaultdict(dict), defaultdict(dict)
    for (label, year, name), count in counts.items():
        started[label][year - case.years[0], case.intervention_names.index(name)] = count
    for (label, number), count in flows.items():
        flowing[label][number] = count
    for label, own in started.items():
        group = groups[label]
        if group.network.is_intervals and group.baseline_path:  # the flows give the kept assets their schedule
            schedules = _follow_flows(case, label, group, _as_flows(case, group, own))
        elif group.network.is_intervals:
            schedules = _hand_out_covers(case, label, group, own)
        else:
            schedules = _follow_flows(case, label, group, flowing[label])
            if any((schedules[:, t] == work).sum() != count for (t, work), count in own.items()):
                raise _no_plan(
                    say(
                        "the changed model starts work on group {group} that does not flow through its network",
                        group=label,
                    )
                )
        starts[group.rows] = schedules
    return starts


def _hand_out_covers(case: FleetCase, label: str, group: AssetGroup, counts: Mapping[tuple[int, int], int]) -> Starts:
    """Covers are handed out from the last-ending to the first.

    When one that ends in year e comes up, the only busy assets are those covered in e, so the model's row for year e
    guarantees a free asset in service in e; and that asset is free and in service in all earlier years too. Where an
    extension has lifted that row, the work goes on any asset that has no other start that year, and the checker
    reports it.
    """
    names = case.intervention_names
    ends = {(arc.start, names.index(arc.work.name)): arc.end for arc in group.network.arcs if arc.work}
    covers = [(ends.get((t, work), t + 1), t, work, count) for (t, work), count in counts.items()]
    schedules = np.full((group.size, len(case.years)), NO_START, dtype=np.int16)
    free_until = group.network.available_until[group.classes]
    for end, t, work, count in sorted(covers, reverse=True):
        open_cells = np.flatnonzero(schedules[:, t] == NO_START)
        if not 0 <= count <= len(open_cells):
            raise _no_plan(
                say(
                    "the changed model starts more work in year {year} than group {group} has assets, "
                    "or a negative amount",
                    year=case.years[t],
                    group=label,
                )
            )
        chosen = open_cells[np.argsort(free_until[open_cells] < end, kind="stable")[:count]]
        schedules[chosen, t] = work
        free_until[chosen] = np.minimum(free_until[chosen], t)
    return schedules


def _as_flows(case: FleetCase, group: AssetGroup, counts: Mapping[tuple[int, int], int]) -> dict[int, int]:
    """The starts of a group in the compact form, whose assets all retire in one year, as a number for each arc."""
    names = case.intervention_names
    flows = {arc: counts.get((arc.start, names.index(arc.work.name)), 0) for arc in group.network.arcs if arc.work}
    waiting = {
        arc: group.size - sum(count for work, count in flows.items() if work.start <= arc.start < work.end)
        for arc in group.network.waiting.values()
    }
    return {arc.number: count for arc, count in (flows | waiting).items()}


def _follow_flows(case: FleetCase, label: str, group: AssetGroup, flows: Mapping[int, int]) -> Starts:
    """Each arc in turn takes its number of the assets that stand at its tail. The baseline's arc is the first there."""
    schedules = np.full((group.size, len(case.years)), NO_START, dtype=np.int16)
    node = np.zeros(group.size, dtype=np.intp)
    arcs = (group.network.arcs[number] for number in sorted(flows))
    for arc in sorted(arcs, key=lambda arc: (arc.tail, arc not in group.baseline_path)):
        count = flows[arc.number]
        at_tail = np.flatnonzero(node == arc.tail)
        if not 0 <= count <= len(at_tail):
            raise _no_plan(
                say(
                    "the changed model moves more assets of group {group} in year {year} than there are",
                    group=label,
                    year=case.years[arc.start],
                )
            )
        node[at_tail[:count]] = arc.head
        if arc.work:
            schedules[at_tail[:count], arc.start] = case.intervention_names.index(arc.work.name)
    return schedules


def _no_plan(fault: str) -> InputError:
    return InputError(say("{fault}; no plan for each asset can show that", fault=fault))
