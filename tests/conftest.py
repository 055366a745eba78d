import functools
import gc
import json
import os
import shutil
import subprocess
import sys
import sysconfig
from dataclasses import dataclass
from html.parser import HTMLParser
from types import SimpleNamespace

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does, and before numpy loads

import pytest
import typer.testing
from catalogue import FOLDERS, ROOT
from hypothesis import settings
from typer.main import get_command

from maintopt.cli.app import app
from maintopt.instances import copy_example

# Containers often set this, and each of the many processes that the tests start would then compile the product anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
gc.set_threshold(100_000)  # as the command does
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=150)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()  # the libraries and the tests live to the end, so no collection need go through them


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not strict JSON")

        return json.loads(self.out, parse_constant=refuse)


@pytest.fixture(scope="session")
def cli():
    """Runs the command in this process. A traceback fails the test."""

    def run(*arguments):
        result = typer.testing.CliRunner().invoke(
            app, [str(argument) for argument in arguments], catch_exceptions=False
        )
        return Ran(result.exit_code, result.stdout, result.stderr)

    with pytest.MonkeyPatch.context() as patch:  # the runner would build every command again for each call
        patch.setattr(typer.testing, "_get_command", functools.cache(get_command), raising=False)
        yield run


@pytest.fixture
def wagons(tmp_path):
    return copy_example("wagons", tmp_path / "wagons")


class Report(HTMLParser):
    """What the main part of a report holds before any script has run.

    Attributes:
        text: What a reader sees, so without scripts and the insides of folded tables.
        tags: The names of its elements.
        captions: One for each chart, whichever script draws it.
        charts: The data of the charts that never change.
        fleet: The data from which the plans of a fleet are drawn, if there are any.
    """

    def __init__(self, html):
        super().__init__()
        self.text, self.tags, self.captions, self.charts, self.fleet = "", set(), [], [], None
        self._tag, self._attributes, self._is_folded = None, {}, False
        self.feed(html[html.index("<main>") : html.rindex("</main>")])
        self.close()

    def handle_starttag(self, tag, attrs):
        self._tag, self._attributes = tag, dict(attrs)
        self.tags.add(tag)

    def handle_endtag(self, tag):
        self._tag, self._attributes = None, {}
        self.text += "\t" if tag in ("td", "th", "dt", "dd") and not self._is_folded else ""
        if tag in ("summary", "details"):
            self._is_folded = tag == "summary"

    def handle_data(self, data):
        if self._attributes.get("class") == "chart-data":
            self.charts.append(json.loads(data))
        elif self._attributes.get("id") == "fleet-data":
            self.fleet = json.loads(data)
        elif self._tag != "script" and not self._is_folded:
            self.text += data
        if self._tag == "figcaption":
            self.captions.append(data)


@pytest.fixture(scope="session")
def read_report():
    """Reads a report with no browser. Check numbers and wording with this, so that they are never skipped."""
    return lambda path: Report(path.read_text(encoding="utf-8"))


@pytest.fixture(scope="session")
def wheel(tmp_path_factory):
    """The product built and installed as a wheel, with the command and the environment that run it alone."""
    source, site = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("site")
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", source]
    subprocess.run(build, check=True, capture_output=True)
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--no-compile", "--target", site]
    subprocess.run([*install, *(source / "dist").iterdir()], check=True, capture_output=True)
    path = os.pathsep.join([str(site), sysconfig.get_path("purelib")])
    environment = os.environ | {"PYTHONPATH": path}
    # -S leaves out the editable install, so that the wheel's files are the only maintopt.
    return SimpleNamespace(package=site / "maintopt", python=[sys.executable, "-S"], environment=environment)


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    names = (os.environ.get("MAINTOPT_BROWSER", "chromium"), "chromium-browser", "google-chrome", "msedge")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium on the PATH or in MAINTOPT_BROWSER")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        launched = playwright.chromium.launch(executable_path=path, args=quiet)
        yield launched
        launched.close()


@pytest.fixture
def open_report(browser):
    """Opens a report. Any console error, dialog or request beyond the file itself fails the test.

    Put such a test next to the one that checks the same run's numbers: xdist hands out neighbours together, so a
    module's fixture that they share is seldom solved twice.
    """
    context = browser.new_context(viewport={"width": 1280, "height": 900})
    faults = []

    def open_page(path):
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append("dialog"), dialog.dismiss()))
        page.on("request", lambda request: request.url != path.as_uri() and faults.append(request.url))
        page.goto(path.as_uri())
        page.wait_for_function("() => [...document.querySelectorAll('.chart')].every(c => c.querySelector('svg'))")
        return page

    yield open_page
    context.close()
    assert faults == []
