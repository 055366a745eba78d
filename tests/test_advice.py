"""Choosing a point and defending it, and comparing runs."""

import json
import math
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from fleets import all_outcomes, best_within, case_of, random_tables, tiny, write_case
from scipy import stats
from sweeps import seeds, slow

from maintopt.instances import generate_fleet, read_fleet
from maintopt.reports import compare_results
from maintopt.solvers import plan_fleet

STORED = Path(__file__).parent / "data" / "format-1"


def test_the_recommended_point_the_knee_and_the_returns():
    works = [
        {"name": name, "cost": cost, "duration_months": 12, "failure_probability": probability}
        for name, cost, probability in (("patch", 10, 0.4), ("replate", 30, 0.1), ("line", 60, 0))
    ]
    case = case_of(tiny(assets=[{"id": "A", "age": 1}], interventions=works, budget=[{"year": 1, "budget": 60}]))
    front = plan_fleet(case, cost_limits=[0, 10, 15, 30, 60])
    assert front.table.marginal_return.tolist() == pytest.approx([np.nan, 6, np.nan, 1.5, 1 / 3], nan_ok=True)
    assert (front.advice.recommended.point, front.advice.knee.point) == (4, 2)
    assert "each 1 spent removes only 0.333 of" in front.advice.reason
    for rule, point in (("knee", 2), (5, 5)):
        assert plan_fleet(case, cost_limits=[0, 10, 15, 30, 60], recommend=rule).advice.recommended.point == point


@pytest.mark.parametrize("seed", seeds(4, range(500, 530)))
def test_what_more_of_a_limit_buys_equals_brute_force(seed):
    tables = random_tables(seed) | {"commitments": []}
    tables["budget"] = [
        row | {"budget": 6.6} | ({"limit_shop": 3.3} if "limit_shop" in row else {}) for row in tables["budget"]
    ]
    method = ("model", "decomposition")[seed % 2]
    advice = plan_fleet(case_of(tables), cost_limits=[1000], gap=0, resolve=True, method=method).advice
    listed = {(limit.resource, limit.year): limit.risk_removed for limit in advice.bottlenecks}
    for resource, year in listed:
        column = "limit_shop" if resource else "budget"
        more = [row | {column: row[column] * 1.1} if row["year"] == year else row for row in tables["budget"]]
        least = best_within(all_outcomes(tables | {"budget": more}), math.inf)[1]
        assert listed[resource, year] == pytest.approx(advice.recommended.risk - least, abs=1e-6)
    assert advice.recommended.risk == pytest.approx(best_within(all_outcomes(tables), math.inf)[1])


def test_the_estimate_is_close_to_the_full_solve_and_says_which_it_is():
    case = read_fleet("wagons")
    estimated, solved = (
        plan_fleet(case, cost_limits=[53340], resolve=again, gap=1e-3).advice for again in (False, True)
    )
    assert (
        {limit.basis for limit in estimated.bottlenecks}
        == {"estimated"}
        != {limit.basis for limit in solved.bottlenecks}
    )
    for guess, full in zip(estimated.bottlenecks, solved.bottlenecks, strict=True):
        assert guess.risk_removed == pytest.approx(full.risk_removed, abs=2500) and guess.risk_removed > 40_000
    assert plan_fleet(case, cost_limits=[3810]).advice.bottlenecks == ()


def test_simulated_percentiles_match_the_binomial():
    [outcomes] = plan_fleet(read_fleet("wagons"), cost_limits=[9815]).advice.outcomes.values()
    exact = 1300 * (35 + stats.binom(9815, 0.525).ppf([0.5, 0.9, 0.99]))  # every wagon patched; 35 retired wagon-years
    assert (outcomes.median, outcomes.p90, outcomes.p99) == pytest.approx(exact, abs=5 * 1300)


@pytest.mark.parametrize("name", [slow("mixed-fleet"), slow("fitted-lives"), "generated"])
def test_the_simulated_mean_matches_the_risk(name):
    case = read_fleet(generate_fleet(2000, years=3) if name == "generated" else name)
    for plan, outcomes in plan_fleet(case, points=3).advice.outcomes.items():
        assert abs(outcomes.mean - plan.risk) <= 4 * outcomes.standard_error + 1e-9 * plan.risk


def by_hand(tables):
    """The spreadsheet method as a planner would do it, for a case with one type and no commitments."""
    free_from, starts, years = (
        dict.fromkeys((asset["id"] for asset in tables["assets"]), 0),
        set(),
        len(tables["budget"]),
    )
    for t, row in enumerate(tables["budget"]):
        money, options = row["budget"], []
        for asset in tables["assets"]:
            for work in tables["interventions"]:
                cover = min(math.ceil(work["duration_months"] / 12), years - t)
                removed = asset["failure_cost"] * (cover - work["failure_probability"])
                options.append((removed / work["cost"], asset["id"], work["name"], work["cost"], cover))
        for _, asset, name, cost, cover in sorted(options, reverse=True):
            if free_from[asset] <= t and cost <= money:
                money, free_from[asset] = money - cost, t + cover
                starts.add((asset, row["year"], name))
    return starts


@pytest.mark.parametrize("seed", seeds(2, range(8)))
def test_the_spreadsheet_method_is_what_a_planner_would_do(seed):
    rng = np.random.default_rng(seed)
    works = [
        {"name": "patch", "cost": 3, "duration_months": 12, "failure_probability": 0.7},
        tiny()["interventions"][1],
    ]
    assets = [{"id": f"W{n}", "age": 1, "failure_cost": rng.uniform(50, 500)} for n in range(9)]
    tables = tiny(
        assets=assets,
        interventions=works,
        budget=[{"year": y, "budget": int(rng.integers(5, 40))} for y in (1, 2, 3, 4)],
    )
    ranking = plan_fleet(case_of(tables), points=1).advice.ranking
    cells = ranking.plan.table.melt("asset").itertuples(index=False, name=None)
    assert {cell for cell in cells if cell[2] in ("patch", "line")} == by_hand(tables)
    assert ranking.same_cost.cost <= ranking.plan.cost and ranking.same_cost.risk <= ranking.plan.risk


@pytest.mark.parametrize("seed", seeds(4, range(600, 630)))
def test_the_spreadsheet_method_keeps_every_rule(seed):
    tables = random_tables(seed)
    tables = tables if all_outcomes(tables) else tables | {"commitments": []}
    assert plan_fleet(case_of(tables), points=1).advice.ranking.plan.violations == ()


@pytest.fixture(scope="module")
def advised(cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("advised")
    (folder / "own.csv").write_text("asset,2027\nHOP-002,patch\n")
    options = ("--points", 5, "--own-plan", folder / "own.csv", "--side-by-side", "2,4", "--out", folder / "out")
    return cli("plan", "mixed-fleet", *options, "--full").out, folder / "out"


def test_the_advice_is_in_the_summary_the_workbook_and_the_page(advised, read_report):
    summary, out = advised
    sheet = " ".join(
        pd.read_excel(out / "plan.xlsx", header=None, engine="openpyxl").fillna("").astype(str).to_numpy().ravel()
    )
    report = read_report(out / "report.html")
    for text in (
        "Recommended: point 5",
        "The knee",
        "What holds point 5 back",
        "99th percentile",
        "Against rules of thumb",
        "Why each asset gets work",
        "Your plan costs",
        "side by side",
    ):
        assert text in summary and text in sheet and text in report.text
    data = report.fleet
    assert [data["plans"][data[which]]["name"] for which in ("first", "second")] == ["Point 2", "Point 4"]
    assert list(data["marks"])[:4] == ["Recommended", "Knee", "Your plan", "Benefit-cost ranking"]


@pytest.mark.slow
def test_the_page_marks_the_advice_and_sets_any_two_plans_side_by_side(advised, open_report):
    page = open_report(advised[1] / "report.html")
    assert page.locator("#pair th").all_text_contents() == ["", "Point 2", "Point 4", "Difference"]
    page.select_option("#other", index=0)
    assert page.locator("#pair th").nth(2).text_content() == "Point 1"
    assert page.locator("#front .legendtext").all_text_contents()[1:5] == [
        "Recommended",
        "Knee",
        "Your plan",
        "Benefit-cost ranking",
    ]


@pytest.fixture(scope="module")
def compared(cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("compared")
    cases = {
        "base": tiny(),
        "cut": tiny(budget=[*tiny()["budget"][:2], {"year": 2029, "budget": 4}], assets=tiny()["assets"][:2]),
        "fine": tiny(risks=[{"name": "fine", "cost": 150}]),
    }
    for name, tables in cases.items():
        cli("plan", write_case(folder / f"{name}-case", tables), "--points", 3, "--out", folder / name)
    runs = [folder / name for name in cases]
    return cli("compare", *runs, "--out", folder / "out", "--json").json, folder / "out", runs


def test_compare_shows_the_fronts_and_what_changed(cli, compared):
    found, out, runs = compared
    assert [(change["run"], change["change"]) for change in found["changes"]] == [
        ("cut", "budget of 2029: from 20 to 4"),
        ("cut", "1 row removed: C"),
        ("fine", "cost of fine: from 100 to 150"),
        ("fine", "failure_cost of A, B, C: from 100 to 150"),
    ]
    assert [run["front"][0]["risk"] for run in found["runs"]] == [800, 600, 1200]
    for bad in ([runs[0]], [runs[0], out.parent], [runs[0], out], [*runs, "--out", runs[0]]):
        assert cli("compare", *bad).code == 2


@pytest.mark.slow
def test_the_page_of_a_comparison_draws_each_front(compared, open_report):
    page = open_report(compared[1] / "report.html")
    assert page.locator(".legendtext").all_text_contents() == ["base", "cut", "fine"]


def test_a_case_and_results_in_format_1_still_open(cli, tmp_path):
    """Never regenerate these files: they stand for what users have stored."""
    assert cli("plan", STORED / "case", "--points", 3, "--gap", 0, "--out", tmp_path / "now").code == 0
    comparison = compare_results([STORED / "results", tmp_path / "now"])
    then, now = (rows[["cost", "risk"]].to_numpy() for _, rows in comparison.table.groupby("run", sort=False))
    assert comparison.changes.empty and then == pytest.approx(now)
    assert cli("evaluate", STORED / "case", STORED / "results/plans/point_02.csv", "--json").json["risk"] == then[1, 1]
    shutil.copytree(STORED / "results", tmp_path / "newer")
    run = json.loads((tmp_path / "newer/run.json").read_text()) | {"format_version": 99}
    (tmp_path / "newer/run.json").write_text(json.dumps(run))
    assert "newer maintopt" in cli("compare", tmp_path / "now", tmp_path / "newer").err


CENTS = re.compile(r"[0-9]{3}\.[0-9]")


@pytest.fixture(scope="module")
def plain_run(cli, tmp_path_factory):
    out = tmp_path_factory.mktemp("plain")
    return cli("plan", "mixed-fleet", "--gap", 0.01, "--out", out).out, out


def reason_for(asset, out):
    [reason] = pd.read_csv(out / "reasons.csv").query("asset == @asset").reason
    return reason


def test_the_terminal_has_one_screen_and_the_report_a_first_page_with_no_cents(plain_run, read_report):
    shown, out = plain_run
    assert len(shown.splitlines()) <= 24 and re.search(r"^ +11 .*\n", shown, re.M) and " 21 " in shown
    assert not CENTS.search(read_report(out / "report.html").text.partition("In detail")[0] + shown)


def test_the_page_holds_the_same_reason_as_the_csv(plain_run, read_report):
    out = plain_run[1]
    data = read_report(out / "report.html").fleet
    reasons, row = data["reasons"]["columns"][-1], data["assets"][0].index("TNK-001")
    assert reasons["values"][reasons["index"][row]] == reason_for("TNK-001", out)


def test_the_first_page_prints_on_one_sheet_and_a_search_finds_a_reason(plain_run, open_report):
    out = plain_run[1]
    page = open_report(out / "report.html")
    first = page.locator("main").inner_text().partition("In detail")[0]  # with the labels that the chart draws
    assert page.locator(".figures > div").count() == 3 and not CENTS.search(first)
    page.emulate_media(media="print")
    assert page.locator(".new-page").bounding_box()["y"] < 1000  # the pixels that A4 has within its margins
    page.emulate_media(media="screen")
    page.select_option("#view", "reasons")
    page.fill("#search", "tnk-001")
    assert page.locator("#plan tbody td").last.inner_text() == reason_for("TNK-001", out)
