"""A fit to inspection records, and the cost of the doubt in it: in words, tables, charts and JSON."""

from dataclasses import asdict
from itertools import pairwise
from typing import Any

import numpy as np

from ...models.inspection.case import InspectionCase
from ...models.inspection.choice import CLEARLY
from ...models.inspection.fitted import CONFIDENCE, Candidate, CostOfDoubt, Estimate, RecordsFit
from ...models.inspection.unknowns import FALSE_NEGATIVE, FAMILY_WORDS, MIXTURE, is_time
from ...models.messages.wording import amount, counted
from ...reliability.choice import CLEAR_LEAD, CLEAR_LEAD_WITH_MORE_PARAMETERS
from ..output.blocks import GREEN, GREY, RED, Block, Chart, Heading, Text, in_unit, marker, per_time, table_of
from .story import rounded

_EVENTS = {"defects": ("Defects found", GREEN), "failures": ("Failures", RED)}
_STAGES = {"defect": "Time to a defect", "delay": "Delay to failure", FALSE_NEGATIVE: "False negative"}


def fit_blocks(case: InspectionCase, doubt: CostOfDoubt | None, heading: str, rival: str = "") -> list[Block]:
    """What was fitted, with bounds, and what the doubt could cost. Nothing if the case has no fit.

    Args:
        rival: What the best policy of a draw is held to, as the end of a sentence.
    """
    fit = case.fit
    if fit is None:
        return []
    counts = fit.counts
    opening = (
        f"From {counted(counts['parts'], 'part')} in {fit.source}, with {counted(counts['good'], 'good inspection')}, "
        f"{counted(counts['defect'], 'defect')} found and {counted(counts['failure'], 'failure')}, "
        "by maximum likelihood under the case's error rates."
    )
    rows = [
        {
            "Fitted": _fitted(fit, each),
            "Parameter": in_unit(_parameter(each), case.time_unit if is_time(each.parameter) else ""),
            "Estimate": rounded(each.estimate),
            f"Lower {CONFIDENCE:.0%}": rounded(each.lower),
            f"Upper {CONFIDENCE:.0%}": rounded(each.upper),
        }
        for each in fit.estimates
    ]
    blocks: list[Block] = [Heading(heading), Text(opening), table_of("", rows)]
    blocks.append(Text(" ".join(filter(None, (_defect_choice(fit), _delay_choice(fit), _verdict(fit)))), "note"))
    return [*blocks, Text(_doubt(case, doubt, rival))] if doubt else blocks


def _fitted(fit: RecordsFit, estimate: Estimate) -> str:
    """The stage with its family, or in a mixture with its kind of part."""
    stage = _STAGES[estimate.key]
    if estimate.key == FALSE_NEGATIVE:
        return stage
    family = getattr(fit.unknowns, estimate.key)
    if family == MIXTURE:
        return f"{stage}, {'weak' if estimate.parameter.endswith('_1') else 'strong'} parts (weibull)"
    return f"{stage} ({family})"


def _parameter(estimate: Estimate) -> str:
    return "share of all parts" if estimate.parameter == "weight_1" else estimate.parameter.partition("_")[0]


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.2g}"


def _defect_choice(fit: RecordsFit) -> str:
    if not fit.defect_candidates:
        return ""
    family, tried = str(fit.unknowns.defect), {each.family: each for each in fit.defect_candidates}
    opening = f"The time to a defect is {FAMILY_WORDS[family]}"
    if family == MIXTURE:
        simpler = min((each for each in tried.values() if each.family != MIXTURE and not each.objection), key=_aicc)
        return (
            f"{opening}, for weak and strong parts: it leads {FAMILY_WORDS[simpler.family]} by "
            f"{simpler.aicc - tried[family].aicc:,.1f} in AICc, where {CLEAR_LEAD_WITH_MORE_PARAMETERS:g} is needed."
        )
    if family != "weibull":
        lead = tried["weibull"].aicc - tried[family].aicc
        return f"{opening}: it leads a Weibull by {lead:,.1f} in AICc, where {CLEAR_LEAD:g} is needed."
    if barred := [each for each in tried.values() if each.objection]:
        best = min(barred, key=_aicc)
        lead = tried["weibull"].aicc - best.aicc
        return f"{opening}: {FAMILY_WORDS[best.family]} leads it by {lead:,.1f} in AICc, but {best.objection}."
    return f"{opening}, since neither a lognormal nor a mixture of weak and strong parts fits clearly better."


def _aicc(candidate: Candidate) -> float:
    return candidate.aicc


def _delay_choice(fit: RecordsFit) -> str:
    p_value = fit.weibull_delay_p_value
    if p_value is None:
        return ""
    if fit.unknowns.delay == "weibull":
        return f"The delay is Weibull, which fits clearly better than an exponential ({_p(p_value)})."
    reason = "cannot be settled, though it fits better" if p_value < CLEARLY else "does not fit clearly better"
    needed = f", where under {CLEARLY:g} is needed" if CLEARLY <= p_value < 1 - CONFIDENCE else ""
    return f"The delay is exponential, since a Weibull {reason} ({_p(p_value)}{needed})."


def _verdict(fit: RecordsFit) -> str:
    check = fit.agreement
    if check.is_poor:
        return f"By age, the events seen differ plainly from those expected ({_p(check.p_value)})."
    size = "no more than chance explains" if check.p_value > 1 - CONFIDENCE else f"{check.mismatch:.0%} in all"
    return f"By age, the events seen and expected differ by {size} ({_p(check.p_value)})."


def _doubt(case: InspectionCase, doubt: CostOfDoubt, rival: str) -> str:
    text = (
        f"The cost of doubt, over {doubt.draws} sets of parameters drawn from the fit: the policy costs "
        f"{amount(rounded(doubt.cost_rate_lower))} to {amount(rounded(doubt.cost_rate_upper))} "
        f"{per_time(case.currency, case.time_unit)}{' for each asset' * bool(rival)} ({CONFIDENCE:.0%} bounds)."
    )
    if doubt.expected_excess is not None:
        text += (
            f" That is {doubt.expected_excess:.2%} more on average, and {doubt.excess_95:.2%} more at the 95th "
            f"percentile, than the best policy found for each set{rival}."
        )
    if doubt.misses_floors:
        text += f" It misses a floor in {doubt.misses_floors:.0%} of the sets."
    return text


def fit_charts(case: InspectionCase) -> list[Block]:
    """Events seen against events expected, in bands of age."""
    if case.fit is None:
        return []
    check = case.fit.agreement
    edges = check.edges
    width = edges[1]
    middles = edges[:-1] + width / 2  # the last band also holds the few oldest parts
    bands = [f"{low:.4g} to {high:.4g}" for low, high in pairwise(edges)]
    charts: list[Block] = []
    for (title, colour), seen, expected in zip(_EVENTS.values(), check.seen, check.expected, strict=True):
        bars = {"type": "bar", "name": "Seen", "x": middles, "y": seen, "width": 0.9 * width, "hovertext": bands}
        chance = 2 * np.sqrt(expected)
        spread = {"array": chance, "arrayminus": np.minimum(chance, expected), "color": "#222", "thickness": 1}
        points = marker("Expected, ± 2 standard deviations", middles, expected, GREY, size=8) | {"error_y": spread}
        traces = [bars | {"marker": {"color": colour, "opacity": 0.6}}, points]
        if seen.any() or expected.any():
            axis = in_unit("Age", case.time_unit)
            charts.append(
                Chart(f"{title}: seen against expected", traces, axis, title, {"yaxis": {"rangemode": "tozero"}})
            )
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
