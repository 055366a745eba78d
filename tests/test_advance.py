"""Next year's case, and part of a horizon."""

import random
import warnings

import numpy as np
import pandas as pd
import pytest
from ageing import ageing_schedules, random_ageing
from fleets import case_of, tiny, write_case
from rated import random_rated, rated_schedules
from sweeps import seeds, slow

from maintopt.instances import advance_case, read_fleet, read_plan
from maintopt.models import InputError, part_of_horizon
from maintopt.solvers import evaluate_plan, plan_fleet


def any_plan(seed):
    tables = (random_rated if seed % 3 == 0 else random_ageing)(seed) | {"commitments": []}
    rng, schedules = random.Random(seed), rated_schedules if seed % 3 == 0 else ageing_schedules
    rows = [[asset["id"], *rng.choice(list(schedules(tables, asset)))] for asset in tables["assets"]]
    return case_of(tables), pd.DataFrame(rows, columns=["asset", *(row["year"] for row in tables["budget"])])


def advanced(case, plan, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        tables = advance_case(case, plan, **options)
    return read_fleet(tables), " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize("seed", seeds(9, range(45)))
def test_the_rest_of_a_plan_has_the_same_yearly_figures_or_the_assumption_is_told(seed):
    case, table = any_plan(seed)
    plan = read_plan(case, table)
    later, told = advanced(case, plan)
    assert later.years == tuple(year + 1 for year in case.years) and "mend this" not in told
    rest, before = read_plan(later, table, other_years=True).years[:-1], plan.years[1:]
    same = ["spend"] + ["risk", "failures"] * ("likeliest grade" not in told and "replaced on failure" not in told)
    assert rest[same].to_numpy() == pytest.approx(before[same].to_numpy(), rel=1e-9, abs=1e-12)
    assert [str(limit).split(":")[0] for limit in later.limits] == [str(each).split(":")[0] for each in case.limits]


def test_many_random_cases_need_no_assumption():
    told = [advanced(case, read_plan(case, table))[1] for case, table in map(any_plan, range(12))]
    assert sum("likeliest grade" not in text and "replaced on failure" not in text for text in told) >= 4


@pytest.mark.parametrize("method", ["model", "decomposition"])
def test_a_running_cover_keeps_the_failures_of_its_own_years(method):
    works = [{"name": "line", "cost": 9, "duration_months": 36, "life": "exponential(mean=40)"}]
    case = case_of(tiny(interventions=works))
    later, _ = advanced(case, read_plan(case, pd.DataFrame({"asset": ["A"], 2027: ["line"]})))
    assert later.assets.loc[0, ["covered_years", "covered_by"]].tolist() == [2, "line"]
    second, third = -np.diff(np.exp(-np.array([12, 24, 36]) / 40))
    idle = plan_fleet(later, points=2, method=method).points[0].plan
    assert idle.years["risk"].tolist() == pytest.approx([100 * (2 + second), 100 * (1 + third), 200])


def test_a_column_of_the_users_own_with_that_name_changes_nothing_and_a_mistake_in_ours_is_told():
    def risk(*covers):
        assets = [
            {"id": name, "age": 1, "covered_years": years, "covered_by": by}
            for name, (by, years) in zip("AB", covers, strict=True)
        ]
        return plan_fleet(case_of(tiny(assets=assets)), points=2).points[0].risk

    assert risk(("Acme Insurance", 1), ("", 0)) == 500
    assert risk(("line", 2), ("", 0)) == 410
    with pytest.raises(InputError, match=r"(?s)no more than line covers \(2\).*found 'lime'"):
        risk(("line", 3), ("lime", 1))


def test_money_left_is_carried_over_and_a_bar_for_good_stays():
    commitments = [{"asset": "B", "year": None, "intervention": "line", "rule": "never"}]
    case = case_of(tiny(settings={"carry_over": True}, commitments=commitments))
    later, told = advanced(case, read_plan(case, pd.DataFrame({"asset": ["A"], 2027: ["line"]})), budget=7)
    assert later.budget == {2028: 31, 2029: 20, 2030: 7} and "the 11 that the plan leaves" in told
    assert [each.year for each in later.commitments] == [2028, 2029, 2030]


@pytest.mark.parametrize("name", ["wagons", "mixed-fleet", slow("fitted-lives"), "water-network", "bridge-stock"])
def test_each_bundled_case_reads_back_from_its_files(cli, tmp_path, name):
    case = read_fleet(name)
    (tmp_path / "plan.csv").write_text(f"asset,{case.years[0]}\n{case.assets['id'][0]},\n")
    ran = cli("advance", name, tmp_path / "plan.csv", tmp_path / "next", "--json")
    assert ran.code == 0 and not any("mend" in text for text in ran.json["warnings"])
    later = read_fleet(tmp_path / "next")
    assert later.assets["id"].equals(case.assets["id"]) and len(later.limits) == len(case.limits)
    assert [work.filtered_out for work in later.interventions] == [work.filtered_out for work in case.interventions]
    assert cli("advance", name, tmp_path / "plan.csv", tmp_path / "next").code == 2


def test_text_that_looks_like_a_formula_survives(cli, tmp_path):
    folder = write_case(tmp_path / "case", tiny(assets=[{"id": "=A1", "age": 1}, {"id": "-7", "age": 2}]))
    (tmp_path / "plan.csv").write_text("asset,2027\n-7,line\n")
    assert "assets.xlsx" in cli("advance", folder, tmp_path / "plan.csv", tmp_path / "next", "--json").json["files"]
    assert read_fleet(tmp_path / "next").assets[["id", "covered_years"]].to_numpy().tolist() == [["=A1", 0], ["-7", 1]]


def test_work_that_breaks_a_rule_is_not_taken_as_done():
    case = case_of(tiny(assets=[{"id": "A", "age": 1, "covered_years": 1}]))
    with pytest.raises(InputError, match="A starts line in 2027 while earlier work still covers it"):
        advance_case(case, read_plan(case, pd.DataFrame({"asset": ["A"], 2027: ["line"]})))


@pytest.mark.parametrize(("years", "cost", "risk"), [("1", 9, 210), ("2027-2028", 11, 360), ("2028-2029", 2, 350)])
def test_part_of_the_horizon_is_scored_alone(cli, tmp_path, years, cost, risk):
    folder = write_case(tmp_path / "case", tiny(settings={"service_life": 10, "outlook_years": 5}))
    (tmp_path / "plan.csv").write_text("asset,2027,2028,2029\nA,line,,\nB,,patch,\n")
    ran = cli("evaluate", folder, tmp_path / "plan.csv", "--years", years, "--json").json
    assert (ran["cost"], ran["risk"], ran["outlook_risk"]) == (cost, risk, 0)
    assert ran["same_cost"]["cost"] <= cost and ran["same_cost"]["risk"] <= risk


def test_years_outside_the_budget_are_refused(cli, tmp_path):
    folder = write_case(tmp_path / "case", tiny())
    (tmp_path / "plan.csv").write_text("asset,2027\nA,line\n")
    for years in ("0", "4", "2026-2027", "2029-2028", "soon"):
        assert "--years: found" in cli("evaluate", folder, tmp_path / "plan.csv", "--years", years).err
    with pytest.raises(InputError, match="consecutive"):
        part_of_horizon(read_fleet(folder), read_plan(read_fleet(folder), tmp_path / "plan.csv"), [2027, 2029])


@pytest.mark.parametrize("seed", seeds(3, range(9)))
def test_later_years_alone_have_the_figures_that_they_have_in_the_whole_plan(seed):
    case, table = any_plan(seed)
    plan = read_plan(case, table)
    part, own = part_of_horizon(case, plan, case.years[1:])
    weights = (1 + case.discount_rate) ** -np.arange(len(case.years) - 1.0)
    assert [own.cost, own.risk] == pytest.approx(weights @ plan.years[["spend", "risk"]][1:].to_numpy())
    assert not [broken for broken in own.violations if broken.year == case.years[0]]
    if rival := evaluate_plan(part, own, gap=0).same_cost:
        assert rival.plan.table[case.years[0]].equals(plan.table[case.years[0]])
        assert rival.risk <= own.risk or not own.feasible


def test_the_owners_headers_and_filters_survive_and_a_count_is_not_applied_twice():
    tables = tiny(
        assets=[
            {"id": "W", "installed": 1980, "tipo": "ponte", "quantidade": 3},
            {"id": "V", "installed": 2020, "tipo": "bueiro", "quantidade": 2},
        ],
        interventions=[tiny()["interventions"][0] | {"only_if": "installed < 1990"}],
        limits=[{"measure": "starts", "where": "tipo = ponte", "for_each": "installed", "max": 1}],
        settings={},
    )
    case = case_of(tables)
    later, told = advanced(case, read_plan(case, pd.DataFrame({"asset": ["W#1"], 2027: ["patch"]})))
    assert later.assets["id"].equals(case.assets["id"]) and "mend" not in told
    assert later.interventions[0].filtered_out == {"V#1", "V#2"}
    assert (later.limits[0].rows.tolist(), later.limits[0].parts) == ([0, 1, 2], ("1980",))


def test_a_folder_with_other_tables_is_refused(cli, tmp_path):
    (tmp_path / "limits.csv").write_text("measure,max\nspend,1\n")
    (tmp_path / "plan.csv").write_text("asset,1\nHPE-0001,\n")
    assert "already holds limits.csv" in cli("advance", "wagons", tmp_path / "plan.csv", tmp_path).err
