"""Ordinary files give the same case as clean ones, and bad ones get every error with its place."""

import csv
import zipfile

import pandas as pd
import pytest
import xlsxwriter
import xlwt
from fleets import case_of, tiny, write_case

from maintopt.instances import read_fleet
from maintopt.instances.tables import sheets
from maintopt.instances.tables.files import archive as zips
from maintopt.instances.tables.kinds import Date
from maintopt.instances.tables.layout import Source
from maintopt.instances.tables.reader import Reader
from maintopt.instances.tables.schema import Column, Schema
from maintopt.models import InputError
from maintopt.models.fleet.case.fleet import fingerprint

WAGONS = fingerprint(read_fleet("wagons"))


def problems(source, **options):
    with pytest.raises(InputError) as caught:
        read_fleet(source, **options)
    return str(caught.value)


@pytest.fixture
def small(tmp_path):
    return write_case(tmp_path / "small", tiny())


def test_a_brazilian_excel_gives_the_same_front(cli, tmp_path, wagons):
    folder = tmp_path / "caso"
    folder.mkdir()
    assets = (wagons / "assets.csv").read_text().split("\n", 1)[1].replace(",", ";")
    files = {
        "Vagões.csv": "Frota de vagões, 2019;\n;\nVagão;Idade\n" + assets,
        "INTERVENÇÕES.CSV": "Tabela 2;;;\nIntervenção;Custo (R$);Duração;Probabilidade de falha\n"
        "patch;R$ 1,00;6;52,5%\nreplate;14;24;0,206\nline;40;72;0,0095\n;;;\n",
        "riscos.csv": "Risco;Custo\nretenção;100\nmulta;1.200\nTotal;1.300\n",
        "orçamento.csv": "sep=;\nOrçamento;Ano\n" + "".join(f"8.000;{year}\n" for year in range(10, 0, -1)),
        "Configurações.csv": "Chave;Valor\nVida útil;30\ncharge retired;VERDADEIRO\nMoeda;TB\n",
    }
    for name, text in files.items():
        (folder / name).write_bytes(text.replace("\n", "\r\n").encode("cp1252"))
    assert fingerprint(read_fleet(folder)) == WAGONS
    ran = cli("plan", folder, "--cost-limits", "7620,38100", "--json")
    assert [row["risk"] for row in ran.json["front"]] == [8099650, 3349325.2]
    assert "Left out: in riscos.csv, 1 totals row, row 4 ('Total')" in ran.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(("delimiter", "ending"), [("\t", "\r\n"), (" ; ", "\r"), (", ", "\n")])
def test_text_forms(wagons, encoding, delimiter, ending):
    for path in list(wagons.iterdir()):
        rows = [["", *row] for row in csv.reader(path.read_text().splitlines())]
        rows[0] = [cell.upper().replace("_", " ") for cell in rows[0]]
        lines = ["Relatório", "", *(delimiter.join(row) for row in rows), ""]
        path.write_bytes(ending.join(lines).encode(encoding))
    assert fingerprint(read_fleet(wagons)) == WAGONS


@pytest.mark.parametrize("suffix", ["xlsx", "ods", "xls"])
def test_one_workbook(tmp_path, wagons, suffix):
    tables = {path.stem.title(): pd.read_csv(path) for path in wagons.iterdir()}
    path = tmp_path / f"case.{suffix}"
    if suffix == "xls":
        book = xlwt.Workbook()
        for name, table in tables.items():
            sheet = book.add_sheet(name)
            for r, row in enumerate([list(table.columns), *table.to_numpy(object).tolist()]):
                for c, cell in enumerate(row):
                    sheet.write(r, c, cell)
        book.save(path)
    else:
        with pd.ExcelWriter(path) as writer:
            for name, table in tables.items():
                table.to_excel(writer, sheet_name=name, index=False, startrow=2, startcol=1)
    assert fingerprint(read_fleet(path)) == WAGONS


def test_ids_stay_as_typed(small):
    (small / "assets.csv").write_text("id,age,Depot Name\n054554-6,1,01\n000123,1,\nNA,1,x\n1.10,1,x\n1.1,1,x\n")
    assets = read_fleet(small).assets
    assert assets.id.tolist() == ["054554-6", "000123", "NA", "1.10", "1.1"]
    assert assets.depot_name.tolist() == ["01", "", "x", "x", "x"]


def test_a_number_that_nothing_settles(small):
    (small / "interventions.csv").write_text("name,cost,duration_months,failure_probability\npatch,1,6,50%\n")
    (small / "budget.csv").write_text("year,budget\n1,8.000\n")
    assert "budget.csv, row 2, column B (budget): '8.000' may be 8 or 8000" in problems(small)
    assert read_fleet(small, decimal="comma").budget == {1: 8000}
    assert read_fleet(small, decimal="point").budget == {1: 8}


def test_a_mark_borrowed_from_a_file_saved_another_way_is_told(small):
    (small / "budget.csv").write_text("year;budget\n1;8.000\n")
    assert "'8.000' is read as 8, with a decimal point" in read_fleet(small).reading.warnings[0]


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("assets", "id,age\nA,1\nA,2", "row 3, column A (id): found 'A', expected no duplicates (also in row 2)"),
        ("assets", "id,age\nA,-1", "row 2, column B (age): found '-1', expected a number from 0"),
        ("assets", "id,age,covered_years\nA,1,1.5", "expected a whole number"),
        ("assets", "id,age\nA,1\n,3", "row 3, column A (id): found a blank"),
        ("assets", "id,agge\nA,1", "column 'agge' is not read as 'age'"),
        ("assets", "id,age,AGE\nA,1,1", "both mean 'age'"),
        ("assets", "id,age", "no rows under the header"),
        ("assets", "", "assets.csv: the file is empty"),
        ("assets", 'id,age\n"A,1\nB,2', "row 2: a quotation mark is never closed"),
        ("assets", "a,b\n1,2", "no header row with the columns id, age"),
        ("risks", "name,cost\nfine,inf", "found 'inf'"),
        ("risks", "name,cost\nfine,NaN", "found 'NaN'"),
        ("risks", "name,cost\nfine,1,5", "row 2, column C: found '5' beyond the last column"),
        (
            "risks",
            "name;cost\na;1,5\nb;2,5\nc;3.5",
            "row 4, column B (cost): found '3.5', expected a value with a decimal",
        ),
        ("risks", "name,cost", "no failure_cost of its own"),
        ("budget", "year,budget\n1,5\n3,5", "row 3, column A (year): found '3', expected consecutive years"),
        ("budget", "year,budget,limit_shop\n1,5,2", "has no column 'uses_shop'"),
        ("budget", "year,budget\n" + "\n".join(f"{y},1" for y in range(101)), "limit of 100 rows"),
        ("settings", "key,value\nservice_lfe,3", "did you mean 'service_life'?"),
        ("settings", "key,value\ndiscount_rate,8", "row 2, column B (discount_rate): found '8'"),
        ("settings", "key,value\ncarry_over,maybe", "expected one of true, false"),
        ("settings", "key,value\ncurrency,a\nmoeda,b", "each key once"),
        ("interventions", "name,cost,duration_months,failure_probability\na,1,6,1.2", "from 0 to 1"),
        ("interventions", "name,cost,duration_months,failure_probability\na,1,0,1", "above 0"),
        ("interventions", "name,cost,duration (hours),failure_probability\na,1,2,1", "no column 'duration_months'"),
        ("interventions", "name,cost,duration_months,failure_probability\nNone,1,6,1", "plans use this word"),
        ("interventions", "name,cost,duration_months,failure_probability\na,1,6,1\nA,1,6,1", "each name once"),
        (
            "interventions",
            "name,cost,duration_months,failure_probability,type\na,1,6,1,tank",
            "no column 'type', which",
        ),
        ("commitments", "asset,year,intervention,rule\nZ,2027,patch,must", "found 'Z', expected an id"),
        ("commitments", "asset,year,intervention,rule\nA,2027,pach,must", "did you mean 'patch'?"),
        ("commitments", "asset,year,intervention,rule\nA,1,patch,must", "a year of the budget, 2027 to 2029"),
        ("commitments", "asset,year,intervention,rule\nA,,patch,must", "since the rule is must"),
        ("vagões", "id,age\nA,1", "more than one assets table"),
    ],
    ids=lambda value: value[:30],
)
def test_errors_name_the_place_and_the_cause(small, file, text, message):
    (small / f"{file}.csv").write_text(text, encoding="utf-8")
    assert message in problems(small)


def test_all_errors_come_at_once_and_earlier_results_stay(cli, small, tmp_path):
    out = tmp_path / "out"
    assert cli("plan", small, "--out", out, "--points", 2).code == 0
    before = {path: path.read_bytes() for path in out.rglob("*.*")}
    (small / "budget.csv").unlink()
    (small / "assets.csv").write_text("id,age\n" + "".join(f"W{n},old\n" for n in range(30)))
    (small / "settings.csv").write_text("key,value\ncolour,[red]\n")
    ran = cli("plan", small, "--out", out)
    assert ran.code == 2 and ran.out == ""
    assert all(text in ran.err for text in ("no budget table", "'colour'", "row 2, column B (age)", "... and 12 more"))
    assert {path: path.read_bytes() for path in out.rglob("*.*")} == before


@pytest.mark.parametrize(
    ("rows", "failure_cost", "warning"),
    [
        ("a,100\nb,50\nTOTAL:,150", 150, "Left out: in risks.csv, 1 totals row"),
        ("a,100\nb,50\nTotal cost,150", 150, "Left out: in risks.csv, 1 totals row"),
        ("a,100\nSubtotal,100\nb,50", 150, "Left out: in risks.csv, 1 totals row"),
        ("a,100\nb,50\nall,150", 300, "looks like a totals row"),
        ("a,100\ntotal loss,900", 1000, "looks like a totals row"),
    ],
)
def test_a_totals_row_is_never_read_in_silence(small, rows, failure_cost, warning):
    (small / "risks.csv").write_text("name,cost\n" + rows)
    case = read_fleet(small)
    assert case.assets.failure_cost[0] == failure_cost and warning in " ".join(case.reading.warnings)


def test_misspelt_optional_names_get_a_warning(small):
    (small / "assets.csv").write_text("id,age,failure_cots\nA,1,5")
    (small / "settings.csv").rename(small / "setings.csv")
    told = read_fleet(small).reading.warnings[-1]
    assert "did you mean 'settings'" in told and "'failure_cots' is not read as 'failure_cost'" in told


def test_an_error_cell_is_not_a_blank(small):
    (small / "assets.csv").unlink()
    with xlsxwriter.Workbook(small / "assets.xlsx") as book:
        sheet = book.add_worksheet("Plan1")
        sheet.write_row(0, 0, ["id", "age", "failure_cost"])
        sheet.write_row(1, 0, ["A", 1])
        sheet.write_formula(1, 2, "=1/0", None, "#DIV/0!")
    assert "assets.xlsx, sheet 'Plan1', row 2, column C (failure_cost): found '#DIV/0!'" in problems(small)


def test_files_beyond_the_limits_or_damaged_are_refused(tmp_path, small, monkeypatch):
    path = tmp_path / "case.xlsx"
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("assets").write(1_000_000, 16_000, "stray")
    assert "stray cell" in problems(path)
    monkeypatch.setattr(zips, "MOST_UNPACKED_BYTES", 1000)
    assert "unpacks to more than" in problems(path)
    path.write_bytes(path.read_bytes()[:900])
    assert "not a workbook that can be read" in problems(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("notes.txt", "x")
    assert "not a workbook that can be read" in problems(path)
    (small / "risks.csv").write_bytes(bytes(range(256)))
    monkeypatch.setattr(sheets, "MOST_ROWS", 3)
    assert all(text in problems(small) for text in ("risks.csv: not text", "limit of 3 rows"))
    monkeypatch.setattr(sheets, "MOST_BYTES", 10)
    assert "larger than the limit" in problems(small)


def test_a_blank_in_a_never_stands_for_all():
    case = case_of(tiny(commitments=[{"asset": "A", "year": None, "intervention": None, "rule": "Nunca"}]))
    assert len(case.commitments) == 6


def test_the_column_settles_the_order_of_day_and_month():
    def read(cells, **options):
        reader = Reader(**options)
        schema = Schema("log", (Column("date", Date(), required=True),))
        [table] = reader.read([Source(sheets.from_frame("log", pd.DataFrame({"date": cells})), schema)])
        reader.finish()
        return [moment.month for moment in table["date"]]

    assert read(["01/02/2024", "25/02/2024"]) == [2, 2]
    assert read(["01/02/2024", "02/25/2024"]) == [1, 2]
    assert read(["01/02/2024"], dates="day-first") == [2]
    with pytest.raises(InputError, match="--dates day-first or --dates month-first"):
        read(["01/02/2024"])
    with pytest.raises(InputError, match="like the others"):
        read(["25/02/2024", "02/25/2024"])
