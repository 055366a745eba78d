"""Grades, curves, an analyst's own law and the limits table: the numbers are right, by every method."""

import random
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from fleets import case_of, frames, tiny, write_case
from rated import MOVES, all_plans, random_rated, rated_schedules, rules_of
from scipy import optimize
from sweeps import seeds, slow
from test_extensions import solved_by_highspy

from maintopt.instances import read_fleet, read_plan
from maintopt.models import InfeasibleError, InputError, Law
from maintopt.reliability.transitions import fit_transitions
from maintopt.solvers import evaluate_plan, plan_fleet
from maintopt.solvers.fleet.decomposition import master

SMALL = Path(__file__).parent / "data" / "small"
BRIDGES = Path(__file__).parents[2] / "shared" / "reference" / "bridges"
METHODS = ("model", "decomposition", "relaxation")
needs_the_bridges = pytest.mark.skipif(not BRIDGES.is_dir(), reason="the Massachusetts bridges are not at hand")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", [slow("condition-1"), "condition-2"])
def test_the_small_cases_equal_their_reference_optima(name, method):
    optima = pd.read_csv(SMALL / "optima.csv").query("case == @name")
    table = plan_fleet(
        read_fleet(SMALL / name), cost_limits=optima.cost_limit, gap=0, method=method, advice=False
    ).table
    wanted = pd.to_numeric(optima.least_risk, errors="coerce")
    assert table.risk.tolist() == pytest.approx(wanted.tolist(), abs=1e-6, nan_ok=True)
    assert table.status.tolist() == np.where(wanted.isna(), "infeasible", "optimal").tolist()


def check_against_brute_force(seed, method):
    tables = random_rated(seed)
    case, (plans, keeps) = case_of(tables), all_plans(tables)
    if not (is_allowed := keeps.all(axis=1)).any():
        with pytest.raises(InfeasibleError) as caught:
            plan_fleet(case, method=method)
        named = {int(number) for number in re.findall(r"^- limit (\d)", str(caught.value), re.M)}
        limits = [tables["limits"][number - 1] for number in named]
        is_named = [any(rule[0] is each for each in limits) or "where" not in rule[0] for rule in rules_of(tables)]
        assert not keeps[:, is_named].all(axis=1).any()
        return
    cost, risk = plans[is_allowed, :2].T
    front = plan_fleet(case, points=3, gap=0, method=method)
    assert front.table.cost_limit.iloc[0] == pytest.approx(cost.min()) and front.warnings == ()
    for point in front.points:
        assert point.risk == pytest.approx(risk[cost <= point.cost_limit + 1e-9].min(), abs=1e-7)
        assert point.status == "optimal" and point.plan.feasible
    for limit, found in zip(tables["limits"], front.advice.limit_costs, strict=True):
        others = plans[keeps[:, [rule[0] is not limit for rule in rules_of(tables)]].all(axis=1)]
        best = front.advice.recommended
        assert found.risk == pytest.approx(
            best.risk - others[others[:, 0] <= best.cost_limit + 1e-9, 1].min(), abs=1e-6
        )
        assert not cost.min() or found.cost == pytest.approx(cost.min() - others[:, 0].min(), abs=1e-6)


@pytest.mark.parametrize("seed", seeds([0, 1, 2, 4, 6], range(50)))
def test_random_mixes_of_laws_and_limits_equal_brute_force(seed):
    check_against_brute_force(seed, METHODS[(0, 1, 1, 1, 2)[seed % 5]])


@pytest.mark.parametrize("seed", seeds(8, range(100, 130)))
def test_the_checker_agrees_with_brute_force_on_any_schedule(seed):
    tables, rng = random_rated(seed), random.Random(seed)
    case, allowed = case_of(tables), [rated_schedules(tables, asset) for asset in tables["assets"]]
    for trial in range(4):
        rows = [rng.choice(list(each)) for each in allowed]
        if not trial:
            rows[0] = tuple(rng.choice([None, "mend", "renew"]) for _ in case.years)
        plan = read_plan(case, pd.DataFrame(rows, columns=case.years, index=case.assets.id))
        assert any(violation.asset for violation in plan.violations) == (rows[0] not in allowed[0])
        if rows[0] in allowed[0]:
            cost, risk, *uses = np.sum([each[row] for each, row in zip(allowed, rows, strict=True)], axis=0)
            assert (plan.cost, plan.risk, *plan.limit_use.value) == pytest.approx((cost, risk, *uses[3:]))
            broken = sum(
                not low - 1e-9 <= use <= high + 1e-9
                for use, (*_, low, high) in zip(uses, rules_of(tables), strict=True)
            )
            assert len(plan.violations) == broken


def test_extensions_and_exports_keep_the_limits(cli, tmp_path):
    case = read_fleet(SMALL / "condition-1")
    assert plan_fleet(case, cost_limits=[150], gap=0, extensions=[lambda *_: None]).points[0].risk == pytest.approx(
        2986.540833
    )
    assert cli("export", SMALL / "condition-1", tmp_path / "model.lp", "--cost-limit", 150).code == 0
    assert solved_by_highspy(tmp_path / "model.lp") == pytest.approx(2986.540833)


def stock(count, seed=0, **changes):
    """Bridges of very different sizes in a few towns."""
    rng = np.random.default_rng(seed)
    sizes = np.exp(rng.normal(0, 1, count)).round(2)
    assets = [
        {"id": f"B{at}", "condition": int(rng.integers(1, 5)), "size": size, "town": f"T{rng.integers(8)}"}
        | {"failure_cost": round(size * rng.uniform(20, 60), 1)}
        for at, size in enumerate(sizes.tolist())
    ]
    return (
        tiny(
            assets=assets,
            transitions=[{"from": a, "to": b, "probability": p} for (a, b), p in MOVES.items()],
            conditions=[{"condition": 4, "failure_probability": 0}, {"condition": 1, "failure_probability": 0.3}],
            interventions=[
                {"name": "rebuild", "cost": 1, "unit_cost": 10, "condition_after": 4, "duration_months": 60}
            ],
            budget=[{"year": year, "budget": 1.2 * count} for year in range(2027, 2032)],
            settings={"outlook_years": 5, "discount_rate": 0.05},
            risks=[],
        )
        | changes
    )


TOWNS_AND_TARGET = [
    {"measure": "spend", "for_each": "town", "max": 35},
    {"measure": "size", "state": "condition <= 1", "year": 2031, "max": "52%"},
]


@pytest.mark.parametrize(
    ("seed", "limits"), [slow(0, []), slow(1, []), slow(2, TOWNS_AND_TARGET), (3, TOWNS_AND_TARGET[1:])]
)
def test_plans_and_bounds_for_work_of_many_sizes_agree_with_the_whole_model(seed, limits):
    """The dive, the filler and Benders' bound, against HiGHS on the Pyomo model."""
    case = case_of(stock(120, seed, limits=limits))
    ours, whole = (
        plan_fleet(case, cost_limits=[400, 560], gap=gap, method=method).table
        for method, gap in (("decomposition", 1e-3), ("model", 2e-3))
    )
    assert (ours.bound <= whole.risk).all() and (whole.bound <= ours.risk).all() and (ours.gap <= 1e-3).all()


def test_rows_that_join_the_lp_late_give_the_same_bound(monkeypatch):
    from maintopt.models.fleet.network.compilation import compile_networks
    from maintopt.solvers.fleet.decomposition.method import Decomposition

    case, bounds = case_of(stock(300, limits=[TOWNS_AND_TARGET[0] | {"max": 55}])), []
    fleet = Decomposition.of(case, compile_networks(case)).fleet
    for few in (0, 1000):
        monkeypatch.setattr(master, "_FEW_SPARSE_ROWS", few)
        lp = master.Master(fleet, 1, np.inf)
        lp.solve(1e-9, np.inf)
        bounds.append(lp.bound)
    assert bounds[0] == pytest.approx(bounds[1], rel=1e-8) and lp.prices[7:].any()


def test_a_target_out_of_reach_names_the_conflict_and_the_nearest_value(cli, tmp_path):
    tables = random_rated(3) | {"budget": [{"year": year, "budget": 5} for year in (2027, 2028, 2029)]}
    target = {"measure": "failures", "where": None, "for_each": None, "year": 2029, "max": 0.001}
    tables["limits"] = [
        {"measure": "starts", "intervention": None, "where": None, "for_each": None, "year": None, "max": 2},
        target,
    ]
    plans, keeps = all_plans(tables)
    ran = cli("plan", write_case(tmp_path / "case", tables))
    assert (
        ran.code == 3
        and "limit 2: the expected failures must be at most 0.001 in 2029" in ran.err
        and "limit 1" not in ran.err
    )
    nearest = float(re.search(r"the least that the expected failures can be in 2029 is ([0-9.]+)", ran.err)[1])
    assert nearest == pytest.approx(plans[keeps[:, :-1].all(axis=1), -1].min(), rel=3e-3)
    (tmp_path / "plan.csv").write_text("asset,2027,2028,2029\nW0,,,\n")
    scored = cli("evaluate", tmp_path / "case", tmp_path / "plan.csv", "--json", "--out", tmp_path / "out")
    assert [each["rule"] for each in scored.json["violations"]] == ["limit"] and "no plan can keep" in scored.err


def test_a_cost_limit_below_the_cheapest_plan_says_what_that_costs():
    with pytest.raises(InfeasibleError, match="within the cost limit of 5 keeps the limits: the cheapest found costs"):
        plan_fleet(read_fleet(SMALL / "condition-1"), cost_limits=[5])


def simulated_grades(first, years, runs, rng):
    grades = [np.full(runs, first)]
    for _ in range(years - 1):
        draws, after = rng.random(runs), grades[-1].copy()
        for before in (4, 3, 2):
            edge = 0
            for (_, to), p in ((move, p) for move, p in MOVES.items() if move[0] == before):
                after[(grades[-1] == before) & (edge <= draws) & (draws < edge + p)] = to
                edge += p
        grades.append(after)
    return np.array(grades)


def test_grades_agree_with_simulation():
    rng, runs = np.random.default_rng(0), 200_000
    grades = np.vstack([simulated_grades(3, 2, runs, rng), simulated_grades(4, 28, runs, rng)])
    failures = rng.random(grades.shape) < (4 - grades) / 10
    tables = stock(1, assets=[{"id": "B", "condition": 3, "failure_cost": 1}], settings={"outlook_years": 25})
    tables["limits"] = [{"measure": "assets", "state": "condition <= 2", "max": 1}]
    tables["budget"] = [{"year": year, "budget": 11} for year in range(2027, 2032)]
    case = case_of(tables)
    plan = read_plan(case, pd.DataFrame({"asset": ["B"], 2029: "rebuild"}))
    assert plan.years.failures.tolist() == pytest.approx(failures.mean(axis=1)[:5].tolist(), abs=0.003)
    assert plan.limit_use.value.tolist() == pytest.approx((grades[:5] <= 2).mean(axis=1).tolist(), abs=0.003)
    outcomes = plan_fleet(case, points=2, own_plan=plan).advice.outcomes[plan]
    assert (outcomes.mean, plan.risk) == pytest.approx([failures.sum(axis=0).mean()] * 2, rel=0.015)
    assert outcomes.standard_error * 100 == pytest.approx(failures.sum(axis=0).std(), rel=0.02)


def test_transitions_across_gaps_have_the_greatest_likelihood():
    rng = np.random.default_rng(1)
    grades, gaps = 4 - simulated_grades(4, 12, 300, rng), rng.integers(1, 5, 300)
    pairs = np.column_stack([grades[3], grades[3 + gaps, np.arange(300)], gaps])

    def depth(moves):
        matrix = np.zeros((4, 4))
        matrix[np.triu_indices(4, 1)] = moves
        powers = [np.linalg.matrix_power(matrix + np.diag(1 - matrix.sum(axis=1)), gap) for gap in range(5)]
        return -np.log(np.array(powers)[pairs[:, 2], pairs[:, 0], pairs[:, 1]]).sum()

    theirs = optimize.minimize(depth, [0.1] * 6, bounds=[(1e-9, 0.33)] * 5 + [(1e-9, 0.9)], tol=1e-12)
    ours = fit_transitions(pairs, 4)[np.triu_indices(4, 1)]
    assert depth(ours) <= theirs.fun + 1e-6 and ours == pytest.approx(theirs.x, abs=1e-3)


@pytest.mark.parametrize("way_up", [1, -1])
def test_ratings_give_the_transitions_on_a_scale_either_way_up(way_up):
    grades = simulated_grades(4, 9, 3000, np.random.default_rng(2))
    ratings = [
        {
            "asset": f"B{asset}",
            "date": f"{2000 + t}-{1 + (asset + t) % 4:02}-15",
            "condition": way_up * int(grades[t, asset]),
        }
        for asset in range(3000)
        for t in range(0, 9, 1 + asset % 3)
    ]
    ratings += [{"asset": "B0", "date": "2015-01-01", "condition": way_up * 5}]
    conditions = [{"condition": way_up * grade, "failure_probability": p} for grade, p in ((5, 0), (1, 0.3))]
    tables = stock(1, transitions=[], ratings=ratings, conditions=conditions, assets=[{"id": "B0", "failure_cost": 1}])
    tables["interventions"][0]["condition_after"] = way_up * 4
    case = case_of(tables)
    found = {(way_up * a, way_up * b): p for a, b, p in case.laws[""].transitions}
    assert {move: found.get(move, 0) - MOVES.get(move, 0) for move in found | MOVES} == pytest.approx(
        dict.fromkeys(found | MOVES, 0), abs=0.015
    )
    assert case.assets.condition[0] == way_up * 5 and "1 pair of ratings in which the rating improved" in " ".join(
        case.reading.warnings
    )


@pytest.mark.parametrize("months", [6, 18])
def test_inspections_between_whole_years_do_not_bias_the_transitions(months):
    slips = np.random.default_rng(0).exponential(-12 / np.log(0.9), 1500)  # in months; 10% a year
    ratings = [
        {"asset": f"B{at}", "date": f"{2000 + month // 12}-{1 + month % 12:02}-01", "condition": 4 - (month > slip)}
        for at, slip in enumerate(slips.tolist())
        for month in range(0, 73, months)
    ]
    [(*_, probability)] = case_of(stock(1, transitions=[], ratings=ratings)).laws[""].transitions
    assert probability == pytest.approx(0.1, abs=0.01)


def bridge_tables():
    return {path.stem: pd.read_csv(path, dtype=str) for path in (BRIDGES / "case").iterdir()}


@needs_the_bridges
def test_the_real_bridges_are_consistent_with_their_bounds_and_ratings():
    bounds, tables = pd.read_csv(BRIDGES / "bounds.csv"), bridge_tables()
    table = plan_fleet(read_fleet(tables), cost_limits=bounds.cost_limit).table
    assert (table.gap <= 2e-4).all() and (table.risk >= bounds.lower_bound - 1).all()
    assert table.bound.tolist() == pytest.approx(bounds.lower_bound.tolist(), rel=3e-4)
    given = {(int(row[1]), int(row[2])): float(row[3]) for row in tables.pop("transitions").to_numpy()}
    tables["ratings"] = pd.read_csv(BRIDGES / "ratings.csv").set_axis(["asset", "year", "condition"], axis=1)
    fitted = {(a, b): p for a, b, p in read_fleet(tables).laws["bridge"].transitions}
    assert max(abs(fitted.get(move, 0) - given.get(move, 0)) for move in fitted | given) < 0.005


@needs_the_bridges
def test_the_poor_share_of_the_real_bridges_with_no_work():
    limit = {"measure": "size", "where": "national = 1", "state": "condition <= 4", "max": "20%"}
    case = read_fleet(bridge_tables() | {"limits": pd.DataFrame([limit])})
    use = read_plan(case, pd.DataFrame({"asset": ["A01004"], 2017: "none"})).limit_use
    assert (use.value / use.whole).iloc[[0, -1]].tolist() == pytest.approx([0.13890, 0.27975], abs=5e-6)


class Wear(Law):
    """The condition falls by the asset's own rate, and work wins back part of it."""

    columns = ("condition", "rate")

    def first_state(self, assets):
        return np.stack([assets["condition"], assets["rate"]])

    def after_work(self, state, work, assets):
        return np.stack([np.minimum(state[0] + {"patch": 1.5, "line": 6}[work.name], 10), state[1]])

    def next_state(self, state):
        return np.stack([np.maximum(state[0] - state[1], 0), state[1]])

    def failures(self, state):
        return (1 - state[0] / 10) ** 2

    def condition(self, state):
        return state[0]


WORN = tiny(
    assets=[{"id": "A", "condition": 7, "rate": 2}, {"id": "B", "condition": 3, "rate": 0.5}],
    interventions=[{"name": "patch", "cost": 2}, {"name": "line", "cost": 9, "max_condition": 4}],
    limits=[{"measure": "assets", "state": "condition < 3", "year": 2029, "max": 0}],
    budget=[{"year": year, "budget": 10} for year in (2027, 2028, 2029)],
    settings={},
)


@pytest.mark.parametrize("method", METHODS)
def test_an_analysts_law_equals_brute_force(method):
    def schedules(condition, rate, years=3):
        if not years:
            return [((), 0)] if condition + rate >= 3 else []
        options = [(0, condition), (2, min(condition + 1.5, 10))] + [(9, min(condition + 6, 10))] * (condition <= 4)
        return [
            ((cost, *later), 100 * (1 - now / 10) ** 2 + risk)
            for cost, now in options
            for later, risk in schedules(now - rate, rate, years - 1)
        ]

    plans = [(np.add(a, b), r + s) for a, r in schedules(7, 2) for b, s in schedules(3, 0.5) if max(np.add(a, b)) <= 10]
    front = plan_fleet(read_fleet(frames(WORN), laws={"": Wear()}), points=5, gap=0, method=method)
    for point in front.points:
        assert point.risk == pytest.approx(min(risk for spend, risk in plans if spend.sum() <= point.cost_limit))
    assert evaluate_plan(front.case, front.points[2].plan).risk_saved == 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"columns": ("condition",)}, "looks up 'rate'; an asset column must be named in its `columns`"),
        ({"columns": "condition"}, "are one string"),
        ({"columns": ("condition", "rate", "depth")}, "a number, since the asset deteriorates by it"),
        ({"failures": lambda self, state: 0.1}, "failures gives 0.1, expected a numpy array"),
        ({"failures": lambda self, state: state[0] - 5}, "gives failures or chances that are below 0"),
        ({"chance": lambda self, state, passes: -state[0]}, "gives failures or chances that are below 0"),
        ({"condition": lambda self, state: np.nan * state[0]}, "condition gives NaN"),
        ({"next_state": lambda self, state: state.__isub__(1)}, "next_state changes the state that it is given"),
    ],
)
def test_a_faulty_law_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        plan_fleet(read_fleet(frames(WORN), laws={"": type("Faulty", (Wear,), changes)()}))
