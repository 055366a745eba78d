"""The five steps of the FMEA: agreement, selection, RPN, check intervals and the improvement plan."""

import math

import numpy as np
import pandas as pd

from ..models.fmea import INDICES, Action, CheckInterval, Fmea, FmeaCase, Log
from ..models.messages.errors import InputError, require, require_count, require_reliability
from ..models.messages.language import in_its_cases_language, say
from ..models.messages.wording import listed, percent
from ..reliability import FitError, compare_fits
from ..reliability.comparison import RANKS, below_zero
from ..reliability.fmea import median_agreement, risk_priority, rv_matrix, select_experts, trend_in_gaps

LEAST_GAPS = 20
CANDIDATES = ("exponential", "weibull", "normal", "lognormal")
PLAN_COLUMNS = ["mode", "description", "rpn", "cause", "action", "goal", "owner", "due_date", "check_interval"]


@in_its_cases_language
def rank_modes(
    case: FmeaCase, *, threshold: float = 100, reliability: float = 0.85, keep: int | None = None, rank: str = "auto"
) -> Fmea:
    """Rank the modes by the kept experts' RPN. Those above `threshold` are critical.

    `rank` chooses the life behind each check interval, as in `compare_fits`.
    """
    if rank not in RANKS:
        raise InputError(say("rank: found {rank!r}, expected one of {ranks}", rank=rank, ranks=listed(RANKS)))
    require("--threshold", threshold, say("an RPN from 0 to 1,000"), lambda value: 0 <= value <= 1000)
    require_reliability(reliability)
    if keep is not None:
        require_count("--keep", keep, len(case.experts))
    warnings = list(case.reading.warnings)
    agreement = rv_matrix(case.scores)
    medians, kept = median_agreement(agreement), select_experts(agreement, keep)
    experts = pd.DataFrame(
        {"expert": case.experts, "median_agreement": medians, "mean_score": case.scores.mean(axis=(1, 2)), "kept": kept}
    )
    if len(case.experts) < 3 and keep is None:
        warnings.append(say("with fewer than three experts, agreement cannot single anyone out, so all are kept"))
    if not kept.all() and medians[~kept].max() == medians[kept].min():
        tied = listed(experts["expert"][medians == medians[kept].min()])
        warnings.append(
            say("--keep {keep} falls in a tie between {tied}; the first by name are kept", keep=keep, tied=tied)
        )

    scores = np.median(case.scores[kept], axis=0)
    table = pd.DataFrame(
        {
            "mode": [mode.id for mode in case.modes],
            "description": [mode.description for mode in case.modes],
            "cause": ["; ".join(mode.causes) for mode in case.modes],
            **dict(zip(INDICES, scores.T, strict=True)),
            "rpn": risk_priority(*scores.T).round(9),
            "rpn_all_experts": risk_priority(*np.median(case.scores, axis=0).T).round(9),
        }
    )
    table = table.sort_values("rpn", ascending=False, kind="stable", ignore_index=True)
    table["critical"] = table["rpn"] > threshold

    intervals, reasons = {}, {}
    for mode in table["mode"][table["critical"]] if case.logs else ():
        try:
            intervals[mode] = _check_interval(case.logs.get(mode), reliability, rank)
        except FitError as error:
            reasons[mode] = str(error)
        else:
            doubts = _doubts(intervals[mode], case.logs[mode])
            warnings += [say("mode {mode}: {doubt}", mode=mode, doubt=doubt) for doubt in doubts]
    found = [intervals.get(mode) for mode in table["mode"]]
    table["times_between_failures"] = [
        case.logs[mode].data.failure_count if mode in case.logs else 0 for mode in table["mode"]
    ]
    table["life"] = [str(each.fit.distribution) if each else "" for each in found]
    table["mttf"] = [each.fit.distribution.mttf if each else math.nan for each in found]
    table["check_interval"] = [each.interval if each else math.nan for each in found]
    table["no_interval_because"] = [reasons.get(mode, "") for mode in table["mode"]]
    matrix = pd.DataFrame(agreement, index=pd.Index(case.experts, name="expert"), columns=case.experts)
    return Fmea(case, threshold, reliability, matrix, experts, table, _plan(case, table), intervals, tuple(warnings))


def _check_interval(log: Log | None, reliability: float, rank: str) -> CheckInterval:
    """From the first fit that starts above the target: a normal may have lost more than that before time zero."""
    count = log.data.failure_count if log else 0
    if log is None or count < LEAST_GAPS:
        raise FitError(say("{count} times between failures, and a fit needs {least}", count=count, least=LEAST_GAPS))
    comparison = compare_fits(log.data, CANDIDATES, rank=rank)
    for found in comparison.fits:
        if (interval := float(found.distribution.quantile(1 - reliability))) > 0:
            return CheckInterval(comparison, found, interval, trend_in_gaps(log.gaps)[1])
    raise FitError(say("no fit starts with a reliability above {reliability}", reliability=percent(reliability)))


def _doubts(check: CheckInterval, log: Log) -> list[str]:
    doubts = below_zero(check.fit.distribution)
    if check.trend_p_value < 0.05:
        is_worsening = trend_in_gaps(log.gaps)[0] > 0
        trend = say("failures are coming closer together") if is_worsening else say("failures are coming further apart")
        doubts.append(say("{trend} (p = {p:.2g}), but the fit assumes no trend", trend=trend, p=check.trend_p_value))
    goodness = check.comparison.goodness[check.fit.name]
    tests = {say("chi-square"): goodness.chi_square, "Kolmogorov-Smirnov": goodness.kolmogorov_smirnov}
    if failed := [name for name, verdict in tests.items() if verdict and (verdict.p_value or 1) < 0.05]:
        doubts.append(
            say(
                "the chosen life, {life}, fails the {test} test at 5%; see its plot",
                life=check.fit.name,
                test=say(" and ").join(failed),
            )
        )
    return doubts


def _plan(case: FmeaCase, table: pd.DataFrame) -> pd.DataFrame:
    """A row for each action that the user gave for a critical mode, or else one to fill in."""
    rows = []
    for mode in table[table["critical"]].to_dict("records"):
        for action in case.actions.get(mode["mode"]) or [Action(mode["cause"], "", "", "", "")]:
            rows.append(mode | vars(action))
    return pd.DataFrame(rows, columns=PLAN_COLUMNS)
