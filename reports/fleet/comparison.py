"""Stored fronts read back, and set beside each other."""

import json
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...models.messages.errors import InputError
from ...models.messages.language import say
from ...models.messages.libraries import cause_of
from ...models.messages.wording import amount
from ..output.blocks import Block, Chart, Heading, Table, Text, in_unit, table_of, warnings_of
from ..output.folder import RUN, exclusive
from ..output.formats import csv_bytes
from ..output.results import FORMAT_VERSION, Presentation
from .inputs import Inputs, changes, completed, settings_of

INPUTS = "inputs.json"
MOST_RUNS = 8  # as many as there are colours to tell apart
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "triangle-down", "cross", "pentagon")
_COMPARED_OPTIONS = ("extensions", "extension_hashes", "model_changed", "gap", "max_risk", "solver")


@dataclass(frozen=True, eq=False)
class _Stored:
    name: str
    front: pd.DataFrame  # the points that have a plan
    run: Mapping[str, Any]
    inputs: Inputs
    notes: list[str]  # from rolling back a run that was killed


@dataclass(frozen=True, eq=False)
class FrontComparison:
    """Several runs' fronts in `table`, and in `changes` how each run's inputs differ from the first's."""

    table: pd.DataFrame
    changes: pd.DataFrame
    warnings: tuple[str, ...]
    _runs: tuple[_Stored, ...] = field(repr=False)


def compare_results(
    folders: Iterable[str | os.PathLike[str]], *, names: Iterable[str] | None = None
) -> FrontComparison:
    """Compare folders that `plan --out` wrote. The first is the base.

    Args:
        names: What to call each run, in place of its folder's name.
    """
    paths = [Path(folder) for folder in folders]
    if not 2 <= len({path.resolve() for path in paths}) == len(paths) <= MOST_RUNS:
        raise InputError(say("expected 2 to {most} different folders of results", most=MOST_RUNS))
    if names is None:
        names = [path.resolve().name for path in paths]
        names = names if len(set(names)) == len(names) else list(map(str, paths))
    elif not len(set(names := list(names))) == len(names) == len(paths):
        raise InputError(say("names: expected a different name for each folder"))
    runs, problems = [], []
    for path, name in zip(paths, names, strict=True):
        try:
            runs.append(_read(path, name))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    table = (
        pd.concat({each.name: each.front for each in runs}, names=["run"])
        .reset_index(level="run")
        .reset_index(drop=True)
    )
    found = [(each.name, *change) for each in runs[1:] for change in changes(runs[0].inputs, each.inputs)]
    warnings = [note for each in runs for note in each.notes]
    warnings += [
        say("{name} was interrupted, so its front may be incomplete", name=each.name)
        for each in runs
        if each.run["interrupted"]
    ]
    warnings += _unlike([each.inputs for each in runs])
    return FrontComparison(table, pd.DataFrame(found, columns=["run", "table", "change"]), tuple(warnings), tuple(runs))


def _unlike(inputs: list[Inputs]) -> Iterator[str]:
    """A warning for each difference that makes the runs' figures mean different things."""
    settings = list(map(settings_of, inputs))

    def differ(name: str) -> bool:
        return any(each.get(name) != settings[0].get(name) for each in settings)

    if len({frozenset(each.get("budget", {}).get("rows", ())) for each in inputs}) > 1:
        yield say("the runs cover different years, so their costs and risks are not like for like")
    if differ("currency") or differ("discount_rate"):
        yield say("the runs differ in currency or discount rate, so their money is not like for like")
    if differ("outlook_years"):
        yield say("the runs differ in outlook_years, so their risks cover different years")


def _read(folder: Path, name: str) -> _Stored:
    """From the JSON files alone, since a CSV file may have been through Excel."""
    try:
        with exclusive(folder) as notes:
            run = _read_run(folder)
            inputs = completed(json.loads((folder / INPUTS).read_bytes()))
        options = {
            key: ", ".join(value) if isinstance(value := run["options"][key], list) else value
            for key in _COMPARED_OPTIONS
        }
        inputs["options"] = {"rows": list(options), "columns": {"value": list(options.values())}}
        front = pd.DataFrame(run["front"])[["point", "cost_limit", "cost", "risk", "bound", "gap", "status"]]
        front = front.dropna(subset="risk").astype(dict.fromkeys(("cost_limit", "cost", "risk", "bound", "gap"), float))
    except InputError:
        raise
    except TimeoutError as error:
        raise InputError(say("{place}: cannot be read ({cause})", place=folder, cause=cause_of(error))) from None
    except OSError as error:
        raise InputError(
            say(
                "{file}: {cause}; expected a folder that 'maintopt plan --out' wrote",
                file=error.filename,
                cause=cause_of(error),
            )
        ) from None
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(
            say(
                "{folder}: its {run} or {inputs} is damaged, or not maintopt's ({error!r})",
                folder=folder,
                run=RUN,
                inputs=INPUTS,
                error=error,
            )
        ) from None
    if front.empty:
        raise InputError(say("{folder}: none of its points has a plan", folder=folder))
    return _Stored(name, front, run, inputs, notes)


def _read_run(folder: Path) -> dict[str, Any]:
    run = json.loads((folder / RUN).read_bytes())
    if run["format_version"] > FORMAT_VERSION:
        raise InputError(
            say(
                "{folder}: written by a newer maintopt, in format {version}; upgrade to read it",
                folder=folder,
                version=run["format_version"],
            )
        )
    if run["command"] != "plan":
        raise InputError(
            say(
                "{folder}: holds results of '{command}', and only those of 'plan' can be compared",
                folder=folder,
                command=run["command"],
            )
        )
    return run


def present(comparison: FrontComparison) -> Presentation:
    runs, currency = comparison._runs, comparison._runs[0].run["currency"]
    cost, risk = in_unit(say("Cost"), currency), in_unit(say("Risk"), currency)
    rows = [
        {
            say("Run"): each.name,
            in_unit(say("Least risk"), currency): each.front["risk"].min(),
            say("Recommended point"): best["point"],
            in_unit(say("Its cost"), currency): best["cost"],
            in_unit(say("Its risk"), currency): best["risk"],
        }
        for each in runs
        for best in [each.run["recommended"] or dict.fromkeys(("point", "cost", "risk"), math.nan)]  # without advice
    ]
    story: list[Block] = [table_of("", rows), Heading(say("What changed from {name}", name=runs[0].name))]
    for each in runs[1:]:
        own = comparison.changes[comparison.changes["run"] == each.name]
        story.append(
            Text(say("{name}: the inputs are the same.", name=each.name) if own.empty else f"{each.name}:", "lead")
        )
        story += [Text(f"- {row.table}: {row.change}") for row in own.itertuples()]
    story += [Heading(say("Risk at the same cost")), _at_the_same_cost(runs, cost)]
    story.append(
        Text(
            say("Estimates, from straight lines between each run's points. A dash is outside a run's range."),
            "note",
        )
    )
    traces = [
        {
            "name": each.name,
            "x": each.front["cost"],
            "y": each.front["risk"],
            "mode": "lines+markers",
            "marker": {"symbol": symbol, "size": 8},
        }
        | {
            "text": [
                say(
                    "Point {point}: cost {cost}, risk {risk}",
                    point=row["point"],
                    cost=amount(row["cost"]),
                    risk=amount(row["risk"]),
                )
                for row in each.front.to_dict("records")
            ],
            "hoverinfo": "text+name",
        }
        for each, symbol in zip(runs, _SYMBOLS, strict=False)
    ]
    chart = Chart(say("Risk against cost"), traces, cost, risk, {"yaxis": {"rangemode": "tozero"}}, wide=True)
    described = [{"name": each.name, "recommended": each.run["recommended"], "front": each.front} for each in runs]
    return Presentation(
        command="compare",
        title=say("Comparison of maintenance plans"),
        summary=story,
        document={"runs": described, "changes": comparison.changes},
        warnings=comparison.warnings,
        page=lambda: [*warnings_of(comparison.warnings), chart, *story],
        files=lambda: [("fronts.csv", csv_bytes(comparison.table)), ("changes.csv", csv_bytes(comparison.changes))],
        run=lambda: {"input_hashes": {each.name: each.run["input_hash"] for each in runs}},
    )


def _at_the_same_cost(runs: tuple[_Stored, ...], heading: str) -> Table:
    """At some costs of the first run, and at each run's highest."""
    base = runs[0].front["cost"].to_numpy()
    costs = np.union1d(base[:: max(1, len(base) // 5)], [each.front["cost"].max() for each in runs])
    columns = [np.interp(costs, each.front["cost"], each.front["risk"], left=np.nan, right=np.nan) for each in runs]
    return Table("", pd.DataFrame(np.column_stack([costs, *columns]), columns=[heading, *(each.name for each in runs)]))
