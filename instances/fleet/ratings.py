"""The `ratings` table: past inspections, from which the transitions between grades are fitted."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ...models.fleet.case.conditions import Points
from ...models.fleet.case.laws import LONGEST_RUN
from ...models.messages.language import number, say, say_count
from ...models.messages.reading import ASSUMED, LEFT_OUT
from ...models.messages.wording import counted, listed
from ...reliability.transitions import fit_transitions
from ..tables.lookup import AssetIds, name_key
from ..tables.reader import Reader
from ..tables.table import Table

MOST_GRADES = 120
_FEW_PAIRS = 20  # from one grade; with fewer, its chance of slipping is known only to about ten points

Transitions = tuple[tuple[int, int, float], ...]


def read_ratings(
    table: Table, type_of: Mapping[str, str], graded: Sequence[str], first_year: int, reader: Reader
) -> pd.DataFrame:
    """The usable rows, as `asset`, `type`, `time` in years and `grade`.

    Args:
        type_of: The type of each asset of the case, by its id.
        graded: The types that have no other law. If there is one, it takes the assets that the case lacks too.
        first_year: Of the budget.
    """
    if "date" in table:
        times = [moment and moment.year + (moment.timetuple().tm_yday - 1) / 365.25 for moment in table["date"]]
    else:
        times = table["year"]
    ids, spelling = AssetIds(type_of, ""), {name_key(name): name for name in graded}
    assets = {typed: ids.get(typed) or typed for typed in set(filter(None, table["asset"]))}
    frame = pd.DataFrame({"asset": map(assets.get, table["asset"]), "time": times, "grade": table["condition"]})
    strangers = frame["asset"].notna() & ~frame["asset"].isin(list(type_of))
    typed = pd.Series([name and spelling.get(name_key(name), name) for name in table["type"]], dtype=object)
    only_type = graded[0] if len(graded) == len(set(type_of.values())) == 1 else None
    frame["type"] = typed.where(typed.notna(), frame["asset"].map(type_of)).where(
        lambda found: found.notna(), only_type
    )
    if count := frame["asset"][strangers & frame["type"].notna()].nunique():
        reader.notes.add(
            ASSUMED,
            table.place,
            say_count(
                "the ratings of {count:,} asset no longer listed count too",
                "the ratings of {count:,} assets no longer listed count too",
                count,
            ),
        )
    is_later = (frame["time"].astype(float) >= first_year + 1) & (first_year >= 1000)
    causes = {
        say("with no asset, time or condition"): frame[["asset", "time", "grade"]].isna().any(axis=1),
        say("from after {year}", year=first_year): is_later,
        say("of assets that the case lacks (a column 'type' would let them count)"): frame["type"].isna(),
        say("of types that have a life, a curve or transitions"): ~frame["type"].isin(graded),
    }
    is_left_out = pd.Series(False, frame.index)
    for cause, rows in causes.items():
        if count := int((rows & ~is_left_out).sum()):
            reader.notes.add(LEFT_OUT, table.place, f"{counted(count, 'rating', 'ratings')} {cause}")
        is_left_out |= rows
    for index in frame.index[~is_left_out & (frame["grade"].astype(float) % 1 != 0)]:
        table.reject(index, "condition", say("a whole grade"))
    return frame[~is_left_out].astype({"time": float, "grade": float})


def worse_way(failures: Points) -> float:
    """1 if a higher condition is worse, -1 if a lower one is, and 0 if the failure probabilities do not show it."""
    return float(np.sign(failures[-1][1] - failures[0][1]))


def fitted_transitions(ratings: pd.DataFrame, failures: Points, place: str, reader: Reader) -> tuple[Transitions, int]:
    """The transitions of one type, and the number of pairs of ratings behind them.

    Args:
        failures: Its failure probability by condition, which shows which way is worse.
        place: Of the ratings, with the type.
    """
    worse = worse_way(failures)
    grades = np.unique(worse * ratings["grade"].to_numpy())
    if not worse or len(grades) > MOST_GRADES:
        cause = (
            say("there are over {most} grades", most=MOST_GRADES)
            if worse
            else say("the conditions table shows no worse end of the scale")
        )
        reader.problems.append(say("{place}: transitions cannot be fitted, since {cause}", place=place, cause=cause))
        return (), 0
    low, high = failures[0][0], failures[-1][0]
    if beyond := [number(grade, "g") for grade in np.sort(worse * grades) if not low <= grade <= high]:
        reader.warn(
            say(
                "{place}: the conditions table runs from {low:g} to {high:g}, but there is a rating of {grades}",
                place=place,
                low=low,
                high=high,
                grades=listed(beyond),
            )
        )
    # Years count from each asset's first rating, so that the rounding of one gap is made up for in the next.
    since = ratings["time"] - ratings.groupby("asset")["time"].transform("min")
    yearly = ratings.assign(year=since.round(), off=(since - since.round()).abs())
    yearly["rank"] = np.searchsorted(grades, worse * ratings["grade"])
    yearly = yearly.sort_values(["asset", "year", "off", "rank"], ascending=[True, True, True, False])
    yearly = yearly.drop_duplicates(["asset", "year"])
    if extra := len(ratings) - len(yearly):
        doubt = say(
            "in the same year as another of its asset; the one nearest to a whole year counts, or else the worse"
        )
        reader.notes.add(LEFT_OUT, place, f"{counted(extra, 'rating', 'ratings')} {doubt}")
    asset, year, rank = (yearly[name].to_numpy() for name in ("asset", "year", "rank"))
    pairs = np.column_stack([rank[:-1], rank[1:], np.diff(year)]).astype(np.intp)[asset[1:] == asset[:-1]]
    causes = {
        say("in which the rating improved"): pairs[:, 1] < pairs[:, 0],
        say("more than {years} years apart", years=LONGEST_RUN): pairs[:, 2] > LONGEST_RUN,
    }
    for cause, flags in causes.items():
        if flags.any():
            reader.notes.add(
                LEFT_OUT,
                place,
                say("{pairs} of ratings {cause}", pairs=counted(int(flags.sum()), "pair", "pairs"), cause=cause),
            )
    pairs = pairs[~np.any(list(causes.values()), axis=0)]
    if not len(pairs):
        reader.problems.append(
            say("{place}: no asset has two ratings in different years, with the later one no better", place=place)
        )
        return (), 0
    names = (worse * grades).astype(int).tolist()
    seen = np.bincount(pairs[:, 0], minlength=len(grades))[:-1]
    if rare := [f"{grade} ({count})" for grade, count in zip(names, seen, strict=False) if count < _FEW_PAIRS]:
        reader.warn(
            say(
                "{place}: few pairs of ratings start from grade {grades}, so those transitions are rough",
                place=place,
                grades=listed(rare),
            )
        )
    matrix = np.triu(fit_transitions(pairs, len(grades)), 1).round(6)
    return tuple((names[i], names[j], float(matrix[i, j])) for i, j in np.argwhere(matrix > 0).tolist()), len(pairs)
