"""A fleet case as the arrays that the decomposition works on, and its choices as plans."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ....models.fleet.case import FleetCase, discount_weights, years_in_service
from ....models.fleet.plan import NO_START, Starts, commitment_cells, committed_starts, no_starts
from ...engine.workers import Parcel
from .pricing import Choices, Fleet, Segment
from .problem import DecomposedProblem


class Decomposition:
    name = "column generation, then a small whole-number model"

    def __init__(self, case: FleetCase) -> None:
        self._case, assets, weights = case, case.assets, discount_weights(case)
        self._exposure = np.append(0, weights.cumsum())
        self._last = years_in_service(case)
        self._covered = np.minimum(assets["covered_years"].to_numpy(), self._last)
        self._names = np.array([case.intervention_names.index(work.name) for work in case.interventions])
        self._must = committed_starts(case).T
        self._barred = np.zeros((len(weights), len(case.intervention_names), len(assets)), dtype=bool)
        asset, year, work = commitment_cells(case, "never").T
        self._barred[year, work, asset] = True

        in_service, retired = self._exposure[self._last], self._exposure[-1] - self._exposure[self._last]
        at_risk = in_service - self._exposure[self._covered] + case.charge_retired * retired
        idle = (assets["failure_cost"] * assets["untreated_probability"]).to_numpy(float) * at_risk
        members = assets.groupby("type").indices
        segments = tuple(self._segment(str(name), np.asarray(rows)) for name, rows in members.items())
        costs = weights[:, None] * [work.cost for work in case.interventions]
        self.fleet = Fleet(segments, *_coupling(case), costs, float(np.sort(idle).sum()))
        self.problem = DecomposedProblem(self.fleet)

    def _segment(self, asset_type: str, members: NDArray[np.intp]) -> Segment:
        case, weights = self._case, discount_weights(self._case)
        failure_cost, untreated = (
            case.assets[name].to_numpy(float) for name in ("failure_cost", "untreated_probability")
        )
        # Alike assets lie together, in an order that their names and rows have no part in.
        promises = [*self._barred.reshape(-1, len(untreated)), *self._must] if case.commitments else []
        keys = (*promises, self._covered, self._last, untreated, failure_cost * untreated)
        rows = members[np.lexsort([key[members] for key in keys])]
        own = np.array([j for j, work in enumerate(case.interventions) if work.type in ("", asset_type)], dtype=np.intp)
        works, years = [case.interventions[j] for j in own], np.arange(len(weights))
        ends = np.minimum(years[:, None] + np.array([work.cover_years for work in works], dtype=np.intp), len(years))

        must = self._must[:, rows]
        is_must = must[:, None, :] == self._names[own][:, None]
        musts_before = np.vstack(
            [np.zeros(len(rows), dtype=np.int16), (must != NO_START).cumsum(axis=0, dtype=np.int16)]
        )
        allowed = (years[:, None, None] >= self._covered[rows]) & (ends[:, :, None] <= self._last[rows])
        allowed &= ~self._barred[:, self._names[own]][:, :, rows]
        allowed &= musts_before[ends] - musts_before[:-1, None] == is_must  # no other commitment falls in the cover
        cover_risk = [
            weights[t:end] @ work.yearly_probabilities[: end - t]
            for t in years
            for work, end in zip(works, ends[t], strict=True)
        ]
        return Segment(
            rows=rows,
            works=own,
            ends=ends,
            failure_cost=failure_cost[rows],
            untreated=untreated[rows],
            cover_weight=self._exposure[ends] - self._exposure[:-1, None],
            cover_risk=np.array(cover_risk).reshape(ends.shape),
            allowed=allowed,
            committed=((is_must * (own[:, None] + 1)).sum(axis=1) - 1).astype(np.int16),
        )

    def committed_values(self) -> Choices:
        return np.hstack([segment.committed for segment in self.fleet.segments])

    def starts(self, choices: Choices) -> Starts:
        starts = no_starts(self._case)
        rows = np.concatenate([segment.rows for segment in self.fleet.segments])
        starts[rows] = np.append(self._names, NO_START)[choices.T]
        return starts

    def with_more(self, resource: str, year: int, extra: float) -> Parcel:
        """The problem with more money, or more of a resource, in one year."""
        case = self._case
        raised = dict(case.resource_limits[resource] if resource else case.budget)
        raised[year] += extra
        case = (
            replace(case, resource_limits={**case.resource_limits, resource: raised})
            if resource
            else replace(case, budget=raised)
        )
        return Parcel.of(DecomposedProblem(replace(self.fleet, limits=_coupling(case)[1])))


def _coupling(case: FleetCase) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """What each start uses of each budget and each limited resource, and how much there is."""
    works, single = case.interventions, np.eye(len(case.years))
    counted = np.tril(np.ones_like(single)) if case.carry_over else single
    uses, limits = [counted[:, :, None] * [work.cost for work in works]], [counted @ list(case.budget.values())]
    for resource, by_year in case.resource_limits.items():
        limited = np.isfinite(list(by_year.values()))
        uses.append(single[limited, :, None] * [work.uses.get(resource, 0.0) for work in works])
        limits.append(np.array(list(by_year.values()))[limited])
    return np.concatenate(uses), np.concatenate(limits)
