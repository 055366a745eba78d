"""The app serves its one user, inside its folder."""

import io
import json
import tempfile
import time
import urllib.request
from pathlib import Path

import psutil
import pytest
from apps import ADDRESS, KEY, PORT, planner_in, planners_sheets, served, words_of
from sweeps import slow
from workbooks import save

from maintopt.app import guards
from maintopt.instances import read_fleet
from maintopt.reports.output.fallback import write_elsewhere

SECRET = "id,age\nTOP-SECRET,oops\n"


@pytest.fixture
def planner(tmp_path):
    with planner_in(tmp_path / "work") as found:
        found.post("/example", example="wagons")
        yield found


def every_request(planner):
    """A method and an address for each route, with any that is added later."""
    values = {"name": "wagons", "kind": "scenario", "file": "budget.csv", "filename": "app.js"}
    for rule in planner.site.url_map.iter_rules():
        own = {"name": "page.js"} if rule.endpoint == "layout.shared" else values
        for method in rule.methods - {"OPTIONS"}:
            yield method, rule.build({name: own[name] for name in rule.arguments})[1]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_nothing_is_served_without_the_key(planner):
    before, stranger = contents(planner.root), planner.site.test_client()
    for cookie in (None, "wrong", KEY[:-1], "é"):
        if cookie:
            stranger.set_cookie(f"maintopt-key-{PORT}", cookie, domain="127.0.0.1")
        for method, path in every_request(planner):
            answer = stranger.open(f"{path}?key=guess", method=method, base_url=ADDRESS, headers={"Origin": ADDRESS})
            assert answer.status_code == 403 and KEY not in f"{answer.headers}{answer.text}", path
    assert contents(planner.root) == before


def test_the_key_is_changed_for_a_cookie_that_scripts_and_other_sites_cannot_use(planner):
    answer = planner.site.test_client().get(f"/?key={KEY}", base_url=ADDRESS)
    assert answer.location == "/"
    assert {"HttpOnly", "SameSite=Strict"} <= set(answer.headers["Set-Cookie"].split("; "))
    assert KEY not in planner.get("/").text


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": f"elsewhere.test:{PORT}"},
        {"Host": f"127.0.0.1:{PORT + 1}"},
        {"Origin": "http://elsewhere.test"},
        {"Origin": f"http://127.0.0.1:{PORT + 1}"},
        {"Origin": "null"},
    ],
)
def test_another_host_or_origin_is_refused_even_with_the_key(planner, headers):
    client, sent = planner.site.test_client(use_cookies=False), {"Cookie": f"maintopt-key-{PORT}={KEY}"}
    assert client.get("/", base_url=ADDRESS, headers=sent).status_code == 200
    for method, path in every_request(planner):
        answer = client.open(
            f"{path}?key={KEY}", method=method, base_url=ADDRESS, headers=sent | {"Origin": ADDRESS} | headers
        )
        assert answer.status_code == 403, path


def test_a_change_with_no_origin_is_refused(planner):
    assert planner.client.post("/scenario/wagons/remove", base_url=ADDRESS).status_code == 403
    assert (planner.root / "wagons").is_dir()


@pytest.mark.parametrize(
    "name", ["../out", "..", "a\\b", "/out", "C:out", "NUL", "_removed", ".hidden", "x" * 61, "a\0"]
)
def test_a_scenarios_name_cannot_lead_elsewhere(planner, tmp_path, name):
    before = contents(tmp_path)
    assert "cannot name a scenario" in words_of(planner.post("/scenario/wagons/copy", name=name))
    assert contents(tmp_path) == before


def test_no_name_in_a_request_leads_out_of_the_folder(planner, tmp_path):
    (tmp_path / "secret.csv").write_text(SECRET)
    for path in (
        "/scenario/wagons/files/..%2F..%2Fsecret.csv",
        "/scenario/%2E%2E/files/secret.csv",
        "/scenario/wagons/results/../../../secret.csv",
        "/static/../guards.py",
        "/shared/page.html",
    ):
        assert planner.get(path).status_code == 404, path
    assert planner.post("/example", example="../../models").status_code == 400
    planner.post("/scenario/wagons/files", {"files": {"../../secret.csv": b"mine", "..\\..\\other.csv": b"mine"}})
    assert (tmp_path / "secret.csv").read_text() == SECRET and sorted(each.name for each in tmp_path.iterdir()) == [
        "secret.csv",
        "work",
    ]
    assert planner.post("/language", language="en", back="//elsewhere.test/").request.url == f"{ADDRESS}/"


@pytest.mark.parametrize("how", ["absolute", "relative", "link", slow("absent")])
def test_a_case_cannot_read_a_file_outside_the_folder(planner, tmp_path, how):
    (tmp_path / "secret.csv").write_text(SECRET)
    file = {"absolute": tmp_path / "secret.csv", "relative": "../../secret.csv", "link": "link.csv"}.get(
        how, "../../no.csv"
    )
    if how == "link":
        (planner.root / "wagons" / "link.csv").symlink_to(tmp_path / "secret.csv")
    (planner.root / "wagons" / "sources.csv").write_text(f"table,file\nassets,{file}\n")
    for page in (planner.check("wagons"), planner.plan("wagons")):
        assert "outside the app's folder" in words_of(page) and "oops" not in page.text
    assert planner.get("/scenario/wagons/files/link.csv").status_code == 404
    with pytest.raises(ValueError, match="no such file" if how == "absent" else "oops"):  # the command line may
        read_fleet(planner.root / "wagons")


def test_a_study_cannot_read_outside_the_folder_and_links_are_not_written_through(planner, tmp_path):
    (outside := tmp_path / "outside").mkdir()
    (outside / "times.csv").write_text("time\n1\n2\n3\n")
    case = f'[[component]]\nname="a"\ndata="{outside.as_posix()}/times.csv"\npreventive_cost=1\ncorrective_cost=9\n'
    page = planner.wait(planner.post("/new/replace", {"case": {"case.toml": case.encode()}}))
    assert "outside the app's folder" in words_of(page)
    for name in ("wagons/results", "wagons/originals", "linked"):
        (planner.root / name).symlink_to(outside)
    assert "outside the app's folder" in words_of(planner.plan("wagons", points="2"))
    assert "outside the app's folder" in words_of(planner.edit("wagons", "budget.csv", "budget", {"B2": "1"}))
    assert planner.get("/scenario/linked/tables").status_code == 404
    assert [path.name for path in outside.iterdir()] == ["times.csv"]


def test_results_that_cannot_be_written_do_not_go_to_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.raises(OSError, match="full"):
        write_elsewhere(tmp_path / "gone" / "results", "full", lambda path: None, is_folder=True, only_beside=True)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", ["extension.py", "report.html", "run.json", "macro.exe", "case.toml"])
def test_only_tables_are_taken(planner, name):
    before = contents(planner.root)
    for address in ("/upload", "/scenario/wagons/files"):
        assert "expected a file whose name ends" in words_of(planner.post(address, {"files": {name: b"1"}}))
    assert contents(planner.root) == before


def test_code_in_the_folder_or_in_a_form_is_not_run(planner, tmp_path, monkeypatch):
    code = f"open({str(tmp_path / 'ran')!r}, 'w')\ndef extend(model, case): pass\n"
    for name in ("extension.py", "json.py", "pandas.py"):
        (planner.root / "wagons" / name).write_text(code)
    monkeypatch.chdir(planner.root / "wagons")
    page = planner.plan("wagons", points="1", extensions="extension.py", solver="extension.py")
    assert "Download the report" in words_of(page) and not (tmp_path / "ran").exists()


def test_an_upload_beyond_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(guards, "MOST_UPLOADED", 5000)
    with planner_in(tmp_path) as planner:
        answer = planner.post("/upload", {"files": {"big.csv": b"1\n" * 3000}})
        assert answer.status_code == 413 and "larger than the limit" in words_of(answer) and not contents(tmp_path)
        assert planner.post("/upload", {"files": {"small.csv": b"id,age\n1,2\n"}}).status_code == 200


def test_a_users_text_is_never_markup(planner, tmp_path):
    attack, sheets = "\"'></script><img src=x onerror=alert(1)>", planners_sheets()
    sheets["Vagões"].rows[3][0] = sheets["Intervenções"][1][0] = sheets["Configurações"][1][1] = attack
    sheets["Vagões"].rows[2].append(attack)
    sheets["<img src=x>"] = [[attack]]
    planner.upload("a'&b", save(tmp_path / "frota.xlsx", sheets))
    pages = [planner.plan("a'&b", points="2"), planner.get("/"), planner.check("a'&b")]
    pages += [planner.get(f"/scenario/a'&b/{page}", find=attack) for page in ("tables", "columns", "assets")]
    pages += [planner.edit("a'&b", "frota.xlsx", "Vagões", {"B4": attack}), planner.check("a'&b")]
    pages += [planner.post("/new/replace", name=attack, life_shape=attack), planner.post("/example", example=attack)]
    assert all(
        "<img" not in page.text and "script-src 'self';" in page.headers["Content-Security-Policy"] for page in pages
    )
    assert sum("&lt;img" in page.text for page in pages) >= 8
    policy = planner.get("/scenario/a'&b/results/report.html", view="").headers["Content-Security-Policy"]
    assert policy.startswith("sandbox") and "allow-same-origin" not in policy


def test_the_server_listens_on_loopback_alone_with_a_new_key_and_can_be_killed(tmp_path, cli):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor())
    with served(tmp_path) as (address, process):
        origin, _, key = address.partition("/?key=")
        port = int(origin.rpartition(":")[2])
        listening = [each.laddr for each in psutil.Process(process.pid).net_connections() if each.status == "LISTEN"]
        assert listening == [("127.0.0.1", port)] and len(key) >= 32
        assert "cannot be used" in cli("app", "--folder", tmp_path, "--port", port, "--no-browser").err
        direct.open(address).close()
        for path, form in (("example", b"example=wagons"), ("scenario/wagons/plan", b"points=500")):
            direct.open(urllib.request.Request(f"{origin}/{path}", form, {"Origin": origin})).close()
        while not json.load(io.BytesIO(direct.open(f"{origin}/scenario/wagons/job").read()))["found"]:
            time.sleep(0.05)
        children = psutil.Process(process.pid).children(recursive=True)
        process.kill()
    deadline = time.monotonic() + 30
    while any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in children):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    with served(tmp_path) as (second, _):
        assert children and key not in second and "wagons" in direct.open(second).read().decode()
