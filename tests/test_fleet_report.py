"""report.html in a real browser."""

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


def test_a_network_opens_on_its_work_list_and_shows_ageing_against_doing_nothing(tmp_path, open_report):
    case = read_fleet("water-network")
    front = plan_fleet(case, cost_limits=[0, 3e6], gap=0.01)
    page, (idle, best) = open_report(write_results(front, tmp_path)), (point.plan for point in front.points)
    assert chart(page, "failures") == {
        "This plan": best.years.failures.tolist(),
        "Doing nothing": idle.years.failures.tolist(),
    }
    assert chart(page, "risk")["Doing nothing"] == idle.years.risk.tolist()

    assets = case.assets.set_index("id")
    work = front.plan(2).melt("asset", var_name="year", value_name="work").query("work in @case.intervention_names")
    work = work.join(assets[["size", "age"]], on="asset")
    renewed = work.query("work == 'renew'").groupby("year")["size"].sum().reindex(case.years, fill_value=0)
    assert chart(page, "renewed")["Renewed"] == renewed.tolist() and renewed.sum() > 0
    ages = chart(page, "ages")
    assert ages["Now"][3] == assets["size"][assets.age.between(30, 39)].sum() == ages["End of 2036, doing nothing"][4]
    assert ages["End of 2036"][0] == renewed.iloc[1:].sum()  # those renewed in 2027 are 10 by then
    assert sum(ages["End of 2036"]) == assets["size"].sum()

    assert f"Jobs 1 to 25 of {len(work)}." in page.locator("#count").inner_text()
    page.select_option("#year", label="2028")
    rows = shown_rows(page)
    assert {(row[3], row[1]) for row in rows} == set(
        work.query("year == 2028")[["asset", "work"]].itertuples(index=False)
    )
    assert sum(float(row[2].replace(",", "")) for row in rows) == pytest.approx(best.years.spend[1], abs=0.2)
    page.select_option("#view", "grid")
    assert shown_rows(page)[0][-10:] == front.plan(2).iloc[0, 1:].tolist()

    sheet = pd.read_excel(tmp_path / "plan.xlsx", "Work list", engine="openpyxl")
    assert sheet.groupby("Year")["Cost (EUR)"].sum().reindex(case.years, fill_value=0).tolist() == pytest.approx(
        best.years.spend.tolist()
    )
