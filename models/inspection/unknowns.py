"""What is to be fitted from inspection records, as a vector of parameters."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
from scipy import special

from ...reliability import Distribution, Exponential, Lognormal, Mixture, Weibull
from ..messages.language import phrase
from .arrays import Floats
from .errors import Errors
from .likelihood import Process

FALSE_NEGATIVE = "errors.false_negative"
MIXTURE = "weibull_mixture"
FAMILY_WORDS = {
    "weibull": phrase("a Weibull"),
    "exponential": phrase("an exponential"),
    "lognormal": phrase("a lognormal"),
    MIXTURE: phrase("a mixture of two Weibulls"),
}
LEAST_FALSE_NEGATIVE = 3e-4  # leaves room for finite differences; an estimate that rests here is 0


@dataclass(frozen=True)
class Family:
    """A kind of distribution. Its `starts` give times as multiples of the parts' mean age at their last event."""

    parameters: tuple[str, ...]
    make: Callable[..., Distribution]
    starts: tuple[tuple[float, ...], ...]


def _two_weibulls(weight: float, shape_1: float, scale_1: float, shape_2: float, scale_2: float) -> Mixture:
    return Mixture((weight, 1 - weight), (Weibull(shape_1, scale_1), Weibull(shape_2, scale_2)))


def _lognormal(median: float, sigma: float) -> Lognormal:
    return Lognormal(math.log(median), sigma)


def is_time(parameter: str) -> bool:
    """Whether a parameter of this name is in the case's unit of time."""
    return parameter.startswith(("scale", "mean", "median"))


FAMILIES = {
    "defect": {
        "weibull": Family(("shape", "scale"), Weibull, ((1.5, 1.5),)),
        "exponential": Family(("mean",), Exponential, ((1.5,),)),
        "lognormal": Family(("median", "sigma"), _lognormal, ((1.2, 0.7),)),
        MIXTURE: Family(
            ("weight_1", "shape_1", "scale_1", "shape_2", "scale_2"),
            _two_weibulls,
            ((0.15, 2, 0.25, 3, 1.4), (0.5, 1.5, 0.7, 3, 1.8)),
        ),
    },
    "delay": {
        "exponential": Family(("mean",), Exponential, ((0.08,), (0.8,))),
        "weibull": Family(("shape", "scale"), Weibull, ((1, 0.08), (1, 0.8))),
    },
}


@dataclass(frozen=True)
class Parameter:
    """One unknown. It is searched for as a logarithm, as log odds (a weight), or as it is (a false negative)."""

    key: str  # of the case: defect, delay or errors.false_negative
    name: str
    unit: float  # what a logarithm of 0 stands for

    def natural(self, value: float) -> float:
        """From the scale of the search to the user's."""
        if self.key == FALSE_NEGATIVE:
            return min(max(float(value), 0.0), 1.0)
        return float(special.expit(value)) if self.name == "weight_1" else self.unit * math.exp(value)

    def searched(self, multiple: float) -> float:
        """From a multiple of `unit` to the scale of the search."""
        if self.key == FALSE_NEGATIVE:
            return multiple
        return float(special.logit(multiple)) if self.name == "weight_1" else math.log(multiple)

    @property
    def limits(self) -> tuple[float, float]:
        """On the scale of the search. No sound estimate lies on them, except a false negative of 0."""
        if self.key == FALSE_NEGATIVE:
            return LEAST_FALSE_NEGATIVE, 0.98
        if self.name == "sigma":
            return math.log(0.02), math.log(8)
        return (math.log(0.15), math.log(60)) if self.name.startswith("shape") else (-10.0, 10.0)


@dataclass(frozen=True)
class Unknowns:
    """A process in which each stage is a distribution, or the name of a family to fit."""

    defect: Distribution | str  # "" to choose the family
    delay: Distribution | str | None  # likewise
    errors: Errors
    is_standby: bool
    fits_false_negative: bool = False
    typical_age: float = 1.0

    @cached_property
    def families(self) -> dict[str, Family]:
        """By stage, for those that are fitted."""
        return {key: FAMILIES[key][name] for key in FAMILIES if isinstance(name := getattr(self, key), str)}

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        stages = [
            Parameter(key, name, self.typical_age if is_time(name) else 1.0)
            for key, family in self.families.items()
            for name in family.parameters
        ]
        return (*stages, *[Parameter(FALSE_NEGATIVE, "probability", 1.0)] * self.fits_false_negative)

    @property
    def limits(self) -> tuple[Floats, Floats]:
        lower, upper = np.array([parameter.limits for parameter in self.parameters]).T
        return lower, upper

    def starts(self) -> list[Floats]:
        """Vectors from which to search: short and long delays can each give a local maximum."""
        choices: list[Sequence[tuple[float, ...]]] = [family.starts for family in self.families.values()]
        choices += [[(0.2,)]] * self.fits_false_negative
        return [
            np.array([each.searched(value) for each, value in zip(self.parameters, sum(parts, ()), strict=True)])
            for parts in product(*choices)
        ]

    def weak_part_first(self, values: Floats) -> Floats:
        """The same vector, unless it has a mixture whose second part has the smaller scale."""
        if self.defect != MIXTURE:
            return values
        log_odds, shape_1, scale_1, shape_2, scale_2, *others = values
        return values if scale_1 <= scale_2 else np.array([-log_odds, shape_2, scale_2, shape_1, scale_1, *others])

    def process(self, values: Floats) -> Process:
        """With the unknowns set to a vector on the scale of the search."""
        natural = (parameter.natural(value) for parameter, value in zip(self.parameters, values, strict=True))
        stages = {key: getattr(self, key) for key in FAMILIES}
        for key, family in self.families.items():
            stages[key] = family.make(*(next(natural) for _ in family.parameters))
        errors = replace(self.errors, false_negative=next(natural)) if self.fits_false_negative else self.errors
        return Process(stages["defect"], stages["delay"], errors, self.is_standby)
