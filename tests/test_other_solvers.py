"""GLPK, CBC and SCIP: their statuses, the files that they read, and the solutions that they write."""

import functools
import os
import shutil
import subprocess

import highspy
import pandas as pd
import pytest
from fleets import case_of, tiny, write_case
from sweeps import slow
from test_ageing import SMALL
from test_extensions import GUIDE, solved_by_highspy
from test_proofs import FAULTS

from maintopt.instances import load_extension, read_fleet, read_solution
from maintopt.models import InfeasibleError, InputError, build_model
from maintopt.reports import export_model
from maintopt.solvers import plan_fleet


@pytest.fixture(params=["glpk", "cbc", "scip", "highs"])
def solver(request):
    program = {"glpk": "glpsol", "cbc": "cbc"}.get(request.param)
    if program and not shutil.which(program):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not on the PATH")
    return request.param


def solve_file(solver, path):
    """Gives the file of the solution."""
    out = path.with_suffix(".sol")
    out.unlink(missing_ok=True)
    if solver == "glpk":
        subprocess.run(
            ["glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path, "-o", out],
            check=True,
            capture_output=True,
        )
    elif solver == "cbc":
        subprocess.run(["cbc", path, "solve", "solution", out], check=True, capture_output=True)
    elif solver == "scip":
        from pyscipopt import Model

        scip = Model()
        scip.hideOutput()
        scip.readProblem(str(path))
        scip.optimize()
        scip.writeBestSol(str(out))
    else:
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 1)
        highs.readModel(str(path))
        highs.run()
        highs.writeSolution(str(out), 0)
    return out


def test_the_statuses_and_the_front_are_those_of_highs(solver):
    must = [{"asset": "A", "year": 2027, "intervention": "patch", "rule": "must"}]
    case, options = case_of(tiny(commitments=must)), {"cost_limits": [1, 9, 100], "gap": 0, "workers": 1}
    table = plan_fleet(case, solver=solver, **options).table
    assert table.status.tolist() == ["infeasible", "optimal", "optimal"]
    pd.testing.assert_frame_equal(table, plan_fleet(case, **options).table)


@functools.cache
def mixed_fleets_point(**options):
    [point] = plan_fleet(read_fleet("mixed-fleet"), cost_limits=[100_000], time_limit=40, **options).points
    return point


def test_a_gap_that_is_reached_is_within_gap_with_a_true_bound(solver):
    point, best = mixed_fleets_point(solver=solver, gap=0.01), mixed_fleets_point()
    assert point.status in ("within_gap", "optimal") and point.gap <= 0.01
    assert point.bound <= best.risk * (1 + 1e-9) and best.bound <= point.risk


def test_unbounded_is_not_taken_for_infeasible(solver):
    case = read_fleet(FAULTS / "cbc-unbounded" / "pt")
    with pytest.raises(InputError, match="unbounded"):
        plan_fleet(case, points=2, extensions=[load_extension(FAULTS / "cbc-unbounded" / "unb.py")], solver=solver)
    with pytest.raises(InfeasibleError, match=r"annual_budget\[2027\]"):
        plan_fleet(case, points=2, extensions=[lambda model, _: model.budget.__setitem__(2027, -1)], solver=solver)


@pytest.fixture(scope="module")
def least_risk(cli):
    """What `plan` finds within a cost limit, solved once for all solvers and formats."""

    @functools.cache
    def solve(case, limit, *extensions):
        [best] = cli("plan", case, "--cost-limits", limit, "--gap", 0, *extensions, "--json").json["front"]
        return best["risk"]

    return solve


@pytest.fixture(scope="module")
def tiny_folder(tmp_path_factory):
    return write_case(tmp_path_factory.mktemp("tiny"), tiny())


@pytest.mark.parametrize(
    ("solver", "suffix"),
    [
        ("glpk", "lp"),
        slow("glpk", "mps"),
        slow("cbc", "lp"),
        ("cbc", "mps"),
        ("scip", "lp"),
        slow("scip", "mps"),
        slow("highs", "lp"),
        ("highs", "mps"),
    ],
    indirect=["solver"],
)
def test_each_solver_reads_each_export_and_its_solution_maps_back_to_assets(
    cli, tmp_path, tiny_folder, least_risk, solver, suffix
):
    path, keyword = tmp_path / f"model.{suffix}", FAULTS / "export-lp-keyword"
    blank_limit = FAULTS / "limit-blank-year" / "case"
    for case, extensions, limit in (
        (FAULTS / "export-names" / "longname", (), 100),
        (FAULTS / "export-names" / "odd", (), 60),
        (keyword / "case", ("--extension", keyword / "ext.py"), 100),
        (blank_limit, (), 100),
        (SMALL / "ageing-1", (), 200),
        (tiny_folder, ("--extension", GUIDE / "smooth_spend.py"), 14),
    ):
        assert cli("export", case, path, "--cost-limit", limit, *extensions).code == 0
        found = cli("evaluate", case, solve_file(solver, path), *extensions, "--gap", 0, "--json").json
        assert found["feasible"] and found["cost"] <= limit, case
        assert found["risk"] == pytest.approx(least_risk(case, limit, *extensions)), case


def test_a_variable_named_like_a_word_of_the_lp_format_is_exported(cli, tmp_path):
    folder = FAULTS / "export-lp-keyword"
    assert cli("export", folder / "case", tmp_path / "k.lp", "--extension", folder / "ext.py").code == 0
    assert solved_by_highspy(tmp_path / "k.lp") == pytest.approx(360)


def test_a_solution_of_another_model_or_no_solution_is_refused(tmp_path):
    case = case_of(tiny())
    export_model(model := build_model(case), tmp_path / "model.lp")
    solution = solve_file("highs", tmp_path / "model.lp")
    assert read_solution(case, solution, model=model).risk == plan_fleet(case, points=1).points[0].risk
    for text, message in (
        (solution.read_text(), r"the model has no start\(g2"),
        ("Infeasible - objective value 0", "holds no solution"),
        ("start(g1,2027,patch) 0.5", "not a whole number"),
        ("c Problem: fleet\nc Status: INTEGER OPTIMAL\nc Objective: 160\nj 1 1", "from GLPK, use -o"),
        ("asset,2027", "expected a solver's solution"),
    ):
        solution.write_text(text)
        with pytest.raises(InputError, match=message):
            read_solution(case, solution)
