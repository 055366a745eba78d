"""A life study as a summary, a JSON document, a page and files."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import pandas as pd

from ...models.life import LifeStudy, unit_label
from ...models.messages.language import say
from ...reliability import Comparison, Fit
from ...reliability.choice import objection
from ..output.blocks import Block, Heading, Text, warnings_of
from ..output.formats import csv_bytes, digest
from ..output.results import Presentation
from . import story
from .charts import overview, probability_paper

_TESTS = ("anderson_darling", "kolmogorov_smirnov", "chi_square")
_MOST_GROUPS_IN_FULL = 3  # with more, the page leaves out the papers of all but each best fit
_MOST_GROUPS_CHARTED = 20


def present(study: LifeStudy) -> Presentation:
    unit, groups = unit_label(study.records.unit), study.groups

    def told(name: str, comparison: Comparison, tests: tuple[str, ...]) -> list[Block]:
        trend, *rest = comparison.reading
        return [
            *([Heading(name)] if name else []),
            Text(story.sample_sentence(comparison)),
            Text(trend, "lead"),
            Text(" ".join(rest)),
            *story.estimates(comparison.best, unit, study.reliability, study.at),
            *story.remaining(comparison.best, unit, study.ages, study.at),
            story.ranking(comparison, unit, tests),
            *story.not_fitted(comparison),
        ]

    def page() -> list[Block]:
        blocks = warnings_of(study.warnings)
        for number, (name, comparison) in enumerate(groups.items()):
            blocks += [*told(name, comparison, _TESTS), Text(say(story.RANKING_NOTE), "note")]
            if number < _MOST_GROUPS_CHARTED:
                heading = (
                    say("Overview of the chosen life to {group}", group=name)
                    if name
                    else say("Overview of the chosen life")
                )
                blocks += [Heading(heading), *overview(comparison, unit)]
            if len(groups) <= _MOST_GROUPS_IN_FULL:
                blocks += [Heading(say("Every candidate")), story.notations(comparison)]
                blocks += [probability_paper(comparison, found, unit) for found in comparison.fits]
        if len(groups) > _MOST_GROUPS_IN_FULL:
            text = say(
                "With this many groups, only the chosen lives of the first {most} are plotted.",
                most=_MOST_GROUPS_CHARTED,
            )
            blocks.append(Text(text, "note"))
        return blocks

    def files() -> Iterator[tuple[str, bytes]]:
        yield "fits.csv", csv_bytes(study.table)
        yield "parameters.csv", csv_bytes(_by_group(study, _parameters))
        yield "survival.csv", csv_bytes(_by_group(study, _curve))

    described = {name: _group_document(study, name, comparison) for name, comparison in groups.items()}
    fits = [found for group in described.values() for found in group["fits"]]
    options = {"method": study.method, "reliability": study.reliability, "at": study.at}
    first = next(iter(groups.values()))
    options |= {"rank": first.rank, "shape": first.best.fixed_shape, "ages": study.ages} | asdict(first.best.level)
    parts = [(data.failures, data.survivors, data.intervals, data.entries) for data in study.records.groups.values()]
    return Presentation(
        command="fit",
        title=say("Life data: {name}", name=study.records.name),
        summary=[
            block
            for name, comparison in groups.items()
            for block in (*told(name, comparison, _TESTS[:1]), story.notations(comparison))
        ],
        document={
            "unit": study.records.unit,
            **options,
            **described.get("", {"groups": list(described.values()), "fits": fits}),
        },
        warnings=study.warnings,
        page=page,
        files=files,
        run=lambda: {"options": options, "input_hash": digest(parts)},
    )


def _by_group(study: LifeStudy, make: Any) -> pd.DataFrame:
    table = pd.concat({name: make(comparison) for name, comparison in study.groups.items()}, names=["group"])
    return table.reset_index(level="group", drop=list(study.groups) == [""])


def _parameters(comparison: Comparison) -> pd.DataFrame:
    rows = [
        (found.name, name, bounds.estimate, found.standard_errors[name], bounds.lower, bounds.upper)
        for found in comparison.fits
        for name, bounds in found.parameter_bounds.items()
    ]
    return pd.DataFrame(rows, columns=["distribution", "parameter", "estimate", "standard_error", "lower", "upper"])


def _curve(comparison: Comparison) -> pd.DataFrame:
    curve = comparison.curve
    return pd.DataFrame(
        {"time": curve.times, "reliability": curve.reliability, "lower": curve.lower, "upper": curve.upper}
    )


def _group_document(study: LifeStudy, name: str, comparison: Comparison) -> dict[str, Any]:
    named = {"group": name} if name else {}
    return named | {
        "units": comparison.data.size,
        "failures": comparison.data.failure_count,
        "pattern": comparison.pattern,
        "reading": comparison.reading,
        "fits": [named | _fit_document(study, comparison, found) for found in comparison.fits],
        "not_fitted": [{"distribution": other, "reason": why} for other, why in comparison.not_fitted.items()],
    }


def _fit_document(study: LifeStudy, comparison: Comparison, found: Fit) -> dict[str, Any]:
    life = found.distribution
    measures = {
        "mttf": found.mttf,
        "b10": found.quantile(0.1),
        "time_to_reliability": found.quantile(1 - study.reliability),
    }
    moments = [
        {"time": time, "reliability": life.reliability(time), "bounds": found.reliability(time)[1:]}
        | {"cdf": life.cdf(time), "pdf": life.pdf(time), "hazard": life.hazard(time)}
        for time in study.at
    ]
    return {
        "distribution": found.name,
        "life": str(life),
        "parameters": found.parameters,
        "standard_errors": found.standard_errors,
        "log_likelihood": found.log_likelihood,
        "aicc": found.aicc,
        "bic": found.bic,
        "weight": comparison.weights[found.name],
        **{name: bounds.estimate for name, bounds in measures.items()},
        "bounds": {name: bounds[1:] for name, bounds in (found.parameter_bounds | measures).items()},
        "bounds_method": found.bounds,
        "at": moments,
        "remaining": [_remaining(found, age, study.at) for age in study.ages],
        "goodness": comparison.goodness[found.name],
        "notes": found.notes,
        "objection": objection(found),
    }


def _remaining(found: Fit, age: float, times: tuple[float, ...]) -> dict[str, Any]:
    measures = {
        "mean": found.remaining_life(age),
        "median": found.remaining_quantile(age, 0.5),
        "b10": found.remaining_quantile(age, 0.1),
    }
    chances = {time: found.reliability_from(age, time) for time in times if time > age}
    return {
        "age": age,
        **{name: bounds.estimate for name, bounds in measures.items()},
        "bounds": {name: bounds[1:] for name, bounds in measures.items()},
        "at": [{"time": time, "reliability": each.estimate, "bounds": each[1:]} for time, each in chances.items()],
    }
