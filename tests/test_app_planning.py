"""The app's answers are the library's, in ordinary folders."""

import io
import json
import threading
import time
import zipfile

import pandas as pd
import pytest
from apps import planner_in, planners_sheets, value_in, words_of
from workbooks import save

from maintopt.instances import read_fleet, read_inspection, read_life_data, read_plan, read_replacement
from maintopt.solvers import fit_lives, plan_fleet, plan_inspection, plan_replacement


@pytest.fixture(scope="module")
def planner(tmp_path_factory):
    with planner_in(tmp_path_factory.mktemp("work")) as found:
        yield found


@pytest.fixture
def workbook(tmp_path):
    return save(tmp_path / "frota.xlsx", planners_sheets())


def run_of(folder):
    return json.loads((folder / "results" / "run.json").read_text())


def risks(front):
    return [point["risk"] for point in front]


def test_the_app_and_the_command_line_open_each_others_work(planner, workbook, cli):
    base, cut = planner.root / "Base", planner.root / "Corte"
    planner.upload("Base", workbook)
    planner.plan("Base", points="4")
    expected = risks(cli("plan", workbook, "--points=4", "--json").json["front"])
    assert risks(run_of(base)["front"]) == pytest.approx(expected, rel=2e-4)

    planner.edit("Base", "frota.xlsx", "Orçamento", {"B2": "20"}, name="Corte")
    assert cli("plan", cut, "--points=3", "--out", cut / "results", "--csv=excel").code == 0
    assert "Download the workbook" in words_of(planner.get("/scenario/Corte/"))
    assert "VG-012" in words_of(planner.get("/scenario/Corte/assets", point=2))
    page = planner.wait(planner.post("/compare", scenario=["Corte", "Base"], base="Base"))
    changes = pd.read_csv(io.BytesIO(planner.get(f"{page.request.path}results/changes.csv").data))
    by_command = cli("compare", base / "results", cut / "results", "--json").json["changes"]
    assert changes.to_numpy().tolist() == [["Corte", "budget", by_command[0]["change"]]]

    download = planner.get("/scenario/Base/results/plan.xlsx")
    assert download.data == (base / "results" / "plan.xlsx").read_bytes()
    everything = zipfile.ZipFile(io.BytesIO(planner.get("/scenario/Base/results.zip").data))
    assert set(everything.namelist()) == {*run_of(base)["files"], "run.json"}
    assert "have changed" not in words_of(planner.check("Base"))
    planner.edit("Base", "frota.xlsx", "Orçamento", {"B2": "61"})
    assert "have changed since this plan was made" in words_of(planner.check("Base"))


def test_work_is_pinned_and_barred_and_planned_again_with_few_changes(planner, workbook):
    planner.upload("Pins", workbook)
    planner.plan("Pins", points="3")
    results = planner.root / "Pins" / "results"
    before = pd.read_csv(results / "plans" / "point_03.csv", index_col=0)
    reason = pd.read_csv(results / "reasons.csv", index_col=0)["reason"]["VG-012"]
    assert f"Reason: {reason}" in words_of(planner.get("/scenario/Pins/assets", find="vg-012"))
    assert before.loc["VG-012"].isin(["remendo", "revestimento"]).any() and before["2029"]["VG-001"] != "revestimento"

    commit = "/scenario/Pins/commit?point=3"
    assert planner.post(commit, asset="VG-001", year="", intervention="remendo", rule="must").status_code == 400
    stale = planner.post(commit, asset="VG-002", year="2027", intervention="remendo", rule="never")
    planner.post(commit, asset="VG-012", year="", intervention="", rule="never")
    assert planner.post(commit, asset="VG-002", remove="2", version=value_in(stale, "version")).status_code == 400
    fresh = planner.get("/scenario/Pins/assets", asset="VG-002")
    planner.post(commit, asset="VG-002", remove=value_in(fresh, "remove"), version=value_in(fresh, "version"))
    page = planner.post(commit, asset="VG-001", year="2029", intervention="revestimento", rule="must")
    assert "Pinned: revestimento, 2029" in words_of(page)
    assert {each.asset for each in read_fleet(planner.root / "Pins").commitments} == {"VG-001", "VG-012"}

    form = {"point": "3", "stamp": value_in(page, "stamp"), "name": "Again", "max_changes": "3", "cost_limit": "180"}
    planner.wait(planner.post("/scenario/Pins/replan", **form))
    file = planner.root / "Again" / "results" / "plans" / "point_01.csv"
    after = pd.read_csv(file, index_col=0)
    assert set(after.loc["VG-012"]) == {"none"} and after["2029"]["VG-001"] == "revestimento"
    assert 2 <= (before != after).any(axis=1).sum() <= 3
    assert read_plan(read_fleet(planner.root / "Again"), file).feasible

    refused = words_of(planner.plan("Again", max_changes="1"))
    assert "no plan" in refused and "--max-changes" not in refused and "those of the run before" in refused
    planner.wait(planner.post("/scenario/Pins/recommend", point="2", stamp=form["stamp"]))
    assert (run_of(planner.root / "Pins")["recommended"]["point"], len(run_of(planner.root / "Pins")["front"])) == (
        2,
        3,
    )
    assert "planned again since" in words_of(planner.post("/scenario/Pins/replan", **form))


def test_a_stopped_solve_keeps_the_plans_that_it_found(planner):
    planner.post("/example", example="wagons")
    planner.plan("wagons", cost_limit="3810")
    page = planner.post("/scenario/wagons/plan", points="400")
    assert (
        planner.post("/scenario/wagons/plan").status_code == planner.post("/scenario/wagons/remove").status_code == 400
    )
    while len((job := planner.get("/scenario/wagons/job").json)["found"]) < 3:
        assert job["state"] == "running"
        time.sleep(0.02)
    planner.post("/scenario/wagons/stop")
    assert "Go back to the last finished one" in words_of(planner.wait(page))
    run = json.loads((planner.root / "wagons" / "results-stopped" / "run.json").read_text())
    assert run["interrupted"] and "interrupted" in {point["status"] for point in run["front"]}
    assert min(filter(None, risks(run["front"]))) <= min(risk for _, risk in job["found"]) * (1 + 1e-9)

    page = planner.post("/scenario/wagons/plan", points="400")
    planner.post("/scenario/wagons/stop"), planner.post("/scenario/wagons/stop")
    assert "stopped before there was a result" in words_of(planner.wait(page))
    assert "Point 400" in words_of(planner.get("/scenario/wagons/assets"))
    planner.post("/scenario/wagons/discard")
    assert "Point 400" not in words_of(planner.get("/scenario/wagons/assets"))
    assert risks(run_of(planner.root / "wagons")["front"]) == [10452325]


def test_a_caller_can_watch_a_front_and_stop_it(workbook):
    case, seen, stop = read_fleet(workbook), [], threading.Event()
    front = plan_fleet(case, points=4, gap=0, found=lambda *pair: seen.append(pair), stop=stop)
    assert not front.interrupted
    assert all(pytest.approx((point.cost, point.risk)) in seen for point in front.points)
    early = plan_fleet(case, points=4, found=lambda *pair: stop.set(), stop=stop)
    assert early.interrupted and early.points[-1].risk == pytest.approx(front.points[-1].risk, rel=1e-4)


def result_of(planner, page):
    page = planner.wait(page)
    assert "Download the report" in words_of(page), words_of(page)
    return planner.root / "_reports" / page.request.path.split("/")[2] / "results"


def test_the_forms_of_the_studies_give_what_the_library_does(planner):
    times = b"tempo\n310\n520\n640\n790\n1000\n1130\n"
    fitted = result_of(planner, planner.post("/new/fit", {"data": {"falhas.csv": times}}))
    expected = fit_lives(read_life_data(pd.read_csv(io.BytesIO(times)))).table
    assert pd.read_csv(fitted / "fits.csv")["aicc"].tolist() == pytest.approx(expected["aicc"].tolist(), nan_ok=True)

    form = {"name": 'a "door"', "preventive_cost": "1.200,5", "corrective_cost": "9.000", "language": "pt"}
    replaced = result_of(planner, planner.post("/new/replace", **form, life_shape="2,5", life_scale="1.000"))
    part = {"name": 'a "door"', "life": "weibull(shape=2.5, scale=1000)"}
    case = read_replacement({"component": [part | {"preventive_cost": 1200.5, "corrective_cost": 9000}]})
    table = plan_replacement(case).table
    assert pd.read_csv(replaced / "replacement.csv")["cost_rate"].tolist() == pytest.approx(table["cost_rate"].tolist())
    result_of(planner, planner.post("/new/replace", {"data": {"falhas.csv": times}}, **form))

    form = {"defect_shape": "3", "defect_scale": "6", "delay_mean": "0.5", "errors.false_negative": "10%"}
    costs = {"inspection": 0.05, "replacement": 1, "failure_penalty": 10}
    inspected = result_of(planner, planner.post("/new/inspect", **form, **{f"costs.{k}": v for k, v in costs.items()}))
    laws = {"policy": "hybrid", "defect": "weibull(shape=3, scale=6)", "delay": "exponential(rate=2)"}
    study = plan_inspection(read_inspection(laws | {"costs": costs, "errors": {"false_negative": 0.1}}), details=False)
    assert pd.read_csv(inspected / "policies.csv")["cost_rate"].min() == pytest.approx(study.policy.cost_rate)

    scores = b"expert,mode,O,D,S,SH\nA,slip,2,3,4,5\nB,slip,2,3,4,5\nA,lapse,1,2,3,4\nB,lapse,1,2,3,4\n"
    ranked = result_of(planner, planner.post("/new/fmea", {"scores": {"notas.csv": scores}}, threshold="50"))
    assert pd.read_csv(ranked / "fmea.csv")["rpn"].tolist() == pytest.approx([2 * 3 * 20**0.5, 1 * 2 * 12**0.5])


def test_a_study_asks_about_dates_that_could_be_read_in_two_ways(planner):
    log = b"installed,date\n01/02/2020,03/04/2020\n01/01/2020,02/03/2020\n05/01/2020,05/07/2020\n"
    page = planner.wait(planner.post("/new/fit", {"data": {"log.csv": log}}))
    assert "The day comes first" in words_of(page) and "--dates" not in words_of(page)
    fitted = result_of(planner, planner.post(f"{page.request.path}settle", answer="day-first"))
    assert pd.read_csv(fitted / "survival.csv")["time"].tolist()[-3:] == [61, 62, 182]
    assert (fitted.parent / "originals" / "log.csv").read_bytes() == log


def test_a_form_with_a_fault_says_so_and_keeps_what_was_typed(planner):
    page = planner.post("/new/replace", name="door", preventive_cost="ten")
    assert "found 'ten', expected a number" in words_of(page) and value_in(page, "name") == "door"
    form = {"name": "door", "preventive_cost": "-1", "corrective_cost": "5", "life_shape": "2", "life_scale": "9"}
    failed = planner.wait(planner.post("/new/replace", **form))
    assert "Cost of a preventive replacement: found -1" in words_of(failed)
    assert value_in(planner.get("/new/replace", like=failed.request.path.split("/")[2]), "preventive_cost") == "-1"
