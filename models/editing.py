"""What analysts may do to a model before it is solved."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from typing import Any

from .messages.errors import InputError
from .messages.language import say

Extension = Callable[[Any, Any], object]


def apply_extensions(model: Any, case: Any, extensions: Sequence[Extension], *needed: str) -> None:
    with getattr(model, "editing", nullcontext)():
        for extend in extensions:
            returned = extend(model, case)
            if returned is not model and isinstance(returned, type(model)):
                name = getattr(extend, "__name__", say("an extension"))
                raise InputError(
                    say(
                        "{name} returned another model, which would be ignored; change the one that it is given",
                        name=name,
                    )
                )
    require_objectives(model, *needed)


def described(extensions: Sequence[Extension]) -> dict[str, list[str]]:
    """For run.json: their names, and for files a hash of their text."""
    names = [getattr(extend, "__name__", "extension") for extend in extensions]
    return {"extensions": names, "extension_hashes": [getattr(extend, "digest", "") for extend in extensions]}


def require_objectives(model: Any, *needed: str) -> None:
    """The model still has the components named, its two objectives first, and no Objective beside them."""
    from pyomo.core import Objective  # a run that never builds a model need not load Pyomo

    for name in needed:
        if getattr(model, name, None) is None:
            raise InputError(say("the changed model has no model.{name}; replace it rather than remove it", name=name))
    if (objective := next(model.component_objects(Objective, active=True), None)) is not None:
        raise InputError(
            say(
                "the changed model has an Objective, {name}, which would be ignored; "
                "change the expression model.{first} or model.{second} instead",
                name=objective.name,
                first=needed[0],
                second=needed[1],
            )
        )
