"""An edit to any function of math/ reaches every method: each front is compared with brute force over every plan."""

import copy
import inspect
from functools import reduce
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
from edits import EDITS, HALF_THE_CHANGES, Edit, make, with_a_row
from every_plan import METHODS, Plans, anything, assert_is_the_front, baseline_of, ends_of, pipes
from fleets import case_of, tiny
from sweeps import slow

from maintopt.instances import read_baseline, read_fleet
from maintopt.models import InputError, SolverError, build_model
from maintopt.models.fleet.case import laws
from maintopt.models.fleet.case.plan import NO_START
from maintopt.models.fleet.checker import copies, scoring, walk
from maintopt.models.fleet.math import asset, linking, measures
from maintopt.solvers import plan_fleet
from maintopt.solvers.fleet import checked_sweep, replanning

QUICK = ("dear jobs are barred", "half the changes", "a cost by depot", "a patch takes off two years")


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
    for file, function in (place.split(":") for places in copies.COPIES.values() for place in places):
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
