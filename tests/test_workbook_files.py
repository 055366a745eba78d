"""Our parsers of workbooks agree with another library's, in any spelling of the XML, and keep to the limits."""

import random
import re
import subprocess
import sys
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
from oversize import DATA, oversize_inputs, respelt
from python_calamine import CalamineWorkbook
from workbooks import Percent, save

from maintopt.instances import read_fleet
from maintopt.instances.tables import sheets
from maintopt.instances.tables.files import grid
from maintopt.models import InputError


def cells(path):
    rows = sheets.open_file(path)[0].grid(len).rows
    return {(number, at): cell for number, row in rows.items() for at, cell in enumerate(row) if cell != ""}


def cells_by_calamine(path):
    rows = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python(skip_empty_area=False)
    return {(number, at): cell for number, row in enumerate(rows, 1) for at, cell in enumerate(row) if cell != ""}


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_values_are_those_that_calamine_reads(tmp_path, suffix):
    rng = random.Random(1)
    values = [None, None, 0, -1.5, 1e-9, 1e17, "á & <b>", "000123", "a\nb", "_x0041_", Percent(0.07), date(1931, 2, 3)]
    path = save(tmp_path / f"a.{suffix}", {"a": [rng.choices(values, k=rng.randint(0, 30)) for _ in range(150)]})
    assert cells(path) == cells_by_calamine(path) and len(cells(path)) > 1000


@pytest.mark.parametrize("epoch", [datetime(1899, 12, 30), datetime(1904, 1, 1)])
def test_times_and_truth_values_too(tmp_path, epoch):
    book, row = openpyxl.Workbook(), [True, False, datetime(2020, 5, 6, 7, 8, 9), time(3, 4), timedelta(hours=30), 5]
    book.epoch = epoch
    book.active.append(row)
    book.active["F1"].number_format = '[Red]0.0 "days"'
    book.save(tmp_path / "a.xlsx")
    assert list(cells(tmp_path / "a.xlsx").values()) == row and type(cells(tmp_path / "a.xlsx")[1, 5]) is float


SPELLINGS = {
    "prefix": lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    "single quotes": lambda xml: xml.replace('"', "'"),
    "padding": lambda xml: xml.replace("><", ">\n <").replace(" r=", "\n\tr = "),
    "utf-16": lambda xml: xml.replace("UTF-8", "UTF-16").encode("utf-16"),
    "entities": lambda xml: xml.replace('r="C', 'r="&#67;').replace('t="e"', 't="&#101;"'),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("missed-faulty-cells/err_attrorder", "row 3, column C (failure_cost): found '#DIV/0!'"),
        ("missed-faulty-cells/uncalc_tn", "row 3, column C (failure_cost): found a formula"),
        ("span-guard/span90", "spans more than the limit"),
    ],
)
def test_faults_and_limits_are_found_in_any_spelling(tmp_path, file, message, spelling):
    with pytest.raises(InputError, match=re.escape(message)):
        read_fleet(respelt(DATA / f"{file}.xlsx", tmp_path / "case.xlsx", SPELLINGS[spelling]))


def test_cells_need_no_addresses(tmp_path):
    source = DATA / "minimum-versions" / "baddate.xlsx"
    assert cells(respelt(source, tmp_path / "a.xlsx", lambda xml: re.sub(r' r="\w+"', "", xml))) == cells(source)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<worksheet", '<!DOCTYPE a [<!ENTITY b "c">]><worksheet', "DOCTYPE"),
        ('r="B3"', 'r="3B"', "not a workbook that can be read"),
        ('<c r="B3" t="n"><v>2', '<c r="B3" t="s"><v>99', "not a workbook that can be read"),
        (
            "</sheetData>",
            "</sheetData><mergeCells>" + '<mergeCell ref="A1:A9999999"/>' * 9 + "</mergeCells>",
            "overlap",
        ),
    ],
)
def test_damage_is_bad_input(tmp_path, old, new, message):
    path = respelt(DATA / "minimum-versions" / "baddate.xlsx", tmp_path / "a.xlsx", lambda xml: xml.replace(old, new))
    with pytest.raises(InputError, match=message):
        read_fleet(path)


def test_a_sheet_that_is_not_needed_is_not_read_to_its_end(tmp_path):
    rows = "<row><c><v>1</v></c></row>" * 10_000 + "<damaged"
    path = respelt(
        DATA / "minimum-versions" / "baddate.xlsx",
        tmp_path / "a.xlsx",
        lambda xml: xml.replace("</sheetData>", rows),
        "xl/worksheets/sheet6.xml",
    )
    assert len(read_fleet(path).assets) == 4


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_the_limit_on_cells_holds_in_the_other_formats(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(grid, "MOST_CELLS", 100)
    with pytest.raises(InputError, match="with the other sheets, spans more than the limit"):
        read_fleet(save(tmp_path / f"a.{suffix}", {name: [[1] * 8] * 8 for name in "ab"}))


def read_within_a_gigabyte(*inputs):
    """One line for each input: how many assets it has, or why it is refused."""
    if sys.platform != "linux":
        pytest.skip("caps the memory as Linux does")
    script = """
import os, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
from maintopt.instances import read_fleet
from maintopt.models import InputError
for path in sys.argv[1:]:
    try:
        print(len(read_fleet(path).assets), "assets")
    except InputError as error:
        print(repr(str(error)))
"""
    ran = subprocess.run([sys.executable, "-c", script, *inputs], capture_output=True, text=True, check=True)
    return ran.stdout.splitlines()


def test_no_oversize_input_needs_a_gigabyte(tmp_path):
    *refusals, near = read_within_a_gigabyte(*oversize_inputs(tmp_path), DATA / "span-guard" / "near.xlsx")
    assert [line for line in refusals if " than the limit" not in line] == [] and len(refusals) == 7
    assert near == "4 assets"


@pytest.mark.slow
def test_an_xls_with_a_cell_in_each_last_corner_needs_no_gigabyte(tmp_path):
    far = save(tmp_path / "far.xls", {name: [*[[]] * 65_535, [*[None] * 255, 1]] for name in "ab"})
    [refusal] = read_within_a_gigabyte(far)
    assert "no assets table" in refusal
