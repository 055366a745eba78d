"""The families that a plain "fit" takes: a Weibull time to a defect and an exponential delay, unless clearly beaten.

The rule for the time to a defect is that of reliability/choice.py. benchmarks/inspection_records.py measures it.
"""

import math
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import special

from ...reliability import Weibull
from ...reliability.choice import CLEAR_LEAD, CLEAR_LEAD_WITH_MORE_PARAMETERS
from ...reliability.damped_newton import STEP
from ..messages.language import say
from .arrays import Floats
from .fitted import Candidate
from .histories import DEFECT, FAILURE
from .likelihood import Likelihood
from .maxima import Maxima, climb, search
from .unknowns import MIXTURE

CLEARLY = 0.01  # the p-value below which a Weibull delay is preferred to an exponential
_SECOND_PARTS = tuple(product((1.5, 5), (0.05, 0.15, 0.35, 0.7, 1.3, 2.5)))  # shapes, and scales in typical ages
_SHARES = np.geomspace(1e-4, 0.5, 20)
_PROMISING = 2.0  # in log-likelihood: a quarter of what a mixture must gain to be chosen


@dataclass(frozen=True, eq=False)
class Choice:
    """A fit, with the evidence for each family that the case left open."""

    found: Maxima
    weibull_delay_p_value: float | None = None
    defect_candidates: tuple[Candidate, ...] = ()


def choose(simplest: Maxima, chooses_defect: bool, chooses_delay: bool) -> Choice:
    """Starts from the fit in which a time to a defect of no named family is Weibull, and such a delay exponential."""
    weibull = _with_best_delay(simplest) if chooses_delay else Choice(simplest)
    if not chooses_defect:
        return weibull
    chosen, candidates = weibull, [Candidate("weibull", weibull.found.aicc)]
    for family, fit, needed in (
        ("lognormal", _lognormal, CLEAR_LEAD),
        (MIXTURE, _mixture, CLEAR_LEAD_WITH_MORE_PARAMETERS),
    ):
        found = fit(weibull.found)
        if found is None:
            continue
        to_beat = min(each.aicc for each in candidates if not each.objection)
        rival = Choice(found)
        if chooses_delay and found.aicc < to_beat:  # the Weibull's delay may only have made up for its misfit
            rival = _with_best_delay(_with_exponential_delay(found))
        leads = to_beat - rival.found.aicc >= needed
        candidates.append(Candidate(family, rival.found.aicc, _objection(rival.found) if leads else ""))
        if leads and not candidates[-1].objection:
            chosen = rival
    return replace(chosen, defect_candidates=tuple(candidates))


def _objection(found: Maxima) -> str:
    """Why a rival is not chosen, however well it scores; "" if it may be."""
    events = found.histories.total(DEFECT) + found.histories.total(FAILURE)
    size = len(found.unknowns.families["defect"].parameters)
    if size > 2 and events < 2 * size:
        return say("it has {size} parameters for only {events} defects and failures", size=size, events=events)
    keys = say(" and ").join(found.undetermined)
    return say("the records cannot settle {keys} with it", keys=keys) if keys else ""


def _delay_index(found: Maxima) -> int:
    return [each.key for each in found.unknowns.parameters].index("delay")


def _with_best_delay(exponential: Maxima) -> Choice:
    """By a likelihood-ratio test. An exponential is the Weibull of shape 1, whose logarithm is 0."""
    histories, wider = exponential.histories, replace(exponential.unknowns, delay="weibull")
    start = np.insert(exponential.best.values, _delay_index(exponential), 0.0)
    weibull = replace(exponential, unknowns=wider, maxima=[climb(histories, wider, start)])
    p_value = float(special.chdtrc(1, max(2 * (weibull.best.log_likelihood - exponential.best.log_likelihood), 0)))
    return Choice(weibull if p_value < CLEARLY and not weibull.undetermined else exponential, p_value)


def _with_exponential_delay(found: Maxima) -> Maxima:
    if found.unknowns.delay == "exponential":
        return found
    narrower = replace(found.unknowns, delay="exponential")
    start = np.delete(found.best.values, _delay_index(found))
    return replace(found, unknowns=narrower, maxima=[climb(found.histories, narrower, start)])


def _lognormal(weibull: Maxima) -> Maxima:
    """From the lognormal whose logarithm has the same mean and variance as the Weibull's."""
    log_shape, log_scale, *others = weibull.best.values
    shape, unknowns = math.exp(log_shape), replace(weibull.unknowns, defect="lognormal")
    start = np.array([log_scale - np.euler_gamma / shape, math.log(math.pi / math.sqrt(6) / shape), *others])
    return Maxima(weibull.histories, unknowns, [climb(weibull.histories, unknowns, start)])


def _mixture(weibull: Maxima) -> Maxima | None:
    """None if no second part shows promise: the search is then slow, along a flat ridge, and in vain."""
    gain, share, shape, scale = _best_second_part(weibull)
    if gain < _PROMISING:
        return None
    unknowns, values = replace(weibull.unknowns, defect=MIXTURE), weibull.best.values
    guesses = [np.array([special.logit(share), math.log(shape), math.log(scale), *values])]
    for weight, *parts in unknowns.families["defect"].starts:
        guesses.append(np.array([special.logit(weight), *np.log(parts), *values[2:]]))
    return replace(search(weibull.histories, unknowns, guesses), allows_loose=True)


def _best_second_part(weibull: Maxima) -> tuple[float, float, float, float]:
    """The gain in log-likelihood that the best of a grid of second parts promises, with its share, shape and scale.

    A likelihood is linear in the distribution of the defect. So a share w of a part under which a history is 1 + u
    times as likely gains Σ ln(1 + w u), with the fit held. That shows up a few early defects. A part that overlaps
    the fit pays only once the fit gives way, which the score test allows for: it takes from u its regression on
    the scores, and foretells a gain of (Σ u)² / 2 Σ u².
    """
    histories, unknowns, values = weibull.histories, weibull.unknowns, weibull.best.values
    process, counts = unknowns.process(values), histories.count[histories.last]
    likelihood = Likelihood(histories, process)
    fitted = likelihood.logarithms(process)
    moved = [likelihood.logarithms(unknowns.process(values + move)) for move in STEP * np.eye(len(values))]
    scores, root_counts = (np.array(moved) - fitted).T / STEP, np.sqrt(counts)

    def promise(shape: float, scale: float) -> tuple[float, float, float, float]:
        second = replace(process, defect=Weibull(shape, scale * unknowns.typical_age))
        excess: Floats = np.expm1(np.minimum(Likelihood(histories, second).logarithms(second) - fitted, 100))
        held = np.log1p(_SHARES[:, None] * excess) @ counts
        residual = excess - scores @ np.linalg.lstsq(root_counts[:, None] * scores, root_counts * excess, rcond=None)[0]
        foretold = max(counts @ residual, 0) ** 2 / max(2 * counts @ residual**2, 1e-12)
        return float(max(held.max(), foretold)), max(float(_SHARES[held.argmax()]), 0.02), shape, scale

    return max(promise(shape, scale) for shape, scale in _SECOND_PARTS)
