"""Numbers and dates as people type them."""

import math
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from maintopt.instances.tables import dates, numbers
from maintopt.instances.tables.kinds import Date, Number
from maintopt.models.messages.escaping import escape_cell, unescape_cell


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [
        ("0,525", None, 0.525),
        ("0.525", 0.525, None),
        ("52,5%", None, 0.525),
        ("1.943,52", None, 1943.52),
        ("1,943.52", 1943.52, None),
        ("R$ 8.000,00", None, 8000),
        ("8\u00a0000", 8000, 8000),
        ("8.000", 8, 8000),
        ("1.234.567", None, 1234567),
        ("1234.567", 1234.567, None),
        ("12,34,56", None, None),
        ("9,5E-03", None, 0.0095),
        ("-R$ 5", -5, -5),
        ("(5)", -5, -5),
        ("R$ -", 0, 0),
        ("-", None, None),
        (".5", 0.5, None),
        ("1 2", None, None),
        ("1_000", None, None),
        ("nan", None, None),
        ("1e999", None, None),
    ],
)
def test_numbers(text, point, comma):
    found = numbers.readings(text)
    assert (found.get("."), found.get(",")) == (point, comma)


@given(st.integers(0, 10**13))
def test_any_amount_reads_back_in_both_conventions(cents):
    english = f"{cents / 100:,.2f}"
    assert numbers.readings(english) == {".": cents / 100}
    assert numbers.readings("R$ " + english.translate(str.maketrans(",.", ".,"))) == {",": cents / 100}


@given(st.text() | st.text("0123456789.,-+e%R$ ()'"))
def test_any_text_is_a_finite_number_or_none(text):
    assert all(math.isfinite(value) for value in numbers.readings(text).values())


def test_a_percent_sign_is_not_money():
    assert Number().readings("5%") == {}


@pytest.mark.parametrize(
    ("text", "day_first", "month_first"),
    [
        ("2013-03-04", "2013-03-04", "2013-03-04"),
        ("2013-03-04T10:30:00-03:00", "2013-03-04 13:30", "2013-03-04 13:30"),
        ("04/03/2013 14:30", "2013-03-04 14:30", "2013-04-03 14:30"),
        ("25.03.13", "2013-03-25", None),
        ("3/25/2013 2:05 PM", None, "2013-03-25 14:05"),
        ("3/25/2013 12:05 AM", None, "2013-03-25 00:05"),
        ("4-fev-13", "2013-02-04", "2013-02-04"),
        ("March 4, 2013", "2013-03-04", "2013-03-04"),
        ("31/02/2013", None, None),
    ],
)
def test_dates(text, day_first, month_first):
    found = dates.readings(text)
    assert [found.get(order) for order in dates.ORDERS] == [
        expected and datetime.fromisoformat(expected) for expected in (day_first, month_first)
    ]


def test_excel_day_numbers():
    assert Date().readings(41337.5) == {"": datetime(2013, 3, 4, 12)}
    assert Date().readings(12.0) == {}


@given(
    st.text() | st.text("0123456789/-.: TZamp+") | st.from_regex(r"\d{1,4}/\w{1,3}/\d{1,4} \d\d:\d\d", fullmatch=True)
)
def test_any_text_is_a_date_or_none(text):
    assert all(isinstance(value, datetime) for value in Date().readings(text).values())


@given(st.text("'=+-@a1\t"))
def test_escaped_text_is_no_formula_and_reads_back(text):
    assert not escape_cell(text).startswith(tuple("=+-@\t"))
    assert unescape_cell(escape_cell(text)) == text
