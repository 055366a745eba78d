"""A finished result is never lost to a file in use, a denied folder or a full disk. Windows is simulated."""

import errno
import io
import os
import shutil
import stat
import struct
import tempfile
from pathlib import Path

import openpyxl
import pytest
from fleets import case_of, tiny, write_case
from folders import hidden, snapshot, write_run

from maintopt import solvers
from maintopt.models import InputError
from maintopt.reports import write_results
from maintopt.reports.output import disk
from maintopt.reports.output.folder import check_folder
from maintopt.reports.output.single_file import write_file

PLAN = ("plan", "case", "--points", 2, "--out", "work/res")
EXPORT = ("export", "case", "work/model.lp")
SCORESHEET = ("scoresheet", "modes.csv", "work/scores.xlsx", "--experts", "A")


@pytest.fixture(scope="module")
def front():
    return solvers.plan_fleet(case_of(tiny()), points=3)


@pytest.fixture(autouse=True)
def computer(tmp_path, monkeypatch):
    """A case, and folders for work, home and temporary files. Waiting takes no time."""
    monkeypatch.chdir(tmp_path)
    write_case(tmp_path / "case", tiny())
    (tmp_path / "modes.csv").write_text("mode\nM1\n")
    for name in ("work", "home", "temp"):
        (tmp_path / name).mkdir()
    monkeypatch.setattr(Path, "home", lambda: tmp_path / "home")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temp"))
    monkeypatch.setattr(disk, "PAUSES", (0, 0, 0))


@pytest.fixture(scope="module")
def written(front, tmp_path_factory):
    return write_results(front, tmp_path_factory.mktemp("written") / "res").parent


@pytest.fixture
def res(written, tmp_path):
    return shutil.copytree(written, tmp_path / "work" / "res")


@pytest.fixture
def hold(monkeypatch):
    """Holds a file as Excel does: it can be read, but neither renamed nor replaced."""

    def hold_open(path, tries=10**6):
        real, refused = Path.replace, []

        def replace(source, target):
            if path.absolute() in (source.absolute(), target.absolute()) and len(refused) < tries:
                refused.append(source)
                raise PermissionError(errno.EACCES, "The file is being used by another process", str(source))
            return real(source, target)

        monkeypatch.setattr(Path, "replace", replace)
        return refused

    return hold_open


@pytest.fixture
def deny(monkeypatch):
    """Denies new files and folders below a folder, as an ACL does: os.access still says that it is writable."""

    def deny_below(*folders):
        refused = []

        def guarded(real, creates):
            def call(path, *arguments, **options):
                is_new = not isinstance(path, int) and creates(*arguments) and not Path(path).exists()
                if is_new and any(Path(path).absolute().is_relative_to(Path(each).absolute()) for each in folders):
                    refused.append(path)
                    raise PermissionError(errno.EACCES, "Access is denied", str(path))
                return real(path, *arguments, **options)

            return call

        monkeypatch.setattr(os, "mkdir", guarded(os.mkdir, lambda *_: True))
        monkeypatch.setattr(os, "open", guarded(os.open, lambda flags, *_: flags & os.O_CREAT))
        monkeypatch.setattr(io, "open", guarded(io.open, lambda mode="r", *_: "w" in mode))
        return refused

    return deny_below


@pytest.fixture
def during_the_solve(monkeypatch, front):
    def then(action):
        monkeypatch.setattr(solvers, "plan_fleet", lambda *_, **__: (action(), front)[1])

    return then


def fill_disk(monkeypatch):
    def fsync(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)


def test_a_file_open_in_excel_is_found_before_the_solve(cli, res, hold, during_the_solve):
    before = snapshot(res)
    hold(res / "plan.xlsx")
    during_the_solve(lambda: pytest.fail("solved"))
    ran = cli(*PLAN)
    assert ran.code == 2 and "close plan.xlsx if it is open in Excel" in ran.err and snapshot(res) == before


@pytest.mark.parametrize("denied", ["work", "work/res", "work/res/plans"])
def test_a_denied_folder_is_found_before_the_solve(cli, res, deny, during_the_solve, denied):
    before = snapshot(res)
    deny(denied)
    during_the_solve(lambda: pytest.fail("solved"))
    ran = cli(*PLAN)
    assert ran.code == 2 and "res: cannot be written (Access is denied)" in ran.err and snapshot(res) == before


@pytest.mark.parametrize("out", ["work", "work/new/res"])
def test_a_denied_folder_is_not_tried_under_one_name_after_another(deny, out):
    refused = deny("work")
    with pytest.raises(InputError, match="Access is denied"):
        check_folder(Path(out))
    assert len(set(refused)) <= 2


def test_a_file_that_is_soon_closed_is_waited_for(res, hold):
    refused = hold(res / "plan.xlsx", tries=3)
    assert write_run(res, "new") == [] and len(refused) == 3 and (res / "plan.xlsx").read_text() == "new"


def test_a_file_opened_during_the_solve_sends_the_results_beside_the_folder(cli, res, hold, during_the_solve):
    before, beside = snapshot(res), res.with_name("res-2")
    during_the_solve(lambda: hold(res / "plan.xlsx"))
    ran = cli(*PLAN, "--json")
    assert (ran.code, ran.json["report"]) == (0, str(beside / "report.html"))
    assert "plan.xlsx" in ran.json["warnings"][0] and f"Written to {beside} instead" in ran.json["warnings"][0]
    assert snapshot(res) == before and set(snapshot(beside)) == set(before)


def test_a_report_that_the_user_saves_during_the_solve_is_left_alone(cli, tmp_path, during_the_solve):
    (res := tmp_path / "work" / "res").mkdir()
    during_the_solve(lambda: (res / "report.html").write_text("mine"))
    ran = cli(*PLAN)
    assert ran.code == 0 and f"Report: {res}-2{os.sep}report.html" in ran.out and "did not write" in ran.err
    assert snapshot(res) == {"report.html": b"mine"}


def test_the_folder_beside_is_always_a_new_one(front, res, hold, monkeypatch):
    write_run(res.with_name("res-2"), "another scenario")
    hold(res / "front.csv")
    monkeypatch.chdir(res)
    with pytest.warns(UserWarning, match="res-3 instead"):
        assert write_results(front, ".") == res.with_name("res-3") / "report.html"
    assert (res.with_name("res-2") / "report.html").read_text() == "another scenario"


@pytest.mark.parametrize(("denied", "place"), [(["work"], "home/res-2"), (["work", "home"], "temp/maintopt-*/res-2")])
def test_if_the_parent_is_denied_too_the_results_go_further(front, res, deny, tmp_path, denied, place):
    deny(*denied)
    with pytest.warns(UserWarning, match="Access is denied"):
        report = write_results(front, res)
    assert list(tmp_path.glob(f"{place}/report.html")) == [report]


def test_python_still_refuses_a_folder_with_the_users_own_report(front):
    Path("work/report.html").write_text("mine")
    with pytest.raises(InputError, match="did not write"):
        write_results(front, "work")


@pytest.mark.parametrize(("target", "call"), [("fsync", 1), ("fsync", 5), ("replace", 2), ("replace", 9)])
def test_a_failure_halfway_leaves_the_earlier_results(res, monkeypatch, target, call):
    before, calls, real = snapshot(res), [], getattr(os, target)

    def failing(*arguments):
        calls.append(1)
        if len(calls) == call:
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(*arguments)

    monkeypatch.setattr(os, target, failing)
    with pytest.raises(OSError, match="No space left on device"):
        write_run(res, "new")
    assert snapshot(res) == before and not hidden(res)


@pytest.mark.parametrize("as_json", [False, True])
def test_with_every_disk_full_the_answer_is_still_printed(cli, res, tmp_path, monkeypatch, during_the_solve, as_json):
    before = sorted(tmp_path.rglob("*")), snapshot(res)
    during_the_solve(lambda: fill_disk(monkeypatch))
    ran = cli(*PLAN, *["--json"][:as_json])
    assert ran.code == 1 and "No space left on device" in ran.err
    assert (sorted(tmp_path.rglob("*")), snapshot(res)) == before
    if as_json:
        assert (ran.json["front"][0]["risk"], ran.json["report"], ran.json["error"]) == (800, None, "failed")
    else:
        assert "800" in ran.out and "No files were written" in ran.out


@pytest.mark.parametrize("command", [EXPORT, SCORESHEET])
def test_a_single_file_is_checked_first(cli, deny, command):
    deny("work")
    ran = cli(*command)
    assert ran.code == 2 and "cannot be written (Access is denied)" in ran.err


def test_an_export_is_refused_over_an_open_file_or_a_folder(cli, hold):
    Path("work/model.lp").write_text("earlier")
    hold(Path("work/model.lp"))
    assert "close model.lp" in cli(*EXPORT).err and Path("work/model.lp").read_text() == "earlier"
    Path("folder.lp").mkdir()
    assert "a folder, where a file is expected" in cli("export", "case", "folder.lp").err


@pytest.mark.parametrize(("command", "spare"), [(EXPORT, "model-2.lp"), (SCORESHEET, "scores-2.xlsx")])
def test_a_single_file_that_fails_late_goes_beside(cli, hold, tmp_path, command, spare):
    hold(Path(command[2]))  # it does not exist yet, so the check passes
    ran, written = cli(*command, "--json"), tmp_path / "work" / spare
    assert (ran.code, ran.json["file"]) == (0, str(written)) and f"{spare} instead" in ran.json["warnings"][0]
    assert list(written.parent.iterdir()) == [written]
    assert "least_risk" in written.read_text() if command is EXPORT else "A" in openpyxl.load_workbook(written)


def test_a_single_file_on_a_full_disk_leaves_nothing_behind(cli, tmp_path, monkeypatch):
    before = sorted(tmp_path.rglob("*"))
    fill_disk(monkeypatch)
    ran = cli(*EXPORT)
    assert ran.code == 2 and "No space left on device" in ran.err and sorted(tmp_path.rglob("*")) == before


def test_nothing_is_staged_in_a_private_folder(front, monkeypatch):
    """On Windows, mode 0o700 gives a folder an ACL of its own, which its files keep when they are moved out."""
    modes, real = set(), os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode=0o777: (modes.add(mode), real(path, mode)))
    write_results(front, "work/res")
    write_file(Path("work/model.lp"), b"model")
    assert modes == {0o777}


@pytest.mark.skipif(not hasattr(os, "setxattr"), reason="needs Linux")
@pytest.mark.parametrize("sharing", ["umask", "setgid", "default ACL"])
def test_results_get_the_permissions_of_any_file_made_in_the_folder(front, request, sharing):
    work, umask = Path("work"), os.umask(0o002 if sharing == "umask" else 0o077)
    request.addfinalizer(lambda: os.umask(umask))
    if sharing == "setgid":
        os.chown(work, -1, 4321 if os.geteuid() == 0 else max(os.getgroups(), default=-1))
        work.chmod(0o2770)
    elif sharing == "default ACL":
        entries = [(0x01, 7, -1), (0x04, 5, -1), (0x08, 7, 4321), (0x10, 7, -1), (0x20, 0, -1)]  # group 4321 may write
        acl = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
        try:
            os.setxattr(work, "system.posix_acl_default", acl)
        except OSError:
            pytest.skip("this file system has no ACLs")

    def permissions(path):
        acls = {name: os.getxattr(path, name) for name in os.listxattr(path) if "acl" in name}
        return stat.S_IMODE(path.stat().st_mode), path.stat().st_gid, acls

    (work / "by hand").mkdir()
    (work / "by hand.txt").touch()
    write_results(front, work)
    write_file(work / "model.lp", b"model")
    for name in ("report.html", "run.json", "plans/point_01.csv", "model.lp"):
        assert permissions(work / name) == permissions(work / "by hand.txt")
    assert permissions(work / "plans") == permissions(work / "by hand")
