"""Small cases with a random mix of ageing, size and renewal, and a brute force that shares no code with the product."""

import itertools
import math
import random

LIVES = {
    "weibull(shape=2.5, scale=9)": lambda age: (age / 9) ** 2.5,
    "weibull(shape=0.7, scale=4)": lambda age: (age / 4) ** 0.7,
    "exponential(mean=12)": lambda age: age / 12,
}  # each with its cumulative hazard
FILTERS = {
    "diameter <= 300": lambda asset: asset["diameter"] <= 300,
    "owner = city and diameter != 150": lambda asset: asset["owner"] == "City" and asset["diameter"] != 150,
    "owner is blank": lambda asset: asset["owner"] is None,
    "diameter in (150, 600)": lambda asset: asset["diameter"] in (150, 600),
}


def random_ageing(seed):
    rng = random.Random(seed)

    def maybe(value, chance=0.35):
        return value if rng.random() < chance else None

    horizon = rng.randint(2, 4)
    years = range(2027, 2027 + horizon)
    types = []
    for name in ("iron", "steel", rng.choice(["plastic", "plastic", None])):
        life = maybe(rng.choice(list(LIVES)), 0.75)
        types.append(
            {"type": name, "life": life, "after_failure": life and rng.choice([None, "repaired", "replaced"])}
            | {
                "failure_cost": maybe(120),
                "service_life": maybe(rng.randint(5, 12)),
                "untreated_probability": maybe(0.3),
            }
        )
    assets = []
    for number in range(3 if horizon == 4 else 4):
        if assets and maybe(True):
            asset = rng.choice(assets) | (maybe({"age": rng.randint(0, 12)}, 0.6) or {})
        else:
            asset = {"age": rng.randint(0, 12), "type": rng.choice(["iron", "iron", "steel", "plastic"])}
            asset |= {"size": maybe(rng.choice([0.5, 2, 3]), 0.7), "exposure": maybe(rng.choice([0, 0.5, 2]))}
            asset |= {"failure_factor": maybe(rng.choice([0.4, 3])), "failure_cost": maybe(rng.choice([40, 300]))}
            asset |= {"cost_renew": maybe(rng.choice([0, 6]), 0.2), "covered_years": maybe(rng.randint(1, 5), 0.15)}
            asset |= {"service_life": maybe(rng.choice([4, 8.5, 14]), 0.2), "untreated_probability": maybe(0.8, 0.2)}
            asset |= {"diameter": rng.choice([150, 300, 600]), "owner": maybe("City", 0.6)}
        assets.append(asset | {"id": f"W{number}"})
    known = sorted({asset["type"] for asset in assets} | {row["type"] for row in types if row["type"]})
    has_replaced, has_shop = any(row["after_failure"] == "replaced" for row in types), maybe(True)
    interventions = []
    for name in ("renew", "line", "anodes")[: 2 if horizon == 4 else 3]:
        for asset_type in rng.choice([[None], [None], [rng.choice(known)], known[:2]]):
            effect = rng.choice([{"age_after": 0}, {"age_after": 3}, {"years_gained": rng.choice([2, 7])}, {}, {}])
            work = {"name": name, "type": asset_type} | ({} if has_replaced and "years_gained" in effect else effect)
            work |= {"becomes": maybe(rng.choice(known), 0.3), "duration_months": maybe(rng.choice([6, 24, 60]), 0.5)}
            has_effect = work["becomes"] or len(work) > 4
            work |= {"failure_probability": maybe(rng.choice([0, 0.05, 0.4]), 0.3 if has_effect else 1)}
            work |= rng.choice([{"cost": rng.choice([1, 3.5, 8])}, {"cost": maybe(1), "unit_cost": rng.choice([1, 2])}])
            work |= {"min_age": maybe(rng.randint(1, 6), 0.25), "max_age": maybe(rng.randint(6, 11), 0.25)}
            work |= {"only_if": maybe(rng.choice(list(FILTERS)), 0.25)}
            interventions.append(work | ({"uses_shop": rng.choice([None, 1, 2.5])} if has_shop else {}))
    budget = [
        {"year": year, "budget": rng.choice([0, 4, 7, 12, 30])}
        | ({"limit_shop": rng.choice([None, 1, 3, 5])} if has_shop else {})
        for year in years
    ]
    settings = {"service_life": 15, "untreated_probability": 0.6, "discount_rate": 0.08, "inflation": 0.05}
    settings |= {"carry_over": True, "charge_retired": True, "outlook_years": rng.choice([1, 6])}
    commitments = [
        {"asset": rng.choice(assets)["id"], "year": rng.choice(years), "rule": rng.choice(["must", "never"])}
        | {"intervention": rng.choice(interventions)["name"]}
        for _ in range(rng.choice([0, 0, 1, 2]))
    ]
    return {
        "assets": assets,
        "types": types,
        "interventions": interventions,
        "risks": [{"name": "fine", "cost": 85}],
        "budget": budget,
        "settings": {key: value for key, value in settings.items() if maybe(True, 0.55)},
        "commitments": commitments,
    }


def first(*values):
    return next((value for value in values if value is not None), None)


def live(tables, asset, names):
    """One asset under one schedule: the works done, and each year's spend and failures. None if a rule is broken."""
    settings, horizon = tables["settings"], len(tables["budget"])
    rows = {row["type"]: row for row in tables["types"]}

    def row_of(asset_type):
        return rows.get(asset_type) or rows.get(None) or {}

    def own(column, default):
        return first(asset.get(column), row_of(asset["type"]).get(column), settings.get(column), default)

    def law_of(asset_type):
        return row_of(asset_type).get("life"), row_of(asset_type).get("after_failure") == "replaced"

    service_life, untreated = own("service_life", math.inf), own("untreated_probability", 1)
    has_size = any(work.get("unit_cost") is not None for work in tables["interventions"])
    age, kind, factor = asset["age"], asset["type"], first(asset.get("failure_factor"), 1)
    true_ages, cover = {age: 1.0}, [0.0] * (asset.get("covered_years") or 0)
    works, spend, failures = [], [], []
    for t in range(horizon + settings.get("outlook_years", 0)):
        work, paid = None, 0.0
        if t < horizon and names[t]:
            fitting = [w for w in tables["interventions"] if w["name"] == names[t] and w["type"] in (None, kind)]
            if not fitting or cover:
                return None
            [work] = fitting
            if not first(work.get("min_age"), 0) <= age <= first(work.get("max_age"), math.inf):
                return None
            if work.get("only_if") and not FILTERS[work["only_if"]](asset):
                return None
            if age + 1 > service_life and work.get("age_after") is None:
                return None
            new_age = first(work.get("age_after"), max(age - (work.get("years_gained") or 0), 0))
            new_kind = work.get("becomes") or kind
            if work.get("age_after") is not None or law_of(new_kind) != law_of(kind):
                true_ages = {new_age: 1.0}
            age, kind, factor = new_age, new_kind, 1 if work.get("age_after") == 0 else factor
            length = math.ceil((work.get("duration_months") or 12) / 12)
            if age + min(length, horizon - t) > service_life:
                return None
            probability = work.get("failure_probability")
            cover = [None] * length if probability is None else [probability] + [0.0] * (length - 1)
            size = first(asset.get("size"), 1) if has_size else 1
            paid = first(
                asset.get(f"cost_{work['name']}"), (work.get("cost") or 0) + (work.get("unit_cost") or 0) * size
            )
        life, is_replaced = law_of(kind)
        by_law = untreated if life is None else LIVES[life](age + 1) - LIVES[life](age)
        if is_replaced:
            survive = {a + 1: share * math.exp(LIVES[life](a) - LIVES[life](a + 1)) for a, share in true_ages.items()}
            by_law = 1 - sum(survive.values())
            true_ages = survive | {0: by_law}
        expected = first(cover.pop(0) if cover else None, by_law * factor)
        if age + 1 > service_life:
            expected = untreated if settings.get("charge_retired") else 0
        failures.append(expected * first(asset.get("exposure"), 1))
        works.append(work)
        spend.append(paid * (1 + settings.get("inflation", 0)) ** t)
        age += 1
    level = (1 + settings.get("inflation", 0)) / (1 + settings.get("discount_rate", 0))
    risk = own("failure_cost", 85) * sum(level**t * count for t, count in enumerate(failures))
    return {"works": works[:horizon], "spend": spend[:horizon], "failures": failures, "risk": risk}


def ageing_schedules(tables, asset):
    """Each schedule within the rules and the commitments, by its names."""
    years = [row["year"] for row in tables["budget"]]
    promises = [row for row in tables.get("commitments", []) if row["asset"] == asset["id"]]
    choices = [None, *dict.fromkeys(work["name"] for work in tables["interventions"])]
    return {
        names: lived
        for names in itertools.product(choices, repeat=len(years))
        if all((names[years.index(row["year"])] == row["intervention"]) == (row["rule"] == "must") for row in promises)
        and (lived := live(tables, asset, names))
    }


def ageing_outcomes(tables, allowed=lambda spend: True):
    """The (cost, risk) of every plan within the rules, keeping only the least risk for each pattern of spend."""
    settings, budget = tables["settings"], tables["budget"]
    total = (lambda values: list(itertools.accumulate(values))) if settings.get("carry_over") else list
    limits = total([row["budget"] for row in budget]) + [first(row.get("limit_shop"), math.inf) for row in budget]
    states = {((0,) * len(budget), (0,) * len(budget)): 0.0}
    for asset in tables["assets"]:
        reached = {}
        for ((spend, use), risk), lived in itertools.product(states.items(), ageing_schedules(tables, asset).values()):
            new_spend = tuple(round(a + b, 11) for a, b in zip(spend, lived["spend"], strict=True))
            new_use = tuple(a + ((w or {}).get("uses_shop") or 0) for a, w in zip(use, lived["works"], strict=True))
            if all(a <= b + 1e-9 for a, b in zip([*total(new_spend), *new_use], limits, strict=True)):
                reached[new_spend, new_use] = min(risk + lived["risk"], reached.get((new_spend, new_use), math.inf))
        states = reached
    rate = 1 + settings.get("discount_rate", 0)
    return [
        (sum(paid / rate**t for t, paid in enumerate(spend)), risk)
        for (spend, _), risk in states.items()
        if allowed(spend)
    ]
