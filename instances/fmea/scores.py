"""The experts' scores, from one table or from a sheet for each expert."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ...models.fmea import INDICES, Mode
from ...models.messages.errors import InputError
from ...models.messages.language import phrase, say
from ...models.messages.wording import listed
from ..tables.lookup import name_key, one_spelling
from ..tables.table import Table
from .schemas import MOST_EXPERTS, MOST_MODES

NUMBER_HINT = phrase("Excel stores 1.10 as the number 1.1 unless the column is formatted as text")


def natural(names: Iterable[str]) -> list[str]:
    """E2 before E10, and 1.2 before 1.10."""

    def key(name: str) -> tuple[list[str], str]:
        return [part.zfill(30) if part.isdigit() else part for part in re.split(r"([0-9]+)", name.casefold())], name

    return sorted(names, key=key)


def score_array(
    tables: list[tuple[Table, str]], problems: list[str]
) -> tuple[tuple[str, ...], tuple[Mode, ...], NDArray[np.float64]]:
    """Experts, modes and scores. Each table comes with the expert to assume if it names none, or ""."""
    places = [(table, index) for table, _ in tables for index in range(len(table))]
    for table, assumed in tables:
        absent = [name for name in ("expert", *INDICES) if name not in table and not (name == "expert" and assumed)]
        problems += [
            say("{place}, row {row}: no column '{column}'", place=table.place, row=table.header_row, column=name)
            for name in absent
        ]
    who = one_spelling(
        [
            name
            for table, assumed in tables
            for name in (table["expert"] if "expert" in table else [assumed] * len(table))
        ]
    )
    what = [mode for table, _ in tables for mode in table["mode"]]
    experts, modes = (natural(set(filter(None, names))) for names in (who, what))
    if len(experts) > MOST_EXPERTS or len(modes) > MOST_MODES:
        raise InputError(
            say(
                "the scores have more than the limit of {experts} experts or {modes:,} modes",
                experts=MOST_EXPERTS,
                modes=MOST_MODES,
            )
        )
    values = np.array([[score for table, _ in tables for score in table[name]] for name in INDICES], dtype=float).T
    expert_at, mode_at = ({name: at for at, name in enumerate(names)} for names in (experts, modes))
    rows = np.full((len(experts), len(modes)), -1)
    for row, (expert, mode, (table, index)) in enumerate(zip(who, what, places, strict=True)):
        if not expert and "expert" in table:
            table.reject(index, "expert", say("the expert's name"))
        if not expert or not mode:
            continue
        if (earlier := rows[expert_at[expert], mode_at[mode]]) >= 0:
            hint = f"; {say(NUMBER_HINT)}" if isinstance(table.columns["mode"].written[index], float) else ""
            first = places[earlier][0].where(places[earlier][1], "")
            twice = say(
                "expert {expert} scored mode {mode} twice (also in {first})", expert=expert, mode=mode, first=first
            )
            problems.append(table.where(index, "mode") + ": " + twice + hint)
        rows[expert_at[expert], mode_at[mode]] = row
    for row, column in np.argwhere(np.isnan(values)).tolist():
        table, index = places[row]
        if INDICES[column] in table and not table.is_filled(index, INDICES[column]):
            expected = say("a score from 1 to 10 by expert {expert} for mode {mode}", expert=who[row], mode=what[row])
            table.reject(index, INDICES[column], expected)
    for expert, row in zip(experts, rows, strict=True):
        if unscored := [modes[at] for at in np.flatnonzero(row < 0)]:
            lack = say("expert {expert} has no scores for mode {modes}", expert=expert, modes=listed(unscored))
            problems.append(places[row.max()][0].place + ": " + lack)
    return tuple(experts), described(modes, [table for table, _ in tables]), values[rows] if len(values) else values


def described(ids: list[str], tables: list[Table]) -> tuple[Mode, ...]:
    """Each mode with every distinct description and cause that it was given."""
    texts: dict[str, dict[str, dict[str, str]]] = {"description": {}, "cause": {}}
    for column, by_mode in texts.items():
        for mode, text in sorted(
            {pair for table in tables for pair in zip(table["mode"], table[column], strict=True) if all(pair)}
        ):
            by_mode.setdefault(mode, {}).setdefault(name_key(text), text)
    return tuple(
        Mode(mode, "; ".join(texts["description"].get(mode, {}).values()), tuple(texts["cause"].get(mode, {}).values()))
        for mode in ids
    )
