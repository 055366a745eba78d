"""The tables `conditions`, `transitions` and `curves`, and an analyst's own laws: the law of each type that has one."""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from ...models.fleet.case.conditions import Curve, Grades, Points
from ...models.fleet.case.laws import Law
from ...models.messages.errors import InputError
from ...models.messages.language import phrase, say, say_as
from ...models.messages.reading import ASSUMED, NOT_USED
from ...models.messages.wording import counted, listed
from ..tables.lookup import name_key
from ..tables.reader import Reader
from ..tables.table import Table
from .ratings import MOST_GRADES, Transitions, fitted_transitions, read_ratings, worse_way
from .schemas import CONDITION


class ConditionTables(NamedTuple):
    conditions: Table
    transitions: Table
    curves: Table
    ratings: Table

    @property
    def type_names(self) -> list[str]:
        """Those that have rows of their own."""
        return list(dict.fromkeys(filter(None, (*self.transitions["type"], *self.curves["type"]))))


def check_own_laws(laws: Mapping[str, Law]) -> None:
    if not isinstance(laws, Mapping):
        raise InputError(
            say("laws: found {laws!r}, expected a law for each type, as in {{'road': MyLaw()}}", laws=laws)
        )
    for name, law in laws.items():
        if not isinstance(name, str) or not isinstance(law, Law):
            raise InputError(
                say(
                    "laws: found {law!r} for {name!r}, expected an instance of a subclass of Law for a type",
                    law=law,
                    name=name,
                )
            )
        if not isinstance(law, Hashable):
            raise InputError(
                say("laws: {law} cannot be hashed; if it is a dataclass, make it frozen", law=type(law).__name__)
            )
        if isinstance(law.columns, str):
            raise InputError(
                say(
                    "laws: the columns of {law} are one string; write ({columns!r},)",
                    law=type(law).__name__,
                    columns=law.columns,
                )
            )


def read_laws(
    tables: ConditionTables,
    own_laws: Mapping[str, Law],
    assets: Table,
    asset_types: Sequence[str],
    works: Table,
    types: Table,
    first_year: int,
    reader: Reader,
) -> tuple[dict[str, Law], dict[str, int]]:
    """The law of each type that an asset is or can become, and the pairs of ratings behind those that are fitted.

    A type takes the first of these that it has: an analyst's law; its own curve or transitions; its own life; an
    analyst's law, a curve or transitions for a blank type; its assets' ratings. A blank `condition` of an asset
    becomes its latest rating.
    """
    spelling = {name_key(name): name for name in (*filter(None, works["becomes"]), *tables.type_names)}
    spelling |= {name_key(name): name for name in dict.fromkeys(asset_types)}
    reachable = list(dict.fromkeys([*asset_types, *(spelling[name_key(name)] for name in works["becomes"] if name)]))
    own = {spelling.get(name_key(name), name): law for name, law in own_laws.items()}
    if unknown := own.keys() - {"", *reachable}:
        raise InputError(
            say(
                "laws: no asset is or becomes of type {name!r}; there are {types}",
                name=min(unknown),
                types=listed(map(repr, reachable)),
            )
        )
    failures = _points(tables.conditions, "condition", "failure_probability", spelling)
    curves, transitions = (
        _points(tables.curves, "age", "condition", spelling),
        _transitions(tables.transitions, spelling),
    )
    with_life = _types_with_a_life(types, spelling, {*curves, *transitions})
    for name in curves.keys() & transitions.keys():
        reader.problems.append(
            say(
                "{place}: {the_type} has transitions too; keep one or the other",
                place=tables.curves.place,
                the_type=_called(name),
            )
        )

    pairs: dict[str, int] = {}
    if tables.ratings and not reader.problems:
        settled = set(reachable) if "" in {*own, *curves, *transitions} else {*own, *curves, *transitions, *with_life}
        graded = [name for name in reachable if name not in settled and (name in failures or "" in failures)]
        ratings = read_ratings(
            tables.ratings, dict(zip(assets["id"], asset_types, strict=True)), graded, first_year, reader
        )
        for name, rows in ratings.groupby("type") if not reader.problems else ():
            place = (
                say("{place}, type {name}", place=tables.ratings.place, name=name)
                if len(graded) > 1
                else tables.ratings.place
            )
            points = failures.get(str(name)) or failures[""]
            transitions[str(name)], pairs[str(name)] = fitted_transitions(rows, points, place, reader)
        _fill_blank_conditions(assets, ratings, failures, reader)

    laws: dict[str, Law] = {}
    wanted = _grades_wanted(assets, asset_types, works)
    for name in reachable:
        source = name if name in curves or name in transitions or name in with_life else ""
        points = failures.get(name) or failures.get("")
        if name in own or ("" in own and not source):
            laws[name] = own.get(name) or own[""]
        elif (source in curves or source in transitions) and not points:
            reader.problems.append(
                say(
                    "{place}: no failure_probability for {the_type}",
                    place=tables.conditions.place,
                    the_type=_called(name),
                )
            )
        elif source in curves and points:
            laws[name] = Curve(curves[source], points)
        elif source in transitions and points:
            laws[name] = _grades(transitions[source], points, wanted[name_key(name)] | wanted[""], name, reader)
        elif name and name in failures:
            problem = (
                phrase("{place}: type {name} has a life, so it takes no conditions")
                if name in with_life
                else phrase("{place}: type {name} has no transitions, ratings or curve")
            )
            reader.problems.append(say(problem, place=tables.conditions.place, name=name))
    for table, named in ((tables.conditions, failures), (tables.curves, curves), (tables.transitions, transitions)):
        if idle := [name for name in named if name and (name not in reachable or name in own)]:
            reader.notes.add(
                NOT_USED, table.place, say("the rows of type {types}, which no asset follows", types=listed(idle))
            )
    return laws, pairs


def _called(name: str) -> str:
    return say_as("subject of a sentence", "type {name}", name=name) if name else say("the blank type")


def _type_in(table: Table, index: int, spelling: Mapping[str, str]) -> str:
    typed = table["type"][index] or ""
    return spelling.get(name_key(typed), typed)


def _points(table: Table, x: str, y: str, spelling: Mapping[str, str]) -> dict[str, Points]:
    """A function for each type."""
    points: dict[str, dict[float, float]] = defaultdict(dict)
    for index, (at, value) in enumerate(zip(table[x], table[y], strict=True)):
        own = points[_type_in(table, index, spelling)]
        if at in own:
            table.reject(index, x, say("each {column} once for a type", column=x))
        elif at is not None and value is not None:
            own[at] = value
    return {name: tuple(sorted(own.items())) for name, own in points.items() if own}


def _transitions(table: Table, spelling: Mapping[str, str]) -> dict[str, Transitions]:
    moves: dict[str, dict[tuple[int, int], float]] = defaultdict(dict)
    last_row: dict[tuple[str, int], int] = {}
    for index, row in enumerate(zip(table["from"], table["to"], table["probability"], strict=True)):
        if None in row:
            continue
        name, move = _type_in(table, index, spelling), (int(row[0]), int(row[1]))
        if move in moves[name]:
            table.reject(index, "to", say("each move once for a type"))
        moves[name][move], last_row[name, move[0]] = row[2], index
    for (name, grade), index in last_row.items():
        total = math.fsum(probability for (before, _), probability in moves[name].items() if before == grade)
        # A row for staying is rounded with the others, and only checked. Without one, the rest stays.
        is_whole = (grade, grade) in moves[name]
        if total - moves[name].get((grade, grade), 0) > 1 + 1e-9 or (is_whole and abs(total - 1) > 0.0051):
            needed = say("1, as one of them is to stay") if is_whole else say("at most 1")
            table.reject(
                index,
                "probability",
                say(
                    "moves from grade {grade} that add up to {needed}, not {total:.6g}",
                    grade=grade,
                    needed=needed,
                    total=total,
                ),
            )
    return {
        name: tuple((before, after, p) for (before, after), p in sorted(own.items()) if before != after)
        for name, own in moves.items()
    }


def _types_with_a_life(types: Table, spelling: Mapping[str, str], with_condition: set[str]) -> set[str]:
    names = set()
    for index in range(len(types)):
        name = _type_in(types, index, spelling)
        for column in ("life", "failure_rate", "untreated_probability"):
            if types.is_filled(index, column) and column != "untreated_probability" and name in with_condition:
                types.reject(index, column, say("a blank, since this type has transitions or a curve instead"))
            names |= {name} if types.is_filled(index, column) and name not in ("", *with_condition) else set()
    return names


def _grades_wanted(assets: Table, asset_types: Sequence[str], works: Table) -> dict[str, set[float]]:
    """By the key of a type's name: the conditions of its assets, and those that work leaves it in."""
    wanted: dict[str, set[float]] = defaultdict(set)
    for name, condition in set(zip(asset_types, assets["condition"], strict=True)):
        wanted[name_key(name)].add(condition)
    for name, becomes, condition in zip(works["type"], works["becomes"], works["condition_after"], strict=True):
        wanted[name_key(becomes or name or "")].add(condition)
    return wanted


def _grades(transitions: Transitions, failures: Points, wanted: set[float], name: str, reader: Reader) -> Grades:
    """`wanted` may hold blanks and fractions, which are another check's to refuse."""
    moving = {grade for move in transitions for grade in move[:2]}
    grades = sorted(moving | {int(grade) for grade in wanted if grade is not None and grade % 1 == 0})
    if len(grades) > MOST_GRADES:
        reader.problems.append(
            say(
                "{the_type} has {count:,} grades, over the limit of {most}; use a curve",
                the_type=_called(name),
                count=len(grades),
                most=MOST_GRADES,
            )
        )
    return Grades(tuple(grades), transitions, failures)


def _fill_blank_conditions(
    assets: Table, ratings: pd.DataFrame, failures: Mapping[str, Points], reader: Reader
) -> None:
    """Of two ratings at one time, the worse counts."""
    blank = {asset: at for at, asset in enumerate(assets["id"]) if not assets.is_filled(at, "condition")}
    own = ratings[ratings["asset"].isin(list(blank))]
    worse = own["type"].map(lambda name: worse_way(failures.get(str(name)) or failures[""]))
    latest = own.assign(rank=worse * own["grade"]).sort_values(["time", "rank"]).groupby("asset").last()
    for asset, grade in latest["grade"].items():
        assets.ensure(CONDITION)[blank[asset]] = grade
    if len(latest):
        doubt = say(
            "a blank condition is the asset's latest rating ({assets}, the oldest of which is from {year})",
            assets=counted(len(latest), "asset", "assets"),
            year=int(latest["time"].min()),
        )
        reader.notes.add(ASSUMED, assets.place, doubt)
