"""Fits against published values, an independent optimiser, simulation, and the cases that trip other tools."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, optimize, stats
from sweeps import slow

from maintopt.instances import read_life_data
from maintopt.reliability import (
    FitError,
    LifeData,
    Weibull,
    compare_fits,
    fit,
    goodness_of_fit,
    parse_distribution,
    survival_curve,
)

PUBLIC = Path(__file__).parents[2] / "shared" / "reference" / "life-data"
needs_public_data = pytest.mark.skipif(
    not PUBLIC.is_dir(), reason="the public life data are not distributed with maintopt"
)

MOTOR, SPINDLE, PANTOGRAPH = (
    [114, 3618, 3218, 2644, 844, 2444],
    [28, 3722, 4006, 2378, 564, 2002],
    [107, 5408, 3946, 3358, 496, 2710],
)


@needs_public_data
def test_the_reference_fits():
    rows = [
        line.split("|")[1:-1] for line in (PUBLIC / "README.md").read_text().splitlines() if re.match(r"\| [a-z]", line)
    ]
    assert len(rows) == 9
    for file, _, *cells in rows:
        data = read_life_data(PUBLIC / f"{file.strip()}.csv").groups[""]
        for name, parameters, height in zip(("weibull", "lognormal"), cells[::2], cells[1::2], strict=True):
            if height.strip():
                found = fit(data, name)
                assert found.log_likelihood == pytest.approx(float(height), abs=1e-3)
                assert list(found.parameters.values()) == pytest.approx(
                    [float(x) for x in parameters.strip(" *").split(",")], rel=1e-3
                )


@needs_public_data
def test_the_three_parameter_weibull_and_the_warning_of_extrapolation(cli):
    [found] = cli("fit", PUBLIC / "alloy_t7987.csv", "--dist", "weibull3", "--json").json["fits"]
    assert found["parameters"] == pytest.approx({"shape": 1.3202, "scale": 93.2642, "threshold": 92.9928}, abs=1e-4)
    assert found["standard_errors"] == pytest.approx({"shape": 0.1565, "scale": 9.4082, "threshold": 1.9516}, abs=1e-4)
    assert "extrapolation" in cli("fit", PUBLIC / "ic_lfp1370.csv", "--dist", "weibull").err


def messy_records(seed, size=150):
    """Exact, right-, left- and interval-censored lives, a third of them left-truncated."""
    rng = np.random.default_rng(seed)
    entry = np.where(rng.random(size) < 0.3, rng.uniform(0, 60, size), 0)
    life = Weibull(2.6, 80, 20)
    lives = life.quantile(1 - rng.random(size) * life.reliability(entry))
    kind = rng.integers(0, 6, size)
    lower = np.select(
        [kind == 0, kind == 1], [np.floor(lives / 25) * 25, np.where(lives < 70, 0, 70)], np.minimum(lives, 130)
    )
    upper = np.select(
        [kind == 0, kind == 1], [lower + 25, np.where(lives < 70, 70, np.inf)], np.where(lives > 130, np.inf, lives)
    )
    return lower, upper, entry


def weibull(shape, scale, threshold=0):
    return stats.weibull_min(shape, threshold, scale)


def lognormal(mu, sigma, threshold=0):
    return stats.lognorm(sigma, threshold, np.exp(mu))


def loglogistic(mu, sigma, threshold=0):
    return stats.fisk(1 / sigma, threshold, np.exp(mu))


SCIPY = {
    **{"weibull": weibull, "lognormal": lognormal, "loglogistic": loglogistic},
    **{"weibull3": weibull, "lognormal3": lognormal, "loglogistic3": loglogistic},
    **{"normal": stats.norm, "logistic": stats.logistic, "sev": stats.gumbel_l},
    "exponential": lambda mean: stats.expon(0, mean),
    "gamma": lambda shape, scale: stats.gamma(shape, 0, scale),
}


@pytest.mark.parametrize("name", SCIPY)
def test_the_maximum_and_its_errors_agree_with_a_likelihood_written_on_scipy(name):
    lower, upper, entry = messy_records(3)
    found = fit(LifeData.from_intervals(lower, upper, entry=entry), name)
    estimate, errors = np.array(list(found.parameters.values())), np.array(list(found.standard_errors.values()))
    start = np.maximum(lower, entry)

    def height(steps):
        life = SCIPY[name](*(estimate + steps * errors))
        between = life.cdf(upper) - np.where(start > 0, life.cdf(start), 0)
        return np.log(np.where(lower == upper, life.pdf(lower), between)).sum() - life.logsf(entry[entry > 0]).sum()

    axes = np.eye(len(estimate)) * 2e-4
    assert found.log_likelihood == pytest.approx(height(0), abs=1e-8)
    assert [(height(axis) - height(-axis)) / 4e-4 for axis in axes] == pytest.approx([0] * len(axes), abs=2e-3)
    curvature = [[height(a + b) - height(a - b) - height(b - a) + height(-a - b) for a in axes] for b in axes]
    assert np.diag(np.linalg.inv(-np.array(curvature) / 1.6e-7)) == pytest.approx(1, rel=0.02)


def test_closed_forms():
    times, failed = np.array([5.0, 9, 14, 20, 31, 31]), [1, 1, 0, 1, 1, 0]
    data = LifeData.from_times(times, failed)
    plain = fit(data, "exponential", bounds="wald")
    assert plain.mttf == pytest.approx([110 / 4 * np.exp(sign * 1.959964 / 2) for sign in (0, -1, 1)])
    assert (plain.aicc, plain.bic) == pytest.approx([8 * np.log(27.5) + 8 + penalty for penalty in (3, np.log(6))])
    assert fit(data, "exponential2").parameters == pytest.approx({"mean": (110 - 30) / 4, "threshold": 5})
    complete = LifeData.from_times(times)
    assert fit(complete, "normal").parameters["sd"] == pytest.approx(times.std())
    assert fit(complete, "normal", method="sample").parameters["sd"] == pytest.approx(times.std(ddof=1))


def test_a_mixture_is_recovered():
    truth = parse_distribution("0.15*weibull(shape=2.5, scale=1) + 0.85*weibull(shape=5, scale=6)")
    lives = truth.sample(4000, np.random.default_rng(0))
    best = compare_fits(LifeData.from_times(np.minimum(lives, 7), lives < 7), ["weibull", "weibull_mixture"]).best
    for name, value in truth.parameters.items():
        assert abs(best.parameters[name] - value) < 3.5 * best.standard_errors[name] < 0.2 * value


def test_rank_regression_follows_johnsons_ranks():
    data = LifeData.from_times([10, 20, 30, 40, 50], [1, 0, 1, 0, 1])
    positions = (np.array([1, 2.25, 4.125]) - 0.3) / 5.4
    slope, intercept = np.polyfit(np.log(-np.log(1 - positions)), np.log([10, 30, 50]), 1)
    found = fit(data, method="rank")
    assert found.parameters == pytest.approx({"shape": 1 / slope, "scale": np.exp(intercept)})
    z, p = np.array([0, *found.distribution.cdf([10, 30, 50]), 1 - 1e-12]), [0, *positions]

    def squared_distance(u, level):
        return (level - u) ** 2 / (u * (1 - u))

    area = sum(integrate.quad(squared_distance, z[i], z[i + 1], args=(p[i],))[0] for i in range(3))
    last = -(z[4] - z[3]) + p[3] ** 2 * np.log(z[4] / z[3]) - (1 - p[3]) ** 2 * np.log((1 - z[4]) / (1 - z[3]))
    assert goodness_of_fit(found).adjusted_anderson_darling == pytest.approx(3 * (area + last))
    exact = Weibull(1.7, 50, 30).quantile((np.arange(1, 21) - 0.3) / 20.4)
    straight = fit(LifeData.from_times(exact), "weibull3", method="rank")
    assert straight.parameters == pytest.approx({"shape": 1.7, "scale": 50, "threshold": 30}, rel=1e-5)


@pytest.mark.parametrize(
    ("times", "published"),
    [
        (MOTOR, {"normal": 0.323, "exponential": 0.607, "weibull": 0.638, "lognormal": 0.693}),
        (SPINDLE, {"normal": 0.241, "exponential": 0.558, "weibull": 0.546}),
        (PANTOGRAPH, {"normal": 0.242, "exponential": 0.501, "weibull": 0.535}),
    ],
)
def test_the_anderson_darling_values_of_metro_doors(times, published):
    goodness = compare_fits(LifeData.from_times(times), published).goodness
    assert {name: round(result.anderson_darling.statistic, 3) for name, result in goodness.items()} == published
    assert times is not MOTOR or round(goodness["normal"].anderson_darling.p_value, 3) == 0.397
    exponential = stats.kstest(times, stats.expon(0, np.mean(times)).cdf).statistic
    assert goodness["exponential"].kolmogorov_smirnov.statistic == pytest.approx(exponential)


def test_bounds_cover_and_tests_reject_at_their_stated_rates():
    rng, truth, runs = np.random.default_rng(5), Weibull(1.8, 100), 600
    covered, rejected = np.zeros(4), np.zeros(3)
    for _ in range(runs):
        lives = truth.sample(100, rng)
        found = fit(LifeData.from_times(np.minimum(lives, 120), lives < 120))
        bounds = [*found.parameter_bounds.values(), found.quantile(0.1), found.reliability(60)]
        wanted = [1.8, 100, truth.quantile(0.1), truth.reliability(60)]
        covered += [lower <= value <= upper for (_, lower, upper), value in zip(bounds, wanted, strict=True)]
        tests = goodness_of_fit(fit(LifeData.from_times(lives)))
        rejected += [
            test.p_value <= 0.05 for test in (tests.anderson_darling, tests.kolmogorov_smirnov, tests.chi_square)
        ]
    assert covered / runs == pytest.approx(0.95, abs=0.028) and rejected / runs == pytest.approx(0.05, abs=0.028)
    assert goodness_of_fit(fit(LifeData.from_times(truth.sample(3000, rng)), "gamma")).anderson_darling.p_value < 0.01


@pytest.mark.parametrize("unit", [1e-6, slow(1e6)])
def test_unit_order_and_grouping_change_nothing(unit):
    lower, upper, entry = (np.ceil(column) for column in messy_records(8))
    rows, counts = np.unique(np.column_stack([lower, upper, entry]) * unit, axis=0, return_counts=True)
    before = compare_fits(LifeData.from_intervals(lower, upper, entry=entry))
    after = compare_fits(LifeData.from_intervals(rows[::-1, 0], rows[::-1, 1], count=counts[::-1], entry=rows[::-1, 2]))
    assert [found.name for found in after.fits] == [found.name for found in before.fits] and len(after.fits) >= 12
    for one, other in zip(before.fits, after.fits, strict=True):
        assert np.array(other.quantile(0.3)) / unit == pytest.approx(np.array(one.quantile(0.3)), rel=1e-4), one.name


def best_weibull(times, failed):
    """From the one equation that the shape must meet."""
    scaled = np.asarray(times) / np.max(times)
    logs, count = np.log(scaled), np.sum(failed)
    shape = optimize.brentq(
        lambda k: (scaled**k @ logs) / (scaled**k).sum() - 1 / k - logs[failed].mean(), 0.01, 1e5, xtol=1e-13
    )
    return {"shape": shape, "scale": np.max(times) * ((scaled**shape).sum() / count) ** (1 / shape)}


@pytest.mark.parametrize(
    ("shape", "scale", "kept"),
    [(0.2, 1, 1), (30, 1e6, 1), (30, 1e-6, 0.5), (1.5, 1e6, 0.01), (0.2, 1e-6, 0.01), (5000, 1e6, 1)],
)
def test_extreme_shapes_scales_and_censoring(shape, scale, kept):
    lives = Weibull(shape, scale).sample(1000, np.random.default_rng(2))
    end = np.quantile(lives, kept)
    times, failed = np.minimum(lives, end), lives <= end
    comparison = compare_fits(LifeData.from_times(times, failed))
    found = {each.name: each for each in comparison.fits}
    assert found["weibull"].parameters == pytest.approx(best_weibull(times, failed), rel=1e-7)
    assert {"lognormal", "loglogistic", "exponential", "sev", "normal", "logistic"} <= found.keys()
    assert "gamma" in found or shape > 1000  # its own shape would be over ten million


def test_one_failure_with_later_survivors_has_an_estimate():
    times, failed = [5, 9, 12, 20], np.array([True, False, False, False])
    comparison = compare_fits(LifeData.from_times(times, failed))
    assert fit(comparison.data).parameters == pytest.approx(best_weibull(times, failed))
    assert "three or more different times" in comparison.not_fitted["weibull3"]


def test_intervals_across_orders_of_magnitude():
    edges = 10.0 ** np.arange(-6, 10, 2)
    counts = np.round(1e6 * np.diff(Weibull(0.2, 50).cdf([0, *edges, np.inf])))
    found = fit(LifeData.from_intervals([0, *edges], [*edges, np.inf], count=counts))
    assert found.parameters == pytest.approx({"shape": 0.2, "scale": 50}, rel=1e-4)


@pytest.mark.parametrize(
    ("lower", "upper", "name", "reason"),
    [
        ([3, 4], [np.inf, np.inf], "exponential", "no failures"),
        ([7, 7, 7], [7, 7, 7], "weibull", "one and the same time"),
        ([2, 7], [np.inf, 7], "lognormal", "one and the same time"),
        ([0, 5], [5, 9], "normal", "one and the same time"),
        ([0, 0], [5, 9], "exponential", "only upper limits"),
        ([0, 0, 9, 9, 2], [2, 9, np.inf, np.inf, np.inf], "weibull", "no finite maximum"),
        ([1, 1.1, 1.5, 9, 80], [1, 1.1, 1.5, 9, 80], "weibull3", "threshold nears the first failure"),
        ([1, 70, 90, 95, 99, 100], [1, 70, 90, 95, 99, 100], "lognormal3", "threshold falls without limit"),
        ([1, 2, 3, 5], [1, 2, 3, 5], "weibull_mixture", "at least 12 failures"),
    ],
)
def test_where_no_estimate_exists_the_reason_is_given(lower, upper, name, reason):
    with pytest.raises(FitError, match=reason):
        fit(LifeData.from_intervals(lower, upper), name)


@pytest.mark.parametrize("times", [[0, 1], [-1, 1], [np.nan, 1], [np.inf, 1]])
def test_impossible_times_are_refused(times):
    with pytest.raises(ValueError, match="record 1"):
        LifeData.from_times(times)


def test_kaplan_meier_agrees_with_scipy():
    rng = np.random.default_rng(0)
    times, failed = rng.integers(1, 30, 80), rng.random(80) < 0.6
    curve = survival_curve(LifeData.from_times(np.append(times, 40), np.append(failed, False)))
    theirs = stats.ecdf(stats.CensoredData(times[failed], right=np.append(times[~failed], 40))).sf
    with pytest.warns(RuntimeWarning) if theirs.probabilities[0] == 1 else np.errstate():
        bounds = theirs.confidence_interval(method="log-log")
    for ours, other in ((curve.reliability, theirs), (curve.lower, bounds.low), (curve.upper, bounds.high)):
        assert ours == pytest.approx(other.evaluate(curve.times))


def test_turnbull_agrees_with_isotonic_regression_and_with_kaplan_meier():
    ages, failed, working = np.array([1.0, 2, 3, 4]), np.array([1, 5, 3, 8]), np.array([9, 5, 7, 2])
    data = LifeData.from_intervals([0, 0, 0, 0, *ages], [*ages, *[np.inf] * 4], count=[*failed, *working])
    assert 1 - survival_curve(data).reliability == pytest.approx([0.1, 0.4, 0.4, 0.8], abs=1e-5)
    times, entry = np.array([3.0, 5, 6, 8, 9]), [0, 1, 4, 2, 7]
    assert survival_curve(LifeData.from_times(times, entry=entry)).reliability == pytest.approx(
        [2 / 3, 4 / 9, 2 / 9, 1 / 9, 0]
    )
    narrow = LifeData.from_intervals(times - 0.01, times, entry=entry)
    assert survival_curve(narrow).reliability == pytest.approx([2 / 3, 4 / 9, 2 / 9, 1 / 9, 0], abs=1e-6)
