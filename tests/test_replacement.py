"""Age and block replacement against published figures, quadrature and simulation."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from maintopt.instances import read_replacement
from maintopt.reliability import Weibull, parse_distribution, renewal_function
from maintopt.solvers import plan_replacement


def solved(life="weibull(shape=2.5, scale=1000)", **keys):
    component = {"name": "part", "preventive_cost": 1, "corrective_cost": 5} | ({"life": life} if life else {}) | keys
    return plan_replacement(read_replacement({"component": [component]}), bootstrap=40).components[0]


@pytest.mark.parametrize("unit", [1, 1e-6, 1e6])
def test_the_weibull_check_in_any_unit(unit):
    result = solved(f"weibull(shape=2.5, scale={1000 * unit})")
    assert result.age.interval / unit == pytest.approx(493.05, abs=0.005)
    assert result.age.cost_rate * unit == pytest.approx(0.00346204, abs=5e-9)
    assert result.block.interval / unit == pytest.approx(478.4, abs=0.05)
    assert result.block.cost_rate * unit == pytest.approx(0.0036435, abs=5e-8)
    assert result.age.saving == pytest.approx(1 - 0.00346204 * 1000 * math.gamma(1.4) / 5, rel=1e-5)


def test_metro_doors(cli, tmp_path, open_report):
    ran = cli("replace", "metro-doors", "--bootstrap", 20, "--out", tmp_path, "--json")
    published = {"motor": (2147, 1376.735, 971.075, 1.693), "spindle": (2116.667, 1612.540, 1447.362, 2.172)}
    published["pantograph"] = (2670.833, 2044.260, 1566.149, 3.159)
    for part in ran.json["components"]:
        found = (*part["parameters"].values(), part["age"]["interval"], part["age"]["cost_rate"])
        assert found == pytest.approx(published.pop(part["name"]), abs=1e-3)
    assert not published and ran.err.count("of lives below zero") == 3
    assert open_report(tmp_path / "report.html").locator("text=Cost against the interval").count() == 3


@pytest.mark.parametrize(
    "text",
    [
        "lognormal(mu=3, sigma=0.4)",
        "gamma(shape=6, scale=2)",
        "weibull(shape=30, scale=7)",
        "exponential(mean=2, threshold=5)",
        "0.3*weibull(shape=6, scale=1) + 0.7*weibull(shape=5, scale=6)",
        "0.05*weibull(shape=2.5, scale=0.01) + 0.95*sev(location=60, scale=8)",
    ],
)
def test_no_interval_on_a_fine_grid_is_better(text):
    life, result = parse_distribution(text), solved(text)
    times = np.linspace(0, 3 * life.mttf, 200_001)
    ages = (1 + 4 * life.cdf(times[1:])) / integrate.cumulative_trapezoid(life.reliability(times), times)
    blocks = (1 + 5 * renewal_function(life, times[1:])) / times[1:]
    for policy, rates in ((result.age, ages), (result.block, blocks)):
        assert policy.cost_rate == pytest.approx(rates.min(), rel=3e-5)
        assert np.interp(policy.within_1_percent, times[1:], rates) == pytest.approx(1.01 * policy.cost_rate, rel=1e-4)


def test_cost_rates_agree_with_simulation():
    result = solved()
    lives = 1000 * np.random.default_rng(0).weibull(2.5, (100_000, 6))
    age, interval = result.age.interval, result.block.interval
    balance = np.where(lives < age, 5, 1).ravel() - result.age.cost_rate * np.minimum(lives, age).ravel()
    blocks = (1 + 5 * (lives.cumsum(axis=1) < interval).sum(axis=1)) / interval
    assert abs(balance.mean()) < 4 * stats.sem(balance)
    assert abs(blocks.mean() - result.block.cost_rate) < 4 * stats.sem(blocks)


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"life": "exponential(mean=10)"}, "does not rise"),
        ({"life": "weibull(shape=0.5, scale=5)"}, "does not rise"),
        ({"life": "weibull(shape=3, scale=11.19846522)", "preventive_cost": 5}, "no less than a failure"),
    ],
)
def test_when_prevention_never_pays(keys, reason):
    result = solved(**keys)
    for policy in (result.age, result.block):
        assert policy.interval is None and reason in policy.reason and policy.cost_rate == pytest.approx(0.5)


def test_availability_and_a_reliability_floor():
    result = solved(preventive_downtime=2, corrective_downtime=10, reliability_floor=0.95)
    assert result.availability.interval == pytest.approx(493.05, abs=0.005)
    assert result.availability.availability == pytest.approx(1 / (1 + 2 * 0.00346204))
    assert result.floor.interval == pytest.approx(1000 * (-math.log(0.95)) ** 0.4)
    assert solved(reliability_floor=0.5).floor.interval == pytest.approx(493.05, abs=0.005)
    compelled = solved("exponential(mean=10)", reliability_floor=0.9).floor
    assert (compelled.interval, compelled.cost_rate) == pytest.approx((-10 * math.log(0.9), 1.4))


@pytest.mark.parametrize("size", [40, 3000])
def test_from_data_the_bootstrap_is_seeded_and_brackets_the_truth(size):
    data = pd.DataFrame({"time": Weibull(2.5, 1000).sample(size, np.random.default_rng(3))})
    spread = solved(None, data=data, distribution="Weibull").spreads["age"]
    assert spread.lower < 493.05 < spread.upper < spread.lower * (1 + 4 / size**0.5)
    assert solved(None, data=data[::-1], distribution="weibull").spreads["age"] == spread


GOOD = (
    '[[component]]\nname = "motor"\nlife = "weibull(shape=2.5, scale=1000)"\npreventive_cost = 1\ncorrective_cost = 5\n'
)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "corrective_cost",
            "corective_cost",
            "component 1 (motor), corective_cost: unknown key (did you mean 'corrective_cost'?)",
        ),
        ("corrective_cost = 5", "", "component 1 (motor), corrective_cost: missing"),
        ("= 5", "= -5", "corrective_cost: found -5"),
        ("= 5", "= nan", "expected a finite number"),
        ("= 5", "= true", "expected a finite number"),
        ("= 5", '= "5.000"', "expected a finite number"),
        ("= 5", "= 5,5", "line 5"),
        ("= 5", "= { mão de obra = 5 }", "with accents or spaces in quotation marks"),
        ("shape=2.5, ", "", "life: found 'weibull(scale=1000)': shape is missing"),
        ("life =", 'data = "gone.csv"\n#', "gone.csv: no such file"),
        ("life =", "#", "either life"),
        ("= 5", "= 5\npreventive_downtime = 1", "both preventive_downtime and corrective_downtime"),
        ("= 5\n", "= 5\n" + GOOD, "already used"),
        ("[[component]]", "[component]", "[[double brackets]]"),
    ],
)
def test_a_bad_case_names_its_key(cli, tmp_path, old, new, message):
    (tmp_path / "case.toml").write_text(GOOD.replace(old, new))
    ran = cli("replace", tmp_path / "case.toml")
    assert ran.code == 2 and message in ran.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_case_saved_by_notepad(cli, tmp_path, encoding):
    text = GOOD.replace("motor", "pantógrafo").replace("= 5", '= { "peça" = "R$ 3,50", labour = 1.5 }')
    (tmp_path / "case.toml").write_bytes(text.replace("\n", "\r\n").replace("= ", "=\xa0").encode(encoding))
    [part] = cli("replace", tmp_path, "--json").json["components"]
    assert (part["name"], round(part["age"]["interval"], 2)) == ("pantógrafo", 493.05)
