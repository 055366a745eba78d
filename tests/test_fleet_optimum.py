"""The fronts are right: against proven figures, brute force and the textbook model."""

import math
import random
from pathlib import Path

import pandas as pd
import pytest
from fleets import all_outcomes, best_within, case_of, random_tables, tiny
from sweeps import seeds, slow

from maintopt.instances import read_fleet
from maintopt.models import InfeasibleError, build_model, build_textbook_model
from maintopt.models.fleet.formulation.flows import build_compact_model
from maintopt.solvers import pareto_front, plan_fleet

REFERENCE = pd.read_csv(Path(__file__).parent / "data" / "wagons-front.csv")


@pytest.mark.parametrize("rows", [slice(10, 11), slow(slice(None))], ids=["one", "all"])
@pytest.mark.parametrize(("gap", "tolerance"), [slow(None, 1e-4), (0, 1e-13)])
def test_wagons_match_the_proven_front(gap, tolerance, rows):
    proven = REFERENCE[rows].reset_index()
    table = plan_fleet(read_fleet("wagons"), cost_limits=proven.cost_limit, gap=gap).table
    assert table.risk.tolist() == pytest.approx(proven.least_risk.tolist(), rel=tolerance)
    assert (table.bound <= proven.least_risk).all() and (table.risk >= proven.least_risk).all()
    assert (table.cost <= table.cost_limit).all()
    assert set(table.status) <= ({"optimal"} if gap == 0 else {"optimal", "within_gap"})


def test_model_sizes():
    case = read_fleet("wagons")
    compact, editable = build_compact_model(case), build_model(case)
    assert (len(compact.groups), compact.nvariables(), compact.nconstraints()) == (1, 30, 20)
    assert len(editable.groups) == case.assets.age.nunique()


@pytest.mark.parametrize("seed", seeds(12, range(120)))
def test_front_equals_brute_force(seed):
    tables = random_tables(seed)
    outcomes = all_outcomes(tables)
    if not outcomes:
        with pytest.raises(InfeasibleError, match=r"commit|must"):
            plan_fleet(case_of(tables), advice=False)
        return
    table = plan_fleet(case_of(tables), points=5, gap=0, advice=False).table
    assert table.cost_limit.iloc[0] == pytest.approx(min(cost for cost, _ in outcomes))
    assert table.cost_limit.iloc[-1] == pytest.approx(best_within(outcomes, math.inf)[0])
    for row in table.itertuples():
        assert (row.cost, row.risk) == pytest.approx(best_within(outcomes, row.cost_limit), abs=1e-7)
        assert (row.status, row.bound) == ("optimal", row.risk)


@pytest.mark.parametrize("seed", seeds(5, range(200, 240)))
def test_textbook_and_editable_models_equal_brute_force(seed):
    tables = random_tables(seed)
    outcomes, case = all_outcomes(tables), case_of(tables)
    limits = [3, 9, 100]
    for model in (build_textbook_model(case), build_model(case)):
        table = pareto_front(model, model.cost, model.risk, limits=limits, gap=0).table
        for row in table.itertuples():
            if any(cost <= row.limit for cost, _ in outcomes):
                assert (row.limited, row.optimised) == pytest.approx(best_within(outcomes, row.limit), abs=1e-7)
            else:
                assert row.status == "infeasible"


@pytest.mark.parametrize("seed", seeds(4, range(300, 325)))
def test_cheapest_plan_within_a_risk_equals_brute_force(seed):
    tables = random_tables(seed) | {"commitments": []}
    outcomes = all_outcomes(tables)
    most = random.Random(seed).choice(outcomes)[1]
    front = plan_fleet(case_of(tables), max_risk=most, gap=0, advice=False)
    cheapest = min(cost for cost, risk in outcomes if risk <= most + 1e-9)
    [point] = front.points
    assert (point.cost, point.risk) == pytest.approx(best_within(outcomes, cheapest), abs=1e-7)
    assert (point.status, front.cost_bound) == ("optimal", pytest.approx(cheapest))


def mixed_frames():
    folder = Path(__file__).parents[1] / "instances" / "cases" / "mixed-fleet"
    return {path.stem: pd.read_csv(path) for path in folder.glob("*.csv")}


@pytest.mark.parametrize("factor", [slow(1), 1e6, slow(1e-3)])
def test_names_order_and_currency_do_not_change_the_front(factor):
    tables = mixed_frames()
    before = plan_fleet(read_fleet(tables), points=6).table
    renamed = {name: f"x{number}" for number, name in enumerate(reversed(tables["assets"].id))}
    tables["assets"] = tables["assets"].sample(frac=1, random_state=1).replace({"id": renamed})
    tables["commitments"] = tables["commitments"].replace({"asset": renamed})
    for table, column in (
        ("assets", "failure_cost"),
        ("interventions", "cost"),
        ("risks", "cost"),
        ("budget", "budget"),
    ):
        tables[table][column] = tables[table][column] * factor
    after = plan_fleet(read_fleet(tables), points=6).table
    for column in ("cost_limit", "cost", "risk"):
        assert (after[column] / factor).tolist() == pytest.approx(before[column].tolist(), rel=1e-9)


def test_no_money_goes_on_work_that_lowers_no_risk():
    paint = {"name": "paint", "cost": 1, "duration_months": 12, "failure_probability": 1}
    case = case_of(tiny(interventions=[*tiny()["interventions"], paint]))
    for model in (None, build_model(case)):
        assert plan_fleet(case, cost_limits=[1, 7, 1000], model=model).years.starts_paint.sum() == 0


def test_each_type_may_have_its_own_work_of_one_name():
    tables = tiny(
        assets=[{"id": "A", "age": 1, "type": "tank"}, {"id": "B", "age": 1, "type": "flat"}],
        interventions=[
            {"name": "patch", "type": "tank", "cost": 7, "duration_months": 24, "failure_probability": 0.2},
            {"name": "patch", "type": "flat", "cost": 3, "duration_months": 12, "failure_probability": 0.4},
        ],
    )
    for row in plan_fleet(case_of(tables), points=6, gap=0).table.itertuples():
        assert (row.cost, row.risk) == pytest.approx(best_within(all_outcomes(tables), row.cost_limit))


def test_a_fleet_that_is_all_retired_has_one_point():
    table = plan_fleet(case_of(tiny(settings={"service_life": 1}))).table
    assert table[["cost", "risk", "status"]].to_numpy().tolist() == [[0, 0, "optimal"]]
