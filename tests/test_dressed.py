"""A clean case, dressed in a random mix of the layouts that planners use, is read as the same case."""

import csv
import random
from datetime import date

import pytest
from fleets import case_of, random_tables
from sweeps import seeds
from workbooks import Error, Page, Percent, as_typed, save, web_page

from maintopt.instances import read_fleet
from maintopt.models import InputError
from maintopt.models.fleet.case.fleet import ASSET_COLUMNS

# Other headers for a column, each with what it multiplies the numbers by.
HEADERS = {
    "id": {"Equipamento": 1, "ASSETNUM": 1, "Equipment": 1},
    "age": {"Idade": 1, "Idade (meses)": 12},
    "type": {"Tipo": 1, "Tipo de equipamento": 1},
    "service_life": {"Vida útil": 1, "Useful life (years)": 1, "Vida útil (meses)": 12},
    "failure_cost": {"Custo de falha": 1, "Custo de falha (R$ mil)": 0.001},
    "untreated_probability": {"Probabilidade sem tratamento (%)": 100},
    "cost": {"Custo (R$)": 1, "Custo (R$ mil)": 0.001},
    "duration_months": {"Duração (meses)": 1},
    "failure_probability": {"Probabilidade de falha (%)": 100, "Probability of failure": 1},
    "budget": {"Orçamento": 1, "Orçamento (R$ mil)": 0.001},
    "year": {"Ano": 1},
}
NAMES = {"assets": "Ativos", "interventions": "Intervenções", "risks": "Riscos", "budget": "Orçamento"}


class Dresser:
    """Each step is taken or not at random. `rules` and `places` become the tables `columns` and `sources`."""

    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.rules, self.places = [], {}

    def maybe(self, chance=0.3):
        return self.rng.random() < chance

    def columns(self, table, rows, first_year):
        """Each column as its header and its cells."""
        dressed = []
        for name in dict.fromkeys(key for row in rows for key in row):
            header, cells = name, [row.get(name) for row in rows]
            if name == "age" and first_year > 1000 and self.maybe():
                header = self.rng.choice(["Ano de fabricação", "INSTALLDATE", "installed"])
                as_date = self.maybe(0.5)
                cells = [
                    date(first_year - age, self.rng.randint(1, 12), 5) if as_date else first_year - age for age in cells
                ]
            elif name == "age" and self.maybe():
                cells = [age + 0.37 for age in cells]
            elif name == "year" and first_year > 1000 and self.maybe():
                form = self.rng.choice(["{}/{:02}", "FY{}"])
                cells = [year and form.format(year, (year + 1) % 100) for year in cells]
            elif name.endswith("probability") and self.maybe():
                header, cells = name + self.rng.choice(["", " (%)"]), [cell and Percent(cell) for cell in cells]
            elif name in HEADERS and self.maybe(0.5):
                header, times = self.rng.choice(list(HEADERS[name].items()))
                cells = [round(cell * times, 9) if cell and times != 1 else cell for cell in cells]
            elif name in HEADERS and self.maybe():
                header, times = f"X{len(self.rules)}_col", 10 if "cost" in name else None
                cells = [cell / times if cell and times else cell for cell in cells]
                self.rules.append([table, name, header, times])
            dressed.append((header, cells))
        if table != "settings" and self.maybe():
            junk = [Error("#N/A"), "a; b, c", 1.5, None, "Total", date(2020, 1, 2)]
            dressed += [("Obs", [self.rng.choice(junk) for _ in rows]) for _ in range(self.rng.randint(1, 2))]
        return dressed[:1] + self.rng.sample(dressed[1:], len(dressed) - 1)

    def page(self, table, rows, first_year, can_merge):
        headers, columns = zip(*self.columns(table, rows, first_year), strict=True)
        headers, body = list(headers), [list(row) for row in zip(*columns, strict=True)]
        if table == "budget" and self.maybe():
            return Page([[header, *cells] for header, cells in zip(headers, columns, strict=True)])
        if table == "assets" and self.maybe():
            headers.append("Situação")
            body = [*([*row, "Em uso"] for row in body), ["OLD", *["?"] * (len(headers) - 2), "Sucata"]]
            self.places[table] = [None, None, "Situação != Sucata"]
        elif table in ("assets", "risks") and self.maybe():
            label = self.rng.choice(["Subtotal norte", "Total", "hopper Total"] if table == "assets" else ["Subtotal"])
            body.insert(self.rng.randint(1, len(body)), [label, *[None] * (len(headers) - 1)])
        top = [["Plano de manutenção"], []] if self.maybe() else []
        if self.maybe():
            halves = [header.partition(" (" if " (" in header else " ") for header in headers]
            top += [[half[0] for half in halves], [(half[1] + half[2]).strip() for half in halves]]
        else:
            top.append(headers)
        merges = []
        for at in range(1, len(headers)) if can_merge and self.maybe() else ():
            for index in range(0, len(body) - 1, 2):
                if body[index][at] is not None and body[index][at] == body[index + 1][at]:
                    merges.append((len(top) + index, at, len(top) + index + 1, at))
                    body[index + 1][at] = None
        footer = [[], ["Fonte: SAP PM"]] if self.maybe() else []
        return Page([*top, *body, *footer], merges, hidden_rows=(len(top),) if self.maybe() else ())

    def write(self, folder, tables):
        tables = tables | {"settings": [{"key": key, "value": value} for key, value in tables["settings"].items()]}
        form = self.rng.choice(["xlsx", "xls", "ods", "csv", "ruled", "web"])
        decimal, pages = self.rng.choice(".,"), {}
        for table, rows in tables.items():
            if rows:
                page = self.page(table, rows, tables["budget"][0]["year"], form not in ("csv", "ruled"))
                name = NAMES.get(table, table) if self.maybe(0.5) else table
                if self.maybe():
                    name = f"Export {len(pages)}"
                    where = self.places.get(table, [None] * 3)[2]
                    suffix = {"csv": "csv", "ruled": "txt", "web": "xls"}.get(form)
                    self.places[table] = [f"{name}.{suffix}", None, where] if suffix else [None, name, where]
                pages[name] = page
        if self.rules:
            pages["columns"] = Page([["table", "column", "from", "times"], *self.rules])
        if self.places:
            rows = [[table, *place] for table, place in self.places.items()]
            pages["sources"] = Page([["table", "file", "sheet", "where"], *rows])
        if form in ("xlsx", "xls", "ods"):
            return save(folder / f"case.{form}", pages | {"Rascunho": Page([["x", 1]], is_hidden=self.maybe())})
        for name, page in pages.items():
            rows = [[as_typed(cell, decimal) for cell in row] for row in page.rows]
            if form == "web":
                (folder / f"{name}.xls").write_text(web_page(page, decimal), encoding="cp1252")
            elif form == "ruled":
                lines = (f"|{'|'.join(cell.ljust(9) for cell in row)}|\n{'-' * 40}" for row in rows)
                (folder / f"{name}.txt").write_text("\n".join(lines), encoding="utf-8")
            else:
                with (folder / f"{name}.csv").open("w", encoding="utf-8-sig", newline="") as file:
                    csv.writer(file, delimiter=";" if decimal == "," else ",").writerows(rows)
        return folder


def meaning(case):
    settings = (case.discount_rate, case.carry_over, case.charge_retired)
    rules = (case.interventions, case.budget, case.resource_limits, case.commitments)
    return case.assets[list(ASSET_COLUMNS)].to_dict("list"), rules, settings


def check_dressed(seed, folder):
    """Gives whether the case was read. The only fair refusal is of a number that has two readings."""
    tables = random_tables(seed)
    try:
        case = read_fleet(Dresser(seed).write(folder, tables))
    except InputError as error:
        assert "say which with --decimal" in error.problems[0]
        return False
    assert meaning(case) == meaning(case_of(tables)) and len(case.reading.warnings) <= 5
    return True


@pytest.mark.parametrize("batch", seeds(1, range(10)))
def test_any_mix_of_layouts_gives_the_same_case(tmp_path_factory, batch):
    read = [check_dressed(seed, tmp_path_factory.mktemp(f"seed{seed}-")) for seed in range(30 * batch, 30 * batch + 30)]
    assert sum(read) >= 28
