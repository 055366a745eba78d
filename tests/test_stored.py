"""What a release stored, with the optional tables and results, opens whole and gives the same answers."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from apps import planner_in, words_of
from sweeps import slow
from test_extensions import solved_by_highspy

STORED = Path(__file__).parent / "data" / "format-1-in-full"
RELEASE = Path(__file__).parent / "data" / "release-4ae712c"
OPTIONS = {
    "mains": ["--doubt=3"],
    "mains-next": ["--baseline", RELEASE / "mains-next" / "baseline" / "plan.csv", "--max-changes=1"],
    "roads": [],
    "roads-next": ["--baseline", RELEASE / "roads-next" / "baseline" / "plan.csv", "--freeze=2028"],
    "wagons": [],
    "wagons-limited": [],
}
EXPORTED_AT = {"mains": 9000, "roads": 10000, "wagons": 80, "wagons-limited": 80}


def test_the_page_of_a_plan_tells_of_points_that_ran_out_of_time(tmp_path):
    file = shutil.copytree(STORED, tmp_path / "work") / "Rede" / "results" / "run.json"
    with planner_in(tmp_path / "work") as planner:
        assert "Time ran out" not in words_of(planner.get("/scenario/Rede/plan"))
        run = json.loads(file.read_text())
        for point, gap in zip(run["front"], (None, 0.057), strict=False):
            point.update(status="time_limit", gap=gap)
        file.write_text(json.dumps(run))
        assert "Time ran out at 2 points, so a plan with up to 5.7%" in words_of(planner.get("/scenario/Rede/plan"))


def test_a_stored_scenario_opens_in_the_app_and_gives_the_same_front_again(cli, tmp_path):
    scenario = shutil.copytree(STORED, tmp_path / "work") / "Rede"
    stored = json.loads((scenario / "results" / "run.json").read_text())
    assert cli("check", scenario, "--json").json["input_hash"] == stored["input_hash"]
    options = ["--points=3", "--gap=0", "--max-changes=4", "--baseline", scenario / "baseline" / "plan.csv"]
    again = cli("plan", scenario, *options, "--out", tmp_path / "again", "--json").json
    assert [each["risk"] for each in again["front"]] == pytest.approx([each["risk"] for each in stored["front"]])
    assert cli("compare", scenario / "results", tmp_path / "again", "--json").json["changes"] == []
    best = stored["recommended"]
    for plan in ([f"plans/point_{best['point']:02d}.csv"], ["plan.xlsx", "--sheet", f"Ponto {best['point']}"]):
        scored = cli("evaluate", scenario, scenario / "results" / plan[0], *plan[1:], "--json").json
        assert (scored["cost"], scored["risk"]) == pytest.approx((best["cost"], best["risk"]))
    with planner_in(tmp_path / "work") as planner:
        assert "Most assets that may change: 4" in words_of(planner.get("/scenario/Rede/"))
        assert "have changed" not in words_of(planner.check("Rede"))
        page = words_of(planner.get("/scenario/Rede/assets", asset="A1"))
        assert "Barred: all work, 2027" in page and "Reason:" in page


def run_in(results):
    return json.loads((results / "run.json").read_text(encoding="utf-8"))


def assert_keeps(now, then):
    """A later version may add keys to a row, but none that was stored may change."""
    for key, value in then.items():
        assert now[key] == (pytest.approx(value, rel=1e-6, abs=1e-6) if isinstance(value, float) else value), key


@pytest.mark.parametrize("name", [slow(name) if name in ("roads-next", "wagons") else name for name in OPTIONS])
def test_a_case_of_the_release_means_the_same_and_gives_the_same_front(cli, tmp_path, name):
    stored = run_in(results := RELEASE / name / "results")
    options = ["--points=3", "--gap=0", "--workers=1", *OPTIONS[name]]
    assert cli("plan", RELEASE / name, *options, "--out", tmp_path).code == 0
    again = run_in(tmp_path)
    assert again["input_hash"] == stored["input_hash"]
    assert again["recommended"]["point"] == stored["recommended"]["point"]
    for now, then in zip(again["front"], stored["front"], strict=True):
        assert_keeps(now, then)
    assert cli("compare", results, tmp_path, "--json").json["changes"] == []
    assert set(stored) <= set(again)
    for file in results.rglob("*.csv"):
        now, then = pd.read_csv(tmp_path / file.relative_to(results)), pd.read_csv(file)
        assert set(then) <= set(now), file.name
        if file.name in ("forecast.csv", "fitted_transitions.csv"):
            pd.testing.assert_frame_equal(now[then.columns], then, rtol=1e-4)


@pytest.mark.parametrize(
    "name", ["mains", slow("mains-next"), slow("roads"), slow("roads-next"), slow("wagons"), "wagons-limited"]
)
def test_a_plan_of_the_release_keeps_the_rules_and_its_figures(cli, name):
    best = run_in(results := RELEASE / name / "results")["recommended"]
    sheet = f"{'Ponto' if name.startswith('wagons') else 'Point'} {best['point']}"
    for file, *more in ([f"plans/point_{best['point']:02d}.csv"], ["plan.xlsx", "--sheet", sheet]):
        scored = cli("evaluate", RELEASE / name, results / file, *more, "--workers=1", "--json").json
        assert scored["feasible"] and (scored["cost"], scored["risk"]) == pytest.approx((best["cost"], best["risk"]))


@pytest.mark.parametrize("name", ["mains", "roads"])
def test_advance_writes_the_case_that_the_release_wrote(cli, tmp_path, name):
    folder, stored = tmp_path / "next", RELEASE / f"{name}-next"
    assert cli("advance", RELEASE / name, stored / "baseline" / "plan.csv", folder).code == 0
    assert sorted(file.name for file in folder.iterdir()) == sorted(file.name for file in stored.glob("*.*"))
    for file in folder.iterdir():
        now, then = pd.read_csv(file), pd.read_csv(stored / file.name)
        for table in (now, then):  # a fitted life is written with more digits than a fit repeats on every machine
            table.replace(r"(\.\d{3})\d+", r"\1", regex=True, inplace=True)
        pd.testing.assert_frame_equal(now, then, rtol=1e-4, obj=file.name)


@pytest.mark.parametrize("name", EXPORTED_AT)
def test_a_solution_of_a_model_that_the_release_exported_is_read_back(cli, tmp_path, name):
    folder = RELEASE / name / "export"
    stored = json.loads((folder / "evaluated.json").read_text(encoding="utf-8"))
    scored = cli("evaluate", RELEASE / name, folder / "model.sol", "--gap=0", "--workers=1", "--json").json
    assert_keeps(scored, {key: stored[key] for key in ("feasible", "cost", "risk", "horizon_risk", "outlook_risk")})
    for now, then in zip(scored["years"], stored["years"], strict=True):
        assert_keeps(now, then)
    assert cli("export", RELEASE / name, tmp_path / "model.lp", "--cost-limit", EXPORTED_AT[name]).code == 0
    for model in (folder / "model.lp", tmp_path / "model.lp"):
        assert solved_by_highspy(model) == pytest.approx(stored["risk"])


def test_the_scenarios_of_the_release_open_in_the_app_with_their_results(tmp_path):
    with planner_in(shutil.copytree(RELEASE, tmp_path / "work")) as planner:
        for name in OPTIONS:
            checked = planner.check(name)
            assert checked.status_code == 200 and "have changed" not in words_of(checked), name
            assert planner.get(f"/scenario/{name}/plan").status_code == 200, name
        assert "Most assets that may change: 1" in words_of(planner.get("/scenario/mains-next/"))
        page = words_of(planner.get("/scenario/mains/assets", asset="F1"))
        assert "Barred: renew, 2027" in page and "Reason:" in page
