"""--csv excel: a BOM and the system's separators, with nothing else changed. Windows is simulated."""

import codecs
import contextlib
import csv
import json
import sys
from types import SimpleNamespace

import pandas as pd
import pytest
from fleets import case_of, tiny, write_case
from sweeps import slow

from maintopt.instances import read_plan
from maintopt.models import InputError
from maintopt.reports import write_results
from maintopt.reports.output.csv_style import csv_style, written_in
from maintopt.reports.output.formats import csv_bytes
from maintopt.solvers import plan_fleet

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sets the locale as POSIX does")

IDS = ["1.10", "1.1", "1,5", "a;b", "007", "=1+1", "vagão"]


@pytest.fixture(autouse=True)
def set_locale(monkeypatch):
    """The system is Brazil's, until a test sets other variables."""

    def set_only(**variables):
        for name in ("LC_ALL", "LC_NUMERIC", "LANG"):
            monkeypatch.setenv(name, variables.get(name, ""))

    set_only(LANG="pt_BR.UTF-8")
    return set_only


@pytest.fixture(scope="module")
def tables():
    return tiny(assets=[{"id": name, "age": 1} for name in IDS])


@pytest.fixture(scope="module")
def front(tables):
    return plan_fleet(case_of(tables), points=2)


def marks():
    return csv_style("excel").separator + csv_style("excel").decimal


def rows(path, separator):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file, delimiter=separator))


def test_only_numbers_get_the_decimal_comma():
    frame = pd.DataFrame({"id": ["1.10", "a;b"], "cost": [-1.5, 2.0], "gap": [1.5e-7, None], "mixed": ["2.5", 2.5]})
    with written_in(csv_style("excel")):
        assert csv_bytes(frame) == codecs.BOM_UTF8 + b'id;cost;gap;mixed\n1.10;-1,5;1,5e-07;2.5\n"a;b";2;;2,5\n'
    assert csv_bytes(frame) == b"id,cost,gap,mixed\n1.10,-1.5,1.5e-07,2.5\na;b,2,,2.5\n"


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        *(({"LANG": name}, ";,") for name in ("pt_BR.UTF-8", "de_DE@euro", "fr", "pt-PT", "pt_ZZ", "es_ES.utf8")),
        *(({"LANG": name}, ",.") for name in ("en_GB.UTF-8", "es_MX", "C.UTF-8", "POSIX", "", "xx_YY", "../é", "_")),
        ({"LANG": "en_US", "LC_NUMERIC": "pt_BR"}, ";,"),
        ({"LANG": "pt_BR", "LC_NUMERIC": "pt_BR", "LC_ALL": "C"}, ",."),
    ],
)
def test_the_marks_follow_the_locale_even_if_it_is_not_installed(set_locale, variables, expected):
    set_locale(**variables)
    assert marks() == expected


@pytest.mark.parametrize(
    ("settings", "expected"), [(",.", ",."), (";,", ";,"), (";.", ";."), ("|.", "|."), (",,", ";,"), (("", ""), ",.")]
)
def test_on_windows_the_marks_follow_the_regional_settings(monkeypatch, settings, expected):
    registry = {r"Control Panel\International": dict(zip(("sList", "sDecimal"), settings, strict=True))}
    winreg = SimpleNamespace(
        HKEY_CURRENT_USER=registry,
        OpenKey=lambda root, name: contextlib.nullcontext(root[name]),
        QueryValueEx=lambda key, name: (key[name], 1),
    )
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "winreg", winreg)
        patch.setattr(sys, "platform", "win32")
        found = marks()
    assert found == expected


@pytest.mark.parametrize(
    "command",
    [
        "plan case --points 3",
        slow("evaluate case base/plans/point_02.csv"),
        "compare base other",
        "fit times.csv --dist weibull",
        "replace metro-doors --bootstrap 0",
        slow("inspect induced-defects --schedule periodic"),
        slow("inspect switch-network --points 2"),
        "fmea stacker-reclaimer",
    ],
)
def test_each_command_writes_the_same_tables_for_excel(cli, tables, front, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    write_case(tmp_path / "case", tables)
    (tmp_path / "times.csv").write_text("time\n10\n25\n31\n48\n77\n90\n")
    for name in ("base", "other") if "base" in command else ():
        write_results(front, name)
    for style in ("standard", "excel"):
        ran = cli(*command.split(), "--out", style, "--csv", style)
        assert ran.code == 0, ran.err
    files = list((tmp_path / "standard").rglob("*.csv"))
    assert files
    for standard in files:
        excel = tmp_path / "excel" / standard.relative_to(tmp_path / "standard")
        assert excel.read_bytes().startswith(codecs.BOM_UTF8) and not standard.read_bytes().startswith(codecs.BOM_UTF8)
        table = rows(standard, ",")
        assert rows(excel, ";") == [list(map(with_decimal_comma, table[0], row)) for row in table]


def with_decimal_comma(column, cell):
    try:
        float(cell)
    except ValueError:
        return cell
    return cell if column in ("asset", "mode") else cell.replace(".", ",")


@pytest.mark.parametrize(("written", "read"), [("pt_BR", "en_US"), ("en_US", "pt_BR")])
def test_results_for_excel_read_back_under_another_locale(cli, tables, front, tmp_path, set_locale, written, read):
    set_locale(LANG=written)
    out = write_results(front, tmp_path / "excel", csv="excel").parent
    set_locale(LANG=read)
    pd.testing.assert_frame_equal(read_plan(front.case, out / "plans/point_02.csv").table, front.plan(2))
    scored = cli("evaluate", write_case(tmp_path / "case", tables), out / "plans/point_02.csv", "--json").json
    assert (scored["cost"], scored["risk"]) == pytest.approx((front.points[1].cost, front.points[1].risk))
    compared = cli("compare", write_results(front, tmp_path / "standard").parent, out, "--json").json
    assert compared["changes"] == [] and compared["runs"][0]["front"] == compared["runs"][1]["front"]
    assert json.loads((out / "run.json").read_text())["csv"]["separator"] == (";" if written == "pt_BR" else ",")


def test_a_wrong_style_is_refused_before_the_solve(cli, front, tmp_path):
    ran = cli("plan", "wagons", "--csv", "exel", "--out", tmp_path)
    assert ran.code == 2 and "--csv: found 'exel', expected standard or excel" in ran.err and "Solves" not in ran.err
    assert "add --out DIR" in cli("plan", "wagons", "--csv", "excel").err
    with pytest.raises(InputError, match=r"^csv: found True"):
        write_results(front, tmp_path, csv=True)
