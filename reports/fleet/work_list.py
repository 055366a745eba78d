"""A plan as a list of work by year, with what each piece costs."""

import numpy as np
import pandas as pd

from ...models.fleet.case.fleet import ASSET_COLUMNS, FleetCase
from ...models.fleet.case.plan import NO_START
from ...models.fleet.checker.scoring import ScoredPlan, starts_of
from ...models.fleet.checker.walk import work_costs
from ...models.messages.language import say
from ..output.blocks import Table, in_unit
from .labels import word

MANY_ASSETS = 1000  # from here on, a reader is shown the work list first


def describing_headings(case: FleetCase) -> dict[str, str]:
    """The asset columns that help a reader to know an asset, `id` first, each with its heading."""
    assets = case.assets
    own = [name for name in assets.columns if name not in ASSET_COLUMNS and not case.uses_column(name)]
    shown = {
        "type": assets["type"].any(),
        "age": case.has_ageing,
        **{name: case.uses_column(name) for name in ("condition", "size")},
    }
    ours = {name: word(name) for name, is_shown in shown.items() if is_shown}
    return {"id": word("asset"), **ours, **{name: name for name in own[:4]}}


def work_list(case: FleetCase, plan: ScoredPlan) -> Table:
    """A row for each start, by year and then with the dearest first."""
    starts = starts_of(plan)
    rows = np.flatnonzero((starts != NO_START).any(axis=1))
    costs = work_costs(case, starts[rows], rows)
    at, t = np.nonzero(starts[rows] != NO_START)
    order = np.lexsort((-costs[at, t], t))
    at, t = at[order], t[order]
    headings = describing_headings(case)
    assets = case.assets[list(headings)].iloc[rows[at]].rename(columns=headings)
    work = {
        say("Year"): np.array(case.years)[t],
        say("Work"): np.array(case.intervention_names)[starts[rows[at], t]],
        in_unit(say("Cost"), case.currency): costs[at, t],
    }
    return Table("", pd.concat([pd.DataFrame(work), assets.reset_index(drop=True)], axis="columns"))
