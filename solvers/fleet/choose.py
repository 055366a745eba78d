"""Which method suits a case, and how close and how long it should go by default."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...models.editing import Extension
from ...models.fleet.case.fleet import FleetCase
from ...models.fleet.formulation.extending import extend, extended_model, warnings_about_ids, with_the_models_limits
from ...models.fleet.formulation.flows import formulate
from ...models.fleet.network.arcs import Network
from ...models.fleet.network.groups import count_groups, group_assets
from ...models.messages.errors import InputError
from ...models.messages.language import say
from ..engine.sweep import DEFAULT_GAP, DEFAULT_SECONDS
from .decomposition.changes import CountingChanges
from .decomposition.coupling import NotDecomposableError
from .decomposition.method import Decomposition
from .extensive import ModelMethod

log = logging.getLogger(__name__)

METHODS = ("auto", "model", "relaxation", "decomposition")
_FEW_GROUPS = 12  # measured: with more, if they are small, the decomposition closes the gap sooner
_MANY_GROUPS = 100  # beyond these, branching on the whole model gets nowhere
_WIDEST_GAP = 5e-3
_MOST_VARIABLES = 1_500_000  # that a Pyomo model is built with


@dataclass(frozen=True)
class Chosen:
    case: FleetCase  # with the limits of a changed model
    method: ModelMethod | Decomposition | CountingChanges
    gap: float
    time_limit: float
    arcs: Decomposition | None  # for the ranking; None where the model has rules that the arcs do not hold
    warnings: tuple[str, ...] = ()
    whole: Decomposition | None = None  # the same, if it holds an extension's rules too


def choose(
    case: FleetCase, networks: Sequence[Network], method: str, model: Any, extensions: Sequence[Extension], solver: str
) -> Chosen:
    """The decomposition is never used where it would ignore a change, or another solver."""
    if method not in METHODS:
        raise InputError(
            say("--method: found {method!r}, expected one of {methods}", method=method, methods=", ".join(METHODS))
        )
    changed, is_highs = model is not None or bool(extensions), solver.lower() == "highs"
    if (method == "decomposition" and model is not None) or (method not in ("auto", "model") and not is_highs):
        obstacle = say("an edited model") if is_highs else say("another solver")
        raise InputError(say("--method {method} cannot honour {obstacle}", method=method, obstacle=obstacle))

    groups, arcs, warnings = count_groups(case, networks, pool_ages=True), None, ()
    varied = groups > _MANY_GROUPS or (groups > _FEW_GROUPS and len(case.assets) <= 4 * groups)
    suits_the_decomposition = method == "decomposition" or (method == "auto" and varied and is_highs)
    try:
        if not changed or (model is None and suits_the_decomposition):
            arcs = Decomposition(case, networks, extensions)
    except NotDecomposableError as error:
        if method == "decomposition":
            other_way = "" if changed else say(", or make that change in the network's rules (models/fleet/rules.py)")
            raise InputError(
                say(
                    "--method decomposition cannot follow the formulation, which {error}. Use --method model or "
                    "relaxation{other_way}",
                    error=error,
                    other_way=other_way,
                )
            ) from None
        log.info("the decomposition is not used, since the formulation %s", error)
        if not changed:
            warnings = (
                say(
                    "the decomposition and the rules of thumb are not used, since the formulation {error}", error=error
                ),
            )
    if arcs and suits_the_decomposition:
        defaults = _defaults(case, networks, groups, groups_a_second=5000)
        way = CountingChanges(arcs, case.baseline) if case.baseline and case.max_changes is not None else arcs
        if not changed:
            return Chosen(case, way, *defaults, arcs, whole=arcs)
        case, notes = with_the_models_limits(case, arcs.sample_model)
        return Chosen(case, way, *defaults, None, tuple(notes), arcs)

    if model is not None:
        extend(model, case, extensions)
    else:  # without the arcs to vouch for it, an edit may depend on any column
        model = whole_model(case, networks, extensions, pool_ages=arcs is not None)
    chosen = ModelMethod(case, model, solver, is_changed=changed)
    if changed:
        case, notes = with_the_models_limits(case, model)
        warnings = (*warnings_about_ids(model), *notes)
    groups = len(chosen.pools.groups)
    chosen.is_lp_then_mip = method == "relaxation" or (method == "auto" and is_highs and groups > _MANY_GROUPS)
    return Chosen(case, chosen, *_defaults(case, networks, groups, groups_a_second=50), arcs, warnings, arcs)


def whole_model(
    case: FleetCase, networks: Sequence[Network], extensions: Sequence[Extension], pool_ages: bool = False
) -> Any:
    """The Pyomo model of all the assets. Raises InputError if it would be too large to build."""
    _require_room(case, networks, count_groups(case, networks, pool_ages=pool_ages))
    if extensions:
        return extended_model(case, networks, extensions)
    return formulate(case, group_assets(case, networks, pool_ages=pool_ages))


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
