"""A results folder that is used by two runs at once, by a run that is killed, and by its owner meanwhile."""

import errno
import itertools
import json
import os
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from fleets import case_of, tiny
from folders import NAMES, hidden, snapshot, write_run

from maintopt.models import InputError
from maintopt.reports import compare_results, write_results
from maintopt.reports.output import disk, journal, lock
from maintopt.reports.output.folder import check_folder
from maintopt.solvers import plan_fleet

RENAMES = 11  # the journal's, and two for each of five files


class Killed(BaseException):
    pass


@pytest.fixture(scope="module")
def front():
    return plan_fleet(case_of(tiny()), points=2)


@pytest.fixture
def out(tmp_path):
    """An earlier run, one of whose files the user has edited."""
    write_run(tmp_path / "out", "old")
    (tmp_path / "out" / "plan.xlsx").write_text("edited")
    return tmp_path / "out"


def before_rename(patch, number, action):
    count, real = itertools.count(1), Path.replace
    patch.setattr(Path, "replace", lambda *paths: (next(count) == number and action(), real(*paths))[1])


def kill(out, work, rename):
    """Leave the folder as a kill just before one of the work's renames would."""
    frozen = out.with_name("frozen")

    def freeze():
        shutil.copytree(out, frozen)
        raise Killed

    with pytest.MonkeyPatch.context() as patch, pytest.raises(Killed):
        before_rename(patch, rename, freeze)
        work()
    shutil.rmtree(out)
    frozen.rename(out)


def assert_one_whole_run(out):
    files = json.loads((out / "run.json").read_text())["files"]
    assert set(files) == set(NAMES) and all(disk.has_hash(out / name, files[name]) for name in NAMES)
    assert not hidden(out)


@pytest.mark.parametrize(("target", "call"), [("fsync", 2), ("replace", 4)])
def test_a_killed_process_loses_nothing_and_leaves_the_folder_unlocked(out, monkeypatch, target, call):
    before = snapshot(out)
    script = f"""
import os, pathlib
from folders import write_run
calls, real = [], os.{target}
os.{target} = lambda *a: os._exit(9) if calls.append(1) or len(calls) == {call} else real(*a)
write_run(pathlib.Path({str(out)!r}), "new")
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parent).returncode == 9
    assert lock.LOCK in hidden(out)
    monkeypatch.setattr(lock, "WAIT_SECONDS", 0)
    assert check_folder(out) == [] and snapshot(out) == before and not hidden(out)


@pytest.mark.parametrize("rename", range(1, RENAMES + 1))
def test_a_kill_at_any_rename_is_rolled_back(out, rename):
    before = snapshot(out)
    kill(out, lambda: write_run(out, "new"), rename)
    assert check_folder(out) == [] and snapshot(out) == before


@pytest.mark.parametrize("rename", range(1, RENAMES + 1))
def test_rolling_back_keeps_whatever_was_edited_after_the_kill(out, rename):
    kill(out, lambda: write_run(out, "new"), rename)
    edits = {name: f"my {name}".encode() for name in NAMES if (out / name).exists()}
    new = [name for name in edits if (out / name).read_text() == "new"]
    for name, content in edits.items():
        (out / name).write_bytes(content)
    notes = check_folder(out)
    assert set(edits.values()) <= set(snapshot(out).values()) and not hidden(out) and len(notes) == len(new)
    for name in new:
        assert (out / name).read_text() in ("old", "edited") and any(Path(name).name in note for note in notes)


@pytest.mark.parametrize("rename", range(1, 9))
def test_a_rollback_can_itself_be_killed(out, rename):
    before = snapshot(out)
    kill(out, lambda: write_run(out, "new"), RENAMES)
    (out / "report.html").unlink()
    (out / "plans/p0.csv").write_text("mine")
    kill(out, lambda: check_folder(out), rename)
    check_folder(out)
    assert snapshot(out) == before | {str(Path("plans/p0.kept.csv")): b"mine"}


def test_a_file_saved_at_the_last_moment_is_kept(out, monkeypatch):
    before_rename(monkeypatch, 2, lambda: (out / "report.html").write_text("just saved"))
    assert "report.kept.html" in write_run(out, "new")[-1] and (out / "report.kept.html").read_text() == "just saved"
    assert_one_whole_run(out)


def test_a_damaged_journal_is_reported_and_its_files_left(out):
    kill(out, lambda: write_run(out, "new"), 3)
    next(out.rglob(journal.JOURNAL)).write_text("[[")
    assert "damaged" in check_folder(out)[0] and list(out.glob(".*/old/plans/p0.csv"))


def test_runs_that_start_together_leave_one_whole_run_and_the_users_edit(out):
    start = threading.Barrier(4)

    def run(tag):
        for trial in range(10):
            start.wait(60)
            check_folder(out, ["report.html"])
            write_run(out, tag)
            if start.wait(60) == 0:
                assert_one_whole_run(out)
                assert len({(out / name).read_text() for name in NAMES}) == 1
                (out / "plans/p1.csv").write_text(f"edit {trial}")

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(run, "ABCD"))
    assert {f"edit {trial}".encode() for trial in range(10)} <= set(snapshot(out).values())


def test_compare_does_not_roll_back_a_run_that_is_writing(front, tmp_path, monkeypatch):
    base, live = (write_results(front, tmp_path / name).parent for name in ("base", "live"))

    def compare_meanwhile():
        with pytest.raises(InputError, match=r"live: cannot be read \(another run"):
            compare_results([base, live])

    monkeypatch.setattr(lock, "WAIT_SECONDS", 0)
    before_rename(monkeypatch, 5, compare_meanwhile)
    write_run(live, "new")
    assert_one_whole_run(live)


def test_compare_rolls_back_a_killed_run_and_says_what_it_kept(front, tmp_path):
    base, out = (write_results(front, tmp_path / name).parent for name in ("base", "out"))
    kill(out, lambda: write_run(out, "new"), 6)
    (out / "plans/p0.csv").write_text("mine")
    [note] = compare_results([base, out]).warnings
    assert "p0.kept.csv" in note and (out / "plans/p0.kept.csv").read_text() == "mine"


def test_results_go_beside_a_folder_that_stays_locked(front, out, monkeypatch):
    monkeypatch.setattr(lock, "WAIT_SECONDS", 0)
    with lock.locked(out), pytest.warns(UserWarning, match="another run of maintopt is still using it"):
        assert write_results(front, out).parent.name == "out-2"


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_drive_without_locks_still_works(out, monkeypatch, number):
    def no_locks(*_, **__):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(lock, "lock_descriptor", no_locks)
    monkeypatch.setattr(disk, "PAUSES", (0,))
    before = snapshot(out)
    kill(out, lambda: write_run(out, "new"), 5)
    check_folder(out)
    assert snapshot(out) == before
    before_rename(monkeypatch, 1, lambda: check_folder(out))  # another run starts, and must leave the staged files
    write_run(out, "new")
    assert_one_whole_run(out)
