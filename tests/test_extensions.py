"""Analysts' changes to the model, its export, and other solvers."""

from itertools import pairwise
from pathlib import Path

import highspy
import pandas as pd
import pyomo.environ as pyo
import pytest
from fleets import all_outcomes, best_within, case_of, random_tables, tiny, write_case
from sweeps import seeds, slow

from maintopt.instances import load_extension, read_fleet
from maintopt.models import InfeasibleError, InputError, build_model
from maintopt.models.fleet.network.compilation import compile_networks
from maintopt.solvers import plan_fleet
from maintopt.solvers.fleet.choose import SolverOptions, choose

GUIDE = Path(__file__).parents[1] / "docs" / "extensions"


def largest_change(front):
    spend = front.points[0].plan.years.spend
    return max(abs(later / earlier - 1) if earlier else 9 for earlier, later in pairwise(spend))


def most_starts_at_a_depot(front):
    starts = front.plan(1).drop(columns="asset").isin(front.case.intervention_names)
    return starts.groupby(front.case.assets.depot).sum().max().max()


@pytest.mark.parametrize(
    ("file", "cost_limit", "measure", "most"),
    [
        ("smooth_spend.py", 1600, largest_change, 0.2 + 1e-9),
        ("depot_cap.py", 4000, most_starts_at_a_depot, 20),
        ("yearly_risk_cap.py", 1600, lambda front: front.years.risk.max(), 8000),
    ],
)
def test_each_extension_of_the_guide_binds_and_holds(file, cost_limit, measure, most):
    case = read_fleet("mixed-fleet")
    options = {"cost_limits": [cost_limit], "gap": 0.01}
    assert measure(plan_fleet(case, **options)) > most
    assert measure(plan_fleet(case, extensions=[load_extension(GUIDE / file)], **options)) <= most


def test_the_married_pair_gets_the_same_work():
    case, options = read_fleet("mixed-fleet"), {"points": 3, "gap": 0.01}

    def differing(front):
        rows = [front.plan(point).set_index("asset").loc[["HOP-003", "HOP-060"]] for point in (2, 3)]
        return sum((each.where(each.isin(case.intervention_names), "").nunique() > 1).any() for each in rows)

    assert differing(plan_fleet(case, **options)) > 0
    assert differing(plan_fleet(case, extensions=[load_extension(GUIDE / "married_pair.py")], **options)) == 0


@pytest.mark.parametrize(
    ("file", "extra"),
    [
        ("set_up_cost.py", lambda lined: 150 * (lined > 0)),
        ("quantity_discount.py", lambda lined: -8 * lined * (lined >= 12)),
    ],
)
def test_set_up_costs_and_discounts_equal_enumeration_and_count_against_the_budget(file, extra):
    works = [{"name": "line", "cost": 20, "failure_probability": 0}]
    budgets = {1: 165, 2: 330}
    tables = tiny(assets=[{"id": str(n), "age": 1} for n in range(40)], interventions=works)
    case = case_of(tables | {"budget": [{"year": year, "budget": money} for year, money in budgets.items()]})
    spends = [{n: 20 * n + extra(n) for n in range(41) if 20 * n + extra(n) <= money} for money in budgets.values()]
    outcomes = [(spends[0][a] + spends[1][b], 100 * (80 - a - b)) for a in spends[0] for b in spends[1]]
    for point in plan_fleet(case, extensions=[load_extension(GUIDE / file)], points=5, gap=0).points:
        assert (point.cost, point.risk) == best_within(outcomes, point.cost_limit)


def test_an_extended_front_equals_brute_force():
    outcomes = all_outcomes(tiny(), lambda spend: all(0.8 * a <= b <= 1.2 * a for a, b in pairwise(spend)))
    front = plan_fleet(case_of(tiny()), extensions=[load_extension(GUIDE / "smooth_spend.py")], points=6, gap=0)
    for point in front.points:
        assert (point.cost, point.risk) == pytest.approx(best_within(outcomes, point.cost_limit))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def extend(model, case):\n    x = 1\n    model.spnd[1]\n", "bad.py, line 3: AttributeError"),
        ("def extend(model, case)\n", "bad.py, line 1: SyntaxError"),
        ("\nimport nonesuch\n", "bad.py, line 2: ModuleNotFoundError"),
        ("x = 1\n", "has no function extend"),
        (
            "from pyomo.environ import *\ndef rule(m, y):\n    return m.spend[y + 1] <= 3\n"
            "def extend(model, case):\n    model.c = Constraint(model.years, rule=rule)\n",
            "bad.py, line 3: KeyError",
        ),
        ("from pyomo.environ import *\ndef extend(m, c):\n    m.o = Objective(expr=m.cost)\n", "would be ignored"),
        ("def extend(m, c):\n    m.del_component(m.risk)\n", "has no model.risk"),
    ],
)
def test_an_error_in_an_extension_names_its_file_and_line(cli, tmp_path, source, message):
    (tmp_path / "bad.py").write_text(source)
    ran = cli("plan", "mixed-fleet", "--extension", tmp_path / "bad.py")
    assert ran.code == 2 and message in ran.err and "Traceback" not in ran.err


@pytest.mark.parametrize(("component", "rule"), [("annual_budget", "budget"), ("never_start", "never")])
def test_a_lifted_rule_is_told(component, rule):
    never = [{"asset": "A", "year": 2027, "intervention": None, "rule": "never"}]
    case = case_of(tiny(budget=[{"year": 2027, "budget": 20}], commitments=never) if rule == "never" else tiny())
    model = build_model(case)
    model.component(component).deactivate()
    if rule == "budget":
        model.early = pyo.Constraint(expr=model.spend[2027] >= 27)
    else:
        model.on_a = pyo.Constraint(expr=model.start["g1", 2027, "line"] == 1)
    front = plan_fleet(case, model=model, cost_limits=[100])
    assert f"lifted the base rule '{rule}'" in front.warnings[0]
    assert front.table.broken_rules.tolist() == [rule]


def test_a_redefined_objective_is_optimised_and_told():
    def only_the_last_year(model, case):
        model.del_component(model.risk)
        model.risk = pyo.Expression(expr=model.yearly_risk[2029])

    front = plan_fleet(case_of(tiny()), extensions=[only_the_last_year], cost_limits=[100], gap=0)
    assert front.table[["cost", "risk", "base_risk"]].to_numpy().tolist() == [[18, 0, 420]]
    assert "redefined" in front.warnings[0]


def test_an_extension_that_rules_out_every_plan():
    def impossible(model, case):
        model.much = pyo.Constraint(expr=model.spend[2027] >= 21)

    with pytest.raises(InfeasibleError, match="the case alone has plans"):
        plan_fleet(case_of(tiny()), extensions=[impossible])


def test_an_edit_may_rescue_an_infeasible_case():
    must = [{"asset": asset, "year": 2027, "intervention": "line", "rule": "must"} for asset in "ABC"]
    case = case_of(tiny(commitments=must))
    model = build_model(case)
    model.budget[2027] = 27
    assert plan_fleet(case, model=model, points=2).table.cost[0] == 27
    with pytest.raises(InputError, match="another case"):
        plan_fleet(read_fleet("mixed-fleet"), model=model)


def solved_by_highspy(path):
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("threads", 1)  # as other tests in this process have it; HiGHS cannot change over
    solver.setOptionValue("mip_rel_gap", 0)
    assert solver.readModel(str(path)) != highspy.HighsStatus.kError
    solver.run()
    return solver.getObjectiveValue() if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


@pytest.mark.parametrize("suffix", ["lp", slow("mps")])
def test_an_exported_file_gives_the_same_optimum(cli, tmp_path, suffix):
    path = tmp_path / f"model.{suffix}"
    assert cli("export", "wagons", path, "--cost-limit", 38100).code == 0
    assert "start(g1,3,replate)" in path.read_text() and "annual_budget(10)" in path.read_text()
    assert solved_by_highspy(path) == pytest.approx(3349325.20, rel=1e-10)
    for seed in range(12):
        tables = random_tables(seed)
        assert cli("export", write_case(tmp_path / str(seed), tables), path).code == 0
        assert solved_by_highspy(path) == pytest.approx(min((risk for _, risk in all_outcomes(tables)), default=None))


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_export_with_an_extension_and_awkward_names(cli, tmp_path, suffix):
    names = ("demão 1+", "demão 1-")
    tables = tiny(
        interventions=[work | {"name": name} for work, name in zip(tiny()["interventions"], names, strict=True)]
    )
    case, path = write_case(tmp_path / "a case", tables), tmp_path / f"model.{suffix}"
    options = ("--max-risk", 500, "--extension", GUIDE / "smooth_spend.py")
    assert cli("export", case, path, *options).code == 0
    assert solved_by_highspy(path) == pytest.approx(cli("plan", case, "--json", *options).json["front"][0]["cost"])


@pytest.mark.parametrize("solver", ["appsi_highs"])  # test_other_solvers.py has SCIP, GLPK and CBC
def test_another_solver_gives_the_same_front(solver):
    must = [{"asset": "A", "year": 2027, "intervention": "patch", "rule": "must"}]
    case = case_of(tiny(commitments=must, settings={"service_life": 10, "discount_rate": 0.1}))
    options = {"cost_limits": [1, 9, 17, 100], "gap": 0, "workers": 1}
    pd.testing.assert_frame_equal(plan_fleet(case, solver=solver, **options).table, plan_fleet(case, **options).table)


def test_another_solver_takes_what_highs_cannot():
    def even_spend(model, case):
        model.even = pyo.Constraint(expr=sum(model.spend[year] ** 2 for year in model.years) <= 100)

    outcomes = all_outcomes(tiny(), lambda spend: sum(each**2 for each in spend) <= 100)
    [point] = plan_fleet(case_of(tiny()), extensions=[even_spend], solver="scip", cost_limits=[99], gap=0).points
    assert (point.cost, point.risk) == pytest.approx(best_within(outcomes, 99))


def test_groups_that_an_extension_treats_alike_are_pooled_and_no_others():
    def pooled_sizes(extend):
        case = read_fleet("wagons")
        chosen = choose(case, compile_networks(case), SolverOptions(extensions=[extend]))
        return sorted(group.size for group in chosen.method.pools.groups.values())

    def cap_the_oldest(model, case):
        model.cap = pyo.Constraint(expr=sum(model.start[g, 1, "patch"] for g in ("g11", "g12")) <= 1)

    assert pooled_sizes(load_extension(GUIDE / "smooth_spend.py")) == [985]
    assert pooled_sizes(cap_the_oldest) == [2, 983]
    assert pooled_sizes(lambda model, case: model.start["g12", 1, "patch"].setub(0)) == [1, 984]
    assert pooled_sizes(lambda model, case: model.start["g12", 1, "patch"].fix(1)) == [1, 984]
    assert pooled_sizes(lambda model, case: model.one_cover_at_a_time["g12", 3].deactivate()) == [1, 984]
    front = plan_fleet(read_fleet("wagons"), extensions=[lambda model, case: None], cost_limits=[49530], gap=0)
    assert front.points[0].risk == 2185612


@pytest.mark.parametrize("seed", seeds([700, 701, 702, 703, 709], range(700, 760)))
def test_an_extension_that_bars_work_on_some_assets_equals_brute_force(seed):
    tables = random_tables(seed)
    tables["assets"] = [
        tables["assets"][0] | {"id": asset["id"], "age": asset["age"], "serial": asset["id"]}
        for asset in tables["assets"]
    ]
    tables["interventions"] = [work | {"type": None} for work in tables["interventions"]]
    year, barred = tables["budget"][0]["year"], ["W0", "W1"][: seed % 3]

    def bar(model, case):
        starts = [model.start[g, year, "patch"] for g in model.groups if model.group[g].ids[0] in barred]
        model.bar = pyo.Constraint(expr=sum(starts) <= 0 if starts else pyo.Constraint.Skip)

    never = [{"asset": asset, "year": year, "intervention": "patch", "rule": "never"} for asset in barred]
    if not (outcomes := all_outcomes(tables | {"commitments": tables["commitments"] + never})):
        with pytest.raises(InfeasibleError):
            plan_fleet(case_of(tables), extensions=[bar], advice=False)
        return
    front = plan_fleet(case_of(tables), extensions=[bar], points=3, gap=0, advice=False)
    assert front.warnings == ()
    for point in front.points:
        assert (point.cost, point.risk) == pytest.approx(best_within(outcomes, point.cost_limit), abs=1e-7)
        assert "patch" not in front.plan(point.point).set_index("asset")[year][barred].tolist()
