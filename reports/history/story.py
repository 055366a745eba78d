"""What the fits to a register and its log say, in sentences and tables."""

import math

from ...models.history.fitting import GroupFit
from ...models.history.holdout import WORST
from ...models.history.records import group_label
from ...models.history.study import HistoryStudy
from ...models.messages.language import number, phrase, say
from ...models.messages.wording import counted
from ...reliability.estimate import Bounded
from ...reliability.recurrent import PowerLaw
from ..output.blocks import Block, Table, Text, table_of

_RANKINGS = {
    "forecast": phrase("The forecast"),
    "without_factors": phrase("The forecast without factors"),
    "without_covariates": phrase("The forecast without covariates"),
    "oldest_first": phrase("Oldest first"),
}
_MOST_LISTED = 10  # assets


def summary(study: HistoryStudy) -> list[Block]:
    """The fits with their trend tests, and the holdout check."""
    history, fits = study.history, list(study.groups.values())
    failures, watched = sum(each.failures for each in fits), sum(each.watched for each in fits)
    coming = study.forecast["expected_failures"].sum()
    lead = say(
        "From {start} to {end}, {assets} had {failures}. The fit expects {coming} in the year after.",
        start=history.start.date(),
        end=history.last_day,
        assets=counted(watched, "asset", "assets"),
        failures=counted(failures, "failure", "failures"),
        coming=_rounded(coming),
    )
    blocks: list[Block] = [Text(lead, "lead")]
    blocks.append(table_of("", [_row(found, len(fits) > 1) for found in (*fits, *study.lenders)]))
    if any(isinstance(found.law, PowerLaw) for found in fits):
        text = say(
            "Expected failures by an age in years are exposure × (age / scale)^shape, times the asset's "
            "failure factor. The smaller k, the more assets differ. Brackets hold 95% bounds."
        )
        blocks.append(Text(text, "note"))
    if any(not isinstance(found.law, PowerLaw) for found in fits):
        text = say(
            "Assets that are replaced on failure have a life in years and no factors, and their trend is a rough guide."
        )
        blocks.append(Text(text, "note"))
    text = say("The trend is Laplace's test: whether each asset failed more often late in its own watch than early.")
    blocks.append(Text(text, "note"))
    if study.effects:
        rows = [
            {say("Covariate"): history.covariate_labels.get(step, step), say("Multiplies failures by"): _rounded(by)}
            for step, by in study.effects.items()
        ]
        blocks.append(table_of("", rows))
    return [*blocks, *_holdout(study)]


def worst_assets(study: HistoryStudy) -> Table:
    worst = study.forecast.sort_values(["expected_failures", "asset"], ascending=[False, True]).head(_MOST_LISTED)
    rows = [
        {say("Asset"): row["asset"]}
        | ({say("Group"): group_label(row["group"])} if len(study.groups) > 1 else {})
        | {say("Failures in the watch"): row["failures"], say("Failure factor"): round(row["failure_factor"], 2)}
        | {say("Expected in the year after"): float(f"{row['expected_failures']:.3g}")}
        for row in worst.to_dict("records")
    ]
    return table_of(say("The assets with the most failures to come"), rows)


def trend_of(found: GroupFit) -> str:
    """'rising', 'falling' or 'none shown', at the 5% level; or 'too few'. People are shown it through `say`."""
    if found.trend is None:
        return phrase("too few")
    if found.trend.p_value >= 0.05:
        return phrase("none shown")
    return phrase("rising") if found.trend.statistic > 0 else phrase("falling")


def _row(found: GroupFit, is_named: bool) -> dict[str, object]:
    row: dict[str, object] = {say("Group"): found.label} if is_named else {}
    row |= {say("Assets"): found.watched, say("Failures"): found.failures}
    law = found.law
    if not isinstance(law, PowerLaw):
        row[say("Life (years)")] = f"{found.life}, {say('borrowed')}" if found.lender else str(found.life)
    elif found.lender:
        row |= {say("Shape"): say("borrowed"), say("Scale"): _rounded(law.scale.estimate), "k": say("borrowed")}
    else:
        k = _with_bounds(law.k) if law.k.estimate < math.inf else say("no factors")
        row |= {say("Shape"): _with_bounds(law.shape), say("Scale"): _with_bounds(law.scale), "k": k}
    trend = say(trend_of(found))
    if found.trend:
        chance = found.trend.p_value
        trend += f", p < {number(0.001)}" if chance < 0.001 else f", p = {number(chance, '.2g')}"
    return row | {say("Trend"): trend}


def _rounded(value: float) -> str:
    return number(value, ",.0f" if 100 <= value < 1e6 else ".3g")


def _with_bounds(value: Bounded) -> str:
    estimate, lower, upper = map(_rounded, value)
    if math.isnan(value.lower):
        return estimate
    return say("{estimate} ({lower} to {upper})", estimate=estimate, lower=lower, upper=upper)


def _holdout(study: HistoryStudy) -> list[Block]:
    if (check := study.holdout) is None:
        return [Text(say("The forecast could not be checked on a holdout: {reason}.", reason=study.why_no_holdout))]
    text = say(
        "Holdout check: fitted to the log before {date}, the forecast for the assets then in service "
        "was {forecast} failures up to {end}, and {seen:,} came.",
        date=check.date.date(),
        forecast=_rounded(check.forecast),
        end=study.history.last_day,
        seen=check.seen,
    )
    if check.is_default:
        text += " " + say("No holdout date was given, so that is about the last quarter of the watch.")
    if study.history.has_exposure:
        worst = phrase("Worst {share:.0%} of exposure")
    else:
        worst = phrase("Worst {share:.0%} of assets")
    headings = [say(worst, share=fraction) for fraction in WORST]
    rows = [
        {say("Ranked by"): say(label)} | dict(zip(headings, check.shares[name], strict=True))
        for name, label in _RANKINGS.items()
        if name in check.shares
    ]
    return [
        Text(text),
        table_of(say("The share of those failures on the worst assets"), rows, percent=headings, marked=[0]),
    ]
