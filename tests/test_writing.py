"""Results are whole, replace only our own files, and keep users' text as text."""

import json
import os
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from fleets import case_of, tiny, write_case
from folders import snapshot

from maintopt.instances import read_plan
from maintopt.reports import write_results
from maintopt.reports.output.disk import content_hash
from maintopt.solvers import plan_fleet

HOSTILE = ["=1+1", "'=2", "-3", "@x", "000123", "NA", 'a,"b"', "</script><img src=x onerror=alert(1)>", "[bold]é"]


@pytest.fixture
def small(tmp_path):
    return write_case(tmp_path / "small", tiny())


@pytest.fixture
def earlier(tmp_path):
    write_results(plan_fleet(case_of(tiny()), points=3), tmp_path / "out")
    return tmp_path / "out"


def test_the_files_of_a_run(cli, small, tmp_path):
    out = tmp_path / "out"
    ran = cli("plan", small, "--out", out, "--cost-limits", "9,0", "--json")
    assert set(snapshot(out)) == {
        *("front.csv", "years.csv", "run.json", "plan.xlsx", "report.html", "inputs.json", "ranking_plan.csv"),
        *("incremental_plan.csv", "worst_first_plan.csv", "reasons.csv"),
        *(os.path.join("plans", f"point_0{n}.csv") for n in (1, 2)),  # noqa: PTH118
    }
    assert (out / "front.csv").read_text().splitlines() == [
        "point,cost_limit,cost,risk,bound,gap,status,marginal_return",
        "1,0,0,800,800,0,optimal,",
        "2,9,8,600,600,0,optimal,25",
    ]
    assert (out / "plans/point_01.csv").read_text().splitlines()[::3] == ["asset,2027,2028,2029", "C,none,none,retired"]
    years = pd.read_csv(out / "years.csv")
    assert list(years.columns) == [
        "point",
        "year",
        "spend",
        "budget",
        "risk",
        "starts_patch",
        "starts_line",
        "failures",
    ]
    assert years.groupby("point")[["spend", "risk"]].sum().to_numpy().tolist() == [[0, 800], [8, 600]]
    run = json.loads((out / "run.json").read_text())
    assert (run["format_version"], run["options"]["cost_limits"]) == (1, [9, 0])
    assert run["input_hash"] == cli("check", small, "--json").json["input_hash"]
    assert ran.json["front"][1]["risk"] == 600 and Path(ran.json["report"]).exists()
    book = openpyxl.load_workbook(out / "plan.xlsx")
    assert {"Summary", "Front", "Years", "Point 1", "Point 2"} <= set(book.sheetnames)
    assert [cell.value for cell in book["Front"][3]][:4] == [2, 9, 8, 600]


def test_a_rerun_leaves_no_stale_file_and_loses_none_of_the_users(cli, small, earlier):
    (earlier / "plans" / "point_07.csv").write_text("mine")
    (earlier / "plan.xlsx").write_text("with my notes")
    ran = cli("plan", small, "--out", earlier, "--points", 2)
    assert sorted(path.name for path in (earlier / "plans").iterdir()) == [
        "point_01.csv",
        "point_02.csv",
        "point_07.csv",
    ]
    assert (earlier / "plan.kept.xlsx").read_text() == "with my notes" and "plan.kept.xlsx" in ran.err


def test_a_folder_with_the_users_own_report_is_refused(cli, small):
    (small / "report.html").write_text("mine")
    ran = cli("plan", small, "--out", small)
    assert ran.code == 2 and "did not write" in ran.err and (small / "report.html").read_text() == "mine"
    assert cli("plan", small, "--out", small / "report.html" / "out").code == 2


def test_a_list_of_files_cannot_reach_outside_its_folder(cli, small, earlier):
    run = json.loads((earlier / "run.json").read_text())
    run["files"]["../small/assets.csv"] = content_hash((small / "assets.csv").read_bytes())
    (earlier / "run.json").write_text(json.dumps(run))
    assert cli("plan", small, "--out", earlier, "--points", 2).code == 0 and (small / "assets.csv").exists()


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    work = [{"name": '=<b>"x"</b>', "cost": 1, "duration_months": 24, "failure_probability": 0}]
    assets = [{"id": name, "age": 1, "depot": "<i>north</i>"} for name in HOSTILE]
    tables = tiny(assets=assets, interventions=work, settings={"currency": "<a href=x>", "note": "=cmd()"})
    front = plan_fleet(case_of(tables), points=2)
    return front, write_results(front, tmp_path_factory.mktemp("hostile")).parent


def test_text_stays_text_in_spreadsheets_and_reads_back(hostile):
    front, out = hostile
    for sheet in openpyxl.load_workbook(out / "plan.xlsx"):
        assert not [cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    cells = pd.read_csv(out / "plans/point_02.csv", dtype=str, keep_default_na=False).to_numpy().ravel()
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@"))]
    for plan in (
        read_plan(front.case, out / "plans/point_02.csv"),
        read_plan(front.case, out / "plan.xlsx", sheet="point 2"),
    ):
        pd.testing.assert_frame_equal(plan.table, front.plan(2))


def test_text_stays_text_in_the_html(hostile, read_report):
    report = read_report(hostile[1] / "report.html")
    assert report.fleet["assets"][0] == HOSTILE and report.fleet["interventions"] == ['=<b>"x"</b>']
    assert not report.tags & {"img", "a", "i"}


def test_text_stays_text_in_the_page(hostile, open_report):
    page = open_report(hostile[1] / "report.html")
    assert page.locator("#plan td:first-child").all_text_contents() == HOSTILE
    assert '=<b>"x"</b>' in page.locator("#mix").text_content()
    assert page.locator("main img, main a, main i").count() == 0


def test_text_stays_text_in_the_terminal(cli, tmp_path):
    case = write_case(tmp_path / "case", tiny(settings={"currency": "[/red]\x1b[2J"}))
    assert "[/red]?[2J" in cli("plan", case, "--points", 2).out
