"""An edit to each function of the model, with what it means for the plans of every_plan.py."""

import inspect
from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np
import pyomo.environ as pyo
from every_plan import anything

from maintopt.models.fleet.math import asset, linking, measures


@dataclass
class Edit:
    """`new` takes the function that it replaces, and then that function's arguments.

    What it means is said twice: as a `rule` on plans, and as other `data`, from which the edited checker works too.
    `place` is where the unedited checker must say that its own copy is, if it disagrees with the model.
    """

    function: str
    new: object
    rule: object = anything
    data: object = None
    place: str = ""
    given: dict = field(default_factory=dict)  # tables and settings of the case
    before: object = anything  # the rule that those tables make without the edit
    max_changes: int | None = None


def cell(table, where, **values):
    """Other values in the rows of a table that have `where` among their own."""
    return lambda tables: [row.update(values) for row in tables[table] if where is None or where in row.values()]


def times(table, column, factor):
    return lambda tables: [row.update({column: row[column] * factor}) for row in tables[table] if row.get(column)]


def limit(**row):
    return {"limits": [row]}


def doubled(by_year):
    return {year: 2 * amount for year, amount in by_year.items()}


def twice_the_cost(tables):
    times("interventions", "cost", 2)(tables)
    times("interventions", "unit_cost", 2)(tables)


def in_the_north(case):
    return (case.assets["depot"] == "North").to_numpy()


def weighted(total, case):
    return replace(total, weight=case.assets["depot"].map({"North": 2.5, "South": 1}))


def starts(plans):
    return (plans.work != "-").sum(axis=1)


def with_a_row(rule):
    def link(old, model, case):
        old(model, case)
        model.new_rule = pyo.Constraint(expr=rule(model))

    return link


DEAR_JOBS = Edit(
    "asset.is_eligible",
    lambda old, case, work, year: old(case, work, year) & (asset.cost(case, work, year) <= 5.05),
    rule=lambda plans: plans.spend <= 5.05,
)
HALF_THE_CHANGES = Edit(
    "linking.few_changes",
    lambda _, m: m.fleet_total("changes", 2027) <= m.max_changes / 2,
    rule=lambda plans: plans.differs.any(axis=2).sum(axis=1) <= 1,
    before=lambda plans: plans.differs.any(axis=2).sum(axis=1) <= 2,
    max_changes=2,
)
EDITS = {
    "dear jobs are barred": DEAR_JOBS,
    "half the changes": HALF_THE_CHANGES,
    "one asset of a group is barred": Edit(
        "asset.is_eligible",
        lambda old, case, work, year: old(case, work, year) & (case.assets["id"] != "D"),
        rule=lambda plans: plans.work[:, 3] == "-",
    ),
    "a cost by depot": Edit(
        "asset.cost",
        lambda old, case, work, year: (
            old(case, work, year) * np.where(in_the_north(case) & (work.name == "line"), 0.2, 1)
        ),
        data=cell("assets", "North", cost_line=1),
        place="walk.py (Walk._costs)",
    ),
    "no least age": Edit(
        "asset.may_start",
        lambda old, work, *others: old(replace(work, min_age=None), *others),
        data=cell("interventions", None, min_age=None),
        place="walk.py (Walk._check)",
    ),
    "work only on the old": Edit(
        "asset.may_start",
        lambda old, work, year, end, before, *others: old(work, year, end, before, *others) & (before.age > 2),
        rule=lambda plans: plans.work[:, 3, :2] == "-",
    ),
    "earlier retirement": Edit(
        "asset.is_retired",
        lambda old, age, assets: old(age + 2, assets),
        data=cell("assets", "steel", service_life=9),
        place="walk.py (Walk._live_through)",
    ),
    "earlier work is forgotten": Edit(
        "asset.is_covered_by_earlier_work",
        lambda old, year, assets: old(year + 9, assets),
        data=cell("assets", None, covered_years=0),
        place="walk.py (Walk._live_through)",
    ),
    "earlier work hides nothing": Edit(
        "asset.under_earlier_work",
        lambda _, case, year, by_law, assets: by_law,
        rule=lambda plans: plans.work[:, 1, 0] == "-",
        data=cell("assets", None, covered_years=0),
        place="walk.py (Walk._live_through)",
    ),
    "older from the start": Edit(
        "asset.first_state",
        lambda old, case, name, assets: old(case, name, assets | {"age": assets["age"] + 2}),
        data=lambda tables: [row.update(age=row["age"] + 2) for row in tables["assets"]],
        place="walk.py (Walk._live_through)",
    ),
    "a failure factor by depot": Edit(
        "asset.class_columns",
        lambda old, case: old(case) | {"failure_factor": np.where(in_the_north(case), 0.5, 1)},
        data=cell("assets", "North", failure_factor=0.5),
        place="walk.py (Walk._live_through)",
    ),
    "a patch takes off two years": Edit(
        "asset.after_work",
        lambda old, case, work, *others: old(case, replace(work, years_gained=2 * (work.name == "patch")), *others),
        data=cell("interventions", "patch", years_gained=2),
        place="walk.py (Walk._live_through)",
    ),
    "nothing retires": Edit(
        "asset.a_year_later",
        lambda old, state: (
            replace(old(state), age=state.age) if len(state.works) == 2 and "line" in str(state.works) else old(state)
        ),
        data=cell("assets", "steel", service_life=99),
        place="walk.py (Walk._live_through)",
    ),
    "twice the failures": Edit(
        "asset.expected_failures",
        lambda old, *arguments: 2 * old(*arguments),
        data=cell("assets", None, exposure=2),
        place="walk.py (Walk._live_through)",
    ),
    "twice the spend": Edit(
        "measures.spend", lambda old, *arguments: doubled(old(*arguments)), data=twice_the_cost, place="Walk._costs"
    ),
    "the shop's use by depot": Edit(
        "measures.resource_use",
        lambda _, resource, case, work, year: {year: work.uses[resource] * np.where(in_the_north(case), 2.5, 1)},
        rule=lambda plans: plans.shop.transpose(0, 2, 1) @ [2.5, 1, 2.5, 1] <= 4,
    ),
    "the shop is held a year longer": Edit(
        "measures.resource_use",
        lambda _, resource, case, work, year: dict.fromkeys(range(year, min(year + 2, 3)), work.uses[resource]),
        rule=lambda plans: (plans.shop[:, :, 1:] + plans.shop[:, :, :-1]).sum(axis=1) <= 4,
    ),
    "a job counts twice": Edit(
        "measures.starts",
        lambda old, *arguments: doubled(old(*arguments)),
        rule=lambda plans: starts(plans) <= 1,
        given=limit(measure="starts", max=3),
        before=lambda plans: starts(plans) <= 3,
    ),
    "a limit counts all work": Edit(
        "measures.of_one_work",
        lambda old, per_start, name, *others: old(per_start, "", *others),
        rule=lambda plans: starts(plans) <= 1,
        given=limit(measure="starts", intervention="renew", max=1),
        before=lambda plans: (plans.work == "renew").sum(axis=1) <= 1,
    ),
    "failures count more": Edit(
        "measures.failures",
        lambda old, year: 2 * old(year),
        rule=lambda plans: plans.failures.sum(axis=1) <= 2,
        given=limit(measure="failures", max=4),
        before=lambda plans: plans.failures.sum(axis=1) <= 4,
    ),
    "a renewed asset counts twice": Edit(
        "measures.InState.__call__",
        lambda old, self, year: 2 * old(self, year),
        rule=lambda plans: plans.work != "renew",
        given=limit(measure="assets", where="type = iron", state="age < 4", max=1),
    ),
    "twice the risk": Edit(
        "measures.risk", lambda old, year: 2 * old(year), data=times("assets", "failure_cost", 2), place="score_plan"
    ),
    "a consequence by depot": Edit(
        "measures.consequence",
        lambda old, case: old(case) * np.where(in_the_north(case), 3, 1),
        data=cell("assets", "North", exposure=3),
        place="score_plan",
    ),
    "a limit covers every asset": Edit(
        "measures.measure_of",
        lambda old, case, limit: replace(old(case, limit), part_of=np.zeros(4, dtype=int)),
        rule=lambda plans: starts(plans) <= 1,
        given=limit(measure="starts", where="id = A", max=1),
    ),
    "a change counts twice": replace(
        HALF_THE_CHANGES,
        function="measures.totals",
        new=lambda old, case: old(case) | {"changes": measures.Total(per_change=2.0)},
    ),
    "a change in the north counts twice": replace(
        HALF_THE_CHANGES,
        function="measures.totals",
        new=lambda old, case: old(case) | {"changes": measures.Total(per_change=1.0, weight=1.0 + in_the_north(case))},
        rule=lambda plans: plans.differs.any(axis=2) @ [2, 1, 2, 1] <= 2,
    ),
    "the shop's use is weighted": Edit(
        "measures.totals",
        lambda old, case: old(case) | {("use", "shop"): weighted(old(case)["use", "shop"], case)},
        rule=lambda plans: plans.shop.transpose(0, 2, 1) @ [2.5, 1, 2.5, 1] <= 4,
    ),
    "nothing starts in the second year": Edit(
        "asset.is_eligible", lambda _, case, work, year: year != 1, rule=lambda plans: plans.work[:, :, 1] == "-"
    ),
    "half the budget": Edit(
        "linking.annual_budget",
        lambda _, m, year: m.spend[year] <= m.budget[year] / 2,
        rule=lambda plans: plans.spend.sum(axis=1) <= 5,
    ),
    "a least spend": Edit(
        "linking.annual_budget",
        lambda _, m, year: (6, m.spend[year], m.budget[year]),
        rule=lambda plans: plans.spend.sum(axis=1) >= 6,
    ),
    "no budget": Edit(
        "linking.annual_budget",
        lambda *_: pyo.Constraint.Skip,
        data=cell("budget", None, budget=99),
        place="scoring.py (limited_totals)",
    ),
    "nothing carries over": Edit(
        "linking.cumulative_budget",
        lambda _, m, year: m.spend[year] <= 0.6 * m.budget[year],
        rule=lambda plans: plans.spend.sum(axis=1) <= 6,
        given={"settings": {"carry_over": True}},
    ),
    "a smaller shop": Edit(
        "linking.resource_limit",
        lambda _, m, resource, year: m.resource_use[resource, year] <= 2,
        rule=lambda plans: plans.shop.sum(axis=1) <= 2,
    ),
    "twice the use": Edit(
        "linking.resource_use", lambda old, *at: 2 * old(*at), rule=lambda plans: plans.shop.sum(axis=1) <= 2
    ),
    "spend with tax": Edit("linking.spend", lambda old, *at: 2 * old(*at), data=twice_the_cost, place="Walk._costs"),
    "no outlook": Edit(
        "linking.outlook_risk",
        lambda old, m: 0 * old(m),
        data=lambda tables: tables["settings"].update(outlook_years=0),
        place="score_plan",
    ),
    "a dearer yearly risk": Edit(
        "linking.yearly_risk",
        lambda old, *at: 2 * old(*at),
        data=times("assets", "failure_cost", 2),
        place="score_plan",
        given={"settings": {"outlook_years": 0}},
    ),
    "twice the objective risk": Edit(
        "linking.risk", lambda old, m: 2 * old(m), data=times("assets", "failure_cost", 2), place="score_plan"
    ),
    "twice the objective cost": Edit(
        "linking.cost",
        lambda old, m: 2 * old(m),
        data=lambda tables: (twice_the_cost(tables), times("budget", "budget", 2)(tables)),
        place="score_plan",
    ),
    "a limit's measure counts twice": Edit(
        "linking.measure",
        lambda old, *at: 2 * old(*at),
        rule=lambda plans: starts(plans) <= 1,
        given=limit(measure="starts", max=3),
        before=lambda plans: starts(plans) <= 3,
    ),
    "a lower most": Edit(
        "linking.at_most",
        lambda _, m, k, p, t: m.measure[k, p, t] <= m.most[k, p] - 1,
        rule=lambda plans: plans.spend[:, :2].sum(axis=1) + plans.spend[:, 2:].sum(axis=1) <= 7,
        given=limit(measure="spend", max=8),
        before=lambda plans: plans.spend.sum(axis=1) <= 8,
    ),
    "a higher least": Edit(
        "linking.at_least",
        lambda _, m, k, p, t: m.measure[k, p, t] >= m.least[k, p] + 1,
        rule=lambda plans: starts(plans) >= 2,
        given=limit(measure="starts", min=1),
        before=lambda plans: starts(plans) >= 1,
    ),
    "no limits table": Edit(
        "linking.link_limits_table",
        lambda old, m, case: (old(m, case), m.at_most.deactivate()),
        data=lambda tables: tables.pop("limits"),
        place="limit_use.py (uses_of_limits)",
        given=limit(measure="starts", max=1),
        before=lambda plans: starts(plans) <= 1,
    ),
    "a new row": Edit(
        "linking.link",
        with_a_row(lambda m: m.spend[2028] >= m.spend[2027] + 3),
        rule=lambda plans: np.diff(plans.spend.sum(axis=1))[:, 0] >= 3,
    ),
}


def make(monkeypatch, edit):
    module, *path, name = edit.function.split(".")
    owner = reduce(getattr, path, {"asset": asset, "measures": measures, "linking": linking}[module])
    old = getattr(owner, name)
    if list(inspect.signature(old).parameters) == ["model"]:  # Pyomo gives a rule one more argument if it can take it
        monkeypatch.setattr(owner, name, lambda model: edit.new(old, model))
    else:
        monkeypatch.setattr(owner, name, lambda *arguments: edit.new(old, *arguments))
