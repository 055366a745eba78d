"""Several distributions fitted to one sample, ranked, and read in plain words."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .choice import CLEAR_LEAD_WITH_MORE_PARAMETERS, defensible, objection, why_not
from .distributions import Distribution
from .estimate import Bounded, Fit
from .fitting import DISTRIBUTIONS, check_choices, fit
from .goodness import Goodness, adjusted_anderson_darling, goodness_of_fit
from .life_data import LifeData
from .likelihood import FitError
from .limited import LimitedWeibull
from .messages import number, say, say_count
from .mixture import Mixture
from .nonparametric import SurvivalCurve, survival_curve
from .options import require_one_of

NOTABLE_MASS_BELOW_ZERO = 1e-3
RANKS = ("auto", "aicc", "ad")
EARLY_FAILURES = "early failures"  # untranslated: a code of `Comparison.pattern`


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
            return "two populations" if isinstance(life, Mixture) else "weak fraction"  # untranslated: codes
        if self._peak:
            return "rises then falls"  # untranslated: a code
        if shape is None:
            return "unknown"
        return "wear-out" if shape.lower > 1 + 1e-9 else EARLY_FAILURES if shape.upper < 1 - 1e-9 else "random"

    @property
    def reading(self) -> list[str]:
        """The trend of the failure rate, the chosen life, and why it was chosen."""
        life = self.best.distribution
        chosen = (
            say("The chosen life is {life}.", life=life) if len(self.fits) > 1 else say("The fit is {life}.", life=life)
        )
        if (threshold := self.best.parameters.get("threshold", 0)) > 0:
            chosen += " " + say("It has no failures before {time}.", time=_rounded(threshold))
        return [text for text in (self._trend(), chosen, self._reason()) if text]

    def _trend(self) -> str:
        life, shape = self.best.distribution, self.weibull_shape
        if isinstance(life, Mixture):
            weak, strong = (float(part.quantile(0.5)) for part in life.parts)
            return say(
                "There are two populations, or two causes of failure: {share:.1%} of the units have a "
                "median life of {weak}, and the rest of {strong}. Look for what sets them apart.",
                share=life.weights[0],
                weak=_rounded(weak),
                strong=_rounded(strong),
            )
        if isinstance(life, LimitedWeibull):
            return say(
                "A weak sub-population: {percent:.2g}% of the units fail, nine in ten of them by {time}, and the "
                "rest show no sign of failing. Screening or burn-in may pay; replacing a unit that has lasted does "
                "harm.",
                percent=100 * life.fraction,
                time=_rounded(float(life.weak.quantile(0.9))),
            )
        if self._peak:
            return say(
                "The failure rate rises until about {age} and then falls, so replacing in time "
                "can pay only before that age.",
                age=_rounded(self._peak),
            )
        if shape is None:
            return say("The records do not show whether the failure rate rises or falls with age.")
        if self.best.fixed_shape:
            evidence = say("the Weibull shape is {shape:.3g}, as given", shape=shape.estimate)
        else:
            evidence = say(
                "the Weibull shape is {shape:.3g}, with 95% bounds of {lower:.3g} and {upper:.3g}",
                shape=shape.estimate,
                lower=shape.lower,
                upper=shape.upper,
            )
        return f"{self._trend_of_shape(shape)} ({evidence})."

    def _trend_of_shape(self, shape: Bounded) -> str:
        if self.pattern == "wear-out":
            return say("Wear-out: the failure rate rises with age, so replacing in time may pay")
        if self.pattern == EARLY_FAILURES:
            return say("Early failures: the failure rate falls with age, so replacing a working part does harm")
        if abs(shape.estimate - 1) > 0.15:
            if shape.estimate > 1:
                return say("The records lean towards wear-out, but are too few to rule out random failures")
            return say("The records lean towards early failures, but are too few to rule out random failures")
        if shape.upper > 2 * shape.lower:
            return say(
                "Consistent with random failures, at a constant rate, but the records are too few to rule out a "
                "strong trend"
            )
        return say("Consistent with random failures, at a constant rate")

    def _reason(self) -> str:
        if len(self.fits) < 2:
            return ""
        if self.rank == "ad":
            return say(
                "It has the lowest adjusted Anderson-Darling statistic; the next is {name}.", name=self.fits[1].name
            )
        by_aicc = sorted(self.fits, key=lambda found: found.aicc)
        if not math.isfinite(by_aicc[1].aicc):
            return say("There are too few units to tell the distributions apart.")
        if (leader := by_aicc[0]) is not self.best:
            reason = why_not(leader, self.best, by_aicc)
            return say("The lowest AICc is that of {name}, but it {reason}.", name=leader.name, reason=reason)
        rivals = [found.name for found in by_aicc[1:] if found.aicc - self.best.aicc < 2]
        if rivals:
            others = say("about as good: {names}", names=", ".join(rivals))
        else:
            others = say("the next is {name}", name=by_aicc[1].name)
        return say(
            "It holds {share:.0%} of the evidence among the {count} fitted; {others}.",
            share=self.weights[self.best.name],
            count=len(self.fits),
            others=others,
        )

    @property
    def cautions(self) -> list[str]:
        """What to bear in mind about the best fit within the range of the records."""
        cautions = [f"{self.best.name}: {note}" for note in self.best.notes] + below_zero(self.best.distribution)
        leader = min(self.fits, key=lambda found: found.aicc)
        if self.best.aicc - leader.aicc >= 2 * CLEAR_LEAD_WITH_MORE_PARAMETERS:
            lead = self.best.aicc - leader.aicc
            cautions.append(
                say(
                    "{leader} fits far better than {chosen} (by {lead:.0f} in AICc); see the plots",
                    leader=leader.name,
                    chosen=self.best.name,
                    lead=lead,
                )
            )
        if isinstance(self.best.distribution, LimitedWeibull | Mixture) and (doubt := objection(self.best)):
            cautions.append(f"{self.best.name} {doubt}")
        if self.best.fixed_shape and (own := self._free_shape) and not own.lower <= self.best.fixed_shape <= own.upper:
            cautions.append(
                say(
                    "the records speak against a shape of {shape:g}: theirs has 95% bounds of "
                    "{lower:.3g} and {upper:.3g}",
                    shape=self.best.fixed_shape,
                    lower=own.lower,
                    upper=own.upper,
                )
            )
        if 0 < self.data.failure_count < 10:
            cautions.append(
                say_count(
                    "with only {count} failure, the fit and its bounds are rough guides",
                    "with only {count} failures, the fit and its bounds are rough guides",
                    self.data.failure_count,
                )
            )
        return cautions

    @property
    def warnings(self) -> list[str]:
        best, last, warnings = self.best, self.data.last_time, self.cautions
        if len(self.data.intervals.counts) and not self.curve.converged:
            warnings.append(
                say("Turnbull's estimate had not settled when its search ended; the fits do not depend on it")
            )
        if isinstance(best.distribution, LimitedWeibull):
            warnings.append(
                say(
                    "the other units are known to last only until {last:g}; the fit says nothing of wear later",
                    last=last,
                )
            )
        elif (failed := float(best.distribution.cdf(last))) < 0.5:
            warnings.append(
                say(
                    "by the last time in the records ({last:g}) only {percent:.2g}% have failed, "
                    "so the mean life "
                    "and anything later is an extrapolation that rests on the choice of distribution",
                    last=last,
                    percent=100 * failed,
                )
            )
        return warnings


def _rounded(time: float) -> str:
    """To three digits, as 6,310 and not 6.31e+03."""
    return number(float(f"{time:.3g}"), ",.12g")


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
    require_one_of("rank", rank, RANKS)
    if rank == "ad" and not data.can_be_ranked:
        raise FitError(
            say("ranking by Anderson-Darling needs failure and survival times, without intervals or entry ages")
        )
    fits, not_fitted = [], {}
    for name in names:
        try:
            fits.append(fit(data, name, method=method, shape=shape, confidence=confidence, sided=sided, bounds=bounds))
        except FitError as error:
            not_fitted[name] = str(error)
    if not fits:
        reason = not_fitted[names[0]]
        if len(names) == 1:
            raise FitError(say("{name} cannot be fitted: {reason}", name=names[0], reason=reason))
        raise FitError(say("nothing can be fitted: {reason}", reason=reason))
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
    return [
        say(
            "{distribution} puts {mass:.1%} of lives below zero, which cannot happen; try a weibull or a lognormal",
            distribution=distribution,
            mass=mass,
        )
    ]
