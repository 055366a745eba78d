"""Files laid out as planners keep them give the right case, or a message that names the cause."""

import shutil
from pathlib import Path

import pytest
import xlsxwriter
from fleets import case_of, tiny, write_case
from workbooks import Error, Page, Percent, save

from maintopt.instances import read_fleet, read_plan
from maintopt.models import InputError, build_model
from maintopt.models.fleet.case import fingerprint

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


@pytest.mark.parametrize(
    ("header", "cell", "name", "value"),
    [
        ("Vida útil (meses)", "360", "service_life", 30),
        ("service_life_days", "1461", "service_life", 4),
        ("Custo de falha (R$ mil)", "1,5", "failure_cost", 1500),
        ("Custo da falha em milhões de reais", "0,07", "failure_cost", 70000),
        ("failure cost [k€]", "8", "failure_cost", 8000),
        ("Failure cost (£'000)", "8", "failure_cost", 8000),
        ("Probabilidade sem tratamento (% a.a.)", "52,5", "untreated_probability", 0.525),
        ("untreated probability %", "5", "untreated_probability", 0.05),
        ("failure cost (M$)", "8", "failure_cost", 100),  # a thousand, or a million?
        ("failure cost (R$/ano)", "8", "failure_cost", 100),
        ("service life (hours)", "8", "service_life", 10),
    ],
)
def test_a_unit_in_a_header_is_applied_if_it_has_one_meaning(small, header, cell, name, value):
    (small / "assets.csv").write_text(f"id;age;{header}\nA;1;{cell}", encoding="utf-8")
    case = read_fleet(small)
    assert case.assets[name][0] == value and header in told(case)


def test_a_row_of_units_and_a_year_in_two_digits(small):
    (small / "assets.csv").write_text("id,installed,failure_cost\nUnit,,£000\nA,7/8/67,2", encoding="utf-8")
    assert read_fleet(small).assets[["age", "failure_cost"]].to_numpy().tolist() == [[60, 2000]]


def test_a_monthly_rate_is_not_read_as_a_yearly_one(small):
    (small / "settings.csv").write_text("key;value;unit\ndiscount rate;0,8;% a.m.")
    assert "found '% a.m.', expected a unit that has one meaning" in refusal(small)


def test_what_a_cells_format_shows_counts(small):
    (small / "assets.csv").unlink()

    def write(footnote):
        with xlsxwriter.Workbook(small / "assets.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, ["id", "age", "untreated_probability", "failure_cost"])
            sheet.write_row(1, 0, ["A", 1])
            sheet.write(1, 2, 0.45, book.add_format({"num_format": '0.00"%"'}))
            sheet.write(1, 3, 25, book.add_format({"num_format": '0 "mil"'}))
            if footnote:
                sheet.write_rich_string(1, 3, "25000", book.add_format({"font_script": 1}), "1")
        return small

    case = read_fleet(write(footnote=False))
    assert case.assets.untreated_probability[0] == 0.0045 and "the unit in the cells' format is not" in told(case)
    assert "found '25000¹'" in refusal(write(footnote=True))


def test_a_unit_with_no_one_meaning_is_refused_where_the_column_is_needed(small):
    (small / "budget.csv").write_text("year,budget (MM$)\n2027,1")
    assert "'MM$' is not a unit with one meaning" in refusal(small)


@pytest.mark.parametrize(("value", "rate"), [("8", 0.08), ("8%", 0.08), ("0.08", 0.08), ("0.5", 0.005)])
@pytest.mark.parametrize("form", ["key,value\ndiscount rate (%),{}", "key,value,unit\ndiscount rate,{},% a.a."])
def test_a_rate_in_percent(small, form, value, rate):
    (small / "settings.csv").write_text(form.format(value))
    assert read_fleet(small).discount_rate == rate


@pytest.mark.parametrize(("size", "per", "cost"), [("km", "m", 6000), ("m", "km", 0.006), ("m", "m", 6)])
def test_a_unit_cost_follows_the_unit_of_size(size, per, cost):
    works = [{"name": "renew", f"unit_cost (R$/{per})": 3, "age_after": 0}]
    case = case_of(tiny(assets=[{"id": "A", "age": 1, f"size ({size})": 2}], interventions=works))
    assert case.interventions[0].unit_cost * case.assets["size"][0] == pytest.approx(cost)


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_what_a_workbook_knows_of_its_cells(tmp_path, suffix):
    assets = Page(
        [
            ["Frota", None, None, None, None],
            ["id", "age", "untreated probability (%)", "failure_cost", "depot"],
            ["North", None, None, None, None],
            ["A", 1, Percent(0.25), 70, Error("#N/A")],
            ["B", 2, 25, None, "x"],
        ],
        merges=[(0, 0, 0, 4), (2, 0, 2, 4), (3, 3, 4, 3)],
        hidden_rows=(4,),
        hidden_columns=(1,),
    )
    pages = {
        "assets": assets,
        "interventions": [["name", "cost", "failure_probability"], ["patch", 2, 0]],
        "budget": Page([["year", "budget"], [2027, 5]], is_hidden=True),
    }
    case = read_fleet(save(tmp_path / f"case.{suffix}", pages))
    assert case.assets[["untreated_probability", "failure_cost"]].to_numpy().tolist() == [[0.25, 70]] * 2
    for part in ("row 3 ('North')", "1 hidden or filtered row (row 5)", "hidden column 'age'", "though it is hidden"):
        assert part in told(case)
    assets.rows[3][2] = Error("#DIV/0!")
    assert "row 4, column C (untreated probability (%)): found '#DIV/0!'" in refusal(
        save(tmp_path / f"b.{suffix}", pages)
    )


@pytest.mark.parametrize(
    "content",
    [
        b'id,age,shape\nA,1,"' + b"1 2, " * 60_000 + b'"\nB,2,',
        b"id,age,note\nA,1,caf\xc3\xa9\nB,2,caf\xe9",
        b"id,age,note\nA,1,dented, and rusty\nB,2,#REF!",
        b"Equipment list\n\nASSETNUM  AGE NOTE\n--------- --- --------\n"
        b"A           1 a, b; c\nB           2\n\n2 rows selected.",
        b"```md\n| id | age |\n|:---|---:|\n| A\0 | 1 |\n| B | 2 |\n```",
        b"List  p. 1\n|id|age|\n|A |1|\n|* |1|\n\x0cList  p. 1\n|id|age|\n|B|2|\nPage 2 of 2",
        b"MIME-Version: 1.0\nContent-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n\n"
        b'<html><table><tr><th a=3D"b">id<th>a=\nge<tr><td>A<td>1<tr><td>B<td>2</table>',
        b'<?xml version="1.0"?><Workbook><Table><Row><Cell><Data>id</Data></Cell><Cell ss:Index="3">'
        b"<Data>age</Data></Cell></Row><Row><Cell><Data>A</Data></Cell><Cell/><Cell><Data>1</Data></Cell></Row>"
        b'<Row><Cell ss:MergeAcross="1"><Data>B</Data></Cell><Cell><Data>2</Data></Cell></Row></Table></Workbook>',
    ],
    ids=["long cell", "two encodings", "bare comma", "fixed width", "markdown", "pages", "mhtml", "xml 2003"],
)
def test_exports_and_junk_in_columns_that_nothing_uses(small, content):
    (small / "assets.csv").write_bytes(content)
    assert read_fleet(small).assets[["id", "age"]].to_numpy().tolist() == [["A", 1], ["B", 2]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"id,age\ncaf\xc3\xa9,1\ncaf\xe9,2", "row 3, column A (id): found letters in another encoding"),
        (b"id,age,failure_cost,note\nA,1,1,500,rusty", "found 'rusty' beyond the last column"),
        (b"<html><frameset><frame src='a_files/sheet001.htm'></frameset>", "a web page with no table in it"),
        (b"<table><tr><td>id<td>age<tr><td>A<td>2<sup>1</sup></table>", "found '2¹'"),
        (b"id,installed\nA,2031", "no later than the first budget year, 2027"),
        (b"id,installed\nA,00.00.0000", "expected a year or a date"),
        (b"id,installed\nA,1999\nB,\nC,\nD,\nE,", "here and in 3 more rows (to leave them out, put `installed is not"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_junk_in_a_column_that_counts_is_refused(small, content, message):
    (small / "assets.csv").write_bytes(content)
    assert message in refusal(small)


@pytest.mark.parametrize(
    "header",
    [
        "Equipment;Description;Object type;Construction year",
        "Equipamento;Denominação;Tipo de objeto;Data de entrada em serviço",
        "EQUNR;EQKTX;EQART;INBDT",
        "ASSETNUM;DESCRIPTION;ASSETTYPE;INSTALLDATE",
        "Asset;Description;Type;Installation Date",
    ],
)
def test_the_headers_of_sap_and_maximo(small, header):
    dates = ["2019", "01.02.2019", "20190201", "2019-12-31T23:00:00-05:00", "2/1/19 12:00 AM", "02/2019", "2.019"]
    rows = "".join(f"\n{n};pump;p;{date}" for n, date in enumerate(dates))
    (small / "assets.csv").write_text(header + rows, encoding="utf-8")
    assert read_fleet(small).assets[["id", "type", "age"]].to_numpy().tolist() == [[str(n), "p", 8] for n in range(7)]


@pytest.mark.parametrize(
    "text",
    [
        "2027,2028\n5,6",
        "Plan,,,\n,FY27,FY28,Total\nBudget,5,6,11",
        "Ano;2027/2028;2028/2029\nOrçamento (R$ mil);0,005;0,006",
        "Year,2027 (approved),2028F\nBudget,5,6",
        "Exercício,Orçamento\n27/28,5\n28/29,6",
    ],
)
def test_budgets_across_and_fiscal_years(small, text):
    (small / "budget.csv").write_text(text, encoding="utf-8")
    assert read_fleet(small).budget == {2027: 5, 2028: 6}


def test_a_fault_in_a_budget_that_runs_across_names_its_own_cell(small):
    (small / "budget.csv").write_text("year,2027,2028\n\nbudget,5,x")
    assert "budget.csv, row 3, column C (budget): found 'x'" in refusal(small)
    (small / "budget.csv").write_text("year,2027,2028\ncapex,5,6\nopex,1,1")
    assert "no column 'budget' among year, capex, opex" in refusal(small)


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
