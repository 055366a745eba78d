"""Planning against a baseline, by brute force over every plan of small cases."""

import random
from functools import cache
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from ageing import ageing_schedules, random_ageing
from every_plan import baseline_of, pipes
from fleets import case_of, random_tables, schedules, tiny, write_case
from rated import random_rated, rated_schedules, rules_of
from sweeps import seeds

from maintopt.instances import read_baseline, read_fleet, read_plan
from maintopt.models import InfeasibleError, InputError, build_model
from maintopt.models.fleet.case.baseline import Baseline
from maintopt.solvers import plan_fleet


def with_budgets(tables, by_asset):
    """From each schedule's works, yearly spend and risk, to its row of cost, risk and uses; and the uses' sides."""
    settings, budget = tables["settings"], tables["budget"]
    weights = (1 + settings.get("discount_rate", 0)) ** -np.arange(len(budget), dtype=float)
    total = np.cumsum if settings.get("carry_over") else np.array
    shop = [np.inf if row.get("limit_shop") is None else row["limit_shop"] for row in budget]

    def row(works, spend, risk):
        return [weights @ spend, risk, *total(spend), *((work or {}).get("uses_shop") or 0 for work in works)]

    most = np.array([*total([row["budget"] for row in budget]), *shop])
    return [{names: row(*each) for names, each in own.items()} for own in by_asset], 0 * np.isfinite(most), most


def plain(seed):
    tables = random_tables(seed)
    weights = (1 + tables["settings"].get("discount_rate", 0)) ** -np.arange(len(tables["budget"]), dtype=float)
    by_asset = [
        {
            tuple(w and w["name"] for w in works): (works, [w["cost"] if w else 0 for w in works], weights @ risks)
            for works, risks in schedules(tables, asset)
        }
        for asset in tables["assets"]
    ]
    return tables, *with_budgets(tables, by_asset)


def ageing(seed):
    tables = random_ageing(seed)
    by_asset = [
        {names: (each["works"], each["spend"], each["risk"]) for names, each in ageing_schedules(tables, asset).items()}
        for asset in tables["assets"]
    ]
    return tables, *with_budgets(tables, by_asset)


def rated(seed):
    tables = random_rated(seed)
    sides = np.array([rule[3:] for rule in rules_of(tables)]).T
    return tables, [rated_schedules(tables, asset) for asset in tables["assets"]], *sides


@cache
def replanned(seed):
    """A case, a baseline, its last frozen year, and the cost, risk and changes of each plan within the rules."""
    rng = random.Random(seed)
    tables, by_asset, least, most = (plain, ageing, rated)[seed % 3](seed)
    years = [row["year"] for row in tables["budget"]]
    shared, names = rng.randint(1, len(years)), [None, *(work["name"] for work in tables["interventions"])]
    frozen, baseline = rng.choice([0, 0, 1, shared]), {}
    for asset, own in zip(tables["assets"], by_asset, strict=True):
        if not baseline or rng.random() < 0.85:  # the others are new
            light = sorted(own, key=lambda schedule: sum(map(bool, schedule)))[: len(own) // 2 + 1]
            is_possible = own and rng.random() < 0.85
            baseline[asset["id"]] = (rng.choice(light) if is_possible else tuple(rng.choices(names, k=shared)))[:shared]
    plans = np.zeros((1, 3 + len(most)))
    for asset, own in zip(tables["assets"], by_asset, strict=True):
        kept = baseline.get(asset["id"])
        rows = [
            [*row[:2], kept is not None and schedule[:shared] != kept, *row[2:]]
            for schedule, row in own.items()
            if kept is None or schedule[:frozen] == kept[:frozen]
        ]
        plans = (plans[:, None] + np.reshape(rows, (-1, plans.shape[1]))).reshape(-1, plans.shape[1])
    plans = plans[((plans[:, 3:] >= least - 1e-9) & (plans[:, 3:] <= most + 1e-9)).all(axis=1), :3]
    table = pd.DataFrame([[asset, *own] for asset, own in baseline.items()], columns=["asset", *years[:shared]])
    return case_of(tables), table, years[frozen - 1] if frozen else None, plans


def best(plans, cost_limit):
    """The least risk, then the least cost, then the fewest changes."""
    plans = plans[plans[:, 0] <= cost_limit + 1e-9]
    for column in (1, 0):
        plans = plans[plans[:, column] <= plans[:, column].min() * (1 + 1e-11) + 1e-11]
    return plans[plans[:, 2].argmin()].tolist()


@pytest.mark.parametrize("seed", seeds([0, 1, 2, 3, 4, 5, 14], range(60)))
def test_the_front_is_that_of_brute_force_and_ties_keep_to_the_baseline(seed):
    case, table, freeze, plans = replanned(seed)
    most = random.Random(seed).choice([None, 0, 1, 1, 2])
    plans = plans if most is None else plans[plans[:, 2] <= most]
    asked = {"baseline": read_baseline(case, table), "max_changes": most, "freeze": freeze}
    asked |= {"method": ("model", "decomposition")[seed // 3 % 2], "points": 3, "gap": 0}
    if not len(plans):
        with pytest.raises(InfeasibleError):
            plan_fleet(case, **asked)
        return
    front = plan_fleet(case, **asked)
    assert front.points[0].cost == pytest.approx(plans[:, 0].min())
    for row in front.table.itertuples():
        assert [row.cost, row.risk, row.changes] == pytest.approx(best(plans, row.cost_limit), abs=1e-7)
    assert front.points[-1].risk == pytest.approx(plans[:, 1].min(), abs=1e-7)
    for allowed in front.advice.changes:
        fitting = plans[(plans[:, 2] <= allowed.max_changes) & (plans[:, 0] <= allowed.cost_limit + 1e-9)]
        assert allowed.risk == pytest.approx(fitting[:, 1].min() if len(fitting) else np.nan, abs=1e-7, nan_ok=True)


def test_the_random_cases_cover_what_they_should():
    cases = [replanned(seed) for seed in range(60)]
    assert sum(len(plans) > 0 and freeze is not None for *_, freeze, plans in cases) >= 10
    assert sum(len(plans) > 0 and plans[:, 2].min() > 0 for *_, plans in cases) >= 6


LINED = pd.DataFrame({"asset": ["A", "B", "C"], 2027: ["line", "line", "line"], 2028: "", 2029: ""})


def test_too_few_changes_says_how_many_it_takes():
    case = case_of(tiny(budget=[{"year": year, "budget": 10} for year in (2027, 2028, 2029)]))
    with pytest.raises(InfeasibleError, match="with 1 change to the baseline or fewer: it takes 2"):
        plan_fleet(case, baseline=read_baseline(case, LINED), max_changes=1)
    with pytest.raises(InfeasibleError, match=r"cost 27; that year's budget is 10\nwith --freeze"):
        plan_fleet(case, baseline=read_baseline(case, LINED), freeze=2027)


def test_a_baseline_may_have_past_years_and_former_assets_and_lack_new_ones():
    table = pd.DataFrame({"asset": ["B", "gone"], 2026: "line", 2027: "patch"})
    baseline = read_baseline(case_of(tiny()), table)
    assert (baseline.years, baseline.is_listed.tolist()) == ((2027,), [False, True, False])
    assert [any(word in text for text in baseline.warnings) for word in ("2026", "gone", "2 assets")] == [True] * 3


@pytest.mark.parametrize(
    ("table", "asked", "message"),
    [
        (LINED.drop(columns=2027), {}, "no column for year 2027"),
        (LINED.assign(asset=["X", "Y", "Z"]), {}, "none of its assets"),
        (LINED.replace("line", "paint"), {}, "found 'paint'"),
        (LINED, {"freeze": 2031}, "--freeze: found 2031"),
        (LINED, {"max_changes": -1}, "--max-changes"),
        (None, {"max_changes": 1}, "need --baseline"),
        (LINED, {"max_changes": 1, "model": build_model(case_of(tiny()))}, "as an extension"),
    ],
)
def test_what_cannot_be_meant_is_refused(table, asked, message):
    case = case_of(tiny())
    with pytest.raises(InputError, match=message):
        plan_fleet(case, baseline=None if table is None else read_baseline(case, table), **asked)


def test_an_extension_of_the_whole_model_keeps_the_limit_on_changes():
    def never_b(model, case):
        for name in model.interventions:
            model.start[model.group_of("B"), 2028, name].setub(0)

    case = case_of(tiny())
    front = plan_fleet(case, baseline=read_baseline(case, LINED), max_changes=1, extensions=[never_b], points=3)
    assert front.table["changes"].tolist() == [1] * len(front.points)


def test_of_many_like_assets_only_those_change_that_must(cli, tmp_path):
    assets = [{"id": f"W{n}", "age": 1 + n % 5} for n in range(60)]
    tables = tiny(assets=assets, budget=[{"year": year, "budget": 260} for year in (2027, 2028, 2029)])
    folder = write_case(tmp_path / "case", tables)
    plan = plan_fleet(read_fleet(folder), points=1).plan(1)
    plan["asset"] = np.random.default_rng(0).permutation(plan["asset"])  # as good, and not what the solver would give
    plan.to_csv(tmp_path / "baseline.csv", index=False)
    asked = ("--baseline", tmp_path / "baseline.csv", "--points", 1, "--json", "--out", tmp_path / "out")
    assert cli("plan", folder, *asked).json["front"][0]["changes"] == 0

    tables["budget"][0]["budget"] -= 14
    ran = cli("plan", write_case(folder, tables), *asked).json
    changes = pd.read_csv(tmp_path / "out" / "changes.csv")
    assert 0 < ran["front"][0]["changes"] == len(changes) <= 6 and changes["dropped"].str.contains("2027").any()
    risks = [each["risk"] for each in ran["changes_allowed"]]
    assert risks[0] is None and risks[-1] == pytest.approx(ran["front"][0]["risk"], rel=1e-3)


@pytest.mark.parametrize("seed", range(20))
def test_twins_swap_schedules_so_that_as_many_as_can_keep_their_own(seed):
    rng = np.random.default_rng(seed)
    twins, is_listed = rng.integers(0, 2, 6), rng.random(6) < 0.8
    starts = rng.integers(-1, 1, (6, 3)).astype(np.int16)
    baseline = Baseline((1, 2), rng.integers(-1, 1, (6, 2)).astype(np.int16), is_listed, (), ())
    orders = [list(order) for order in permutations(range(6)) if (twins[list(order)] == twins).all()]
    matched = baseline.matched(starts, twins)
    assert any((matched == starts[order]).all() for order in orders)
    assert baseline.changed(matched).sum() == min(baseline.changed(starts[order]).sum() for order in orders)


def test_no_point_is_worse_than_the_baseline_with_its_barred_work_struck_out(wagons):
    plan = plan_fleet(read_fleet(wagons), cost_limits=[60_000], gap=0.001).plan(1).set_index("asset")
    asset = plan.index[plan[1] == "patch"][0]
    (wagons / "commitments.csv").write_text(f"asset,year,intervention,rule\n{asset},1,patch,never\n")
    case, by_hand = read_fleet(wagons), plan.copy()
    by_hand.loc[asset, 1] = "none"
    front = plan_fleet(case, cost_limits=[60_000], baseline=read_baseline(case, plan), max_changes=10, gap=0.9)
    assert front.points[0].plan.feasible and front.points[0].risk <= read_plan(case, by_hand).risk


def test_a_limit_on_changes_leaves_the_arcs_and_flows_that_an_extension_sees_as_they_are():
    def looking(model, case):
        arcs = {(arc.number, arc.tail, arc.head, arc.start) for group in model.group.values() for arc in group.arcs}
        seen.append((arcs, {number for _, number in model.flow}))

    case, seen = case_of(pipes()), []
    for asked in ({}, {"baseline": baseline_of(case), "max_changes": 1}):
        plan_fleet(case, extensions=[looking], points=1, advice=False, **asked)
    assert seen[0] == seen[1] and seen[0][1]
