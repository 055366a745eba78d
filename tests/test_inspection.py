"""The delay-time evaluator and its searches, against the studies, simulation, quadrature and grids."""

import itertools
import json
import math
import random
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import integrate
from sweeps import seeds, slow

from maintopt.instances import copy_example, read_inspection, read_replacement
from maintopt.models import InfeasibleError
from maintopt.models.inspection.case import Floors, Schedule
from maintopt.models.inspection.errors import Errors
from maintopt.models.inspection.rates import evaluate_schedule, rates
from maintopt.models.inspection.simulation import simulate
from maintopt.reliability.mixture import parts_of
from maintopt.solvers import plan_inspection, plan_replacement
from maintopt.solvers.inspection import search

DATA = Path(__file__).parent / "data"
LIMITED = "weibull_lfp(shape=2, scale=2, fraction=0.3)"


def hybrid(weak=0.12, unit=1, **changes):
    return {
        "policy": "hybrid",
        "defect": f"{weak}*weibull(shape=2.5, scale={unit}) + {1 - weak}*weibull(shape=5, scale={6 * unit})",
        "delay": f"exponential(rate={3 / unit})",
        "costs": {"inspection": 0.03, "replacement": 1, "failure_penalty": 11},
        "errors": {"event_rate": 0.25 / unit, "recovery_rate": 18 / unit},
    } | changes


def standby(weak=0.1, unit=1, **changes):
    return {
        "policy": "standby",
        "defect": f"{weak}*weibull(shape=2.5, scale={2 * unit}) + {1 - weak}*weibull(shape=5, scale={18 * unit})",
        "delay": f"exponential(rate={2 / unit})",
        "demand_rate": 0.01 / unit,
        "costs": {"inspection": 1, "preventive": 12, "corrective": 18, "unmet_demand": 25000},
        "downtimes": {"failure": 0.005 * unit, "defect": 0.0025 * unit, "preventive": 0.001 * unit},
        "errors": {"false_positive": 0.1, "false_negative": 0.1},
    } | changes


def best(content, schedule=None):
    return _best(json.dumps(content), schedule)


@cache
def _best(content, schedule):
    return plan_inspection(read_inspection(json.loads(content)), details=False, schedule=schedule).policy


def published(name):
    return [slow(row) if row.Index % 3 else row for row in pd.read_csv(DATA / name).itertuples()]


@pytest.mark.parametrize("row", published("inspection-hybrid.csv"), ids=lambda row: row.Index)
def test_the_hybrid_table(row):
    errors = {key: getattr(row, key) for key in ("event_rate", "recovery_rate", "induction_probability")}
    found = best(
        hybrid(
            row.weak_share,
            costs={"inspection": row.inspection, "replacement": 1, "failure_penalty": row.failure_penalty},
            errors={key: value for key, value in errors.items() if not math.isnan(value)},
            fix={} if math.isnan(row.fixed_inspections) else {"inspections": row.fixed_inspections},
        )
    )
    assert (found.inspections, found.cost_rate) == (row.inspections, pytest.approx(row.cost_rate, rel=1e-5))
    assert (found.interval, found.replacement_age) == pytest.approx((row.interval, row.replacement_age), rel=5e-3)


@pytest.mark.parametrize("row", published("inspection-standby.csv"), ids=lambda row: row.Index)
def test_the_standby_table(row):
    case = standby(
        row.weak_share,
        delay=f"exponential(rate={row.delay_rate})",
        costs=standby()["costs"] | {"unmet_demand": row.unmet_demand},
        errors={"false_positive": row.false_positive, "false_negative": row.false_negative},
    )
    published = best(case | {"fix": {"inspections": row.published_inspections, "interval": row.published_interval}})
    assert published.cost_rate == pytest.approx(row.cost_rate_at_published, rel=1e-5)
    assert published.availability == pytest.approx(row.availability_at_published, abs=1e-6)
    found = best(case)
    assert (found.inspections, found.cost_rate) == (row.best_inspections, pytest.approx(row.best_cost_rate, rel=1e-5))


def test_which_of_leites_published_rows_reproduce():
    """The cost rates are printed to two decimals, at an interval that is rounded too."""
    differences = {}
    for number, row in enumerate(pd.read_csv(DATA / "inspection-standby-all.csv").itertuples(), 1):
        case = standby(
            row.weak_share,
            delay=f"exponential(rate={row.delay_rate})",
            costs=standby()["costs"] | {"unmet_demand": row.unmet_demand},
            downtimes=standby()["downtimes"] | {"failure": row.failure_downtime},
            errors={"false_positive": row.false_positive, "false_negative": row.false_negative},
        )
        times = tuple(row.published_interval * np.arange(1, row.published_inspections + 1))
        ours = evaluate_schedule(read_inspection(case), Schedule(times, times[-1]))
        assert ours.cost_rate == pytest.approx(row.cost_rate_at_published, rel=1e-5)
        differences[number] = ours.cost_rate - row.published_cost_rate
        if abs(differences[number]) <= 0.015:
            assert ours.availability == pytest.approx(row.published_availability, abs=1.5e-4)
    differing = {number: difference for number, difference in differences.items() if abs(difference) > 0.015}
    assert (len(differences), list(differing)) == (39, [18, 20, 21, 22, 23, 24, 27, 31])
    assert [min(differing.values()), max(differing.values())] == pytest.approx([0.15, 1.40], abs=0.005)


DEFECTS = [
    "weibull(shape=0.4, scale=5)",
    "weibull(shape=25, scale=4)",
    "lognormal(mu=1, sigma=1.2)",
    "normal(mean=4, sd=3)",
    "0.3*weibull(shape=0.7, scale=0.01) + 0.7*gamma(shape=3, scale=2)",
    "weibull(shape=0.8, scale=3, threshold=1.3)",
]
DELAYS = [
    "exponential(mean=0.001)",
    "weibull(shape=0.3, scale=0.5)",
    "weibull(shape=12, scale=1.7)",
    "lognormal(mu=-7, sigma=1)",
    "lognormal(mu=0, sigma=2)",
    "exponential(mean=0.2, threshold=0.9)",
    "normal(mean=0.5, sd=0.5)",
]


GOMPERTZ = [
    ("gompertz(shape=0.05, rate=0.8)", DELAYS[1]),
    ("gompertz(shape=1e-9, rate=8)", "gompertz(shape=900, rate=0.002)"),
    (DEFECTS[0], "gompertz(shape=0.01, rate=6)"),
    ("0.2*gompertz(shape=2, rate=1) + 0.8*weibull(shape=5, scale=6)", "gompertz(shape=0.5, rate=1)"),
]
STAGES = [(DEFECTS[number % 6], DELAYS[number % 7]) for number in range(42)] + 2 * GOMPERTZ


@pytest.mark.parametrize("seed", range(len(STAGES)))
def test_the_evaluator_agrees_with_simulation(seed):
    rng = random.Random(seed)
    errors = {"false_positive": rng.choice([0, 0.15]), "false_negative": rng.choice([0, 0.3, 0.9, 1])}
    errors |= rng.choice(
        [{}, {"induction_probability": 0.1}, {"event_rate": 0.7, "recovery_rate": rng.choice([0.7, 2])}]
    )
    defect, delay = STAGES[seed]
    case = read_inspection(rng.choice([hybrid, standby])(defect=defect, delay=delay, errors=errors))
    times = tuple(itertools.accumulate(rng.uniform(0.3, 2) for _ in range(rng.randint(1, 6))))
    schedule = Schedule(times, times[-1] + (0 if case.is_standby else rng.choice([0, 1.5])))
    exact, run = evaluate_schedule(case, schedule), simulate(case, schedule, 100_000, seed)
    assert abs(exact.cost_rate - run.cost_rate) < 4 * run.standard_error + 1e-6
    assert exact.availability == pytest.approx(run.availability, abs=0.006)
    assert sum(exact.endings.values()) == pytest.approx(1, abs=1e-9)
    for name, chance in exact.endings.items():
        assert abs(run.endings[name] - chance) < 4.5 * math.sqrt(abs(chance * (1 - chance)) / 100_000) + 2e-5


@pytest.mark.parametrize(("defect", "delay"), STAGES[:7] + [(DEFECTS[0], delay) for delay in DELAYS[1:6]] + GOMPERTZ)
def test_the_chance_of_failure_agrees_with_adaptive_quadrature(defect, delay):
    case = read_inspection(hybrid(defect=defect, delay=delay, errors={}))

    def chance(part):
        def failing(fraction):
            return case.delay.cdf(4.1 - max(part.quantile(fraction), 0))

        kinks = part.cdf(4.1 - np.maximum(case.delay.quantile([1e-9, 0.01, 0.5, 0.99, 1 - 1e-9]), 0))
        return integrate.quad(failing, 0, part.cdf(4.1), points=[*kinks, part.cdf(0)], epsabs=1e-9, limit=200)[0]

    # Part by part, since a mixture's own quantile is slow.
    expected = np.dot(getattr(case.defect, "weights", [1]), [chance(part) for part in parts_of(case.defect)])
    assert evaluate_schedule(case, Schedule((), 4.1)).endings["failure"] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("make", "schedule"), [(hybrid, None), (standby, None), slow(hybrid, "free")])
def test_hours_and_years_give_the_same_policy(make, schedule):
    years, hours = best(make(), schedule), best(make(unit=8760), schedule)
    assert np.divide(hours.schedule.times, 8760) == pytest.approx(years.schedule.times, rel=1e-4)
    assert hours.cost_rate * 8760 == pytest.approx(years.cost_rate, rel=1e-8)


@pytest.mark.parametrize("delay", [0, "exponential(mean=1e-9)"])
def test_without_inspections_or_delay_it_is_age_replacement(delay):
    life = hybrid()["defect"]
    found = best(hybrid(delay=delay, fix={"inspections": 0}))
    case = read_replacement({"component": [{"name": "a", "life": life, "preventive_cost": 1, "corrective_cost": 12}]})
    age = plan_replacement(case).components[0].age
    assert found.cost_rate == pytest.approx(age.cost_rate, rel=1e-7)
    assert found.replacement_age == pytest.approx(age.interval, rel=1e-4)


def cheapest_on_a_grid(case, counts, allowed=lambda found: True):
    costs = []
    for count in counts:
        spans, tails = np.meshgrid(
            np.geomspace(0.05, 40, 70), [0] if case.is_standby else [0, *np.geomspace(0.02, 30, 30)]
        )
        ages = spans.reshape(-1, 1) * np.arange(1, count + 1) / max(count, 1)
        ages = ages if case.is_standby else np.column_stack([ages, spans.ravel() * bool(count) + tails.ravel() + 1e-9])
        found = rates(case, ages)
        costs.append(np.where(allowed(found), found.cost, np.inf).min())
    return min(costs)


@pytest.mark.parametrize("seed", seeds(2, range(8)))
def test_no_point_of_a_grid_beats_the_search(seed):
    rng = random.Random(seed)
    make = [hybrid, standby][seed % 2]
    costs = make()["costs"] | {"inspection": make()["costs"]["inspection"] * rng.choice([1, 3, 10])}
    errors = {
        "false_positive": rng.choice([0, 0.2]),
        "false_negative": rng.choice([0, 0.3]),
        "induction_probability": rng.choice([0, 0.05]),
    }
    content = make(rng.choice([0.02, 0.3, 0.6]), costs=costs, errors=errors, delay=rng.choice(DELAYS[1:3]))
    assert best(content).cost_rate <= cheapest_on_a_grid(read_inspection(content), range(seed % 2, 9))


def test_floors_are_met_at_the_least_cost():
    case = read_inspection(standby(floors={"availability": 0.997}))
    found = plan_inspection(case, details=False).policy
    assert 0.997 <= found.availability < 0.99701
    assert found.cost_rate <= cheapest_on_a_grid(case, range(1, 30), lambda rates: rates.downtime <= 0.003)
    case = read_inspection(hybrid(floors={"mtbf": 26}))
    found = plan_inspection(case, details=False).policy
    assert found.mtbf >= 26 and found.cost_rate <= cheapest_on_a_grid(
        case, range(8), lambda rates: rates.failures <= 1 / 26
    )
    with pytest.raises(InfeasibleError, match="the nearest has an availability of"):
        best(standby(floors={"availability": 0.99999}, fix={"inspections": 3}))


def test_richer_schedules_are_never_worse():
    content = standby(costs=standby()["costs"] | {"inspection": 6})
    periodic, phased, free = (best(content, schedule=name) for name in ("periodic", "two-phase", "free"))
    assert free.cost_rate < phased.cost_rate < periodic.cost_rate
    assert len(set(np.round(np.diff(phased.schedule.times, prepend=0), 9))) == 2
    gaps = np.array(list(itertools.product(np.geomspace(0.3, 6, 16), repeat=2)))
    case = read_inspection(content)
    for phases in itertools.product(range(1, 7), repeat=2):
        assert phased.cost_rate <= rates(case, np.repeat(gaps, phases, axis=1).cumsum(axis=1)).cost.min()


@pytest.mark.parametrize(
    "fix", [{"interval": 0.5}, {"replacement_age": 3}, {"interval": 0.5, "replacement_age": 1.2}, {"times": [0.6, 1.1]}]
)
def test_what_is_fixed_stays_and_the_rest_is_optimised(fix):
    found = best(hybrid(fix=fix))
    assert [getattr(found.schedule, key) for key in fix] == [pytest.approx(value) for value in fix.values()]
    assert best(hybrid()).cost_rate < found.cost_rate + 0.01
    case = read_inspection(hybrid())
    for count, gap, age in itertools.product(range(5), [fix.get("interval", 0.6)], [fix.get("replacement_age", 3.5)]):
        if count * gap <= age and "times" not in fix:
            assert (
                found.cost_rate
                <= evaluate_schedule(case, Schedule(tuple(gap * np.arange(1, count + 1)), age)).cost_rate + 1e-12
            )


def test_the_search_widens_or_says_that_it_is_on_a_limit():
    many = best(hybrid(errors={}, costs={"inspection": 0.003, "replacement": 1, "failure_penalty": 11}))
    for count in (many.inspections - 1, many.inspections + 1):
        assert (
            best(
                hybrid(
                    errors={},
                    costs={"inspection": 0.003, "replacement": 1, "failure_penalty": 11},
                    fix={"inspections": count},
                )
            ).cost_rate
            > many.cost_rate
        )
    assert many.inspections > 45
    idle = plan_inspection(read_inspection(hybrid(defect="exponential(mean=5)", delay=0)), details=False)
    assert idle.never_replaces and (idle.policy.inspections, idle.policy.cost_rate) == (0, pytest.approx(12 / 5))
    unneeded = plan_inspection(read_inspection(standby(demand_rate=0)), details=False)
    assert any("upper limit" in warning for warning in unneeded.warnings)


@pytest.fixture(scope="module")
def induced(cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("induced-defects")
    case = copy_example("induced-defects", folder / "case")
    with (case / "case.toml").open("a") as file:
        file.write('[sensitivity]\ncosts.inspection = [0.01]\n"errors.recovery_rate" = [36]\n')
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("maintopt.solvers.inspection.study._FRONT_POINTS", 4)
        ran = cli("inspect", case, "--out", folder / "out", "--simulate", 20000, "--json")
    return ran.json, folder / "out" / "report.html"


def test_the_report_prices_the_errors(induced, read_report):
    found, path = induced
    assert found["errors"][0]["cost_rate_if_ignored"] == pytest.approx(0.9182, abs=1e-4)
    assert [row["cost_rate"] for row in found["sensitivity"]] == pytest.approx([0.770613, 0.724083], rel=1e-5)
    assert found["run_to_failure"] == pytest.approx(12 / (0.12 * math.gamma(1.4) + 5.28 * math.gamma(1.2) + 1 / 3))
    assert len(found["front"]) > 2
    for earlier, later in itertools.pairwise(found["front"]):
        assert earlier["cost_rate"] < later["cost_rate"] and earlier["mtbf"] < later["mtbf"]
    report = read_report(path)
    assert "Inspect twice, every 0.6679" in report.text and len(report.charts) == 5


@pytest.mark.slow
def test_the_page_leads_with_the_policy_and_draws_its_charts(induced, open_report):
    page = open_report(induced[1])
    assert "Inspect twice, every 0.6679" in page.locator(".lead").inner_text() and page.locator(".chart").count() == 5


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (hybrid(errors={"false_negative": 1.2}), "errors.false_negative: found 1.2, expected a probability"),
        (
            hybrid(fix={"inspections": 5, "interval": 1, "replacement_age": 4}),
            "fix.replacement_age: found 4, before the last",
        ),
        (
            hybrid(errors={"induction_probability": 0, "event_rate": 1, "recovery_rate": 2}),
            "errors.induction_probability",
        ),
        (hybrid(errors={"event_rate": 1}), "errors.recovery_rate: give both"),
        (hybrid(fix={"inspections": 2.5}), "fix.inspections: found 2.5"),
        (hybrid(fix={"inspections": 10**6}), "from 0 to 500"),
        (hybrid(fix={"times": [2, 1]}), "rising order"),
        (hybrid(floors={"availability": 0.9}), "floors.availability"),
        (hybrid(defect="loglogistic(mu=1, sigma=1.2)"), "has no finite mean"),
        (hybrid(defect=LIMITED), f"defect: {LIMITED} says that some parts never fail"),
        (standby(defect=LIMITED), f"defect: {LIMITED} says that some parts never fail"),
        (standby(delay=f"0.5*exponential(mean=1) + 0.5*{LIMITED}"), "delay: 0.5*exponential(mean=1) + 0.5*weibull_lfp"),
        (hybrid(policy="hidden"), "policy: found 'hidden'"),
        (hybrid(demand_rate=1), "demand_rate: unknown key"),
        (hybrid(sensitivity={"costs.inspektion": [1]}), "sensitivity, costs.inspektion: unknown key"),
        (hybrid(sensitivity={"delay": "x"}), "sensitivity.delay: expected a list"),
        (hybrid(schedule="free", fix={"interval": 1}), "fix.interval"),
        (standby(fix={"replacement_age": 4}), "fix.replacement_age"),
        (standby(fix={"inspections": 0}), "fix.inspections"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_impossible_settings_name_their_key(content, message):
    with pytest.raises(ValueError) as caught:
        best(content)
    assert message in str(caught.value)


def test_a_programme_says_what_it_cannot_honour_in_its_classes():
    def warnings(**own):
        each = hybrid(name="pump", count=1, hours_per_inspection=1, **own)
        programme = {"policy": "programme", "crew_hours": 9, "time_unit": "years", "class": [each]}
        return " ".join(read_inspection(programme).warnings)

    assert "class pump is in hours and the programme in years" in warnings(time_unit="hours")
    assert "Check the units" not in warnings(time_unit="year")
    assert "Not used: the sensitivity of class pump" in warnings(sensitivity={"costs.inspection": [1]})


def test_a_fixed_policy_below_its_floor_is_still_evaluated():
    case = replace(
        read_inspection(standby(fix={"inspections": 2, "interval": 9})), floors=Floors(0.999), errors=Errors()
    )
    assert "misses a floor" in plan_inspection(case).warnings[0]


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(search, "_EFFORT", 1000)
    study = plan_inspection(read_inspection(standby()), schedule="two-phase", details=False)
    assert "two-phase schedules reached its limit of effort" in study.warnings[-2] and study.policy.cost_rate < 4.05
