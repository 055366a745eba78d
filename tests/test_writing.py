"""Results are whole, replace only our own files, and keep users' text as text."""

import json
import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from fleets import case_of, tiny, write_case

from maintopt.instances import read_plan
from maintopt.reports import write_results
from maintopt.reports.output import folder
from maintopt.solvers import plan_fleet

HOSTILE = ["=1+1", "'=2", "-3", "@x", "000123", "NA", 'a,"b"', "</script><img src=x onerror=alert(1)>", "[bold]é"]


def snapshot(out):
    return {str(path.relative_to(out)): path.read_bytes() for path in out.rglob("*") if path.is_file()}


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
    run["files"]["../small/assets.csv"] = folder.content_hash((small / "assets.csv").read_bytes())
    (earlier / "run.json").write_text(json.dumps(run))
    assert cli("plan", small, "--out", earlier, "--points", 2).code == 0 and (small / "assets.csv").exists()


@pytest.mark.parametrize(("target", "call"), [("os.fsync", 1), ("os.fsync", 5), ("os.replace", 2), ("os.replace", 9)])
def test_a_full_disk_or_a_locked_file_leaves_the_earlier_results(cli, small, earlier, monkeypatch, target, call):
    before, calls, real = snapshot(earlier), [], getattr(os, target.removeprefix("os."))

    def failing(*arguments):
        calls.append(1)
        if len(calls) == call:
            raise OSError(28, "No space left on device")
        return real(*arguments)

    monkeypatch.setattr(target, failing)
    ran = cli("plan", small, "--out", earlier, "--points", 2)
    assert ran.code == 1 and "No space left on device" in ran.err
    assert snapshot(earlier) == before


@pytest.mark.parametrize(("target", "call"), [("fsync", 2), ("replace", 4)])
def test_a_kill_while_writing_loses_nothing(earlier, target, call):
    before = snapshot(earlier)
    script = f"""
import os, pathlib
from maintopt.reports.output.folder import write_folder
calls, real = [], os.{target}
os.{target} = lambda *a: os._exit(9) if calls.append(1) or len(calls) == {call} else real(*a)
write_folder(pathlib.Path({str(earlier)!r}), [("front.csv", b"new"), ("years.csv", b"new")], {{}})
"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 9
    folder.recover(earlier)
    assert {name: content for name, content in snapshot(earlier).items() if not name.startswith(".")} == before
    folder.check_folder(earlier)
    assert snapshot(earlier) == before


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


def test_text_stays_text_in_the_page(hostile, open_report):
    page = open_report(hostile[1] / "report.html")
    assert page.locator("#plan td:first-child").all_text_contents() == HOSTILE
    assert '=<b>"x"</b>' in page.locator("#mix").text_content()
    assert page.locator("main img, main a, main i").count() == 0


def test_text_stays_text_in_the_terminal(cli, tmp_path):
    case = write_case(tmp_path / "case", tiny(settings={"currency": "[/red]\x1b[2J"}))
    assert "[/red]?[2J" in cli("plan", case, "--points", 2).out


def test_an_unwritable_folder_is_found_before_the_solve(cli, small, earlier, monkeypatch):
    def denied(**_):
        raise PermissionError(13, "Permission denied")

    before = snapshot(earlier)
    monkeypatch.setattr(folder.tempfile, "TemporaryFile", denied)
    ran = cli("plan", small, "--out", earlier)
    assert ran.code == 2 and "Permission denied" in ran.err and "Solves" not in ran.err and snapshot(earlier) == before
