"""inputs.json: a case's values as they were understood, so that two runs can be compared."""

from collections.abc import Iterator, Mapping
from typing import Any

from ...models.fleet.case.conditions import Curve, Grades
from ...models.fleet.case.fleet import FleetCase, described_law
from ...models.fleet.case.laws import Law
from ...models.messages.language import ENGLISH, in_language, say, say_as, say_count
from ...models.messages.wording import amount, counted, listed
from ..output.blocks import cell_text

Inputs = Mapping[str, Mapping[str, Any]]
"""For each table: `rows`, the name of each row, and `columns`, each a list of values."""

_MOST_LISTED = 6  # changes in one column, beyond which they are summed up
_OPTIONAL_SETTINGS = {"inflation": 0, "outlook_years": 0}  # with their defaults


def inputs_of(case: FleetCase) -> Inputs:
    """In English whatever the language, so that two runs do not differ by that."""
    with in_language(ENGLISH):
        return _inputs(case)


def _inputs(case: FleetCase) -> Inputs:
    works = case.interventions
    work_columns = {
        name: [getattr(work, name) for work in works] for name in ("cost", "duration_months", "failure_probability")
    }
    work_columns["life"] = [work.life and str(work.life) for work in works]
    work_columns |= {f"uses_{name}": [work.uses.get(name, 0.0) for work in works] for name in case.resource_limits}
    for name in dict.fromkeys(name for work in works for name in work.given_options):
        work_columns[name] = [work.given_options.get(name) for work in works]
    laws = {
        "life": [kind.life and str(kind.life) for kind in case.types],
        "after_failure": [kind.after_failure for kind in case.types],
    }
    limits = {f"limit_{name}": list(by_year.values()) for name, by_year in case.resource_limits.items()}
    names = ("discount_rate", "carry_over", "charge_retired", "currency", *_OPTIONAL_SETTINGS)
    settings = {name: getattr(case, name) for name in names}
    commitments = [f"{c.asset} {c.rule} {c.intervention} in {c.year}" for c in case.commitments]  # untranslated: keys
    tables = {
        "settings": (settings, {"value": list(settings.values())}),
        "budget": (case.years, {"budget": list(case.budget.values()), **limits}),
        "risks": (case.risks, {"cost": list(case.risks.values())}),
        "types": ([kind.name or "any other" for kind in case.types], laws),  # untranslated: a key
        "interventions": ([work.label for work in works], work_columns),
        "commitments": (commitments, {}),
        "assets": (case.assets["id"], case.assets.drop(columns="id").to_dict("list")),
    }
    if case.limits:
        tables["limits"] = (list(map(str, case.limits)), {})
    if case.ranges:
        ends = {end: [getattr(each, end) for each in case.ranges] for end in ("low", "high")}
        tables["ranges"] = ([each.name for each in case.ranges], ends)
    if case.laws:
        values = {  # untranslated: keys
            f"{name or 'any type'}, {key}": value for name, law in case.laws.items() for key, value in _parameters(law)
        }
        tables["laws"] = (values, {"value": list(values.values())})
    if study := case.history:
        history = study.history
        watch: dict[str, object] = {"history_from": str(history.start.date()), "history_to": str(history.last_day)}
        for name, found in study.groups.items():
            watch[f"failures of {name or 'all types'}"] = found.failures  # untranslated: a key
        watch |= {f"effect of {step}": round(effect, 4) for step, effect in study.effects.items()}  # untranslated: keys
        tables["history"] = (watch, {"value": list(watch.values())})
    return {name: {"rows": list(map(str, rows)), "columns": columns} for name, (rows, columns) in tables.items()}


def _parameters(law: Law) -> Iterator[tuple[str, object]]:
    if not isinstance(law, Grades | Curve):
        yield "law", described_law(law)
        return
    if isinstance(law, Grades):
        for before, after, probability in law.transitions:
            yield f"grade {before} to {after}", probability  # untranslated: a key
    else:
        for age, condition in law.conditions:
            yield f"condition at age {amount(age)}", condition  # untranslated: a key
    for at, probability in law.failure_probabilities:
        yield f"failure_probability at {amount(at)}", probability  # untranslated: a key


def settings_of(inputs: Inputs) -> dict[str, Any]:
    return dict(zip(inputs["settings"]["rows"], inputs["settings"]["columns"]["value"], strict=True))


def completed(inputs: Inputs) -> dict[str, Mapping[str, Any]]:
    """Stored inputs, with the default for each table and setting that they do not mention."""
    settings = settings_of(inputs)
    settings |= {name: default for name, default in _OPTIONAL_SETTINGS.items() if name not in settings}
    whole = {"rows": list(settings), "columns": {"value": list(settings.values())}}
    return {**inputs, "settings": whole, "types": inputs.get("types", {"rows": [], "columns": {}})}


def changes(before: Inputs, after: Inputs) -> Iterator[tuple[str, str]]:
    """Each difference, as a table's name and a sentence."""
    for table in dict.fromkeys([*after, *before]):
        old, new = (each.get(table, {"rows": [], "columns": {}}) for each in (before, after))
        was, now = ({row: at for at, row in enumerate(each["rows"])} for each in (old, new))
        if added := [row for row in now if row not in was]:
            rows = listed(added, most=_MOST_LISTED)
            yield table, say_count("{count:,} row added: {rows}", "{count:,} rows added: {rows}", len(added), rows=rows)
        if gone := [row for row in was if row not in now]:
            rows = listed(gone, most=_MOST_LISTED)
            yield (
                table,
                say_count("{count:,} row removed: {rows}", "{count:,} rows removed: {rows}", len(gone), rows=rows),
            )
        for column in dict.fromkeys([*old["columns"], *new["columns"]]):
            first, second = (each["columns"].get(column) or [None] * len(each["rows"]) for each in (old, new))
            moved = {
                row: (first[was[row]], second[at])
                for row, at in now.items()
                if row in was and first[was[row]] != second[at]
            }
            for sentence in _described(column, moved):
                yield table, sentence


def _described(column: str, moved: Mapping[str, tuple[Any, Any]]) -> Iterator[str]:
    by_change: dict[tuple[Any, Any], list[str]] = {}
    for row, change in moved.items():
        by_change.setdefault(change, []).append(row)
    some = f"{counted(len(moved), 'row', 'rows')} ({listed(moved, most=3)})"
    many = say("{column} of {rows}", column=column, rows=some)
    if len(by_change) <= _MOST_LISTED:
        for change, rows in by_change.items():
            names = listed(rows, most=10 if len(rows) <= 10 else 3)
            subject = listed(rows) if column == "value" else say("{column} of {rows}", column=column, rows=names)
            old, new = (say_as("value", "none") if value in (None, "") else cell_text(value) for value in change)
            old, new = (old, new) if old != new else map(repr, change)
            yield say("{subject}: from {old} to {new}", subject=subject, old=old, new=new)
    elif all(isinstance(value, int | float) for change in by_change for value in change):
        old, new = (sum(values) / len(moved) for values in zip(*moved.values(), strict=True))
        yield say("{subject}: on average from {old} to {new}", subject=many, old=amount(old), new=amount(new))
    else:
        yield say("{subject} changed", subject=many)
