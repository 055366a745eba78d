"""A scenario that a release stored, with the optional tables and results, opens whole."""

import json
import shutil
from pathlib import Path

import pytest
from apps import planner_in, words_of

STORED = Path(__file__).parent / "data" / "format-1-in-full"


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
