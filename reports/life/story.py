"""What a comparison of fits says, in sentences and tables."""

from collections.abc import Sequence

from ...models.messages.language import phrase, say
from ...models.messages.wording import amount, counted, percent
from ...models.rounding import significant
from ...reliability import Comparison, Fit
from ...reliability.estimate import Bounded
from ..output.blocks import Block, Table, Text, in_unit, table_of
from .charts import probability_paper, survival_chart

RANKING_NOTE = phrase(
    "The first row is the chosen life. Lower AICc is better, and a difference under 2 is too small to choose by. "
    "AD* is the adjusted Anderson-Darling statistic, which only ranks fits. A p-value under 0.05 speaks against a "
    "distribution; p-values allow for the parameters having been estimated, and need a complete sample and at most "
    "two parameters."
)
_PARAMETERS = (
    phrase("shape"),
    phrase("scale"),
    phrase("threshold"),
    phrase("mean"),
    phrase("sd"),
    phrase("location"),
    phrase("rate"),
    phrase("fraction"),
    phrase("weight"),
)
_TITLES_BY_BOUNDS = {
    "wald": phrase("The chosen life, {name}, with Wald bounds"),
    "likelihood": phrase("The chosen life, {name}, with likelihood-ratio bounds"),
    "exact": phrase("The chosen life, {name}, with exact bounds"),
}


def sample_sentence(comparison: Comparison) -> str:
    data = comparison.data
    text = f"{counted(data.size, 'unit', 'units')}: {counted(data.failure_count, 'failure', 'failures')}"
    if vague := round(data.intervals.total):
        text += f" ({say('{count:,} known only within an interval', count=vague)})"
    if working := round(data.survivors.total):
        text += ", " + say("{count:,} still working", count=working)
    if late := round(data.entries.total):
        text += "; " + say("{count:,} came under observation late", count=late)
    return text + "."


def ranking(comparison: Comparison, unit: str, tests: Sequence[str] = ()) -> Table:
    """`tests` are those of anderson_darling, kolmogorov_smirnov and chi_square to show, where they apply."""
    short = {"anderson_darling": "AD", "kolmogorov_smirnov": "KS", "chi_square": "χ²"}
    rows = []
    for found in comparison.fits:
        row = {
            say("Distribution"): found.name,
            say("Log-likelihood"): found.log_likelihood,
            "AICc": found.aicc,
            say("Evidence"): comparison.weights[found.name],
            in_unit("MTTF", unit): significant(found.distribution.mttf),
            in_unit("B10", unit): significant(found.distribution.quantile(0.1)),
        }
        goodness = comparison.goodness[found.name] if tests else None
        if goodness and not comparison.data.is_complete and goodness.adjusted_anderson_darling is not None:
            row["AD*"] = round(goodness.adjusted_anderson_darling, 3)
        for test in tests:
            if verdict := getattr(goodness, test):
                chance = float("nan") if verdict.p_value is None else round(verdict.p_value, 3)
                row |= {short[test]: round(verdict.statistic, 3), f"{short[test]} p": chance}
        rows.append(row)
    return table_of("", rows, percent=[say("Evidence")], marked=[0])


def notations(comparison: Comparison) -> Table:
    rows = [
        {say("Distribution"): found.name, say("To paste into another case"): str(found.distribution), "BIC": found.bic}
        for found in comparison.fits
    ]
    return table_of("", rows)


def _with_bounds(found: Fit, heading: str, bounds: Bounded) -> dict[str, float]:
    """The estimate under a heading, and the bounds that were asked for."""
    values = {heading: bounds.estimate}
    if found.level.sided != "upper":
        values[say("Lower {level}", level=found.level)] = bounds.lower
    if found.level.sided != "lower":
        values[say("Upper {level}", level=found.level)] = bounds.upper
    return {name: significant(value) for name, value in values.items()}


def _parameter_label(name: str) -> str:
    """A mixture's have the number of their population, as in shape_2. Greek letters stay as they are."""
    stem, joint, population = name.partition("_")
    return (say(stem) if stem in _PARAMETERS else stem) + joint + population


def estimates(found: Fit, unit: str, reliability: float, at: Sequence[float]) -> list[Table]:
    target = say("Reliability falls to {reliability}", reliability=percent(reliability))
    measures = {_parameter_label(name): bounds for name, bounds in found.parameter_bounds.items()} | {
        in_unit(say("Mean life, MTTF"), unit): found.mttf,
        in_unit(say("B10: 10% have failed"), unit): found.quantile(0.1),
        in_unit(target, unit): found.quantile(1 - reliability),
    }
    rows = [{"": name} | _with_bounds(found, say("Estimate"), bounds) for name, bounds in measures.items()]
    life = found.distribution
    moments = [
        {in_unit(say("Time"), unit): time}
        | _with_bounds(found, "R(t)", found.reliability(time))
        | {
            "F(t)": significant(life.cdf(time)),
            "f(t)": significant(life.pdf(time)),
            "h(t)": significant(life.hazard(time)),
        }
        for time in at
    ]
    title = say(_TITLES_BY_BOUNDS[found.bounds], name=found.name)
    return [table_of(title, rows), *([table_of(say("At the times asked"), moments)] if at else [])]


def remaining(found: Fit, unit: str, ages: Sequence[float], at: Sequence[float]) -> list[Table]:
    rows = []
    for age in ages:
        measures = {
            in_unit(say("Mean life left"), unit): found.remaining_life(age),
            in_unit(say("Until half have failed"), unit): found.remaining_quantile(age, 0.5),
            in_unit(say("Until 10% have failed"), unit): found.remaining_quantile(age, 0.1),
        }
        for time in (time for time in at if time > age):
            measures[say("Chance of reaching {time}", time=amount(time))] = found.reliability_from(age, time)
        rows += [
            {say("Age"): age, "": name} | _with_bounds(found, say("Estimate"), each) for name, each in measures.items()
        ]
    return [table_of(say("For units that have reached an age"), rows)] if rows else []


def not_fitted(comparison: Comparison) -> list[Block]:
    names: dict[str, list[str]] = {}
    for name, reason in comparison.not_fitted.items():
        names.setdefault(reason, []).append(name)
    return [
        Text(say("Not fitted: {names}, because {reason}.", names=", ".join(each), reason=reason), "note")
        for reason, each in names.items()
    ]


def brief_fit_blocks(comparison: Comparison, unit: str) -> list[Block]:
    """A fit as part of another report."""
    return [
        Text(" ".join([sample_sentence(comparison), *comparison.reading])),
        probability_paper(comparison, comparison.best, unit, say("Probability plot")),
        survival_chart(comparison, comparison.best, unit),
        ranking(comparison, unit, ["anderson_darling"]),
    ]
