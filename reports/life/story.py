"""What a comparison of fits says, in sentences and tables."""

from collections.abc import Sequence

from ...models.messages.wording import amount, counted, percent
from ...models.rounding import significant
from ...reliability import Comparison, Fit
from ...reliability.estimate import Bounded
from ..output.blocks import Block, Table, Text, in_unit, table_of
from .charts import probability_paper, survival_chart

RANKING_NOTE = (
    "The first row is the chosen life. Lower AICc is better, and a difference under 2 is too small to choose by. "
    "AD* is the adjusted Anderson-Darling statistic, which only ranks fits. A p-value under 0.05 speaks against a "
    "distribution; p-values allow for the parameters having been estimated, and need a complete sample and at most "
    "two parameters."
)


def sample_sentence(comparison: Comparison) -> str:
    data = comparison.data
    vague = f" ({round(data.intervals.total):,} known only within an interval)" if data.intervals.total else ""
    parts = [counted(data.failure_count, "failure") + vague]
    parts += [f"{round(data.survivors.total):,} still working"] * bool(data.survivors.total)
    late = f"; {round(data.entries.total):,} came under observation late" if data.entries.total else ""
    return f"{counted(data.size, 'unit')}: {', '.join(parts)}{late}."


def ranking(comparison: Comparison, unit: str, tests: Sequence[str] = ()) -> Table:
    """`tests` are those of anderson_darling, kolmogorov_smirnov and chi_square to show, where they apply."""
    short = {"anderson_darling": "AD", "kolmogorov_smirnov": "KS", "chi_square": "χ²"}
    rows = []
    for found in comparison.fits:
        row = {
            "Distribution": found.name,
            "Log-likelihood": found.log_likelihood,
            "AICc": found.aicc,
            "Evidence": comparison.weights[found.name],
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
    return table_of("", rows, percent=["Evidence"], marked=[0])


def notations(comparison: Comparison) -> Table:
    rows = [
        {"Distribution": found.name, "To paste into another case": str(found.distribution), "BIC": found.bic}
        for found in comparison.fits
    ]
    return table_of("", rows)


def _with_bounds(found: Fit, heading: str, bounds: Bounded) -> dict[str, float]:
    """The estimate under a heading, and the bounds that were asked for."""
    ends = {f"Lower {found.level}": bounds.lower, f"Upper {found.level}": bounds.upper}
    asked = {
        name: value for name, value in ends.items() if name.lower().startswith(found.level.sided.replace("two", ""))
    }
    return {name: significant(value) for name, value in ({heading: bounds.estimate} | asked).items()}


def estimates(found: Fit, unit: str, reliability: float, at: Sequence[float]) -> list[Table]:
    measures = found.parameter_bounds | {
        in_unit("Mean life, MTTF", unit): found.mttf,
        in_unit("B10: 10% have failed", unit): found.quantile(0.1),
        in_unit(f"Reliability falls to {percent(reliability)}", unit): found.quantile(1 - reliability),
    }
    rows = [{"": name} | _with_bounds(found, "Estimate", bounds) for name, bounds in measures.items()]
    life = found.distribution
    moments = [
        {in_unit("Time", unit): time}
        | _with_bounds(found, "R(t)", found.reliability(time))
        | {
            "F(t)": significant(life.cdf(time)),
            "f(t)": significant(life.pdf(time)),
            "h(t)": significant(life.hazard(time)),
        }
        for time in at
    ]
    method = {"wald": "Wald", "likelihood": "likelihood-ratio"}.get(found.bounds, found.bounds)
    title = f"The chosen life, {found.name}, with {method} bounds"
    return [table_of(title, rows), *([table_of("At the times asked", moments)] if at else [])]


def remaining(found: Fit, unit: str, ages: Sequence[float], at: Sequence[float]) -> list[Table]:
    rows = []
    for age in ages:
        measures = {
            in_unit("Mean life left", unit): found.remaining_life(age),
            in_unit("Until half have failed", unit): found.remaining_quantile(age, 0.5),
            in_unit("Until 10% have failed", unit): found.remaining_quantile(age, 0.1),
        } | {f"Chance of reaching {amount(time)}": found.reliability_from(age, time) for time in at if time > age}
        rows += [{"Age": age, "": name} | _with_bounds(found, "Estimate", each) for name, each in measures.items()]
    return [table_of("For units that have reached an age", rows)] if rows else []


def not_fitted(comparison: Comparison) -> list[Block]:
    names: dict[str, list[str]] = {}
    for name, reason in comparison.not_fitted.items():
        names.setdefault(reason, []).append(name)
    return [Text(f"Not fitted: {', '.join(each)}, because {reason}.", "note") for reason, each in names.items()]


def brief_fit_blocks(comparison: Comparison, unit: str) -> list[Block]:
    """A fit as part of another report."""
    return [
        Text(" ".join([sample_sentence(comparison), *comparison.reading])),
        probability_paper(comparison, comparison.best, unit, "Probability plot"),
        survival_chart(comparison, comparison.best, unit),
        ranking(comparison, unit, ["anderson_darling"]),
    ]
