"""Replacement results as a summary, a JSON document, a page and files."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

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
            blocks.append(Text(f"Only the first {_MOST_CHARTED} components are plotted; curves.csv has all.", "note"))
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
        title=f"Replacement: {case.name}",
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
            "Component": result.name,
            in_unit("Best age", unit): significant(result.age.interval or math.nan),
            "Its cost rate": significant(result.age.cost_rate),
            "Saving": result.age.saving,
            in_unit("Best block interval", unit): significant(result.block.interval or math.nan),
            "Block cost rate": significant(result.block.cost_rate),
            "Running to failure": significant(result.run_to_failure),
        }
        | ({"Today": significant(result.current.cost_rate)} if result.current else {})
        for result in study.components
    ]
    kind = "Equivalent cost rates" if any(each.discount_rate for each in study.case.components) else "Cost rates"
    return table_of(f"{kind} ({per_time(study.case.currency, unit)})", rows, percent=["Saving"])


def _sentences(case: ReplacementCase, result: ComponentResult) -> list[Block]:
    def time(value: float) -> str:
        return with_unit(significant(value), case.time_unit)

    def rate(value: float) -> str:
        return f"{amount(significant(value))} {per_time(case.currency, case.time_unit)}"

    def outcome(policy: Policy) -> str:
        change = f"{percent(abs(policy.saving))} {'less' if policy.saving >= 0 else 'more'} than running to failure"
        text = f"It costs {rate(policy.cost_rate)}" + (f", {change}." if math.isfinite(policy.saving) else ".")
        if policy.within_1_percent:
            low, high = policy.within_1_percent
            span = f"to {time(high)}" if high < math.inf else "on"
            text += f" Anything from {amount(significant(low))} {span} is within 1% of that."
        return text

    component, age, block = result.component, result.age, result.block
    planned, failure = (
        with_unit(cost, case.currency) for cost in (component.preventive_cost, component.corrective_cost)
    )
    costs = f"A planned replacement costs {planned} and a failure {failure}."
    if component.discount_rate:
        costs += (
            f" Costs are discounted continuously at {percent(component.discount_rate)} a year, so a cost rate is the "
            "steady spending with the same present value, starting from a new part."
        )
    advice = f"Run to failure: preventive replacement never pays, because {age.reason}."
    if age.interval:
        advice = f"Replace at the age of {time(age.interval)}, or at failure. {outcome(age)}"
    blocks: list[Block] = [Text(advice, "lead")]
    if block.interval:
        blocks.append(
            Text(f"If ages are not tracked, replace all of them every {time(block.interval)}. {outcome(block)}")
        )
    elif age.interval:
        blocks.append(Text(f"Block replacement, which ignores each part's age, never pays: {block.reason}."))
    if (current := result.current) and current.interval:
        way = "at the age of" if component.current_policy == "age" else "all of them every"
        excess = max(current.cost_rate - age.cost_rate, 0)
        best = "The best age" if age.interval else "Running to failure"
        blocks.append(
            Text(
                f"Today's policy, to replace {way} {time(current.interval)}, costs {rate(current.cost_rate)}. "
                f"{best} saves {rate(excess)}, or {percent(excess / current.cost_rate)} of that."
            )
        )
    if result.floor and result.floor.interval:
        floor = percent(component.reliability_floor)
        blocks.append(
            Text(f"For a reliability of {floor}, replace at {time(result.floor.interval)}. {outcome(result.floor)}")
        )
    if most := result.availability:
        when = f"replacing at {time(most.interval)}, against {most.run_to_failure:.3%} when " if most.interval else ""
        blocks.append(Text(f"The highest availability is {most.availability:.3%}, by {when}running to failure."))
    if spread := result.spreads.get("age"):
        ends = [time(end) if end < math.inf else "never" for end in (spread.lower, spread.upper)]
        never = f" In {percent(spread.never_pays)} of them it never pays." if spread.never_pays else ""
        blocks.append(
            Text(f"With 95% confidence the best age is between {ends[0]} and {ends[1]} ({spread.method}).{never}")
        )
    elif result.comparison and result.comparison.data.failure_count:
        blocks.append(Text("There is no bootstrap interval: it was turned off, or most resamples could not be fitted."))
    if result.rivals:
        ages = (
            f"{name} {time(policy.interval) if policy.interval else 'never'}" for name, policy in result.rivals.items()
        )
        blocks.append(Text(f"Distributions that fit about as well give these ages: {'; '.join(ages)}."))
    return [
        *blocks,
        Text(f"The life is {result.life}{', fitted to the records' if result.comparison else ''}. {costs}", "note"),
    ]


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
        line("Age replacement", times, curves["age_cost_rate"], BLUE),
        line("Block replacement", times, curves["block_cost_rate"], ORANGE, "dash"),
        line("Running to failure", [0, times.iloc[-1]], [result.run_to_failure] * 2, GREY, "dot"),
    ]
    for name, policy, colour in (("Best age", result.age, BLUE), ("Best interval", result.block, ORANGE)):
        traces += [marker(name, [policy.interval], [policy.cost_rate], colour)] if policy.interval else []
    top = 2 * max(result.run_to_failure, float(curves["age_cost_rate"].min()))
    if result.current:
        traces.append(marker("Today", [result.current.interval], [result.current.cost_rate], GREY))
        top = max(top, 1.1 * result.current.cost_rate)
    y = f"Cost rate ({per_time(case.currency, case.time_unit)})"
    return Chart(
        "Cost against the interval",
        traces,
        in_unit("Age or interval", case.time_unit),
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
