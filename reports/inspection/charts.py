"""The charts of an inspection study."""

import numpy as np

from ...models.inspection.rates import ages_of, rates
from ...models.inspection.result import InspectionStudy
from ...models.messages.language import number, phrase, say
from ..output.blocks import BLUE, GREEN, GREY, ORANGE, RED, Chart, in_unit, line, marker, per_time

_ENDINGS = {
    "failure": (phrase("Failure"), RED),
    "defect_found": (phrase("Defect found"), GREEN),
    "false_alarm": (phrase("Good part condemned"), ORANGE),
    "reached_age": (phrase("Planned replacement"), BLUE),
}


def _cost_axis(study: InspectionStudy) -> str:
    return in_unit(say("Cost rate"), per_time(study.case.currency, study.case.time_unit))


def timeline(study: InspectionStudy) -> Chart:
    """The inspections against the ages at which defects come."""
    case, policy = study.case, study.policy
    times = policy.schedule.times
    end = max([*times, float(case.defect.quantile(0.9))]) if study.never_replaces else policy.replacement_age
    ages = np.linspace(end / 300, 1.15 * end, 300)
    axis = {"cliponaxis": False}
    traces = [
        line(say("When defects arise by themselves"), ages, case.defect.pdf(ages), GREY)
        | {"fill": "tozeroy", "fillcolor": "#eceff3"}
    ]
    if not study.never_replaces:
        traces.append(marker(say("Replacement"), [end], [0], RED, "square", 17) | axis)
    if times:
        traces.append(marker(say("Inspection"), times, [0] * len(times), BLUE, "triangle-up") | axis)
    layout = {
        "yaxis": {"rangemode": "tozero"},
        "xaxis": {"range": [0, 1.15 * end], "ticks": "outside", "ticklen": 10},
        "height": 280,
    }
    return Chart(
        say("The policy as a timeline"),
        traces,
        in_unit(say("Age"), case.time_unit),
        in_unit(say("Density"), per_time("", case.time_unit)),
        layout,
        wide=True,
    )


def by_inspections(study: InspectionStudy) -> Chart:
    best = study.policy
    allowed = [policy for policy in study.by_inspections if policy.shortfall <= 0]
    curve = line(say("Best periodic policy"), [p.inspections for p in allowed], [p.cost_rate for p in allowed], BLUE)
    traces = [
        curve | {"mode": "lines+markers"},
        marker(say("This policy"), [best.inspections], [best.cost_rate], ORANGE),
    ]
    return Chart(say("Cost against the number of inspections"), traces, say("Inspections"), _cost_axis(study))


def by_interval(study: InspectionStudy) -> Chart:
    """With the number of inspections as in the policy, and the replacement age too where the inspections leave room."""
    case, best = study.case, study.policy
    own = ages_of(case, best.schedule)[0]
    factors = np.linspace(0.3, 2.2, 96)
    ages = factors[:, None] * own
    if best.inspections and not case.is_standby:
        ages[:, -1] = np.maximum(own[-1], ages[:, -2])
    if not best.inspections:
        title, label = say("Cost against the replacement age"), say("Replacement age")
    elif best.interval:
        title, label = say("Cost against the interval"), say("Interval")
    else:
        title, label = say("Cost against the mean interval"), say("Mean interval")
    centre = best.schedule.times[-1] / best.inspections if best.inspections else best.replacement_age
    traces = [
        line(say("With the same number of inspections"), centre * factors, rates(case, ages).cost, BLUE),
        marker(say("This policy"), [centre], [best.cost_rate], ORANGE),
    ]
    return Chart(title, traces, in_unit(label, case.time_unit), _cost_axis(study))


def endings(study: InspectionStudy) -> Chart:
    shares = [study.policy.endings[name] for name in _ENDINGS]
    names, colours = zip(*_ENDINGS.values(), strict=True)
    bars = {"type": "bar", "orientation": "h", "y": list(map(say, names)), "x": shares, "marker": {"color": colours}}
    bars |= {
        "text": [number(share, ".1%") for share in shares],
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "text",
    }
    layout = {
        "xaxis": {"tickformat": ".0%", "range": [0, 1.2 * max(shares)]},
        "yaxis": {"autorange": "reversed", "ticksuffix": "  "},
    }
    return Chart(say("How cycles end"), [bars], say("Share of cycles"), "", layout)


def front(study: InspectionStudy) -> Chart:
    standby, policies = study.case.is_standby, [*study.front, study.policy]
    gains = [policy.availability if standby else policy.mtbf for policy in policies]
    costs = [policy.cost_rate for policy in policies]
    traces = [
        line(say("Cheapest periodic policy found"), gains[:-1], costs[:-1], BLUE) | {"mode": "lines+markers"},
        marker(say("This policy"), gains[-1:], costs[-1:], ORANGE),
    ]
    x = say("Availability") if standby else in_unit(say("Mean time between failures"), study.case.time_unit)
    layout = {"xaxis": {"tickformat": ".4~%"}} if standby else {}
    title = say("The price of availability") if standby else say("The price of fewer failures")
    return Chart(title, traces, x, _cost_axis(study), layout)
