"""Small cases whose money spans twelve orders of magnitude, against enumeration in exact fractions."""

import itertools
import math
import random
from fractions import Fraction

import pyomo.environ as pyo
from fleets import case_of

from maintopt.solvers import plan_fleet

METHODS = ("model", "decomposition", "relaxation")
PENALTY = 10**9


def spread_tables(seed):
    rng = random.Random(seed)
    low = rng.choice([-2, 0, 2])

    def money(exponents):
        return float(f"{rng.choice([1, 1, 2, 3, rng.randint(1000, 9999) / 1000])}e{low + rng.choice(exponents)}")

    horizon = rng.randint(1, 3)
    risks, prices = (rng.choice([range(13), (0, 12), (0, 0, 6, 12), (rng.randint(0, 12),)]) for _ in range(2))
    assets = [
        {"id": f"A{number}", "age": 1, "failure_cost": money(risks), "untreated_probability": rng.choice([1, 1, 0.3])}
        for number in range((7, 4, 3)[horizon - 1])
    ]
    if rng.random() < 0.3:  # nearly a twin
        assets[1] = assets[0] | {"id": "A1", "failure_cost": assets[0]["failure_cost"] + money(risks)}
    works = [
        {"name": name, "cost": money(prices), "duration_months": rng.choice([12, 12, 24, 36]), "uses_crew": 1}
        | {"failure_probability": rng.choice([0, 0, 0.1, 0.25])}
        for name in ("patch", "line")
    ]
    if rng.random() < 0.4:  # each asset has its own price for lining
        assets = [asset | {"cost_line": money(prices)} for asset in assets]
        works[1]["cost"] = None
    costs = [exact(each) for asset in assets for each in (works[0]["cost"], asset.get("cost_line", works[1]["cost"]))]
    budget = [
        {
            "year": year,
            "budget": float(sum(rng.sample(costs, rng.randint(1, 5)))),
            "limit_crew": rng.choice([None, None, 2]),
        }
        for year in range(1, horizon + 1)
    ]
    return {
        "assets": assets,
        "interventions": works,
        "budget": budget,
        "settings": {"discount_rate": rng.choice([0, 0.08])},
    }


def exact(number):
    return Fraction(repr(number))


def soft_rule(model, case):
    """At least two starts in the first year, or a huge penalty; and a set-up cost, with a huge M, for any work."""
    model.short, model.open = pyo.Var(domain=pyo.NonNegativeReals), pyo.Var(domain=pyo.Binary)
    model.soft = pyo.Constraint(expr=sum(model.start[:, 1, :]) + model.short >= 2)
    model.set_up = pyo.Constraint(expr=sum(model.start.values()) <= PENALTY * model.open)
    model.risk += PENALTY * model.short
    model.cost += 3 * model.open


def exact_outcomes(tables, extended):
    """The cost and risk of every plan that is the best for its pattern of spend and starts."""
    budget, works = tables["budget"], tables["interventions"]
    weights = [(1 + exact(tables["settings"]["discount_rate"])) ** -t for t in range(len(budget))]
    states = {((0,) * len(budget), (0,) * len(budget)): 0}
    for asset in tables["assets"]:
        options = []
        for choice in itertools.product([None, *works], repeat=len(budget)):
            cover, risk = [], 0
            for weight, work in zip(weights, choice, strict=True):
                if work and cover:
                    break
                cover = [work["failure_probability"]] + [0] * (work["duration_months"] // 12 - 1) if work else cover
                risk += (
                    weight
                    * exact(asset["failure_cost"])
                    * exact(cover.pop(0) if cover else asset["untreated_probability"])
                )
            else:
                options.append(([exact(work["cost"] or asset["cost_line"]) if work else 0 for work in choice], risk))
        reached = {}
        for ((spend, starts), so_far), (paid, risk) in itertools.product(states.items(), options):
            key = (
                tuple(map(sum, zip(spend, paid, strict=True))),
                tuple(n + (p > 0) for n, p in zip(starts, paid, strict=True)),
            )
            if all(
                s <= exact(row["budget"]) and n <= (row["limit_crew"] or 99)
                for s, n, row in zip(*key, budget, strict=True)
            ):
                reached[key] = min(so_far + risk, reached.get(key, math.inf))
        states = reached
    return [
        (
            sum(map(Fraction.__mul__, weights, spend)) + 3 * (extended and any(starts)),
            risk + PENALTY * extended * max(2 - starts[0], 0),
        )
        for (spend, starts), risk in states.items()
    ]


def check_spread(seed):
    """Raises AssertionError on a wrong optimum, an invalid bound or a dominated "optimal". Gives the statuses."""
    tables, method = spread_tables(seed), METHODS[seed % 3]
    extended, gap = method != "decomposition" and seed // 3 % 2 == 1, (0, None)[seed // 6 % 3 == 2]
    outcomes = exact_outcomes(tables, extended)
    front = plan_fleet(case_of(tables), points=4, gap=gap, method=method, extensions=[soft_rule] * extended, workers=1)
    for point in front.points:
        where = f"seed {seed}, {method}, point {point.point}: {point}"
        least = min(risk for cost, risk in outcomes if cost <= point.cost_limit * (1 + 5e-14))
        assert point.cost <= point.cost_limit * (1 + 1e-10), where
        assert point.bound <= least * (1 + 1e-9), f"{where}: the bound is above {float(least)}"
        scale = max(cost for cost, _ in outcomes)
        assert any(
            math.isclose(point.cost, cost, rel_tol=1e-9, abs_tol=1e-10 * scale) and point.risk >= risk * (1 - 1e-9)
            for cost, risk in outcomes
        ), f"{where}: no plan is that good"
        if point.status == "optimal":
            assert point.risk <= least * (1 + 1e-9), f"{where}: the optimum is {float(least)}"
            cheapest = min((cost for cost, risk in outcomes if risk <= point.risk * (1 - 1e-13)), default=math.inf)
            tied = min((cost for cost, risk in outcomes if abs(risk - least) <= least / 10**16), default=math.inf)
            cheapest = min(cheapest, tied if point.risk >= least * (1 - 1e-13) else math.inf)
            assert point.cost <= cheapest * (1 + 2e-9), f"{where}: dominated at a cost of {float(cheapest)}"
    return [point.status for point in front.points]
