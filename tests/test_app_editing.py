"""The app changes the cell that was edited and nothing else, and loses nothing."""

import json
import shutil
from datetime import date
from pathlib import Path

import pytest
from apps import as_fields, planner_in, planners_sheets, value_in, words_of
from hypothesis import given
from hypothesis import strategies as st
from sweeps import slow
from workbooks import Page, save

from maintopt.app.work import cells
from maintopt.instances import read_fleet
from maintopt.instances.tables.numbers import readings
from maintopt.models import in_language
from maintopt.models.fleet.case.fleet import fingerprint


@pytest.fixture
def planner(tmp_path):
    with planner_in(tmp_path / "work") as found:
        yield found


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_an_edited_workbook_means_what_one_edited_in_excel_does(planner, tmp_path, suffix):
    sheets = planners_sheets()
    sheets["Vagões"] = Page(
        [
            ["Vagão", "Tipo", "Data de instalação", "Custo de falha"],
            ["007", "gôndola", date(2010, 5, 3), 900.5],
            ["1.10", None, date(2001, 1, 9), 700],
            ["=A1", "hopper", date(1999, 12, 31), 1234.567],
        ],
        merges=[(1, 1, 2, 1)],
        hidden_rows=(3,),
    )
    sheets["Rascunho"] = Page([["Ano", "Orçamento"], [2027, 1]], is_hidden=True)
    given = save(tmp_path / f"frota{suffix}", sheets)
    planner.post("/language", language="pt")
    planner.upload("Base", given)
    planner.edit("Base", given.name, "Orçamento", {"B2": "1.250,5"})
    planner.edit("Base", "frota.xlsx", "Intervenções", {"D2": "27,5%"})

    sheets["Orçamento"][1][1], sheets["Intervenções"][1][3] = 1250.5, 0.275
    (tmp_path / "excel").mkdir()
    expected, found = read_fleet(save(tmp_path / "excel" / "frota.xlsx", sheets)), read_fleet(planner.root / "Base")
    assert found.budget == {2027: 1250.5, 2028: 60, 2029: 60}
    assert (fingerprint(found), found.reading.warnings) == (fingerprint(expected), expected.reading.warnings)
    assert [path.name for path in (planner.root / "Base" / "originals").glob("[!.]*")] == [given.name]
    assert (planner.root / "Base" / "originals" / given.name).read_bytes() == given.read_bytes()


@pytest.mark.parametrize(
    ("language", "text", "typed", "budget"),
    [
        ("pt", "year,budget\n1,8000\n2,8000.5\n", "6.000", 6000),
        ("pt", "year,budget\n1,8000\n2,8000\n", "1,234", 1.234),
        ("pt", "year,budget\n1,8000\n2,8000\n", "0.5", 0.5),
        ("en", "ano;orçamento\n1;8.000,00\n2;8.000,50\n", "6,000", 6000),
        ("en", "ano;orçamento\n1;8.000,00\n2;8.000,50\n", "6.125", 6.125),
        ("en", "sep=;\nano;orçamento\n1;8000\n2;8000,5\n", "1,234,567.25", 1234567.25),
        ("pt", "year,budget\n1,8000\n2,8000.5\n", "R$ 8.000", 8000),
        ("pt", "year,budget\n1,8000\n2,8000.5\n", "R$ 1.000,50", 1000.5),
        ("en", "ano;orçamento\n1;8000\n2;8000,5\n", "$ 50,000", 50000),
        ("pt", "year\tbudget\n1\t8000\n2\t8000\n", "7.500,25", 7500.25),
    ],
)
def test_a_number_is_typed_in_the_users_language_whatever_the_files_marks(planner, language, text, typed, budget):
    planner.post("/example", example="wagons")
    (planner.root / "wagons" / "budget.csv").write_bytes(text.encode("cp1252"))
    before = read_fleet(planner.root / "wagons").budget
    planner.post("/language", language=language)
    planner.edit("wagons", "budget.csv", "budget", {"B3" if text.startswith("sep") else "B2": typed})
    assert read_fleet(planner.root / "wagons").budget == before | {1: budget}
    assert (planner.root / "wagons" / "originals" / "budget.csv").read_bytes() == text.encode("cp1252")


@given(st.decimals(-(10**9), 10**9, places=3), st.sampled_from(["en", "pt"]), st.sampled_from(".,"))
def test_a_number_that_is_shown_and_saved_again_has_one_reading(value, language, mark):
    with in_language(language):
        stored = cells.with_one_reading(cells.shown(float(value), ""), mark)
        assert set(readings(stored).values()) == {float(value)} and mark in readings(stored)
        assert cells.for_workbook(cells.shown(stored, mark), "") == float(value)


def test_numbers_in_doubt_are_asked_about_and_filters_are_typed_as_numbers_are(planner, tmp_path):
    files = {
        "ativos.csv": "id;idade;custo de falha\n1.100;3;2.500\n1.200;4;900\n",
        "intervencoes.csv": "nome;custo;duração;probabilidade de falha\nremendo;5;12;5%\n",
        "orcamento.csv": "Ano;2027;2028\nOrçamento;8.000;1.250\n",
    }
    planner.post("/language", language="pt")
    planner.post("/upload", {"files": {name: text.encode() for name, text in files.items()}}, name="Base")
    asked = words_of(planner.check("Base"))
    assert "--decimal" not in asked and "1.234,5" in asked
    planner.post("/scenario/Base/settle", answer=",")
    case = read_fleet(planner.root / "Base")
    assert case.budget == {2027: 8000, 2028: 1250}
    assert case.assets[["id", "failure_cost"]].to_numpy().tolist() == [["1.100", 2500], ["1.200", 900]]

    refused = planner.edit("Base", "intervencoes.csv", "intervencoes", {"D2": "1", "B2": "6"})
    assert refused.status_code == 400 and value_in(refused, "2-1") == "6"
    planner.edit("Base", "intervencoes.csv", "intervencoes", {"D2": "1%", "B2": "0.5"})
    planner.match("Base", where='"custo de falha" > 1.000')
    case = read_fleet(planner.root / "Base")
    assert case.assets["id"].tolist() == ["1.100"]
    assert (case.interventions[0].cost, case.interventions[0].failure_probability) == (0.5, 0.01)


def test_a_files_doubtful_numbers_are_shown_and_kept_as_the_other_files_settle_them(planner):
    planner.post("/example", example="wagons")  # whose interventions have decimal points
    (planner.root / "wagons" / "budget.csv").write_text("year;budget\n1;8.125\n2;9.125\n")
    planner.post("/language", language="pt")
    page = planner.edit("wagons", "budget.csv", "budget", {"B2": "7,5"})
    assert value_in(page, "3-1") == "9,125" and read_fleet(planner.root / "wagons").budget == {1: 7.5, 2: 9.125}


def test_replacing_a_workbook_tells_of_the_pins_that_go_with_it(planner, tmp_path):
    given = save(tmp_path / "frota.xlsx", planners_sheets())
    planner.upload("Base", given)
    planner.post("/scenario/Base/commit", asset="VG-001", year="", intervention="", rule="never")
    told = planner.post("/scenario/Base/files", {"files": {given.name: given.read_bytes()}})
    assert "no longer count: commitments" in words_of(told)


def test_a_tab_left_open_keeps_the_language_that_it_shows(planner):
    planner.post("/example", example="wagons")
    planner.post("/language", language="pt")
    address, hidden = planner.form_of("wagons", "budget.csv", "budget")
    planner.post("/language", language="en")
    planner.post(address, **hidden, **as_fields({"B2": "6.000"}))
    assert read_fleet(planner.root / "wagons").budget[1] == 6000


def test_two_tabs_do_not_overwrite_each_other(planner):
    planner.post("/example", example="wagons")
    address, stale = planner.form_of("wagons", "budget.csv", "budget")
    planner.edit("wagons", "budget.csv", "budget", {"B2": "7000", "B3": "7100"})
    refused = planner.post(address, **stale, **as_fields({"B2": "5000"}))
    assert refused.status_code == 409 and "B2: you typed '5000', and it now holds '7000'" in words_of(refused)
    assert read_fleet(planner.root / "wagons").budget[1] == 7000
    # The page has the edit on top of the other tab's, to be saved knowingly.
    assert (value_in(refused, "2-1"), value_in(refused, "3-1")) == ("5000", "7100")
    planner.post(address, version=value_in(refused, "version"), **as_fields({"B2": "5000"}))
    assert list(read_fleet(planner.root / "wagons").budget.values())[:3] == [5000, 7100, 8000]


def test_a_variant_is_saved_as_a_scenario_of_its_own(planner):
    planner.post("/example", example="wagons")
    planner.edit("wagons", "budget.csv", "budget", {"B2": "6000", "A12": "11", "B12": "1"}, name="Corte")
    assert read_fleet(planner.root / "Corte").budget == dict.fromkeys(range(1, 11), 8000) | {1: 6000, 11: 1}
    assert fingerprint(read_fleet(planner.root / "wagons")) == fingerprint(read_fleet("wagons"))
    refused = planner.edit("wagons", "budget.csv", "budget", {"B2": "5"}, name="a/b")
    assert "cannot name a scenario" in words_of(refused) and value_in(refused, "2-1") == "5"
    planner.post("/scenario/wagons/copy", name="corte")
    assert sorted(path.name for path in planner.root.glob("[!.]*")) == ["Corte", "corte 2", "wagons"]


@pytest.mark.parametrize("language", ["en", "pt"])
def test_each_problem_leads_to_its_cell(planner, tmp_path, language):
    sheets = planners_sheets()
    sheets["Vagões"].rows[5][1], sheets["Orçamento"][2][1] = "velho", -3
    planner.post("/language", language=language)
    planner.upload("Base", save(tmp_path / "frota.xlsx", sheets))
    page = planner.check("Base").text
    assert 'data-sheet="Vagões" data-row="6" data-column="1"' in page
    assert 'data-sheet="Orçamento" data-row="3" data-column="1"' in page
    planner.edit("Base", "frota.xlsx", "Vagões", {"B6": "8"})
    planner.edit("Base", "frota.xlsx", "Orçamento", {"B3": "60"})
    assert "data-row" not in planner.check("Base").text
    mended = read_fleet(planner.root / "Base")
    assert fingerprint(mended) == fingerprint(read_fleet(save(tmp_path / "good.xlsx", planners_sheets())))


def test_a_file_that_cannot_be_read_is_kept_and_can_be_replaced(planner, tmp_path):
    planner.post("/upload", {"files": {"frota.xlsx": b"PK\x03\x04 broken"}}, name="Base")
    assert "not a workbook that can be read" in words_of(planner.check("Base"))
    good = save(tmp_path / "frota.xlsx", planners_sheets()).read_bytes()
    told = planner.post("/scenario/Base/files", {"files": {"frota.xlsx": good}})
    assert "The earlier one, with any edits, is kept" in words_of(told) and "The case is valid" in words_of(
        planner.check("Base")
    )
    assert {path.read_bytes() for path in (planner.root / "Base" / "originals").iterdir()} == {
        b"PK\x03\x04 broken",
        good,
    }
    planner.post("/scenario/Base/remove")
    assert (planner.root / "_removed" / "Base" / "frota.xlsx").read_bytes() == good


@pytest.mark.parametrize("is_a_workbook", [True, False])
def test_a_table_that_is_added_is_read(planner, tmp_path, wagons, is_a_workbook):
    files = [save(tmp_path / "frota.xlsx", planners_sheets())] if is_a_workbook else list(wagons.iterdir())
    planner.upload("Base", *files)
    page = planner.post("/scenario/Base/add-table", table="limits")
    planner.edit("Base", page.request.args["file"], "limits", {"A2": "starts", "H2": "3"})
    case = read_fleet(planner.root / "Base")
    assert [(limit.measure, limit.most.max()) for limit in case.limits] == [("starts", 3)]
    assert "Not used" not in str(case.reading.warnings)


REGISTER = "Cód;Material;Bairro;Assentado em;Extensão (m)\n" + "".join(
    f"T{n};{'PVC' if n % 3 else 'ferro'};{'norte' if n % 2 else 'sul'};{1960 + n};{100 + n},5\n" for n in range(30)
)


def test_a_bare_register_becomes_a_case_by_the_columns_that_are_chosen(planner, cli):
    page = planner.post("/upload", {"files": {"rede.csv": REGISTER.encode()}})
    assert page.request.path == "/scenario/rede/columns" and "Material — ferro · PVC" in words_of(page)
    shown = {"shown": value_in(page, "shown"), "version": value_in(page, "version")}
    wrong = planner.post("/scenario/rede/columns", **shown, where="Cidade = x")
    assert "Cidade" in words_of(wrong) and not (planner.root / "rede" / "budget.csv").exists()
    planner.post("/scenario/rede/columns", **shown, type="Bairro", exposure="")
    planner.edit("rede", "types.csv", "types", {"B2": "0.1", "C2": "5000", "B3": "0.2", "C3": "5000"})
    planner.edit("rede", "interventions.csv", "interventions", {"D3": "2"})
    planner.edit("rede", "budget.csv", "budget", {f"B{row}": "1000" for row in range(2, 12)})
    assert cli("check", planner.root / "rede", "--json").json["assets"] == 30
    assets = read_fleet(planner.root / "rede").assets
    assert set(assets["type"]) == {"norte", "sul"} and assets["size"][0] == 100.5 and "exposure" not in assets
    assert (planner.root / "rede" / "rede.csv").read_bytes() == REGISTER.encode()
    budget = (planner.root / "rede" / "budget.csv").read_bytes()
    assert "in another tab" in words_of(planner.post("/scenario/rede/columns", **shown))
    assert (planner.root / "rede" / "budget.csv").read_bytes() == budget


def test_the_columns_of_a_whole_case_can_be_matched_too(planner, tmp_path):
    sheets = planners_sheets()
    sheets["Vagões"].rows[2] = ["Prefixo", "Anos rodados", "Prejuízo"]
    planner.upload("Base", save(tmp_path / "planos.ods", sheets))
    assert "The case is valid" not in words_of(planner.check("Base"))
    for cost in ("Anos rodados", "Prejuízo"):  # the second choice takes the place of the first
        planner.match("Base", id="Prefixo", age="Anos rodados", failure_cost=cost)
    planner.edit("Base", "planos.ods", "Orçamento", {"B2": "61"})  # which renames the file that `sources` names
    case = read_fleet(planner.root / "Base")
    assert (case.assets["age"][0], case.assets["failure_cost"][0], case.budget[2027]) == (6, 550, 61)


@pytest.mark.parametrize("case", [slow("wagons"), "vagoes", slow("water-network"), slow("bridge-stock"), "stored"])
def test_saving_the_matched_columns_as_they_are_shown_changes_nothing(planner, case):
    if case == "stored":  # with a filter and a factor
        shutil.copytree(Path(__file__).parent / "data" / "format-1-in-full" / "Rede", planner.root / case)
    else:
        planner.post("/example", example=case)
    before = fingerprint(read_fleet(planner.root / case))
    for _ in range(2):
        assert f"Saved in {case}" in words_of(planner.match(case))
        assert fingerprint(read_fleet(planner.root / case)) == before


def test_a_column_that_is_declined_is_not_read_by_its_header_either(planner):
    planner.post("/example", example="mixed-fleet")
    assets = planner.root / "mixed-fleet" / "assets.csv"
    own = read_fleet(assets.parent).assets["failure_cost"]
    planner.match("mixed-fleet", failure_cost="")
    planner.match("mixed-fleet")
    case = read_fleet(assets.parent)
    assert own.nunique() > 1 and set(case.assets["failure_cost"]) == {sum(case.risks.values())}
    assert "\n\n" not in (assets.parent / "columns.csv").read_text()


def test_a_register_dropped_with_its_log_is_told_where_the_log_goes(planner):
    files = {"rede.csv": REGISTER.encode(), "falhas.csv": b"ativo;data\nT1;2020-03-04\n"}
    assert "give the log under More options" in words_of(planner.post("/upload", {"files": files}))
    page = planner.post("/upload", {"log": dict([files.popitem()]), "files": files})
    assert "In the log: the date" in words_of(page) and "in every row, failure_cost" in words_of(page)


def test_a_long_sheet_is_shown_a_page_at_a_time(planner):
    planner.post("/example", example="wagons")
    address = "/scenario/wagons/tables?file=assets.csv&sheet=assets"
    assert value_in(planner.get(f"{address}&row=700"), "700-0") == "HPE-0699"
    found = planner.get(f"{address}&find=hpe-0985")
    assert value_in(found, "986-0") == "HPE-0985" and "HPE-0001" not in found.text
    assert json.loads(planner.get("/scenario/wagons/job").text) == {"state": None}
