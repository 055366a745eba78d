"""Failure records, and what was fitted to them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from ..reliability import Comparison, LifeData
from .messages.language import phrase, say
from .messages.reading import Reading

_UNITS = (phrase("hours"), phrase("days"), phrase("months"), phrase("years"), phrase("cycles"))


def unit_label(unit: str) -> str:
    """The unit of some records, for people. One that the user named in their own words stays as it is."""
    return say(unit) if unit in _UNITS else unit


@dataclass(frozen=True, eq=False)
class LifeRecords:
    """Life data by group, as `read_life_data` gives it. Without groups there is one, named ""."""

    name: str
    groups: Mapping[str, LifeData] = field(repr=False)
    unit: str = ""
    reading: Reading = field(default_factory=Reading, repr=False)
    is_from_dates: bool = False  # so that its hours are those of the calendar


@dataclass(frozen=True, eq=False)
class LifeStudy:
    """A ranked comparison of distributions for each group of records."""

    records: LifeRecords
    groups: Mapping[str, Comparison]
    method: str
    reliability: float
    at: tuple[float, ...]
    warnings: tuple[str, ...]
    ages: tuple[float, ...] = ()  # at which the remaining life is asked for

    @property
    def table(self) -> pd.DataFrame:
        """The rows of fits.csv: for each group, the chosen one first."""
        rows = []
        for group, comparison in self.groups.items():
            for found in comparison.fits:
                goodness = comparison.goodness[found.name]
                row = {
                    "group": group,
                    "distribution": found.name,
                    "life": str(found.distribution),
                    "log_likelihood": found.log_likelihood,
                    "aicc": found.aicc,
                    "bic": found.bic,
                    "weight": comparison.weights[found.name],
                    "mttf": found.distribution.mttf,
                    "b10": float(found.distribution.quantile(0.1)),
                    "time_to_reliability": float(found.distribution.quantile(1 - self.reliability)),
                    "adjusted_anderson_darling": goodness.adjusted_anderson_darling,
                }
                for test in ("anderson_darling", "kolmogorov_smirnov", "chi_square"):
                    verdict = getattr(goodness, test)
                    row |= {test: verdict and verdict.statistic, f"{test}_p": verdict and verdict.p_value}
                rows.append(row)
        table = pd.DataFrame(rows)
        table = table.astype(dict.fromkeys(table.columns[3:], float))
        return table.drop(columns="group") if list(self.groups) == [""] else table
