"""An extension on the yearly totals is rows of the decomposition's master. Any other takes the whole model."""

import itertools

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from ageing import ageing_outcomes, random_ageing
from fleets import all_outcomes, best_within, case_of, random_tables, tiny
from pyomo.core.expr.visitor import identify_variables
from pyomo.repn import generate_standard_repn
from sweeps import seeds

from maintopt.instances import read_plan
from maintopt.models import InfeasibleError, InputError, build_model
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
            plan_fleet(case_of(tables), extensions=[steady], method="decomposition", points=3, gap=0, advice=False)
        return
    front = plan_fleet(case_of(tables), extensions=[steady], method="decomposition", points=3, gap=0, advice=False)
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


def no_linings(model, case):
    for variable in identify_variables(model.cost):
        if "line" in variable.name:
            variable.fix(0)


def idle_risk(model, year):
    return generate_standard_repn(model.yearly_risk[year]).constant


ON_TOTALS = {
    "a weighted risk": weighted_risk,
    "a smaller budget": half_a_budget,
    "no budget": no_budget,
    "a dearer year": dearer,
    "falling risk": rule(lambda m, years: m.yearly_risk[years[1]] <= m.yearly_risk[years[0]] - 30),
}
BEYOND = {
    "uses model.groups": rule(lambda m, years: m.spend[years[0]] <= len(m.groups) / 2),
    "uses model.start": rule(lambda m, years: sum(m.start[:, years[0], "patch"]) <= 1),
    "uses model.nodes": rule(lambda m, years: m.spend[years[0]] <= 4 + len(m.component("nodes"))),
    "uses model.group": hides_what_it_reads,
    "looks at the variables inside a total": no_linings,
    "looks at the variables": rule(lambda m, years: m.yearly_risk[years[0]] <= 0.9 * idle_risk(m, years[0])),
    "has variables of its own": own_variable,
    "uses model.component_objects": rule(lambda m, years: m.cost <= len(list(m.component_objects(pyo.Var))) * 5),
    "uses model.covered": rule(lambda m, years: m.cost <= 9 if "covered" not in dir(m) else m.covered["g1", 2027] >= 1),
    "uses model.must_start": lambda model, case: model.del_component("must_start"),
}


@pytest.mark.parametrize("name", [*ON_TOTALS, *BEYOND])
def test_the_front_is_the_whole_models_by_either_path(name, caplog):
    case, extension, asked = varied(), (ON_TOTALS | BEYOND)[name], {"gap": 0, "cost_limits": [30]}
    extension(model := build_model(case), case)
    front, meant = plan_fleet(case, extensions=[extension], **asked), plan_fleet(case, model=model, **asked)
    assert ("column generation" in front.method) == (name in ON_TOTALS)
    assert front.points[0].risk == pytest.approx(meant.points[0].risk, rel=1e-9)
    assert front.case.budget == meant.case.budget and "ERROR" not in caplog.text
    if name in BEYOND:
        assert f"The model {name}" in front.method_reason and "rules of thumb cannot be used" in front.method_reason
        with pytest.raises(InputError, match=name):
            plan_fleet(case, extensions=[extension], method="decomposition", **asked)
    else:
        assert front.warnings == meant.warnings


def in_depots(count, **changes):
    assets = [{"id": f"W{n}", "age": 1, "failure_cost": 50 + n % count, "depot": "NS"[n % 3 > 0]} for n in range(30)]
    return case_of(tiny(assets=assets, **changes))


def two_linings_in_the_south(model, case):
    linings = model.total_starts(case.assets["depot"] == "S", "line")
    model.few = pyo.Constraint(model.years, rule=lambda _, year: linings[year] <= 1)
    jobs = model.total_starts((case.assets["depot"] == "N").sort_values())
    model.some = pyo.Constraint(model.years, rule=lambda _, year: jobs[year] >= 3)


@pytest.mark.parametrize(("groups", "method"), [(1, "auto"), (1, "decomposition"), (30, "auto")])
def test_a_total_of_its_own_keeps_an_extension_on_the_totals(groups, method):
    """The limits table says the same, and the checker holds its plans to that."""
    limits = [
        {"measure": "starts", "intervention": "line", "where": "depot = S", "min": None, "max": 1},
        {"measure": "starts", "intervention": None, "where": "depot = N", "min": 3, "max": None},
    ]
    budget = [{"year": year, "budget": 40} for year in (2027, 2028, 2029)]
    case, limited = in_depots(groups, budget=budget), in_depots(groups, budget=budget, limits=limits)
    front = plan_fleet(case, extensions=[two_linings_in_the_south], method=method, points=3, gap=0)
    meant = plan_fleet(limited, points=3, gap=0, advice=False)
    is_decomposed = (groups, method) != (1, "auto")
    assert ("column generation" in front.method) == bool(front.advice.rules_of_thumb) == is_decomposed
    assert ("There are no rules of thumb" not in front.method_reason) == is_decomposed
    assert front.table[["cost", "risk"]].equals(meant.table[["cost", "risk"]]) and front.points[0].cost == 18
    assert all(read_plan(limited, point.plan.table).feasible for point in front.points)
    assert all(read_plan(limited, each.plan.table).feasible for each in front.advice.rules_of_thumb)


@pytest.mark.parametrize("method", ["model", "decomposition"])
def test_such_a_total_may_be_part_of_the_cost_and_pick_one_asset_of_a_group(method):
    def dearer_on_a(model, case):
        model.cost += 3 * sum(model.total_starts(case.assets["id"] == "A", "patch").values())

    def own_variable_too(model, case):
        dearer_on_a(model, case)
        own_variable(model, case)

    assets = [{"id": "A", "age": 1, "cost_patch": 5}, {"id": "B", "age": 1}, {"id": "C", "age": 1}]
    budget = [{"year": year, "budget": 99} for year in (2027, 2028, 2029)]
    types = [{"type": None, "untreated_probability": 1}]  # with this table, an asset's own cost counts
    meant = plan_fleet(
        case_of(tiny(assets=assets, budget=budget, types=types)), cost_limits=[7, 14, 17], gap=0, advice=False
    )
    case = case_of(tiny(assets=[{"id": name, "age": 1} for name in "ABC"], budget=budget))
    for extension in [dearer_on_a] + [own_variable_too] * (method == "model"):
        front = plan_fleet(case, extensions=[extension], method=method, cost_limits=[7, 14, 17], gap=0, advice=False)
        assert front.table[["cost", "risk"]].equals(meant.table[["cost", "risk"]])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([True],), "expected True or False for each row"),
        ((list("ABC"),), "expected True or False for each row"),
        (([0, 1, 2],), "expected True or False for each row"),
        ((pd.Series([True, True, True], index=[0, 1, 5]),), "expected True or False for each row"),
        (([True] * 3, "paint"), "found 'paint', expected one of patch, line"),
    ],
)
def test_a_total_that_cannot_be_meant_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        plan_fleet(case_of(tiny()), extensions=[lambda model, case: model.total_starts(*arguments)])


def test_an_extension_may_have_the_names_that_the_model_has_gained():
    def own_names(model, case):
        model.total_starts = pyo.Expression(expr=model.spend[2027] / 2)
        model.fleet_total = pyo.Constraint(expr=model.total_starts <= 1)

    for case in (case_of(tiny()), varied()):
        assert plan_fleet(case, extensions=[own_names], points=1, gap=0).years.spend[0] == 2


@pytest.mark.parametrize("method", ["model", "decomposition"])
def test_a_total_of_no_assets_is_nothing(method):
    def none_picked(model, case):
        model.cost += 5 + model.total_starts([False] * 3)[2027]
        model.of_nothing = pyo.Constraint(expr=model.total_starts([False] * 3, None)[2027] <= 1)
        model.holds = pyo.Constraint(expr=model.spend[2027] + model.total_starts([False] * 3)[2027] <= 2)

    front = plan_fleet(case_of(tiny()), extensions=[none_picked], method=method, points=2, gap=0, advice=False)
    assert (front.points[0].cost, front.points[1].plan.years.spend[0]) == (5, 2)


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


def test_an_extension_runs_once_on_a_fleet_of_few_groups():
    caps = zip((2027, 2028, 2029), (2, 4, 0), strict=True)

    def capped(model, case):
        model.caps = pyo.ConstraintList()
        for year, cap in caps:
            model.caps.add(model.spend[year] <= cap)

    assert plan_fleet(case_of(tiny()), extensions=[capped], points=1, gap=0).years.spend.tolist() == [2, 4, 0]
