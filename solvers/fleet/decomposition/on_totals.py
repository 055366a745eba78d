"""Extensions on a sample of the fleet. Those that use nothing but its totals then hold for the whole fleet."""

from collections.abc import Sequence
from functools import wraps
from typing import Any

from pyomo.core import Var

from ....models.editing import Extension
from ....models.fleet.case.fleet import FleetCase
from ....models.fleet.formulation.extending import extend
from ....models.fleet.formulation.flows import FleetModel
from ....models.messages.language import say

_OF_THE_WHOLE_FLEET = frozenset(
    {
        *("years", "interventions", "resources", "weight", "budget", "limit"),
        *("spend", "resource_use", "yearly_risk", "outlook_risk", "cost", "risk", "annual_budget", "resource_limit"),
    }
)
_OTHER_WAYS_IN = frozenset(
    {
        *("group", "group_of", "groups_under", "limits_table", "find_component", "clone", "write", "pprint", "display"),
        *("component", "component_map", "component_objects", "component_data_objects", "component_data_iterindex"),
    }
)


class _Watched(FleetModel):
    """Notes the name of each attribute that is asked for."""

    def __getattribute__(self, name: str) -> Any:
        super().__getattribute__("__dict__")["_asked_for"].add(name)
        return super().__getattribute__(name)


def beyond_the_totals(model: Any, case: FleetCase, extensions: Sequence[Extension], totals: Sequence[Any]) -> str:
    """Apply the extensions, and say what they did that a sample cannot stand for; or nothing.

    Args:
        totals: The expressions that the extensions may use, but not change.
    """
    of_groups = (set(model.component_map()) - _OF_THE_WHOLE_FLEET) | _OTHER_WAYS_IN
    bodies, variables = [total.expr for total in totals], len(list(model.component_objects(Var)))
    asked_for = model.__dict__["_asked_for"] = set()

    def watched(extension: Extension) -> Extension:
        @wraps(extension)
        def run(model: Any, case: FleetCase) -> object:
            model.__class__ = _Watched
            try:
                return extension(model, case)
            finally:
                model.__class__ = FleetModel

        return run

    failure = ""
    try:
        extend(model, case, list(map(watched, extensions)))
    except Exception as error:  # if the fault is the extension's own, the whole model will raise it again
        failure = say("fails on a sample of the assets: {error}", error=error)
    if used := sorted(asked_for & of_groups):
        return say("uses model.{name}", name=used[0])
    if failure:
        return failure
    if len(list(model.component_objects(Var))) != variables:
        return say("adds a variable")
    changed = [
        total.parent_component().name for total, body in zip(totals, bodies, strict=True) if total.expr is not body
    ]
    return say("redefines model.{name}", name=changed[0]) if changed else ""
