"""The failures of a log by calendar year and by age, against the fit."""

from ...models.history.fitting import GroupFit
from ...models.history.study import HistoryStudy
from ...reliability import Comparison
from ...reliability.recurrent_checks import THINNEST
from ..life.story import brief_fit_blocks
from ..output.blocks import BLUE, ORANGE, Block, Chart, Heading, Text, line

_MOST_CHARTED = 12  # groups


def charts(study: HistoryStudy) -> list[Block]:
    """A group that borrows is drawn only as part of its lender."""
    own = [*(found for found in study.groups.values() if not found.lender), *study.lenders]
    shown = sorted(own, key=lambda found: -found.failures)[:_MOST_CHARTED]
    note = (
        "The mean cumulative function adds up failures by age, over the ages at which at least "
        f"{THINNEST:.0%} as much was watched as at the most. A curve that bends upwards shows ageing."
    )
    if len(own) > len(shown):
        note += f" Only the {_MOST_CHARTED} groups with the most failures are drawn."
    curves = [chart for found in shown for chart in _mean_cumulative(found, study.history.has_exposure)]
    blocks: list[Block] = [_by_year(study), Text(note, "note"), *curves]
    for found in shown:
        if isinstance(found.law, Comparison):
            blocks += [Heading(f"Lives{found.name and ' of ' + found.name}"), *brief_fit_blocks(found.law, "years")]
    return blocks


def _by_year(study: HistoryStudy) -> Chart:
    years = study.years
    seen = {"name": "Seen", "x": years["year"], "y": years["seen"], "type": "bar", "marker": {"color": ORANGE}}
    fitted = line("Fit", years["year"], years["fitted"], BLUE) | {"mode": "lines+markers"}
    layout = {"xaxis": {"tickformat": "d", "dtick": 1 + len(years) // 14}}
    return Chart("Failures in each year of the watch", [seen, fitted], "Year", "Failures", layout, wide=True)


def _mean_cumulative(found: GroupFit, has_exposure: bool) -> list[Chart]:
    if (curve := found.curve) is None:
        return []
    traces = [line("Seen", curve.age, curve.seen) | {"line": {"color": ORANGE, "shape": "hv"}}]
    traces += [line("Fit", curve.age, curve.fitted, BLUE)] if found.after_failure == "repaired" else []
    title = f"Mean cumulative function{found.name and ': ' + found.name}"
    per = "for an exposure of 1" if has_exposure else "for each asset"
    return [Chart(title, traces, "Years since installation", f"Failures {per}")]
