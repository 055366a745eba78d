"""Inputs beyond each limit on size, which the tests refuse under a cap on memory and benchmarks/reading.py times."""

import re
import zipfile
from pathlib import Path

from workbooks import save

DATA = Path(__file__).parent / "data" / "reading"


def respelt(source, target, change, part="xl/worksheets/sheet1.xml"):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode()) if name == part else old.read(name))
    return target


def oversize_inputs(folder):
    near = DATA / "span-guard" / "near.xlsx"
    row = '<row><c><v>1</v></c><c t="inlineStr"><is><t>b</t></is></c><c><v>3</v></c></row>'
    repeats = (
        '<table:table-row table:number-rows-repeated="999999">'
        '<table:table-cell table:number-columns-repeated="999" office:value="1"/></table:table-row></table:table>'
    )
    small = save(folder / "small.ods", {"assets": [["id", "age"]]})
    for name in ("long-csv", "large-file"):
        (folder / name).mkdir()
        (folder / name / "budget.csv").write_text("year,budget\n1,1")
    (folder / "long-csv" / "assets.csv").write_text("id,age" + ",note" * 10 + ("\na,1" + ",word" * 10) * 1_100_000)
    with (folder / "large-file" / "assets.csv").open("wb") as file:
        file.truncate(200_000_001)
    return [
        *(DATA / "span-guard" / f"{name}.xlsx" for name in ("near_many", "span90", "span90_spans")),
        respelt(near, folder / "long.xlsx", lambda xml: re.sub('<row r="1048576".*</row>', row * 1_040_000, xml)),
        respelt(small, folder / "repeated.ods", lambda xml: xml.replace("</table:table>", repeats), "content.xml"),
        folder / "long-csv",
        folder / "large-file",
    ]
