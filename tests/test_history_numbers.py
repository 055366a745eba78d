"""The power-law process with gamma factors, against simulation and a likelihood written on scipy."""

import numpy as np
import pytest
from histories import simulate
from scipy import optimize, stats

from maintopt.reliability import Weibull
from maintopt.reliability.recurrent import RecurrentData, fit_power_law
from maintopt.reliability.recurrent_checks import laplace_test, mean_cumulative, share_on_worst


def test_the_fit_is_the_maximum_of_a_likelihood_written_on_scipy():
    data = simulate(np.random.default_rng(1), 500, 2.2, 35, 0.6)

    def expected(life):
        return data.exposure * (life.logsf(data.entry) - life.logsf(data.exit))

    def loss(logs):
        life = stats.weibull_min(np.exp(logs[0]), scale=np.exp(logs[1]))
        return expected(life).sum() - (life.logpdf(data.age) - life.logsf(data.age)).sum()

    shape, scale = np.exp(optimize.minimize(loss, [0, 3], method="Nelder-Mead", options={"xatol": 1e-8}).x)
    means = expected(stats.weibull_min(shape, scale=scale))
    k = optimize.minimize_scalar(
        lambda k: -stats.nbinom.logpmf(data.counts, k, k / (k + means)).sum(), bounds=(0.01, 50)
    ).x
    found = fit_power_law(data)
    assert (found.shape.estimate, found.scale.estimate, found.k.estimate) == pytest.approx((shape, scale, k), rel=1e-4)
    assert found.factors(data) == pytest.approx((k + data.counts) / (k + means), rel=1e-3)


@pytest.mark.parametrize("truth", [(2.5, 30, 0.5), (0.7, 4, 2.0)])
def test_the_truth_is_recovered_with_bounds_that_cover(truth):
    rng = np.random.default_rng(2)
    fits = [fit_power_law(simulate(rng, 400, *truth)) for _ in range(200)]
    for name, value in zip(("shape", "scale", "k"), truth, strict=True):
        estimate, lower, upper = np.array([getattr(found, name) for found in fits]).T
        assert np.median(estimate) == pytest.approx(value, rel=0.06)
        assert 0.9 <= np.mean((lower < value) & (value < upper)) <= 0.99


def test_the_trend_test_keeps_its_size_despite_factors_and_finds_ageing():
    rng = np.random.default_rng(3)
    level = [laplace_test(simulate(rng, 150, 1, 8, 0.4)).p_value < 0.05 for _ in range(1500)]
    assert 0.025 < np.mean(level) < 0.065
    assert laplace_test(simulate(rng, 1000, 3, 30, 0.4)).statistic > 3


def test_the_mean_cumulative_function_by_hand_and_against_the_true_law():
    data = RecurrentData(*np.array([[0.0, 2], [4, 10], [1, 3]]), np.array([0, 1, 1]), np.array([1.0, 3, 7]))
    curve = mean_cumulative(data, None, points=6)
    assert curve.seen == pytest.approx([0, 1, 1 + 1 / 4, 1 + 1 / 4, 1 + 1 / 4 + 1 / 3, 1 + 1 / 4 + 1 / 3])
    curve = mean_cumulative(simulate(np.random.default_rng(4), 50_000, 2, 30, 1), Weibull(2, 30))
    assert curve.seen[40:] == pytest.approx(curve.fitted[40:], rel=0.06)


def test_tied_assets_share_their_failures_in_proportion():
    shares = share_on_worst(np.array([5.0, 1, 1]), np.array([1.0, 4, 5]), np.array([4.0, 0, 6]), [0.05, 0.1, 0.55])
    assert shares == pytest.approx([0.2, 0.4, 0.7])
