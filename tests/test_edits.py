"""An edit to any function of math/ reaches every method: each front is compared with brute force over every plan."""

import copy
import inspect
import itertools
from dataclasses import dataclass, field, replace
from functools import reduce
from importlib import import_module

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from ageing import ageing_schedules
from fleets import best_within, case_of, tiny
from sweeps import slow

from maintopt.instances import read_baseline, read_fleet
from maintopt.models import InputError, SolverError, build_model
from maintopt.models.fleet.case import laws
from maintopt.models.fleet.case.plan import NO_START
from maintopt.models.fleet.checker import copies, scoring, walk
from maintopt.models.fleet.math import asset, linking, measures
from maintopt.solvers import plan_fleet
from maintopt.solvers.fleet import checked_sweep, replanning

METHODS = ("model", "relaxation", "decomposition")
YEARS = (2027, 2028, 2029)
BASELINE = {"A": ("patch", None), "B": (None, "patch"), "C": (None, "line"), "D": (None, None)}


def pipes(**settings):
    """Iron ages and takes the flows. Steel does not, and takes the compact form, where C and D share a group."""
    works = [
        {"name": "patch", "type": None, "cost": 2, "failure_probability": 0.3, "uses_shop": 1},
        {
            "name": "line",
            "type": "steel",
            "cost": 5,
            "duration_months": 24,
            "failure_probability": 0.05,
            "uses_shop": 2,
        },
        {"name": "renew", "type": "iron", "cost": 1, "unit_cost": 3, "age_after": 0, "min_age": 8, "uses_shop": 1},
    ]
    return {
        "assets": [
            {"id": "A", "age": 9, "type": "iron", "size": 2, "failure_cost": 150, "depot": "North"},
            {"id": "B", "age": 5, "type": "iron", "size": 1, "failure_cost": 210, "depot": "South", "covered_years": 1},
            {"id": "C", "age": 8, "type": "steel", "failure_cost": 70, "depot": "North", "service_life": 11},
            {"id": "D", "age": 1, "type": "steel", "failure_cost": 70, "depot": "South", "service_life": 11},
        ],
        "types": [{"type": "iron", "life": "weibull(shape=2.5, scale=9)", "after_failure": None}],
        "interventions": works,
        "risks": [{"name": "fine", "cost": 85}],
        "budget": [{"year": year, "budget": 10, "limit_shop": 4} for year in YEARS],
        "settings": {"outlook_years": 3, "discount_rate": 0.05, "inflation": 0.02} | settings,
    }


class Plans:
    """Every plan of the four assets that keeps their own rules. Each array is plans × assets × years."""

    def __init__(self, tables):
        by_asset = [list(ageing_schedules(tables, each).items()) for each in tables["assets"]]
        picks = np.array(list(itertools.product(*(range(len(own)) for own in by_asset)))).T

        def table(of):
            return np.stack(
                [np.array([of(*each) for each in own])[at] for own, at in zip(by_asset, picks, strict=True)], 1
            )

        self.tables, self.weights = tables, (1 + tables["settings"]["discount_rate"]) ** -np.arange(3.0)
        self.work = table(lambda names, _: [name or "-" for name in names])
        self.spend = table(lambda _, lived: lived["spend"])
        self.shop = table(lambda _, lived: [work["uses_shop"] if work else 0 for work in lived["works"]])
        self.failures = table(lambda _, lived: lived["failures"][:3])
        self.risk = table(lambda _, lived: lived["risk"]).sum(axis=1)
        kept = np.array([[name or "-" for name in each] for each in BASELINE.values()])
        self.differs = self.work[:, :, :2] != kept

    def outcomes(self, rule):
        """The cost and risk of those within the budgets and the shop's limit that keep one more rule."""
        spend, rows = self.spend.sum(axis=1), self.tables["budget"]
        room = np.array([row["budget"] for row in rows]) - spend
        fits = (room.cumsum(axis=1) if self.tables["settings"].get("carry_over") else room) >= -1e-9
        fits &= self.shop.sum(axis=1) <= [row["limit_shop"] for row in rows]
        kept = fits.all(axis=1) & np.reshape(rule(self), (len(spend), -1)).all(axis=1)
        return list(zip(spend[kept] @ self.weights, self.risk[kept], strict=True))


def anything(plans):
    return np.ones(len(plans.risk), dtype=bool)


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
        lambda old, case, work, year: old(case, work, year) & (case.assets["id"] != "D").to_numpy(),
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
    "every plan changes the last asset": Edit(
        "asset.keeps_to_baseline",
        lambda old, *arguments: old(*arguments) & [True, True, True, False],
        rule=lambda plans: plans.differs[:, :3].any(axis=2).sum(axis=1) <= 1,
        before=HALF_THE_CHANGES.before,
        max_changes=2,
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
QUICK = ("dear jobs are barred", "half the changes", "a cost by depot", "a patch takes off two years")


def make(monkeypatch, edit):
    module, *path, name = edit.function.split(".")
    owner = reduce(getattr, path, {"asset": asset, "measures": measures, "linking": linking}[module])
    old = getattr(owner, name)
    if list(inspect.signature(old).parameters) == ["model"]:  # Pyomo gives a rule one more argument if it can take it
        monkeypatch.setattr(owner, name, lambda model: edit.new(old, model))
    else:
        monkeypatch.setattr(owner, name, lambda *arguments: edit.new(old, *arguments))


def baseline_of(case):
    rows = [[name, *works] for name, works in BASELINE.items()]
    return read_baseline(case, pd.DataFrame(rows, columns=["asset", *YEARS[:2]]))


def ends_of(outcomes):
    return best_within(outcomes, min(outcomes)[0]), best_within(outcomes, 1e9)


def assert_is_the_front(front, outcomes):
    assert front.points[0].cost == pytest.approx(min(outcomes)[0])
    assert front.points[-1].risk == pytest.approx(best_within(outcomes, 1e9)[1])
    for point in front.points:
        assert point.status == "optimal"
        assert (point.cost, point.risk) == pytest.approx(best_within(outcomes, point.cost_limit))


@pytest.mark.parametrize("name", [name if name in QUICK else slow(name) for name in EDITS])
def test_an_edit_reaches_every_method(monkeypatch, name):
    edit = EDITS[name]
    given = pipes(**edit.given.get("settings", {})) | {key: edit.given[key] for key in edit.given.keys() - {"settings"}}
    meant = copy.deepcopy(given)
    if edit.data:
        edit.data(meant)
    outcomes = Plans(meant).outcomes(edit.rule)
    assert ends_of(outcomes) != ends_of(Plans(given).outcomes(edit.before))
    case, equivalent = case_of(given), case_of(meant)
    asked = {"points": 4, "gap": 0, "advice": False}
    asked |= {"baseline": baseline_of(case), "max_changes": edit.max_changes} if edit.max_changes else {}

    make(monkeypatch, edit)
    if edit.place:
        for method in METHODS:
            with pytest.raises(SolverError, match="make the same change in the checker, in ") as caught:
                plan_fleet(case, method=method, **asked)
            assert edit.place in str(caught.value)
        for module in (checked_sweep, replanning):
            monkeypatch.setattr(module, "score_plan", lambda _, starts: scoring.score_plan(equivalent, starts))
    for method in METHODS:
        assert_is_the_front(plan_fleet(case, method=method, **asked), outcomes)


def test_each_function_of_the_model_has_an_edit():
    functions = {
        f"{module.__name__.rpartition('.')[2]}.{name}"
        for module in (asset, measures, linking)
        for name, each in vars(module).items()
        if inspect.isfunction(each) and each.__module__ == module.__name__
    }
    assert functions - {edit.function for edit in EDITS.values()} == {"measures.starts_on"}  # that is for extensions


def test_each_place_that_the_checker_names_is_there():
    for file, function in copies.COPIES.values():
        module = import_module(f"maintopt.models.fleet.checker.{file.removesuffix('.py')}")
        assert callable(reduce(getattr, function.split("."), module))


def test_an_edit_reaches_a_large_fleet_and_its_rules_of_thumb(monkeypatch):
    def dearest_job(plan):
        starts = scoring.starts_of(plan)
        return walk.work_costs(case, starts, np.arange(len(starts))).max()

    case, old = read_fleet("water-network"), asset.is_eligible
    assert dearest_job(plan_fleet(case, cost_limits=[12e6], gap=0.01, advice=False).points[0].plan) > 300_000
    monkeypatch.setattr(asset, "is_eligible", lambda *job: old(*job) & (asset.cost(*job) <= 300_000))
    front = plan_fleet(case, cost_limits=[12e6], gap=0.01)
    plans = [front.points[0].plan, *(each.plan for each in (front.advice.ranking, *front.advice.rules_of_thumb))]
    assert "column generation" in front.method and len(plans) == 4
    assert 100_000 < max(map(dearest_job, plans)) <= 300_000


def test_an_edit_to_the_count_of_changes_reaches_a_varied_fleet(monkeypatch):
    case = case_of(tiny(assets=[{"id": f"W{n}", "age": 1, "failure_cost": 50 + n} for n in range(30)]))
    idle = read_baseline(case, pd.DataFrame({"asset": case.assets["id"], 2027: None, 2028: None, 2029: None}))
    asked = {"baseline": idle, "max_changes": 8, "cost_limits": [99], "gap": 0}
    assert plan_fleet(case, **asked).table.changes.tolist() == [8]
    make(monkeypatch, HALF_THE_CHANGES)
    front = plan_fleet(case, **asked)
    worked_on = (scoring.starts_of(front.points[0].plan) != NO_START).any(axis=1)
    assert "column generation" in front.method and np.flatnonzero(worked_on).tolist() == [26, 27, 28, 29]
    assert not [each for each in front.advice.rules_of_thumb if idle.changed(scoring.starts_of(each.plan)).sum() > 4]


def test_a_row_on_single_assets_takes_the_flows_and_says_so(monkeypatch):
    case = case_of(tiny(assets=[{"id": f"W{n}", "age": 1, "failure_cost": 50 + n} for n in range(14)]))
    make(monkeypatch, Edit("linking.link", with_a_row(lambda m: sum(m.start[:, :, "patch"]) <= 2)))
    front = plan_fleet(case, points=3, gap=0)
    assert front.years.groupby("point").starts_patch.sum().max() == 2 and front.advice.ranking is None
    assert "uses model.start, so column generation and the rules of thumb cannot be used" in front.method_reason
    with pytest.raises(InputError, match=r"uses model\.start"):
        plan_fleet(case, method="decomposition")


@pytest.mark.parametrize("amount", [{0: -1.0}, {0: np.nan}, {3: 1.0}, {-1: 1.0}])
def test_an_amount_that_no_method_could_count_is_refused(monkeypatch, amount):
    monkeypatch.setattr(measures, "resource_use", lambda *_: amount)
    with pytest.raises(InputError, match="gives patch an amount that is below 0, is not a number, or falls outside"):
        build_model(case_of(pipes()))


@pytest.mark.parametrize("method", METHODS)
def test_an_edit_to_a_law_reaches_every_method_and_the_checker(monkeypatch, method):
    outcomes, tables = Plans(pipes()).outcomes(anything), pipes()
    tables["types"][0]["life"] = "exponential(mean=12)"
    monkeypatch.setattr(laws.MinimalRepair, "failures", lambda _, s: ((s + 1) / 9) ** 2.5 - (s / 9) ** 2.5)
    assert_is_the_front(plan_fleet(case_of(tables), method=method, points=3, gap=0, advice=False), outcomes)


# What the checker waives for an extension


def nothing(model, case):
    pass


def no_shop_limit(model, case):
    model.resource_limit.deactivate()


def no_budget(model, case):
    model.annual_budget.deactivate()


def tighter(model, case):
    model.start["g1", 2027, "patch"].setub(0)
    model.own_rule = pyo.Constraint(expr=model.cost <= 99)


@pytest.mark.parametrize("extension", [nothing, no_shop_limit, tighter])
@pytest.mark.parametrize("name", ["no budget", "twice the risk", "no least age"])
def test_an_extension_waives_no_rule_that_it_has_not_named(monkeypatch, name, extension):
    make(monkeypatch, EDITS[name])
    case = case_of(pipes())
    with pytest.raises(SolverError, match="failed its check") as caught:
        plan_fleet(case, extensions=[extension], points=2, gap=0, advice=False)
    assert EDITS[name].place in str(caught.value)


def test_nor_does_a_model_that_is_passed_in(monkeypatch):
    make(monkeypatch, EDITS["no budget"])
    case = case_of(pipes())
    with pytest.raises(SolverError, match="failed its check"):
        plan_fleet(case, model=build_model(case), points=2, gap=0, advice=False)


@pytest.mark.parametrize("method", METHODS)
def test_the_rule_that_it_names_is_waived(method):
    tables = pipes()
    front = plan_fleet(case_of(tables), extensions=[no_budget], method=method, points=3, gap=0, advice=False)
    cell("budget", None, budget=99)(tables)
    assert_is_the_front(front, Plans(tables).outcomes(anything))
    assert front.table.broken_rules.iloc[-1] == "budget" and "lifted the base rule 'budget'" in front.warnings[0]
