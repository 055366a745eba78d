"""Which method suits a case, and how close and how long it should go by default."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...models.editing import Extension, apply_extensions
from ...models.fleet.case import FleetCase
from ...models.fleet.groups import count_groups
from ...models.messages.errors import InputError
from ..engine.sweep import DEFAULT_GAP, DEFAULT_SECONDS
from .decomposition.method import Decomposition

if TYPE_CHECKING:
    from .model_method import ModelMethod

METHODS = ("auto", "model", "relaxation", "decomposition")
_FEW_GROUPS = 12  # measured: with more, if they are small, the decomposition closes the gap sooner
_MANY_GROUPS = 100  # beyond these, branching on the whole model gets nowhere
_MOST_VARIABLES = 1_500_000  # that a Pyomo model is built with


class Chosen(NamedTuple):
    method: "ModelMethod | Decomposition"
    gap: float
    time_limit: float


def choose(case: FleetCase, method: str, model: Any, extensions: Sequence[Extension], solver: str) -> Chosen:
    """The decomposition knows only the base rules and HiGHS, so it is never used where it would ignore a change."""
    if method not in METHODS:
        raise InputError(f"--method: found {method!r}, expected one of {', '.join(METHODS)}")
    changed, is_highs = model is not None or bool(extensions), solver.lower() == "highs"
    if (method == "decomposition" and changed) or (method not in ("auto", "model") and not is_highs):
        changes = "an extension or an edited model" if is_highs else "another solver"
        raise InputError(f"--method {method} cannot honour {changes}")
    groups = count_groups(case, pool_ages=not extensions)
    varied = groups > _MANY_GROUPS or (groups > _FEW_GROUPS and len(case.assets) <= 4 * groups)
    if method == "decomposition" or (method == "auto" and varied and is_highs and not changed):
        return Chosen(Decomposition(case), *_defaults(case, groups, groups_a_second=5000))

    from ...models.fleet.formulation import build_compact_model, build_model  # the decomposition does without Pyomo
    from .model_method import ModelMethod

    if model is None:
        if (size := groups * len(case.years) * len(case.intervention_names)) > _MOST_VARIABLES:
            raise InputError(
                f"the Pyomo model would have {size:,} variables, over the limit of {_MOST_VARIABLES:,}; drop or round "
                "the asset columns that tell assets apart, or plan without extensions and with HiGHS"
            )
        model = build_model(case) if extensions else build_compact_model(case)
    apply_extensions(model, case, extensions, "cost", "risk", "start")
    chosen = ModelMethod(case, model, solver)
    groups = len(chosen.pools.groups)
    chosen.by_cores = method == "relaxation" or (method == "auto" and is_highs and groups > _MANY_GROUPS)
    return Chosen(chosen, *_defaults(case, groups, groups_a_second=50))


def _defaults(case: FleetCase, groups: int, groups_a_second: int) -> tuple[float, float]:
    """The gap, and the seconds for each point."""
    if groups <= _MANY_GROUPS:
        return DEFAULT_GAP, DEFAULT_SECONDS if groups <= _FEW_GROUPS else 15.0
    # Whole assets cannot fill each budget exactly. That loss hardly grows with the fleet, so its share falls.
    gap = np.clip(2.5e-3 * (len(case.assets) / 1000) ** -0.7, DEFAULT_GAP, 5e-3)
    return float(f"{gap:.2g}"), round(10 + groups / groups_a_second)
