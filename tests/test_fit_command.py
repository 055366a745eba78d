"""`fit`, from users' tables to its report, and lives in the fleet plan."""

import math

import numpy as np
import pandas as pd
import pytest
from fleets import all_outcomes, best_within, case_of, tiny

from maintopt.instances import read_fleet, read_life_data
from maintopt.instances.tables import conversion
from maintopt.models import InputError
from maintopt.reliability import LifeData, Weibull, compare_fits, parse_distribution
from maintopt.solvers import plan_fleet


@pytest.fixture
def table(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "records.csv").write_text(text, encoding=encoding)
        return tmp_path / "records.csv"

    return write


@pytest.mark.parametrize(
    "text",
    [
        "time,status\n10.5,1\n20,F\n20,failed\n30,S\n",
        "Falhas\nTempo (h);Falha;Quantidade\n10,5;sim;1\n20;falha;2\n30;não;1\nTotal;;4\n",
        "tempo;censura\n10,5;não\n20;F\n20;falha\n30;censura\n",
        "hours,censored,date\n10.5,0,whenever\n20,0,\n20,no,\n30,1,\n",
        "lower,upper,count,\n10.5,10.5,1\n20,20,2\n30,inf,1\n40,,0\n",
        "date,status\n14/1/24 06:30,F\n13/1/24,F\n13/1/24 10:30,F\n15/1/24 02:30,F\n16/1/24 08:30,S\n",
    ],
)
def test_every_shape_gives_the_same_records(table, text):
    data = read_life_data(table(text, "cp1252")).groups[""]
    assert [part.tolist() for part in (*data.failures, *data.survivors)] == [[10.5, 20], [1, 2], [30], [1]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time\n5\n0\n", "row 3, column A (time): found '0', expected a time above 0"),
        ("time\n5\n-2\n", "row 3, column A (time): found '-2'"),
        ("time,status\n5,1\n6,\n7,2\n", "row 3, column B (status): found a blank"),
        ("time,status\n5,0\n6,0\n", "there are no failures"),
        ("tempo;censura\n5;1\n6;0\n", "1 means a failure to some"),
        ("lower,upper\n5,4\n", "no less than lower"),
        ("lower\n5\n", "one of four shapes"),
        ("time,entry\n5,6\n", "no later than the record's own time"),
        ("date\n01/02/2024\n03/04/2024\n", "--dates day-first"),
        ("date\n2024-01-01\n", "there are no failures"),
    ],
)
def test_bad_records_get_a_plain_reason(cli, table, text, message):
    ran = cli("fit", table(text))
    assert ran.code == 2 and message in ran.err


@pytest.mark.parametrize("options", ["--dist weibul", "--method best", "--reliability 85", "--at -1", "--by depot"])
def test_bad_options(cli, table, options):
    assert cli("fit", table("time\n1\n2\n4\n"), *options.split()).code == 2


@pytest.mark.parametrize(
    "cells", ["1.5 2.250 1e3", "1,5 2,250 7", "1.500 2.250", "1.5 2,5", "1.5 1.2.3", "1.5 -1", "12 inf", "3 1e999"]
)
def test_a_long_column_reads_as_a_short_one_does(table, monkeypatch, cells):
    def outcome():
        try:
            return read_life_data(table("time\n" + cells.replace(" ", "\n"))).groups[""].failures.times.tolist()
        except InputError as error:
            return error.problems

    cell_by_cell = outcome()
    monkeypatch.setattr(conversion, "_LONG", 0)
    assert outcome() == cell_by_cell


def test_groups_dropping_and_what_is_asked_for(cli, table):
    path = table("Peça,time\na,1\na,10\na,30\nb,0\nb,7\nb,7\nc,0.5\n")
    ran = cli("fit", path, "--by", "peca", "--drop-below", 1, "--at", 20, "--reliability", 0.9, "--json")
    first, tied = ran.json["groups"]
    [found] = [each for each in first["fits"] if each["distribution"] == "exponential"]
    assert found["parameters"] == pytest.approx({"mean": 20})
    assert found["time_to_reliability"] == pytest.approx(-20 * math.log(0.9))
    assert [found["at"][0][name] for name in ("reliability", "pdf", "hazard")] == pytest.approx(
        [1 / math.e, 0.05 / math.e, 0.05]
    )
    assert [each["distribution"] for each in tied["fits"]] == ["exponential"] and len(tied["not_fitted"]) == 14
    assert "dropped 1 failure at or below 1" in ran.err and "c: nothing can be fitted" in ran.err


@pytest.mark.parametrize(("shape", "pattern"), [(0.5, "early failures"), (1, "random"), (3, "wear-out")])
def test_the_plain_reading(shape, pattern):
    comparison = compare_fits(LifeData.from_times(Weibull(shape, 9).sample(200, np.random.default_rng(1))), ["weibull"])
    assert comparison.pattern == pattern and pattern in comparison.reading[0].lower()


@pytest.fixture(scope="module")
def fitted(cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("fitted")
    lives = Weibull(2, 100, 30).sample(40, np.random.default_rng(0))
    (folder / "records.csv").write_text("time\n" + "\n".join(map(str, lives)))
    return cli("fit", folder / "records.csv", "--out", folder / "out", "--json").json, folder / "out"


def test_the_report_has_every_paper_and_each_fit_can_be_pasted(fitted, read_report):
    found, out = fitted
    fits = pd.read_csv(out / "fits.csv")
    assert fits.aicc.is_monotonic_increasing
    assert fits.distribution.tolist() == [fit["distribution"] for fit in found["fits"]]
    for row in fits.itertuples():
        assert parse_distribution(row.life).quantile(0.1) == pytest.approx(row.b10, rel=1e-4)
    assert len(read_report(out / "report.html").charts) == 4 + len(fits)


@pytest.mark.slow
def test_every_paper_is_drawn(fitted, open_report, read_report):
    path = fitted[1] / "report.html"
    assert open_report(path).locator(".js-plotly-plot").count() == len(read_report(path).captions) > 0


def test_a_life_gives_each_year_its_own_risk():
    def failed(months):
        return 1 - math.exp(-((months / 30) ** 2))

    yearly = [failed(12), failed(24) - failed(12), failed(30) - failed(24)]
    line = {"name": "line", "cost": 9, "duration_months": 30, "life": "weibull(shape=2, scale=30)"}
    patch = tiny()["interventions"][0]
    settings = {"service_life": 10, "discount_rate": 0.2}
    outcomes = all_outcomes(tiny(interventions=[patch, line | {"yearly": yearly}], settings=settings))
    for row in plan_fleet(
        case_of(tiny(interventions=[patch, line], settings=settings)), points=6, gap=0
    ).table.itertuples():
        assert (row.cost, row.risk) == pytest.approx(best_within(outcomes, row.cost_limit))


@pytest.fixture(scope="module")
def fitted_lives(cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("fitted-lives")
    assert cli("example", "fitted-lives", folder / "case").code == 0
    return cli("plan", folder / "case", "--points", 2, "--out", folder / "out", "--json").json, folder


def test_a_life_is_fitted_in_the_same_run(fitted_lives, read_report):
    found, folder = fitted_lives
    records = pd.read_csv(folder / "case" / "failures.csv").query("intervention == 'patch'")
    sound = records[(records.time > 0.6) | (records.status == "S")]
    expected = compare_fits(LifeData.from_times(sound.time, sound.status == "F")).best.distribution
    patch = found["fitted_lives"][0]
    assert (patch["life"], patch["dropped"]) == (str(expected), len(records) - len(sound))
    assert read_fleet("fitted-lives").interventions[0].yearly_probabilities == pytest.approx([expected.cdf(12)])
    text = read_report(folder / "out" / "report.html").text
    assert "Fitted life of replate" in text and "Synthetic" in text and str(expected) in text


@pytest.mark.slow
def test_the_charts_of_a_plan_with_fitted_lives_are_drawn(fitted_lives, open_report, read_report):
    path = fitted_lives[1] / "out" / "report.html"
    assert open_report(path).locator(".js-plotly-plot").count() == len(read_report(path).captions) > 0


@pytest.mark.parametrize(
    ("work", "failures", "message"),
    [
        ({"life": "fit"}, [], "rows for line in a failures table"),
        ({"life": "fit"}, [{"intervention": "line", "time": 1, "status": "F"}], "after dropping 1 early failures"),
        ({"life": "fit"}, [{"intervention": "lien", "time": 9, "status": "F"}], "found 'lien'"),
        ({"life": "weibull(shape=2)"}, [], "row 2, column D (life): found 'weibull(shape=2)'"),
        ({"life": "exponential(mean=9)", "failure_probability": 0.1}, [], "not both"),
        ({}, [], "either a failure_probability or a life"),
    ],
)
def test_bad_lives(work, failures, message):
    with pytest.raises(InputError) as caught:
        case_of(tiny(interventions=[{"name": "line", "cost": 9, "duration_months": 24} | work], failures=failures))
    assert message in str(caught.value)


@pytest.mark.parametrize("text", ["time,\n1.5,\n2,\n", "tempo\n1,5\n2\n", "tempo;\n1,5;\n2;\n"])
def test_a_single_column(table, text):
    assert read_life_data(table(text)).groups[""].failures.times.tolist() == [1.5, 2]
