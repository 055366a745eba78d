from .comparison import Comparison, compare_fits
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
from .estimate import Fit
from .fitting import fit
from .fmea import risk_priority, rv_matrix, select_experts
from .gompertz import Gompertz
from .goodness import goodness_of_fit
from .life_data import LifeData
from .likelihood import FitError
from .limited import LimitedWeibull
from .mixture import Mixture
from .nonparametric import survival_curve
from .notation import parse_distribution
from .renewal import renewal_function

__all__ = [
    "Comparison",
    "Distribution",
    "Exponential",
    "Fit",
    "FitError",
    "Gamma",
    "Gompertz",
    "LifeData",
    "LimitedWeibull",
    "Logistic",
    "Loglogistic",
    "Lognormal",
    "Mixture",
    "Normal",
    "SmallestExtremeValue",
    "Weibull",
    "compare_fits",
    "fit",
    "goodness_of_fit",
    "parse_distribution",
    "renewal_function",
    "risk_priority",
    "rv_matrix",
    "select_experts",
    "survival_curve",
]
