"""Distributions as text, such as weibull(shape=2.5, scale=30). The text is parsed, never evaluated."""

import difflib
import re
from dataclasses import MISSING, fields
from typing import Any

from .distributions import (
    Distribution,
    Exponential,
    Gamma,
    Logistic,
    Loglogistic,
    Lognormal,
    Normal,
    SmallestExtremeValue,
    Weibull,
)
from .gompertz import Gompertz
from .limited import LimitedWeibull
from .messages import say
from .mixture import Mixture

_KINDS: dict[str, Any] = {
    kind.name: kind
    for kind in (
        Weibull,
        Exponential,
        Normal,
        Lognormal,
        Loglogistic,
        Logistic,
        SmallestExtremeValue,
        Gamma,
        Gompertz,
        LimitedWeibull,
    )
}
_NUMBER = r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]+)?"
_TERM = re.compile(rf" ?(?:({_NUMBER}) ?[*×] ?)?(\w+) ?\(([^()]*)\) ?(\+|$)")
_ARGUMENT = re.compile(rf" ?(\w+) ?= ?({_NUMBER}) ?")
_EXAMPLE = "weibull(shape=2.5, scale=30)"  # untranslated: the notation
_LONGEST = 2000


def parse_distribution(text: str) -> Distribution:
    """A distribution, or a mixture such as 0.1*weibull(...) + 0.9*weibull(...). Raises ValueError with the cause."""
    if len(text) > _LONGEST:
        raise ValueError(say("a distribution has at most {longest:,} characters", longest=_LONGEST))
    rest = " ".join(text.lower().replace("−", "-").split())
    weights, parts = [], []
    while True:
        term = _TERM.match(rest)
        if term is None:
            raise ValueError(
                say("cannot read {text!r} as a distribution such as {example}", text=rest[:60], example=_EXAMPLE)
            )
        weights.append(term[1] and _number(term[1]))
        parts.append(_single(term[2], term[3]))
        rest = rest[term.end() :]
        if not term[4]:
            break
    if weights == [None]:
        return parts[0]
    if None in weights:
        raise ValueError(say("each part of a mixture needs its share, as in 0.1*{example} + 0.9*...", example=_EXAMPLE))
    mixture = Mixture(tuple(weights), tuple(parts))
    return mixture if len(mixture.parts) > 1 else parts[weights.index(max(weights))]


def _single(name: str, arguments: str) -> Distribution:
    kind = _KINDS.get(name.rstrip("23"))  # `fit` calls a Weibull with a threshold weibull3
    if kind is None:
        problem = say("'{name}' is not one of {choices}", name=name, choices=", ".join(_KINDS))
        if likely := difflib.get_close_matches(name, _KINDS, n=1):
            problem += say(" (did you mean '{match}'?)", match=likely[0])
        raise ValueError(problem)
    known = [field.name for field in fields(kind)] + ["rate"] * (kind is Exponential)
    required = [field.name for field in fields(kind) if field.default is MISSING]
    usage = f"{kind.name}({', '.join(f'{each}=...' for each in required)})"
    values: dict[str, float] = {}
    for argument in re.split(r"[,;](?= ?[^\W\d])", arguments.strip(" ,;")):
        found = _ARGUMENT.fullmatch(argument)
        if found is None:
            raise ValueError(
                say("cannot read {text!r} as name=number; write {usage}", text=argument.strip(), usage=usage)
            )
        if found[1] not in known or found[1] in values:
            raise ValueError(
                say(
                    "'{parameter}' is unknown or repeated; {name} takes {known}",
                    parameter=found[1],
                    name=kind.name,
                    known=", ".join(known),
                )
            )
        values[found[1]] = _number(found[2])
    if "rate" in values and kind is Exponential:
        if "mean" in values or not values["rate"] > 0:
            raise ValueError(say("exponential takes either a mean or a rate, above 0"))
        values["mean"] = 1 / values.pop("rate")
    if missing := [each for each in required if each not in values]:
        raise ValueError(say("{parameter} is missing; write {usage}", parameter=missing[0], usage=usage))
    return kind(**values)


def _number(text: str) -> float:
    """A point is always a decimal mark. So is a comma, unless it could be marking thousands."""
    if re.fullmatch(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}", text):
        raise ValueError(
            say("{text} could have a decimal comma or a thousands mark; use a decimal point and no marks", text=text)
        )
    return float(text.replace(",", "."))
