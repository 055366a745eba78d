"""The search for a plan where work comes in many sizes, as when it is paid for by the metre.

There the LP's bound can nearly be reached, but only by filling each budget almost exactly, at which a MIP is slow. So a
dive settles the dear work and a filler evens out the rest. If that is not enough, the largest assets are to blame, and
Benders' decomposition plans ever more of those as a whole.
"""

import math
from collections.abc import Callable

import numpy as np

from .benders import largest_assets, proposals
from .diving import dive
from .filling import Filler
from .incumbent import BestPlan
from .master import Master
from .pricing import Choices
from .separation import Mix, separate

_LARGE = (8, 24, 64, 160)  # assets, in each round of Benders
FEW_ASSETS = 100  # with so few there are too few ways to fill a budget, and the MIP is quick


def suits(master: Master) -> bool:
    return master.fleet.size > FEW_ASSETS and any(len(subproblem.own_costs) for subproblem in master.fleet.subproblems)


class BySize:
    def __init__(self, incumbent: BestPlan, tolerance: float) -> None:
        """`tolerance` is that of each LP."""
        self.incumbent, self.master, self.tolerance = incumbent, incumbent.master, tolerance
        self.allowed = incumbent.request.gap * abs(self.master.bound)
        self.filler = Filler(self.master, [of_work for of_work, _ in incumbent.reduced_costs])

    def run(self, choices: Choices, undecided: Mix) -> None:
        """From the LP's schedules, until the incumbent is close enough or there is nothing more to try."""
        self._dive(self.master, choices, undecided, lambda plan: plan)
        rounds = self.incumbent.request.rounds
        for count in (count for count in _LARGE[:rounds] if count <= self.master.fleet.size // 2):
            if not self.incumbent.is_close_enough:
                self._with_the_largest_whole(choices, count)

    def _dive(self, master: Master, choices: Choices, undecided: Mix, completed: Callable[[Choices], Choices]) -> None:
        """`completed` makes a plan for the master's assets one for them all."""
        incumbent = self.incumbent
        for bound, plan in dive(master, choices, undecided, self.tolerance, incumbent.deadline):
            if bound >= min(incumbent.value, incumbent.bound + 2 * self.allowed) and incumbent.plan is not None:
                return
            incumbent.offer(plan := completed(plan))
            for seed in (0, 1):
                if not incumbent.is_close_enough:
                    incumbent.offer(self.filler.filled(plan, self.allowed / 100, seed))
            if incumbent.is_close_enough:
                return

    def _with_the_largest_whole(self, choices: Choices, count: int) -> None:
        """Until Benders' MIP and the LP of the rest agree."""
        incumbent, cutoff, least = self.incumbent, self.incumbent.cutoff, math.inf
        candidates = [of_work < cutoff for of_work, _ in incumbent.reduced_costs]
        is_large, gap = largest_assets(self.master, candidates, count), incumbent.request.gap
        for proposal in proposals(self.master, is_large, candidates, choices, gap / 4, incumbent.deadline):
            incumbent.raise_bound(min(proposal.bound, self.master.bound + cutoff))
            if (rest := proposal.rest) is None or incumbent.is_close_enough:
                return

            def completed(plan: Choices, whole: Choices = proposal.choices) -> Choices:
                whole = whole.copy()
                whole[:, np.flatnonzero(~is_large)] = plan
                return whole

            if proposal.mix is not None:
                self._dive(rest, *separate(rest.fleet, rest.limits, rest.goal, proposal.mix), completed)
            least = min(least, rest.bound)
            if incumbent.is_close_enough or least - proposal.estimate <= self.allowed / 4:
                return
