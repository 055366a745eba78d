"""A fleet's report.html: the data that it holds, and what a real browser draws from them."""

import pandas as pd
import pytest

from maintopt.instances import read_fleet
from maintopt.reports import write_results
from maintopt.solvers import plan_fleet


@pytest.fixture(scope="module")
def wagons_report(tmp_path_factory):
    front = plan_fleet(read_fleet("wagons"), cost_limits=[0, 7620, 38100])
    return front, write_results(front, tmp_path_factory.mktemp("report"))


def shown_rows(page):
    return page.eval_on_selector_all("#plan tbody tr", "rows => rows.map(r => [...r.cells].map(c => c.textContent))")


def held_rows(data, plan):
    """Each asset's id and its cell in each year, from the data of the page."""
    schedules = [[data["labels"][cell] for cell in cells] for cells in plan["schedules"]]
    return [[asset, *schedules[row]] for asset, row in zip(data["assets"][0], plan["schedule_of"], strict=True)]


def test_the_page_holds_the_plan_of_each_point(wagons_report, read_report):
    front, path = wagons_report
    data = read_report(path).fleet
    for point in (1, 3):
        assert held_rows(data, data["plans"][point - 1]) == front.plan(point).to_numpy().tolist()
    third = data["plans"][2]
    assert "3,349,325" in third["tiles"].values()
    for column in ("spend", "risk", "starts_patch"):
        assert third["years"][column] == front.points[2].plan.years[column].tolist()


def test_picking_a_point_changes_the_plan_shown(wagons_report, open_report):
    front, path = wagons_report
    page = open_report(path)
    page.select_option("#point", index=0)
    assert shown_rows(page) == front.plan(1).head(25).to_numpy().tolist()

    marker = page.locator("#front .scatterlayer .trace").nth(1).locator(".point").nth(2).bounding_box()
    page.mouse.move(x := marker["x"] + marker["width"] / 2 - 2, y := marker["y"] + marker["height"] / 2)
    page.wait_for_selector("#front .hovertext")
    page.mouse.click(x, y)
    page.wait_for_function("() => document.getElementById('chosen').textContent === 'Point 3'")
    assert shown_rows(page) == front.plan(3).head(25).to_numpy().tolist()
    assert "3,349,325" in page.locator("#tiles").text_content()
    years = front.points[2].plan.years
    for chart, column in (("spend", "spend"), ("risk", "risk"), ("mix", "starts_patch")):
        assert page.evaluate(f"() => document.getElementById('{chart}').data[0].y") == years[column].tolist()

    page.click("#next")
    assert shown_rows(page)[0][0] == "HPE-0026"
    page.fill("#search", "hpe-0985")
    assert shown_rows(page) == front.plan(3).tail(1).to_numpy().tolist()


def chart(page, name):
    return page.evaluate(f"() => Object.fromEntries(document.getElementById('{name}').data.map(t => [t.name, t.y]))")


@pytest.fixture(scope="module")
def network_report(tmp_path_factory):
    front = plan_fleet(read_fleet("water-network"), cost_limits=[0, 3e6], gap=0.01)
    return front, write_results(front, tmp_path_factory.mktemp("network"))


def jobs_of(front, point):
    jobs = front.plan(point).melt("asset", var_name="year", value_name="work")
    return jobs[jobs.work.isin(front.case.intervention_names)]


def test_a_networks_results_hold_its_work_and_its_ageing_against_doing_nothing(network_report, read_report):
    front, path = network_report
    case, (idle, best) = front.case, (point.plan for point in front.points)
    data = read_report(path).fleet
    plan = data["plans"][data["first"]]
    for column in ("failures", "spend"):
        assert plan["years"][column] == best.years[column].tolist()
    assert data["idle"] == {"failures": idle.years.failures.tolist(), "risk": idle.years.risk.tolist()}
    assert data["view"] == "list" and held_rows(data, plan) == front.plan(2).to_numpy().tolist()

    assets = case.assets.set_index("id")
    work = jobs_of(front, 2).join(assets["size"], on="asset")
    renewed = work.query("work == 'renew'").groupby("year")["size"].sum().reindex(case.years, fill_value=0)
    assert plan["years"]["size_renewed"] == renewed.tolist() and renewed.sum() > 0
    assert data["ages"]["now"][3] == assets["size"][assets.age.between(30, 39)].sum() == data["ages"]["idle"][4]
    assert plan["ages"][0] == renewed.iloc[1:].sum()  # those renewed in 2027 are 10 by then
    assert sum(plan["ages"]) == assets["size"].sum()

    costs = (plan["costs"][index] for index in plan["cost_of"])  # they follow the starts, schedule by schedule
    spend = [
        [next(costs) if data["labels"][cell] in case.intervention_names else 0 for cell in cells]
        for cells in plan["schedules"]
    ]
    assert sum(spend[row][1] for row in plan["schedule_of"]) == pytest.approx(best.years.spend[1], abs=0.2)

    sheet = pd.read_excel(path.with_name("plan.xlsx"), "Work list", engine="openpyxl")
    assert sheet.groupby("Year")["Cost (EUR)"].sum().reindex(case.years, fill_value=0).tolist() == pytest.approx(
        best.years.spend.tolist()
    )


@pytest.mark.slow
def test_a_network_opens_on_its_work_list_and_shows_ageing_against_doing_nothing(
    network_report, open_report, read_report
):
    front, path = network_report
    page, data = open_report(path), read_report(path).fleet
    plan = data["plans"][data["first"]]
    assert chart(page, "failures") == {
        "This plan": plan["years"]["failures"],
        "Doing nothing": data["idle"]["failures"],
    }
    assert chart(page, "risk")["Doing nothing"] == data["idle"]["risk"]
    assert chart(page, "renewed")["Renewed"] == plan["years"]["size_renewed"]
    assert chart(page, "ages") == {
        "Now": data["ages"]["now"],
        "End of 2036": plan["ages"],
        "End of 2036, doing nothing": data["ages"]["idle"],
    }

    work = jobs_of(front, 2)
    assert f"Jobs 1 to 25 of {len(work)}." in page.locator("#count").inner_text()
    page.select_option("#year", label="2028")
    rows = shown_rows(page)
    assert {(row[3], row[1]) for row in rows} == set(
        work.query("year == 2028")[["asset", "work"]].itertuples(index=False)
    )
    assert sum(float(row[2].replace(",", "")) for row in rows) == pytest.approx(plan["years"]["spend"][1], abs=0.2)
    page.select_option("#view", "grid")
    assert shown_rows(page)[0][-10:] == front.plan(2).iloc[0, 1:].tolist()
