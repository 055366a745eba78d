"""Small fleet cases as plain rows, and a brute force over them that shares no code with the product."""

import itertools
import math
import random

import pandas as pd

from maintopt.instances import read_fleet


def tiny(**changes):
    """Three assets over three years. A table is a list of rows; settings are a mapping."""
    tables = {
        "assets": [{"id": "A", "age": 1}, {"id": "B", "age": 2}, {"id": "C", "age": 8}],
        "interventions": [
            {"name": "patch", "cost": 2, "duration_months": 6, "failure_probability": 0.5},
            {"name": "line", "cost": 9, "duration_months": 24, "failure_probability": 0.1},
        ],
        "risks": [{"name": "fine", "cost": 100}],
        "budget": [{"year": year, "budget": 20} for year in (2027, 2028, 2029)],
        "settings": {"service_life": 10},
    }
    return tables | changes


def frames(tables):
    rows = tables | {"settings": [{"key": key, "value": value} for key, value in tables.get("settings", {}).items()]}
    return {name: pd.DataFrame(table, dtype=object) for name, table in rows.items() if table}


def case_of(tables):
    return read_fleet(frames(tables))


def write_case(folder, tables):
    folder.mkdir(exist_ok=True)
    for name, frame in frames(tables).items():
        frame.to_csv(folder / f"{name}.csv", index=False)
    return folder


def random_tables(seed):
    """A case small enough to enumerate, with a random mix of every feature."""
    rng = random.Random(seed)

    def maybe(chance=0.4):
        return rng.random() < chance

    first, horizon = rng.choice([1, 2027]), rng.randint(2, 4)
    years = range(first, first + horizon)
    types = ["hopper", "tank"] if maybe() else [None]
    own = {
        "service_life": lambda: rng.randint(3, 9),
        "failure_cost": lambda: rng.choice([0, 40, 75.5, 300]),
        "covered_years": lambda: rng.randint(0, 2),
        "untreated_probability": lambda: rng.choice([0.1, 0.4, 0.9]),
    }
    columns = [name for name in own if maybe()]
    assets = []
    for number in range(3 if horizon == 4 else 4):
        if assets and maybe():  # a twin, or one that differs only in age
            asset = rng.choice(assets) | ({"age": rng.randint(0, 6)} if maybe(0.6) else {})
        else:
            asset = {"age": rng.randint(0, 6), "type": rng.choice(types)}
            asset |= {name: own[name]() if maybe(0.7) else None for name in columns}
        assets.append(asset | {"id": f"W{number}"})
    has_shop = maybe()
    interventions = [
        {
            "name": name,
            "cost": rng.choice([1, 2, 3.5, 5, 8]),
            "duration_months": rng.choice([6, 12, 13, 24, 36]),
            "failure_probability": rng.choice([0, 0.05, 0.2, 0.55]),
            "type": rng.choice([None, rng.choice(assets)["type"]]),
        }
        | ({"uses_shop": rng.choice([None, 1, 2.5])} if has_shop else {})
        for name in ("patch", "line", "replate")[: 2 if horizon > 2 else 3]
    ]
    budget = [
        {"year": year, "budget": rng.choice([0, 4, 7, 12, 30])}
        | ({"limit_shop": rng.choice([None, 1, 3, 5])} if has_shop else {})
        for year in years
    ]
    options = {
        "service_life": 7,
        "untreated_probability": 0.6,
        "discount_rate": rng.choice([0.03, 0.25]),
        "carry_over": True,
        "charge_retired": True,
    }
    commitments = [
        {
            "asset": rng.choice(assets)["id"],
            "year": rng.choice(years),
            "intervention": rng.choice(interventions)["name"],
            "rule": rng.choice(["must", "never"]),
        }
        for _ in range(rng.choice([0, 0, 1, 2]))
    ]
    return {
        "assets": assets,
        "interventions": interventions,
        "risks": [{"name": "fine", "cost": 60}, {"name": "delay", "cost": 25}],
        "budget": budget,
        "settings": {key: value for key, value in options.items() if maybe(0.5)},
        "commitments": commitments,
    }


def _given(*values):
    return next(value for value in values if value is not None)


def schedules(tables, asset):
    """Every allowed schedule of one asset, as (the work started in each year, the risk in each year)."""
    settings, years = tables["settings"], [row["year"] for row in tables["budget"]]
    life = _given(asset.get("service_life"), settings.get("service_life"), math.inf)
    untreated = _given(asset.get("untreated_probability"), settings.get("untreated_probability"), 1)
    failure_cost = _given(asset.get("failure_cost"), sum(row["cost"] for row in tables["risks"]))
    works = [work for work in tables["interventions"] if work.get("type") in (None, asset.get("type"))]
    promises = [row for row in tables.get("commitments", []) if row["asset"] == asset["id"]]
    for choice in itertools.product([None, *works], repeat=len(years)):
        pending = [0.0] * (asset.get("covered_years") or 0)  # the failure probability in each year of cover to come
        risks = []
        for t, work in enumerate(choice, 1):
            if work:
                length = math.ceil(work["duration_months"] / 12)
                if pending or asset["age"] + min(t + length - 1, len(years)) > life:
                    break
                pending = list(work.get("yearly") or [work["failure_probability"]] + [0.0] * (length - 1))
            probability = pending.pop(0) if pending else untreated
            if asset["age"] + t > life:
                probability = untreated if settings.get("charge_retired") else 0
            risks.append(failure_cost * probability)
        else:
            started = {(year, work["name"]) for year, work in zip(years, choice, strict=True) if work}
            if all(((row["year"], row["intervention"]) in started) == (row["rule"] == "must") for row in promises):
                yield choice, risks


def all_outcomes(tables, allowed=lambda spend: True):
    """The (cost, risk) of every plan within the rules, keeping only the least risk for each pattern of spend."""
    settings, budget = tables["settings"], tables["budget"]
    weights = [(1 + settings.get("discount_rate", 0)) ** -t for t in range(len(budget))]
    money = [row["budget"] for row in budget]
    shop = [_given(row.get("limit_shop"), math.inf) for row in budget]
    total = (lambda values: list(itertools.accumulate(values))) if settings.get("carry_over") else list
    states = {((0,) * len(budget), (0,) * len(budget)): 0.0}
    for asset in tables["assets"]:
        options, reached = list(schedules(tables, asset)), {}
        for ((spend, use), risk), (choice, risks) in itertools.product(states.items(), options):
            new_spend = tuple(s + (work["cost"] if work else 0) for s, work in zip(spend, choice, strict=True))
            new_use = tuple(u + ((work or {}).get("uses_shop") or 0) for u, work in zip(use, choice, strict=True))
            if all(a <= b for a, b in zip([*total(new_spend), *new_use], total(money) + shop, strict=True)):
                new_risk = risk + sum(w * r for w, r in zip(weights, risks, strict=True))
                reached[new_spend, new_use] = min(new_risk, reached.get((new_spend, new_use), math.inf))
        states = reached
    return [
        (sum(w * s for w, s in zip(weights, spend, strict=True)), risk)
        for (spend, _), risk in states.items()
        if allowed(spend)
    ]


def best_within(outcomes, cost_limit):
    """The least risk within a cost limit, and the least cost that gives it."""
    fitting = [(cost, risk) for cost, risk in outcomes if cost <= cost_limit + 1e-9]
    least = min(risk for _, risk in fitting)
    return min(cost for cost, risk in fitting if risk <= least + 1e-9), least
