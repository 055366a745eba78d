""" "Optimal" is true, a bound holds, and a claim that cannot be proven says so."""

import itertools
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from fleets import case_of, tiny
from spread import METHODS, check_spread
from sweeps import seeds, slow

from maintopt.instances import load_extension, read_fleet
from maintopt.models import InfeasibleError, InputError, SolverError
from maintopt.solvers import pareto_front, plan_fleet
from maintopt.solvers.engine.problem import Solution
from maintopt.solvers.engine.sweep import Sweep, SweepOptions

FAULTS = Path(__file__).parent / "data" / "solving"


def planned(name, folder="case", **options):
    extension = FAULTS / name / "ext.py"
    extensions = [load_extension(extension)] if extension.exists() else []
    return plan_fleet(read_fleet(FAULTS / name / folder), extensions=extensions, **options)


def ends(front):
    return [(point.cost, point.risk) for point in (front.points[0], front.points[-1])]


@pytest.mark.parametrize(
    "seed", seeds(6, [274, 389, 791, 1687, 1959, 3009, 3721, 4193, 4197, 4568, 7291, 7893, 8836, *range(54)])
)
def test_money_over_twelve_orders_of_magnitude_gives_no_wrong_optimum_and_no_invalid_bound(seed):
    assert "optimal" in check_spread(seed)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("gap", [0, None])
def test_failure_costs_of_1e10_do_not_hide_those_of_100(method, gap):
    [point] = planned("spread-wrong-optimum", cost_limits=[60], gap=gap, method=method).points
    assert (point.cost, point.risk) == (60, 100) and 99.99 <= point.bound <= 100
    assert gap is None or point.status == "optimal"


@pytest.mark.parametrize("method", METHODS)
def test_small_assets_are_planned_rightly_beside_a_risk_that_no_budget_can_remove(method):
    assets = [{"id": f"A{n}", "age": 1, "failure_cost": cost} for n, cost in enumerate((1e13, 100, 300, 200))]
    works = [{"name": "renew", "cost": 10, "failure_probability": 0, "only_if": "id != A0"}]
    case = case_of(tiny(assets=assets, interventions=works, budget=[{"year": 1, "budget": 20}]))
    assert plan_fleet(case, points=1, gap=0, method=method).plan(1)[1].tolist() == ["none", "none", "renew", "renew"]


@pytest.mark.parametrize("method", METHODS)
def test_a_case_is_not_refused_for_its_scale_and_its_optimum_is_not_dominated(method):
    top = planned("decomposition-false-too-wide", points=3, method=method, gap=0).points[-1]
    assert (top.cost, top.risk) == pytest.approx((54395.16, 1263843581481.3), abs=0.06) and top.status == "optimal"
    loose = planned("decomposition-false-too-wide", points=3, method=method).points[-1]
    assert loose.bound <= top.risk and (
        loose.status == "within_gap" or (loose.cost, loose.risk) == (top.cost, top.risk)
    )


def test_a_slack_within_tolerance_times_a_huge_penalty_buys_no_risk():
    front = planned("soft-penalty-risk", points=4)
    assert (front.points[2].cost_limit, front.points[2].risk) == pytest.approx((19.169, 465.108), abs=1e-3)
    assert all(point.risk == point.plan.risk for point in front.points[1:])
    assert front.variables.query("point > 1").value.abs().max() == 0
    assert planned("soft-penalty-risk", cost_limits=[0.556654]).points[0].risk == pytest.approx(960.774, abs=1e-3)


def test_fixed_variables_may_fill_a_budget_exactly():
    assert ends(planned("fixed-exact-budget", points=3)) == [(3704.1, 420), (7408.2, 240)]


@pytest.mark.parametrize(
    ("folder", "options", "risk"),
    [
        ("case101", {"points": 3}, 29347.2),
        ("case101", {"points": 3, "method": "model"}, 29347.2),
        ("case", {"cost_limits": [80], "method": "relaxation"}, 324.8),
    ],
)
def test_a_discount_that_a_plan_earns_is_in_its_cost(folder, options, risk):
    assert ends(planned("discount-cost-overstated", folder, **options))[1] == pytest.approx((56, risk))


def test_where_double_precision_ends_the_bound_holds_and_the_run_says_why():
    assets = [{"id": "A", "age": 1, "failure_cost": 1.234567e17}, {"id": "B", "age": 1, "failure_cost": 0.37}]
    works = [{"name": name, "cost": 1.5, "failure_probability": 0, "only_if": "id = A"} for name in ("patch", "line")]
    tables = tiny(assets=assets, interventions=works, settings={"discount_rate": 0.07})
    front = plan_fleet(case_of(tables), cost_limits=[9], gap=0)
    [point], truth = front.points, 0.37 * (1 + 1 / 1.07 + 1 / 1.07**2)
    assert point.status == "unproven" and point.bound <= truth == pytest.approx(point.risk)
    assert "double precision" in front.warnings[0]


def test_a_bound_above_a_known_solution_stops_the_run():
    class Lying:
        def solve(self, request, report):
            return Solution("solved", np.ones(1), {1: (1.0, 5.0), 2: (2.0, 7.0)}.get(request.limit, (9, 9)), 7.0)

    with pytest.raises(SolverError, match="no solution below 7 within the limit of 2, but one of 5 is known"):
        Sweep(Lying(), SweepOptions()).front(None, [1, 2])


def test_a_point_whose_tie_break_is_not_proven_is_not_called_optimal():
    class Untidy:
        def solve(self, request, report):
            return Solution(
                "solved" if request.objective == 1 else "time_limit", np.ones(1), (2.0, 5.0), 5.0 * request.objective
            )

    for gap, status in ((0.01, "within_gap"), (0, "time_limit")):
        assert Sweep(Untidy(), SweepOptions(gap)).front(None, [3])[0].status == status


def test_an_end_of_the_front_that_timed_out_is_flagged():
    rng = np.random.default_rng(0)
    weights = rng.integers(0, 100, (6, 50))
    totals = weights @ rng.integers(0, 2, 50)  # planted: not buying is feasible, but no solver finds how in seconds
    model = pyo.ConcreteModel()
    model.x, model.buy = pyo.Var(range(50), domain=pyo.Binary), pyo.Var(domain=pyo.Binary)
    model.split = pyo.Constraint(
        range(6),
        rule=lambda m, k: sum(int(w) * m.x[j] for j, w in enumerate(weights[k])) == int(totals[k]) * (1 - m.buy),
    )
    table = pareto_front(model, 100 * model.buy, 10 - 10 * model.buy, points=2, gap=0, time_limit=0.5).table
    assert table[["limit", "status"]].to_numpy().tolist() == [[0, "time_limit"], [100, "optimal"]]
    assert table.optimised.tolist()[1] == 0 and math.isnan(table.optimised[0])


def two_knapsacks(seed, scale):
    rng = np.random.default_rng(seed)
    weights, first, second = rng.integers(1, 30, (3, 11)).tolist()
    second = [scale * value + int(rng.integers(0, 3)) for value in second]
    model = pyo.ConcreteModel()
    model.take = pyo.Var(range(11), domain=pyo.Binary)

    def total(values, take=model.take):
        return sum(value * take[item] for item, value in enumerate(values))

    model.fits = pyo.Constraint(expr=total(weights) <= sum(weights) // 2)
    model.first = pyo.Objective(expr=total(first) + 0.5, sense=pyo.maximize if seed % 2 else pyo.minimize)
    model.second = pyo.Objective(expr=total(second), sense=pyo.maximize)
    sign = -1 if seed % 2 else 1
    takes = (take for take in itertools.product((0, 1), repeat=11) if total(weights, take) <= sum(weights) // 2)
    front = []
    for cost, loss in sorted((sign * (total(first, take) + 0.5), -total(second, take)) for take in takes):
        if not front or -loss > front[-1][1]:
            front.append([sign * cost, -loss])
    return model, front


@pytest.mark.parametrize(
    ("seed", "scale", "solver"),
    [
        (0, 1, "highs"),
        (1, 1, "highs"),
        *(slow(seed, 1, "highs") for seed in range(2, 6)),
        (6, 10**9, "highs"),
        (7, 1, "scip"),
    ],
)
def test_the_complete_front_of_a_knapsack_equals_enumeration_in_about_one_solve_a_point(seed, scale, solver):
    (model, expected), solves = two_knapsacks(seed, scale), []
    front = pareto_front(
        model, model.first, model.second, complete=True, solver=solver, progress=lambda done, _: solves.append(done)
    )
    assert front.table[["limited", "optimised"]].to_numpy().tolist() == expected
    assert set(front.table.status) == {"optimal"} and (front.table.gap == 0).all()
    assert len(expected) <= solves[-1] <= len(expected) * (1 if scale == 1 else 1.3) + 2
    front.load(2)
    assert [model.first(), model.second()] == expected[1]


@pytest.mark.parametrize("seed", range(8))
def test_a_complete_front_tells_apart_steps_of_1_in_a_million_million(seed):
    rng = np.random.default_rng(seed)
    first, second = (
        rng.choice([1, 10**6, 10**12], (2, 3)) * rng.choice([-1, 1], (2, 3)) + rng.integers(0, 9, (2, 3))
    ).tolist()
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), domain=pyo.Integers, bounds=(0, 2))

    def objectives(x):
        return [sum(each * x[j] for j, each in enumerate(row)) for row in (first, second)]

    expected = []
    for pair in sorted(map(objectives, itertools.product(range(3), repeat=3))):
        expected += [pair] if not expected or pair[1] < expected[-1][1] else []
    table = pareto_front(model, *objectives(model.x), complete=True).table
    assert table[["limited", "optimised"]].to_numpy().tolist() == expected and set(table.status) == {"optimal"}


@pytest.mark.parametrize("big_m", [10, 1e9])
def test_continuous_values_do_not_lean_on_the_solvers_tolerance(big_m):
    model = pyo.ConcreteModel()
    model.x, model.short = pyo.Var(range(2), bounds=(0, None)), pyo.Var(bounds=(0, None))
    model.open = pyo.Var(range(2), domain=pyo.Binary)
    model.link = pyo.Constraint(range(2), rule=lambda m, j: m.x[j] <= big_m * m.open[j])
    model.demand = pyo.Constraint(expr=model.x[0] + model.x[1] + model.short == 10)
    cost = 5 * model.open[0] + 8 * model.open[1] + 3 * model.x[0] + 2 * model.x[1]
    table = pareto_front(model, cost, 100 * model.short, limits=[0, 11, 20, 40], gap=0).table
    assert table[["limited", "optimised"]].to_numpy().tolist() == [[0, 1000], [11, 800], [20, 400], [28, 0]]
    assert set(table.status) == {"optimal"}


def test_a_complete_front_needs_whole_objectives_and_a_solution():
    model = two_knapsacks(0, 1)[0]
    with pytest.raises(InputError, match=r"limited has 0.5 × take\[3\]"):
        pareto_front(model, 0.5 * model.take[3], model.second, complete=True)
    with pytest.raises(InputError, match="does not go with"):
        pareto_front(model, model.first, model.second, complete=True, points=3)
    model.never = pyo.Constraint(expr=sum(model.take.values()) >= 11)
    with pytest.raises(InfeasibleError):
        pareto_front(model, model.first, model.second, complete=True)


def test_a_caller_may_capture_all_output():
    ran = subprocess.run(
        [sys.executable, FAULTS / "capture-deadlock" / "run.py"], capture_output=True, text=True, timeout=90
    )
    assert (ran.stdout, ran.stderr) == ("done 12805000.0\n", "")


def test_verbose_shows_the_steps_and_the_solvers_log_and_keeps_json_whole():
    command = [sys.executable, "-m", "maintopt.cli", "plan", "mixed-fleet", "--cost-limits", "900", "--json"]
    quiet, verbose = (subprocess.run([*command, *more], capture_output=True, text=True) for more in ([], ["--verbose"]))
    assert verbose.stdout == quiet.stdout and quiet.stdout.startswith("{")
    for text in ("Running HiGHS", "read mixed-fleet: 120 assets", "method: whole-number model"):
        assert text in verbose.stderr and text not in quiet.stderr
