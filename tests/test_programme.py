"""Programmes for a crew, and the method of LP and cores that solves them."""

import itertools

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from sweeps import seeds

from maintopt.instances import read_inspection
from maintopt.models import InfeasibleError, InputError
from maintopt.solvers import plan_inspection, plan_programme
from maintopt.solvers.engine.lp_then_mip import by_lp_then_mip
from maintopt.solvers.engine.problem import Request
from maintopt.solvers.engine.translation import translate

SWITCHES = {
    "name": "switches",
    "case": "railway-switch",
    "count": 10,
    "hours_per_inspection": 3,
    "floors": {"availability": 0.99},
}
PUMPS = {"name": "pumps", "case": "induced-defects", "count": 25, "hours_per_inspection": 1}


def network(crew_hours=30, **changes):
    return read_inspection({"policy": "programme", "crew_hours": crew_hours, "class": [SWITCHES, PUMPS]} | changes)


def test_the_front_equals_brute_force_over_the_candidates():
    case = network()
    programme = plan_programme(case, points=5, gap=0)
    options = [[each.totals(policy) for policy in programme.candidates[each.name]] for each in case.classes]
    sums = pd.DataFrame({key: a[key] + b[key] for key in a} for a, b in itertools.product(*options))
    allowed = sums[sums.crew_hours <= 30]
    assert programme.table.cost[0] == pytest.approx(allowed.cost.min()) and allowed.cost.min() > sums.cost.min()
    for row in programme.table.itertuples():
        assert row.risk == pytest.approx(allowed.failures[allowed.cost <= row.cost_limit * (1 + 1e-12)].min())
        assert row.status == "optimal" and row.crew_hours <= 30
    assert programme.policies.availability.min() >= 0.99


def test_with_hours_to_spare_refinement_reaches_each_classs_own_best():
    case = network(1e6)
    alone = sum(each.count * plan_inspection(each.case, details=False).policy.cost_rate for each in case.classes)
    assert alone <= plan_programme(case, points=2).table.cost[0] < alone * 1.0002


def test_an_extension_that_lifts_the_crews_limit_is_told():
    [warning, assumed] = plan_programme(
        network(), points=2, extensions=[lambda model, case: model.crew_limit.deactivate()]
    ).warnings
    assert "lifted the limit on crew hours" in warning
    assert assumed.startswith("Assumed: by default, 0 for") and "errors.induction_probability (" in assumed


def test_too_few_hours_or_a_bad_class_say_so():
    with pytest.raises(InfeasibleError, match="crew hours or more, of 1"):
        plan_programme(network(1))
    with pytest.raises(InputError, match=r"class 2 \(pumps\), errors.false_positive: found 2"):
        network(**{"class": [SWITCHES, PUMPS | {"errors": {"false_positive": 2}}]})


@pytest.fixture(scope="module")
def bundled(cli, tmp_path_factory):
    out = tmp_path_factory.mktemp("switch-network")
    ran = cli("inspect", "switch-network", "--points", 3, "--gap", 0.01, "--out", out, "--json")
    return ran.json, out / "report.html"


def test_the_bundled_network(cli, bundled, read_report):
    found, path = bundled
    assert [row["crew_hours"] <= 900 and row["downtime"] <= 5.05 for row in found["front"]] == [True] * 3
    assert "Synthetic" in read_report(path).text
    assert (
        cli("inspect", "switch-network", "--simulate", 5).code
        == cli("inspect", "railway-switch", "--points", 5).code
        == 2
    )


@pytest.mark.slow
def test_the_charts_of_the_bundled_network_are_drawn(bundled, open_report, read_report):
    path = bundled[1]
    assert open_report(path).locator(".js-plotly-plot").count() == len(read_report(path).captions) > 0


@pytest.mark.parametrize("seed", seeds(2, range(10)))
def test_cores_give_valid_bounds_and_with_no_gap_the_optimum(seed):
    rng = np.random.default_rng(seed)
    cost, risk, hours = rng.integers(1, 60, (3, 8, 20)).tolist()
    model = pyo.ConcreteModel()
    model.y = pyo.Var(range(8), range(20), domain=pyo.Binary)

    def total(values):
        return sum(values[c][p] * model.y[c, p] for c, p in model.y)

    model.one = pyo.Constraint(range(8), rule=lambda m, c: sum(m.y[c, :]) == 1)
    model.crew = pyo.Constraint(expr=total(hours) <= 130)
    problem, _ = translate(model, (total(cost), total(risk)), "highs")
    exact = problem.solve(Request(1, 120, 0, 60), lambda _: None)
    for gap, blocks in itertools.product((0, 0.2), (None, np.repeat(np.arange(80), 2))):
        found = by_lp_then_mip(problem, blocks, None if blocks is None else np.arange(160) % 5).solve(
            Request(1, 120, gap, 60), lambda _: None
        )
        assert found.outcome == exact.outcome
        if exact.values is not None:
            assert found.bound - 1e-6 <= exact.objectives[1] <= found.objectives[1] <= found.bound / (1 - gap) + 1e-6
            assert problem.program.is_met_by(found.values)
