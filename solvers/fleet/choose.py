"""Which method suits a case and why, and how close and how long it should go by default."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...models.editing import Extension
from ...models.fleet.case.fleet import FleetCase
from ...models.fleet.formulation.extending import extend, extended_model
from ...models.fleet.formulation.flows import formulate
from ...models.fleet.formulation.totals_model import BeyondTheTotalsError, totals_model
from ...models.fleet.math.linking import Model
from ...models.fleet.math.measures import Total
from ...models.fleet.network.arcs import Network
from ...models.fleet.network.groups import count_groups, group_assets
from ...models.messages.errors import InputError
from ...models.messages.language import message_of, say
from ...models.messages.wording import counted
from ..engine.sweep import DEFAULT_GAP, DEFAULT_SECONDS
from .decomposition.method import Decomposition
from .decomposition.rows import MasterRows
from .extensive import ModelMethod

METHODS = ("auto", "model", "relaxation", "decomposition")
_FEW_GROUPS = 12  # measured: with more, the decomposition closes the gap sooner
_MANY_GROUPS = 100  # beyond these, branching on the whole model gets nowhere
_WIDEST_GAP = 5e-3
_MOST_VARIABLES = 1_500_000  # that a Pyomo model is built with


@dataclass(frozen=True)
class SolverOptions:
    """What is to be solved and how, as the caller of `plan_fleet` gave it. A gap or time limit of None is chosen."""

    method: str = "auto"
    solver: str = "highs"
    model: Any = None
    extensions: Sequence[Extension] = ()
    gap: float | None = None
    time_limit: float | None = None

    @property
    def is_changed(self) -> bool:
        """Whether the model may differ from that of math/."""
        return self.model is not None or bool(self.extensions)

    @property
    def is_highs(self) -> bool:
        return self.solver.lower() == "highs"


@dataclass(frozen=True)
class Choice:
    """
    Attributes:
        reason: Why this method, as a sentence.
        rows: All the rules that tie the assets together, unless some need more than the totals.
        gap, time_limit: The defaults for this case; the second in seconds for each point.
    """

    method: ModelMethod | Decomposition
    reason: str
    rows: MasterRows | None
    gap: float
    time_limit: float


def choose(case: FleetCase, networks: tuple[Network, ...], asked: SolverOptions) -> Choice:
    """The decomposition where it can hold the model and the groups are many; otherwise the model of the flows."""
    if asked.method not in METHODS:
        raise InputError(
            say(
                "--method: found {method!r}, expected one of {methods}", method=asked.method, methods=", ".join(METHODS)
            )
        )
    is_edited = asked.model is not None
    if (asked.method == "decomposition" and is_edited) or (
        asked.method not in ("auto", "model") and not asked.is_highs
    ):
        obstacle = say("an edited model") if asked.is_highs else say("another solver")
        raise InputError(say("--method {method} cannot honour {obstacle}", method=asked.method, obstacle=obstacle))
    rows, beyond = None, say("was passed in, and may have been edited")
    try:
        rows = None if is_edited else MasterRows(totals_model(case, networks, asked.extensions))
    except BeyondTheTotalsError as error:
        beyond = message_of(error)
        if asked.method == "decomposition":
            raise InputError(
                say(
                    "--method decomposition needs rules on the fleet's totals alone, but the model {beyond}. Use "
                    "--method model or relaxation",
                    beyond=beyond,
                )
            ) from None

    if rows is not None:
        groups = count_groups(case, networks, rows.own_totals, pool_ages=True)
        if asked.method == "decomposition" or (asked.method == "auto" and asked.is_highs and groups > _FEW_GROUPS):
            defaults = _defaults(case, networks, groups, groups_a_second=5000)
            return Choice(Decomposition(case, networks, rows), _reason(asked, groups, ""), rows, *defaults)
    if is_edited:
        extend(model := asked.model, case, asked.extensions)
    else:
        model = flow_model(case, networks, asked.extensions, rows and rows.own_totals)
    method = ModelMethod(case, model, asked.solver, is_on_totals=rows is not None)
    groups = len(method.pools.groups)
    is_too_large = asked.method == "auto" and asked.is_highs and groups > _MANY_GROUPS
    method.is_lp_then_mip = asked.method == "relaxation" or is_too_large
    defaults = _defaults(case, networks, groups, groups_a_second=50)
    return Choice(method, _reason(asked, groups, "" if rows else beyond), rows, *defaults)


def _reason(asked: SolverOptions, count: int, beyond: str) -> str:
    """`count` is that of the groups, and `beyond` says why the totals alone do not hold the model, if they do not."""
    groups = say("The assets form {groups} that can be planned alike", groups=counted(count, "group", "groups"))
    if asked.method != "auto":
        reason = say("It was asked for with --method {method}.", method=asked.method)
    elif not asked.is_highs:
        reason = say("Only this method can use another solver than HiGHS.")
    elif count > (most := _MANY_GROUPS if beyond else _FEW_GROUPS):
        reason = say("{groups}, and with more than {most} this method is the quicker.", groups=groups, most=most)
    else:
        reason = say("{groups}, and with up to {most} this method is the quicker.", groups=groups, most=most)
    if not beyond:
        return reason
    return say(
        "The model {beyond}, so column generation and the rules of thumb cannot be used. {reason}",
        beyond=beyond,
        reason=reason,
    )


def flow_model(
    case: FleetCase, networks: Sequence[Network], extensions: Sequence[Extension], own_totals: Sequence[Total] | None
) -> Model:
    """The Pyomo model of all the assets. Raises InputError if it would be too large to build.

    Args:
        own_totals: The extensions' own, if every rule is on totals. With None, a rule may depend on any column.
    """
    _require_room(case, networks, count_groups(case, networks, own_totals or (), pool_ages=own_totals is not None))
    if own_totals is None:
        return extended_model(case, networks, extensions)
    model = formulate(case, group_assets(case, networks, pool_ages=True, own_totals=own_totals))
    if extensions:
        extend(model, case, extensions)
    return model


def _require_room(case: FleetCase, networks: Sequence[Network], groups: int) -> None:
    flows = sum(len(each.arcs) * len(each.rows) for each in networks if not each.is_intervals) / len(case.assets)
    if (size := round(groups * (len(case.years) * len(case.intervention_names) + flows))) > _MOST_VARIABLES:
        raise InputError(
            say(
                "the Pyomo model would have {size:,} variables, over the limit of {most:,}; drop or round "
                "the asset columns that tell assets apart, or plan with HiGHS and without extensions that go "
                "beyond the yearly totals",
                size=size,
                most=_MOST_VARIABLES,
            )
        )


def _defaults(case: FleetCase, networks: Sequence[Network], groups: int, groups_a_second: int) -> tuple[float, float]:
    """The gap, and the seconds for each point."""
    if _FEW_GROUPS < groups <= _MANY_GROUPS < len(case.assets) and case.max_changes is not None:
        return _WIDEST_GAP, 10.0  # measured on the wagons: with few changes to fill a budget, no bound comes closer
    if groups <= _MANY_GROUPS:
        return DEFAULT_GAP, DEFAULT_SECONDS if groups <= _FEW_GROUPS else 15.0
    # Whole assets cannot fill each budget exactly. That loss hardly grows with the fleet, so its share falls.
    assets = sum(len(network.rows) for network in networks)
    gap = 2.5e-3 * (assets / 1000) ** -0.7
    if any(network.costs_differ for network in networks):
        gap = 7e-4 * (assets / 1000) ** -0.85  # measured: work of many sizes fills a budget better than equal jobs
    if any(limit.for_each or limit.where for limit in case.limits if limit.is_of_work):
        gap = max(gap, 3.2e-3 * (assets / 1000) ** -0.8, 1e-3)  # each is one more budget that whole assets cannot fill
    if case.max_changes is not None:
        gap = max(gap, 5e-4)  # measured: a count of whole assets is tight too, and 1e-4 takes three times as long
    gap = np.clip(gap, DEFAULT_GAP, _WIDEST_GAP)
    return float(f"{gap:.2g}"), round(max(networks[0].horizon, 10) + groups / groups_a_second)
