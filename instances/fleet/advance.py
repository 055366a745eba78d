"""Next year's case, as tables."""

import math
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...models.fleet.advancing import a_year_on
from ...models.fleet.case.conditions import Curve, Grades
from ...models.fleet.case.fleet import FleetCase, own_cost_column
from ...models.fleet.case.laws import Flags, Floats
from ...models.fleet.case.limits import Limit
from ...models.fleet.case.plan import when
from ...models.fleet.checker.scoring import ScoredPlan, starts_of
from ...models.messages.errors import InputError, faults_and_notes, require
from ...models.messages.language import in_its_cases_language, say
from ...models.messages.reading import ASSUMED
from ...models.messages.wording import amount
from ...models.rounding import tidy
from ..tables.filters import parse_filter
from ..tables.names import fold, snake
from .case import read_fleet
from .schemas import ASSETS, COUNT

Rows = list[dict[str, Any]]


@in_its_cases_language
def advance_case(case: FleetCase, plan: ScoredPlan, *, budget: float | None = None) -> dict[str, pd.DataFrame]:
    """The tables of next year's case, by name, once the first year of a plan is done. Warns of what it assumes.

    Args:
        plan: From `read_plan`, or of a point of a front.
        budget: That of the new last year. Default: as in the year before it.
    """
    later, notes = a_year_on(case, starts_of(plan))
    last = later.years[-1]
    if budget is None:
        notes.append(
            say(
                "{year} has the budget of {year_before}, {budget}",
                year=when(last),
                year_before=when(last - 1),
                budget=amount(case.budget[last - 1]),
            )
        )
    else:
        require("budget", budget, say("an amount of 0 or more"), lambda value: value >= 0)
        later = replace(later, budget={**later.budget, last: later.budget[last] - case.budget[last - 1] + budget})
    if case.fitted_lives or case.history:
        notes.append(
            say("each fitted life is as it was fitted, and no longer in doubt; to fit it again, add its records")
        )
    tables = tables_of(_with_our_columns(later, notes))
    for note in notes:
        warnings.warn(f"{say(ASSUMED)}: {note}", stacklevel=2)
    own_laws = {name: law for name, law in case.laws.items() if not isinstance(law, Grades | Curve)}
    try:
        read_fleet(tables, laws=own_laws)
    except InputError as error:  # as when no asset passes a limit's filter any more
        faults, _ = faults_and_notes(error)
        for problem in faults:
            warnings.warn(say("mend this in the new case: {problem}", problem=problem), stacklevel=2)
    return tables


def _with_our_columns(case: FleetCase, notes: list[str]) -> FleetCase:
    """With filters that name the columns as they will be written, and no copy of a count that is expanded already.

    A filter on a column that is not kept, such as `installed`, becomes a column of yes and no.
    """
    counts = [name for name in case.copied_columns if ASSETS.column(name) is COUNT]
    assets = case.assets.drop(columns=counts)
    read = next((table.columns for table in case.reading.tables if table.table == ASSETS.name), {})
    ours = {fold(header): name for header, name in read.items() if name in assets} | {
        fold(n): n for n in assets.columns
    }

    def renamed(text: str, passes: Flags) -> str:
        columns = [each.column for each in parse_filter(text)] if text else []
        if all(fold(column) in ours for column in columns):
            for column in (column for column in set(columns) if fold(column) != fold(ours[fold(column)])):
                text = re.sub(rf"(?<!\w){re.escape(column)}(?!\w)", ours[fold(column)], text)
            return text
        name = f"passes_{snake(text)}_{len(assets.columns)}"
        assets[name] = np.where(passes, "yes", "no")
        notes.append(
            say(
                "the filter '{filter}' is now the column {column}, as the assets no longer have what it reads",
                filter=text,
                column=name,
            )
        )
        return f"{name} = yes"  # untranslated: a filter

    ids = assets["id"]
    works = [replace(w, only_if=renamed(w.only_if, ~ids.isin(w.filtered_out).to_numpy())) for w in case.interventions]
    limits = []
    for limit in case.limits:
        for_each = ours.get(fold(limit.for_each), snake(limit.for_each))
        if for_each and for_each not in assets:
            assets[for_each := f"{for_each}_as_read"] = ""
            assets.loc[assets.index[limit.rows], for_each] = np.array(limit.parts)[limit.part_of]
        where = renamed(limit.where, np.isin(np.arange(len(assets)), limit.rows))
        limits.append(replace(limit, where=where, for_each=for_each))
    return replace(case, assets=assets, interventions=tuple(works), limits=tuple(limits))


def tables_of(case: FleetCase) -> dict[str, pd.DataFrame]:
    """A case as `read_fleet` takes it, with every value spelt out and nothing left to fit."""
    names = ("discount_rate", "inflation", "outlook_years", "carry_over", "charge_retired", "currency")
    names += ("note", "language")
    settings = {name: "yes" if value is True else value for name in names if (value := getattr(case, name))}
    limits = {f"limit_{name}": list(by_year.values()) for name, by_year in case.resource_limits.items()}
    tables: dict[str, Any] = {
        "assets": case.assets,
        "types": _types(case),
        "interventions": list(_interventions(case)),
        "budget": {"year": case.years, "budget": list(case.budget.values()), **limits},
        "settings": [{"key": key, "value": value} for key, value in settings.items()],
        "commitments": [vars(each) for each in case.commitments],
        **_laws(case),
        "limits": [_limit(case, limit) for limit in case.limits],
        "ranges": [
            {"input": each.input, "intervention": each.intervention, "type": each.type}
            | {f"{end}_factor" if each.is_factor else end: getattr(each, end) for end in ("low", "high")}
            for each in case.ranges
        ],
    }
    return {
        name: _tidied(pd.DataFrame(rows), name in ("assets", "budget")) for name, rows in tables.items() if len(rows)
    }


def _tidied(table: pd.DataFrame, keeps_blank_columns: bool) -> pd.DataFrame:
    """What is endless or absent is blank."""

    def cell(value: Any) -> Any:
        if isinstance(value, float):
            return tidy(value) if math.isfinite(value) else ""
        return "" if value is None else value

    cells = {name: [cell(value) for value in column.tolist()] for name, column in table.items()}
    kept = {name: own for name, own in cells.items() if keeps_blank_columns or set(own) != {""}}
    return pd.DataFrame(kept, dtype=object)


def _life(life: Any) -> str:
    """With all its digits."""
    if hasattr(life, "parts"):
        return " + ".join(f"{weight:.15g}*{_life(part)}" for weight, part in zip(life.weights, life.parts, strict=True))
    return life.notation(15) if life else ""


def _types(case: FleetCase) -> Rows:
    """Some columns of the assets count only in a case that has this table."""
    rows = [
        {"type": kind.name, "life": _life(kind.life), "after_failure": kind.after_failure if kind.life else ""}
        for kind in case.types
        if kind.name or kind.life
    ]
    needing = ("exposure", "failure_factor", *map(own_cost_column, case.intervention_names))
    named = {*case.assets["type"].unique().tolist(), *(row["type"] for row in rows)}
    for name in sorted({work.becomes or work.type for work in case.interventions} - named - {""}):
        kind = case.type_of(name)
        rows.append({"type": name, "life": _life(kind.life), "after_failure": kind.after_failure if kind.life else ""})
    if not rows and any(map(case.uses_column, needing)):
        return [{"type": name, "untreated_probability": 1} for name in sorted(named)]
    return rows


def _interventions(case: FleetCase) -> Iterator[dict[str, Any]]:
    for work in case.interventions:
        row = {name: getattr(work, name) for name in ("name", "type", "cost", "duration_months", "failure_probability")}
        row |= {"life": _life(work.life)} | {f"uses_{name}": use for name, use in work.uses.items()}
        yield row | {name: value for name, value in work.given_options.items() if name != "under_own_law"}


def _laws(case: FleetCase) -> dict[str, Rows]:
    tables: dict[str, Rows] = {"conditions": [], "transitions": [], "curves": []}

    def add(table: str, name: str, columns: tuple[str, ...], rows: Any) -> None:
        tables[table] += [{"type": name} | dict(zip(columns, row, strict=True)) for row in rows]

    for name, law in case.laws.items():
        if isinstance(law, Grades | Curve):
            add("conditions", name, ("condition", "failure_probability"), law.failure_probabilities)
        if isinstance(law, Grades):
            add("transitions", name, ("from", "to", "probability"), law.transitions)
        if isinstance(law, Curve):
            add("curves", name, ("age", "condition"), law.conditions)
    return tables


def _limit(case: FleetCase, limit: Limit) -> dict[str, Any]:
    def side(values: Floats) -> float | str:
        shares = values[limit.whole > 0] / limit.whole[limit.whole > 0]
        is_share = limit.is_share and len(shares) and np.isfinite(shares).all() and np.allclose(shares, shares[0])
        return f"{100 * shares[0]:.12g}%" if is_share and shares[0] <= 1 else float(values[0])

    row = {name: getattr(limit, name) for name in ("measure", "intervention", "where", "for_each")}
    years = "" if limit.years == case.years else f"{limit.years[0]}-{limit.years[-1]}"
    return row | {"state": limit.state.text, "year": years, "min": side(limit.least), "max": side(limit.most)}
