"""Small cases with a random mix of laws and limits, and a brute force that shares no code with the product."""

import itertools
import math
import random

import numpy as np

MOVES = {(4, 3): 0.3, (4, 2): 0.05, (3, 2): 0.25, (2, 1): 0.4}
CURVE = {0: 100, 4: 80, 7: 35, 9: 20}
FAILURES = {"bridge": {4: 0.01, 2: 0.2, 1: 0.7}, "road": {90: 0, 60: 0.1, 25: 0.6}}
STATES = {
    "condition <= 2": lambda age, condition: condition is not None and condition <= 2,
    "condition < 80 and age >= 5": lambda age, condition: condition is not None and condition < 80 and age >= 5,
    "condition in (1, 3)": lambda age, condition: condition in (1, 3),
    "age > 6": lambda age, condition: age > 6,
    None: lambda age, condition: True,
}
FILTERS = {
    "region = north": lambda a: a["region"] == "north",
    "size > 1": lambda a: a["size"] > 1,
    None: lambda a: True,
}


def random_rated(seed):
    rng = random.Random(seed)

    def maybe(value, chance=0.35):
        return value if rng.random() < chance else None

    assets = []
    for number in range(rng.choice([3, 3, 4])):
        kind = "bridge" if not number else rng.choice(["bridge", "road", "road", "pipe", "sign"])
        condition = {"bridge": rng.randint(1, 4), "road": maybe(rng.choice([95, 77.5, 50, 20]), 0.8)}.get(kind)
        asset = {"age": rng.randint(0, 9), "type": kind, "condition": condition, "size": rng.choice([1, 2, 3.5])}
        asset |= {"failure_cost": rng.choice([40, 100]), "exposure": maybe(2), "failure_factor": maybe(1.5, 0.2)}
        asset |= {"service_life": maybe(rng.randint(6, 11), 0.25), "covered_years": maybe(1, 0.1)}
        asset = rng.choice(assets) if assets and maybe(True, 0.3) else asset
        assets.append(asset | {"id": f"W{number}", "region": "north" if not number else rng.choice(["north", "south"])})
    assets[0]["size"] = 2
    effects = {
        "bridge": [
            {"condition_after": 4},
            {"condition_after": 3, "min_condition": 1.6},
            {"condition_after": 4, "age_after": 0},
        ],
        "road": [{"condition_after": 100}, {"condition_after": 82, "max_condition": 65}, {"years_gained": 3}],
        "pipe": [{"age_after": 0}, {"becomes": "bridge", "condition_after": 4}, {"becomes": "road"}],
        "sign": [{"failure_probability": 0.05}],
    }
    effects["bridge"] += [{"failure_probability": 0.02, "max_condition": 2.9}, {"becomes": "pipe", "age_after": 0}]
    interventions = [
        {"name": name, "type": kind, "cost": rng.choice([1, 3]), "unit_cost": rng.choice([0, 1, 2])}
        | {"duration_months": maybe(24), "uses_crew": rng.choice([0, 1, 2])}
        | rng.choice(effects[kind])
        for name in ("mend", "renew")
        for kind in effects
    ]
    years = [2027, 2028, 2029]
    limits = []
    for _ in range(rng.choice([0, 1, 2, 2, 3])):
        measure = rng.choice(["spend", "starts", "uses_crew", "risk", "failures", "assets", "size", "size"])
        row = {"measure": measure, "where": rng.choice(list(FILTERS)), "for_each": maybe("region")}
        row |= {"year": rng.choice([None, 2029, "2028-2029"])}
        if measure in ("assets", "size"):
            row |= {
                "state": rng.choice(list(STATES)),
                rng.choice(["max", "max", "min"]): rng.choice(["40%", "75%", 1, 0]),
            }
        elif measure in ("risk", "failures"):
            row |= {"max": rng.choice([0.4, 1]) * (80 if measure == "risk" else 1)}
        else:
            row |= {"intervention": maybe("renew"), "max": rng.choice([1, 2, 7]), "min": maybe(1, 0.25)}
        limits.append(row)
    return {
        "assets": assets,
        "types": [
            {"type": "pipe", "life": "weibull(shape=2, scale=8)"},
            {"type": "sign", "untreated_probability": 0.3},
        ],
        "transitions": [{"type": "bridge", "from": a, "to": b, "probability": p} for (a, b), p in MOVES.items()],
        "curves": [{"type": "road", "age": age, "condition": condition} for age, condition in CURVE.items()],
        "conditions": [
            {"type": kind, "condition": x, "failure_probability": p}
            for kind, own in FAILURES.items()
            for x, p in own.items()
        ],
        "interventions": interventions,
        "budget": [{"year": year, "budget": rng.choice([6, 12, 30])} for year in years],
        "settings": {"discount_rate": 0.1, "inflation": maybe(0.05) or 0, "outlook_years": rng.choice([0, 4])},
        "limits": limits,
    }


def between(points, x):
    xs = sorted(points)
    x = min(max(x, xs[0]), xs[-1])
    low, high = next((a, b) for a, b in itertools.pairwise(xs) if a <= x <= b)
    return points[low] + (points[high] - points[low]) * (x - low) / (high - low)


def age_on_the_curve(condition):
    return min(range(30), key=lambda age: (round(abs(between(CURVE, age) - condition), 9), age))


def live(tables, asset, names):
    """For each year of one asset: its work, spend, failures, risk, age and chances by condition. None if barred."""
    settings, kind, age, years = tables["settings"], asset["type"], asset["age"], []
    age = age_on_the_curve(asset["condition"]) if kind == "road" and asset["condition"] is not None else age
    grades, factor, life = {asset["condition"]: 1.0}, asset["failure_factor"] or 1, asset["service_life"] or math.inf
    cover = [0.0] * (asset["covered_years"] or 0)

    def chances():
        return grades if kind == "bridge" else {round(between(CURVE, age), 9): 1.0} if kind == "road" else {None: 1.0}

    for t in range(len(names) + settings["outlook_years"]):
        work, level = None, (1 + settings["inflation"]) ** t
        if t < len(names) and names[t]:
            [work] = [w for w in tables["interventions"] if (w["name"], w["type"]) == (names[t], kind)]
            mean = sum((condition or 0) * p for condition, p in chances().items())
            if cover or not work.get("min_condition", 0) - 1e-9 <= mean <= work.get("max_condition", 100) + 1e-9:
                return None
            if age + 1 > life and "age_after" not in work:
                return None
            kind, age = work.get("becomes", kind), work.get("age_after", max(age - work.get("years_gained", 0), 0))
            if "condition_after" in work:
                grades = {work["condition_after"]: 1.0}
                age = age_on_the_curve(work["condition_after"]) if kind == "road" else age
            factor, length = 1 if work.get("age_after") == 0 else factor, 2 if work["duration_months"] else 1
            if age + min(length, len(names) - t) > life:
                return None
            cover = [work["failure_probability"], 0.0][:length] if "failure_probability" in work else [None] * length
        if kind in FAILURES:
            failures = sum(p * between(FAILURES[kind], condition) for condition, p in chances().items())
        else:
            failures = ((age + 1) ** 2 - age**2) / 64 if kind == "pipe" else 0.3
        under_cover = cover.pop(0) if cover else None
        failures = 0 if age + 1 > life else factor * failures if under_cover is None else under_cover
        failures *= asset["exposure"] or 1
        spend = level * (work["cost"] + work["unit_cost"] * asset["size"]) if work else 0
        years.append(
            {"work": work, "spend": spend, "failures": failures, "risk": level * failures * asset["failure_cost"]}
            | {"age": age, "chances": {} if age + 1 > life else chances()}
        )
        if kind == "bridge":
            flows = [(a, b, grades.get(a, 0) * p) for (a, b), p in MOVES.items()]
            grades = {g: grades.get(g, 0) + sum(f * ((b == g) - (a == g)) for a, b, f in flows) for g in (1, 2, 3, 4)}
        age += 1
    return years


def used(limit, asset, year):
    measure, work = limit["measure"], year["work"]
    if measure in ("assets", "size"):
        passes = STATES[limit["state"]]
        return sum(p for c, p in year["chances"].items() if passes(year["age"], c)) * (
            asset["size"] if measure == "size" else 1
        )
    if measure in ("risk", "failures"):
        return year[measure]
    if not work or limit["intervention"] not in (None, work["name"]):
        return 0
    return {"spend": year["spend"], "starts": 1, "uses_crew": work["uses_crew"]}[measure]


def rules_of(tables):
    """The budgets and the limits: for each rule, its limit, its assets' ids, the year from 0, and its two sides."""
    everyone, money = {asset["id"] for asset in tables["assets"]}, {"measure": "spend", "intervention": None}
    rules = [(money, everyone, t, -math.inf, row["budget"]) for t, row in enumerate(tables["budget"])]
    for limit in tables["limits"]:
        chosen = [asset for asset in tables["assets"] if FILTERS[limit["where"]](asset)]
        for region in sorted({asset["region"] for asset in chosen}) if limit["for_each"] else [None]:
            part = [asset for asset in chosen if region in (None, asset["region"])]
            whole = sum(asset["size"] if limit["measure"] == "size" else 1 for asset in part)
            sides = [limit.get(name) for name in ("min", "max")]
            sides = [float(side[:-1]) / 100 * whole if isinstance(side, str) else side for side in sides]
            sides = [
                default if side is None else side for side, default in zip(sides, (-math.inf, math.inf), strict=True)
            ]
            ids = {asset["id"] for asset in part}
            rules += [
                (limit, ids, t, *sides) for t in {None: (0, 1, 2), 2029: (2,), "2028-2029": (1, 2)}[limit["year"]]
            ]
    return rules


def rated_schedules(tables, asset):
    """Each schedule that is allowed, by its names: its cost, its risk, and what it uses of each rule."""
    rules, found = rules_of(tables), {}
    for names in itertools.product([None, "mend", "renew"], repeat=3):
        if years := live(tables, asset, names):
            totals = [sum(year[name] / 1.1**t for t, year in enumerate(years)) for name in ("spend", "risk")]
            found[names] = totals + [used(limit, asset, years[t]) * (asset["id"] in ids) for limit, ids, t, *_ in rules]
    return found


def all_plans(tables):
    """A row of cost, risk and uses for every plan, and for each of them which rules it keeps."""
    plans = np.zeros((1, 2 + len(rules := rules_of(tables))))
    for asset in tables["assets"]:
        plans = (plans[:, None] + np.array(list(rated_schedules(tables, asset).values()))).reshape(-1, plans.shape[1])
    least, most = np.array([rule[3:] for rule in rules]).T
    return plans, (plans[:, 2:] >= least - 1e-9) & (plans[:, 2:] <= most + 1e-9)
