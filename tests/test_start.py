"""`start` begins a case from a register that it has never seen."""

import re
from datetime import date

import pandas as pd
import pytest
from sweeps import slow
from test_directions import WATER_MAINS, needs_the_mains
from workbooks import Page, save

from maintopt.instances import read_fleet, start_case
from maintopt.models import InputError

FIRST_YEAR = date.today().year + 1


def proposed(draft):
    return {each.column: (each.header, each.times) if each.times else each.header for each in draft.columns}


def fill_in(folder, separator=","):
    """As a planner would: only blank cells."""
    values = {
        "types": {"failure_rate": "0.2", "failure_cost": "50000"},
        "interventions": {"cost": "900", "failure_probability": "1%"},
        "budget": {"budget": "5000"},
    }
    for name, cells in values.items():
        table = pd.read_csv(folder / f"{name}.csv", dtype=str, sep=separator, keep_default_na=False)
        assert (table[list(cells)] == "").all(axis=None)
        table.assign(**cells).to_csv(folder / f"{name}.csv", index=False, sep=separator)


@pytest.mark.parametrize(
    ("text", "columns", "where"),
    [
        (
            "FID,PIPE_REF,MATERIAL,YR,LENGTH_FT,STATUS\n1,a,CI,1950,900,Active\n2,b,CI,,8,Active\n3,c,DI,1980,7,Abandoned\n4,d,DI,1990,7,Active",
            {
                "id": "PIPE_REF",
                "installed": "YR",
                "type": "MATERIAL",
                "size": "LENGTH_FT",
                "exposure": ("LENGTH_FT", 0.0003048),
            },
            "YR is not blank and STATUS != Abandoned",
        ),
        (
            "Cadastro de trafos;;\nPlaca;Situação;Potência (kVA);Energização;Última inspeção\n"
            "T-1;Ativo;112,5;01/02/1998;01/02/2024\nT-2;Ativo;75;13/02/2001;01/02/2025",
            {"id": "Placa", "installed": "Energização", "size": "Potência (kVA)"},
            "",
        ),
        (
            "Equipamento|Tipo de objeto|Idade (meses)|Qtde|Vida útil\n1|bomba|2400|2|30\n2|motor|18|1|20",
            {
                "id": "Equipamento",
                "age": "Idade (meses)",
                "count": "Qtde",
                "type": "Tipo de objeto",
                "service_life": "Vida útil",
            },
            "",
        ),
        (
            "Year built,Owner\n1999,city\nunknown,city\n1999,city",
            {"id": "#row", "installed": "Year built"},
            '"Year built" != unknown',
        ),
        (
            "20.12.2026   Dynamic List Display\n---------\n| |Bus|Length (m)|Last inspection|Reg. year|Series|\n"
            "| |11|12|2025|2009|a|\n| |12|18|2024|2012|b|",
            {"id": "Bus", "installed": "Reg. year", "type": "Series", "size": "Length (m)"},
            "",
        ),
    ],
    ids=["pipes", "transformers", "sap", "no ids", "buses"],
)
@pytest.mark.parametrize("separator", [slow(","), ";"])
def test_it_proposes_columns_and_the_case_plans_once_it_is_filled_in(cli, tmp_path, text, columns, where, separator):
    (register := tmp_path / "export.csv").write_text(text, encoding="utf-8")
    draft = start_case(register, tmp_path / "case", separator=separator)
    assert (proposed(draft), draft.where) == (columns, where)
    assert (draft.folder / "export.csv").read_bytes() == register.read_bytes()
    unfilled = cli("check", draft.folder)
    assert unfilled.code == 2 and all(
        word in unfilled.err for word in ("budget.csv", "interventions.csv", "failure_cost")
    )
    fill_in(draft.folder, separator)
    front = cli("plan", draft.folder, "--points", 2, "--json").json["front"]
    assert front[1]["risk"] < front[0]["risk"]


def test_the_command_says_what_it_found_and_what_is_left_and_replaces_nothing(cli, tmp_path):
    pages = {
        "Capa": [["Frota"]],
        "Dados": Page([["Tag", "Classe", "Grupo", "Ano"], ["a", "x", "g", 1990], ["b", "y", "g", 1991]]),
    }
    register = save(tmp_path / "budget.xlsx", pages)
    ran = cli("start", register, tmp_path / "case", "--column", "type=Grupo")
    assert all(text in ran.out for text in ("2 assets", "Types: g 2", "Still to fill in", "budget.csv"))
    assert "sheet 'Capa'" in ran.err
    fill_in(tmp_path / "case")
    assert read_fleet(tmp_path / "case").assets.age.tolist() == [FIRST_YEAR - 1990, FIRST_YEAR - 1991]
    again = cli("start", register, tmp_path / "case")
    assert again.code == 2 and "already holds" in again.err and "5000" in (tmp_path / "case/budget.csv").read_text()


def test_a_register_with_no_ages_or_with_faults_still_begins_a_case(tmp_path):
    (register := tmp_path / "export.csv").write_text("id,type\na,=1+1\nb,x")
    draft = start_case(register, tmp_path)
    assert "no column of ages" in " ".join(draft.to_fill) and "=1+1" not in (tmp_path / "types.csv").read_text()
    register.write_text("bridgeID,data_year\n7,2000\n7,2001")
    assert "'bridgeID' repeats" in start_case(register, tmp_path / "log").columns[0].reason
    register.write_text("id,age\na,1\na,2")
    assert "no duplicates" in start_case(register, tmp_path / "twice", columns={"id": "id"}).warnings[0]
    with pytest.raises(InputError, match=re.escape("--column age: export.csv has no column 'Idade'")):
        start_case(register, tmp_path / "never", columns={"age": "Idade"})
    assert not (tmp_path / "never").exists()


@needs_the_mains
def test_the_water_mains(tmp_path):
    draft = start_case(WATER_MAINS / "raw" / "Water_Mains.csv", tmp_path)
    fill_in(tmp_path)
    ours, clean = read_fleet(tmp_path).assets, pd.read_csv(WATER_MAINS / "case" / "assets.csv", dtype={"id": str})
    assert draft.types == clean.type.value_counts().to_dict() and ours.id.tolist() == clean.id.tolist()
    assert (ours.age - clean.age == FIRST_YEAR - 2024).all()
    assert ours.exposure.tolist() == pytest.approx(clean.exposure.tolist(), abs=5.001e-6)


@pytest.mark.parametrize("headers", ["Idade do ativo;Custo de falha", "Age of asset;Cost of failure"])
def test_a_header_that_ends_in_a_noun_has_no_unit(tmp_path, headers):
    (tmp_path / "register.csv").write_text(f"id;{headers}\nA;3;2500\nB;4;900\n", encoding="utf-8")
    age, cost = headers.split(";")
    start_case(tmp_path / "register.csv", tmp_path / "case", columns={"age": age, "failure_cost": cost})
    (tmp_path / "case" / "types.csv").unlink()
    (tmp_path / "case" / "budget.csv").write_text("year,budget\n2027,9\n")
    (tmp_path / "case" / "interventions.csv").write_text(
        "name,cost,duration_months,failure_probability\nfix,1,12,0.1\n"
    )
    assets = read_fleet(tmp_path / "case").assets
    assert assets[["age", "failure_cost"]].to_numpy().tolist() == [[3, 2500], [4, 900]]
