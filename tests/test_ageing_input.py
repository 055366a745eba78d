"""Reading types, sizes, renewals and filters; and stored cases that happen to use the same names."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from fleets import case_of, tiny, write_case

from maintopt.instances import read_fleet
from maintopt.models import InputError, build_model
from maintopt.reports import compare_results
from maintopt.solvers import plan_fleet

DATA = Path(__file__).parent / "data"
WORKS = "name,type,cost,unit_cost,age_after,years_gained,becomes,min_age,max_age,only_if\n"


@pytest.fixture
def pipes(tmp_path):
    return shutil.copytree(DATA / "small" / "ageing-1", tmp_path / "pipes")


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        (
            "interventions",
            WORKS + "renew,,5,,0,,plastik,,,",
            "row 2, column G (becomes): found 'plastik', expected a type",
        ),
        (
            "interventions",
            WORKS + "renew,pipe,5,,0,4,,,,",
            "column F (years_gained): found '4', expected either age_after",
        ),
        (
            "interventions",
            WORKS + "renew,,5,,0,,,,,bore < 3",
            "column J (only_if): found 'bore < 3', expected a column",
        ),
        ("interventions", WORKS + "renew,,5,,0,,,,,diametr < 3", "did you mean 'diameter'?"),
        (
            "interventions",
            WORKS + "renew,,5,,0,,,,,type < 3",
            "'pipe' is not one, in assets.csv, row 2, column C (type)",
        ),
        ("interventions", WORKS + "renew,,5,,0,,,,,age < 3 or age > 9", "cannot be read from 'or age > 9'"),
        ("interventions", WORKS + "renew,,5,,0,,,,,__import__('os')", "column J (only_if)"),
        (
            "interventions",
            WORKS + "renew,,5,,0,,,30,20,",
            "column I (max_age): found '20', expected an age of at least",
        ),
        ("interventions", WORKS + "renew,,5,,,,,,,", "row 2: found a blank, expected either a failure_probability"),
        (
            "interventions",
            WORKS + "rewind,,5,,,3,,,,",
            "column F (years_gained): found '3', expected a blank, or age_after",
        ),
        ("interventions", WORKS + "swap,,,,0,,,,,", "column C (cost): found a blank, expected a cost, a unit_cost, or"),
        ("interventions", WORKS + "renew,wagon,,,0,,,,,", "assets.csv, row 8, column H (cost_renew): found a blank"),
        ("interventions", WORKS + "renew,,5,,1.5,,,,,", "column E (age_after): found '1.5', expected a whole number"),
        ("interventions", WORKS + "renew+,,5,,0,,,,,\nrenew-,,5,,0,,,,,", "fits both"),
        ("interventions", "name,cost (R$/m),unit_cost,age_after\nrenew,1,2,0", "no column 'cost'"),
        ("types", 'type,life\npipe,"weibull(shape=400, scale=2)"', "row 2, column B (life): found 'weibull(shape=400"),
        ("types", 'type,life\npipe,"weibull(shape=30, scale=9)"', "overflows from an age of 18, and A1 can be 65"),
        ("types", 'type,life\nplastic,"weibull(shape=30, scale=3)"', "its hazard overflows"),
        ("types", 'type,life,after_failure\nbreaker,"weibull(shape=400, scale=2)",replaced', "its hazard overflows"),
        ("types", 'type,life\npipe,"weibul(shape=2, scale=9)"', "row 2, column B (life)"),
        ("interventions", "name,cost,unit_cost (M€),age_after\nrenew,1,2,0", "no column 'unit_cost'"),
        ("types", "", "types.csv: the file is empty"),
        ("types", "material,failure_cost\npipe,1\nwagon,2", "types.csv, row 1: no column 'type'"),
        ("types", "type,life\npipe,fit", "no history table"),
        ("types", "type,after_failure\npipe,replaced", "column B (after_failure): found 'replaced', expected a life"),
        ("types", "type,after_failure\npipe,mended", "expected one of repaired, replaced"),
        ("types", "type,failure_cost\npipe,1\nPipe,2", "row 3, column A (type): found 'Pipe', expected each type once"),
        ("settings", "key,value\ninflation,3", "row 2, column B (inflation): found '3'"),
        ("settings", "key,value\noutlook_years,500", "row 2, column B (outlook_years): found '500'"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_senseless_setting_is_an_error_that_names_its_cell(cli, pipes, file, text, message):
    (pipes / f"{file}.csv").write_text(text)
    ran = cli("check", pipes)
    assert ran.code == 2 and message in ran.err


def test_a_hazard_that_overflows_only_after_retirement_is_no_fault():
    case = case_of(
        tiny(types=[{"life": "weibull(shape=300, scale=10)"}], settings={"service_life": 10, "outlook_years": 200})
    )
    assert plan_fleet(case, cost_limits=[0]).points[0].risk == pytest.approx(300)  # each reaches H(10) = 1


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("types", "type,failure_cost,on_failure\n,1,replaced", "Not used: in types.csv, column 'on_failure'"),
        ("interventions", WORKS + "renew,,5,,0,,,,,type != pipo", "no row of assets.csv has type = pipo"),
        ("settings", "key,value\ninflation,2%", "renews assets but has no outlook_years"),
        ("types", "type,failure_cost\npipe,1\npipo,2", "row 3, column A (type): this row is not used"),
        ("types", "type,failure_cost\npipe,1", "no row for type 'breaker', 'wagon', 'plastic'"),
        ("types", 'type,life\n,"weibull(shape=3, scale=0.9)"', "would fail more than once a day"),
        ("interventions", WORKS + "renew,,5,,0,,,,,diameter > 900", "no asset passes 'diameter > 900'"),
        ("interventions", WORKS + "renew,,5,,0,,,,,", "column 'size' is kept as text"),
        ("assets", "id,age,type,diameter,failure_cost\nA,1,pipe,1,1", "no column 'size'"),
        ("assets", "id,age,type,diameter,failure_cost,size\nA,1,pipe,1,1,", "column F (size): blank for 1 asset"),
        ("assets", "id,age,type,diameter,failure_cost,cost_renw\nA,1,pipe,1,1,4", "is not read as 'cost_renew'"),
    ],
    ids=lambda value: value[-30:],
)
def test_what_has_no_effect_or_looks_off_draws_a_warning(pipes, file, text, message):
    (pipes / f"{file}.csv").write_text(text)
    assert message in " ".join(read_fleet(pipes).reading.warnings)


@pytest.mark.parametrize(
    ("text", "passing"),
    [
        ("diameter <= 300", "AB"),
        ("Diameter>150 AND diameter!=600", "B"),
        ("diameter = 300.0", "B"),
        ("diameter != 300", "ACD"),
        ("diameter is blank", "D"),
        ("diameter is not blank and owner in (city, 'Água & Co')", "ABC"),
        ('"Road class" = "main road"', "A"),
        ("owner = 'agua & co' e diameter não está vazio", "B"),
        ("depth >= 1,5", "BC"),
        ("depth in (0,5; 2)", "AC"),
        ('owner = "a and b"', "D"),
        ("age ≥ 3 and id <> D", "C"),
    ],
)
def test_filters(text, passing):
    columns = ("id", "age", "diameter", "owner", "Road class", "depth")
    rows = [
        ("A", 1, 150, "City", "Main road", "0,5"),
        ("B", 2, 300, "Água & Co", "lane", "1,5"),
        ("C", 3, 600, "city", None, "2"),
        ("D", 4, None, "a and b", None, None),
    ]
    assets = [dict(zip(columns, row, strict=True)) for row in rows]
    works = [tiny()["interventions"][0] | {"only_if": text}]
    plan = plan_fleet(case_of(tiny(assets=assets, interventions=works)), points=1).plan(1)
    assert "".join(plan.asset[plan[2027] == "patch"]) == passing


def test_a_number_in_a_filter_with_two_readings_is_not_guessed(tmp_path):
    assets = [{"id": "A", "age": 1, "load": "1.200"}, {"id": "B", "age": 1, "load": "900"}]
    works = [{"name": "patch", "cost": 2, "failure_probability": 0, "only_if": "load > 1000"}]
    folder = write_case(tmp_path, tiny(assets=assets, interventions=works))
    with pytest.raises(InputError, match=r"'1.200' may be 1.2 or 1200, in assets.csv, row 2, column C"):
        read_fleet(folder)
    assert read_fleet(folder, decimal="comma").interventions[0].filtered_out == {"B"}


def test_a_workbooks_number_in_a_filtered_column_is_not_read_again_as_text():
    assets = [{"id": "A", "age": 1, "depth": 1.234}, {"id": "B", "age": 1, "depth": 3}]
    works = [{"name": "patch", "cost": "2,5", "failure_probability": 0, "only_if": "depth > 2"}]
    assert case_of(tiny(assets=assets, interventions=works)).interventions[0].filtered_out == {"A"}


def test_a_case_in_portuguese_is_the_same_case(pipes, tmp_path):
    names = {
        "assets": (
            "ativos",
            "código;idade;tipo;tamanho (m);exposição;fator de falha;custo de falha;custo renew;anos cobertos;diameter",
        ),
        "types": ("tipos", "tipo;vida;após falha;vida útil;probabilidade sem tratamento"),
        "interventions": (
            "intervenções",
            "nome;tipo;custo;custo unitário;duração;probabilidade de falha;idade após;anos ganhos;passa a ser;"
            "idade mínima;idade máxima;somente se",
        ),
        "budget": ("orçamento", "ano;orçamento"),
    }
    for table, (name, header) in names.items():
        frame = pd.read_csv(pipes / f"{table}.csv").replace({"repaired": "reparado", "replaced": "substituído"})
        frame.to_csv(
            tmp_path / f"{name}.csv", sep=";", decimal=",", header=header.split(";"), index=False, encoding="cp1252"
        )
    settings = "chave;valor\ntaxa de desconto;6%\ninflação;0,03\nanos de projeção;8\ncobrar baixados;sim"
    (tmp_path / "configurações.csv").write_text(settings, encoding="utf-8")
    assert plan_fleet(read_fleet(tmp_path), cost_limits=[200], gap=0).points[0].risk == pytest.approx(2417.861496)


def test_an_assets_own_value_comes_before_its_types_and_that_before_the_settings():
    assets = [
        {"id": "A", "age": 1, "type": "x", "service_life": 5},
        {"id": "B", "age": 1, "type": "x"},
        {"id": "C", "age": 1},
    ]
    case = case_of(tiny(assets=assets, types=[{"type": "X", "service_life": 7}, {"failure_cost": 30}]))
    assert case.assets[["service_life", "failure_cost"]].to_numpy().tolist() == [[5, 100], [7, 100], [10, 30]]


def test_a_network_that_is_too_large_is_refused_with_its_cause(cli, tmp_path):
    works = [{"name": f"boost {gain}", "cost": 1, "years_gained": gain} for gain in (1, 3, 7, 11, 19, 23)]
    tables = tiny(interventions=works, budget=[{"year": year, "budget": 1} for year in range(1, 101)], settings={})
    tables["assets"] = [{"id": str(age), "age": age} for age in range(0, 900, 30)]
    ran = cli("check", write_case(tmp_path, tables))
    assert ran.code == 2 and "more than 30,000 arcs, since boost 1, boost 3" in ran.err


@pytest.mark.parametrize(
    "stray",
    [None, "", "type,description\nhopper,open top", "type,life\nhopper,30 years", "code;text\n1;a", "PK\x03\x04broken"],
)
def test_a_stored_case_with_its_own_size_exposure_and_condition_gives_the_same_result(cli, tmp_path, stray):
    case = shutil.copytree(DATA / "format-1" / "case", tmp_path / "case")
    assets = pd.read_csv(case / "assets.csv", dtype=str, keep_default_na=False)
    work = pd.read_csv(case / "interventions.csv").name[0]
    own = {"size": "40", "exposure": "coastal", "condition": "poor", "failure_factor": "3", f"cost_{work}": "0"}
    assets.assign(**own).to_csv(case / "assets.csv", index=False)
    if stray is not None:
        (case / "types.csv").write_text(stray)
    ran = cli("plan", case, "--points", 3, "--gap", 0, "--out", tmp_path / "out")
    for name in ("front.csv", "plans/point_02.csv", "ranking_plan.csv"):
        assert (tmp_path / "out" / name).read_text() == (DATA / "format-1" / "results" / name).read_text()
    assert all(f"column '{name}' is kept as text" in ran.err for name in own)
    assert ("not read as the types table" in ran.err) == (stray is not None)
    assert own.items() <= build_model(read_fleet(case)).group["g1"].columns.items()


def test_a_stored_case_keeps_its_hash(cli):
    stored = json.loads((DATA / "format-1" / "results" / "run.json").read_text())
    assert cli("check", DATA / "format-1" / "case", "--json").json["input_hash"] == stored["input_hash"]


def test_compare_names_each_change_of_the_new_inputs(cli, pipes, tmp_path):
    cli("plan", pipes, "--points", 2, "--out", tmp_path / "before")
    for table, old, new in (
        ("types", "scale=27", "scale=30"),
        ("interventions", "<= 300", "<= 150"),
        ("interventions", "20,9,", "20,11,"),
        ("settings", "outlook_years,8", "outlook_years,9"),
        ("assets", "pipe,11,0.5", "pipe,12,0.5"),
    ):
        (pipes / f"{table}.csv").write_text((pipes / f"{table}.csv").read_text().replace(old, new))
    cli("plan", pipes, "--points", 2, "--out", tmp_path / "after")
    comparison = compare_results([tmp_path / "before", tmp_path / "after"])
    assert comparison.changes.change.tolist() == [
        "outlook_years: from 8 to 9",
        "life of pipe: from weibull(shape=2.8, scale=27) to weibull(shape=2.8, scale=30)",
        "unit_cost of renew (pipe): from 9 to 11",
        "only_if of anodes (pipe): from diameter <= 300 to diameter <= 150",
        "size of A0: from 11 to 12",
    ]
    assert "cover different years" in comparison.warnings[0]
    hashes = {json.loads((tmp_path / name / "run.json").read_text())["input_hash"] for name in ("before", "after")}
    assert len(hashes) == 2


def test_a_failure_rate_is_what_the_type_has_in_the_first_year_and_it_grows():
    ages, lengths = (10, 60, 30, 99), (2, 0.5, 1, 7)
    assets = [
        {"id": str(age), "age": age, "exposure": length, "type": "iron" if age != 30 else "pvc"}
        for age, length in zip(ages, lengths, strict=True)
    ]
    types = [{"type": "iron", "failure_rate": 0.4}, {"type": "pvc"}, {"failure_rate": "5%"}]
    case = case_of(tiny(assets=assets, types=types, settings={"service_life": 90}))
    failures = plan_fleet(case, cost_limits=[0]).years.failures.tolist()
    assert failures[0] == pytest.approx(0.4 * 2.5 + 0.05, rel=1e-5) and failures == sorted(set(failures))
    assert "grows with the square of age" in case.reading.warnings[0]
    with pytest.raises(InputError, match="only one of failure_rate, life and untreated_probability"):
        case_of(tiny(types=[{"type": None, "failure_rate": 1, "untreated_probability": 0.5}]))
