"""What the fits to a register and its log say, in sentences and tables."""

import math

from ...models.history.fitting import GroupFit
from ...models.history.holdout import WORST
from ...models.history.study import HistoryStudy
from ...models.messages.wording import counted
from ...reliability.estimate import Bounded
from ...reliability.recurrent import PowerLaw
from ..output.blocks import Block, Table, Text, table_of

_RANKINGS = {
    "forecast": "The forecast",
    "without_factors": "The forecast without factors",
    "without_covariates": "The forecast without covariates",
    "oldest_first": "Oldest first",
}
_MOST_LISTED = 10  # assets


def summary(study: HistoryStudy) -> list[Block]:
    """The fits with their trend tests, and the holdout check."""
    history, fits = study.history, list(study.groups.values())
    failures, watched = sum(each.failures for each in fits), sum(each.watched for each in fits)
    coming = study.forecast["expected_failures"].sum()
    lead = (
        f"From {history.start.date()} to {history.last_day}, {counted(watched, 'asset')} had "
        f"{counted(failures, 'failure')}. The fit expects {_rounded(coming)} in the year after."
    )
    blocks: list[Block] = [Text(lead, "lead")]
    blocks.append(table_of("", [_row(found, len(fits) > 1) for found in (*fits, *study.lenders)]))
    if any(isinstance(found.law, PowerLaw) for found in fits):
        text = (
            "Expected failures by an age in years are exposure × (age / scale)^shape, times the asset's "
            "failure factor. The smaller k, the more assets differ. Brackets hold 95% bounds."
        )
        blocks.append(Text(text, "note"))
    if any(not isinstance(found.law, PowerLaw) for found in fits):
        text = (
            "Assets that are replaced on failure have a life in years and no factors, and their trend is a rough guide."
        )
        blocks.append(Text(text, "note"))
    text = "The trend is Laplace's test: whether each asset failed more often late in its own watch than early."
    blocks.append(Text(text, "note"))
    if study.effects:
        rows = [{"Covariate": step, "Multiplies failures by": _rounded(by)} for step, by in study.effects.items()]
        blocks.append(table_of("", rows))
    return [*blocks, *_holdout(study)]


def worst_assets(study: HistoryStudy) -> Table:
    worst = study.forecast.sort_values(["expected_failures", "asset"], ascending=[False, True]).head(_MOST_LISTED)
    rows = [
        {"Asset": row["asset"]}
        | ({"Group": row["group"]} if len(study.groups) > 1 else {})
        | {"Failures in the watch": row["failures"], "Failure factor": round(row["failure_factor"], 2)}
        | {"Expected in the year after": float(f"{row['expected_failures']:.3g}")}
        for row in worst.to_dict("records")
    ]
    return table_of("The assets with the most failures to come", rows)


def trend_of(found: GroupFit) -> str:
    """'rising', 'falling' or 'none shown', at the 5% level; or 'too few'."""
    if found.trend is None:
        return "too few"
    return "none shown" if found.trend.p_value >= 0.05 else "rising" if found.trend.statistic > 0 else "falling"


def _row(found: GroupFit, is_named: bool) -> dict[str, object]:
    row: dict[str, object] = {"Group": found.name} if is_named else {}
    row |= {"Assets": found.watched, "Failures": found.failures}
    law = found.law
    if not isinstance(law, PowerLaw):
        row["Life (years)"] = f"{found.life}{', borrowed' if found.lender else ''}"
    elif found.lender:
        row |= {"Shape": "borrowed", "Scale": _rounded(law.scale.estimate), "k": "borrowed"}
    else:
        k = _with_bounds(law.k) if law.k.estimate < math.inf else "no factors"
        row |= {"Shape": _with_bounds(law.shape), "Scale": _with_bounds(law.scale), "k": k}
    chance = (
        "" if not found.trend else ", p < 0.001" if found.trend.p_value < 1e-3 else f", p = {found.trend.p_value:.2g}"
    )
    return row | {"Trend": trend_of(found) + chance}


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if 100 <= value < 1e6 else f"{value:.3g}"


def _with_bounds(value: Bounded) -> str:
    bounds = "" if math.isnan(value.lower) else f" ({_rounded(value.lower)} to {_rounded(value.upper)})"
    return _rounded(value.estimate) + bounds


def _holdout(study: HistoryStudy) -> list[Block]:
    if (check := study.holdout) is None:
        return [Text(f"The forecast could not be checked on a holdout: {study.why_no_holdout}.")]
    chosen = " No holdout date was given, so that is about the last quarter of the watch." if check.is_default else ""
    what = "exposure" if study.history.has_exposure else "assets"
    headings = [f"Worst {fraction:.0%} of {what}" for fraction in WORST]
    rows = [
        {"Ranked by": label} | dict(zip(headings, check.shares[name], strict=True))
        for name, label in _RANKINGS.items()
        if name in check.shares
    ]
    return [
        Text(
            f"Holdout check: fitted to the log before {check.date.date()}, the forecast for the assets then in service "
            f"was {_rounded(check.forecast)} failures up to {study.history.last_day}, and {check.seen:,} came.{chosen}"
        ),
        table_of("The share of those failures on the worst assets", rows, percent=headings, marked=[0]),
    ]
