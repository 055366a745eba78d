"""The Pyomo model of an inspection programme.

c is a class and p one of its candidate policies. y[c,p] is `model.choose`, and n[c] the class's count.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from pyomo.core import Binary, Constraint, Param, Set, Var, quicksum  # type: ignore[attr-defined]

from ..editable import EditableModel, Expression
from .programme import ProgrammeCase
from .rates import Policy


def build_programme_model(case: ProgrammeCase, candidates: Mapping[str, Sequence[Policy]]) -> Any:
    """Each class's own floors are already met by all its candidates."""
    model: Any = EditableModel(name=case.name)
    model.classes = Set(initialize=[each.name for each in case.classes])
    model.asset_class = {each.name: each for each in case.classes}
    options = [(each, p, policy) for each in case.classes for p, policy in enumerate(candidates[each.name])]
    model.policy = {(each.name, p): policy for each, p, policy in options}
    model.totals = {(each.name, p): each.totals(policy) for each, p, policy in options}
    model.options = Set(dimen=2, initialize=list(model.policy))
    model.crew_available = Param(initialize=case.crew_hours, mutable=True)
    model.most_downtime = case.most_downtime

    model.choose = Var(model.options, domain=Binary)

    model.cost = Expression(expr=total(model, "cost"))
    model.downtime = Expression(expr=total(model, "downtime"))
    model.failures = Expression(expr=total(model, "failures"))
    model.crew_hours = Expression(expr=total(model, "crew_hours"))
    model.risk = Expression(expr=model.component(case.risk))

    model.one_policy = Constraint(model.classes, rule=one_policy)
    model.crew_limit = Constraint(rule=crew_limit)
    model.availability_floor = Constraint(rule=availability_floor)
    model.seal()
    return model


def total(model: Any, measure: str) -> Any:
    """sum of n[c] rate[c,p] y[c,p], per unit of time."""
    return quicksum(model.totals[option][measure] * model.choose[option] for option in model.options)


def one_policy(model: Any, asset_class: str) -> Any:
    """A class follows one policy: sum over p of y[c,p] = 1."""
    return quicksum(model.choose[asset_class, :]) == 1


def crew_limit(model: Any) -> Any:
    """Inspections fit the crew's time: crew_hours <= crew_available."""
    return model.crew_hours <= model.crew_available


def availability_floor(model: Any) -> Any:
    """The standby assets' mean availability reaches its floor A: downtime <= (1 - A) × their number."""
    return Constraint.Skip if math.isinf(model.most_downtime) else model.downtime <= model.most_downtime
