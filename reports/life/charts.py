"""Probability papers, and the four-panel overview of a fit."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from ...models.messages.language import number, say
from ...reliability import Comparison, Fit, Gamma
from ...reliability.distributions import LocationScale
from ...reliability.families import SEV
from ...reliability.nonparametric import plotting_positions
from ..output.blocks import BLUE, ORANGE, Chart, in_unit, line, log_axis, per_time

_MOST_MARKERS = 400
_TICKS = np.array([1e-7, 1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.05, 0.1, 0.2, 0.5, 0.8, 0.9, 0.99, 0.999])


def _few(*columns: Any) -> list[Any]:
    """At most a few hundred rows, closest together at both ends, where a plot shows each one."""
    size = len(columns[0])
    if size <= _MOST_MARKERS:
        return list(columns)
    rows = np.unique(
        np.round(special.expit(np.linspace(-1, 1, _MOST_MARKERS) * np.log(2 * size)) * (size - 1)).astype(int)
    )
    return [column[rows] for column in columns]


@np.errstate(all="ignore")
def probability_paper(comparison: Comparison, found: Fit, unit: str, title: str = "") -> Chart:
    """On its own paper a distribution is a straight line. A mixture goes on Weibull paper."""
    life = found.distribution
    logged, origin = True, 0.0
    height: Callable[[Any], Any] = SEV.quantile
    if isinstance(life, LocationScale):
        height, logged, origin = life.family.quantile, life.logged, life.origin
    elif isinstance(life, Gamma):
        height = lambda fraction: np.log(life.quantile(fraction) / life.scale)  # noqa: E731
    times, fractions = _few(*plotting_positions(comparison.data, comparison.curve))
    if len(comparison.data.entries.counts):  # the curve starts from the first entry, and some had failed by then
        before = float(life.cdf(comparison.data.observed_from))
        fractions = before + (1 - before) * fractions
    low, high = fractions.min(initial=0.1) / 2, (1 + fractions.max(initial=0)) / 2
    high = min(high, max(5 * fractions.max(initial=0.1), 0.05))
    high = min(high, 0.999 * float(life.cdf(np.inf)))  # only a weak fraction may ever fail
    low = min(low, high / 2)
    grid = special.expit(np.linspace(special.logit(low), special.logit(high), 60))
    bounds = found.quantile(grid)

    def across(values: Any) -> Any:
        return np.where(values > origin, values - origin, np.nan) if logged else values

    bound = {"line": {"color": BLUE, "width": 1, "dash": "dash"}, "legendgroup": "bounds"}
    ticks = _TICKS[(low <= _TICKS) & (high >= _TICKS)]
    spaced = [ticks[0]] if len(ticks) else []
    for tick in ticks[1:]:
        if height(tick) - height(spaced[-1]) > (height(high) - height(low)) / 14:
            spaced.append(tick)
    label = say("Time")
    if origin:
        label += f" {'-' if origin > 0 else '+'} {number(abs(origin), '.4g')}"
    bounds_name = say("{level} bounds", level=found.level)
    return Chart(
        title or say("{name}: AICc {aicc:,.1f}", name=found.name, aicc=found.aicc),
        [
            {
                "name": say("Records"),
                "x": across(times),
                "y": height(fractions),
                "mode": "markers",
                "marker": {"color": ORANGE, "size": 6},
            },
            line(say("Fit"), across(bounds.estimate), height(grid), BLUE),
            line(bounds_name, across(bounds.lower), height(grid)) | bound,
            line(bounds_name, across(bounds.upper), height(grid)) | bound | {"showlegend": False},
        ],
        in_unit(label, unit),
        say("Failed (%)"),
        {
            "xaxis": log_axis(np.concatenate([across(each) for each in bounds])) if logged else {},
            "yaxis": {"tickvals": height(np.array(spaced)), "ticktext": [number(100 * tick, "g") for tick in spaced]},
            "hovermode": False,
        },
    )


def survival_chart(comparison: Comparison, best: Fit, unit: str, title: str = "", extra: tuple[Any, ...] = ()) -> Chart:
    curve, times = comparison.curve, _times(comparison)
    bounds = best.reliability(times)
    start = comparison.data.observed_from
    reached = float(best.distribution.reliability(start)) if start else 1.0
    steps, levels = _few(np.append(start, curve.times), reached * np.append(1, curve.reliability))
    lower, upper = (np.where(np.isnan(end), bounds.estimate, end) for end in bounds[1:])  # one may not be asked for
    bounds_name = say("{level} bounds", level=best.level)
    band = {"line": {"width": 0}, "hoverinfo": "skip"}
    traces = [
        line("", times, lower) | band | {"showlegend": False},
        line(bounds_name, times, upper) | band | {"fill": "tonexty", "fillcolor": "rgba(0,114,178,0.15)"},
        line(say("Fit"), times, bounds.estimate, BLUE),
        line(curve.method, steps, levels) | {"line": {"color": ORANGE, "shape": "hv"}},
        *extra,
    ]
    return Chart(
        title or say("Reliability"),
        traces,
        in_unit(say("Time"), unit),
        say("Still working"),
        {"yaxis": {"tickformat": ".1~%"}},
    )


def overview(comparison: Comparison, unit: str) -> list[Chart]:
    """Density, probability plot, reliability and failure rate of the chosen life."""
    life, times = comparison.best.distribution, _times(comparison)
    time, rate = in_unit(say("Time"), unit), per_time("", unit)
    from_zero = {"yaxis": {"rangemode": "tozero", "exponentformat": "e"}}
    density, hazard = [line("f(t)", times, life.pdf(times), BLUE)], [line("h(t)", times, life.hazard(times), BLUE)]
    return [
        Chart(say("Density"), density, time, say("Failures {per_time}", per_time=rate), from_zero),
        probability_paper(comparison, comparison.best, unit, say("Probability plot")),
        survival_chart(comparison, comparison.best, unit),
        Chart(say("Failure rate"), hazard, time, say("Hazard {per_time}", per_time=rate), from_zero),
    ]


def _times(comparison: Comparison) -> Any:
    """Over the records and a little beyond, but not far into extrapolation."""
    last = comparison.data.last_time
    end = max(last, min(float(comparison.best.distribution.quantile(0.99)), 1.5 * last))
    return np.linspace(end / 200, end, 200)
