"""Defect and delay times from synthetic inspection records: the likelihood, the fit, its doubt, and bad input."""

import math
import random
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from inspected import COSTS, ERRORS, case, life, records, weak_and_strong, weibull
from scipy import integrate, stats
from sweeps import slow

from maintopt.instances import read_inspection
from maintopt.models import InputError
from maintopt.models.inspection import choice
from maintopt.models.inspection.case import Schedule
from maintopt.models.inspection.errors import Errors
from maintopt.models.inspection.histories import FAILURE, GOOD, RESULTS, Histories
from maintopt.models.inspection.likelihood import Likelihood, Process
from maintopt.models.inspection.rates import evaluate_schedule
from maintopt.models.inspection.unknowns import Unknowns
from maintopt.reliability import parse_distribution
from maintopt.reports.inspection.fit import fit_blocks
from maintopt.solvers import plan_inspection, plan_programme
from maintopt.solvers.inspection import doubt
from maintopt.solvers.inspection.search import Search

DEFECT, DELAY = "weibull(shape=3, scale=6)", "exponential(mean=0.8)"
TABLE = records(300)
NAMED = {"defect": "fit weibull", "delay": "fit exponential"}  # quicker, where the choice is not under test
FEW_DRAWS = 4


@pytest.fixture(autouse=True)
def few_draws(monkeypatch):
    monkeypatch.setattr(doubt, "DRAWS", FEW_DRAWS)


def likelihood(history, defect, delay, errors, policy):
    process = Process(
        parse_distribution(defect), delay and parse_distribution(delay), Errors(**errors), policy == "standby"
    )
    return math.exp(Likelihood(Histories.of([history]), process).logarithms(process)[0])


def by_quadrature(history, defect, delay, errors, policy):
    """Over the interval in which the defect arose, with scipy's distributions and adaptive quadrature."""
    result, ages = RESULTS[history[0]], (0, *history[1])
    alpha, beta, induction = (errors.get(key, 0) for key in ERRORS["constant"])
    passed, end = len(ages) - 2, ages[-1]

    def ending(arises):
        if result != "failure":
            return delay.sf(end - arises) * {"good": beta, "defect": 1 - beta, "removed": 1}[result]
        return delay.pdf(end - arises) if policy == "hybrid" else delay.sf(ages[-2] - arises) - delay.sf(end - arises)

    spared = (1 - alpha) * (1 - induction)
    total = spared**passed * defect.sf(end) * {"good": 1 - alpha, "defect": alpha, "removed": 1, "failure": 0}[result]
    for before, (start, stop) in enumerate(pairwise(ages)):
        natural = integrate.quad(lambda x: defect.pdf(x) * ending(x), start, stop, epsabs=0, epsrel=1e-7)[0]
        induced = defect.sf(start) * induction / (1 - induction) * ending(start) if before else 0
        total += spared**before * beta ** (passed - before) * (natural + induced)
    return total


@pytest.mark.parametrize("policy", COSTS)
@pytest.mark.parametrize(("shape", "delay_shape", "delay_scale"), [(3, 1, 0.02), (0.7, 0.6, 0.8), (8, 2.5, 2)])
def test_the_likelihood_against_adaptive_quadrature(policy, shape, delay_shape, delay_scale):
    ours = f"weibull(shape={shape}, scale=4)", f"weibull(shape={delay_shape}, scale={delay_scale})"
    theirs = stats.weibull_min(shape, scale=4), stats.weibull_min(delay_shape, scale=delay_scale)
    histories = [(FAILURE, (0.9, 3.3, 3.5)), (FAILURE, (2.0,))]
    for history in histories + [(result, (3.1, 4.4)) for result in (0, 1, 3) if policy == "hybrid"]:
        expected = by_quadrature(history, *theirs, ERRORS["constant"], policy)
        assert likelihood(history, *ours, ERRORS["constant"], policy) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("policy", COSTS)
@pytest.mark.parametrize(
    ("defect", "draw_defect", "delay", "draw_delay", "errors"),
    [
        ("weibull(shape=2, scale=3)", weibull(2, 3), DELAY, weibull(1, 0.8), "disturbances"),
        ("weibull(shape=2, scale=3)", weibull(2, 3), None, lambda _: 0, "constant"),
        ("normal(mean=2, sd=2)", lambda r: r.gauss(2, 2), "normal(mean=1, sd=1)", lambda r: r.gauss(1, 1), "constant"),
    ],
)
def test_the_likelihood_against_frequencies_of_whole_histories(policy, defect, draw_defect, delay, draw_delay, errors):
    rng, visits, parts, errors = random.Random(1), (0.7, 2.0, 2.6), 30_000, ERRORS[errors]
    lives = (list(life(rng, policy, draw_defect, draw_delay, errors, visits, 3.5)) for _ in range(parts))
    seen = Counter((len(events), events[-1][1]) for events in lives)

    def chance(number, result):
        ages = (*visits, 3.5)[:number]
        if (result, policy) == ("removed", "standby"):
            return likelihood((GOOD, visits), defect, delay, errors, policy)
        if (result, policy) != ("failure", "hybrid"):
            return likelihood((RESULTS.index(result), ages), defect, delay, errors, policy)
        start = (0, *ages)[-2]

        def density(moments):
            return [likelihood((FAILURE, (*ages[:-1], age)), defect, delay, errors, policy) for age in moments]

        # Defects that begin with the interval and fail at once have a chance, not a density.
        at_once = density([start])[0] if start and not delay else 0
        if delay and delay.startswith("normal"):
            begin = stats.norm.sf(start, 2, 2) * 0.96 * 0.03 * (0.96 * 0.97) ** (number - 2)
            at_once = stats.norm.cdf(-1) * (begin if start else stats.norm.cdf(-1))
        return at_once + integrate.fixed_quad(density, start, ages[-1], n=6)[0]

    chances = {key: chance(*key) for key in seen}
    assert sum(chances.values()) == pytest.approx(1, abs=1e-4)
    for key, count in seen.items():
        assert abs(count - parts * chances[key]) < 4 * math.sqrt(count), key


@pytest.mark.parametrize(
    ("policy", "errors"),
    [("hybrid", "none"), slow("standby", "none"), slow("hybrid", "disturbances"), ("standby", "disturbances")],
)
def test_the_policy_from_1500_parts_is_within_two_percent_of_the_best(policy, errors):
    content = case(records(1500, policy, ERRORS[errors], irregular=errors == "none"), policy, ERRORS[errors])
    fitted = read_inspection(content)
    true = read_inspection(content | {"defect": DEFECT, "delay": DELAY, "records": None})
    assert (fitted.defect.name, fitted.delay.name) == ("weibull", "exponential")
    assert evaluate_schedule(true, Search(fitted).best().schedule).cost_rate < 1.02 * Search(true).best().cost_rate
    for each, value in zip(fitted.fit.estimates, (3, 6, 0.8), strict=True):
        assert abs(each.estimate - value) < 0.75 * (each.upper - each.lower) < 0.25 * value
    check = fitted.fit.agreement
    assert not check.is_poor and (np.abs(check.seen - check.expected) < 4 * np.sqrt(check.expected + 1)).all()


def test_without_a_delay_or_errors_it_is_the_fit_of_censored_lives():
    table = records(200, delay=lambda _: 0)
    ends = table.groupby("unit").last()
    data = stats.CensoredData.right_censored(ends["age"], ends["result"] != "failure")
    shape, _, scale = stats.weibull_min.fit(data, 3, scale=6, floc=0)
    fitted = read_inspection(case(table, delay=0)).defect
    assert (fitted.shape, fitted.scale) == pytest.approx((shape, scale), rel=1e-4)
    [mean] = read_inspection(case(table, delay=0, defect="fit exponential")).fit.estimates
    failures = (ends["result"] == "failure").sum()
    exact = ends["age"].sum() / failures * np.exp(np.array([0, -1.96, 1.96]) / math.sqrt(failures))
    assert mean[2:] == pytest.approx(exact, rel=1e-3)


def test_bounds_cover_about_as_they_claim():
    content = {"defect": DEFECT, "delay": "fit exponential"}
    fits = [read_inspection(case(records(60, "standby", seed=seed), "standby", **content)).fit for seed in range(40)]
    scores = [(fit.values[0] - math.log(0.8 / fit.unknowns.typical_age)) / fit.covariance[0, 0] ** 0.5 for fit in fits]
    assert sum(fit.estimates[0].lower < 0.8 < fit.estimates[0].upper for fit in fits) >= 35
    assert 0.7 < np.std(scores) < 1.3


def test_units_and_row_order_change_nothing():
    def numbers(table, **changes):
        fit = read_inspection(case(table, **NAMED, **changes)).fit
        return np.array([*(each[2:] for each in fit.estimates), [fit.agreement.p_value] * 3])

    plain = numbers(TABLE)
    for other in (TABLE.sample(frac=1, random_state=0), TABLE[::-1], TABLE.sort_values("age")):
        assert (numbers(other) == plain).all()
    assert numbers(TABLE.assign(age=TABLE["age"] * 8766)) == pytest.approx(plain * [[1], [8766], [8766], [1]], rel=1e-5)
    months = TABLE.assign(age=TABLE["age"] * 12).rename(columns={"age": "Age (months)"})
    assert numbers(months, time_unit="years") == pytest.approx(plain, rel=1e-5)
    with pytest.raises(InputError, match="cannot be turned into the case's time_unit, hours"):
        numbers(months, time_unit="hours")


def test_the_families():
    peaked = records(600, delay=weibull(3, 1))
    assert read_inspection(case(peaked)).delay.shape == pytest.approx(3, rel=0.3)
    assert read_inspection(case(peaked, defect=DEFECT, delay="ajustar exponencial")).delay.name == "exponential"
    assert read_inspection(case(TABLE, defect="fit weibull", delay="Fit Weibull")).delay.shape == pytest.approx(
        1, rel=0.3
    )
    alone = read_inspection(case(TABLE, defect="ajustar", delay=DELAY))
    assert (str(alone.delay), alone.defect.scale) == (DELAY, pytest.approx(6, rel=0.06))


def told(fitted):
    return " ".join(getattr(block, "text", "") for block in fit_blocks(fitted, None, ""))


def test_weak_and_strong_parts_get_a_mixture_and_a_policy_near_the_best():
    true, errors = read_inspection("induced-defects"), {"event_rate": 0.25, "recovery_rate": 18}
    table = records(1500, errors=errors, defect=weak_and_strong, delay=weibull(1, 1 / 3), interval=0.5)
    fitted, single = (read_inspection(case(table, errors=errors, defect=word)) for word in ("fit", "fit weibull"))
    assert fitted.defect.weights[0] == pytest.approx(0.12, abs=0.03) and not fitted.fit.warnings
    assert evaluate_schedule(true, Search(fitted).best().schedule).cost_rate < 1.02 * Search(true).best().cost_rate
    assert "is a mixture of two Weibulls, for weak and strong parts: it leads a Weibull by" in told(fitted)
    assert "the fit misses the records" in single.warnings[0] and 'give defect = "fit"' in single.warnings[0]
    assert "The time to a defect is" not in told(single)


def test_a_rival_needs_a_clear_lead(monkeypatch):
    content = case(records(200, defect=lambda rng: rng.lognormvariate(1.6, 0.5)), delay=DELAY)
    fitted = read_inspection(content)
    aicc = {each.family: each.aicc for each in fitted.fit.defect_candidates}
    assert aicc["lognormal"] == pytest.approx(4 + 12 / 197 - 2 * fitted.fit.log_likelihood)
    assert [each.estimate for each in fitted.fit.estimates] == pytest.approx([math.exp(1.6), 0.5], rel=0.1)
    lead = aicc["weibull"] - aicc["lognormal"]
    assert f"is a lognormal: it leads a Weibull by {lead:.1f} in AICc" in told(fitted)
    monkeypatch.setattr(choice, "CLEAR_LEAD", lead + 0.1)
    assert "is a Weibull, since neither" in told(read_inspection(content))


def test_a_mixture_whose_strong_parts_outlast_the_records_is_taken_with_warnings():
    table = records(300, defect=lambda rng: rng.weibullvariate(2, 2) if rng.random() < 0.3 else 99)
    fixed = {"inspections": 3, "interval": 1, "replacement_age": 12}
    fitted = read_inspection(case(table, delay=DELAY, fix=fixed))
    assert fitted.defect.weights[0] == pytest.approx(0.3, abs=0.06) and len(fitted.fit.draws(64, 0)) == 64
    assert "cannot settle the strong ones' shape or the strong ones' scale" in fitted.warnings[0]
    lasting = replace(fitted, defect=parse_distribution("weibull(shape=3, scale=60)"))
    assert not list(doubt.beyond_records(lasting, evaluate_schedule(lasting, Schedule((), 12))))
    [warning] = doubt.beyond_records(lasting, evaluate_schedule(lasting, Schedule((), 30)))
    assert "well beyond the oldest age in the records" in warning


def test_the_weak_part_of_a_mixture_comes_first():
    unknowns = Unknowns("weibull_mixture", parse_distribution(DELAY), Errors(), False)
    swapped = np.array([math.log(4), *np.log([5, 6, 2.5, 1])])
    defect = unknowns.process(unknowns.weak_part_first(swapped)).defect
    assert list(defect.parameters.values()) == pytest.approx([0.2, 2.5, 1, 0.8, 5, 6])


@pytest.mark.parametrize("true", [0, 0.3])
def test_a_fitted_false_negative(true):
    table = records(1000, errors={"false_negative": true}, interval=0.5)
    fitted = read_inspection(case(table, errors={"false_negative": "fit"}, **NAMED))
    _, _, estimate, lower, upper = fitted.fit.estimates[-1]
    assert lower <= true <= upper < lower + 0.5 and fitted.errors.false_negative == estimate
    drawn = [each.errors.false_negative for each in fitted.fit.draws(64, 0)]
    assert len(drawn) == 64 and np.mean([lower <= each <= upper for each in drawn]) > 0.9 and min(drawn) >= 0


def test_a_peak_at_the_end_of_a_plateau_is_not_an_estimate():
    """These records peak at a false negative of 0.73, with Wald bounds from 0.62 to 0.83."""
    table = records(1500, "standby", {"false_negative": 0.2}, interval=0.5, seed=35)
    with pytest.raises(InputError, match=r"cannot settle.*give errors\.false_negative as a number"):
        read_inspection(case(table, "standby", {"false_negative": "fit"}, **NAMED))


def test_the_cost_of_doubt_agrees_with_a_full_search_for_each_draw():
    fitted = read_inspection(case(records(100, "standby"), "standby", **NAMED))
    study = plan_inspection(fitted, details=False, seed=3)
    cases = [replace(fitted, defect=each.defect, delay=each.delay) for each in fitted.fit.draws(4, 3)]
    excess = [evaluate_schedule(c, study.policy.schedule).cost_rate / Search(c).best().cost_rate - 1 for c in cases]
    assert (study.doubt.expected_excess, study.doubt.excess_95) == pytest.approx((np.mean(excess), max(excess)), 0.02)
    assert fitted.fit.draws(4, 3) == fitted.fit.draws(4, 3) != fitted.fit.draws(4, 4)


def test_sensitivity_fits_again_only_for_an_error_rate():
    varied = {"costs.inspection": [0.1], "delay": [DELAY], "errors.false_negative": [0.3]}
    base = read_inspection(case(TABLE, sensitivity=varied, **NAMED))
    cost, delay, error = (variant for _, _, variant in base.variants)
    assert cost.fit is base.fit and (delay.fit, delay.defect, str(delay.delay)) == (None, base.defect, DELAY)
    assert error.delay == read_inspection(case(TABLE, errors={"false_negative": 0.3}, **NAMED)).delay != base.delay


TOML = """policy = "hybrid"
defect = "fit"
delay = "fit"
data = "log.csv"
columns = { unit = "Tag", age = "Run" }
where = "site = north"
costs = { inspection = 0.03, replacement = 1, failure_penalty = 11 }
fix = { inspections = 4 }
"""


def write_pump(folder):
    south = records(300, defect=weibull(3, 3), seed=1)
    log = pd.concat([TABLE.assign(site="north"), south.assign(site="south")])
    log.rename(columns={"unit": "Tag", "age": "Run"}).to_csv(folder / "log.csv", sep=";", decimal=",", index=False)
    (folder / "pump.toml").write_text(TOML)
    return folder / "pump.toml"


@pytest.fixture
def pump(tmp_path):
    return write_pump(tmp_path)


@pytest.fixture(scope="module")
def inspected_pump(cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("pump")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(doubt, "DRAWS", FEW_DRAWS)  # few_draws starts only after a module's fixtures
        patch.setattr("maintopt.solvers.inspection.study._FRONT_POINTS", 1)
        ran = cli("inspect", write_pump(folder), "--json", "--decimal", "comma", "--out", folder / "out")
    return ran.json["fit"], folder / "out"


def test_the_command_shows_the_fit_and_its_doubt(inspected_pump, read_report):
    fit, out = inspected_pump
    assert fit["defect"] == str(read_inspection(case(TABLE)).defect) and fit["counts"]["parts"] == 300
    assert fit["defect_family"] == fit["defect_candidates"][0]["family"] == "weibull"
    assert sum(band["failures_seen"] for band in fit["agreement"]["by_age"]) == (TABLE["result"] == "failure").sum()
    assert 0 < fit["doubt"]["expected_excess"] < fit["doubt"]["excess_95"] < 0.05
    assert pd.read_csv(out / "fit.csv")["parameter"].tolist() == ["shape", "scale", "mean"]
    text = read_report(out / "report.html").text
    assert "Failures: seen against expected" in text and "The cost of doubt" in text


@pytest.mark.slow
def test_the_charts_of_the_fit_are_drawn(inspected_pump, open_report, read_report):
    path = inspected_pump[1] / "report.html"
    assert open_report(path).locator(".js-plotly-plot").count() == len(read_report(path).captions) > 0


def test_the_classes_of_a_programme(pump):
    north = {"name": "north", "count": 10, "hours_per_inspection": 1, "case": str(pump)}
    south = north | {"name": "south", "where": "site = south"}
    given = north | {"name": "given", "defect": DEFECT, "delay": DELAY}
    read = read_inspection({"policy": "programme", "crew_hours": 50, "class": [north, south, given]})
    assert [each.case.defect.scale for each in read.classes] == pytest.approx([6, 3, 6], rel=0.06)
    programme = plan_programme(read, points=2)
    assert list(programme.doubts) == ["north", "south"]
    assert all(0 < each.expected_excess < 0.05 for each in programme.doubts.values())
    plain = {key: value for key, value in given.items() if key != "case"}
    with pytest.raises(InputError, match=r"defaults\.records: no class has anything set to"):
        read_inspection({"policy": "programme", "crew_hours": 50, "defaults": case(TABLE), "class": [plain]})


def table(text):
    return pd.DataFrame([row.split() for row in text.split(", ")], columns=["unit", "age", "result"])


def test_a_failure_rounded_to_the_age_of_its_inspection():
    tied = table("a 4 good, a 4 failure").astype({"age": float})
    rounded = pd.concat([TABLE.assign(age=TABLE["age"].round(1)), tied])
    fitted = read_inspection(case(rounded, **NAMED))
    assert "at the age of a good inspection came 0.05 after it" in fitted.warnings[-1]
    assert fitted.delay.mean == pytest.approx(read_inspection(case(TABLE, **NAMED)).delay.mean, rel=0.03)


def test_rounded_ages_are_not_taken_for_a_timetable():
    irregular = records(200, "standby", interval=4, irregular=True, seed=1)
    rounded = irregular.assign(age=irregular["age"].round().where(irregular["result"] != "removed", 20))
    rounded = pd.concat([rounded, table("late 4 good, late 6.5 failure").astype({"age": float})])
    assert read_inspection(case(rounded, "standby", delay=DELAY)).defect.scale == pytest.approx(6, rel=0.1)


ON_TIME = "a 1 good, a 2 good, b 1 good, b 2 defect, c 1 good, c 2 good"
FITTED_ERROR = {"errors": {"false_negative": "fit"}}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (case(table("a 3 failure, b 4 failure, c 5 removed")), "no inspections.*give delay as a distribution"),
        (case(table("a 1 good, a 3 failure, b 4 failure")), "no inspection found a defect.*give delay as"),
        (case(table(ON_TIME)), "no part failed.*give delay as"),
        (case(table("a 1 good, b 2 removed")), "no part had a defect or a failure"),
        (case(table("a 1 good, b 1 defect, c 1 failure, d 1 good"), "standby"), "cannot settle defect.*give de"),
        (case(table("a 3 failure, a2 1 good"), delay=DELAY, **FITTED_ERROR), "no inspection found.*as a number"),
        (case(records(60, "standby"), "standby", **FITTED_ERROR), "settle.*errors.false_negative.*as a number"),
        (case(TABLE, delay=0, **FITTED_ERROR), "never a defect to miss"),
        (case(table(ON_TIME), delay=0), "row 5, column C.*with delay = 0"),
        (case(table("a 1 good, a 2 failure, a 3 good")), "row 4.*already ended at row 3"),
        (case(table("a 1 good, a 2 defect, a 1 good")), "row 4.*a new part needs an id of its own"),
        (case(table(f"{ON_TIME}, d 2 good, d 1 good")), "row 9.*less than at row 8"),
        (case(table("a 1 good, a 1 defect")), "row 3.*already inspected"),
        (case(table("a 0 failure")), "row 2.*an age above 0"),
        (case(table("a 1 fine")), "row 2.*expected one of good"),
        (case(table("a 1 good, a 1 failure"), "standby"), "row 3.*on standby"),
        (case(table(f"{ON_TIME}, d 1 good, d 1.4 failure"), "standby"), "row 9.*the inspection that found"),
        (case(table(ON_TIME), delay=DELAY, errors={"false_negative": 1}), "row 5.*unit b has no chance"),
        (case(TABLE, defect=DEFECT, delay=DELAY), "records: nothing is fitted"),
        (case(None), 'defect: "fit" needs records'),
        (case(None, defect=DEFECT, delay=DELAY, where="site = a"), "where: goes only with records"),
        (case(TABLE, data=TABLE), "give only one"),
        (case(3), "expected a file's name"),
        (case("nowhere.csv"), "records: .*nowhere.csv"),
        (case(TABLE, delay="fit gamma"), "delay.*alone or before one of exponential, weibull"),
        (case(TABLE, errors={"false_positive": "fit"}), "only false_negative may be"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_what_cannot_be_fitted_gets_its_reason(content, message):
    with pytest.raises(InputError, match=message):
        read_inspection(content)
