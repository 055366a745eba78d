"""The errors of an inspection: false alarms, missed defects and induced defects."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from .arrays import Floats


@dataclass(frozen=True)
class Errors:
    false_positive: float = 0.0  # a good part is replaced
    false_negative: float = 0.0  # a defect is missed
    induction_probability: float = 0.0  # the inspection gives a good part a defect
    event_rate: float = 0.0  # or it does so during disturbances that arrive at this rate
    recovery_rate: float = 0.0  # and end at this one

    def induction(self, gaps: Floats) -> Floats:
        """q = μ (exp(-μΔ) - exp(-ωΔ)) / (ω - μ) after a gap Δ, in a form that also holds when ω = μ."""
        if not self.event_rate:
            return np.full_like(gaps, self.induction_probability)
        slower, faster = sorted((self.event_rate, self.recovery_rate))
        return self.event_rate * gaps * np.exp(-slower * gaps) * special.exprel((slower - faster) * gaps)
