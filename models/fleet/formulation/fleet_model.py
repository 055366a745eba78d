"""What every Pyomo model of a fleet has: its years, its totals, and the rules of math/linking.py over them."""

from typing import Any

import numpy as np
import pandas as pd
from pyomo.core import Set
from pyomo.core.base.expression import ExpressionData

from ...editable import EditableModel
from ...messages.errors import InputError
from ...messages.language import say
from ...messages.wording import listed
from ..case.fleet import FleetCase, limits_of
from ..math import measures
from ..math.linking import Term
from ..math.measures import Total
from ..network.arcs import Network


class FleetModel(EditableModel):
    """A subclass says what a total is a sum of."""

    def declare_sets(self: Any, case: FleetCase, networks: tuple[Network, ...]) -> None:
        """The first step in building a model."""
        self._networks, self._ids, self.given_limits = networks, case.assets["id"], limits_of(case)
        self.years = Set(initialize=case.years)
        self.interventions = Set(initialize=case.intervention_names)
        self.resources = Set(initialize=list(case.resource_limits))

    def _sum_of(self, total: Total, period: int, part: int) -> Term:
        """One part of a total in one period, which is counted from 0."""
        raise NotImplementedError

    def fleet_total(self: Any, name: Any, year: int, part: int = 0) -> Term:
        """A total of the whole fleet, as a linear expression.

        Args:
            name: Its key in `measures.totals`.
            year: As in `budget`. The year after the last stands for the outlook.
            part: For a total that has parts, the number of one.
        """
        return self._sum_of(self._networks[0].totals[name], year - self.years.first(), part)

    def total_starts(self: Any, where: Any, intervention: str = "") -> dict[int, Term]:
        """The number of jobs that start on some of the assets, as an expression for each year.

        Args:
            where: True or False for each row of `case.assets`, such as `case.assets["depot"] == "North"`.
            intervention: The name of the work that counts. By default, all work does.
        """
        is_picked = np.asarray(where.reindex(self._ids.index) if isinstance(where, pd.Series) else where)
        if is_picked.shape != self._ids.shape or not all(type(each) is bool for each in is_picked.tolist()):
            raise InputError(say("model.total_starts: expected True or False for each row of case.assets"))
        if intervention and intervention not in self.interventions:
            raise InputError(
                say(
                    "model.total_starts: found {found!r}, expected one of {names}",
                    found=intervention,
                    names=listed(self.interventions),
                )
            )
        total = measures.starts_on(is_picked.astype(bool), intervention or "")
        sums = {year: self._sum_of(total, period, 0) for period, year in enumerate(self.years)}
        # Where no job can start the sum is the number 0, of which Pyomo would make no row.
        return {year: ExpressionData(each) if isinstance(each, int) else each for year, each in sums.items()}
