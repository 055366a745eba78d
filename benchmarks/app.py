"""How long a planner waits in the app, in real Chromium, against the `plan` command on the same case.

    python benchmarks/app.py

It needs Chromium on the PATH, or named in MAINTOPT_BROWSER.
"""

import contextlib
import os
import re
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd
from measure import MAINTOPT, machine, measure
from playwright.sync_api import Page, sync_playwright

from maintopt.instances import copy_example, generate_fleet

BUDGETS = (7000, 6500, 6000, 5500, 5000)  # of the first year
LARGE = 100_000


@contextlib.contextmanager
def app(folder: Path) -> Iterator[tuple[Page, str]]:
    command = [*MAINTOPT, "app", "--folder", str(folder), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server, sync_playwright() as playwright:
        try:
            address = re.search(r"http://\S+", server.stdout.readline())[0]
            path = shutil.which(os.environ.get("MAINTOPT_BROWSER", "chromium"))
            page = playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"]).new_page()
            page.set_default_timeout(600_000)
            page.goto(address)
            yield page, address.partition("?")[0] + "scenario/"
        finally:
            server.kill()


def seconds(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def changed_budget(page: Page, scenarios: str, folder: Path) -> None:
    stages = {
        "first new plan drawn": "[...document.querySelectorAll('#live .point')].length > 0",
        "11 drawn, from end to end": "Number(document.getElementById('live')?.dataset.found) >= 11",
        "all 21 drawn": "Number(document.getElementById('live')?.dataset.found) >= 21",
        "checked, with the report": "document.querySelector('#picker svg') !== null",
    }
    taken: dict[str, list[float]] = {name: [] for name in (*stages, "maintopt plan")}
    for budget in BUDGETS:
        page.goto(f"{scenarios}wagons/tables")
        page.fill("#cell-2-1", str(budget))
        time.sleep(3)  # as while typing
        began = time.perf_counter()
        page.click("[value=plan]")
        for name, reached in stages.items():
            page.wait_for_function(f"() => {reached} || {stages['checked, with the report']}")
            taken[name].append(time.perf_counter() - began)
        page.goto("about:blank")
        with tempfile.TemporaryDirectory() as out:
            taken["maintopt plan"].append(measure([*MAINTOPT, "plan", str(folder / "wagons"), "--out", out]).seconds)
    print(f"The wagons, from saving a changed budget; median of {len(BUDGETS)}")
    for name, times in taken.items():
        median = statistics.median(times)
        print(f"  {name:34} {median:5.1f} s  {median / statistics.median(taken['maintopt plan']):5.2f}x", flush=True)


def large_case(page: Page, scenarios: str, name: str, assets: str) -> None:
    def show(what: str, address: str) -> None:
        print(f"  {what:34} {seconds(lambda: page.goto(f'{scenarios}{name}/{address}')):5.1f} s", flush=True)

    print(f"{LARGE:,} assets in {name}")
    show("the budgets", "tables")
    print(f"  {'and their check':34} {seconds(lambda: page.wait_for_selector('#check[data-checked]')):5.1f} s")
    show("a page of assets", f"tables?{assets}&row=50000")
    show("a search among them", f"tables?{assets}&find=99999")
    show("the budgets again", "tables")
    page.fill("#cell-2-1", "123456")
    print(f"  {'saving one':34} {seconds(lambda: (page.click('[value=plan]'), page.wait_for_selector('#job'))):5.1f} s")
    waits = []
    while page.request.get(f"{scenarios}{name}/job").json()["state"] == "running":
        waits.append(seconds(lambda: page.request.get(scenarios.removesuffix("scenario/"))))
        time.sleep(0.5)
    print(
        f"  the list of scenarios, during the solve: median {statistics.median(waits):.2f} s, worst {max(waits):.2f} s"
    )
    page.wait_for_selector("#picker svg")
    page.wait_for_selector("#check[data-checked]", state="attached")
    show("a point's assets", "assets")
    show("one asset and its reason", "assets?find=99999")


def main() -> None:
    with tempfile.TemporaryDirectory() as work:
        folder, tables = Path(work), generate_fleet(LARGE)
        copy_example("wagons", folder / "wagons")
        for name in ("csv", "xlsx"):
            (folder / name).mkdir()
        with pd.ExcelWriter(folder / "xlsx" / "case.xlsx") as workbook:
            for name, table in tables.items():
                table.to_csv(folder / "csv" / f"{name}.csv", index=False)
                table.to_excel(workbook, sheet_name=name, index=False)
        print(machine())
        with app(folder) as (page, scenarios):
            changed_budget(page, scenarios, folder)
            large_case(page, scenarios, "csv", "file=assets.csv&sheet=assets")
            large_case(page, scenarios, "xlsx", "file=case.xlsx&sheet=assets")


if __name__ == "__main__":
    main()
