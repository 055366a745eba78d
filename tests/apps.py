"""The app with no server and no browser, and a planner's workbook."""

import contextlib
import io
import re
import subprocess
import sys
import time
from html import unescape
from urllib.parse import quote

from jinja2 import BytecodeCache
from workbooks import Page, Percent

from maintopt.app.server import make_site
from maintopt.app.work.jobs import Jobs
from maintopt.app.work.workspace import Workspace

KEY, PORT = "the-key", 8123
ADDRESS = f"http://127.0.0.1:{PORT}"


def planners_sheets(budget=60):
    """A synthetic case in Portuguese: twelve wagons over three years, under a title."""
    wagons = [[f"VG-{number:03d}", 5 + number, 400 + 150 * number] for number in range(1, 13)]
    return {
        "Vagões": Page([["Frota de minério"], [], ["Vagão", "Idade", "Custo de falha"], *wagons], [(0, 0, 0, 2)]),
        "Intervenções": [
            ["Intervenção", "Custo", "Duração (meses)", "Probabilidade de falha"],
            ["remendo", 2.5, 12, Percent(0.3)],
            ["revestimento", 20, 36, Percent(0.015)],
        ],
        "Orçamento": [["Ano", "Orçamento"], *([year, budget] for year in (2027, 2028, 2029))],
        "Configurações": [["Parâmetro", "Valor"], ["moeda", "R$"], ["probabilidade sem tratamento", Percent(0.6)]],
    }


class CompiledOnce(BytecodeCache):
    """Each test has a site of its own, and they share the compiled templates."""

    def __init__(self):
        self.compiled = {}

    def load_bytecode(self, bucket):
        bucket.code = self.compiled.get((bucket.key, bucket.checksum))

    def dump_bytecode(self, bucket):
        self.compiled[bucket.key, bucket.checksum] = bucket.code


TEMPLATES = CompiledOnce()


class Planner:
    """Makes the requests that the pages would. Each follows its redirects."""

    def __init__(self, root, jobs):
        self.root, self.jobs = root, jobs
        self.site = make_site(Workspace(root), jobs, KEY, PORT)
        self.site.config["PROPAGATE_EXCEPTIONS"] = True
        self.site.jinja_env.bytecode_cache = TEMPLATES
        self.client = self.site.test_client()
        self.get(f"/?key={KEY}")

    def get(self, path, **query):
        return self.client.get(path, base_url=ADDRESS, query_string=query or None, follow_redirects=True)

    def post(self, path, files=None, **form):
        for field, given in (files or {}).items():
            form[field] = [(io.BytesIO(content), name) for name, content in given.items()]
        return self.client.post(path, base_url=ADDRESS, data=form, headers={"Origin": ADDRESS}, follow_redirects=True)

    def upload(self, name, *paths, **form):
        return self.post("/upload", {"files": {path.name: path.read_bytes() for path in paths}}, name=name, **form)

    def form_of(self, scenario, file, sheet):
        """The address and the hidden fields of a sheet's form, as a tab that opened it now would hold them."""
        address = f"/scenario/{scenario}/tables?file={quote(file)}&sheet={quote(sheet)}"
        page = self.get(address)
        return address, {name: value_in(page, name) for name in ("version", "language")}

    def edit(self, scenario, file, sheet, cells, **more):
        """`cells` are by names such as B2."""
        address, hidden = self.form_of(scenario, file, sheet)
        return self.post(address, **hidden, **as_fields(cells), **more)

    def match(self, scenario, **changed):
        """Save the page of columns, with some of its fields changed."""
        page = self.get(f"/scenario/{scenario}/columns")
        form = {name: value_in(page, name) for name in ("shown", "version", "where")}
        for name, options in re.findall(r'<select id="(\w+)"(.*?)</select>', page.text, re.S):
            if selected := re.search('value="([^"]*)" selected', options):
                form[name] = unescape(selected[1])
        return self.post(page.request.path, **form | changed)

    def check(self, scenario):
        return self.get(f"/scenario/{scenario}/check")

    def wait(self, page):
        """The same page again, once its job has ended."""
        address, deadline = page.request.path, time.monotonic() + 180
        while self.get(address.rpartition("/")[0] + "/job").json["state"] == "running":
            assert time.monotonic() < deadline
            time.sleep(0.05)
        return self.get(address)

    def plan(self, scenario, **options):
        return self.wait(self.post(f"/scenario/{scenario}/plan", **options))


@contextlib.contextmanager
def planner_in(root):
    root.mkdir(exist_ok=True)
    with contextlib.closing(Jobs(root)) as jobs:
        yield Planner(root, jobs)


def as_fields(cells):
    return {f"{name[1:]}-{ord(name[0]) - ord('A')}": text for name, text in cells.items()}


def value_in(page, name):
    return unescape(re.search(rf'name="{name}" value="([^"]*)"', page.text.partition("<main")[2])[1])


def words_of(page):
    visible = re.sub(r"<script.*?</script>|<[^>]*>", " ", page.text, flags=re.S)
    return " ".join(unescape(visible).split())


@contextlib.contextmanager
def served(folder, *options, python=(sys.executable,), environment=None):
    """`maintopt app` as a process of its own. Yields its address and the process."""
    command = [*python, "-m", "maintopt.cli", "app", "--folder", folder, "--no-browser", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment, cwd=folder.parent, text=True) as process:
        try:
            yield re.search(r"http://\S+", process.stdout.readline())[0], process
        finally:
            process.kill()
