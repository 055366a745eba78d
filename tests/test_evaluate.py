"""A planner's own plan: scored, checked and placed against the front."""

import random

import pandas as pd
import pytest
from fleets import all_outcomes, best_within, case_of, random_tables, schedules, tiny, write_case
from sweeps import seeds

from maintopt.instances import read_plan
from maintopt.models import InputError
from maintopt.solvers import evaluate_plan


def plan_of(**rows):
    table = [[asset, *(None if cell == "." else cell for cell in cells.split())] for asset, cells in rows.items()]
    return pd.DataFrame(table, columns=["asset", 2027, 2028, 2029])


@pytest.mark.parametrize(
    ("counts", "cost", "printed_risk", "over"),
    [((309, 121, 549, 6), 8047, 519_918, [47]), ((0, 756, 74, 155), 7992, 325_294, [])],
)
def test_the_studys_first_year_table(cli, wagons, tmp_path, counts, cost, printed_risk, over):
    works = pd.read_csv(wagons / "interventions.csv").assign(
        failure_probability=[402.7 / 1200, 182.3 / 1200, 47.3 / 1200]
    )
    works.to_csv(wagons / "interventions.csv", index=False)
    (wagons / "risks.csv").write_text("name,cost\nfine,1200")
    (wagons / "budget.csv").write_text("year,budget\n2019,8000")
    cells = [name for name, count in zip(["", *works.name], counts, strict=True) for _ in range(count)]
    pd.DataFrame({"asset": pd.read_csv(wagons / "assets.csv").id, 2019: cells}).to_csv(
        tmp_path / "own.csv", index=False
    )
    ran = cli("evaluate", wagons, tmp_path / "own.csv", "--json")
    assert (ran.code, ran.json["cost"], ran.json["feasible"]) == (0, cost, not over)
    assert ran.json["risk"] == pytest.approx(printed_risk, rel=1.5e-4)
    assert [violation["excess"] for violation in ran.json["violations"]] == over
    assert ran.json["risk_saved"] >= (150_000 if over else 0)


@pytest.mark.parametrize("seed", seeds(15, range(60)))
def test_the_checker_agrees_with_brute_force_on_any_schedule(seed):
    tables, rng = random_tables(seed), random.Random(seed)
    tables["budget"] = [
        row | {"budget": 1000} | ({"limit_shop": 99} if "limit_shop" in row else {}) for row in tables["budget"]
    ]
    case = case_of(tables)
    allowed = [
        {tuple(work and work["name"] for work in choice): risks for choice, risks in schedules(tables, asset)}
        for asset in tables["assets"]
    ]
    rows = [tuple(rng.choice([None, None, None, *case.intervention_names]) for _ in case.years) for _ in allowed]
    plan = read_plan(case, pd.DataFrame(rows, columns=case.years, index=case.assets.id))
    breaking = {f"W{number}" for number, row in enumerate(rows) if row not in allowed[number]}
    assert {violation.asset for violation in plan.violations} == breaking
    if not breaking:
        risks = [sum(year) for year in zip(*(allowed[number][row] for number, row in enumerate(rows)), strict=True)]
        assert plan.years.risk.tolist() == pytest.approx(risks)


def test_each_rule_is_reported_in_words():
    tables = tiny(
        interventions=[work | {"uses_shop": 2} for work in tiny()["interventions"]],
        budget=[{"year": year, "budget": 10, "limit_shop": 5} for year in (2027, 2028, 2029)],
        commitments=[
            {"asset": "A", "year": 2029, "intervention": "patch", "rule": "must"},
            {"asset": "B", "year": 2028, "intervention": "patch", "rule": "never"},
        ],
    )
    plan = read_plan(case_of(tables), plan_of(A="line patch .", B=". patch .", C=". line ."))
    assert [violation.message for violation in plan.violations] == [
        "starts in 2028 cost 13; that year's budget is 10 (3 over)",
        "starts in 2028 use 6 of shop; that year's limit is 5 (1 over)",
        "A starts patch in 2028 while earlier work still covers it",
        "C starts line in 2028 but it retires before that cover ends",
        "A must start patch in 2029, and does not",
        "B must not start patch in 2028, and does",
    ]
    assert plan.cost == 22


def test_the_place_against_the_front_equals_brute_force():
    case, outcomes = case_of(tiny()), all_outcomes(tiny())
    plan = read_plan(case, plan_of(A=". . line", B=". . line", C="patch . ."))
    evaluation = evaluate_plan(case, plan, gap=0)
    assert (plan.cost, plan.risk) == (20, 570)
    assert evaluation.risk_saved == pytest.approx(570 - best_within(outcomes, 20)[1]) and evaluation.risk_saved > 0
    assert evaluation.cost_saved == 20 - min(cost for cost, risk in outcomes if risk <= 570) > 0


@pytest.fixture(scope="module")
def placed(cli, tmp_path_factory):
    """One of our plans, edited in a Brazilian Excel and then evaluated."""
    folder = tmp_path_factory.mktemp("placed")
    case = write_case(folder / "case", tiny(assets=[{"id": "007", "age": 1}, {"id": "B", "age": 1}]))
    cli("plan", case, "--cost-limits", 0, "--out", folder / "out")
    text = (folder / "out/plans/point_01.csv").read_text().replace("007,none,none", "7, Line ,").replace(",", ";")
    (folder / "meu plano.csv").write_bytes(("Revisão 2\n" + text).encode("cp1252"))
    ran = cli("evaluate", case, folder / "meu plano.csv", "--json", "--out", folder / "placed")
    return ran.json, folder / "placed" / "report.html"


def test_a_copy_of_our_plan_edited_in_a_brazilian_excel_reads_back(placed, read_report):
    found, path = placed
    assert (found["cost"], found["risk"], found["feasible"]) == (9, 410, True)
    data = read_report(path).fleet
    own = data["plans"][data["marks"]["Your plan"]]
    assert (own["cost"], own["risk"], data["assets"][0][0]) == (9, 410, "007")
    assert [data["labels"][cell] for cell in own["schedules"][own["schedule_of"][0]]] == ["line", "covered", "none"]


@pytest.mark.slow
def test_the_page_draws_the_planners_own_plan(placed, open_report):
    page = open_report(placed[1])
    assert "Your plan" in page.locator("#front").text_content() and "Your plan" in page.locator("#pair").text_content()
    page.select_option("#point", label="Your plan: cost 9, risk 410")
    assert page.locator("#plan tbody tr").first.locator("td").all_text_contents() == ["007", "line", "covered", "none"]


def test_a_bad_plan_gets_all_its_errors():
    table = plan_of(A="lien . .", Z=". . .", a=". . .").rename(columns={2029: 2030})
    with pytest.raises(InputError) as caught:
        read_plan(case_of(tiny()), table)
    for text in ("column '2030' is outside", "found 'Z'", "found 'lien'", "no duplicates"):
        assert text in str(caught.value)


def test_a_plan_is_scored_even_when_the_case_is_infeasible(cli, tmp_path):
    must = [{"asset": "C", "year": 2029, "intervention": "patch", "rule": "must"}]
    plan_of(A="patch . .").to_csv(tmp_path / "plan.csv", index=False)
    ran = cli("evaluate", write_case(tmp_path / "case", tiny(commitments=must)), tmp_path / "plan.csv", "--json")
    assert (ran.code, ran.json["cost"], ran.json["same_cost"]) == (0, 2, None)
    assert "2 assets not listed" in ran.err
