"""Replacement results as a summary, a JSON document, a page and files."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from ..models.messages.language import say
from ..models.messages.wording import amount, percent, with_unit
from ..models.replacement import ComponentResult, CostRates, Policy, ReplacementCase, ReplacementStudy
from ..models.rounding import significant
from .life.story import brief_fit_blocks
from .output.blocks import (
    BLUE,
    GREY,
    ORANGE,
    Block,
    Chart,
    Heading,
    Table,
    Text,
    in_unit,
    line,
    marker,
    per_time,
    table_of,
    warnings_of,
)
from .output.formats import csv_bytes, digest
from .output.results import Presentation

_MOST_CHARTED = 30


def present(study: ReplacementStudy) -> Presentation:
    case = study.case
    opening: list[Block] = [*([Text(case.note)] if case.note else []), _overview(study)]
    told = {result.name: [Heading(result.name), *_sentences(case, result)] for result in study.components}

    def page() -> list[Block]:
        blocks = [*opening, *warnings_of(study.warnings)]
        for number, result in enumerate(study.components):
            blocks += told[result.name]
            if number < _MOST_CHARTED:
                blocks.append(_cost_chart(case, result))
                blocks += brief_fit_blocks(result.comparison, case.time_unit) if result.comparison else []
        if len(study.components) > _MOST_CHARTED:
            note = say("Only the first {most} components are plotted; curves.csv has all.", most=_MOST_CHARTED)
            blocks.append(Text(note, "note"))
        return blocks

    def files() -> Iterator[tuple[str, bytes]]:
        yield "replacement.csv", csv_bytes(study.table)
        curves = pd.concat({result.name: _curves(result) for result in study.components}, names=["component"])
        yield "curves.csv", csv_bytes(curves.reset_index(level="component"))

    inputs = [
        (
            result.name,
            str(result.life),
            *filter(None, (*result.component.costs, result.current and result.current.interval)),
        )
        for result in study.components
    ]
    return Presentation(
        command="replace",
        title=say("Replacement: {name}", name=case.name),
        summary=[*opening, *(block for blocks in told.values() for block in blocks)],
        document={
            "time_unit": case.time_unit,
            "currency": case.currency,
            "components": list(map(_document, study.components)),
        },
        warnings=study.warnings,
        page=page,
        files=files,
        run=lambda: {"input_hash": digest(inputs)},
    )


def _overview(study: ReplacementStudy) -> Table:
    unit = study.case.time_unit
    rows = [
        {
            say("Component"): result.name,
            in_unit(say("Best age"), unit): significant(result.age.interval or math.nan),
            say("Its cost rate"): significant(result.age.cost_rate),
            say("Saving"): result.age.saving,
            in_unit(say("Best block interval"), unit): significant(result.block.interval or math.nan),
            say("Block cost rate"): significant(result.block.cost_rate),
            say("Running to failure"): significant(result.run_to_failure),
        }
        | ({say("Today"): significant(result.current.cost_rate)} if result.current else {})
        for result in study.components
    ]
    is_discounted = any(each.discount_rate for each in study.case.components)
    kind = say("Equivalent cost rates") if is_discounted else say("Cost rates")
    return table_of(in_unit(kind, per_time(study.case.currency, unit)), rows, percent=[say("Saving")])


def _time(case: ReplacementCase, value: float) -> str:
    return with_unit(significant(value), case.time_unit) if value < math.inf else say("never")


def _rate(case: ReplacementCase, value: float) -> str:
    return with_unit(significant(value), per_time(case.currency, case.time_unit))


def _sentences(case: ReplacementCase, result: ComponentResult) -> list[Block]:
    details = (*_alternatives(case, result), *_certainty(case, result))
    return [Text(_advice(case, result.age), "lead"), *map(Text, details), Text(_basis(case, result), "note")]


def _advice(case: ReplacementCase, age: Policy) -> str:
    if not age.interval:
        return say("Run to failure: preventive replacement never pays, because {reason}.", reason=age.reason)
    advice = say("Replace at the age of {age}, or at failure.", age=_time(case, age.interval))
    return f"{advice} {_outcome(case, age)}"


def _outcome(case: ReplacementCase, policy: Policy) -> str:
    rate, share = _rate(case, policy.cost_rate), percent(abs(policy.saving))
    if not math.isfinite(policy.saving):
        text = say("It costs {rate}.", rate=rate)
    elif policy.saving >= 0:
        text = say("It costs {rate}, {share} less than running to failure.", rate=rate, share=share)
    else:
        text = say("It costs {rate}, {share} more than running to failure.", rate=rate, share=share)
    if not policy.within_1_percent:
        return text
    low, high = amount(significant(policy.within_1_percent[0])), policy.within_1_percent[1]
    if high < math.inf:
        leeway = say("Anything from {low} to {high} is within 1% of that.", low=low, high=_time(case, high))
    else:
        leeway = say("Anything from {low} on is within 1% of that.", low=low)
    return f"{text} {leeway}"


def _alternatives(case: ReplacementCase, result: ComponentResult) -> Iterator[str]:
    """A paragraph for each policy other than the cheapest age."""
    block, floor = result.block, result.floor
    if block.interval:
        advice = say("If ages are not tracked, replace all of them every {time}.", time=_time(case, block.interval))
        yield f"{advice} {_outcome(case, block)}"
    elif result.age.interval:
        yield say("Block replacement, which ignores each part's age, never pays: {reason}.", reason=block.reason)
    if (current := result.current) and current.interval:
        yield _today(case, result, current.interval, current.cost_rate)
    if floor and floor.interval:
        reliability, age = percent(result.component.reliability_floor), _time(case, floor.interval)
        advice = say("For a reliability of {reliability}, replace at {age}.", reliability=reliability, age=age)
        yield f"{advice} {_outcome(case, floor)}"
    if (most := result.availability) and most.interval:
        yield say(
            "The highest availability is {most:.3%}, by replacing at {age}, against {other:.3%} when running to "
            "failure.",
            most=most.availability,
            age=_time(case, most.interval),
            other=most.run_to_failure,
        )
    elif most:
        yield say("The highest availability is {most:.3%}, by running to failure.", most=most.availability)


def _today(case: ReplacementCase, result: ComponentResult, interval: float, cost_rate: float) -> str:
    time, rate = _time(case, interval), _rate(case, cost_rate)
    if result.component.current_policy == "age":
        today = say("Today's policy, to replace at the age of {time}, costs {rate}.", time=time, rate=rate)
    else:
        today = say("Today's policy, to replace all of them every {time}, costs {rate}.", time=time, rate=rate)
    excess = max(cost_rate - result.age.cost_rate, 0)
    saved, share = _rate(case, excess), percent(excess / cost_rate)
    if result.age.interval:
        saving = say("The best age saves {rate}, or {share} of that.", rate=saved, share=share)
    else:
        saving = say("Running to failure saves {rate}, or {share} of that.", rate=saved, share=share)
    return f"{today} {saving}"


def _certainty(case: ReplacementCase, result: ComponentResult) -> Iterator[str]:
    """How sure the best age is, where the life comes from records."""
    if spread := result.spreads.get("age"):
        text = say(
            "With 95% confidence the best age is between {low} and {high} ({method}).",
            low=_time(case, spread.lower),
            high=_time(case, spread.upper),
            method=spread.method,
        )
        if spread.never_pays:
            text += " " + say("In {share} of them it never pays.", share=percent(spread.never_pays))
        yield text
    elif result.comparison and result.comparison.data.failure_count:
        yield say("There is no bootstrap interval: it was turned off, or most resamples could not be fitted.")
    if result.rivals:
        ages = (f"{name} {_time(case, policy.interval or math.inf)}" for name, policy in result.rivals.items())
        yield say("Distributions that fit about as well give these ages: {ages}.", ages="; ".join(ages))


def _basis(case: ReplacementCase, result: ComponentResult) -> str:
    """The life and the costs that the advice rests on."""
    component = result.component
    if result.comparison:
        life = say("The life is {life}, fitted to the records.", life=result.life)
    else:
        life = say("The life is {life}.", life=result.life)
    costs = say(
        "A planned replacement costs {planned} and a failure {failure}.",
        planned=with_unit(component.preventive_cost, case.currency),
        failure=with_unit(component.corrective_cost, case.currency),
    )
    if not component.discount_rate:
        return f"{life} {costs}"
    discounting = say(
        "Costs are discounted continuously at {rate} a year, so a cost rate is the steady spending with the same "
        "present value, starting from a new part.",
        rate=percent(component.discount_rate),
    )
    return f"{life} {costs} {discounting}"


def _curves(result: ComponentResult) -> pd.DataFrame:
    life, rates = result.life, CostRates(result.life, result.component.costs)
    median, late = life.quantile(np.array([0.5, 0.95]) * life.cdf(math.inf)).tolist()
    end = max(min(late, 20 * median), 1.5 * (result.age.interval or 0), 1.5 * (result.block.interval or 0))
    end = min(end, 8 * (result.age.interval or end))
    end = max(end, min(1.1 * (result.component.current_interval or 0), 4 * end))
    times = np.linspace(end / 200, end, 200)
    return pd.DataFrame({"interval": times, "age_cost_rate": rates.age(times), "block_cost_rate": rates.block(times)})


def _cost_chart(case: ReplacementCase, result: ComponentResult) -> Chart:
    curves = _curves(result)
    times = curves["interval"]
    traces = [
        line(say("Age replacement"), times, curves["age_cost_rate"], BLUE),
        line(say("Block replacement"), times, curves["block_cost_rate"], ORANGE, "dash"),
        line(say("Running to failure"), [0, times.iloc[-1]], [result.run_to_failure] * 2, GREY, "dot"),
    ]
    for name, policy, colour in ((say("Best age"), result.age, BLUE), (say("Best interval"), result.block, ORANGE)):
        traces += [marker(name, [policy.interval], [policy.cost_rate], colour)] if policy.interval else []
    top = 2 * max(result.run_to_failure, float(curves["age_cost_rate"].min()))
    if result.current:
        traces.append(marker(say("Today"), [result.current.interval], [result.current.cost_rate], GREY))
        top = max(top, 1.1 * result.current.cost_rate)
    y = in_unit(say("Cost rate"), per_time(case.currency, case.time_unit))
    return Chart(
        say("Cost against the interval"),
        traces,
        in_unit(say("Age or interval"), case.time_unit),
        y,
        {"yaxis": {"range": [0, top]}},
        wide=True,
    )


def _document(result: ComponentResult) -> dict[str, Any]:
    def policy(name: str) -> dict[str, Any]:
        return asdict(getattr(result, name)) | {"bootstrap": result.spreads.get(name)}

    return {
        "name": result.name,
        "life": str(result.life),
        "parameters": result.life.parameters,
        "preventive_cost": result.component.preventive_cost,
        "corrective_cost": result.component.corrective_cost,
        "run_to_failure": result.run_to_failure,
        "age": policy("age"),
        "block": policy("block"),
        "availability": result.availability,
        "floor": result.floor,
        "current": result.current and asdict(result.current) | {"policy": result.component.current_policy},
        "discount_rate": result.component.discount_rate,
    }
