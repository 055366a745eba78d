"""report.html in a real browser."""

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

    marker = page.locator("#front .scatterlayer .trace").first.locator(".point").nth(2).bounding_box()
    page.mouse.move(x := marker["x"] + marker["width"] / 2 - 2, y := marker["y"] + marker["height"] / 2)
    page.wait_for_selector("#front .hovertext")
    page.mouse.click(x, y)
    page.wait_for_function("() => document.getElementById('chosen').textContent === 'Point 3'")
    assert shown_rows(page) == front.plan(3).head(25).to_numpy().tolist()
    assert "3,349,325.20" in page.locator("#tiles").text_content()
    years = front.points[2].plan.years
    for chart, column in (("spend", "spend"), ("risk", "risk"), ("mix", "starts_patch")):
        assert page.evaluate(f"() => document.getElementById('{chart}').data[0].y") == years[column].tolist()

    page.click("#next")
    assert shown_rows(page)[0][0] == "HPE-0026"
    page.fill("#search", "hpe-0985")
    assert shown_rows(page) == front.plan(3).tail(1).to_numpy().tolist()
