"""Files laid out as planners keep them give the right case, or a message that names the cause."""

import shutil
from pathlib import Path

import pytest
from fleets import case_of, tiny, write_case

from maintopt.instances import read_fleet, read_plan
from maintopt.models import InputError, build_model
from maintopt.models.fleet.case.fleet import fingerprint

DATA = Path(__file__).parent / "data" / "reading"
IDS = ["VG-101", "VG-102", "VG-103", "TQ-201", "TQ-202"]
CLEAN = tiny(
    assets=[
        dict(zip(("id", "type", "age", "service_life", "failure_cost"), row, strict=True))
        for row in zip(
            IDS,
            ["hopper"] * 3 + ["tanque"] * 2,
            [14, 22, 5, 9, 33],
            [30] * 3 + [35] * 2,
            [12000, 18000, 9000, 52000, 41000],
            strict=True,
        )
    ],
    interventions=[
        {"name": "remendo", "type": None, "cost": 1500, "duration_months": 12, "failure_probability": 0.25},
        {"name": "chapa", "type": "hopper", "cost": 6000, "duration_months": 36, "failure_probability": 0.12},
        {"name": "revestimento", "type": "tanque", "cost": 14000, "duration_months": 72, "failure_probability": 0.035},
    ],
    budget=[{"year": 2027 + t, "budget": 20000 + 5000 * t} for t in range(3)],
    settings={"untreated_probability": 0.4, "discount_rate": 0.08},
)


def sample(name):
    book = DATA / name / "caso.xlsx"
    return book if book.exists() else DATA / name


def told(case):
    return " ".join(case.reading.warnings)


def refusal(source):
    with pytest.raises(InputError) as caught:
        read_fleet(source)
    return str(caught.value)


@pytest.fixture
def small(tmp_path):
    return write_case(tmp_path / "small", tiny())


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("applies-to-column", "'Tipo de equipamento' is type"),
        ("duration-unit", "'Unidade' is duration_unit"),
        ("hidden-sheet-read", "sheet 'Orçamento aprovado 2027' is the budget table, and not the hidden sheet"),
        ("message-html-xls", ""),
        ("message-probability-header", "'Probability of failure' is failure_probability"),
        ("reais-thousands", "'R$ 20.000' is read as 20,000"),
        ("refused-budget-across", ""),
        ("refused-fiscal-years", "'2027/28' is the year 2027"),
        ("refused-fractional-age", "5 ages rounded down, as 14.37 to 14"),
        ("refused-sap-list", ""),
        ("settings-sheet-premissas", "sheet 'Premissas' is the settings table"),
        ("two-currencies", "USD in 'Custo (US$)' of sheet 'Intervenções' and BRL in 'Orçamento (R$)'"),
        ("useful-life-column", "'Useful life (years)' is service_life"),
    ],
)
def test_it_is_the_clean_case(name, warning):
    case = read_fleet(sample(name))
    assert fingerprint(case) == fingerprint(case_of(CLEAN)) and warning in told(case)


def column(name):
    return lambda case: case.assets[name].tolist()


@pytest.mark.parametrize(
    ("name", "value_of", "value", "warning"),
    [
        ("merged-cells", column("service_life"), [30, 30, 30, 35, 35], "a merged cell under 'Tipo', 'Vida útil'"),
        ("merged-cells", lambda case: [w.type for w in case.interventions], ["hopper"] * 2 + ["tanque"] * 2, "merged"),
        ("overdue-assets-vanish", column("id"), IDS, "of 5 assets, 4 are past service life, with no work and no risk"),
        (
            "percent-header",
            lambda case: [w.failure_probability for w in case.interventions],
            [0.0095, 0.005, 0.002],
            "0.95 is read as 0.95%",
        ),
        (
            "quantity-column",
            lambda case: case.assets.value_counts("age").to_dict(),
            {14: 40, 22: 25, 5: 60, 9: 10, 33: 5},
            "'Quantidade' makes 140 assets of 5 rows",
        ),
        ("refused-accounting-dash", lambda case: case.budget, {2027: 20000, 2028: 0, 2029: 30000}, "a dash under"),
        ("refused-duplicate-headers", column("denominacao_2"), list("abcde"), "column 'Denominação'"),
        ("refused-unused-na", column("id"), IDS, "column 'Oficina'"),
        ("refused-year-built", column("age"), [15, 23, 6, 10, 34], "an age is 2027 less the year under"),
        ("scrapped-filtered-row", column("id"), [*IDS, "VG-090"], "1 hidden or filtered row (row 7)"),
        ("scrapped-filtered-row", column("id"), [*IDS, "VG-090"], "1 asset marked Sucata under 'Situação'"),
        ("subtotal-rows", column("failure_cost"), [8000] * 5, "3 totals rows"),
        ("title-in-thousands", lambda case: sum(case.budget.values()), 75, "no budget buys any work"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_it_has_the_right_values_and_says_so(name, value_of, value, warning):
    case = read_fleet(sample(name))
    assert value_of(case) == value and warning in told(case) and len(case.reading.warnings) <= 4


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("message-asset-class", "sheet 'Ativos', row 1: no column 'type'"),
        ("message-password", "caso.xlsx: the workbook has a password"),
        ("missed-faulty-cells/err_attrorder.xlsx", "sheet 'assets', row 3, column C (failure_cost): found '#DIV/0!'"),
        *(
            (f"missed-faulty-cells/{name}.xlsx", "sheet 'assets', row 3, column C (failure_cost): found a formula that")
            for name in ("uncalc_array", "uncalc_tn", "xw_formula")
        ),
        ("minimum-versions/far.xlsx", "spans more than the limit"),
    ],
)
def test_it_is_refused_with_the_cause(name, message):
    assert message in refusal(sample(name))


@pytest.mark.parametrize("name", ["minimum-versions/baddate", "minimum-versions/err_spill", "tracebacks/bigdur"])
def test_junk_in_another_sheet_stops_nothing(name):
    case = read_fleet(DATA / f"{name}.xlsx")
    assert case.assets.failure_cost.tolist() == [1000, 2000, 3000, 4000] and "sheet 'notes'" in told(case)


@pytest.mark.parametrize(
    ("name", "table", "header"),
    [
        ("message-asset-class", "columns", "table,column,from"),
        ("title-in-thousands", "columns", "table,column,from,times"),
        ("scrapped-filtered-row", "sources", "table,where"),
    ],
)
def test_the_line_that_a_message_offers_gives_the_clean_case(tmp_path, cli, name, table, header):
    shutil.copy(sample(name), tmp_path)
    line = cli("check", tmp_path).err.split("`")[1]
    (tmp_path / f"{table}.csv").write_text(f"{header}\n{'assets,' * (table == 'sources')}{line}", encoding="utf-8")
    case, clean = read_fleet(tmp_path), case_of(CLEAN)
    assert case.assets[clean.assets.columns].equals(clean.assets) and case.budget == clean.budget


def test_a_clean_case_that_leaves_nothing_to_a_default_draws_no_warning():
    assert case_of(CLEAN | {"risks": []}).reading.warnings == () == read_fleet("wagons").reading.warnings


@pytest.mark.parametrize(
    ("file", "text", "warning"),
    [
        ("settings", "key,value\nservice_life,10", "fails with a probability of 100% a year (untreated_probability)"),
        ("settings", "key,value\nservice_life,", "an asset never retires (service_life); nothing is discounted"),
        ("assets", "id,age,failure_cost\nA,1,5\nB,1,", "the sum of the risks (failure_cost, for 1 of 2 assets)"),
        ("assets", "id,age,failure_cost\nA,1,0\nB,1,9", "1 is without risk, as a failure cost"),
        ("assets", "id,age,covered_years\nA,1,3\nB,1,2", "1 is barred from all work"),
        ("assets", "id,age,Status\nA,1,ACTIVE\nB,1,ABANDONED", "put `Status != ABANDONED` under where"),
        ("assets", "id,age,PoF 2026\nA,1,0.1", "`assets,untreated_probability,PoF 2026`"),
        ("assets", "id,age,service life (km)\nA,1,9", "since 'km' is not a unit with one meaning there"),
        ("assets", "id,installed\nA,1900\nB,2020", "1900 is the true year of 1 asset"),
        ("assets", "id,age\nA,1\n\nFonte: SAP", "1 heading or note, row 4 ('Fonte: SAP')"),
        ("assets", "id,age,,note\nA,1,x,", "cells under no header, as in row 2, column C"),
        ("budget", "year,budget\n2027,1", "no budget buys any work: the largest is 1, and the cheapest work costs 2"),
        ("budget", "year,budget\n2027,20000", "each budget would pay a hundred times"),
        ("budget", "Budget (£'000)\nyear,budget\n2027,20", "`budget,budget,budget,1000`"),
        ("budget", "year,budget\n2027,€ 20\n2028,£ 20", "there are 2 currencies"),
        ("risks", "name,cost\nfine,0.1", "a failure costs at most 0.1, but the cheapest work 2"),
        ("risks", "name,cost\nCusto total,30\na,10\nb,20", "1 totals row, row 2 ('Custo total')"),
        ("risks", "name,cost\nDirect,30\na,10\nb,20\nc,7", "'Direct' is a risk of its own, though it equals the sum"),
        ("risks", "name,cost\nAlta,30\nMédia,10", "row 3 ('Média') looks like a totals row, but is read as data"),
        ("assets", "id,age\nA,1\nB,2\nC,6\nMean,3\nMax,6", "2 totals rows, row 5 ('Mean')"),
        ("assets", "owner,id,age\nShell,A,1\nBP,B,5\nTotal,C,2", "row 4 ('Total') looks like a totals row, but is"),
        ("assets", "id,age\nPUMPS\nP1,1\nP2,2", "1 heading or note, row 2 ('PUMPS')"),
        ("assets", ",(months)\nid,age\nA,6", "`assets,age,age,1/12`"),
        ("assets", "id,age,System status\nA,1,INST\nB,1,AVLB INAK", '"System status" != "AVLB INAK"'),
        ("assets", "id,age,Active\nA,1,Yes\nB,1,No", "whatever their 'Active' (Yes 1, No 1)"),
        ("budget", "Capex plan, £m\nyear,budget\n2027,20", "`budget,budget,budget,1000000`"),
        ("interventions", "name,cost,failure_probability\na,1,0\nb,,", "'b', with nothing but a name"),
        (
            "interventions",
            "name,cost,duration,failure_probability\na,1,3,0\nb,2,6,0",
            "use the header 'duration (years)'",
        ),
        ("interventions", "name,cost,duration,failure_probability\na,1,30,0", "'duration' names no unit"),
        ("interventions", "name,cost,failure_probability\na,1,0", "work lasts 12 months (duration_months, for a)"),
        (
            "interventions",
            "name,cost,failure_probability,max_age\na,1,0,2",
            "1 is barred from all work by limits on age",
        ),
        ("interventions", "name,cost,failure_probability,crew\na,1,0,4", "in interventions.csv, column 'crew'"),
        ("falhas", "Ordem;Texto\n1;furo", "falhas.csv, since no intervention's life is 'fit'"),
        ("old budget", "year,budget\n1,1", "the file 'old budget.csv'"),
        ("promises", "asset,year,intervention,rule\nA,2027,patch,must", "`commitments,promises.csv`"),
        ("sources", "Oliveira (2020)\nLeite (2023)", "the file 'sources.csv'"),
        ("columns", "table,column,meaning\nassets,age,in years", "the file 'columns.csv'"),
    ],
    ids=lambda value: value[-25:],
)
def test_nothing_is_dropped_or_assumed_in_silence(small, file, text, warning):
    (small / f"{file}.csv").write_text(text, encoding="utf-8")
    assert warning in told(read_fleet(small))


def test_the_terminal_the_json_and_the_report_all_say_it(cli, tmp_path):
    ran = cli("plan", sample("overdue-assets-vanish"), "--points", 2, "--out", tmp_path, "--json")
    for text in (ran.err, " ".join(ran.json["warnings"]), (tmp_path / "report.html").read_text(encoding="utf-8")):
        assert "4 are past service life" in text


def test_a_row_with_a_count_is_so_many_assets_in_plans_and_commitments(tmp_path):
    promise = [{"asset": "A", "year": 2027, "intervention": "patch", "rule": "must"}]
    assets = [
        {"id": "A", "age": 1, "count": 3},
        {"id": "B", "age": 2, "count": None},
        {"id": "C", "age": 2, "count": 0},
    ]
    case = case_of(tiny(assets=assets, commitments=promise))
    assert case.assets.id.tolist() == ["A#1", "A#2", "A#3", "B"] and len(case.commitments) == 3
    (tmp_path / "plan.csv").write_text("asset,FY27\nA,patch")
    plan = read_plan(case, tmp_path / "plan.csv")
    assert (plan.cost, plan.risk, plan.feasible) == (6, 1200 - 150, True)


@pytest.mark.parametrize(
    ("file", "text", "reason"),
    [
        ("assets", "id,age,Useful life\nA,1,n/a\nB,2,\nC,8,", "row 2 has 'n/a'"),
        ("assets", "id,age,count\nA,1,1.5\nB,2,\nC,8,", "row 2 has '1.5'"),
        ("assets", "id,age,Qty,Unit\nA,1,120,m\nB,2,,\nC,8,,", "another column gives the unit 'm'"),
        ("assets", "id,age,installed\nA,1,yes\nB,2,\nC,8,", "column 'installed'"),
        (
            "interventions",
            "name,cost,duration_months,failure_probability,Applies to,Unit\npatch,2,6,0.5,all,un\nline,9,24,0.1,,m",
            "row 2 has 'all'",
        ),
        ("Premissas", "Parâmetro,Valor\nDólar,5", "Premissas.csv is not read as the settings table, since that fails"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_guess_that_fails_is_withdrawn_so_that_a_stored_case_still_opens(small, file, text, reason):
    if file == "Premissas":
        (small / "settings.csv").unlink()
    before = read_fleet(small)
    (small / f"{file}.csv").write_text(text, encoding="utf-8")
    case = read_fleet(small)
    assert case.assets[before.assets.columns].equals(before.assets) and case.interventions == before.interventions
    assert reason in told(case)


def test_an_extension_still_finds_a_guessed_column_under_its_own_name():
    case = case_of(tiny(assets=[{"id": "A", "age": 1, "Useful life (years)": 30}]))
    assert build_model(case).group["g1"].columns["useful_life_years"] == "30"


def test_a_run_never_reads_its_own_results(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("case").mkdir()
    shutil.copy(sample("merged-cells"), "case")
    cli("example", "stacker-reclaimer")
    Path("stacker-reclaimer/settings.csv").write_text("key,value\nnote,Edited")
    for arguments in (["plan", "case", "--points", 2], ["fmea", "stacker-reclaimer"]):
        first = cli(*arguments, "--out", arguments[1], "--json")
        Path(arguments[1], "plan.xlsx" if "plan" in arguments else "experts.csv").write_text("edited")
        cli(*arguments, "--out", arguments[1])
        third = cli(*arguments, "--out", arguments[1], "--json")
        assert third.code == 0 and third.json == first.json
    assert "Edited" in Path("stacker-reclaimer/report.html").read_text(encoding="utf-8")
