"""Defect and delay times from inspection records: the choice of family, and whether the records can tell."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from ...reliability import FitError
from ...reliability.damped_newton import LogLikelihoods, Maximum, maximise
from ..messages.wording import counted
from .agreement import Agreement, agreement
from .case import Floats
from .fitted import RecordsFit, estimates
from .histories import DEFECT, FAILURE, GOOD, Histories, History
from .likelihood import IMPOSSIBLE, Likelihood
from .unknowns import FALSE_NEGATIVE, LEAST_FALSE_NEGATIVE, Unknowns

CLEARLY = 0.01  # the p-value below which a Weibull delay is preferred to an exponential
_FIRST_LOOK = 150  # histories for each way to end, on which the starts are tried
_WIDEST_ERROR = 0.8  # of a logarithm: bounds that are over 23 times apart say next to nothing
_WIDEST_CHANCES = 0.6  # between the bounds of a false negative
_AS_GOOD = 1.92  # a log-likelihood this near the maximum is within 95% bounds
_PROBE = 4  # standard errors from the estimate at which to test the bounds
_SURE_CHANCE, _SURE_LOGARITHM = 0.02, 0.2  # standard errors so small that they need no such test
_FEW = 10

_INSTEAD = {
    "defect": 'give defect as a distribution, such as "weibull(shape=3, scale=10)"',
    "delay": 'give delay as a distribution, such as "exponential(mean=0.5)", and try others under [sensitivity]',
    FALSE_NEGATIVE: "give errors.false_negative as a number, and try others under [sensitivity]",
}


class ImpossibleHistories(FitError):
    """Some parts' records have no chance under the case."""

    def __init__(self, histories: list[History]) -> None:
        super().__init__("some records have no chance under the case")
        self.histories = histories


@dataclass(frozen=True, eq=False)
class _Found:
    """The maxima reached from each start, the highest first."""

    histories: Histories
    unknowns: Unknowns
    maxima: list[Maximum]

    @property
    def best(self) -> Maximum:
        return self.maxima[0]

    @property
    def values(self) -> Floats:
        """The estimate, with a false negative on its lower limit as 0."""
        values = self.best.values.copy()
        if self.unknowns.fits_false_negative and values[-1] <= LEAST_FALSE_NEGATIVE:
            values[-1] = 0
        return values

    @property
    def covariance(self) -> Floats:
        """The inverse of the information. On a limit the Hessian need not curve down, so there the scores give it."""
        on_limit = (self.values != self.best.values).any()
        curvatures, directions = np.linalg.eigh(self.best.score_products if on_limit else self.best.information)
        return (directions / np.maximum(curvatures, 1e-6)) @ directions.T

    @cached_property
    def undetermined(self) -> list[str]:
        """The keys of the case with a parameter that the records leave open."""
        lower, upper = self.unknowns.limits
        values, errors = self.values, np.sqrt(np.diag(self.covariance))
        is_open = (errors > _WIDEST_ERROR) | (values <= lower) | (values >= upper)
        found = estimates(self.unknowns, values, self.covariance)
        if self.unknowns.fits_false_negative:
            is_open[-1] = found[-1].upper - found[-1].lower > _WIDEST_CHANCES or found[-1].upper >= upper[-1]
        if self.unknowns.defect != "weibull_mixture":  # whose two parts may swap places
            for other in self.maxima[1:]:
                if other.log_likelihood > self.best.log_likelihood - _AS_GOOD:
                    is_open |= np.abs(other.values - values) > 4 * errors
        if not is_open.any():
            is_open = np.array([self._levels_off(index, error) for index, error in enumerate(errors)])
        is_open |= not (self.best.converged or is_open.any())
        return list(dict.fromkeys(each.key for each, flat in zip(found, is_open, strict=True) if flat))

    def _levels_off(self, index: int, error: float) -> bool:
        """Whether a parameter's profile likelihood falls, on either side, by under a third of what its bounds imply.

        A peak at the end of a plateau has a small standard error, though the records say little.
        """
        if error < (_SURE_CHANCE if self.unknowns.parameters[index].key == FALSE_NEGATIVE else _SURE_LOGARITHM):
            return False
        estimate, limits = self.best.values[index], self.unknowns.parameters[index].limits
        for probe in np.clip(estimate + _PROBE * error * np.array([-1, 1]), *limits):
            implied = ((probe - estimate) / error) ** 2 / 2
            if implied > _AS_GOOD:
                profile = _climb(self.histories, self.unknowns, self.best.values, held=(index, probe))
                if self.best.log_likelihood - profile.log_likelihood < implied / 3:
                    return True
        return False


def fit_records(histories: Histories, unknowns: Unknowns, counts: Mapping[str, int]) -> RecordsFit:
    """Fit by maximum likelihood. A delay of no named family is exponential, unless a Weibull is clearly better.

    Args:
        counts: Of parts and of results, to be kept with the fit.

    Raises:
        FitError: With the reason, and what to give instead, if the records cannot tell.
    """
    if reason := next(_missing_evidence(histories, unknowns), None):
        raise FitError(reason)
    last = histories.last
    typical_age = float(np.average(histories.age[last], weights=histories.count[last]))
    chooses = unknowns.delay == ""
    unknowns = replace(unknowns, typical_age=typical_age, delay="exponential" if chooses else unknowns.delay)
    found, p_value, warnings = _search(histories, unknowns), None, []
    _require_possible(histories, found)
    if chooses:
        # An exponential is the Weibull of shape 1, whose logarithm is 0.
        start = np.insert(found.best.values, [each.key for each in unknowns.parameters].index("delay"), 0.0)
        wider = replace(unknowns, delay="weibull")
        weibull = _Found(histories, wider, [_climb(histories, wider, start)])
        p_value = float(special.chdtrc(1, max(2 * (weibull.best.log_likelihood - found.best.log_likelihood), 0)))
        if p_value < CLEARLY and not weibull.undetermined:
            found = weibull
        elif p_value < CLEARLY:
            warnings.append("the records speak against an exponential delay, but cannot settle a Weibull in its place")
    if keys := found.undetermined:
        raise FitError(_flat(found.unknowns, keys))
    check = agreement(histories, found.unknowns.process(found.values), len(found.values))
    warnings += _cautions(histories, found.unknowns, check)
    return RecordsFit(
        found.unknowns,
        found.values,
        found.covariance,
        found.best.log_likelihood,
        counts,
        check,
        p_value,
        warnings=tuple(warnings),
    )


def _climb(histories: Histories, unknowns: Unknowns, start: Floats, held: tuple[int, float] | None = None) -> Maximum:
    """To the nearest maximum, perhaps with the parameter at one index held at a value."""

    def near(centre: Floats) -> LogLikelihoods:
        likelihood = Likelihood(histories, unknowns.process(centre))
        return lambda values: likelihood.logarithms(unknowns.process(values))

    lower, upper = unknowns.limits
    if held:
        lower[held[0]] = upper[held[0]] = held[1]
    return maximise(near, histories.count[histories.last], start, lower, upper)


def _search(histories: Histories, unknowns: Unknowns) -> _Found:
    """From each start on a sample of the histories, and from each distinct result on all of them."""
    sample = histories.thinned(_FIRST_LOOK)
    starts: list[Floats] = []
    for start in unknowns.starts():
        reached = _climb(sample, unknowns, start).values
        if all(np.abs(reached - other).max() > 0.05 for other in starts):
            starts.append(reached)
    maxima = [_climb(histories, unknowns, start) for start in starts]
    return _Found(histories, unknowns, sorted(maxima, key=lambda maximum: -maximum.log_likelihood))


def _require_possible(histories: Histories, found: _Found) -> None:
    process = found.unknowns.process(found.best.values)
    impossible = histories.last[Likelihood(histories, process).logarithms(process) <= np.log(IMPOSSIBLE)]
    if len(impossible):
        raise ImpossibleHistories([histories.history(last) for last in impossible])


def _missing_evidence(histories: Histories, unknowns: Unknowns) -> Iterator[str]:
    good, defects, failures = map(histories.total, (GOOD, DEFECT, FAILURE))
    fits_defect, fits_delay = isinstance(unknowns.defect, str), isinstance(unknowns.delay, str)
    instead = f"{_INSTEAD['delay']}; or give delay = 0, to fit the age at failure"
    if not defects + failures:
        yield "no part had a defect or a failure, so there is nothing to fit to; give numbers and distributions instead"
    if fits_defect and fits_delay and not good + defects:
        yield f"there are no inspections, and failures alone cannot tell the time to a defect from its delay; {instead}"
    if fits_defect and fits_delay and not defects:
        yield f"no inspection found a defect, so the records cannot tell the time to a defect from its delay; {instead}"
    if fits_delay and not failures:
        yield f"no part failed, so the records cannot tell how long a defect takes to fail; {_INSTEAD['delay']}"
    if unknowns.fits_false_negative and not (good and defects):
        lack = "found a defect" if good else "passed a part"
        yield f"no inspection {lack}, so the records cannot tell how often one is missed; {_INSTEAD[FALSE_NEGATIVE]}"


def _flat(unknowns: Unknowns, keys: list[str]) -> str:
    """Advises on the last of the keys: once that is given, the records may well settle the others."""
    advice = _INSTEAD[keys[-1]]
    if unknowns.defect == "weibull_mixture" and "defect" in keys:
        advice = 'give defect = "fit", for a single Weibull'
    elif unknowns.delay == "weibull" and keys[-1] == "delay":
        advice = f'give delay = "fit exponential", or {advice}'
    names = " and ".join(keys)
    return f"the records cannot settle {names}: very different values fit them about equally well; {advice}"


def _cautions(histories: Histories, unknowns: Unknowns, check: Agreement) -> Iterator[str]:
    defects, failures = histories.total(DEFECT), histories.total(FAILURE)
    needs_both = "delay" in unknowns.families or unknowns.fits_false_negative
    if (min(defects, failures) if needs_both else defects + failures) < _FEW:
        events = f"{counted(defects, 'defect')} found and {counted(failures, 'failure')}"
        yield f"the fit rests on {events}, so its bounds and the cost of doubt are rough"
    if check.is_poor:
        row, band = check.worst
        remedy = "Check the error rates, and any distribution that the case gives"
        if unknowns.defect in ("weibull", "exponential"):
            remedy += '; if some parts are much weaker than the rest, try defect = "fit weibull_mixture"'
        yield (
            f"the fit misses the records: at ages from {check.edges[band]:.4g} to {check.edges[band + 1]:.4g} it "
            f"expects {check.expected[row, band]:,.1f} {('defects found', 'failures')[row]}, and they show "
            f"{check.seen[row, band]:,.0f}. The policy may cost far more than its cost of doubt says. {remedy}"
        )
