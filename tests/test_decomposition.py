"""Fleets whose assets all differ: valid bounds, true plans, and the choice of method."""

import math

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from fleets import all_outcomes, best_within, case_of, random_tables
from sweeps import seeds, slow

from maintopt.instances import generate_fleet, read_fleet
from maintopt.models import InputError
from maintopt.models.fleet.network.compilation import compile_networks
from maintopt.reports import write_results
from maintopt.reports.fleet import explorer, workbook
from maintopt.solvers import plan_fleet
from maintopt.solvers.engine import totals_first
from maintopt.solvers.engine.linear import LinearProgram
from maintopt.solvers.fleet.decomposition.master import Master
from maintopt.solvers.fleet.decomposition.method import Decomposition
from maintopt.solvers.fleet.decomposition.totals_bound import bound_on_totals


def master_of(case, cost_limit):
    return Master(Decomposition.of(case, compile_networks(case)).fleet, 1, cost_limit)


FEASIBLE = [seed for seed in range(400, 480) if all_outcomes(random_tables(seed))]


@pytest.mark.parametrize("seed", seeds(6, FEASIBLE))
def test_bound_and_plan_bracket_the_optimum_and_meet_it_with_no_gap(seed):
    tables = random_tables(seed)
    case, outcomes = case_of(tables), all_outcomes(tables)
    method, gap = ("decomposition", "decomposition", "relaxation")[seed % 3], (0, 0.2)[seed % 2]
    for row in plan_fleet(case, points=4, method=method, gap=gap, advice=False).table.itertuples():
        cost, risk = best_within(outcomes, row.cost_limit)
        assert row.bound - 1e-7 <= risk <= row.risk + 1e-7 and row.status in ("optimal", "within_gap")
        assert gap or (row.cost, row.risk) == pytest.approx((cost, risk), abs=1e-7)
    most = float(np.median([risk for _, risk in outcomes]))
    front = plan_fleet(case, max_risk=most, method=method, gap=gap, advice=False)
    cheapest = min(cost for cost, risk in outcomes if risk <= most + 1e-9)
    assert front.cost_bound - 1e-7 <= cheapest <= front.points[0].cost + 1e-7 and front.points[0].risk <= most + 1e-7


@pytest.mark.parametrize("seed", seeds(8, FEASIBLE))
def test_each_bound_is_valid_even_when_its_search_is_cut_short(seed):
    tables = random_tables(seed)
    outcomes = all_outcomes(tables)
    limit = float(np.median([cost for cost, _ in outcomes]))
    least = best_within(outcomes, limit)[1]
    for deadline in (0, math.inf):
        master = master_of(case_of(tables), limit)
        master.solve(1e-9, deadline)
        assert master.bound <= bound_on_totals(master, 1.5 * least + 1, 9) <= least + 1e-6


@pytest.mark.slow
def test_on_the_wagons_it_brackets_the_proven_optimum():
    case = read_fleet("wagons")
    table = plan_fleet(case, cost_limits=[38100, 60960], method="decomposition", gap=0.002).table
    assert (table.bound <= [3349325.20, 1463308.60]).all() and (table.risk >= [3349325.20, 1463308.60]).all()
    assert table.gap.max() <= 0.002
    master = master_of(case, 68580)
    master.solve(1e-9, math.inf)
    assert master.bound == pytest.approx(1240396.92)  # the LP of the grouped model
    assert master.bound + 100 < bound_on_totals(master, 1.25e6, 60) <= 1243528.65


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """A fleet's tables, its front, and its results written as if it were too large for a page or a workbook."""
    tables = generate_fleet(3000, years=5, seed=1)
    front = plan_fleet(read_fleet(tables), points=3)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(explorer, "MOST_ROWS", 400)
        patch.setattr(workbook, "MOST_PLAN_CELLS", 20_000)
        return tables, front, write_results(front, tmp_path_factory.mktemp("large")).parent


def test_a_large_fleet_is_decomposed_unasked_and_its_reports_say_what_they_leave_out(large, read_report):
    tables, front, out = large
    assert "column generation" in front.method and front.table.gap.max() <= front.options["gap"] == 0.0012
    shuffled = tables | {"assets": tables["assets"].sample(frac=1, random_state=0)}
    again = plan_fleet(read_fleet(shuffled), cost_limits=front.table.cost_limit[1:2])
    assert again.points[0].risk == pytest.approx(front.points[1].risk, rel=1e-12)
    assert "the first 66 of 3,000 assets" in read_report(out / "report.html").fleet["left_out"]
    sheets = pd.read_excel(out / "plan.xlsx", None, header=None, engine="openpyxl")
    assert [name for name in sheets if name.startswith("Point")] == ["Point 3"]
    assert sheets["Summary"][0].str.contains("too large for one workbook").any()
    assert len(pd.read_csv(out / "plans" / "point_02.csv")) == 3000


@pytest.mark.slow
def test_the_page_of_a_large_fleet_shows_what_it_leaves_out(large, open_report):
    assert "the first 66 of 3,000 assets" in open_report(large[2] / "report.html").locator("#count").inner_text()


def test_an_extension_takes_the_path_that_honours_it():
    def early_lining(model, case):
        model.lined = pyo.Var(domain=pyo.NonNegativeIntegers, bounds=(20, 25))
        model.many = pyo.Constraint(expr=sum(model.start[g, 1, "line"] for g in model.groups) == model.lined)

    case = read_fleet(generate_fleet(150, years=4))
    assert plan_fleet(case, cost_limits=[4000], gap=0.02).years.starts_line[0] < 20
    front = plan_fleet(case, cost_limits=[4000], extensions=[early_lining], gap=0.02)
    assert "the LP, then" in front.method and 20 <= front.years.starts_line[0] <= 25 and front.points[0].gap <= 0.02
    with pytest.raises(InputError, match=r"but the model uses model\.groups"):
        plan_fleet(case, extensions=[early_lining], method="decomposition")


def test_the_generator_is_seeded_and_labelled(cli, tmp_path):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        assert cli("generate", tmp_path / name, "--assets", 50, "--seed", seed).code == 0
    first, same, other = (read_fleet(tmp_path / name) for name in "abc")
    assert first.assets.equals(same.assets) and not first.assets.equals(other.assets)
    assert first.assets.failure_cost.nunique() == 50 and "Synthetic" in first.note
    assert cli("generate", tmp_path / "a", "--assets", 5).code == 2


def test_points_spread_over_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    case = read_fleet("mixed-fleet")
    options = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 1, "threads_per_worker": 2}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        table = plan_fleet(case, points=4, executor=client.get_executor(pure=False)).table
    pd.testing.assert_frame_equal(table, plan_fleet(case, points=4).table)


@pytest.mark.parametrize(("prices", "steps"), [((1, 14, 40), [[0, 1, 3]]), ((1, 2, 400), []), ((5, 5, 9), [])])
def test_the_totals_get_a_whole_number_for_the_steps_in_which_a_budget_is_spent(prices, steps):
    budget = LinearProgram.from_entries(np.zeros(3), np.full(3, 30.0), np.array([200.0]), [(0, np.arange(3), prices)])
    assert totals_first._steps(budget, first=0).tolist() == steps


@pytest.mark.parametrize(("assets", "method", "gap"), [slow(12, "auto", 0.02), (600, "auto", 0.01), (5, "model", 0.01)])
def test_the_plans_do_not_depend_on_the_number_of_workers(assets, method, gap):
    case = read_fleet(generate_fleet(assets, years=5, seed=3))
    alone, together = (
        plan_fleet(case, points=5, method=method, gap=gap, workers=workers, advice=False) for workers in (1, 3)
    )
    assert set(alone.table["status"]) <= {"optimal", "within_gap"}
    for point in range(1, 6):
        pd.testing.assert_frame_equal(alone.plan(point), together.plan(point))
