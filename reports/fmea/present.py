"""An FMEA as a summary, a JSON document, a page, a workbook and files."""

import contextlib
from collections.abc import Iterator
from datetime import datetime

import pandas as pd

from ...models.fmea import GRAVE, INDICES, Fmea
from ...models.life import unit_label
from ...models.messages.language import phrase, say, say_as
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
_RPN_NOTE = phrase(
    "O is occurrence, D detection, S severity and SH human severity, each the median of the kept experts. "
    "RPN = O × D × √(S × SH)."
)
_RV_NOTE = phrase(
    "RV compares patterns, so it cannot see an expert who scores everything high or low: see the mean scores."
)
_SYMBOLS = dict(zip(INDICES, ("O", "D", "S", "SH"), strict=True)) | {"mttf": "MTTF"}
_HEADINGS = {
    "mode": phrase("Mode"),
    "description": phrase("Description"),
    "cause": phrase("Cause"),
    "rpn": phrase("RPN"),
    "rpn_all_experts": phrase("RPN, all experts"),
    "critical": phrase("Critical"),
    "times_between_failures": phrase("Times between failures"),
    "life": phrase("Life"),
    "check_interval": phrase("Check interval"),
    "no_interval_because": phrase("No interval because"),
    "action": phrase("Action"),
    "goal": phrase("Goal"),
    "owner": phrase("Owner"),
    "due_date": phrase("Due date"),
    "expert": phrase("Expert"),
    "median_agreement": phrase("Median agreement"),
    "mean_score": phrase("Mean score"),
    "kept": phrase("Kept"),
}


def present(fmea: Fmea) -> Presentation:
    case, title = fmea.case, say("Human-reliability FMEA: {name}", name=fmea.case.name)
    opening = _opening(fmea)
    critical = fmea.table[fmea.table["critical"]]
    brief = _headed(
        fmea, critical.head(_MOST_SHOWN)[["mode", "description", *INDICES, "rpn", "mttf", "check_interval"]]
    )
    rest = len(critical) - _MOST_SHOWN
    more = [Text(say("... and {rest:,} more critical modes.", rest=rest))] if rest > 0 else []

    def page() -> list[Block]:
        ranked = _headed(
            fmea, fmea.table[["mode", "description", "cause", *INDICES, "rpn", "rpn_all_experts"]], len(critical)
        )
        return [
            *opening,
            *warnings_of(fmea.warnings),
            charts.ranking(fmea),
            *(
                [Heading(say("Improvement plan")), _headed(fmea, fmea.plan), *_interval_blocks(fmea)]
                if len(critical)
                else []
            ),
            Heading(say("The experts")),
            charts.agreement(fmea),
            Text(say(_RV_NOTE), "note"),
            _headed(fmea, fmea.experts),
            Heading(say("All modes")),
            Text(say(_RPN_NOTE), "note"),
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
    lead = say(
        "{critical:,} of {modes} are critical (RPN above {threshold}).",
        critical=critical,
        modes=counted(len(fmea.table), "mode", "modes"),
        threshold=amount(fmea.threshold),
    )
    kept = say(
        "Kept: {names} ({kept} of {experts}). The mean of the experts' median agreement is {mean:.3f}.",
        names=listed(fmea.kept, most=20),
        kept=len(fmea.kept),
        experts=counted(len(experts), "expert", "experts"),
        mean=experts["median_agreement"].mean(),
    )
    blocks: list[Block] = [Text(fmea.case.note)] if fmea.case.note else []
    blocks += [Text(lead, "lead"), Text(kept)]
    for label, modes in (
        (say("Critical only with the dropped experts"), fmea.critical_only_with_dropped),
        (say("Critical only without them"), fmea.critical_only_without_dropped),
        (say("Human severity of {grave} or more, whatever the RPN", grave=GRAVE), fmea.high_human_severity),
    ):
        blocks.append(Text(f"{label}: {listed(modes, most=30) or say_as('failure modes', 'none')}."))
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
        text = _SYMBOLS.get(name) or say(_HEADINGS[name])
        return in_unit(text, unit_label(fmea.case.unit) if name in ("mttf", "check_interval") else "")

    return Table("", shown.rename(columns=heading), marked=range(marked))


def _interval_blocks(fmea: Fmea) -> list[Block]:
    unit = unit_label(fmea.case.unit)
    blocks: list[Block] = [Heading(say("Check intervals"))]
    if not fmea.case.logs:
        return [*blocks, Text(say("There is no failure log, so there are no check intervals."))]
    unfitted = fmea.table[fmea.table["no_interval_because"] != ""].head(_MOST_SHOWN)
    blocks += [
        Text(say("Mode {mode} has no interval: {reason}.", mode=row.mode, reason=row.no_interval_because), "note")
        for row in unfitted.itertuples()
    ]
    for mode, check in list(fmea.intervals.items())[:_MOST_SHOWN]:
        interval, lower, upper = (amount(significant(value)) for value in check.fit.quantile(1 - fmea.reliability))
        text = say(
            "Mode {mode}: check every {interval}, when reliability falls to {reliability} (95% bounds {lower} to "
            "{upper}). The {count} times between failures fit {life}, with a mean of {mean}.",
            mode=mode,
            interval=f"{interval} {unit}".strip(),
            reliability=percent(fmea.reliability),
            lower=lower,
            upper=upper,
            count=check.comparison.data.failure_count,
            life=check.fit.distribution,
            mean=with_unit(significant(check.fit.distribution.mttf), unit),
        )
        paper = probability_paper(check.comparison, check.fit, unit, say("Mode {mode}: probability plot", mode=mode))
        blocks += [Text(text, "lead"), charts.reliability(fmea, mode), paper]
        blocks.append(ranking(check.comparison, unit, ["chi_square", "kolmogorov_smirnov"]))
    if len(fmea.intervals) > _MOST_SHOWN:
        blocks.append(
            Text(say("Only the first {count} are plotted; fmea.csv has all the intervals.", count=_MOST_SHOWN), "note")
        )
    return blocks


def _agreement(fmea: Fmea, first_heading: str = "expert") -> pd.DataFrame:
    return fmea.agreement.rename_axis(first_heading).reset_index(allow_duplicates=True)


def _workbook(fmea: Fmea, title: str, summary: list[Block]) -> bytes:
    workbook = Workbook()
    workbook.add_story(say("Summary"), title, summary)
    workbook.add_table("FMEA", _headed(fmea, fmea.table, int(fmea.table["critical"].sum())))
    sheet = workbook.add_table(say("Improvement plan"), _headed(fmea, fmea.plan, whole=True))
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
    workbook.add_table(say("Experts"), _headed(fmea, fmea.experts))
    workbook.add_table(say("Agreement"), Table("", _agreement(fmea, say("expert")).round(4)))
    return workbook.close()
