"""A case says where its tables and columns are, in `sources` and `columns`; a single table, by options."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from fleets import frames, tiny, write_case
from workbooks import save

from maintopt.instances import read_fleet, read_replacement
from maintopt.models import InputError

WATER_MAINS = Path(__file__).parents[2] / "shared" / "reference" / "water-mains"
needs_the_mains = pytest.mark.skipif(not WATER_MAINS.exists(), reason="Kitchener's water mains are not at hand")
REGISTER = "Tag;Laid;Len;Kind;State;Bore\nP1;03/04/1990;1.250,5;iron;in use;150\nP2;;80;;in use;#N/A\nP3;?;7;iron;gone;"
COLUMNS = (
    "table,column,from,times,default\nassets,id,Tag\nassets,installed,laid,,2000\nassets,type,Kind,,plastic\n"
    "assets,size,Len\nassets,exposure,Len,0.001\nassets,failure_cost,,,75\n"
)


@pytest.fixture
def pipes(tmp_path):
    folder = write_case(tmp_path / "pipes", tiny(assets=[], risks=[]))
    (folder / "export 12.csv").write_text(REGISTER)
    (folder / "sources.csv").write_text("table,file,sheet,where\nassets,Export 12.csv,,State != gone")
    (folder / "columns.csv").write_text(COLUMNS)
    return folder


def test_their_columns_feed_ours(pipes):
    case = read_fleet(pipes)
    assert case.assets[["id", "age", "type", "size", "exposure", "failure_cost"]].to_numpy().tolist() == [
        ["P1", 37, "iron", 1250.5, 1.2505, 75],
        ["P2", 27, "plastic", 80, 0.08, 75],
    ]
    assert "1 of 3 rows, by the filter `State != gone`" in case.reading.warnings[1]
    assert "exposure is 'Len' × 0.001, which adds up to 1.3305" in case.reading.warnings[0]
    assert "installed has its default in 1 row" in case.reading.warnings[0]


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("columns", COLUMNS + "assets,service_life,Lenn", "columns.csv, row 8: export 12.csv has no column 'Lenn'"),
        ("columns", COLUMNS + "assets,id,Kind", "row 8: 'id' is given twice"),
        ("columns", COLUMNS + "asets,id,Kind", "column A (table): found 'asets', expected one of assets"),
        ("columns", COLUMNS + "budget,budgte,budget", "did you mean 'budget'?"),
        ("columns", COLUMNS + "assets,servce_life,Len", "too like 'service_life'"),
        ("columns", COLUMNS + "budget,budget,,1000", "row 8: expected your header for budget under from"),
        ("columns", COLUMNS + "assets,bore,Bore,2", "times is for a column of amounts"),
        ("columns", COLUMNS + "assets,service_life,Len,0", "column D (times): found '0'"),
        ("columns", COLUMNS + "assets,service_life,Len,10", "row 2, column C (Len): found '1.250,5', expected a"),
        ("columns", COLUMNS + "assets,service_life,,,old", "found the default 'old', expected a number"),
        ("columns", COLUMNS + "commitments,asset,Tag", "columns.csv, row 8: no commitments table"),
        ("sources", "table,file\nassets,export 21.csv", "no such file (did you mean 'export 12.csv'?)"),
        ("sources", "table,file,sheet\nassets,export 12.csv,Data", "has no sheet 'Data'"),
        ("sources", "table,file\nassets,export 12.csv\nassets,export 12.csv", "expected each table once"),
        ("sources", "table,file,where\nassets,export 12.csv,Stat = x", "column C (where): found 'Stat = x', expected"),
        ("sources", "table,file,where\nassets,export 12.csv,State = x", "no row of export 12.csv passes"),
        ("sources", "table,file,where\nassets,export 12.csv,Bore < 200", "'#N/A' is not one, in export 12.csv, row 3"),
        ("sources", "table,file,where\nassets,export 12.csv,Bore = 150", "there is #N/A, in export 12.csv, row 3"),
        ("budget", "year,budget\n1,5", "calendar years such as 2027, since ages come from 'Laid'"),
    ],
    ids=lambda value: value[-22:],
)
def test_a_wrong_direction_names_its_own_row(pipes, file, text, message):
    (pipes / f"{file}.csv").write_text(text)
    with pytest.raises(InputError) as caught:
        read_fleet(pipes)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("where", "ids"),
    [
        ("Bore != #N/A and Bore < 200", ["P1"]),
        ("Len < 1000 and State != gone", ["P2"]),
        ("Tag != P3 and Laid < 1990-05-01", ["P1"]),
    ],
)
def test_a_filter_on_their_headers(pipes, where, ids):
    (pipes / "sources.csv").write_text(f"table,file,where\nassets,export 12.csv,{where}")
    assert read_fleet(pipes).assets.id.tolist() == ids


@pytest.mark.parametrize("times", ["1/12", "0,0833", "0.083333333"])
def test_a_twelfth_however_it_is_typed_and_a_row_that_was_pasted_into_one_cell(pipes, times):
    (pipes / "export 12.csv").write_text("Tag,Months,State,Len\na,144,,4.340")
    (pipes / "sources.csv").write_text("table,file,decimal\nassets,export 12.csv,comma")
    rules = f"table;column;from;times\nassets;age;Months;{times}\nassets,failure_cost,Len;;;"
    (pipes / "columns.csv").write_text(rules)
    assert read_fleet(pipes, decimal="point").assets[["age", "failure_cost"]].to_numpy().tolist() == [[12, 4340]]


def test_a_blank_from_keeps_a_column_from_being_read():
    tables = frames(tiny(assets=[{"id": "A", "age": 1, "Quantity": 9, "service_life": 2}]))
    rules = pd.DataFrame({"table": "assets", "column": ["count", "service_life"], "from": None})
    assert read_fleet(tables | {"columns": rules}).assets.service_life.tolist() == [10]


def test_a_source_may_be_a_sheet_of_a_workbook_elsewhere_or_a_dataframe(pipes, tmp_path):
    rows = [line.split(";") for line in REGISTER.splitlines()]
    save(tmp_path / "gis.xlsx", {"About": [["x"]], "Mains": rows})
    (pipes / "sources.csv").write_text("tabela;arquivo;aba;filtro\nativos;..\\gis.xlsx;mains;State != gone")
    case = read_fleet(pipes)
    assert case.assets.age.tolist() == [37, 27] and "the file 'export 12.csv'" in case.reading.warnings[-1]
    given = {name: pd.read_csv(pipes / f"{name}.csv") for name in ("budget", "interventions", "columns")}
    given["sources"] = pd.DataFrame([{"table": "assets", "file": "gis", "where": "State != gone"}])
    assert read_fleet(given | {"gis": pd.DataFrame(rows[1:], columns=rows[0])}).assets.age.tolist() == [37, 27]


@needs_the_mains
def test_the_raw_water_mains_give_the_clean_case(tmp_path):
    folder = shutil.copytree(WATER_MAINS / "case", tmp_path / "case", ignore=shutil.ignore_patterns("assets.csv"))
    folder.chmod(0o755)
    shutil.copy(WATER_MAINS / "raw" / "Water_Mains.csv", folder)
    (folder / "sources.csv").write_text("table,file,where\nassets,Water_Mains.csv,INSTALLATION_DATE is not blank")
    (folder / "columns.csv").write_text(
        "table,column,from,times,default\nassets,id,WATMAINID\nassets,installed,INSTALLATION_DATE\n"
        "assets,type,MATERIAL\nassets,size,Shape__Length\nassets,exposure,Shape__Length,0.001\n"
        "assets,diameter,PIPE_SIZE\nassets,failure_cost,,,50000"
    )
    raw, clean = read_fleet(folder), read_fleet(WATER_MAINS / "case")
    assert raw.assets[["id", "age", "type"]].equals(clean.assets[["id", "age", "type"]])
    assert raw.assets["size"].tolist() == pytest.approx(clean.assets["size"].tolist(), abs=0.005001)
    assert raw.interventions == clean.interventions and "135 of 15,903 rows" in " ".join(raw.reading.warnings)


LOG = "Unit,Run,Ended,Site\na,10,falha,N\nb,30,falha,N\nc,20,suspenso,N\nd,?,?,S"


def test_one_table_by_options(cli, tmp_path):
    (log := tmp_path / "log.csv").write_text(LOG)
    mapped = ["--column", "time=Run", "--column", "status = Ended", "--dist", "exponential"]
    ran = cli("fit", log, *mapped, "--where", "Site = N", "--json")
    assert ran.json["fits"][0]["parameters"] == pytest.approx({"mean": 30})
    assert "'Unit' is asset" in ran.err and "1 of 4 rows" in ran.err
    for option, message in (
        ("time", "expected OURS=THEIRS"),
        ("tyme=Run", "expected one of time"),
        ("time=X", "no column 'X'"),
    ):
        assert message in cli("fit", log, "--column", "status=Ended", "--column", option).err
    assert "--where: found 'Sight = N'" in cli("fit", log, *mapped, "--where", "Sight = N").err


def test_the_other_commands_that_read_one_table(cli, tmp_path):
    (table := tmp_path / "table.csv").write_text(
        "Who,Slip,O,D,S,SH,2027,Keep\nE1,A,2,3,4,5,patch,y\nE2,A,2,3,4,5,line,n\nE1,B,9,9,9,9,,y"
    )
    keep = ["--where", "Keep = y", "--json"]
    scored = cli("fmea", table, "--column", "expert=Who", "--column", "mode=Slip", *keep)
    planned = cli("evaluate", write_case(tmp_path / "case", tiny()), table, "--column", "asset=Slip", *keep)
    blank = cli("scoresheet", table, tmp_path / "s.xlsx", "--experts", "X", "--column", "mode=Slip", *keep)
    assert planned.json["cost"] == 2
    assert all(ran.code == 0 and "1 of 3 rows" in " ".join(ran.json["warnings"]) for ran in (scored, planned, blank))


def test_one_table_by_toml_keys(tmp_path):
    (tmp_path / "log.csv").write_text(LOG)
    (tmp_path / "case.toml").write_text(
        '[[component]]\nname = "a"\ndata = "log.csv"\ncolumns = { time = "Run", status = "Ended" }\n'
        'where = "Site = N"\npreventive_cost = 1\ncorrective_cost = 9'
    )
    assert read_replacement(tmp_path).components[0].life.failures.times.tolist() == [10, 30]
