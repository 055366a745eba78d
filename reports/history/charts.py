"""The failures of a log by calendar year and by age, against the fit."""

from ...models.history.fitting import GroupFit
from ...models.history.study import HistoryStudy
from ...models.messages.language import say
from ...reliability import Comparison
from ...reliability.recurrent_checks import THINNEST
from ..life.story import brief_fit_blocks
from ..output.blocks import BLUE, ORANGE, Block, Chart, Heading, Text, line

_MOST_CHARTED = 12  # groups


def charts(study: HistoryStudy) -> list[Block]:
    """A group that borrows is drawn only as part of its lender."""
    own = [*(found for found in study.groups.values() if not found.lender), *study.lenders]
    shown = sorted(own, key=lambda found: -found.failures)[:_MOST_CHARTED]
    note = say(
        "The mean cumulative function adds up failures by age, over the ages at which at least "
        "{share:.0%} as much was watched as at the most. A curve that bends upwards shows ageing.",
        share=THINNEST,
    )
    if len(own) > len(shown):
        note += " " + say("Only the {most} groups with the most failures are drawn.", most=_MOST_CHARTED)
    curves = [chart for found in shown for chart in _mean_cumulative(found, study.history.has_exposure)]
    blocks: list[Block] = [_by_year(study), Text(note, "note"), *curves]
    for found in shown:
        if isinstance(found.law, Comparison):
            heading = say("Lives of {group}", group=found.label) if found.name else say("Lives")
            blocks += [Heading(heading), *brief_fit_blocks(found.law, say("years"))]
    return blocks


def _by_year(study: HistoryStudy) -> Chart:
    years = study.years
    seen = {"name": say("Seen"), "x": years["year"], "y": years["seen"], "type": "bar", "marker": {"color": ORANGE}}
    fitted = line(say("Fit"), years["year"], years["fitted"], BLUE) | {"mode": "lines+markers"}
    layout = {"xaxis": {"tickformat": "d", "dtick": 1 + len(years) // 14}}
    return Chart(
        say("Failures in each year of the watch"), [seen, fitted], say("Year"), say("Failures"), layout, wide=True
    )


def _mean_cumulative(found: GroupFit, has_exposure: bool) -> list[Chart]:
    if (curve := found.curve) is None:
        return []
    traces = [line(say("Seen"), curve.age, curve.seen) | {"line": {"color": ORANGE, "shape": "hv"}}]
    traces += [line(say("Fit"), curve.age, curve.fitted, BLUE)] if found.after_failure == "repaired" else []
    title = say("Mean cumulative function") + (found.name and f": {found.label}")
    failures = say("Failures for an exposure of 1") if has_exposure else say("Failures for each asset")
    return [Chart(title, traces, say("Years since installation"), failures)]
