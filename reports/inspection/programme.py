"""An inspection programme as a summary, a JSON document, a page and files."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ...models.inspection.programme import Programme, ProgrammePoint
from ...models.messages.language import say
from ...models.messages.wording import amount, counted
from ...models.rounding import significant
from ..fleet.labels import status_label
from ..output.blocks import BLUE, Block, Chart, Heading, Table, Text, in_unit, line, per_time, table_of, warnings_of
from ..output.formats import csv_bytes, digest
from ..output.results import Presentation
from .fit import fit_blocks, fit_charts, fit_document, fit_rows
from .story import rounded


def present(programme: Programme) -> Presentation:
    case, table = programme.case, programme.table
    solved = [point for point in programme.points if point.policies]
    per, cost_unit = per_time("", case.time_unit), per_time(case.currency, case.time_unit)
    cost = in_unit(say("Cost"), cost_unit)
    risk = say("Assets down, on average") if case.risk == "downtime" else say("Failures {per_time}", per_time=per)
    crew = say("Crew hours {per_time}", per_time=per)
    assets = counted(sum(each.count for each in case.classes), "asset", "assets")
    size = say("{assets} in {classes}.", assets=assets, classes=counted(len(case.classes), "class", "classes"))
    opening: list[Block] = [Text(f"{size} {case.note}")]
    if programme.interrupted:
        opening.append(Text(say("The run was interrupted. Points marked so show the best found by then."), "warning"))
    if solved:
        first = solved[0]
        text = say(
            "Point {point} costs {cost} {unit} and takes {used} of the crew's {hours} hours {per_time}.",
            point=first.point,
            cost=amount(significant(first.cost)),
            unit=cost_unit,
            used=amount(significant(first.totals["crew_hours"])),
            hours=amount(case.crew_hours),
            per_time=per,
        )
        opening.append(Text(text, "lead"))
    shown = table[["point", "cost", "risk", "crew_hours", "gap"]].assign(status=table["status"].map(status_label))
    shown[["risk", "crew_hours"]] = shown[["risk", "crew_hours"]].map(significant)
    headings = [say("Point"), cost, risk, crew, say("Gap"), say("Status")]
    front = Table("", shown.set_axis(headings, axis="columns"), percent=[say("Gap")])
    count = sum(map(len, programme.candidates.values()))
    scope = Text(
        say(
            "Each gap is proven over {count:,} candidate policies, which were refined around the choices "
            "made. A policy outside the candidates could do slightly better.",
            count=count,
        ),
        "note",
    )

    def classes(point: ProgrammePoint) -> Table:
        rows = [
            {say("Class"): each.name, say("Assets"): each.count, say("Inspections"): policy.inspections}
            | {in_unit(say("Interval"), case.time_unit): rounded(policy.interval or float("nan"))}
            | {in_unit(say("Replacement age"), case.time_unit): rounded(policy.replacement_age)}
            | {
                name: significant(each.totals(policy)[key])
                for name, key in ((cost, "cost"), (risk, case.risk), (crew, "crew_hours"))
            }
            for each in case.classes
            for policy in [point.policies[each.name]]
        ]
        return table_of(say("Policies at point {point}", point=point.point), rows)

    fitted = [each for each in case.classes if each.case.fit]
    doubted_at = solved[0].point if solved else None
    fits = {
        each.name: fit_blocks(
            each.case, programme.doubts.get(each.name), say("The fit for {name}", name=each.name), doubted_at
        )
        for each in fitted
    }

    def files() -> Iterator[tuple[str, bytes]]:
        yield "front.csv", csv_bytes(table)
        yield "programme.csv", csv_bytes(programme.policies)
        if rows := [{"class": each.name} | row for each in fitted if each.case.fit for row in fit_rows(each.case.fit)]:
            yield "fit.csv", csv_bytes(pd.DataFrame(rows))

    def page() -> list[Block]:
        def chart(title: str, y: str, column: str, *extra: dict[str, object]) -> Chart:
            trace = line(say("Programmes"), table["cost"], table[column], BLUE) | {
                "mode": "lines+markers",
                "text": [say("Point {point}", point=n) for n in table["point"]],
            }
            return Chart(title, [trace, *extra], cost, y, {"yaxis": {"rangemode": "tozero"}})

        limit = line(
            say("The crew's hours"), [table["cost"].min(), table["cost"].max()], [case.crew_hours] * 2, "#111", "dot"
        )
        title = say("Cost against downtime") if case.risk == "downtime" else say("Cost against failures")
        plots = [chart(title, risk, "risk"), chart(say("Use of the crew"), crew, "crew_hours", limit)]
        tables = [replace(classes(point), folded=point is not solved[0]) for point in solved]
        return [
            *opening,
            *warnings_of(programme.warnings),
            *plots,
            front,
            scope,
            Heading(say("The policy for each class")),
            *tables,
            *(block for each in fitted for block in (*fits[each.name], *fit_charts(each.case))),
        ]

    return Presentation(
        command="inspect",
        title=say("Inspection programme: {name}", name=case.name),
        summary=[
            *opening,
            front,
            *map(classes, solved[:1]),
            scope,
            *(block for blocks in fits.values() for block in blocks),
        ],
        document={
            "policy": "programme",
            "risk": case.risk,
            "interrupted": programme.interrupted,
            "candidates": count,
            "front": table,
            "policies": programme.policies,
            "fits": {each.name: fit_document(each.case, programme.doubts.get(each.name)) for each in fitted},
        },
        warnings=programme.warnings,
        page=page,
        files=files,
        run=lambda: {"options": programme.options, "input_hash": digest(repr(replace(case, name="")))},
    )
