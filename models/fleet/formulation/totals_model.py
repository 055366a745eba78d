"""The model with a variable in place of each total, and nothing about single assets: the decomposition's master."""

import logging
from collections.abc import Sequence
from functools import wraps
from typing import Any, NoReturn

import numpy as np
from pyomo.core import Var, VarList
from pyomo.core.base.expression import ExpressionData

from ...editing import Extension
from ...messages.errors import InputError
from ...messages.language import say
from ..case.fleet import FleetCase
from ..case.laws import Floats
from ..math import linking
from ..math.linking import Model, Term
from ..math.measures import Total
from ..network.arcs import Network
from .extending import ChangedCaseError, extend
from .fleet_model import FleetModel

_OF_THE_ASSETS = frozenset(  # what only the model of flows.py has
    {
        *("groups", "arcs", "nodes", "must", "never", "group", "group_of", "start", "flow", "kept", "covered"),
        *("one_cover_at_a_time", "flow_balance", "starts_are_flows", "keep_to_the_baseline"),
        *("must_start", "never_start"),
    }
)
_OF_THE_WHOLE_MODEL = (  # methods that would miss those
    *("component_map", "component_objects", "component_data_objects", "component_data_iterindex", "find_component"),
    *("nvariables", "nconstraints", "clone", "write", "pprint", "display"),
    *("contains_component", "collect_ctypes", "reclassify_component_type", "transfer_attributes_from"),
)


class BeyondTheTotalsError(InputError):
    """The model needs more than the fleet's totals. Its text completes 'the model...'."""


class _Opaque(ExpressionData):
    """A total, into which an extension may not look: it would find none of the variables that it expects."""

    __slots__ = ("_model",)
    is_opaque = True

    def __init__(self, body: Term, model: Model) -> None:
        super().__init__(body)
        self._model = model

    @property
    def args(self: Any) -> tuple[Term]:
        if self._model._is_extending:  # raising here would leave Pyomo's shared visitors half way
            self._model._refusal = self._model._refusal or say("looks at the variables inside a total")
        return (self._arg,)


class TotalsModel(FleetModel):
    """Each total is its value if nothing is done, plus a variable for what the plan's work adds."""

    _is_extending = False
    _refusal = ""  # the first thing asked for that it does not have

    def _sum_of(self: Any, total: Total, period: int, part: int) -> Term:
        if total not in self._idle_by_total:
            self._idle_by_total[total] = idle_totals(total, self._networks)
        idle = self._idle_by_total[total]
        key = total, period, part
        if key not in self._entries:
            self._entries[key] = float(idle[period, part]) if period < len(idle) else 0.0, self._added.add()
        return _Opaque(sum(self._entries[key]), self)

    def _refuse(self, name: str) -> NoReturn:
        self._refusal = self._refusal or say("uses model.{name}", name=name)
        raise BeyondTheTotalsError(self._refusal)

    def _require_a_total(self, name: object) -> None:
        if isinstance(name, str) and name in _OF_THE_ASSETS:
            self._refuse(name)

    def __getattr__(self, val: str) -> Any:
        self._require_a_total(val)
        return super().__getattr__(val)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *_OF_THE_ASSETS]

    def component(self, name_or_object: Any) -> Any:
        self._require_a_total(name_or_object)
        return super().component(name_or_object)

    def add_component(self, name: str, val: Any) -> None:
        self._require_a_total(name)
        super().add_component(name, val)

    def del_component(self, name_or_object: Any) -> None:
        self._require_a_total(name_or_object)
        super().del_component(name_or_object)


def entries_of(model: Model) -> dict[tuple[Total, int, int], float]:
    """For each variable of a TotalsModel in turn: its total, period and part, and that value if nothing is done."""
    return {key: idle for key, (idle, _) in model._entries.items()}


def idle_totals(total: Total, networks: Sequence[Network]) -> Floats:
    """Periods by parts: the value of a total if nothing is done. One that counts only work has no periods."""
    parts = 1 if total.part_of is None else total.part_of.max() + 1
    by_network = []
    for network in networks if total.per_year else ():
        weights, part_of = network.weights(total), network.parts(total)
        order = np.argsort(weights)  # so that the order of the rows has no part in the rounding
        order = order[part_of[order] >= 0]
        by_asset = network.idle(total)[:, network.class_of[order]] * weights[order]
        if parts == 1:
            by_network.append(np.sort(by_asset, axis=1).sum(axis=1, keepdims=True))
        else:
            by_network.append(np.array([np.bincount(part_of[order], each, parts) for each in by_asset]))
    return np.sum(by_network, axis=0) if by_network else np.zeros((0, parts))


def totals_model(case: FleetCase, networks: tuple[Network, ...], extensions: Sequence[Extension] = ()) -> Model:
    """The rules of math/linking.py, and those of some extensions, over the totals of the whole fleet.

    Raises:
        BeyondTheTotalsError: If they need anything else, or fail. The model of the flows raises a fault of their
            own again.
    """
    model: Model = TotalsModel(name=case.name)
    model.declare_sets(case, networks)
    model._added, model._entries, model._idle_by_total = VarList(), {}, {}
    log, is_no_error = logging.getLogger("pyomo.core"), lambda record: record.levelno < logging.ERROR
    log.addFilter(is_no_error)  # Pyomo would log a refusal as an error in a rule
    try:
        linking.link(model, case)
        model.seal(unguarded=[] if case.outlook_years else ["outlook_risk"])
        if extensions:
            extend(model, case, list(map(_on_totals_alone, extensions)))
    except ChangedCaseError:
        raise
    except Exception:
        raise BeyondTheTotalsError(model._refusal or say("fails on the totals alone")) from None
    finally:
        log.removeFilter(is_no_error)
    if model._refusal or len(list(model.component_objects(Var))) > 1:
        raise BeyondTheTotalsError(model._refusal or say("has variables of its own"))
    return model


def _on_totals_alone(extension: Extension) -> Extension:
    """The same extension, which is stopped if it looks through the whole model."""

    @wraps(extension)
    def run(model: Model, case: FleetCase) -> object:
        vars(model).update({name: lambda *_, name=name, **__: model._refuse(name) for name in _OF_THE_WHOLE_MODEL})
        model._is_extending = True
        try:
            return extension(model, case)
        finally:
            model._is_extending = False
            for name in _OF_THE_WHOLE_MODEL:
                del vars(model)[name]

    return run
