"""`fit` with a register and a failure log."""

import numpy as np
import pandas as pd
import pytest
from histories import WATCH, stacked, tables
from test_directions import WATER_MAINS, needs_the_mains

from maintopt.instances import read_history
from maintopt.models import InputError
from maintopt.reports import as_json, write_results
from maintopt.solvers import fit_history

REGISTER = "id,installed,removed\n000123,1990-01-01,\nB,2010-01-01,2014-12-31\nC,,\nD,2021-01-01,\n"


@pytest.fixture
def fit(cli, tmp_path):
    def run(log, *options, register=REGISTER):
        (tmp_path / "log.csv").write_text("asset,date\n" + log.replace(" ", "\n"))
        (tmp_path / "assets.csv").write_text(register)
        watch = ("--from", "2000", "--to", "2019-12-31")
        return cli("fit", tmp_path / "log.csv", "--register", tmp_path / "assets.csv", *watch, *options, "--json")

    return run


def test_rows_are_counted_under_their_cause_and_a_removed_asset_is_watched_until_then(fit, tmp_path):
    rows = "123,2019-12-31T23:00 B,2014-12-31 B,2015-01-01 B,2009-05-05 C,2005-01-01 X,2005-01-01 ,2005-01-01 B,"
    ran = fit(f"{rows} 123,1999-12-31 123,2020-01-01", "--out", tmp_path / "out")
    [group], left_out = ran.json["groups"], next(text for text in ran.json["warnings"] if text.startswith("Left out"))
    assert group["parameters"] == pytest.approx({"shape": 1, "scale": (20 + 5) / 2}, rel=1e-3)
    causes = (
        "with no date of installation|with no date (|with no asset|of assets that are not in|dated before|dated after"
    )
    assert all(f"1 row {cause}" in left_out for cause in causes.split("|")) and "2 rows dated outside" in left_out
    forecast = pd.read_csv(tmp_path / "out" / "forecast.csv", dtype={"asset": str}).set_index("asset")
    assert forecast["expected_failures"].to_dict() == pytest.approx({"000123": 2 / 25, "B": 0, "D": 0}, abs=1e-4)


@pytest.mark.parametrize(
    ("log", "options", "message"),
    [
        ("", (), "no failure to fit from 2000-01-01 to 2019-12-31. For 3 assets, that puts the rate below 0.12"),
        ("X,2005-01-01", (), "no id under 'asset' (such as X) is under 'id' in assets.csv"),
        ("B,01/02/2012", (), "say which with --dates"),
        ("B,2012-01-01", ("--holdout", "2030"), "--holdout: found 2030-01-01, expected a day after 2000-01-01"),
        ("B,2012-01-01", ("--holdout", "2005"), "--holdout: before 2005-01-01, there is no failure"),
        ("B,2012-01-01", ("--to", "1999"), "--to: found '1999'"),
        ("B,2012-01-01", ("--from", "01/02/2000"), "--from: found '01/02/2000'"),
        ("B,2012-01-01", ("--by", "Kind"), "--by: assets.csv has no column 'Kind'"),
        ("B,2012-01-01", ("--covariate", "Bore"), "--covariate: assets.csv has no column 'Bore'"),
        ("B,2012-01-01", ("--at", "3"), "--at: is for a table of lives"),
        ("B,2012-01-01", ("--dist", "weibull"), "--dist: only for assets that are replaced"),
        ("B,2012-01-01", ("--exposure-times", "2"), "--exposure-times: name the column"),
        ("B,2012-01-01", ("--column", "time=date"), "expected one of asset, date, id"),
        ("B,2012-01-01", ("--register-where", "id = Z"), "--register-where: no row"),
    ],
)
def test_what_cannot_be_fitted_gets_a_plain_reason(fit, log, options, message):
    ran = fit(log, *options)
    assert ran.code == 2 and message in " ".join(ran.json["problems"])


def test_the_options_for_a_log_need_a_register(cli):
    assert "--from: is for a log; add --register" in cli("fit", "log.csv", "--from", "2000").err


def test_one_asset_with_repeats_on_a_day_and_dates_in_either_order(fit):
    days = [(25, 3, 2004), (25, 3, 2004), (2, 7, 2011), (9, 1, 2015), (1, 2, 2018), (5, 6, 2019)]
    day_first, month_first = (
        fit(" ".join("A," + form.format(*day) for day in days), register="id,installed\nA,2000-01-01").json
        for form in ("{0}/{1}/{2}", "{1}/{0}/{2}")
    )
    ages = np.array([(pd.Timestamp(y, m, d) - pd.Timestamp("2000")).days / 365.25 for d, m, y in days])
    assert day_first["groups"][0]["parameters"]["shape"] == pytest.approx(6 / np.log(20 / ages).sum())  # Crow's formula
    assert day_first == month_first and day_first["groups"][0]["k"] is None
    assert "a repeat of an asset and a day is another failure (1 row)" in str(day_first["warnings"])


def test_row_order_and_the_unit_of_exposure_change_no_forecast():
    log, register = tables()
    plain = fit_history(read_history(log, register, **WATCH))
    in_metres = {"columns": {"exposure": "exposure"}, "exposure_times": 1000}
    other = fit_history(read_history(log[::-1], register.sample(frac=1, random_state=0), **WATCH, **in_metres))
    first, second = (each.forecast.sort_values("asset", ignore_index=True) for each in (plain, other))
    pd.testing.assert_frame_equal(first, second, rtol=1e-5)
    assert plain.holdout.shares == {name: pytest.approx(each) for name, each in other.holdout.shares.items()}
    life = plain.groups[""].life
    assert other.groups[""].life.scale == pytest.approx(life.scale * 1000 ** (1 / life.shape))


def test_the_holdout_is_the_forecast_of_a_fit_that_never_saw_it():
    log, register = tables()
    check = fit_history(read_history(log, register, **WATCH), holdout="2019-01-01").holdout
    before = fit_history(read_history(log, register, start=2000, end=2018))
    assert check.forecast == pytest.approx(before.forecast["expected_failures"].sum(), rel=2e-3)
    assert check.seen == (log["date"] >= "2019").sum() and not check.is_default


@pytest.fixture(scope="module")
def grouped(tmp_path_factory):
    both = stacked(tables(), tables(1, 8, name="lead"), tables(2, 200, 0.6, 3, name="clay"))
    study = fit_history(read_history(*both, by="type", **WATCH))
    return both[0], study, write_results(study, tmp_path_factory.mktemp("grouped"))


def test_a_small_group_borrows_and_the_page_has_the_checks(grouped, read_report):
    log, study, path = grouped
    lead = study.groups["lead"]
    assert lead.life.shape == lead.lender.life.shape and lead.lender.failures == len(log)
    assert f"from all groups together: lead ({lead.failures})" in str(study.warnings)
    assert [text.split(":")[0] for text in study.warnings if "below 1" in text] == ["clay"]
    text = read_report(path).text
    assert "Mean cumulative function: iron" in text and "before 2015-01-01" in text and "p = " in text


@pytest.mark.slow
def test_the_charts_of_the_groups_are_drawn(grouped, open_report, read_report):
    path = grouped[2]
    assert open_report(path).locator(".js-plotly-plot").count() == len(read_report(path).captions) > 0


def test_a_watch_that_begins_before_the_log_is_doubted():
    assert "fitted failures in 1990, 1991" in str(fit_history(read_history(*tables(), start=1990, end=2019)).warnings)


def test_replaced_assets_give_lives_from_their_last_failure():
    register = pd.DataFrame({"id": ["A", "B", "C"], "installed": ["1990-01-01", "1996-01-01", "2012-01-01"]})
    log = pd.DataFrame({"asset": list("AAAA"), "date": [f"{year}-01-01" for year in (1998, 2004, 2004, 2013)]})
    study = fit_history(read_history(log, register, **WATCH), after_failure="replaced", distributions=["exponential"])
    data = study.groups[""].law.data
    lives = [part.times.round(1).tolist() for part in (data.failures, data.survivors, data.entries)]
    assert lives == [[6, 9], [7, 8, 24], [2, 4]]
    assert study.forecast["expected_failures"].tolist() == pytest.approx([2 / 48] * 3, rel=1e-3)
    with pytest.raises(InputError, match=r"after_failure: .*iron0 has an exposure other than 1"):
        fit_history(read_history(*tables(), **WATCH), after_failure="replaced")


def test_the_effects_of_covariates_are_recovered_and_improve_the_holdout():
    # With a shape of 2.5, half the scale is 2^2.5 times the failures.
    kinds = [(100, "clay", 20), (200, "clay", 40), (400, "clay", 80), (200, "sand", 40 / 2**0.4)]
    parts = [tables(seed, 1500, scale=scale, k=5, name=f"p{seed}-") for seed, (_, _, scale) in enumerate(kinds)]
    log, register = stacked(*parts)
    register[["Bore", "Soil"]] = np.repeat([kind[:2] for kind in kinds], 1500, axis=0)
    study = fit_history(read_history(log, register, covariates=["Bore", "Soil"], **WATCH))
    assert study.effects == pytest.approx({"twice the Bore": 2**-2.5, "Soil sand, against clay": 2}, rel=0.1)
    assert study.holdout.shares["forecast"][2] > study.holdout.shares["without_covariates"][2]
    assert study.years["fitted"].sum() == pytest.approx(study.years["seen"].sum())


def test_a_renewal_process_is_recovered_and_forecast():
    ends = np.cumsum(6 * np.random.default_rng(0).weibull(2.5, (300, 12)), axis=1)
    days = np.datetime64("2000-01-01") + (ends[ends < 20] * 365.25).astype("timedelta64[D]")
    log = pd.DataFrame({"asset": np.nonzero(ends < 20)[0], "date": days.astype(str)})
    history = read_history(log, pd.DataFrame({"id": range(300), "installed": "2000-01-01"}), **WATCH)
    study = fit_history(history, after_failure="replaced", distributions=["weibull"])
    assert study.groups[""].life.parameters == pytest.approx({"shape": 2.5, "scale": 6}, rel=0.06)
    assert study.holdout.forecast == pytest.approx(study.holdout.seen, rel=0.1)


@needs_the_mains
def test_kitcheners_mains_give_the_reference_fits_and_holdout():
    files = (WATER_MAINS / "raw" / name for name in ("Water_Main_Breaks.csv", "Water_Mains.csv"))
    columns = {"id": "WATMAINID", "exposure": "Shape__Length"}
    history = read_history(*files, start=1997, end=2022, by="MATERIAL", columns=columns, exposure_times=0.001)
    found = as_json(fit_history(history, holdout=2016))
    fits = [
        (g["failures"], *g["parameters"].values(), g["k"])
        for g in found["groups"] + found["pooled"]
        if not g["borrows_from"]
    ]
    reference = [(1386, 0.507, 0.053, 1.04), (518, 2.937, 37.2, 0.28), (56, 1.063, 84.9, 0.04), (28, 0.886, 47.8, 0.23)]
    assert fits == [pytest.approx(row, rel=7e-4, abs=5e-3) for row in reference]
    five, ten, _ = found["holdout"]["shares"]["forecast"]
    assert five >= 0.26 and ten >= 0.44 and found["holdout"]["seen"] == 522
