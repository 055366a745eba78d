"""The wheel is whole, and works away from the checkout."""

import json
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
from catalogue import FOLDERS

ROOT = Path(__file__).parents[1]


def files_in(folder):
    return {
        path.relative_to(folder) for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts
    }


def test_the_wheel_has_every_file_and_runs_elsewhere(wheel, tmp_path):
    sources = {Path(folder, path) for folder in FOLDERS for path in files_in(ROOT / folder)}
    assert files_in(wheel.package) == sources
    command = [*wheel.python, "-m", "maintopt.cli", "plan", "wagons", "--cost-limits=3810", "--out=out", "--json"]
    ran = subprocess.run(command, cwd=tmp_path, env=wheel.environment, check=True, capture_output=True)
    assert json.loads(ran.stdout)["front"][0]["risk"] == 10452325


def test_help_loads_no_heavy_library():
    script = "import sys, maintopt.cli; print([m for m in ('numpy', 'pandas', 'pyomo', 'scipy') if m in sys.modules])"
    assert subprocess.run([sys.executable, "-c", script], check=True, capture_output=True, text=True).stdout == "[]\n"


@pytest.mark.parametrize("folder", FOLDERS)
def test_every_public_name_is_documented(folder):
    package = import_module(f"maintopt.{folder}")
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in package.__all__ if not getattr(package, name).__doc__ or f"`{name}" not in manual] == []


def test_a_bundled_case_is_copied_out_but_never_over_the_users_files(cli, tmp_path):
    assert "wagons" in cli("example").out
    assert cli("example", "wagons", tmp_path).code == 0
    assert cli("check", tmp_path, "--json").json["assets"] == 985
    (tmp_path / "budget.csv").write_text("mine")
    assert cli("example", "wagons", tmp_path).code == 2 and (tmp_path / "budget.csv").read_text() == "mine"
    assert cli("example", "nonesuch", tmp_path).code == 2
