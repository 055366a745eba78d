"""Each way in which the solver stack fails without saying so."""

import json
import math
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import psutil
import pyomo.environ as pyo
import pytest
from fleets import all_outcomes, best_within, case_of, tiny

from maintopt.models import InputError, SolverError
from maintopt.models.messages.language import in_language
from maintopt.solvers import pareto_front, plan_fleet
from maintopt.solvers.engine import highs
from maintopt.solvers.engine.problem import Solution
from maintopt.solvers.engine.sweep import Sweep, SweepOptions
from maintopt.solvers.engine.translation import translate
from maintopt.solvers.fleet import extensive as model_method


def knapsack():
    model = pyo.ConcreteModel()
    model.take = pyo.Var(range(4), domain=pyo.Binary)
    model.weight = pyo.Expression(expr=sum(w * model.take[i] for i, w in enumerate([3, 4, 5, 9])))
    model.worth = pyo.Objective(expr=sum(v * model.take[i] for i, v in enumerate([4, 6, 7, 11])), sense=pyo.maximize)
    return model


def market_split():
    """A small model that no solver finishes in seconds."""
    weights = np.random.default_rng(0).integers(0, 100, (6, 50))
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(50), domain=pyo.Binary)
    model.miss = pyo.Var(range(6), domain=pyo.NonNegativeIntegers)
    model.split = pyo.Constraint(
        range(6),
        rule=lambda m, r: sum(int(w) * m.x[j] for j, w in enumerate(weights[r])) + m.miss[r] == weights[r].sum() // 2,
    )
    return model


def test_the_sweep_takes_any_model_with_two_objectives_and_updates_its_limit():
    model = knapsack()
    front = pareto_front(model, model.weight, model.worth, limits=[12, 0, 7, -1, 1e30], gap=0)
    assert front.table.status.tolist() == ["infeasible", *["optimal"] * 4]
    assert front.table.optimised.tolist()[1:] == [0, 10, 17, 28]
    front.load(3)
    assert [variable.value for variable in model.take.values()] == [1, 1, 0, 0]
    floors = pareto_front(model, model.worth, model.weight, limits=[10, 17]).table
    assert floors[["limit", "optimised"]].to_numpy().tolist() == [[17, 12], [10, 7]]


def test_a_continuous_model():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, 4)), pyo.Var(bounds=(0, None))
    model.trade = pyo.Constraint(expr=model.x + 2 * model.y >= 4)
    table = pareto_front(model, model.x, model.y, points=3).table
    assert table[["limited", "optimised", "bound"]].to_numpy().tolist() == [[0, 2, 2], [2, 1, 1], [4, 0, 0]]
    with pytest.raises(InputError, match="unbounded"):
        pareto_front(model, model.x, -model.y, limits=[1])


def test_work_priced_at_1e15_does_not_drop_the_rows():
    gold = {"name": "gold", "cost": 1e15, "duration_months": 36, "failure_probability": 0}
    tables = tiny(interventions=[*tiny()["interventions"], gold])
    for row in plan_fleet(case_of(tables), points=4, gap=0).table.itertuples():
        assert (row.cost, row.risk) == pytest.approx(best_within(all_outcomes(tables), row.cost_limit))


def test_a_coefficient_of_1e16_is_honoured():
    model = knapsack()
    model.odd = pyo.Constraint(expr=-1e16 * model.take[0] + model.take[1] + model.take[2] <= 1)
    table = pareto_front(model, model.weight, model.worth, limits=[9, 12], gap=0).table
    assert table[["optimised", "status"]].to_numpy().tolist() == [[11, "optimal"], [17, "optimal"]]  # 13 without it


@pytest.mark.parametrize("coefficient", [math.nan, math.inf])
def test_a_coefficient_that_is_not_finite_is_refused(coefficient):
    model = knapsack()
    model.odd = pyo.Constraint(expr=coefficient * model.take[0] + model.take[1] + model.take[2] <= 1)
    with pytest.raises(InputError, match=r"odd.*finite"):
        pareto_front(model, model.weight, model.worth, limits=[10])


def test_what_highs_cannot_take_is_refused_rather_than_ignored():
    model = knapsack()
    model.product = pyo.Constraint(expr=model.take[0] * model.take[1] <= 0)
    with pytest.raises(InputError, match="product is not linear"):
        pareto_front(model, model.weight, model.worth)
    model = knapsack()
    model.one = pyo.SOSConstraint(var=model.take, sos=1)
    with pytest.raises(InputError, match="SOSConstraint"):
        pareto_front(model, model.weight, model.worth)


def test_a_plan_a_cent_over_a_budget_of_millions_is_not_taken():
    work = [{"name": "line", "cost": 1_000_000.01, "duration_months": 12, "failure_probability": 0}]
    case = case_of(tiny(interventions=work, budget=[{"year": 1, "budget": 3_000_000}]))
    assert plan_fleet(case, points=2).years.starts_line.tolist() == [0, 2]


def test_a_misspelt_option_raises():
    model = knapsack()
    problem, _ = translate(model, (model.weight, model.weight), "highs")
    with pytest.raises(SolverError, match="mip_rel_gpa"):
        highs.load(problem.program, problem.objectives[0], 0, {"mip_rel_gpa": 0.1})


def test_a_time_out_keeps_its_point_and_its_bound():
    model = market_split()
    count, miss = sum(model.x.values()), sum(model.miss.values())
    [row] = pareto_front(model, count, miss + 1, limits=[50], time_limit=0.3, gap=0).table.itertuples()
    assert row.status == "time_limit" and row.bound < row.optimised and row.gap > 0


def test_a_time_out_without_a_solution_is_not_infeasible():
    model = market_split()
    model.miss.fix(0)
    table = pareto_front(model, sum(model.x.values()), model.x[0], limits=[50], time_limit=0.2).table
    assert table.status.tolist() == ["time_limit"] and table.optimised.isna().all()


def test_a_solver_that_overruns_is_stopped_and_its_last_solution_kept():
    class Overrunning:
        def solve(self, request, report):
            print("native noise")
            report(Solution("time_limit", np.ones(1), (1.0, 5.0), 4.0))
            time.sleep(3600)

    [point] = Sweep(Overrunning(), SweepOptions(time_limit=0.05)).front(None, [1])
    assert (point.status, point.solution.objectives, point.bound) == ("time_limit", (1, 5), 4)


@pytest.mark.parametrize("deaths", [1, 2])
def test_a_killed_worker_is_replaced_once(tmp_path, deaths):
    class Mortal:
        def solve(self, request, report):
            if (count := len(list(tmp_path.iterdir()))) < deaths:
                (tmp_path / str(count)).touch()
                os._exit(9)
            return Solution("solved", np.ones(1), (1.0, 5.0), 5.0)

    sweep = Sweep(Mortal(), SweepOptions())
    if deaths == 1:
        assert sweep.front(None, [1])[0].status == "optimal"
    else:
        with pytest.raises(SolverError, match="ended without an answer"):
            sweep.front(None, [1])


def test_points_share_plans_so_that_none_is_dominated():
    class Unlucky:
        def solve(self, request, report):
            if request.quick:
                return request.start
            return Solution("time_limit", np.ones(1), {1: (1.0, 5.0), 2: (2.0, 7.0)}[request.limit], 5 - request.limit)

    points = Sweep(Unlucky(), SweepOptions()).front(None, [1, 2])
    assert [(point.solution.objectives, point.bound) for point in points] == [((1, 5), 4), ((1, 5), 3)]


def test_a_plan_that_the_checker_rejects_is_never_reported(monkeypatch):
    honest = model_method.translate

    def dropping_rows(*arguments):
        problem, variables = honest(*arguments)
        loose = replace(problem.program, row_upper=problem.program.row_upper * 2)
        return replace(problem, program=loose), variables

    monkeypatch.setattr(model_method, "translate", dropping_rows)
    with pytest.raises(SolverError, match="failed its check"):
        plan_fleet(case_of(tiny(assets=[{"id": str(n), "age": 1} for n in range(30)])), cost_limits=[100])


def test_any_executor_will_do_even_threads():
    with ThreadPoolExecutor(2) as threads:
        table = plan_fleet(case_of(tiny()), points=4, executor=threads).table
    pd.testing.assert_frame_equal(table, plan_fleet(case_of(tiny()), points=4, workers=1).table)


def test_a_script_needs_no_main_guard_and_may_have_used_highs_with_threads(tmp_path):
    (tmp_path / "script.py").write_text(
        "import highspy\n"
        "from maintopt.instances import read_fleet\n"
        "from maintopt.solvers import plan_fleet\n"
        "h = highspy.Highs(); h.silent(); h.setOptionValue('threads', 4); h.minimize(h.addIntegral(lb=1))\n"
        "print(plan_fleet(read_fleet('wagons'), cost_limits=[0, 3810]).table.risk.tolist())\n"
    )
    ran = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert (ran.stdout, ran.stderr) == ("[12805000.0, 10452325.0]\n", "")


ENDLESS = """
import numpy as np
from pyomo.environ import *

def extend(model, case):
    '''At a cost limit of 0 nothing changes; above it, any work needs a market split to be solved.'''
    print("an analyst's remark")
    w = np.random.default_rng(0).integers(0, 100, (6, 50))
    model.x, model.on = Var(range(50), domain=Binary), Var(domain=Binary)
    model.needs = Constraint(expr=model.cost <= 1e5 * model.on)
    model.split = Constraint(range(6), rule=lambda m, r: sum(int(a) * m.x[j] for j, a in enumerate(w[r]))
                             == int(w[r].sum() // 2) * m.on)
"""


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_keeps_the_finished_points_and_no_worker_outlives_the_command(tmp_path, ending):
    (tmp_path / "endless.py").write_text(ENDLESS)
    arguments = "plan wagons --cost-limits 0,5000,9000 --workers 1 --extension endless.py --out out --json"
    command = subprocess.Popen(
        [sys.executable, "-m", "maintopt.cli", *arguments.split()],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert any("1 of 3" in line for line in command.stderr)
    workers = psutil.Process(command.pid).children()
    command.send_signal(ending)
    out, err = command.communicate(timeout=60)
    assert not [each for each in psutil.wait_procs(workers, timeout=20)[1] if each.status() != psutil.STATUS_ZOMBIE]
    assert workers and "Traceback" not in err
    if ending == signal.SIGINT:
        assert command.returncode == 130 and json.loads(out)["interrupted"]
        assert pd.read_csv(tmp_path / "out" / "front.csv").status.tolist() == ["optimal", "interrupted", "interrupted"]


def test_a_worker_fails_in_the_language_of_each_caller():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(), pyo.Var(bounds=(0, 1))
    model.below = pyo.Constraint(expr=model.x <= model.y)
    for language, words in (("pt", "o modelo é ilimitado"), ("en", "the model is unbounded")):
        with in_language(language), pytest.raises(InputError, match=words):
            pareto_front(model, model.y, model.x, points=2, workers=1)
