"""Units in headers, rows and cells' formats are applied if they have one meaning, and else named."""

import pytest
import xlsxwriter
from fleets import case_of, tiny, write_case
from test_owners_files import refusal, told

from maintopt.instances import read_fleet


@pytest.fixture
def small(tmp_path):
    return write_case(tmp_path / "small", tiny())


@pytest.mark.parametrize(
    ("header", "cell", "name", "value"),
    [
        ("Vida útil (meses)", "360", "service_life", 30),
        ("service_life_days", "1461", "service_life", 4),
        ("Custo de falha (R$ mil)", "1,5", "failure_cost", 1500),
        ("Custo da falha em milhões de reais", "0,07", "failure_cost", 70000),
        ("failure cost [k€]", "8", "failure_cost", 8000),
        ("Failure cost (£'000)", "8", "failure_cost", 8000),
        ("Probabilidade sem tratamento (% a.a.)", "52,5", "untreated_probability", 0.525),
        ("untreated probability %", "5", "untreated_probability", 0.05),
        ("failure cost (M$)", "8", "failure_cost", 100),  # a thousand, or a million?
        ("failure cost (R$/ano)", "8", "failure_cost", 100),
        ("service life (hours)", "8", "service_life", 10),
    ],
)
def test_a_unit_in_a_header_is_applied_if_it_has_one_meaning(small, header, cell, name, value):
    (small / "assets.csv").write_text(f"id;age;{header}\nA;1;{cell}", encoding="utf-8")
    case = read_fleet(small)
    assert case.assets[name][0] == value and header in told(case)


def test_a_row_of_units_and_a_year_in_two_digits(small):
    (small / "assets.csv").write_text("id,installed,failure_cost\nUnit,,£000\nA,7/8/67,2", encoding="utf-8")
    assert read_fleet(small).assets[["age", "failure_cost"]].to_numpy().tolist() == [[60, 2000]]


def test_a_monthly_rate_is_not_read_as_a_yearly_one(small):
    (small / "settings.csv").write_text("key;value;unit\ndiscount rate;0,8;% a.m.")
    assert "found '% a.m.', expected a unit that has one meaning" in refusal(small)


def test_what_a_cells_format_shows_counts(small):
    (small / "assets.csv").unlink()

    def write(footnote):
        with xlsxwriter.Workbook(small / "assets.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, ["id", "age", "untreated_probability", "failure_cost"])
            sheet.write_row(1, 0, ["A", 1])
            sheet.write(1, 2, 0.45, book.add_format({"num_format": '0.00"%"'}))
            sheet.write(1, 3, 25, book.add_format({"num_format": '0 "mil"'}))
            if footnote:
                sheet.write_rich_string(1, 3, "25000", book.add_format({"font_script": 1}), "1")
        return small

    case = read_fleet(write(footnote=False))
    assert case.assets.untreated_probability[0] == 0.0045 and "the unit in the cells' format is not" in told(case)
    assert "found '25000¹'" in refusal(write(footnote=True))


def test_a_unit_with_no_one_meaning_is_refused_where_the_column_is_needed(small):
    (small / "budget.csv").write_text("year,budget (MM$)\n2027,1")
    assert "'MM$' is not a unit with one meaning" in refusal(small)


@pytest.mark.parametrize(("value", "rate"), [("8", 0.08), ("8%", 0.08), ("0.08", 0.08), ("0.5", 0.005)])
@pytest.mark.parametrize("form", ["key,value\ndiscount rate (%),{}", "key,value,unit\ndiscount rate,{},% a.a."])
def test_a_rate_in_percent(small, form, value, rate):
    (small / "settings.csv").write_text(form.format(value))
    assert read_fleet(small).discount_rate == rate


@pytest.mark.parametrize(("size", "per", "cost"), [("km", "m", 6000), ("m", "km", 0.006), ("m", "m", 6)])
def test_a_unit_cost_follows_the_unit_of_size(size, per, cost):
    works = [{"name": "renew", f"unit_cost (R$/{per})": 3, "age_after": 0}]
    case = case_of(tiny(assets=[{"id": "A", "age": 1, f"size ({size})": 2}], interventions=works))
    assert case.interventions[0].unit_cost * case.assets["size"][0] == pytest.approx(cost)
