"""A fit to inspection records, and the cost of the doubt in it: in words, tables, charts and JSON."""

from dataclasses import asdict
from itertools import pairwise
from typing import Any

import numpy as np

from ...models.inspection.case import InspectionCase
from ...models.inspection.choice import CLEARLY
from ...models.inspection.fitted import CONFIDENCE, Candidate, CostOfDoubt, Estimate, RecordsFit
from ...models.inspection.unknowns import FALSE_NEGATIVE, FAMILY_WORDS, MIXTURE, is_time
from ...models.messages.language import number, phrase, say, say_as
from ...models.messages.wording import amount, counted
from ...reliability.choice import CLEAR_LEAD, CLEAR_LEAD_WITH_MORE_PARAMETERS
from ..output.blocks import GREEN, GREY, RED, Block, Chart, Heading, Text, in_unit, marker, per_time, table_of
from .story import rounded

_EVENTS = {"defects": (phrase("Defects found"), GREEN), "failures": (phrase("Failures"), RED)}
_STAGES = {
    "defect": phrase("Time to a defect"),
    "delay": phrase("Delay to failure"),
    FALSE_NEGATIVE: phrase("False negative"),
}


def fit_blocks(case: InspectionCase, doubt: CostOfDoubt | None, heading: str, point: int | None = None) -> list[Block]:
    """What was fitted, with bounds, and what the doubt could cost. Nothing if the case has no fit.

    Args:
        point: For a class of a programme, the point whose rules hold the best policy of a draw.
    """
    fit = case.fit
    if fit is None:
        return []
    counts = fit.counts
    opening = say(
        "From {parts} in {source}, with {good}, {defects} and {failures}, by maximum likelihood under the case's "
        "error rates.",
        parts=counted(counts["parts"], "part", "parts"),
        source=fit.source,
        good=counted(counts["good"], "good inspection", "good inspections"),
        defects=counted(counts["defect"], "defect found", "defects found"),
        failures=counted(counts["failure"], "failure", "failures"),
    )
    rows = [
        {
            say_as("what was fitted", "Fitted"): _fitted(fit, each),
            say("Parameter"): in_unit(_parameter(each), case.time_unit if is_time(each.parameter) else ""),
            say("Estimate"): rounded(each.estimate),
            say("Lower {confidence:.0%}", confidence=CONFIDENCE): rounded(each.lower),
            say("Upper {confidence:.0%}", confidence=CONFIDENCE): rounded(each.upper),
        }
        for each in fit.estimates
    ]
    blocks: list[Block] = [Heading(heading), Text(opening), table_of("", rows)]
    blocks.append(Text(" ".join(filter(None, (_defect_choice(fit), _delay_choice(fit), _verdict(fit)))), "note"))
    return [*blocks, Text(_doubt(case, doubt, point))] if doubt else blocks


def _fitted(fit: RecordsFit, estimate: Estimate) -> str:
    """The stage with its family, or in a mixture with its kind of part."""
    stage = say(_STAGES[estimate.key])
    if estimate.key == FALSE_NEGATIVE:
        return stage
    family = getattr(fit.unknowns, estimate.key)
    if family == "exponential":
        return say("{stage} (exponential)", stage=stage)
    if family != MIXTURE:
        return f"{stage} ({family})"
    if estimate.parameter.endswith("_1"):
        return say("{stage}, weak parts (weibull)", stage=stage)
    return say("{stage}, strong parts (weibull)", stage=stage)


def _parameter(estimate: Estimate) -> str:
    labels = {
        "weight": say("share of all parts"),
        "shape": say("shape"),
        "scale": say("scale"),
        "mean": say("mean"),
        "median": say("median"),
        "probability": say("probability"),
    }
    name = estimate.parameter.partition("_")[0]
    return labels.get(name, name)


def _p(value: float) -> str:
    return f"p < {number(0.001)}" if value < 0.001 else f"p = {number(value, '.2g')}"


def _defect_choice(fit: RecordsFit) -> str:
    if not fit.defect_candidates:
        return ""
    family, tried = str(fit.unknowns.defect), {each.family: each for each in fit.defect_candidates}
    chosen = say(FAMILY_WORDS[family])
    if family == MIXTURE:
        simpler = min((each for each in tried.values() if each.family != MIXTURE and not each.objection), key=_aicc)
        return say(
            "The time to a defect is {family}, for weak and strong parts: it leads {rival} by {lead:,.1f} in AICc, "
            "where {needed:g} is needed.",
            family=chosen,
            rival=say(FAMILY_WORDS[simpler.family]),
            lead=simpler.aicc - tried[family].aicc,
            needed=CLEAR_LEAD_WITH_MORE_PARAMETERS,
        )
    if family != "weibull":
        return say(
            "The time to a defect is {family}: it leads a Weibull by {lead:,.1f} in AICc, where {needed:g} is needed.",
            family=chosen,
            lead=tried["weibull"].aicc - tried[family].aicc,
            needed=CLEAR_LEAD,
        )
    if barred := [each for each in tried.values() if each.objection]:
        best = min(barred, key=_aicc)
        return say(
            "The time to a defect is a Weibull: {rival} leads it by {lead:,.1f} in AICc, but {objection}.",
            rival=say(FAMILY_WORDS[best.family]),
            lead=tried["weibull"].aicc - best.aicc,
            objection=best.objection,
        )
    return say(
        "The time to a defect is a Weibull, since neither a lognormal nor a mixture of weak and strong parts fits "
        "clearly better."
    )


def _aicc(candidate: Candidate) -> float:
    return candidate.aicc


def _delay_choice(fit: RecordsFit) -> str:
    p_value = fit.weibull_delay_p_value
    if p_value is None:
        return ""
    p = _p(p_value)
    if fit.unknowns.delay == "weibull":
        return say("The delay is Weibull, which fits clearly better than an exponential ({p}).", p=p)
    if p_value < CLEARLY:
        return say("The delay is exponential, since a Weibull cannot be settled, though it fits better ({p}).", p=p)
    if p_value < 1 - CONFIDENCE:
        p = say("{p}, where under {needed:g} is needed", p=p, needed=CLEARLY)
    return say("The delay is exponential, since a Weibull does not fit clearly better ({p}).", p=p)


def _verdict(fit: RecordsFit) -> str:
    check = fit.agreement
    p = _p(check.p_value)
    if check.is_poor:
        return say("By age, the events seen differ plainly from those expected ({p}).", p=p)
    if check.p_value > 1 - CONFIDENCE:
        return say("By age, the events seen and expected differ by no more than chance explains ({p}).", p=p)
    return say("By age, the events seen and expected differ by {share:.0%} in all ({p}).", share=check.mismatch, p=p)


def _doubt(case: InspectionCase, doubt: CostOfDoubt, point: int | None) -> str:
    unit = per_time(case.currency, case.time_unit)
    sentences = [
        say(
            "The cost of doubt, over {draws} sets of parameters drawn from the fit: the policy costs {low} to {high} "
            "{unit} ({confidence:.0%} bounds).",
            draws=doubt.draws,
            low=amount(rounded(doubt.cost_rate_lower)),
            high=amount(rounded(doubt.cost_rate_upper)),
            unit=unit if point is None else say("{unit} for each asset", unit=unit),
            confidence=CONFIDENCE,
        )
    ]
    if doubt.expected_excess is not None:
        rival = say("the best policy found for each set")
        if point is not None:
            rival = say("the best policy found for each set that could take its place at point {point}", point=point)
        sentences.append(
            say(
                "That is {mean:.2%} more on average, and {high:.2%} more at the 95th percentile, than {rival}.",
                mean=doubt.expected_excess,
                high=doubt.excess_95,
                rival=rival,
            )
        )
    if doubt.misses_floors:
        sentences.append(say("It misses a floor in {share:.0%} of the sets.", share=doubt.misses_floors))
    return " ".join(sentences)


def fit_charts(case: InspectionCase) -> list[Block]:
    """Events seen against events expected, in bands of age."""
    if case.fit is None:
        return []
    check = case.fit.agreement
    edges = check.edges
    width = edges[1]
    middles = edges[:-1] + width / 2  # the last band also holds the few oldest parts
    bands = [say("{low:.4g} to {high:.4g}", low=low, high=high) for low, high in pairwise(edges)]
    charts: list[Block] = []
    for (events, colour), seen, expected in zip(_EVENTS.values(), check.seen, check.expected, strict=True):
        bars = {"type": "bar", "name": say("Seen"), "x": middles, "y": seen, "width": 0.9 * width, "hovertext": bands}
        chance = 2 * np.sqrt(expected)
        spread = {"array": chance, "arrayminus": np.minimum(chance, expected), "color": "#222", "thickness": 1}
        points = marker(say("Expected, ± 2 standard deviations"), middles, expected, GREY, size=8) | {"error_y": spread}
        traces = [bars | {"marker": {"color": colour, "opacity": 0.6}}, points]
        if seen.any() or expected.any():
            axis, title = (
                in_unit(say("Age"), case.time_unit),
                say("{events}: seen against expected", events=say(events)),
            )
            charts.append(Chart(title, traces, axis, say(events), {"yaxis": {"rangemode": "tozero"}}))
    return charts


def fit_rows(fit: RecordsFit) -> list[dict[str, Any]]:
    """The rows of fit.csv."""
    return [each._asdict() for each in fit.estimates]


def fit_document(case: InspectionCase, doubt: CostOfDoubt | None) -> dict[str, Any] | None:
    """For the JSON. None if the case has no fit."""
    fit = case.fit
    if fit is None:
        return None
    check = fit.agreement
    by_age = [
        {"from": check.edges[band], "to": check.edges[band + 1]}
        | {f"{name}_seen": round(check.seen[row, band]) for row, name in enumerate(_EVENTS)}
        | {f"{name}_expected": check.expected[row, band] for row, name in enumerate(_EVENTS)}
        for band in range(len(check.edges) - 1)
    ]
    return {
        "records": fit.source,
        "counts": fit.counts,
        "defect": str(case.defect),
        "delay": str(case.delay or 0),
        "false_negative": case.errors.false_negative,
        "confidence": CONFIDENCE,
        "parameters": fit_rows(fit),
        "log_likelihood": fit.log_likelihood,
        "defect_family": fit.unknowns.defect if "defect" in fit.unknowns.families else None,
        "defect_candidates": [each._asdict() for each in fit.defect_candidates],
        "weibull_delay_p_value": fit.weibull_delay_p_value,
        "agreement": {"p_value": check.p_value, "misses_records": check.is_poor, "by_age": by_age},
        "doubt": asdict(doubt) if doubt else None,
    }
