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
_FEW_GROUPS = 12  # with no more, one MIP is the quickest
_MANY_GROUPS = 100  # beyond these, branching on the whole model gets nowhere
_MANY_VARIABLES = 20_000  # and likewise beyond these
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

    def __post_init__(self) -> None:
        method = self.method
        if method not in METHODS:
            raise InputError(
                say("--method: found {method!r}, expected one of {methods}", method=method, methods=", ".join(METHODS))
            )
        needs_highs = method not in ("auto", "model")
        if (method == "decomposition" and self.model is not None) or (needs_highs and not self.is_highs):
            obstacle = say("an edited model") if self.is_highs else say("another solver")
            raise InputError(say("--method {method} cannot honour {obstacle}", method=method, obstacle=obstacle))


@dataclass(frozen=True)
class Choice:
    """A method for a case.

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
    groups, most = count_groups(case, networks, pool_ages=True), _most_for_one_mip(case, networks)
    may_choose = asked.method == "auto" and asked.is_highs
    is_decomposed = asked.method == "decomposition" or (may_choose and groups > most)
    extends_the_flows = asked.extensions and asked.model is None and not is_decomposed  # and so runs only once
    rows, beyond = (None, "") if extends_the_flows else _rows_on_the_totals(case, networks, asked)
    if rows is not None and is_decomposed:
        method = Decomposition(case, networks, rows, counts=case.max_changes is not None)
        return Choice(method, _reason(asked, groups, most), rows, *_defaults(case, networks, groups, 5000))
    if (model := asked.model) is None:
        model = flow_model(case, networks, asked.extensions, pool_ages=rows is not None)
    else:
        extend(model, case, asked.extensions)
    method = ModelMethod(case, model, asked.solver, is_on_totals=rows is not None)
    if rows is None:
        groups, most = len(method.pools.groups), _MANY_GROUPS
    method.is_lp_then_mip = asked.method == "relaxation" or (may_choose and groups > most)
    reason = _reason(asked, groups, most)
    if beyond:
        text = say("The model {beyond}, so column generation and the rules of thumb cannot be used.", beyond=beyond)
        reason += " " + text
    elif extends_the_flows:
        reason += " " + say(
            "There are no rules of thumb: an extension on the totals gets them with --method decomposition."
        )
    return Choice(method, reason, rows, *_defaults(case, networks, groups, 50))


def _rows_on_the_totals(
    case: FleetCase, networks: tuple[Network, ...], asked: SolverOptions
) -> tuple[MasterRows | None, str]:
    """All the rules that tie the assets together; or else None, and why they need more than the totals."""
    if asked.model is not None:
        return None, say("was passed in, and may have been edited")
    try:
        return MasterRows(totals_model(case, networks, asked.extensions)), ""
    except BeyondTheTotalsError as error:
        if asked.method != "decomposition":
            return None, message_of(error)
        raise InputError(
            say(
                "--method decomposition needs rules on the fleet's totals alone, but the model {beyond}. Use "
                "--method model or relaxation",
                beyond=message_of(error),
            )
        ) from None


def _most_for_one_mip(case: FleetCase, networks: Sequence[Network]) -> int:
    """The most groups for which one MIP does better than the decomposition; benchmarks/methods.py measures it.

    Where a job costs the same on every asset, the decomposition soon wins, by branching on the number of jobs.
    """
    if not any(network.costs_differ for network in networks):
        return _FEW_GROUPS
    return int(np.clip(_MANY_VARIABLES / _variables_of_a_group(case, networks), _FEW_GROUPS, _MANY_GROUPS))


def _variables_of_a_group(case: FleetCase, networks: Sequence[Network]) -> float:
    """In the model of the flows, on average."""
    flows = sum(len(each.arcs) * len(each.rows) for each in networks if not each.is_intervals) / len(case.assets)
    return len(case.years) * len(case.intervention_names) + flows


def _reason(asked: SolverOptions, count: int, most: int) -> str:
    """Why a method was taken for `count` groups, where up to `most` would be solved as one MIP."""
    fields = {"groups": counted(count, "group", "groups"), "most": most}
    if asked.method != "auto":
        return say("It was asked for with --method {method}.", method=asked.method)
    if not asked.is_highs:
        return say("Only this method can use another solver than HiGHS.")
    if count > most:
        return say("It suits the {groups} of alike assets here, which are more than {most}.", **fields)
    return say("It suits up to {most} groups of alike assets, and this case has {groups}.", **fields)


def flow_model(case: FleetCase, networks: Sequence[Network], extensions: Sequence[Extension], pool_ages: bool) -> Model:
    """The Pyomo model of all the assets. Raises InputError if it would be too large to build.

    Args:
        pool_ages: As for `group_assets`. It is safe only if no rule can depend on any other column.
    """
    _require_room(case, networks, count_groups(case, networks, pool_ages=pool_ages))
    if pool_ages:
        return formulate(case, group_assets(case, networks, pool_ages=True))
    return extended_model(case, networks, extensions)


def _require_room(case: FleetCase, networks: Sequence[Network], groups: int) -> None:
    if (size := round(groups * _variables_of_a_group(case, networks))) > _MOST_VARIABLES:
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
    """The gap, and the seconds for each point, which grow by one for each `groups_a_second` groups."""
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
