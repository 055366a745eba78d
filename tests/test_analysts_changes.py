"""Every natural way of changing the model works or is refused with its line, and the results show the change."""

import math
from itertools import pairwise

import pandas as pd
import pyomo.environ as pyo
import pytest
from fleets import all_outcomes, best_within, case_of, tiny, write_case
from test_extensions import GUIDE, solved_by_highspy
from test_proofs import FAULTS, ends, planned

from maintopt.instances import load_extension, read_fleet, read_inspection, read_plan
from maintopt.models import InfeasibleError, InputError, build_model
from maintopt.solvers import evaluate_plan, plan_fleet, plan_programme

THREE = FAULTS / "cost-plus-recursion" / "case"  # three alike assets that risk 100 a year, two years, a patch of 1


def extension(tmp_path, *lines):
    path = tmp_path / "ext.py"
    path.write_text(
        "from pyomo.environ import *\ndef extend(model, case):\n" + "".join(f"    {line}\n" for line in lines)
    )
    return path


DOUBLED = [(0, 600), (8, 360)]  # a patch takes 2 of a budget of 5


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["model.cost = model.cost + 5"], [(5, 600), (11, 240)]),
        (["model.cost = model.cost + 5", "model.cost = 2 * model.cost"], [(10, 600), (22, 240)]),
        (["model.cost += 5"], [(5, 600), (11, 240)]),
        (["model.cost += model.cost"], [(0, 600), (12, 240)]),
        (["model.cost.expr = model.cost + 5"], [(5, 600), (11, 240)]),
        (["model.risk.set_value(model.risk / 2)"], [(0, 300), (6, 120)]),
        (["model.cost = Expression(expr=model.cost + 5)"], [(5, 600), (11, 240)]),
        (["for t in model.years: model.spend[t] = 2 * model.spend[t]; model.budget[t] = 5"], DOUBLED),
        (["model.spend[2027] = model.spend[2027] + model.cost"], [(0, 600), (12, 240)]),
        (
            [
                "old = model.spend",
                "model.del_component('spend')",
                "model.spend = Expression(model.years, rule=lambda m, t: 2 * old[t])",
                "model.budget[:] = 5",
            ],
            DOUBLED,
        ),
        (
            [
                "model.spend = Expression(model.years, rule=lambda m, t: 2 * sum(m.start[:, t, :]))",
                "model.budget[:] = 5",
            ],
            DOUBLED,
        ),
        (
            ["model.yearly_risk = Expression(model.years, rule=lambda m, t: 9 - sum(m.start[:, t, :]))"],
            [(0, 18), (6, 12)],
        ),
        (["model.budget = Param(model.years, initialize=1)"], [(0, 600), (2, 480)]),
        (
            ["model.budget = Param(model.years, initialize=1, mutable=True)", "model.budget[2028] = 2"],
            [(0, 600), (3, 420)],
        ),
        (["model.weight[2028] = 0.5"], [(0, 450), (4.5, 180)]),
        (["model.annual_budget[2027] = model.spend[2027] <= 1"], [(0, 600), (4, 360)]),
        (["model.annual_budget = Constraint(expr=model.cost <= 2)"], [(0, 600), (2, 480)]),
        (
            ["model.flow = Var(bounds=(1, 1))", "model.outlook_risk = Var(bounds=(2, 2))", "model.cost += model.flow"],
            [(1, 600), (7, 240)],
        ),
    ],
    ids=lambda value: str(value[0])[:50],
)
def test_a_change_takes_effect_in_plan_and_in_export(cli, tmp_path, lines, expected):
    path = extension(tmp_path, *lines)
    assert ends(plan_fleet(read_fleet(THREE), extensions=[load_extension(path)], points=2)) == expected
    assert cli("export", THREE, tmp_path / "model.lp", "--extension", path).code == 0
    assert solved_by_highspy(tmp_path / "model.lp") == pytest.approx(expected[1][1])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (
            "model.start = Var(model.groups, model.years, model.interventions)",
            "line 4: other parts of the model are built",
        ),
        ("model.years = Set(initialize=[2027])", "line 4: other parts of the model are built from model.years"),
        ("model.budget = Var(model.years)", "line 4: other parts of the model are built from model.budget"),
        ("model.spend = Expression([2027], initialize=0)", "line 4: the new model.spend has no entry 2028"),
        ("model.group_of('Z')", "line 4: model.group_of: the case has no asset 'Z'"),
        ("model.group['g1'].number('depth')", "line 4: the assets have no column 'depth'"),
        ("model.cap = model.spend[2027] <= 1", "line 4: model.cap would have no effect"),
        (
            "model.caps = [Constraint(expr=model.spend[t] <= 1) for t in model.years]",
            "line 4: model.caps would have no",
        ),
        ("model.group['g1'].columns['failure_cost'] = 0", "line 4: the model is built already"),
        ("return model.clone()", "ext.py returned another model"),
        ("model.years.remove(2028)", "changed the members of model.years"),
        ("case.budget[2027] = 1", "ext.py changed a limit of the case"),
        ("case.assets['failure_cost'] *= 2", "ext.py changed case.assets"),
    ],
)
def test_a_change_that_cannot_take_effect_is_refused(cli, tmp_path, line, message):
    ran = cli("plan", THREE, "--extension", extension(tmp_path, "case.assets['mine'] = 1", line))
    assert ran.code == 2 and message in ran.err and "Traceback" not in ran.err


def test_cost_plus_five_in_a_file_and_in_a_programme():
    assert ends(planned("cost-plus-recursion", points=2)) == [(5, 600), (11, 240)]

    def dearer(model, case):
        model.cost = model.cost + 5
        model.no = pyo.Constraint(expr=model.crew_hours <= 0.01)

    with pytest.raises(InfeasibleError, match=r"cannot all hold.*: no;"):
        plan_programme(read_inspection("switch-network"), extensions=[dearer], points=2)


def test_a_limit_that_was_blank_can_be_set():
    front = planned("limit-blank-year", points=2)
    assert ends(front)[1] == (3, 420)
    assert front.points[1].plan.years[["starts_patch", "limit_crew"]].to_numpy().tolist() == [[2, 2], [1, 1]]


def test_the_results_show_a_changed_budget(cli, tmp_path):
    folder = FAULTS / "lowered-budget-report"
    ran = cli("plan", folder / "case", "--extension", folder / "ext.py", "--points", 2, "--out", tmp_path, "--json")
    assert pd.read_csv(tmp_path / "years.csv").budget.tolist() == [1, 9, 1, 9]
    assert [(each["year"], each["limit"]) for each in ran.json["bottlenecks"]] == [(2027, 1)]
    assert "changed the budget in 2027 from 9 to 1" in ran.err


def test_a_case_whose_limit_was_changed_after_the_model_was_built_is_refused():
    model = build_model(case := read_fleet(THREE))
    case.budget[2027] = 1
    with pytest.raises(InputError, match="the case has 1 for the budget in 2027, but the model was built with 9"):
        plan_fleet(case, model=model)
    model.budget[2027] = 1
    assert ends(plan_fleet(case, model=model, points=2))[1] == (4, 360)


def test_an_own_plan_that_misses_fixed_work_breaks_one_rule_and_keeps_its_own_cost():
    def refurbish(model, case):
        model.start[model.group_of("A4"), 2028, "refurbish"].fix(1)

    case = read_fleet(FAULTS.parent / "small" / "ageing-1")
    plan = evaluate_plan(
        case, read_plan(case, pd.DataFrame({"asset": ["A0"], 2027: [None]})), extensions=[refurbish]
    ).plan
    assert (plan.cost, plan.risk) == pytest.approx((0, 4822.190213))
    assert ["(of A4), and the plan makes it 0" in each.message for each in plan.violations] == [True]


def test_a_rule_about_named_assets_binds_those_assets():
    front = planned("pair-by-id", points=2)
    assert front.plan(2)[2027].tolist() == front.plan(2)[2028].tolist() == ["none", "none", "patch"]
    assert front.points[1].risk == 480 and front.warnings == ()

    def only_a1(model, case):
        model.start[model.group_of("A1"), 2028, "patch"].fix(1)

    case = read_fleet(THREE)
    expected = ["none", "patch", "none"]
    assert plan_fleet(case, extensions=[only_a1], cost_limits=[1]).plan(1)[2028].tolist() == expected
    only_a1(model := build_model(case, apart=["A1"]), case)
    assert plan_fleet(case, model=model, cost_limits=[1]).plan(1)[2028].tolist() == expected
    with pytest.raises(InputError, match=r"A1 shares a group; use build_model\(case, apart=\['A1'"):
        only_a1(build_model(case), case)
    with pytest.raises(InputError, match="no asset 'Z'"):
        build_model(case, apart=["Z"])


def test_reading_the_ids_of_a_shared_group_in_any_other_way_draws_a_warning():
    def by_sets(model, case):
        model.none = pyo.Constraint(
            expr=sum(model.start[g, 2027, "patch"] for g in model.groups if {"A0"} & set(model.group[g].ids)) == 0
        )

    assert (
        "share a group, such as A0, A1, A2" in plan_fleet(read_fleet(THREE), extensions=[by_sets], points=2).warnings[0]
    )


def test_an_extra_column_is_read_as_the_cases_other_numbers(tmp_path):
    (write_case(tmp_path, tiny()) / "assets.csv").write_text(
        "id;age;failure_cost;load\nA;1;0,5;1.200\nB;2;1;\nC;3;1;heavy"
    )
    groups = build_model(read_fleet(tmp_path)).group
    assert (groups["g1"].number("load"), groups["g1"].number("age")) == (1200, 1) and math.isnan(
        groups["g2"].number("load")
    )
    with pytest.raises(InputError, match="load of C: found 'heavy', expected a number"):
        groups["g3"].number("load")


def test_an_analysts_variables_are_given_at_each_point(cli, tmp_path):
    folder = FAULTS / "discount-cost-overstated"
    cli("plan", folder / "case", "--extension", folder / "ext.py", "--cost-limits", "10,56", "--out", tmp_path)
    table = pd.read_csv(tmp_path / "variables.csv").set_index(["point", "variable", "index"]).value
    assert table[2].to_dict() == {("bulk", 2027): 1, ("bulk", 2028): 1, ("cheap", 2027): 4, ("cheap", 2028): 4}
    assert table[1].sum() == 0


def test_with_no_plan_the_few_rules_that_conflict_are_named():
    def rules(model, case):
        model.harmless = pyo.Constraint(model.years, rule=lambda m, t: m.spend[t] >= 1)
        model.early = pyo.Constraint(expr=model.spend[2027] >= 12)
        model.rising = pyo.Constraint([2028, 2029], rule=lambda m, t: m.spend[t] >= m.spend[t - 1] + 5)

    case = case_of(tiny(assets=[{"id": str(number), "age": 1} for number in range(20)]))
    with pytest.raises(InfeasibleError) as caught:
        plan_fleet(case, extensions=[rules])
    assert ": annual_budget[2029], early, rising[2028], rising[2029]; without any one of them" in str(caught.value)

    def early(model, case):
        model.harmless = pyo.Constraint(expr=model.spend[2028] <= 19)
        model.early = pyo.Constraint(expr=model.spend[2027] >= 12)

    with pytest.raises(InfeasibleError, match=r"within the cost limit of 5\n.*: early;"):
        plan_fleet(case, extensions=[early], cost_limits=[5])


def test_evaluate_holds_a_plan_and_its_rivals_to_the_extension(cli, tmp_path):
    case, own = write_case(tmp_path / "case", tiny()), tmp_path / "own.csv"
    own.write_text("asset,2027,2028,2029\nA,line,,\nB,patch,,\n")
    found = cli("evaluate", case, own, "--extension", GUIDE / "smooth_spend.py", "--gap", 0, "--json").json
    assert [(each["rule"], each["message"]) for each in found["violations"]] == [
        ("extension", "the plan breaks spend_falls_slowly[2028] of the changed model")
    ]
    smooth = all_outcomes(tiny(), lambda spend: all(0.8 * a <= b <= 1.2 * a for a, b in pairwise(spend)))
    assert found["same_cost"]["risk"] == best_within(smooth, 11)[1] > best_within(all_outcomes(tiny()), 11)[1]
    assert cli("evaluate", case, own, "--extension", GUIDE / "smooth_spend.py", "--out", tmp_path / "out").code == 0
    assert pd.read_csv(tmp_path / "out" / "violations.csv").rule.tolist() == ["extension"]


def test_an_own_plan_gets_the_changed_models_cost_limits_and_fixed_values():
    folder = FAULTS / "discount-cost-overstated"
    case = read_fleet(folder / "case")
    plan = read_plan(case, pd.DataFrame({"asset": ["A0", "A1", "A2"], 2027: "patch"}))
    evaluation = evaluate_plan(case, plan, extensions=[load_extension(folder / "ext.py")], gap=0)
    assert (plan.cost, evaluation.plan.cost, evaluation.plan.feasible) == (30, 21, True)
    assert evaluation.risk_saved == pytest.approx(0.6 * (103 - 100))

    def tighter(model, case):
        model.budget[2027] = 25
        model.start[model.group_of("A0"), 2027, "patch"].fix(0)

    assert [each.rule for each in evaluate_plan(case, plan, extensions=[tighter]).plan.violations] == [
        "budget",
        "extension",
    ]
