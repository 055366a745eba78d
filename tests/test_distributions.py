"""Distributions, their notation and the renewal function, against scipy, quadrature and closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

from maintopt.reliability import (
    Distribution,
    Exponential,
    Gamma,
    Mixture,
    Weibull,
    parse_distribution,
    renewal_function,
)

SAME = {
    "weibull(shape=2.5, scale=30)": stats.weibull_min(2.5, scale=30),
    "weibull(shape=0.4, scale=93, threshold=92)": stats.weibull_min(0.4, 92, 93),
    "exponential(rate=2)": stats.expon(scale=0.5),
    "exponential(mean=3, threshold=-1)": stats.expon(-1, 3),
    "normal(mean=2147, sd=1376.7)": stats.norm(2147, 1376.7),
    "lognormal(mu=4.1, sigma=0.52)": stats.lognorm(0.52, scale=np.exp(4.1)),
    "loglogistic(mu=1, sigma=0.4)": stats.fisk(2.5, scale=np.e),
    "loglogistic(mu=1, sigma=1)": stats.fisk(1, scale=np.e),
    "loglogistic(mu=1, sigma=1.7)": stats.fisk(1 / 1.7, scale=np.e),
    "logistic(location=10, scale=3)": stats.logistic(10, 3),
    "sev(location=10, scale=3)": stats.gumbel_l(10, 3),
    "gamma(shape=0.6, scale=4)": stats.gamma(0.6, scale=4),
    "gompertz(shape=0.004, rate=0.08)": stats.gompertz(0.004, scale=12.5),
    "gompertz(shape=900, rate=0.001)": stats.gompertz(900, scale=1000),
}


@pytest.mark.parametrize("text", SAME)
def test_each_distribution_agrees_with_scipy(text):
    ours, theirs = parse_distribution(text), SAME[text]
    fractions = np.array([1e-4, 0.1, 0.5, 0.9, 0.999])
    times = theirs.ppf(fractions)
    assert ours.quantile(fractions) == pytest.approx(times, rel=1e-9)
    assert ours.cdf(times) == pytest.approx(fractions, rel=1e-5)
    assert np.exp(ours.log_cdf(times)) == pytest.approx(fractions, rel=1e-5)
    assert ours.hazard(times) == pytest.approx(theirs.pdf(times) / theirs.sf(times), rel=1e-8)
    assert ours.mttf == pytest.approx(np.inf if "sigma=1" in text else theirs.mean())
    assert ours.uptime(times[3]) == pytest.approx(
        integrate.quad(theirs.sf, 0, times[3], points=times[1:3])[0], rel=2e-6
    )
    assert (ours.cdf([-np.inf, np.inf]).tolist(), ours.pdf(-1e9)) == ([0, 1], 0)
    assert parse_distribution(str(ours)) == ours


def test_a_mixture():
    life = parse_distribution(" 0,12 * Weibull(shape=2,5; scale=1) + 0.88*weibull(scale=6e0, shape=5)")
    assert life == Mixture((0.12, 0.88), (Weibull(2.5, 1), Weibull(5, 6))) == parse_distribution(str(life))
    assert life.cdf(life.quantile([1e-9, 0.1, 0.12, 0.9])) == pytest.approx([1e-9, 0.1, 0.12, 0.9], rel=1e-9)
    assert life.mttf == pytest.approx(0.12 * special.gamma(1.4) + 0.88 * 6 * special.gamma(1.2))
    assert stats.kstest(life.sample(5000, np.random.default_rng(0)), life.cdf).pvalue > 0.01


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("weibul(shape=1, scale=2)", "did you mean 'weibull'"),
        ("weibull(2, 30)", "write weibull\\(shape=..., scale=...\\)"),
        ("weibull(shape=2)", "scale is missing"),
        ("weibull(shape=2, shape=3, scale=1)", "unknown or repeated"),
        ("weibull(shape=-2, scale=1)", "above 0"),
        ("weibull(shape=2, scale=1e999)", "finite"),
        ("weibull(shape=2, scale=1,000)", "thousands"),
        ("exponential(mean=1, rate=1)", "either"),
        ("0.5*exponential(mean=1) + 0.4*exponential(mean=2)", "add up to 0.9"),
        ("exponential(mean=1) + exponential(mean=2)", "needs its share"),
        ("exponential(mean=1) +", "cannot read"),
        ("__import__('os').getcwd()", "cannot read"),
    ],
)
def test_bad_notation_says_why(text, message):
    with pytest.raises(ValueError, match=message):
        parse_distribution(text)


PIECES = [
    "weibull(",
    "exponential(",
    "normal(",
    "shape=",
    "scale=",
    "rate=",
    "mean=",
    "sd=",
    ")",
    ",",
    "+",
    "*",
    "0",
    "1",
    ".5",
    "e999",
    "-",
]


@given(st.text() | st.lists(st.sampled_from(PIECES)).map("".join))
def test_any_text_is_a_distribution_or_a_clear_error(text):
    try:
        assert isinstance(parse_distribution(text), Distribution)
    except ValueError as error:
        assert len(str(error)) > 20 and "could not convert" not in str(error)


@pytest.mark.parametrize(("shape", "tolerance"), [(0.3, 2e-4), (1, 1e-7), (2, 1e-6), (40, 1e-5)])
def test_the_renewal_function_of_a_gamma_has_a_closed_form(shape, tolerance):
    times = shape * 7 * np.array([0, 0.01, 0.5, 1, 3, 20])
    exact = special.gammainc(shape * np.arange(1, 2000)[:, None], times / 7).sum(axis=0)
    assert renewal_function(Gamma(shape, 7), times) == pytest.approx(exact, rel=tolerance, abs=1e-10)
    assert renewal_function(Exponential(1e-6), 1.0) == pytest.approx(1e6, rel=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "weibull(shape=0.6, scale=1)",
        "normal(mean=1, sd=0.8)",
        "0.2*lognormal(mu=-3, sigma=1) + 0.8*weibull(shape=5, scale=1, threshold=0.3)",
    ],
)
def test_the_renewal_function_agrees_with_simulation(text):
    life = parse_distribution(text)
    lives = np.maximum(life.sample(40 * 20_000, np.random.default_rng(1)), 0).reshape(-1, 40)
    for time in (0.3, 1.1, 4):
        counts = (lives.cumsum(axis=1) <= time).sum(axis=1)
        assert abs(renewal_function(life, time) - counts.mean()) < 4 * stats.sem(counts)
