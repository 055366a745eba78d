"""The decomposition as a Problem: a bound by column generation, then whole-number plans by small MIPs.

Each MIP frees a core of assets and keeps the rest on their schedules. The core is the assets that the LP left
undecided and, for each step that a schedule can take, those that would regret taking it least. It doubles until
the gap is met; once it holds every asset, the MIP's own bound is valid too.
"""

import math
import time
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ....models.front import relative_gap
from ...engine.highs import minimise
from ...engine.problem import LIMITED, MINIMISED, Report, Request, Solution
from ...engine.totals_first import minimise_totals_first
from .master import Master
from .pricing import Choices, Fleet
from .restricted_mip import core_model
from .totals_bound import bound_on_totals

_FIRST_NODES = 200


@dataclass(frozen=True)
class DecomposedProblem:
    fleet: Fleet

    def solve(self, request: Request, report: Report) -> Solution:
        if request.quick and request.start:
            return request.start
        deadline = time.monotonic() + request.seconds
        master, objective = Master(self.fleet), request.objective
        pace = min(max(request.gap / 50, 1e-10), 1e-5), deadline - 0.3 * request.seconds
        if objective == LIMITED:  # the least risk shows whether the limit can be met, and gives columns that meet it
            master.solve(MINIMISED, math.inf, *pace)
            if master.bound > request.limit + 1e-11 * self.fleet.idle_risk:
                return Solution("infeasible")
        parts = master.solve(objective, request.limit, *pace)
        if parts is None:  # the committed work alone is among the columns, and it is the cheapest plan
            return Solution("infeasible" if objective == MINIMISED else "time_limit")
        if request.relaxed:
            return Solution("solved", bound=master.bound)
        choices, undecided = master.separate(parts, objective, request.limit)
        return _Rounding(master, request, report, deadline).run(choices, undecided)


class _Rounding:
    def __init__(self, master: Master, request: Request, report: Report, deadline: float) -> None:
        self.master, self.request, self.report, self.deadline = master, request, report, deadline
        self.regrets = [segment.regrets(master.prices) * master.risk_price for segment in master.fleet.segments]
        self.best = replace(request.start or Solution("time_limit"), outcome="time_limit", bound=max(master.bound, 0))
        report(self.best)

    @property
    def value(self) -> float:
        return math.inf if self.best.values is None else self.best.objectives[self.request.objective]

    @property
    def is_close_enough(self) -> bool:
        return self.value < math.inf and relative_gap(self.value, self.best.bound) <= max(self.request.gap, 1e-12)

    @property
    def most_regret(self) -> float:
        """A step that is regretted more than this is in no plan better than the best so far."""
        return (self.value - self.master.bound) * (1 + 1e-6) + 1e-10 * abs(self.master.bound) + 1e-300

    def run(self, choices: Choices, undecided: NDArray[np.intp]) -> Solution:
        each, has_totals_bound = 1, False
        while not self.is_close_enough:
            if (left := self.deadline - time.monotonic()) <= 0:
                return self.best
            if each > 1 and self.value < math.inf and not has_totals_bound:
                self._raise_bound(bound_on_totals(self.master, self.request, self.value, left / 3))
                has_totals_bound = True
                continue
            core, before = self._core(choices, undecided, each), self.best.values
            outcome = self._improve(choices, core, each * _FIRST_NODES)
            if core.all() and outcome != "time_limit":
                return replace(self.best, outcome="infeasible" if self.best.values is None else "solved")
            if self.best.values is not None and self.best.values is not before:
                undecided = np.union1d(undecided, np.flatnonzero((self.best.values != choices).any(axis=0)))
                choices = self.best.values
            each = min(2 * each, len(core))
        return replace(self.best, outcome="solved", bound=min(self.best.bound, self.value))

    def _raise_bound(self, bound: float) -> None:
        self.best = replace(self.best, bound=max(self.best.bound, min(bound, self.value)))
        self.report(self.best)

    def _core(self, choices: Choices, undecided: NDArray[np.intp], each: int) -> NDArray[np.bool_]:
        """The undecided assets, and `each` more for every step of a schedule."""
        fleet, core = self.master.fleet, np.zeros(choices.shape[1], dtype=bool)
        core[undecided] = True
        if (each - 1) * 2 * len(choices) >= len(core) or each >= len(core):
            return np.ones_like(core)
        for t, now in enumerate(choices):
            for work in (*range(fleet.costs.shape[1]), -1):
                steps = [
                    regrets[t, np.append(segment.works, -1) == work]
                    for segment, regrets in zip(fleet.segments, self.regrets, strict=True)
                ]
                regret = np.concatenate([step.min(axis=0, initial=np.inf) for step in steps])
                regret[core | ((now == work) & ((work >= 0) | (regret < 1e-9 * self.master.risk_price)))] = np.inf
                least = np.argpartition(regret, each)[:each]
                core[least[regret[least] < self.most_regret]] = True
        return core

    def _improve(self, choices: Choices, core: NDArray[np.bool_], nodes: int) -> str:
        request, is_whole = self.request, bool(core.all())
        hopeful = [regrets[:, :-1] < self.most_regret for regrets in self.regrets]
        model = core_model(self.master, self.master.limits(request.objective, request.limit), choices, core, hopeful)
        goal = model.objectives[request.objective], float(model.constants[request.objective])

        def keep(found: Solution) -> None:
            if found.values is not None and found.objectives[0] < self.value:
                cost, risk = (model.constants + model.objectives @ found.values).tolist()
                self.best = replace(self.best, values=model.choices(found.values), objectives=(cost, risk))
            self._raise_bound(found.bound if is_whole else -math.inf)

        def asking(nodes: int | None) -> Request:
            start = Solution("time_limit", model.values(choices)) if self.best.values is choices else None
            target = self.best.bound * (1 + 0.99 * request.gap) if request.gap else -math.inf
            return Request(
                0, math.inf, request.gap, self.deadline - time.monotonic(), start, nodes=nodes, target=target
            )

        keep(minimise_totals_first(model.program, *goal, asking(nodes), model.kind))
        if not is_whole or self.is_close_enough:
            return "time_limit"
        found = minimise(model.program, *goal, asking(None), keep)
        keep(replace(found, bound=math.inf) if found.outcome == "infeasible" else found)
        return found.outcome
