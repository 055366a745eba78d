"""An FMEA as a summary, a JSON document, a page, a workbook and files."""

import contextlib
from collections.abc import Iterator
from datetime import datetime

import pandas as pd

from ...models.fmea import GRAVE, INDICES, Fmea
from ...models.messages.wording import amount, counted, listed, percent, with_unit
from ...models.rounding import significant
from ..life.charts import probability_paper
from ..life.story import ranking
from ..output.blocks import Block, Heading, Table, Text, in_unit, warnings_of
from ..output.formats import csv_bytes, digest
from ..output.results import Presentation
from ..output.workbook import Workbook
from . import charts

_MOST_SHOWN = 20
_RPN_NOTE = (
    "O is occurrence, D detection, S severity and SH human severity, each the median of the kept experts. "
    "RPN = O × D × √(S × SH)."
)
_RV_NOTE = "RV compares patterns, so it cannot see an expert who scores everything high or low: see the mean scores."
_HEADINGS = dict(zip(INDICES, ("O", "D", "S", "SH"), strict=True)) | {
    "rpn": "RPN",
    "rpn_all_experts": "RPN, all experts",
    "mttf": "MTTF",
}


def present(fmea: Fmea) -> Presentation:
    case, title = fmea.case, f"Human-reliability FMEA: {fmea.case.name}"
    opening = _opening(fmea)
    critical = fmea.table[fmea.table["critical"]]
    brief = _headed(
        fmea, critical.head(_MOST_SHOWN)[["mode", "description", *INDICES, "rpn", "mttf", "check_interval"]]
    )
    more = (
        [Text(f"... and {len(critical) - _MOST_SHOWN:,} more critical modes.")] if len(critical) > _MOST_SHOWN else []
    )

    def page() -> list[Block]:
        ranked = _headed(
            fmea, fmea.table[["mode", "description", "cause", *INDICES, "rpn", "rpn_all_experts"]], len(critical)
        )
        return [
            *opening,
            *warnings_of(fmea.warnings),
            charts.ranking(fmea),
            *(
                [Heading("Improvement plan"), _headed(fmea, fmea.plan), *_interval_blocks(fmea)]
                if len(critical)
                else []
            ),
            Heading("The experts"),
            charts.agreement(fmea),
            Text(_RV_NOTE, "note"),
            _headed(fmea, fmea.experts),
            Heading("All modes"),
            Text(_RPN_NOTE, "note"),
            ranked,
        ]

    def files() -> Iterator[tuple[str, bytes]]:
        tables = {"fmea": fmea.table, "plan": fmea.plan, "experts": fmea.experts, "agreement": _agreement(fmea)}
        yield from ((f"{name}.csv", csv_bytes(table)) for name, table in tables.items())
        yield "fmea.xlsx", _workbook(fmea, title, [*opening, *warnings_of(fmea.warnings)])

    lists = ("kept", "critical_only_with_dropped", "critical_only_without_dropped", "high_human_severity")
    options = {"threshold": fmea.threshold, "reliability": fmea.reliability}
    inputs = case.experts, case.modes, case.scores, {mode: log.gaps for mode, log in case.logs.items()}, case.actions
    return Presentation(
        command="fmea",
        title=title,
        summary=[*opening, *([brief] if len(critical) else []), *more],
        document={name: getattr(fmea, name) for name in lists}
        | options
        | {"unit": case.unit, "experts": fmea.experts, "modes": fmea.table, "plan": fmea.plan},
        warnings=fmea.warnings,
        page=page,
        files=files,
        run=lambda: {"options": options | {"kept": fmea.kept}, "input_hash": digest(inputs)},
    )


def _opening(fmea: Fmea) -> list[Block]:
    critical, experts = int(fmea.table["critical"].sum()), fmea.experts
    mean = f"{experts['median_agreement'].mean():.3f}"
    blocks: list[Block] = [Text(fmea.case.note)] if fmea.case.note else []
    blocks += [
        Text(
            f"{critical:,} of {counted(len(fmea.table), 'mode')} are critical (RPN above {amount(fmea.threshold)}).",
            "lead",
        ),
        Text(
            f"Kept: {listed(fmea.kept, most=20)} ({len(fmea.kept)} of {counted(len(experts), 'expert')}). "
            f"The mean of the experts' median agreement is {mean}."
        ),
    ]
    for label, modes in (
        ("Critical only with the dropped experts", fmea.critical_only_with_dropped),
        ("Critical only without them", fmea.critical_only_without_dropped),
        (f"Human severity of {GRAVE} or more, whatever the RPN", fmea.high_human_severity),
    ):
        blocks.append(Text(f"{label}: {listed(modes, most=30) or 'none'}."))
    return blocks


def _headed(fmea: Fmea, table: pd.DataFrame, marked: int = 0, whole: bool = False) -> Table:
    """Unless `whole`, without the text columns that are empty."""
    empty = [name for name in ("description", "cause") if name in table and not whole and not table[name].any()]
    shown = table.drop(columns=empty)
    for name in {"rpn", "rpn_all_experts", "mttf", "check_interval", "mean_score", "median_agreement"} & set(
        shown.columns
    ):
        shown[name] = shown[name].round(2) if name.startswith("rpn") else shown[name].map(significant).astype(float)

    def heading(name: str) -> str:
        text = _HEADINGS.get(name, name.replace("_", " ").capitalize())
        return in_unit(text, fmea.case.unit if name in ("mttf", "check_interval") else "")

    return Table("", shown.rename(columns=heading), marked=range(marked))


def _interval_blocks(fmea: Fmea) -> list[Block]:
    unit = fmea.case.unit
    blocks: list[Block] = [Heading("Check intervals")]
    if not fmea.case.logs:
        return [*blocks, Text("There is no failure log, so there are no check intervals.")]
    unfitted = fmea.table[fmea.table["no_interval_because"] != ""].head(_MOST_SHOWN)
    blocks += [
        Text(f"Mode {row.mode} has no interval: {row.no_interval_because}.", "note") for row in unfitted.itertuples()
    ]
    for mode, check in list(fmea.intervals.items())[:_MOST_SHOWN]:
        interval, lower, upper = (amount(significant(value)) for value in check.fit.quantile(1 - fmea.reliability))
        text = (
            f"Mode {mode}: check every {interval} {unit}".strip()
            + f", when reliability falls to {percent(fmea.reliability)} (95% bounds {lower} to {upper}). "
            f"The {check.comparison.data.failure_count} times between failures fit {check.fit.distribution}, "
            f"with a mean of {with_unit(significant(check.fit.distribution.mttf), unit)}."
        )
        paper = probability_paper(check.comparison, check.fit, unit, f"Mode {mode}: probability plot")
        blocks += [Text(text, "lead"), charts.reliability(fmea, mode), paper]
        blocks.append(ranking(check.comparison, unit, ["chi_square", "kolmogorov_smirnov"]))
    if len(fmea.intervals) > _MOST_SHOWN:
        blocks.append(Text(f"Only the first {_MOST_SHOWN} are plotted; fmea.csv has all the intervals.", "note"))
    return blocks


def _agreement(fmea: Fmea) -> pd.DataFrame:
    return fmea.agreement.reset_index(allow_duplicates=True)


def _workbook(fmea: Fmea, title: str, summary: list[Block]) -> bytes:
    workbook = Workbook()
    workbook.add_story("Summary", title, summary)
    workbook.add_table("FMEA", _headed(fmea, fmea.table, int(fmea.table["critical"].sum())))
    sheet = workbook.add_table("Improvement plan", _headed(fmea, fmea.plan, whole=True))
    look = {
        "bg_color": "#FFF9E5",
        "border": 1,
        "border_color": "#D9DEE5",
        "valign": "top",
        "align": "left",
        "text_wrap": True,
    }
    for name, width in (("action", 45), ("goal", 35), ("owner", 20), ("due_date", 13)):
        column = list(fmea.plan.columns).index(name)
        style = workbook.style(**look, num_format="yyyy-mm-dd" if name == "due_date" else "@")
        sheet.set_column(column, column, width)
        for row, text in enumerate(fmea.plan[name].tolist(), 1):
            sheet.write_string(row, column, text, style) if text else sheet.write_blank(row, column, None, style)
            with contextlib.suppress(ValueError):
                if name == "due_date":
                    sheet.write_datetime(row, column, datetime.fromisoformat(text).replace(tzinfo=None), style)
    workbook.add_table("Experts", _headed(fmea, fmea.experts))
    workbook.add_table("Agreement", Table("", _agreement(fmea).round(4)))
    return workbook.close()
