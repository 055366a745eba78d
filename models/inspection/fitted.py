"""A fit to inspection records, and what the doubt in it could cost."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy import special

from .agreement import Agreement
from .arrays import Floats
from .likelihood import Process
from .unknowns import Unknowns

CONFIDENCE = 0.95
_SPREAD = float(special.ndtri((1 + CONFIDENCE) / 2))


class Estimate(NamedTuple):
    """One fitted parameter, with two-sided bounds at CONFIDENCE. Times are in the case's unit."""

    key: str
    parameter: str
    estimate: float
    lower: float
    upper: float


class Candidate(NamedTuple):
    """A family that was tried for the time to a defect."""

    family: str
    aicc: float
    objection: str = ""  # why it was not chosen in spite of a clear lead


def estimates(unknowns: Unknowns, values: Floats, covariance: Floats) -> list[Estimate]:
    """Wald bounds, taken on the scale of the search."""
    margins = np.minimum(_SPREAD * np.sqrt(np.diag(covariance)), 100)
    return [
        Estimate(each.key, each.name, *map(each.natural, (value, value - margin, value + margin)))
        for each, value, margin in zip(unknowns.parameters, values, margins, strict=True)
    ]


@dataclass(frozen=True, eq=False)
class RecordsFit:
    """The maximum of the likelihood. `values` and `covariance` are on the scale of the search."""

    unknowns: Unknowns
    values: Floats
    covariance: Floats = field(repr=False)
    log_likelihood: float
    counts: Mapping[str, int]  # of parts, and of the rows with each result
    agreement: Agreement = field(repr=False)
    weibull_delay_p_value: float | None = None  # of the likelihood ratio to an exponential, if the fit had to choose
    source: str = ""  # the file or sheet
    warnings: tuple[str, ...] = ()
    defect_candidates: tuple[Candidate, ...] = ()  # the Weibull first, if the fit had to choose

    @property
    def process(self) -> Process:
        return self.unknowns.process(self.values)

    @property
    def estimates(self) -> list[Estimate]:
        return estimates(self.unknowns, self.values, self.covariance)

    def draws(self, count: int, seed: int) -> list[Process]:
        """Processes that the records allow: from the estimate's normal distribution, cut at the parameters' limits."""
        from scipy.stats import qmc  # which is slow to load

        # Quasi-random points cover the distribution more evenly than as many random ones.
        normal = qmc.MultivariateNormalQMC(self.values, cov_root=np.linalg.cholesky(self.covariance).T, rng=seed)
        lower, upper = self.unknowns.limits
        points = normal.random(2 ** (8 * count).bit_length())
        allowed = points[((points >= lower) & (points <= upper)).all(axis=1)]
        return [self.unknowns.process(values) for values in allowed[:count]]


@dataclass(frozen=True)
class CostOfDoubt:
    """One policy under many draws from a fit. Its excess is its cost rate over that of the draw's best, less 1."""

    draws: int
    seed: int
    cost_rate_lower: float  # between these two in CONFIDENCE of the draws
    cost_rate_upper: float
    expected_excess: float | None  # None if the case fixes the policy
    excess_95: float | None  # the 95th percentile
    misses_floors: float  # the share of the draws in which it does
