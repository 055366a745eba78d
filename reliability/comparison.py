"""Several distributions fitted to one sample, ranked, and read in plain words."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .choice import CLEAR_LEAD_WITH_MORE_PARAMETERS, defensible, objection, why_not
from .distributions import Distribution, Mixture
from .estimate import Bounded, Fit
from .fitting import DISTRIBUTIONS, check_choices, fit
from .goodness import Goodness, adjusted_anderson_darling, goodness_of_fit
from .life_data import LifeData
from .likelihood import FitError
from .limited import LimitedWeibull
from .nonparametric import SurvivalCurve, survival_curve

NOTABLE_MASS_BELOW_ZERO = 1e-3
RANKS = ("auto", "aicc", "ad")


@dataclass(frozen=True, eq=False)
class Comparison:
    """`fits`, with the chosen one first; and for each distribution in `not_fitted`, why not."""

    data: LifeData = field(repr=False)
    fits: tuple[Fit, ...]
    not_fitted: Mapping[str, str]
    rank: str = "auto"

    @property
    def best(self) -> Fit:
        return self.fits[0]

    @cached_property
    def goodness(self) -> dict[str, Goodness]:
        return {found.name: goodness_of_fit(found) for found in self.fits}

    @cached_property
    def curve(self) -> SurvivalCurve:
        return survival_curve(self.data, confidence=self.best.level.confidence, sided=self.best.level.sided)

    @cached_property
    def weights(self) -> dict[str, float]:
        """Akaike weights: each fit's share of the evidence, among these."""
        scores = np.array([found.aicc for found in self.fits])
        if not np.isfinite(scores.min()):
            return dict.fromkeys((found.name for found in self.fits), math.nan)
        support = np.exp((scores.min() - scores) / 2)
        return dict(zip((found.name for found in self.fits), (support / support.sum()).tolist(), strict=True))

    @cached_property
    def weibull_shape(self) -> Bounded | None:
        """With two-sided 95% bounds, whatever was asked of the fits."""
        given = self.best.fixed_shape
        return Bounded(given, given, given) if given else self._free_shape

    @cached_property
    def _free_shape(self) -> Bounded | None:
        try:
            return fit(self.data, "weibull").parameter_bounds["shape"]
        except FitError:
            return None

    @cached_property
    def _peak(self) -> float | None:
        """The age at which the chosen life's failure rate peaks, if within the records it clearly falls again."""
        has_threshold = self.best.parameters.get("threshold", 0) > 0  # before which the rate is 0
        if not has_threshold and not self.best.name.startswith(("lognormal", "loglogistic")):
            return None
        times = np.geomspace(self.data.first_failure, self.data.last_time, 200)
        rates = self.best.distribution.hazard(times)
        peak = int(np.argmax(rates))
        return float(times[peak]) if rates[peak] > 1.2 * max(0 if has_threshold else rates[0], rates[-1]) else None

    @property
    def pattern(self) -> str:
        """The chosen life's own: 'two populations', 'weak fraction' or 'rises then falls'.

        Otherwise 'early failures', 'random' or 'wear-out', by where the Weibull shape's bounds lie; or 'unknown'.
        """
        life, shape = self.best.distribution, self.weibull_shape
        if isinstance(life, Mixture | LimitedWeibull):
            return "two populations" if isinstance(life, Mixture) else "weak fraction"
        if self._peak:
            return "rises then falls"
        if shape is None:
            return "unknown"
        return "wear-out" if shape.lower > 1 + 1e-9 else "early failures" if shape.upper < 1 - 1e-9 else "random"

    @property
    def reading(self) -> list[str]:
        """The trend of the failure rate, the chosen life, and why it was chosen."""
        life = self.best.distribution
        chosen = f"The {'chosen life' if len(self.fits) > 1 else 'fit'} is {life}."
        if self.best.parameters.get("threshold", 0) > 0:
            chosen += f" It has no failures before {_rounded(self.best.parameters['threshold'])}."
        return [text for text in (self._trend(), chosen, self._reason()) if text]

    def _trend(self) -> str:
        life, shape = self.best.distribution, self.weibull_shape
        if isinstance(life, Mixture):
            weak, strong = (float(part.quantile(0.5)) for part in life.parts)
            return (
                f"There are two populations, or two causes of failure: {life.weights[0]:.1%} of the units have a "
                f"median life of {_rounded(weak)}, and the rest of {_rounded(strong)}. Look for what sets them apart."
            )
        if isinstance(life, LimitedWeibull):
            return (
                f"A weak sub-population: {100 * life.fraction:.2g}% of the units fail, nine in ten of them by "
                f"{_rounded(float(life.weak.quantile(0.9)))}, and the rest show no sign of failing. Screening or "
                "burn-in may pay; replacing a unit that has lasted does harm."
            )
        if self._peak:
            return (
                f"The failure rate rises until about {_rounded(self._peak)} and then falls, so replacing in time "
                "can pay only before that age."
            )
        if shape is None:
            return "The records do not show whether the failure rate rises or falls with age."
        evidence = f"the Weibull shape is {shape.estimate:.3g}, " + (
            "as given" if self.best.fixed_shape else f"with 95% bounds of {shape.lower:.3g} and {shape.upper:.3g}"
        )
        if self.pattern == "wear-out":
            return f"Wear-out: the failure rate rises with age, so replacing in time may pay ({evidence})."
        if self.pattern == "early failures":
            return (
                f"Early failures: the failure rate falls with age, so replacing a working part does harm ({evidence})."
            )
        if abs(shape.estimate - 1) > 0.15:
            lean = "wear-out" if shape.estimate > 1 else "early failures"
            return f"The records lean towards {lean}, but are too few to rule out random failures ({evidence})."
        doubt = ", but the records are too few to rule out a strong trend" if shape.upper > 2 * shape.lower else ""
        return f"Consistent with random failures, at a constant rate{doubt} ({evidence})."

    def _reason(self) -> str:
        if len(self.fits) < 2:
            return ""
        if self.rank == "ad":
            return f"It has the lowest adjusted Anderson-Darling statistic; the next is {self.fits[1].name}."
        by_aicc = sorted(self.fits, key=lambda found: found.aicc)
        if not math.isfinite(by_aicc[1].aicc):
            return "There are too few units to tell the distributions apart."
        if (leader := by_aicc[0]) is not self.best:
            return f"The lowest AICc is that of {leader.name}, but it {why_not(leader, self.best, by_aicc)}."
        rivals = [found.name for found in by_aicc[1:] if found.aicc - self.best.aicc < 2]
        text = f"It holds {self.weights[self.best.name]:.0%} of the evidence among the {len(self.fits)} fitted"
        return text + (f"; about as good: {', '.join(rivals)}." if rivals else f"; the next is {by_aicc[1].name}.")

    @property
    def cautions(self) -> list[str]:
        """What to bear in mind about the best fit within the range of the records."""
        cautions = [f"{self.best.name}: {note}" for note in self.best.notes] + below_zero(self.best.distribution)
        leader = min(self.fits, key=lambda found: found.aicc)
        if self.best.aicc - leader.aicc >= 2 * CLEAR_LEAD_WITH_MORE_PARAMETERS:
            lead = self.best.aicc - leader.aicc
            cautions.append(
                f"{leader.name} fits far better than {self.best.name} (by {lead:.0f} in AICc); see the plots"
            )
        if isinstance(self.best.distribution, LimitedWeibull | Mixture) and (doubt := objection(self.best)):
            cautions.append(f"{self.best.name} {doubt}")
        if self.best.fixed_shape and (own := self._free_shape) and not own.lower <= self.best.fixed_shape <= own.upper:
            cautions.append(
                f"the records speak against a shape of {self.best.fixed_shape:g}: theirs has 95% bounds of "
                f"{own.lower:.3g} and {own.upper:.3g}"
            )
        if 0 < self.data.failure_count < 10:
            cautions.append(f"with only {self.data.failure_count} failure(s), the fit and its bounds are rough guides")
        return cautions

    @property
    def warnings(self) -> list[str]:
        best, last, warnings = self.best, self.data.last_time, self.cautions
        if len(self.data.intervals.counts) and not self.curve.converged:
            warnings.append("Turnbull's estimate had not settled when its search ended; the fits do not depend on it")
        if isinstance(best.distribution, LimitedWeibull):
            warnings.append(
                f"the other units are known to last only until {last:g}; the fit says nothing of wear later"
            )
        elif (failed := float(best.distribution.cdf(last))) < 0.5:
            warnings.append(
                f"by the last time in the records ({last:g}) only {100 * failed:.2g}% have failed, so the mean life "
                "and anything later is an extrapolation that rests on the choice of distribution"
            )
        return warnings


def _rounded(time: float) -> str:
    """To three digits, as 6,310 and not 6.31e+03."""
    return f"{float(f'{time:.3g}'):,.12g}"


def compare_fits(
    data: LifeData,
    distributions: Iterable[str] | None = None,
    *,
    method: str = "mle",
    rank: str = "auto",
    shape: float | None = None,
    confidence: float = 0.95,
    sided: str = "two",
    bounds: str = "auto",
) -> Comparison:
    """Fit each distribution (by default all fifteen) and choose one. Raises FitError only if none can be fitted.

    Args:
        rank: "auto" puts first a Weibull, unless the records clearly prefer another, and the rest by AICc.
            "aicc" orders them all by that, and "ad" by the adjusted Anderson-Darling statistic.
        shape: With it, only the Weibull is fitted. It and the other options are as in `fit`.
    """
    names = list(dict.fromkeys(distributions or ())) or (list(DISTRIBUTIONS) if shape is None else ["weibull"])
    check_choices(names, method, shape, bounds)
    if rank not in RANKS:
        raise ValueError(f"rank: found {rank!r}, expected one of {', '.join(RANKS)}")
    if rank == "ad" and not data.can_be_ranked:
        raise FitError("ranking by Anderson-Darling needs failure and survival times, without intervals or entry ages")
    fits, not_fitted = [], {}
    for name in names:
        try:
            fits.append(fit(data, name, method=method, shape=shape, confidence=confidence, sided=sided, bounds=bounds))
        except FitError as error:
            not_fitted[name] = str(error)
    if not fits:
        raise FitError(
            f"{names[0] + ' cannot' if len(names) == 1 else 'nothing can'} be fitted: {not_fitted[names[0]]}"
        )
    fits.sort(key=lambda found: (found.aicc, found.parameter_count, -found.log_likelihood))
    if rank == "auto":
        chosen = defensible(fits)
        fits.sort(key=lambda found: found is not chosen)
    elif rank == "ad" and len(fits) > 1:
        fits.sort(key=adjusted_anderson_darling)
    return Comparison(data, tuple(fits), not_fitted, rank)


def below_zero(distribution: Distribution) -> list[str]:
    """A warning, if a distribution puts a notable share of lives below zero."""
    mass = float(distribution.cdf(0.0))
    if mass < NOTABLE_MASS_BELOW_ZERO:
        return []
    return [f"{distribution} puts {mass:.1%} of lives below zero, which cannot happen; try a weibull or a lognormal"]
