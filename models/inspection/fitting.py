"""Defect and delay times from inspection records, or the reason why the records cannot tell."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from ...reliability import FitError
from ..messages.language import phrase, say, say_as
from ..messages.wording import counted
from .agreement import Agreement, agreement
from .choice import CLEARLY, Choice, choose
from .fitted import RecordsFit
from .histories import DEFECT, FAILURE, GOOD, Histories, History
from .likelihood import IMPOSSIBLE, Likelihood
from .maxima import Maxima, search
from .unknowns import FALSE_NEGATIVE, FAMILY_WORDS, MIXTURE, Unknowns

_FEW = 10

_IN_A_MIXTURE = {
    "weight_1": phrase("the share that is weak"),
    "shape_1": phrase("the weak ones' shape"),
    "scale_1": phrase("the weak ones' scale"),
    "shape_2": phrase("the strong ones' shape"),
    "scale_2": phrase("the strong ones' scale"),
}
_INSTEAD = {
    "defect": phrase('give defect as a distribution, such as "weibull(shape=3, scale=10)"'),
    "delay": phrase(
        'give delay as a distribution, such as "exponential(mean=0.5)", and try others under [sensitivity]'
    ),
    FALSE_NEGATIVE: phrase("give errors.false_negative as a number, and try others under [sensitivity]"),
}


class ImpossibleHistories(FitError):
    """Some parts' records have no chance under the case."""

    def __init__(self, histories: list[History]) -> None:
        super().__init__(say("some records have no chance under the case"))
        self.histories = histories


def fit_records(histories: Histories, unknowns: Unknowns, counts: Mapping[str, int]) -> RecordsFit:
    """Fit by maximum likelihood. Where the case names no family, choice.py chooses one.

    Args:
        counts: Of parts and of results, to be kept with the fit.

    Raises:
        FitError: With the reason, and what to give instead, if the records cannot tell.
    """
    if reason := next(_missing_evidence(histories, unknowns), None):
        raise FitError(reason)
    last = histories.last
    typical_age = float(np.average(histories.age[last], weights=histories.count[last]))
    chooses_defect, chooses_delay = unknowns.defect == "", unknowns.delay == ""
    defect = "weibull" if chooses_defect else unknowns.defect
    delay = "exponential" if chooses_delay else unknowns.delay
    simplest = search(histories, replace(unknowns, typical_age=typical_age, defect=defect, delay=delay))
    _require_possible(histories, simplest)
    choice = choose(simplest, chooses_defect, chooses_delay)
    found = choice.found
    if keys := found.undetermined:
        raise FitError(_flat(found.unknowns, keys))
    check = agreement(histories, found.unknowns.process(found.values), len(found.values))
    return RecordsFit(
        found.unknowns,
        found.values,
        found.covariance,
        found.best.log_likelihood,
        counts,
        check,
        choice.weibull_delay_p_value,
        warnings=(*_choice_cautions(choice), *_cautions(histories, found.unknowns, check, chooses_defect)),
        defect_candidates=choice.defect_candidates,
    )


def _require_possible(histories: Histories, found: Maxima) -> None:
    process = found.unknowns.process(found.best.values)
    impossible = histories.last[Likelihood(histories, process).logarithms(process) <= np.log(IMPOSSIBLE)]
    if len(impossible):
        raise ImpossibleHistories([histories.history(last) for last in impossible])


def _missing_evidence(histories: Histories, unknowns: Unknowns) -> Iterator[str]:
    good, defects, failures = map(histories.total, (GOOD, DEFECT, FAILURE))
    fits_defect, fits_delay = isinstance(unknowns.defect, str), isinstance(unknowns.delay, str)
    give_delay = say(_INSTEAD["delay"])
    instead = say("{advice}; or give delay = 0, to fit the age at failure", advice=give_delay)
    if not defects + failures:
        yield say(
            "no part had a defect or a failure, so there is nothing to fit to; give numbers and distributions instead"
        )
    if fits_defect and fits_delay and not good + defects:
        yield say(
            "there are no inspections, and failures alone cannot tell the time to a defect from its delay; {instead}",
            instead=instead,
        )
    if fits_defect and fits_delay and not defects:
        yield say(
            "no inspection found a defect, so the records cannot tell the time to a defect from its delay; {instead}",
            instead=instead,
        )
    if fits_delay and not failures:
        yield say(
            "no part failed, so the records cannot tell how long a defect takes to fail; {instead}", instead=give_delay
        )
    if unknowns.fits_false_negative and not (good and defects):
        lack = say("no inspection found a defect") if good else say("no inspection passed a part")
        yield say(
            "{lack}, so the records cannot tell how often one is missed; {instead}",
            lack=lack,
            instead=say(_INSTEAD[FALSE_NEGATIVE]),
        )


def _flat(unknowns: Unknowns, keys: list[str]) -> str:
    """Advises on the last of the keys: once that is given, the records may well settle the others."""
    advice = say(_INSTEAD[keys[-1]])
    if unknowns.defect == MIXTURE and "defect" in keys:
        advice = say('give defect = "fit", which takes a mixture only where the records call for one')
    elif unknowns.delay == "weibull" and keys[-1] == "delay":
        advice = say('give delay = "fit exponential", or {advice}', advice=advice)
    names = say(" and ").join(keys)
    return say(
        "the records cannot settle {names}: very different values fit them about equally well; {advice}",
        names=names,
        advice=advice,
    )


def _choice_cautions(choice: Choice) -> Iterator[str]:
    """Of a family that was taken though the records leave it loose, and of better ones that could not be taken."""
    parameters = zip(choice.found.unknowns.parameters, choice.found.is_loose, strict=True)
    if loose := [say(_IN_A_MIXTURE[each.name]) for each, is_loose in parameters if is_loose]:
        yield (
            say(
                "the records clearly show weak and strong parts, but cannot settle {loose}, so the bounds and the "
                "cost of doubt are too narrow; try other values under [sensitivity]",
                loose=say(" or ").join(loose),
            )
        )
    p_value = choice.weibull_delay_p_value
    if p_value is not None and p_value < CLEARLY and choice.found.unknowns.delay == "exponential":
        yield say("the records speak against an exponential delay, but cannot settle a Weibull in its place")
    for each in choice.defect_candidates:
        if each.objection and each.aicc < choice.found.aicc:
            yield (
                say(
                    "{family} fits the time to a defect clearly better, but {objection}. The policy may cost "
                    "far more than its cost of doubt says; try such distributions under [sensitivity]",
                    family=say(FAMILY_WORDS[each.family]),
                    objection=each.objection,
                )
            )


def _cautions(histories: Histories, unknowns: Unknowns, check: Agreement, chose_defect: bool) -> Iterator[str]:
    defects, failures = histories.total(DEFECT), histories.total(FAILURE)
    needs_both = "delay" in unknowns.families or unknowns.fits_false_negative
    if (min(defects, failures) if needs_both else defects + failures) < _FEW:
        yield say(
            "the fit rests on {defects} and {failures}, so its bounds and the cost of doubt are rough",
            defects=counted(defects, "defect found", "defects found"),
            failures=counted(failures, "failure", "failures"),
        )
    if check.is_poor:
        row, band = check.worst
        remedy = say("Check the error rates, and any distribution that the case gives")
        if "defect" in unknowns.families and not chose_defect:
            remedy += say('; or give defect = "fit", which also tries other families')
        yield (
            say(
                "the fit misses the records: at ages from {low:.4g} to {high:.4g} it expects {expected:,.1f} "
                "{events}, and they show {seen:,.0f}. The policy may cost far more than its cost of doubt says. "
                "{remedy}",
                low=check.edges[band],
                high=check.edges[band + 1],
                expected=check.expected[row, band],
                events=say("failures") if row else say_as("events", "defects found"),
                seen=check.seen[row, band],
                remedy=remedy,
            )
        )
