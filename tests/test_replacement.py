"""Age and block replacement against published figures, quadrature and simulation."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from maintopt.instances import read_replacement
from maintopt.models import InputError
from maintopt.reliability import Weibull, parse_distribution, renewal_function
from maintopt.reports import write_results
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


@pytest.fixture(scope="module")
def metro_doors(cli, tmp_path_factory):
    out = tmp_path_factory.mktemp("metro-doors")
    return cli("replace", "metro-doors", "--bootstrap", 20, "--out", out, "--json"), out / "report.html"


def test_metro_doors(metro_doors, read_report):
    ran, path = metro_doors
    published = {"motor": (2147, 1376.735, 971.075, 1.693), "spindle": (2116.667, 1612.540, 1447.362, 2.172)}
    published["pantograph"] = (2670.833, 2044.260, 1566.149, 3.159)
    for part in ran.json["components"]:
        found = (*part["parameters"].values(), part["age"]["interval"], part["age"]["cost_rate"])
        assert found == pytest.approx(published.pop(part["name"]), abs=1e-3)
    assert not published and ran.err.count("of lives below zero") == 3
    assert read_report(path).text.count("Cost against the interval") == 3


@pytest.mark.slow
def test_the_charts_of_the_metro_doors_are_drawn(metro_doors, open_report, read_report):
    path = metro_doors[1]
    assert open_report(path).locator(".js-plotly-plot").count() == len(read_report(path).captions) > 0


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


@pytest.mark.parametrize(("failure_cost", "age"), [(900, 20.919), (500, 25.549), (100, 41.609)])
@pytest.mark.parametrize("per_year", [1, 8760])
def test_the_discounted_example_that_relife_publishes(failure_cost, age, per_year):
    life = f"gompertz(shape=0.00390779, rate={0.07579557 / per_year})"
    result = solved(life, preventive_cost=10, corrective_cost=failure_cost, discount_rate="4%", time_per_year=per_year)
    assert result.age.interval / per_year == pytest.approx(age, abs=1e-3)


@pytest.mark.parametrize("life", ["weibull(shape=2.5, scale=10)", "weibull_lfp(shape=6, scale=5, fraction=0.7)"])
@pytest.mark.parametrize("policy", ["age", "block"])
def test_discounted_cost_rates_agree_with_simulation(life, policy):
    result = solved(life, corrective_cost=20, discount_rate=0.2, current_interval=7, current_policy=policy)
    lives = parse_distribution(life).sample(20_000 * 40, np.random.default_rng(0)).reshape(-1, 40)

    def present_values(interval):
        if policy == "age":
            return (np.where(lives < interval, 20, 1) * np.exp(-0.2 * np.minimum(lives, interval).cumsum(axis=1))).sum(
                1
            )
        moments = lives.cumsum(axis=1)
        first_block = 20 * (np.exp(-0.2 * moments) * (moments < interval)).sum(axis=1) + math.exp(-0.2 * interval)
        return first_block / (1 - math.exp(-0.2 * interval))

    best = getattr(result, policy)
    for interval, rate in (
        (7, result.current.cost_rate),
        (best.interval, best.cost_rate),
        (1e9, result.run_to_failure),
    ):
        values = 0.2 * present_values(interval)
        assert abs(values.mean() - rate) < 4 * stats.sem(values)
    for end in best.within_1_percent:
        near = solved(life, corrective_cost=20, discount_rate=0.2, current_interval=end, current_policy=policy)
        assert near.current.cost_rate == pytest.approx(1.01 * best.cost_rate)


def test_a_vanishing_discount_rate_changes_nothing():
    plain, slight = solved(), solved(discount_rate=1e-12)
    for name in ("age", "block"):
        assert getattr(slight, name).interval == pytest.approx(getattr(plain, name).interval, rel=1e-5)
    assert slight.run_to_failure == pytest.approx(plain.run_to_failure, rel=1e-7)


def test_the_price_of_todays_interval(cli, tmp_path):
    (tmp_path / "case.toml").write_text(GOOD + "current_interval = 200\n")
    ran = cli("replace", tmp_path / "case.toml", "--out", tmp_path / "out")
    life = stats.weibull_min(2.5, scale=1000)
    rate = (1 + 4 * life.cdf(200)) / integrate.quad(life.sf, 0, 200)[0]
    rows = pd.read_csv(tmp_path / "out" / "replacement.csv").set_index("policy")
    assert rows.loc["current", "cost_rate"] == pytest.approx(rate)
    assert f"or {100 * (1 - 0.00346204 / rate):.3g}% of that" in ran.out


def test_a_discount_rate_is_yearly_in_any_unit_of_the_calendar():
    def age(time_unit, scale):
        part = {"name": "a", "life": Weibull(2.5, scale), "preventive_cost": 1, "corrective_cost": 5}
        case = read_replacement({"time_unit": time_unit, "discount_rate": 0.1, "component": [part]})
        study = plan_replacement(case)
        return (study.components[0].age.interval or 0) / scale, study.warnings

    assert age("meses", 120) == (pytest.approx(age("years", 10)[0]), ())
    assert "give time_per_year" in age("", 87_600)[1][0]
    with pytest.raises(InputError, match="how many hours a year has"):
        age("hours", 87_600)


@pytest.mark.parametrize("keys", [{}, {"reliability_floor": 0.995, "current_interval": 3}, {"discount_rate": 0.1}])
def test_a_weak_fraction_is_not_replaced_in_time(tmp_path, keys):
    part = {"name": "a", "life": "weibull_lfp(shape=0.6, scale=17, fraction=0.01)", "preventive_cost": 1}
    study = plan_replacement(read_replacement({"component": [part | keys | {"corrective_cost": 9}]}))
    write_results(study, tmp_path)
    assert study.components[0].age.interval is None and study.components[0].block.interval is None
    assert np.isfinite(pd.read_csv(tmp_path / "curves.csv").iloc[:, 1:]).all(axis=None)


def test_records_are_turned_into_the_cases_unit():
    def scale(time_unit, data, **keys):
        part = {"name": "a", "data": pd.DataFrame(data), "shape": 1, "preventive_cost": 1, "corrective_cost": 5}
        case = read_replacement({"time_unit": time_unit, "component": [part | keys]})
        return plan_replacement(case, bootstrap=0).components[0].life.scale, case.components[0].time_per_year

    log, fitted = (
        {"date": ["2020-01-01", "2020-01-11", "2020-01-31"]},
        {"installed": ["2020-01-01"], "date": ["2020-01-03"]},
    )
    assert scale("dias", log) == pytest.approx((15, 365.25)) and scale("hours", fitted)[0] == pytest.approx(48)
    assert scale("", fitted, discount_rate=0.1) == pytest.approx((2, 365.25))
    assert scale("years", {"months": [6, 30]})[0] == pytest.approx(1.5)
    with pytest.raises(InputError, match="in hours, which cannot be turned into the time_unit, years"):
        scale("years", {"hours": [6, 30]})
    with pytest.raises(InputError, match="a year has only 1 years"):
        scale("years", log, discount_rate=0.1, time_per_year=8760)


def test_the_choice_of_life_and_its_spellings():
    data = pd.DataFrame({"time": [13, 15, 18, 22, 27, 33, 41, 52]})
    assert solved("fit", records=data).life == solved(None, data=data, distribution="weibull").life
    assert solved("fit lognormal", data=data).life.name == "lognormal"
    assert solved(None, data=data, rank="aicc").comparison.best.name == "exponential2"
    known = solved(None, data=data, shape=3)
    assert known.life.scale == pytest.approx((data["time"] ** 3).mean() ** (1 / 3))
    assert known.spreads["age"].lower < known.age.interval < known.spreads["age"].upper
    unfailed = solved(None, data=data.assign(status="S"), shape=3)
    assert unfailed.age.interval == pytest.approx(2 * known.age.interval) and not unfailed.spreads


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
        ("= 5", "= 5\ndiscount_rate = 8", "expected a yearly rate from 0 to 1"),
        ("= 5", "= 5\ntime_per_year = 8", "goes only with discount_rate"),
        ("= 5", '= 5\ncurrent_policy = "block"', "goes only with current_interval"),
        ("= 5", "= 5\nshape = 2", "shape: goes only with data"),
        ("life =", 'life = "fit"\n#', "or data (a file of failure records)"),
        ("life =", 'life = "fit gamma"\nshape = 2\n#', "shape: a known shape goes only with"),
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
