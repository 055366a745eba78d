"""The rule that docs/architecture.md adds is applied to a copy of the code, and planned with by every method."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from every_plan import YEARS, Plans, anything, pipes
from fleets import best_within, write_case

ROOT = Path(__file__).parents[1]
RUN = """
import json, sys
import pandas as pd
from maintopt.instances import advance_case, read_fleet, read_plan
from maintopt.solvers import plan_fleet

case, found = read_fleet(sys.argv[1]), {}
for method in ("model", "relaxation", "decomposition"):
    front = plan_fleet(case, method=method, points=4, gap=0)
    found[method] = front.table[["cost_limit", "cost", "risk"]].to_numpy().tolist()
found["reason"] = front.advice.reasons.reason[0]
found["next year"] = read_fleet(advance_case(case, front.points[-1].plan)).max_size_worked
own = read_plan(case, pd.DataFrame({"asset": ["A", "C"], 2027: "patch"}))
found["broken"] = [[each.rule, each.message] for each in own.violations]
lifted = plan_fleet(case, extensions=[lambda model, case: model.size_limit.deactivate()], points=1, gap=0, advice=False)
found["lifted"] = lifted.table[["risk", "broken_rules"]].to_numpy().tolist()
print(json.dumps(found))
"""


def patched(folder):
    for name in ("instances", "models", "reliability", "solvers"):
        shutil.copytree(ROOT / name, folder / "maintopt" / name, ignore=shutil.ignore_patterns("cases"))
    (folder / "maintopt" / "__init__.py").touch()
    text = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    for hunk in re.split(r"^--- ", "".join(re.findall(r"^```diff\n(.*?)^```", text, re.M | re.S)), flags=re.M)[1:]:
        name, *lines = hunk.splitlines(keepends=True)
        old, new = ("".join(line[1:] for line in lines if line[0] != other) for other in "+-")
        source = (path := folder / "maintopt" / name.strip()).read_text(encoding="utf-8")
        assert source.count(old) == 1, f"{name}{old}"
        path.write_text(source.replace(old, new), encoding="utf-8")
    return folder


def test_the_rule_of_the_docs_holds_from_the_settings_to_the_checker(tmp_path):
    tables = pipes(max_size_worked=1.5) | {"budget": [{"year": year, "budget": 50, "limit_shop": 9} for year in YEARS]}
    ran = subprocess.run(
        [sys.executable, "-c", RUN, write_case(tmp_path / "case", tables)],
        env=os.environ | {"PYTHONPATH": str(patched(tmp_path))},
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert ran.returncode == 0, ran.stderr
    found, plans = json.loads(ran.stdout), Plans(tables)
    outcomes = plans.outcomes(lambda plans: (plans.work != "-").transpose(0, 2, 1) @ [2, 1, 1, 1] <= 1.5)
    for method in ("model", "relaxation", "decomposition"):
        assert found[method][-1][2] == pytest.approx(best_within(outcomes, 1e9)[1])
        for cost_limit, *point in found[method]:
            assert point == pytest.approx(best_within(outcomes, cost_limit))
    assert found["broken"] == [["size_limit", "a size of 3 is under work in 2027"]] and found["next year"] == 1.5
    assert found["reason"] == "the rule size_limit for 2027"
    assert found["lifted"] == [[pytest.approx(best_within(plans.outcomes(anything), 1e9)[1]), "size_limit"]]
