"""The rules of thumb that plans are measured against, the knee, and the curve."""

import itertools

import numpy as np
import pandas as pd
import pytest
from ageing import ageing_outcomes, random_ageing
from fleets import all_outcomes, case_of, random_tables, tiny
from sweeps import seeds

from maintopt.instances import read_fleet, read_plan
from maintopt.reports.fleet.plans import curve, named_plans
from maintopt.solvers import plan_fleet

WORKS = [
    {"name": "patch", "cost": 2, "duration_months": 12, "failure_probability": 0.5},
    {"name": "plate", "cost": 6, "duration_months": 12, "failure_probability": 0.2},
    {"name": "line", "cost": 15, "duration_months": 12, "failure_probability": 0.0},
]


def by_rule(tables):
    return {each.rule: each for each in plan_fleet(case_of(tables), points=2).advice.rules_of_thumb}


def test_each_rule_equals_an_example_worked_by_hand():
    """With a budget of 25, and failures that cost 100, 60 and 10, the steps rank by risk removed for each 1 spent:

    A patch 25, B patch 15, A plate 7.5, B plate 4.5, C patch 2.5 (14 spent), A line 2.2 (23), B line 1.3 and C plate
    0.75 (neither fits). Worst first goes by age, as all fail alike: C line (15), B plate (21), A patch (23).
    """
    assets = [
        {"id": name, "age": age, "failure_cost": cost}
        for name, age, cost in zip("ABC", (1, 2, 3), (100, 60, 10), strict=True)
    ]
    found = by_rule(tiny(assets=assets, interventions=WORKS, budget=[{"year": 1, "budget": 25}]))
    assert found["incremental"].plan.table[1].tolist() == ["line", "plate", "patch"]
    assert found["worst_first"].plan.table[1].tolist() == ["patch", "plate", "line"]
    assert [found[name].plan.risk for name in ("incremental", "worst_first")] == [17, 62]
    assert [found[name].share_saved for name in ("incremental", "worst_first")] == pytest.approx([0, 45 / 62])


def test_worst_first_takes_the_asset_that_fails_most_before_the_oldest():
    assets = [
        {"id": "old", "age": 9, "untreated_probability": 0.6},
        {"id": "bad", "age": 1, "untreated_probability": 0.9},
    ]
    found = by_rule(tiny(assets=assets, interventions=WORKS, budget=[{"year": 1, "budget": 15}]))
    assert found["worst_first"].plan.table[1].tolist() == ["none", "line"]


@pytest.mark.parametrize("seed", seeds(3, range(10)))
def test_increments_are_taken_as_one_at_a_time_by_hand(seed):
    rng = np.random.default_rng(seed)
    works = [
        work | {"cost": rng.uniform(1, 20), "uses_shop": use}
        for work, use in zip(WORKS, np.sort(rng.uniform(0, 3, 3)), strict=True)
    ]
    stakes, money, shop = rng.uniform(10, 200, 25), rng.uniform(30, 300), rng.uniform(10, 50)
    assets = [{"id": f"W{n}", "age": 1, "failure_cost": stake} for n, stake in enumerate(stakes)]
    tables = tiny(assets=assets, interventions=works, budget=[{"year": 1, "budget": money, "limit_shop": shop}])
    held = [{"name": "none", "cost": 0, "uses_shop": 0, "failure_probability": 1}] * len(stakes)
    while steps := [
        (gain / max(work["cost"] - held[n]["cost"], 1e-200), -work["cost"], n, work)
        for (n, stake), work in itertools.product(enumerate(stakes), works)
        if (gain := stake * (held[n]["failure_probability"] - work["failure_probability"])) > 0
        and all(
            sum(w[key] for w in held) + work[key] - held[n][key] <= most
            for key, most in (("cost", money), ("uses_shop", shop))
        )
    ]:
        *_, n, held[n] = max(steps, key=lambda step: step[:2])
    assert by_rule(tables)["incremental"].plan.table[1].tolist() == [work["name"] for work in held]


@pytest.mark.parametrize("seed", seeds(2, range(700, 716)))
def test_each_keeps_the_rules_and_leaves_no_useful_work_that_fits(seed):
    tables = (random_ageing if seed % 2 else random_tables)(seed) | {"commitments": []}
    case, found = case_of(tables), by_rule(tables)
    assert len(found) == 2
    for rule in found.values():
        assert rule.plan.violations == () and rule.same_cost.risk <= rule.plan.risk
        for t, year in enumerate(case.years):  # as the plan stood at the end of that year
            so_far = rule.plan.table.iloc[:, : t + 2]
            risk = read_plan(case, so_far).risk
            for row, name in itertools.product(np.flatnonzero(so_far[year] == "none"), case.intervention_names):
                more = so_far.copy()
                more.loc[row, year] = name
                tried = read_plan(case, more)
                assert not tried.feasible or tried.risk >= risk * (1 - 1e-9)


def test_a_rule_that_cannot_meet_a_target_starts_from_the_cheapest_plan_that_does():
    limits = [{"measure": "starts", "intervention": "patch", "min": 2, "year": 2028}]
    found = by_rule(tiny(limits=limits))
    assert found["worst_first"].had_a_start and all(each.plan.feasible for each in found.values())


@pytest.mark.parametrize("seed", seeds(4, range(16)))
def test_the_knee_is_that_of_all_plans_and_no_known_plan_is_below_the_curve(seed):
    tables = (random_ageing if seed % 2 else random_tables)(seed) | {"commitments": []}
    cost, risk = np.transpose((ageing_outcomes if seed % 2 else all_outcomes)(tables))
    front = plan_fleet(case_of(tables), points=3, gap=0, method=("model", "decomposition")[seed // 2 % 2])
    low, high, knee = front.points[0], front.points[-1], front.advice.knee_plan

    def depth(cost, risk):
        return (low.risk - risk) / (low.risk - high.risk or 1) - (cost - low.cost) / (high.cost - low.cost or 1)

    assert (depth(knee.cost, knee.risk) if knee else 0) == pytest.approx(depth(cost, risk).max(), abs=1e-6)
    plans = named_plans(front)
    line = np.transpose(curve(front, plans))
    assert all(np.interp(named.cost, *line) <= named.risk + 1e-9 for named in plans)


def test_adaptive_points_take_in_the_knee_and_it_can_be_recommended():
    case, options = case_of(tiny()), {"points": 4, "gap": 0}
    knee = plan_fleet(case, **options).advice.knee_plan
    adaptive = plan_fleet(case, spacing="adaptive", recommend="knee", **options)
    assert len(adaptive.points) == 4 and adaptive.advice.knee_plan.point
    for front in (adaptive, plan_fleet(case, recommend="knee", **options)):
        assert (front.advice.recommended.cost, front.advice.recommended.risk) == pytest.approx((knee.cost, knee.risk))


@pytest.mark.slow
def test_the_wagons_knee_is_their_corner_and_adaptive_points_follow_the_front_more_closely():
    case, options = read_fleet("wagons"), {"points": 7, "gap": 0.002}
    even, adaptive = plan_fleet(case, **options), plan_fleet(case, spacing="adaptive", **options)
    assert even.advice.knee_plan.cost == pytest.approx(9815, rel=0.01) and even.advice.knee_plan.point == 0
    assert adaptive.advice.knee_plan.point and len(adaptive.points) == 7
    truth = pd.concat([plan_fleet(case, points=13, gap=0.002).table, even.table, adaptive.table])
    errors = [(np.interp(truth.cost, each.table.cost, each.table.risk) - truth.risk).max() for each in (even, adaptive)]
    assert errors[1] < errors[0] / 4
    chosen = plan_fleet(case, recommend="knee", **options)
    assert chosen.advice.recommended.cost == pytest.approx(9815, rel=0.01) and len(chosen.points) == 7
