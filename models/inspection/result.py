"""What a study of one component's inspections found."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..messages.language import phrase
from .case import InspectionCase
from .fitted import CostOfDoubt
from .rates import Policy
from .simulation import Simulation

# The kinds of error, as files name them in any language; `say` gives the name for people.
FALSE_POSITIVES, FALSE_NEGATIVES = phrase("false positives"), phrase("false negatives")
INDUCED_DEFECTS, ALL_ERRORS = phrase("induced defects"), phrase("all errors")


@dataclass(frozen=True)
class ErrorPrice:
    """One kind of error, or all of them."""

    error: str
    without: Policy  # the best policy if it never happened
    ignoring: Policy  # that same schedule, where it does happen


@dataclass(frozen=True, eq=False)
class InspectionStudy:
    """The best policy found, or the one that the case fixes, with what it is compared with."""

    case: InspectionCase = field(repr=False)
    policy: Policy
    optimised: bool
    run_to_failure: float
    age_replacement: Policy  # the best without inspections; on standby, with only the one at the replacement
    by_inspections: tuple[Policy, ...] = field(repr=False)  # the best periodic policy for each number tried
    warnings: tuple[str, ...] = ()
    never_replaces: bool = False  # the replacement age makes no difference: hardly a part reaches it
    error_prices: tuple[ErrorPrice, ...] = ()
    front: tuple[Policy, ...] = field(default=(), repr=False)
    sensitivity: tuple[tuple[str, Any, Policy | None], ...] = field(default=(), repr=False)
    simulation: Simulation | None = None
    doubt: CostOfDoubt | None = None  # if the case has a fit

    @property
    def table(self) -> pd.DataFrame:
        """The rows of policies.csv: the best periodic policy for each number of inspections tried."""
        return pd.DataFrame([policy_row(self.case, policy) for policy in self.by_inspections])


def policy_row(case: InspectionCase, policy: Policy) -> dict[str, Any]:
    names = ["inspections", "interval", "replacement_age", "cost_rate", *["availability"] * case.is_standby, "mtbf"]
    row = {name: getattr(policy, name) for name in names}
    return row | {"interval": policy.interval or float("nan"), "meets_floors": policy.shortfall <= 0}
