"""Variants of a fleet's Pyomo model that differ from it in a few parameters: more of a resource, or one limit less."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...models.fleet.math.linking import Model

Change = list[tuple[Any, float]]
"""Entries of a model's parameters, each with another value."""


def with_more(model: Model, resource: str, year: int, extra: float) -> Change | None:
    """`extra` more of a resource in one year, or more money if `resource` is blank. None if that cannot be changed."""
    parameter = model.component("limit" if resource else "budget")
    if not getattr(parameter, "mutable", False):
        return None
    entry = parameter[(resource, year) if resource else year]
    return [(entry, entry.value + extra)]


def without_limit(model: Model, number: int) -> Change | None:
    """One row of the limits table, counted from 1, does not hold. None if that cannot be changed."""
    sides = (model.component("least"), -math.inf), (model.component("most"), math.inf)
    if not all(getattr(side, "mutable", False) for side, _ in sides):
        return None
    return [(side[k, p], value) for side, value in sides for k, p in model.parts if k == number]


@contextmanager
def changed(change: Change) -> Iterator[None]:
    """Meanwhile the parameters have those values."""
    before = [(parameter, parameter.value) for parameter, _ in change]
    try:
        for parameter, value in change:
            parameter.value = value
        yield
    finally:
        for parameter, value in before:
            parameter.value = value
