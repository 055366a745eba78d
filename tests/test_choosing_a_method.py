"""What a run says of its method, and what is left when it gives no advice."""

import json

import pytest
from fleets import case_of, tiny, write_case

from maintopt.models import InputError
from maintopt.reports import write_results
from maintopt.solvers import plan_fleet


@pytest.mark.parametrize(
    ("groups", "size", "reason"),
    [
        (12, 1, "It suits up to 12 groups of alike assets, and this case has 12 groups."),
        (13, 4, "It suits the 13 groups of alike assets here, which are more than 12."),
        (13, 5, "It suits the 13 groups of alike assets here, which are more than 12."),
    ],
)
def test_a_run_says_which_method_it_took_and_why(cli, tmp_path, groups, size, reason):
    assets = [{"id": f"W{n}", "age": 1, "failure_cost": 50 + n % groups} for n in range(groups * size)]
    ran = cli("plan", write_case(tmp_path / "case", tiny(assets=assets)), "--points", 1, "--out", tmp_path / "out")
    run = json.loads((tmp_path / "out" / "run.json").read_text())
    assert run["method_reason"] == reason and ("column generation" in run["method"]) == (groups > 12)
    assert f"Method: {run['method']}. {reason}" in " ".join(ran.out.split())
    assert reason in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_a_front_without_advice_is_the_same_and_can_be_written_and_compared(cli, tmp_path):
    case = case_of(tiny())
    bare, advised = (plan_fleet(case, points=3, gap=0, advice=advice) for advice in (False, True))
    assert bare.advice is None and bare.table.equals(advised.table)
    for name, front in (("bare", bare), ("advised", advised)):
        write_results(front, tmp_path / name)
    assert (tmp_path / "bare" / "front.csv").read_bytes() == (tmp_path / "advised" / "front.csv").read_bytes()
    ran = cli("compare", tmp_path / "bare", tmp_path / "advised", "--out", tmp_path / "both")
    assert ran.code == 0 and "nan" not in ran.out.split()
    with pytest.raises(InputError, match="advice=False does not go with"):
        plan_fleet(case, advice=False, recommend="knee")
