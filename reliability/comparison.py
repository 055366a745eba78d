"""Several distributions fitted to one sample, ranked, and read in plain words."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .distributions import Distribution, Mixture
from .estimate import Bounded, Fit
from .fitting import DISTRIBUTIONS, check_choices, fit
from .goodness import Goodness, goodness_of_fit
from .life_data import LifeData
from .likelihood import FitError
from .nonparametric import SurvivalCurve, survival_curve

NOTABLE_MASS_BELOW_ZERO = 1e-3


@dataclass(frozen=True, eq=False)
class Comparison:
    """`fits` by rising AICc, and for each distribution in `not_fitted`, why not."""

    data: LifeData = field(repr=False)
    fits: tuple[Fit, ...]
    not_fitted: Mapping[str, str]

    @property
    def best(self) -> Fit:
        return self.fits[0]

    @cached_property
    def goodness(self) -> dict[str, Goodness]:
        return {found.name: goodness_of_fit(found) for found in self.fits}

    @cached_property
    def curve(self) -> SurvivalCurve:
        return survival_curve(self.data)

    @cached_property
    def weights(self) -> dict[str, float]:
        """Akaike weights: each fit's share of the evidence, among these."""
        scores = np.array([found.aicc for found in self.fits])
        if not np.isfinite(scores[0]):
            return dict.fromkeys((found.name for found in self.fits), math.nan)
        support = np.exp((scores[0] - scores) / 2)
        return dict(zip((found.name for found in self.fits), (support / support.sum()).tolist(), strict=True))

    @cached_property
    def weibull_shape(self) -> Bounded | None:
        try:
            return fit(self.data, "weibull").parameter_bounds["shape"]
        except FitError:
            return None

    @property
    def pattern(self) -> str:
        """'early failures', 'random' or 'wear-out', by where the Weibull shape's bounds lie; or 'unknown'."""
        if (shape := self.weibull_shape) is None:
            return "unknown"
        return "wear-out" if shape.lower > 1 else "early failures" if shape.upper < 1 else "random"

    @property
    def reading(self) -> list[str]:
        """The trend of the failure rate, the best fit's own story, and how sure the ranking is."""
        return [
            text
            for text in (self._trend(), _character(self.best, self.data, len(self.fits) > 1), self._sureness())
            if text
        ]

    def _trend(self) -> str:
        if (shape := self.weibull_shape) is None:
            return "The records are too few to show whether the failure rate rises or falls with age."
        evidence = (
            f"the Weibull shape is {shape.estimate:.3g}, with 95% bounds of {shape.lower:.3g} and {shape.upper:.3g}"
        )
        if self.pattern == "wear-out":
            return f"Wear-out: the failure rate rises with age, so replacing in time may pay ({evidence})."
        if self.pattern == "early failures":
            return (
                f"Early failures: the failure rate falls with age, so replacing a working part does harm ({evidence})."
            )
        doubt = ", but the records are too few to rule out a strong trend" if shape.upper > 2 * shape.lower else ""
        return f"Consistent with random failures, at a constant rate{doubt} ({evidence})."

    def _sureness(self) -> str:
        if len(self.fits) < 2:
            return ""
        if not math.isfinite(self.fits[1].aicc):
            return "There are too few units to tell the distributions apart."
        rivals = [found.name for found in self.fits[1:] if found.aicc - self.best.aicc < 2]
        text = f"It holds {self.weights[self.best.name]:.0%} of the evidence among the {len(self.fits)} fitted"
        text += f"; about as good: {', '.join(rivals)}." if rivals else f"; the next is {self.fits[1].name}."
        frugal = min(self.fits, key=lambda found: found.bic)
        return text + (
            f" BIC prefers the simpler {frugal.name}." if frugal.parameter_count < self.best.parameter_count else ""
        )

    @property
    def cautions(self) -> list[str]:
        """What to bear in mind about the best fit within the range of the records."""
        cautions = [f"{self.best.name}: {note}" for note in self.best.notes] + below_zero(self.best.distribution)
        if self.data.failure_count < 10:
            cautions.append(f"with only {self.data.failure_count} failure(s), the fit and its bounds are rough guides")
        return cautions

    @property
    def warnings(self) -> list[str]:
        best, last, warnings = self.best, self.data.last_time, self.cautions
        if len(self.data.intervals.counts) and not self.curve.converged:
            warnings.append("Turnbull's estimate had not settled when its search ended; the fits do not depend on it")
        if (failed := float(best.distribution.cdf(last))) < 0.5:
            warnings.append(
                f"by the last time in the records ({last:g}) only {100 * failed:.2g}% have failed, so the mean life "
                "and anything later is an extrapolation that rests on the choice of distribution"
            )
        return warnings


def compare_fits(data: LifeData, distributions: Iterable[str] | None = None, *, method: str = "mle") -> Comparison:
    """Fit each distribution (by default all thirteen) and rank them. Raises FitError only if none can be fitted."""
    names = list(dict.fromkeys(distributions or DISTRIBUTIONS))
    check_choices(names, method)
    fits, not_fitted = [], {}
    for name in names:
        try:
            fits.append(fit(data, name, method=method))
        except FitError as error:
            not_fitted[name] = str(error)
    if not fits:
        raise FitError(
            f"{names[0] + ' cannot' if len(names) == 1 else 'nothing can'} be fitted: {not_fitted[names[0]]}"
        )
    fits.sort(key=lambda found: (found.aicc, found.parameter_count, -found.log_likelihood))
    return Comparison(data, tuple(fits), not_fitted)


def below_zero(distribution: Distribution) -> list[str]:
    """A warning, if a distribution puts a notable share of lives below zero."""
    mass = float(distribution.cdf(0.0))
    if mass < NOTABLE_MASS_BELOW_ZERO:
        return []
    return [f"{distribution} puts {mass:.1%} of lives below zero, which cannot happen; try a weibull or a lognormal"]


def _character(found: Fit, data: LifeData, was_chosen: bool) -> str:
    life = found.distribution
    text = f"The {'best fit' if was_chosen else 'fit'} is {life}."
    if isinstance(life, Mixture):
        return f"{text} It sees two populations, with {life.weights[0]:.1%} of the units in the weaker."
    if found.parameters.get("threshold", 0) > 0:
        text += f" It has no failures before {found.parameters['threshold']:.4g}."
    if life.name.startswith("log") and life.name != "logistic":
        times = np.geomspace(data.first_failure, data.last_time, 200)
        if 0 < (peak := int(np.argmax(life.hazard(times)))) < len(times) - 1:
            text += f" Its failure rate peaks at about {times[peak]:.3g} and then falls."
    return text
