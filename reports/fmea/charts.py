"""The charts of an FMEA."""

import numpy as np

from ...models.fmea import Fmea
from ...models.life import unit_label
from ...models.messages.language import say
from ..life.charts import survival_chart
from ..output.blocks import BLUE, GREY, RED, Chart, line, marker

MOST_BARS = 50


def agreement(fmea: Fmea) -> Chart:
    """From the expert who agrees most with the others to the one who agrees least."""
    experts = fmea.experts.sort_values("median_agreement", ascending=False, kind="stable")
    order = experts["expert"].tolist()
    labels = [
        name if kept else say("{expert} (dropped)", expert=name)
        for name, kept in zip(order, experts["kept"], strict=True)
    ]
    values = fmea.agreement.loc[order, order].to_numpy().round(4)
    heat = {
        "type": "heatmap",
        "x": labels,
        "y": labels,
        "z": values,
        "colorscale": "Cividis",  # untranslated: Plotly's name
        "colorbar": {"title": {"text": "RV"}, "thickness": 12},
    }
    layout = {"xaxis": {"type": "category"}, "yaxis": {"type": "category", "autorange": "reversed"}}
    return Chart(say("Agreement between experts"), [heat], "", "", layout, wide=True)


def ranking(fmea: Fmea) -> Chart:
    top = fmea.table.head(MOST_BARS)
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": rows["mode"],
            "y": rows["rpn"],
            "marker": {"color": colour},
            "hovertext": rows["description"],
        }
        for name, rows, colour in (
            (say("Critical"), top[top["critical"]], RED),
            (say("Not critical"), top[~top["critical"]], BLUE),
        )
    ]
    traces.append(marker(say("With all experts"), top["mode"], top["rpn_all_experts"], "white", "diamond", 6))
    traces.append(line(say("Threshold"), top["mode"], [fmea.threshold] * len(top), GREY, "dash"))
    title = say("Risk priority of each mode")
    if len(top) < len(fmea.table):
        title = say("Risk priority of the first {count} modes", count=MOST_BARS)
    layout = {"xaxis": {"type": "category"}, "barmode": "overlay"}
    return Chart(title, traces, say("Mode"), say("RPN"), layout, wide=True)


def reliability(fmea: Fmea, mode: str) -> Chart:
    check = fmea.intervals[mode]
    point = marker(say("Check interval"), np.array([check.interval]), [fmea.reliability], RED, "diamond")
    title = say("Mode {mode}: reliability", mode=mode)
    return survival_chart(check.comparison, check.fit, unit_label(fmea.case.unit), title, (point,))
