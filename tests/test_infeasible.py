"""An infeasible case says why, in the planner's terms."""

import pandas as pd
import pytest
from fleets import tiny, write_case


def must(*cells):
    return [{"asset": asset, "year": year, "intervention": name, "rule": "must"} for asset, year, name in cells]


THREE_LININGS = must(("A", 2027, "line"), ("B", 2027, "line"), ("C", 2027, "line"))


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"commitments": THREE_LININGS}, "commitments in 2027 cost 27; that year's budget is 20"),
        ({"commitments": THREE_LININGS, "settings": {"carry_over": True}}, "up to 2027 cost 27"),
        ({"commitments": must(("C", 2028, "line"))}, "C starts line in 2028 but it retires"),
        ({"commitments": must(("A", 2027, "line"), ("A", 2028, "patch"))}, "while earlier work still covers it"),
        ({"commitments": must(("A", 2027, "line"), ("A", 2027, "patch"))}, "two different interventions in 2027"),
        ({"commitments": [THREE_LININGS[0], THREE_LININGS[0] | {"rule": "never"}]}, "both a must and a never"),
    ],
)
def test_the_reason_is_given(cli, tmp_path, changes, reason):
    case = write_case(tmp_path / "case", tiny(**changes))
    for ran in (cli("plan", case, "--out", tmp_path / "out"), cli("check", case)):
        assert ran.code == 3 and reason in ran.err
    assert not (tmp_path / "out").exists()


def test_one_infeasible_limit_does_not_spoil_the_others(cli, tmp_path):
    case = write_case(tmp_path / "case", tiny(commitments=THREE_LININGS[:1]))
    ran = cli("plan", case, "--cost-limits", "5,9,20", "--out", tmp_path / "out", "--json")
    assert ran.code == 0 and ran.json["front"][0]["risk"] is None
    assert pd.read_csv(tmp_path / "out/front.csv").status.tolist() == ["infeasible", "optimal", "optimal"]
    ran = cli("plan", case, "--cost-limits", "5")
    assert ran.code == 3 and "the commitments alone cost 9" in ran.err


def test_a_risk_that_cannot_be_reached(cli, tmp_path):
    ran = cli("plan", write_case(tmp_path / "case", tiny()), "--max-risk", 1, "--json")
    assert (ran.code, ran.json["error"]) == (3, "infeasible") and "least risk found" in ran.err


@pytest.mark.parametrize(
    "options",
    [
        *("--points 0", "--points 5000", "--gap -1", "--gap nan", "--time-limit 0", "--workers 0"),
        *("--cost-limits 1,x", "--cost-limits 8,000", "--cost-limits inf", "--points 3 --cost-limits 1"),
        *(
            "--max-risk 5 --points 3",
            "--max-risk nan",
            "--solver nonesuch",
            "--decimal both",
            "--extension no.py",
            "--recommend 22",
            "--recommend best",
            "--side-by-side 1",
            "--method fast",
        ),
    ],
)
def test_a_bad_option_is_bad_input(cli, options):
    ran = cli("plan", "mixed-fleet", *options.split())
    assert ran.code == 2 and "The input cannot be used" in ran.err
