"""The planner's own uncertainty about a cost or a probability: a row of the `ranges` table."""

import math
from dataclasses import dataclass

from ...messages.language import phrase, say
from ...messages.wording import amount
from .intervention import Intervention

OF_WORK = ("cost", "failure_probability")
OF_ASSETS = ("failure_cost", "untreated_probability", "failure_rate", "transitions")
_INPUT_NAMES = {
    "cost": phrase("the cost"),
    "failure_probability": phrase("the failure probability"),
    "failure_cost": phrase("the failure cost"),
    "untreated_probability": phrase("the untreated probability"),
    "failure_rate": phrase("the failure rate"),
    "transitions": phrase("the transitions"),
}


@dataclass(frozen=True)
class Range:
    """A triangular distribution: the input lies between `low` and `high`, and most likely at the case's own value.

    Attributes:
        input: One of OF_WORK, of the intervention named; or one of OF_ASSETS.
        type: The type of asset, or blank for all.
        is_factor: The three numbers multiply the case's values. Otherwise they replace them.
    """

    input: str
    intervention: str
    type: str
    low: float
    likeliest: float
    high: float
    is_factor: bool

    @property
    def name(self) -> str:
        text = say(_INPUT_NAMES[self.input])
        if self.intervention:
            text = say("{input} of {intervention}", input=text, intervention=self.intervention)
        return text + f" ({self.type})" if self.type else text

    def __str__(self) -> str:
        ends = say("{input}, from {low} to {high}", input=self.name, low=amount(self.low), high=amount(self.high))
        return say("{range} times its value", range=ends) if self.is_factor else ends

    def quantile(self, share: float) -> float:
        width, rise = self.high - self.low, self.likeliest - self.low
        if share * width < rise:
            return self.low + math.sqrt(share * width * rise)
        return self.high - math.sqrt((1 - share) * width * (width - rise))

    def is_of(self, work: Intervention) -> bool:
        return self.intervention in ("", work.name) and self.type in ("", work.type)
