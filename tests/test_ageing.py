"""Assets that age, differ in size and get renewed: the numbers are right, by every method."""

import math
import random
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from ageing import ageing_outcomes, ageing_schedules, random_ageing
from fleets import best_within, case_of, tiny, write_case
from scipy import stats
from sweeps import seeds, slow
from test_extensions import GUIDE, solved_by_highspy

from maintopt.instances import load_extension, read_fleet, read_plan
from maintopt.models import InfeasibleError, InputError, build_model, build_textbook_model
from maintopt.models.fleet.uncertainty import outcomes as simulation
from maintopt.solvers import evaluate_plan, pareto_front, plan_fleet

SMALL = Path(__file__).parent / "data" / "small"
WATER_MAINS = Path(__file__).parents[2] / "shared" / "reference" / "water-mains"
METHODS = ("model", "decomposition", "relaxation")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", [slow("ageing-1"), "ageing-2"])
def test_the_small_cases_equal_their_reference_optima(name, method):
    optima = pd.read_csv(SMALL / "optima.csv").query("case == @name")
    table = plan_fleet(
        read_fleet(SMALL / name), cost_limits=optima.cost_limit, gap=0, method=method, advice=False
    ).table
    assert table.risk.tolist() == pytest.approx(optima.least_risk.astype(float).tolist(), abs=1e-6)
    assert set(table.status) == {"optimal"}
    assert (table.horizon_risk + table.outlook_risk).tolist() == pytest.approx(table.risk.tolist())


def check_against_brute_force(seed, method):
    tables = random_ageing(seed)
    case, outcomes = case_of(tables), ageing_outcomes(tables)
    if not outcomes:
        with pytest.raises(InfeasibleError, match=r"commit|must"):
            plan_fleet(case, method=method)
        return
    front = plan_fleet(case, points=4, gap=0, method=method)
    assert front.table.cost_limit.iloc[0] == pytest.approx(min(cost for cost, _ in outcomes))
    for row in front.table.itertuples():
        assert (row.cost, row.risk) == pytest.approx(best_within(outcomes, row.cost_limit), abs=1e-6)
        assert row.status == "optimal"
    assert front.warnings == () and (front.advice.ranking is None or front.advice.ranking.plan.feasible)
    most = random.Random(seed).choice(outcomes)[1] + 1e-7
    cheapest = plan_fleet(case, max_risk=most, gap=0, method=method).points[0].cost
    assert cheapest == pytest.approx(min(cost for cost, risk in outcomes if risk <= most))


@pytest.mark.parametrize("seed", seeds(10, range(90)))
def test_random_mixes_of_all_features_equal_brute_force(seed):
    check_against_brute_force(seed, METHODS[(0, 1, 0, 1, 2)[seed % 5]])


@pytest.mark.parametrize("seed", seeds(12, range(100, 160)))
def test_the_checker_agrees_with_brute_force_on_any_schedule(seed):
    tables, rng = random_ageing(seed), random.Random(seed)
    case = case_of(tables)
    allowed = [ageing_schedules(tables, asset) for asset in tables["assets"]]
    for _ in range(4):
        at_random = [tuple(rng.choice([None, None, *case.intervention_names]) for _ in case.years) for _ in allowed]
        rows = [
            rng.choice([own, *rng.choices([*each] or [own], k=5)]) for own, each in zip(at_random, allowed, strict=True)
        ]
        plan = read_plan(case, pd.DataFrame(rows, columns=case.years, index=case.assets.id))
        breaking = {f"W{number}" for number, row in enumerate(rows) if row not in allowed[number]}
        assert {violation.asset for violation in plan.violations} - {None} == breaking
        if not breaking:
            lived = [each[row] for each, row in zip(allowed, rows, strict=True)]
            assert plan.risk == pytest.approx(sum(each["risk"] for each in lived))
            for column in ("spend", "failures"):
                by_year = np.sum([each[column] for each in lived], axis=0)[: len(case.years)]
                assert plan.years[column].tolist() == pytest.approx(by_year.tolist())


@pytest.mark.parametrize("seed", seeds(2, range(200, 230)))
def test_extensions_and_exports_equal_brute_force(seed, cli, tmp_path):
    tables = random_ageing(seed) | {"commitments": []}
    outcomes = ageing_outcomes(
        tables, lambda spend: all(0.8 * a - 1e-9 <= b <= 1.2 * a + 1e-9 for a, b in pairwise(spend))
    )
    extension = GUIDE / "smooth_spend.py"
    for point in plan_fleet(
        case_of(tables), extensions=[load_extension(extension)], points=3, gap=0, advice=False
    ).points:
        assert (point.cost, point.risk) == pytest.approx(best_within(outcomes, point.cost_limit), abs=1e-6)
    path = tmp_path / f"model.{('lp', 'mps')[seed % 2]}"
    assert cli("export", write_case(tmp_path / "case", tables), path, "--cost-limit", 9).code == 0
    assert solved_by_highspy(path) == pytest.approx(best_within(ageing_outcomes(tables), 9)[1])


@pytest.mark.parametrize("seed", seeds(2, range(300, 315)))
def test_the_textbook_model_takes_ageing_but_refuses_renewal(seed):
    tables = random_ageing(seed) | {"commitments": []}
    covers = {"age_after": None, "years_gained": None, "becomes": None, "failure_probability": 0.1}
    tables["interventions"] = [work | covers for work in tables["interventions"]]
    model = build_textbook_model(case_of(tables))
    [row] = pareto_front(model, model.cost, model.risk, limits=[9], gap=0).table.itertuples()
    assert row.optimised == pytest.approx(best_within(ageing_outcomes(tables), 9)[1])
    with pytest.raises(InputError, match="textbook model has no age_after"):
        build_textbook_model(read_fleet(SMALL / "ageing-1"))


def breakers(count=1, after_failure="replaced", **settings):
    return tiny(
        assets=[{"id": f"B{number}", "age": 30} for number in range(count)],
        types=[{"life": "weibull(shape=4, scale=25)", "after_failure": after_failure}],
        interventions=[{"name": "refurbish", "cost": 5, "age_after": 10}],
        budget=[{"year": year, "budget": 5} for year in range(1, 11)],
        settings={"outlook_years": 30} | settings,
    )


def simulated_failures(runs, seed=1):
    """Runs × years for one breaker that is refurbished in year 8, from lives drawn in continuous time."""
    rng, life = np.random.default_rng(seed), stats.weibull_min(4, scale=25)
    failures = np.zeros((runs, 40))
    for begin, end, age in ((0, 7, 30), (7, 40, 10)):
        next_year = begin + np.floor(life.isf(rng.random(runs) * life.sf(age)) - age).astype(int)
        while (due := np.flatnonzero(next_year < end)).size:
            failures[due, next_year[due]] = 1
            next_year[due] += 1 + np.floor(life.rvs(len(due), random_state=rng)).astype(int)
    return failures


def refurbished(case):
    return read_plan(case, pd.DataFrame({"asset": case.assets.id, 8: "refurbish"}))


def test_a_replaced_type_agrees_with_simulation():
    failures, plan = simulated_failures(400_000), refurbished(case_of(breakers()))
    assert plan.years.failures.tolist() == pytest.approx(failures.mean(axis=0)[:10].tolist(), abs=0.002)
    assert plan.outlook_risk == pytest.approx(100 * failures[:, 10:].sum(axis=1).mean(), rel=0.003)


@pytest.mark.parametrize("most_draws", [10**9, 10**6])
def test_the_percentiles_follow_a_replaced_asset_through_its_replacements(monkeypatch, most_draws):
    """Years taken as independent would spread far wider."""
    monkeypatch.setattr(simulation, "_MOST_DRAWS", most_draws)
    case = case_of(breakers(60, discount_rate=0.02))
    totals = (100 * simulated_failures(60 * 5000) @ 1.02 ** -np.arange(40)).reshape(-1, 60).sum(axis=1)
    [found] = simulation.simulate_outcomes(case, [], [refurbished(case)], [], seed=0).values()
    expected = np.quantile(totals, [0.5, 0.9, 0.99])
    assert [found.median, found.p90, found.p99] == pytest.approx(expected.tolist(), abs=0.2 * totals.std())


def test_a_repaired_type_has_poisson_percentiles():
    case = case_of(breakers(3, "repaired", outlook_years=2))
    [found] = plan_fleet(case, cost_limits=[0]).advice.outcomes.values()
    exact = 100 * stats.poisson(3 * ((42 / 25) ** 4 - (30 / 25) ** 4)).ppf([0.5, 0.9, 0.99])
    assert (found.median, found.p90, found.p99) == pytest.approx(exact, abs=100)


@pytest.mark.parametrize("seed", seeds(2, range(400, 412)))
def test_the_simulated_mean_is_the_risk(seed):
    for plan, found in plan_fleet(case_of(random_ageing(seed) | {"commitments": []}), points=2).advice.outcomes.items():
        assert abs(found.mean - plan.risk) <= 4.5 * found.standard_error + 1e-9 * plan.risk


@pytest.mark.parametrize("method", METHODS)
def test_committed_work_gets_the_renewal_that_it_needs(method):
    works = [tiny()["interventions"][0], {"name": "renew", "cost": 15, "age_after": 0}]
    must = [{"asset": "C", "year": 2029, "intervention": "patch", "rule": "must"}]  # C retires after 2028
    tables = tiny(interventions=works, commitments=must)
    front = plan_fleet(case_of(tables), points=2, method=method, advice=False)
    assert front.points[0].cost == 17 and "renew" in front.plan(1).iloc[2].tolist()
    with pytest.raises(InfeasibleError, match="with the work that they need"):
        plan_fleet(
            case_of(tables | {"budget": [row | {"budget": 14} for row in tables["budget"]]}),
            method=method,
            advice=False,
        )


def test_a_plan_is_told_of_each_new_rule_and_placed_against_the_front():
    case = read_fleet(SMALL / "ageing-1")
    rows = [["A1", None, "anodes"], ["A2", "anodes", None], ["A3", None, "refurbish"], ["A7", "anodes", None]]
    plan = read_plan(case, pd.DataFrame(rows, columns=["asset", 2027, 2028]))
    assert [(violation.rule, violation.message) for violation in plan.violations] == [
        ("type", "A7 starts anodes in 2027 but that work is only for type pipe"),
        ("age", "A2 starts anodes in 2027 but that work needs an age of at most 48"),
        ("only_if", "A2 starts anodes in 2027 but that work is only for assets with diameter <= 300"),
        ("age", "A1 starts anodes in 2028 but that work needs an age of at most 48"),
        ("age", "A3 starts refurbish in 2028 but that work needs an age of at least 25"),
    ]
    idle = read_plan(case, pd.DataFrame({"asset": ["A0"], 2031: ["renew"]}))
    assert idle.years.size_renewed.tolist() == [0, 0, 0, 0, 11] and idle.cost == pytest.approx(45 * (1.03 / 1.06) ** 4)
    assert (
        evaluate_plan(case, idle, gap=0).same_cost.risk
        == plan_fleet(case, cost_limits=[idle.cost], gap=0).points[0].risk
    )


def test_the_model_keeps_its_documented_names_and_start_steers_the_flow():
    case = read_fleet(SMALL / "ageing-1")
    model = build_model(case)
    [group] = [label for label in model.groups if model.group[label].ids == ("A4",)]
    model.start[group, 2028, "refurbish"].fix(1)
    assert model.group[group].columns["exposure"] == 2 and model.start[group, 2028, "anodes"].ub == 0
    front = plan_fleet(case, model=model, cost_limits=[35])
    assert front.plan(1).iloc[4].tolist() == ["A4", "covered", "refurbish", "covered", "none", "none"]
    pareto_front(model, model.cost, model.risk, limits=[35]).load(1)
    assert [model.covered[group, year]() for year in case.years] == [0, 1, 1, 0, 0]
    assert model.outlook_risk() == pytest.approx(front.points[0].plan.outlook_risk)


def test_the_spreadsheet_method_counts_what_a_renewal_saves_in_the_outlook():
    tables = breakers(2, "repaired") | {"budget": [{"year": 1, "budget": 5}]}
    tables["assets"] = [{"id": "young", "age": 11, "failure_cost": 1000}, {"id": "old", "age": 30}]
    saved = [cost * ((age + 31) ** 4 - age**4 - 41**4 + 10**4) for age, cost in ((11, 1000), (30, 100))]
    assert saved[0] < saved[1]
    assert plan_fleet(case_of(tables), points=1).advice.ranking.plan.table[1].tolist() == ["none", "refurbish"]


@pytest.mark.skipif(not WATER_MAINS.exists(), reason="Kitchener's water mains are not distributed with the project")
def test_real_water_mains_are_proven_and_consistent_with_the_reference_bounds():
    bounds = pd.read_csv(WATER_MAINS / "bounds.csv")
    table = plan_fleet(read_fleet(WATER_MAINS / "case"), cost_limits=bounds.cost_limit).table
    assert table.gap.max() <= 1e-4 and (table.risk >= bounds.lower_bound - 1).all()
    assert table.bound.tolist() == pytest.approx(bounds.lower_bound.tolist(), rel=1e-5)
    assert math.isclose(table.risk[0], bounds.lower_bound[0], abs_tol=1)


@pytest.mark.parametrize("life", ["lognormal(mu=4, sigma=0.3)", "normal(mean=55, sd=6)"])
def test_a_life_that_hardly_ever_fails_when_new_is_planned_alike_by_every_method(life):
    tables = breakers(2) | {"types": [{"life": life, "after_failure": "replaced"}]}
    tables["interventions"] = [{"name": "renew", "cost": 5, "age_after": 0}]
    tables["budget"] = tables["budget"][:3]
    risks = [
        plan_fleet(case_of(tables), cost_limits=[0, 5, 10], gap=0, method=each, advice=False).table.risk
        for each in METHODS
    ]
    assert risks[0].is_monotonic_decreasing and risks[0][2] < risks[0][0] / 10
    assert risks[1].tolist() == pytest.approx(risks[0].tolist()) == risks[2].tolist()


def test_over_a_long_horizon_no_point_is_worse_than_the_spreadsheet_method_even_with_no_time():
    rng = np.random.default_rng(0)
    assets = [{"id": f"P{n}", "age": int(rng.integers(5, 60)), "size": rng.uniform(1, 30)} for n in range(120)]
    works = [{"name": "renew", "cost": 5, "unit_cost": 10, "age_after": 0, "min_age": 20}]
    budget = [{"year": year, "budget": 200} for year in range(1, 26)]
    case = case_of(breakers(after_failure="repaired") | {"assets": assets, "interventions": works, "budget": budget})
    front = plan_fleet(case, points=2, time_limit=0.5)
    assert front.points[-1].risk <= front.advice.ranking.plan.risk < front.points[0].risk
