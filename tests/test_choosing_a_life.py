"""The choice of a life, its bounds, a known shape and remaining life, against separate calculations."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

from maintopt.instances import read_fleet, read_life_data
from maintopt.models import InputError
from maintopt.reliability import FitError, LifeData, Weibull, compare_fits, fit, parse_distribution

LIVES = Path(__file__).parent / "data" / "lives"
TIMES, FAILED = np.array([310.0, 520, 640, 640, 790, 930, 1000, 1000]), np.array([1, 1, 1, 1, 1, 1, 0, 0], dtype=bool)


def records(name):
    return read_life_data(LIVES / name / "data.csv").groups[""]


def test_a_life_that_can_be_negative_is_never_chosen(cli):
    found = cli("fit", LIVES / "first-inspection-negative" / "data.csv", "--json").json
    assert found["fits"][0]["parameters"] == pytest.approx({"shape": 1.445, "scale": 19.94}, rel=3e-4)
    assert found["fits"][0]["b10"] == pytest.approx(4.20, abs=0.005)
    assert "sev, but it puts 23% of lives below zero" in found["reading"][-1]
    plain = cli("fit", LIVES / "first-inspection-negative" / "data.csv", "--rank", "aicc", "--json").json["fits"]
    assert plain[0]["distribution"] == "sev" and [each["aicc"] for each in plain] == sorted(e["aicc"] for e in plain)


def test_a_plan_from_eight_failures_has_some_risk(cli):
    last = cli("plan", LIVES / "plan-zero-risk" / "case", "--points", 2, "--workers", 1, "--json").json["front"][-1]
    shape, _, scale = stats.weibull_min.fit([13, 15, 18, 22, 27, 33, 41, 52], floc=0)
    assert last["risk"] == pytest.approx(6 * 1000 * stats.weibull_min.cdf(12, shape, scale=scale), rel=1e-3)


@pytest.mark.parametrize(
    ("life", "rank", "table", "chosen"),
    [
        ("fit", "aicc", "failures", "exponential2"),
        ("Ajustar lognormal", None, "data", "lognormal"),
        ("fit", None, "records", "weibull"),
    ],
)
def test_a_plan_takes_the_same_choices(life, rank, table, chosen):
    tables = {path.stem: pd.read_csv(path) for path in (LIVES / "plan-zero-risk" / "case").iterdir()}
    tables[table] = tables.pop("failures")
    tables["interventions"]["life"] = life
    tables |= {"settings": pd.DataFrame({"key": ["rank"], "value": [rank]})} if rank else {}
    assert read_fleet(tables).fitted_lives[0].comparison.best.name == chosen
    tables["interventions"]["life"] = "fit weibul"
    with pytest.raises(InputError, match="alone or before one of weibull, lognormal"):
        read_fleet(tables)


def test_two_populations_are_not_called_random():
    comparison = compare_fits(records("two-populations-random"))
    assert comparison.pattern == "two populations" and "two populations" in comparison.reading[0]


def test_a_weak_batch():
    comparison = compare_fits(records("weak-batch"))
    assert comparison.pattern == "weak fraction" and comparison.best.log_likelihood == pytest.approx(-134.99, abs=0.005)
    assert comparison.best.parameters == pytest.approx({"shape": 0.639, "scale": 17.0, "fraction": 0.00925}, rel=2e-3)


def test_a_weak_fraction_is_not_claimed_where_another_life_fits_far_better():
    for seed in range(4):
        lives = 1000 + Weibull(0.8, 1000).sample(200, np.random.default_rng(seed))
        end = np.quantile(lives, 0.7)
        assert compare_fits(LifeData.from_times(np.minimum(lives, end), lives < end)).pattern != "weak fraction"


def test_a_shape_that_the_records_belie_draws_a_warning():
    warnings = [" ".join(compare_fits(LifeData.from_times(TIMES, FAILED), shape=shape).warnings) for shape in (0.5, 2)]
    assert "speak against a shape of 0.5" in warnings[0] and "speak against" not in warnings[1]


def test_the_bounds_of_a_threshold_fit_allow_for_what_was_seen():
    lower = compare_fits(records("threshold-bounds"), rank="aicc").best.reliability([6.1, 30]).lower
    assert 0.985 < lower[0] < 0.999 and lower[0] >= lower[1]


@pytest.mark.parametrize("name", ["mixture-bounds", "threshold-bounds", "weak-batch", "first-inspection-negative"])
def test_all_bounds_are_monotone_in_time(name):
    data = records(name)
    times = np.geomspace(data.first_failure / 3, 2 * data.last_time, 25)
    for found in compare_fits(data).fits:
        for ends in (found.quantile(np.linspace(0.001, 0.9, 25)), -np.array(found.reliability(times))):
            for end in np.array(ends)[~np.isnan(ends).all(axis=1)]:
                assert (end[1:] >= end[:-1] - 1e-9 * abs(end[:-1]).clip(max=1e300)).all(), found


def test_likelihood_ratio_bounds_equal_those_of_the_profile():
    def height(shape, b10):
        life = stats.weibull_min(shape, scale=b10 / (-math.log(0.9)) ** (1 / shape))
        return life.logpdf(TIMES[FAILED]).sum() + life.logsf(TIMES[~FAILED]).sum()

    def profile(b10):
        return -optimize.minimize_scalar(lambda shape: -height(shape, b10), bounds=(0.2, 20)).fun

    data = LifeData.from_times(TIMES, FAILED)
    for options, z in (
        ({}, 1.959964),
        ({"confidence": 0.8}, 1.281552),
        ({"confidence": 0.9, "sided": "lower"}, 1.281552),
    ):
        found = fit(data, **options)
        estimate, lower, upper = found.quantile(0.1)
        assert 2 * (found.log_likelihood - profile(lower)) == pytest.approx(z**2, rel=2e-3) and lower < estimate
        if options.get("sided"):
            assert math.isnan(upper)
        else:
            assert 2 * (found.log_likelihood - profile(upper)) == pytest.approx(z**2, rel=2e-3) and upper > estimate


def test_few_weibull_failures_give_a_weibull_and_many_others_their_own_law():
    rng = np.random.default_rng(1)
    few = [compare_fits(LifeData.from_times(Weibull(2, 100).sample(12, rng))).best.name for _ in range(12)]
    assert few.count("weibull") >= 11
    for text in ("lognormal(mu=4, sigma=1)", "gompertz(shape=0.05, rate=0.05)"):
        truth = parse_distribution(text)
        assert compare_fits(LifeData.from_times(truth.sample(500, rng))).best.name == truth.name


def test_ranking_by_anderson_darling():
    comparison = compare_fits(LifeData.from_times(TIMES, FAILED), rank="ad")
    statistics = [comparison.goodness[found.name].adjusted_anderson_darling for found in comparison.fits]
    assert statistics == sorted(statistics) and len(statistics) > 7
    with pytest.raises(FitError, match="without intervals"):
        compare_fits(records("first-inspection-negative"), rank="ad")


def test_a_known_shape_with_failures_and_without(cli, tmp_path):
    found = fit(LifeData.from_times(TIMES, FAILED), shape=2)
    assert found.parameters == pytest.approx({"shape": 2, "scale": math.sqrt((TIMES**2).sum() / 6)})
    (tmp_path / "t.csv").write_text("time,status,count\n500,S,3\n800,S,2\n")
    ran = cli(
        "fit",
        tmp_path / "t.csv",
        "--shape",
        2,
        "--confidence",
        0.9,
        "--sided",
        "lower",
        "--out",
        tmp_path / "o",
        "--json",
    )
    [found], total = ran.json["fits"], 3 * 500**2 + 2 * 800**2
    assert found["parameters"]["scale"] == pytest.approx(math.sqrt(total)) and "63% confidence" in ran.err
    assert found["bounds"]["scale"] == [pytest.approx(math.sqrt(total / math.log(10))), None]
    assert math.isnan(fit(read_life_data(tmp_path / "t.csv").groups[""], shape=2).mttf.upper)


@pytest.mark.parametrize("name", ["weibull", "gamma", "gompertz"])
def test_remaining_life(cli, tmp_path, name):
    pd.DataFrame({"time": TIMES, "failed": FAILED}).to_csv(tmp_path / "t.csv", index=False)
    [found] = cli("fit", tmp_path / "t.csv", "--dist", name, "--age", 600, "--at", 900, "--json").json["fits"]
    life, [left] = parse_distribution(found["life"]), found["remaining"]
    reached = life.reliability(600)
    assert left["mean"] == pytest.approx(integrate.quad(life.reliability, 600, 2e4)[0] / reached, rel=1e-4)
    assert life.reliability(600 + np.array([left["b10"], left["median"]])) / reached == pytest.approx([0.9, 0.5], 1e-4)
    assert left["at"][0]["reliability"] == pytest.approx(life.reliability(900) / reached, rel=1e-4)
    assert left["bounds"]["mean"][0] < left["mean"] < left["bounds"]["mean"][1]


def test_gompertz_against_scipy():
    lives = stats.gompertz(0.02, scale=12).rvs(80, random_state=1)
    shape, _, scale = stats.gompertz.fit(lives, 0.02, floc=0, scale=12)
    for unit in (1e-6, 1, 1e6):
        found = fit(LifeData.from_times(lives * unit), "gompertz").parameters
        assert found == pytest.approx({"shape": shape, "rate": 1 / scale / unit}, rel=1e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--rank", "bic"], "--rank: found 'bic', expected one of auto, aicc, ad"),
        (["--confidence", 95], "--confidence: found 95.0, expected a fraction"),
        (["--sided", "one"], "--sided: found 'one'"),
        (["--shape", 0], "--shape: found 0.0"),
        (["--shape", 2, "--dist", "gamma"], "--shape: a known shape goes only with"),
        (["--bounds", "likelihood", "--method", "rank"], "--bounds: found"),
        (["--age", -1], "--age: found -1.0"),
        (["--to", "2024-01-01"], "goes only with a column 'installed'"),
        (["--to", "soon"], "--to: found 'soon'"),
    ],
)
def test_a_bad_option_is_named(cli, options, message):
    ran = cli("fit", LIVES / "qty-ignored" / "data.csv", *options)
    assert ran.code == 2 and message in ran.err
