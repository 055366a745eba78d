"""Tables of dates, and logs of many machines, against lives worked out by hand."""

import io
from pathlib import Path

import pandas as pd
import pytest

from maintopt.instances import read_life_data
from maintopt.models import InputError

LIVES = Path(__file__).parent / "data" / "lives"


def lives(text, **options):
    """The failures, the survivors and the warnings."""
    records = read_life_data(pd.read_csv(io.StringIO(text), dtype=str), **options)
    data = records.groups[""]
    spelt_out = (part.times.repeat(part.counts.astype(int)).tolist() for part in (data.failures, data.survivors))
    return *spelt_out, " ".join(records.reading.warnings)


def test_each_machine_has_its_own_gaps():
    records = read_life_data(LIVES / "fit-many-machines" / "falhas.csv")
    failures = records.groups[""].failures
    assert failures.times @ failures.counts / failures.total == pytest.approx(3690, abs=0.5)


def test_s_beside_n_is_sim():
    data = read_life_data(LIVES / "fit-sim-nao" / "falhas.csv").groups[""]
    assert (data.failures.times.tolist(), data.survivors.times.tolist()) == ([310, 520, 640], [1000])
    with pytest.raises(InputError, match="S could mean either"):
        lives("time,status\n5,S\n6,N\n7,F\n")


def test_install_dates_give_lives_in_days(cli):
    found = cli("fit", LIVES / "install-dates" / "data.csv", "--json").json
    assert (found["units"], found["pattern"], found["unit"]) == (12, "wear-out", "days")
    assert found["fits"][0]["parameters"] == pytest.approx({"shape": 15.5, "scale": 783}, rel=1e-3)


def test_qty_is_a_count(cli):
    found = cli("fit", LIVES / "qty-ignored" / "data.csv", "--dist", "weibull", "--json").json
    assert (found["units"], found["failures"]) == (249, 9)
    assert found["fits"][0]["parameters"] == pytest.approx({"shape": 2.047, "scale": 9032}, rel=3e-4)


def test_repeated_ids_draw_a_warning_and_cumulative_ages_give_gaps(cli):
    path = LIVES / "repeat-repairs" / "data.csv"
    assert "ages of 10 systems, there is 233 between failures" in " ".join(read_life_data(path).reading.warnings)
    [found] = cli("fit", path, "--cumulative", "--dist", "exponential", "--json").json["fits"]
    assert found["mttf"] == pytest.approx(233, abs=0.5)
    text = "id,time,status\nB,7,F\nA,30,F\nA,10,F\nA,35,S\nB,7,S\n"
    assert lives(text, cumulative=True)[:2] == ([7, 10, 20], [0, 5])


DATED = "id,installed,date,removed\nA,2020-01-01,2020-01-11,\nA,2020-01-01,2020-01-31,\n"


def test_units_that_have_not_failed_last_until_removal_or_the_end_of_the_watch():
    text = DATED + "B,2020-01-05,,2020-01-08\nC,2020-01-21,,\n"
    failures, survivors, warnings = lives(text)
    assert (failures, survivors) == ([10, 20], [3, 10]) and "lasted to 2020-01-31, the last date" in warnings
    assert lives(text, until="2020-02-10")[:2] == ([10, 20], [3, 20])


def test_other_ways_to_write_the_same_dates():
    assert lives(DATED + "B,2020-01-21,,9999-12-31\nC,2020-01-26,9999-12-31,\n")[:2] == ([10, 20], [5, 10])
    assert lives("installed,removed,status\n2020-01-01,2020-01-04,F\n2020-01-01,2020-01-06,S\n")[:2] == ([3], [5])
    assert lives(DATED + "B,2020-12-01,,\nC,2020-01-02,2020-01-02,\n", until="2020", drop_below=0)[:2] == (
        [10, 20],
        [30],
    )
    assert lives("machine,date\nBB 1,2020-01-01\nC,2020-01-02\nbb\xa01,2020-01-03\n")[:2] == ([48], [])


def test_a_header_that_the_rows_belie_is_left_alone():
    text = "id,date,start date\n1,2020-01-01,2020-01-02\n2,2020-01-03,2020-01-03\n3,2020-01-04,2020-01-05\n"
    assert lives(text)[:2] == ([24, 48], [])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (DATED + "B,2020-02-01,2020-01-08,\n", {}, "a date before that of the failure"),
        (DATED + "B,,2020-01-08,\n", {}, "a date before that of the failure"),
        (DATED + "A,2020-01-01,2020-01-31,\n", {}, "each failure of a machine once"),
        (DATED + "B,2020-03-01,,\n", {"until": "2020-02-01"}, "or the end of the watch"),
        (DATED + "B,2020-01-02,2020-03-08,2020-02-01\n", {}, "no later than the removal"),
        (DATED + "B,2020-01-02,,\n", {"until": "2020-01-20"}, "no failure or removal after the end of the watch"),
        (DATED + "B,2020-01-02,2020-01-02,\n", {}, "--drop-below 0 leaves"),
        ("installed,date,status\n2020-01-01,2020-01-05,F\n2020-01-01,,F\n", {}, "since the status is a failure"),
        ("installed,date\n25/01/68,2020-01-05\n26/01/68,2020-01-09\n", {}, "a date before that of the failure"),
        (DATED + "B,soon,2020-01-08,\n", {}, "found 'soon'"),
        ("machine,date\nA,2020-01-01\nA,2020-01-09\n,2020-01-05\n", {}, "the machine's name"),
        ("id,time,status\nA,5,S\nA,9,F\n", {"cumulative": True}, "after one that ends its watch"),
        ("date\n2020-01-01\n2020-01-02\n", {"cumulative": True}, "need a column 'time'"),
    ],
)
def test_dates_that_cannot_be_are_refused(text, options, message):
    with pytest.raises(InputError, match=message):
        lives(text, **options)
