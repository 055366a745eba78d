"""A plan: which work starts on each asset in each year."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...messages.language import say
from .fleet import Commitment, FleetCase
from .limits import in_years

Starts = NDArray[np.int16]
"""A row for each asset and a column for each year: an index into `case.intervention_names`, or NO_START."""

NO_START = -1
STATES = ("none", "covered", "retired")  # what a cell of a plan says when nothing starts


def when(year: int | None) -> str:
    """'2028', or 'year 2' where the years are only numbered."""
    return str(year) if year is None or year >= 1000 else say("year {year}", year=year)


def in_year(year: int) -> str:
    """'in 2028', or 'in year 2'. In some languages the preposition changes with what follows it."""
    return in_years((year,))


def of_year(year: int) -> str:
    """'of 2028', or 'of year 2'."""
    return say("of {year}", year=year) if year >= 1000 else say("of year {year}", year=year)


def no_starts(case: FleetCase) -> Starts:
    return np.full((len(case.assets), len(case.years)), NO_START, dtype=np.int16)


def committed_starts(case: FleetCase, others: Starts | None = None) -> Starts:
    """The plan that does the committed work. It has nothing else, or what the commitments leave of another plan."""
    starts = no_starts(case) if others is None else others.copy()
    asset, year, work = case.commitment_cells["never"].T
    is_barred = starts[asset, year] == work
    starts[asset[is_barred], year[is_barred]] = NO_START
    asset, year, work = case.commitment_cells["must"].T
    starts[asset, year] = work
    return starts


def as_commitments(case: FleetCase, starts: Starts, rows: NDArray[np.intp]) -> Iterator[Commitment]:
    """Those that hold some assets to a plan's work, and to no other, in as many first years as `starts` has."""
    ids = case.assets["id"].to_numpy()[rows].tolist()
    for year, started in zip(case.years, starts[rows].T.tolist(), strict=False):
        for asset, own in zip(ids, started, strict=True):
            if own == NO_START:
                yield from (Commitment(asset, year, name, "never") for name in case.intervention_names)
            else:
                yield Commitment(asset, year, case.intervention_names[own], "must")
