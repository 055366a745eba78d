"""Workbooks, exports of other systems and budgets that run across are read in the layout that they come in."""

import pytest
from fleets import tiny, write_case
from test_owners_files import refusal, told
from workbooks import Error, Page, Percent, save

from maintopt.instances import read_fleet


@pytest.fixture
def small(tmp_path):
    return write_case(tmp_path / "small", tiny())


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
