"""An extension on the yearly totals is rows of the decomposition's master. Any other takes the whole model."""

import itertools

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from ageing import ageing_outcomes, random_ageing
from fleets import all_outcomes, best_within, case_of, random_tables, tiny
from pyomo.repn import generate_standard_repn
from sweeps import seeds

from maintopt.instances import read_plan
from maintopt.models import InfeasibleError, InputError
from maintopt.solvers import evaluate_plan, plan_fleet


def varied():
    return case_of(tiny(assets=[{"id": f"W{number}", "age": 1, "failure_cost": 50 + number} for number in range(14)]))


def rule(expression):
    return lambda model, case: model.add_component("own_rule", pyo.Constraint(expr=expression(model, case.years)))


@pytest.mark.parametrize("seed", seeds(4, range(24)))
def test_rules_on_spend_equal_brute_force(seed):
    make, enumerate_all = ((random_tables, all_outcomes), (random_ageing, ageing_outcomes))[seed % 2]
    tables, (step, least) = make(seed), np.random.default_rng(seed).uniform(0, [9, 4])

    def steady(model, case):
        model.steady = pyo.ConstraintList()
        for before, after in itertools.pairwise(case.years):
            model.steady.add((-step, model.spend[after] - model.spend[before], step))
        model.steady.add(sum(model.spend.values()) >= least)

    outcomes = enumerate_all(tables, lambda spend: sum(spend) >= least and (np.abs(np.diff(spend)) <= step).all())
    if not outcomes:
        with pytest.raises(InfeasibleError):
            plan_fleet(case_of(tables), extensions=[steady], method="decomposition", points=3, gap=0)
        return
    front = plan_fleet(case_of(tables), extensions=[steady], method="decomposition", points=3, gap=0)
    assert front.points[0].cost == pytest.approx(min(cost for cost, _ in outcomes), abs=1e-7)
    for point in front.points:
        assert point.status == "optimal"
        assert point.risk == pytest.approx(best_within(outcomes, point.cost_limit)[1], abs=1e-7)


def weighted_risk(model, case):
    model.risk = model.risk + 3 * model.yearly_risk[case.years[-1]] - 5000


def half_a_budget(model, case):
    model.budget[case.years[0]] = 7


def no_budget(model, case):
    model.annual_budget.deactivate()


def dearer(model, case):
    model.spend[case.years[0]] = 1.5 * model.spend[case.years[0]]


def own_variable(model, case):
    model.unused = pyo.Var(bounds=(2, 2))


def hides_what_it_reads(model, case):
    try:
        size = sum(len(group.asset_ids[:]) for group in model.group.values())
    except Exception:
        size = 0
    model.cap = pyo.Constraint(expr=model.cost <= size)


def idle_risk(model, year):
    return generate_standard_repn(model.yearly_risk[year]).constant


ON_TOTALS = {
    "a weighted risk": weighted_risk,
    "a smaller budget": half_a_budget,
    "no budget": no_budget,
    "falling risk": rule(lambda m, years: m.yearly_risk[years[1]] <= m.yearly_risk[years[0]] - 30),
}
BEYOND = {
    "uses model.groups": rule(lambda m, years: m.spend[years[0]] <= len(m.groups) / 2),
    "uses model.start": rule(lambda m, years: sum(m.start[:, years[0], "patch"]) <= 1),
    "uses model.component": rule(lambda m, years: m.spend[years[0]] <= len(m.component("groups")) / 2),
    "uses model.group": hides_what_it_reads,
    "redefines model.spend": dearer,
    "adds a variable": own_variable,
    "depend on which assets": rule(lambda m, years: m.yearly_risk[years[0]] <= 0.9 * idle_risk(m, years[0])),
}


@pytest.mark.parametrize("name", [*ON_TOTALS, *BEYOND])
def test_the_front_is_the_whole_models_by_either_path(name):
    asked = {"extensions": [(ON_TOTALS | BEYOND)[name]], "gap": 0, "cost_limits": [30]}
    front, meant = plan_fleet(varied(), **asked), plan_fleet(varied(), method="model", **asked)
    assert ("column generation" in front.method) == (name in ON_TOTALS)
    assert front.points[0].risk == pytest.approx(meant.points[0].risk, rel=1e-9)
    assert front.warnings == meant.warnings and front.case.budget == meant.case.budget
    if name in BEYOND:
        with pytest.raises(InputError, match=name):
            plan_fleet(varied(), method="decomposition", **asked)


def test_a_conflict_and_a_broken_rule_are_named():
    case = varied()
    with pytest.raises(InfeasibleError, match="own_rule"):
        plan_fleet(case, extensions=[rule(lambda m, years: m.spend[years[0]] >= 1e6)], points=2)
    plan = read_plan(case, pd.DataFrame({"asset": ["W1"], case.years[0]: ["patch"]}))
    judged = evaluate_plan(case, plan, extensions=[rule(lambda m, years: m.spend[years[0]] <= 0)])
    assert ["own_rule" in each.message for each in judged.plan.violations] == [True]


def test_an_extensions_own_error_is_raised_as_it_is():
    with pytest.raises(ZeroDivisionError):
        plan_fleet(varied(), extensions=[lambda model, case: 1 / 0])


@pytest.mark.parametrize("cost", [0.1, 0.7, 1, 3, 14])
def test_a_plan_that_meets_a_rule_exactly_is_taken_though_its_terms_cancel(cost):
    def rises_by_a_fifth_at_most(model, case):
        model.slowly = pyo.Constraint(expr=model.spend[2] <= 1.2 * model.spend[1])

    tables = tiny(
        assets=[{"id": f"W{n}", "age": 1, "failure_cost": 100 + n} for n in range(20)],
        interventions=[{"name": "patch", "cost": cost, "duration_months": 12, "failure_probability": 0}],
        budget=[{"year": 1, "budget": 15 * cost}, {"year": 2, "budget": 99 * cost}],
    )
    front = plan_fleet(case_of(tables), points=1, gap=0, method="decomposition", extensions=[rises_by_a_fifth_at_most])
    assert (front.years["starts_patch"].tolist(), front.points[0].status) == ([15, 18], "optimal")
