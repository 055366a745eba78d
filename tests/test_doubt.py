"""Doubt about the inputs: ranges, fitted lives, and the best plan for each draw."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from fleets import all_outcomes, case_of, frames, tiny, write_case
from histories import tables as history
from scipy import stats

from maintopt.instances import generate_fleet, read_fleet, read_plan
from maintopt.models import InputError
from maintopt.models.fleet.checker.scoring import score_plan, starts_of
from maintopt.models.fleet.uncertainty import draws
from maintopt.models.fleet.uncertainty.ranged_inputs import RangedInput
from maintopt.solvers import plan_fleet

MANY = [{"id": f"W{n}", "age": 1} for n in range(400)]


def with_ranges(*rows, **changes):
    return case_of(tiny(ranges=list(rows), **changes))


def test_the_percentiles_are_those_of_a_separate_simulation():
    rows = (
        {"input": "untreated_probability", "low": 0.05, "high": "40%"},
        {"input": "failure_cost", "low_factor": 0.8, "high_factor": 1.5},
    )
    advice = plan_fleet(
        with_ranges(*rows, assets=MANY, settings={"untreated_probability": 0.1}), cost_limits=[0]
    ).advice
    rng, found = np.random.default_rng(1), advice.outcomes[advice.recommended.plan]
    totals = rng.binomial(1200, rng.triangular(0.05, 0.1, 0.4, 200_000)) * rng.triangular(80, 100, 150, 200_000)
    ours = [found.mean, found.p5, found.median, found.p95]
    assert ours == pytest.approx([totals.mean(), *np.quantile(totals, [0.05, 0.5, 0.95])], rel=0.04)
    chance, cost = advice.effects
    assert (chance.input, cost.input) == ("the untreated probability", "the failure cost")
    assert [chance.low, chance.high] == pytest.approx(
        120_000 * (stats.triang(1 / 7, 0.05, 0.35).ppf([0.05, 0.95]) - 0.1)
    )


AGEING = {
    "assets": [{"id": "A", "age": 5, "type": "iron", "size": 2}, {"id": "B", "age": 7, "type": "clay", "size": 3}],
    "types": [{"type": None, "life": "weibull(shape=2, scale=10)"}],
    "interventions": [{"name": "line", "unit_cost": 4, "duration_months": 12, "failure_probability": 0}],
}


@pytest.mark.parametrize(
    ("row", "at_most"),
    [
        ({"input": "cost", "intervention": "line", "low": 3, "high": 6}, 4),  # 2 more on a size of 2
        ({"input": "failure_probability", "low": 0, "high": 0.3}, 30),
        ({"input": "failure_rate", "type": "clay", "low_factor": 1, "high_factor": 2}, 51),  # H(10) - H(7)
        ({"input": "failure_cost", "type": "iron", "low": 90, "high": 200}, 28),  # H(8) - H(6)
    ],
)
def test_each_kind_of_range_moves_what_it_names(row, at_most):
    case = with_ranges(row, **AGEING)
    plan = read_plan(case, pd.DataFrame({"asset": ["A"], 2027: ["line"]}))
    highest = score_plan(RangedInput(case.ranges[0]).at(case, np.array([9.0])), starts_of(plan))
    assert highest.cost + highest.risk - plan.cost - plan.risk == pytest.approx(at_most)


def test_a_range_on_transitions_makes_grades_slip_faster():
    tables = tiny(
        assets=[{"id": "A", "age": 1, "condition": 2}],
        conditions=[{"condition": 1, "failure_probability": 1}, {"condition": 2, "failure_probability": 0}],
        transitions=[{"from": 2, "to": 1, "probability": 0.2}],
        ranges=[{"input": "transitions", "low_factor": 0.5, "high_factor": 9}],
    )
    case = case_of(tables)
    risks = [score_plan(RangedInput(case.ranges[0]).at(case, [z]), np.full((1, 3), -1, np.int16)).risk for z in (-9, 9)]
    assert risks == pytest.approx([10 + 19, 200])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"input": "cost", "low": 1, "high": 20}, "low_factor and high_factor instead"),
        ({"input": "cost", "intervention": "line", "low": 10, "high": 20}, "at most 9, which stands for"),
        ({"input": "cost", "intervention": "lime", "low": 1, "high": 20}, "a name from the interventions"),
        ({"input": "cost", "low": 1, "high_factor": 2}, "both low and high"),
        ({"input": "failure_cost", "intervention": "line", "low": 1, "high": 200}, "no value of an intervention"),
        ({"input": "failure_rate", "low_factor": 0.5, "high_factor": 2}, "Use untreated_probability"),
        ({"input": "failure_probability", "intervention": "line", "low": 0, "high": 20}, "at most 1, or 100%"),
        ({"input": "weather", "low": 0, "high": 20}, "one of cost"),
    ],
)
def test_a_range_that_cannot_be_meant_is_refused_at_its_cell(row, message):
    with pytest.raises(InputError, match=rf"ranges.*row 2.*{message}"):
        with_ranges(row)


def test_a_sample_of_a_large_fleet_scores_a_draw_as_the_whole_does():
    rows = [{"input": "failure_probability", "intervention": "patch", "low_factor": 0.3, "high_factor": 2}]
    case = read_fleet(generate_fleet(8000) | {"ranges": pd.DataFrame(rows)})
    point = plan_fleet(case, cost_limits=[300_000], gap=0.01).advice
    highest = score_plan(
        RangedInput(case.ranges[0]).at(case, [stats.norm.ppf(0.95)]), starts_of(point.recommended.plan)
    )
    assert point.effects[0].high == pytest.approx(highest.risk - point.recommended.risk, rel=0.02)


def test_a_power_law_is_drawn_with_the_spread_that_repeated_logs_show():
    def risks(seed, count):
        log, register = history(seed, 150, k=np.inf)
        tables = tiny(
            assets=None,
            types=[{"type": "iron", "life": "fit"}],
            budget=[{"year": 2020, "budget": 0}],
            settings={"history_from": 2000, "history_to": "2019-12-31", "outlook_years": 20},
        )
        case = read_fleet(frames(tables) | {"assets": register, "history": log})
        truth = (register.exposure * (((case.assets.age + 21) / 30) ** 2.5 - (case.assets.age / 30) ** 2.5)).sum()
        drawn = draws.drawn_cases(case, draws.uncertain_inputs(case), count, np.random.default_rng(0))
        return [score_plan(each, np.full((150, 1), -1, np.int16)).risk / 100 / truth for each in drawn]

    assert np.std(risks(0, 60)) == pytest.approx(np.std([risks(seed, 1) for seed in range(30)]), rel=0.35)


def test_fitted_lives_widen_the_range():
    case = read_fleet("fitted-lives")
    advice = plan_fleet(case, points=1, gap=0.01).advice
    exact = plan_fleet(replace(case, fitted_lives=()), points=1, gap=0.01).advice
    [wide], [narrow] = advice.outcomes.values(), exact.outcomes.values()
    assert wide.p95 - wide.p5 > 1.3 * (narrow.p95 - narrow.p5) and exact.effects == ()
    assert {effect.input for effect in advice.effects} == {
        f"the fitted life of {name}" for name in ("patch", "replate")
    }


@pytest.mark.parametrize("method", ["model", "decomposition"])
def test_the_loss_in_each_draw_is_that_of_brute_force(method):
    tables = tiny(settings={"service_life": 10, "untreated_probability": 0.6})
    case = case_of(tables | {"ranges": [{"input": "failure_cost", "low": 1, "high": 110}]})
    advice = plan_fleet(case, points=3, gap=0, doubt=8, method=method).advice
    cost, risk = np.transpose(all_outcomes(tables))
    factors = stats.triang(99 / 109, 0.01, 1.09).ppf((np.arange(8) + 0.5) / 8)
    ours = advice.recommended
    losses = [ours.cost + factor * ours.risk - (cost + factor * risk).min() for factor in factors]
    assert sorted(advice.regret.losses) == pytest.approx(sorted(losses), abs=1e-7)


def test_only_work_that_pays_in_nearly_every_draw_is_approved(cli, tmp_path):
    assets = [{"id": f"{kind}{n}", "age": 1, "type": kind} for kind in ("sure", "doubtful") for n in range(3)]
    tables = tiny(
        assets=[asset | {"failure_cost": 100 if asset["type"] == "sure" else 5} for asset in assets],
        interventions=tiny()["interventions"][:1],
        budget=[{"year": 2027, "budget": 99}],
        ranges=[{"input": "failure_cost", "type": "doubtful", "low": 0, "high": 6}],
    )
    ran = cli("plan", write_case(tmp_path / "case", tables), "--points", 2, "--doubt", 10, "--out", tmp_path / "out")
    work = pd.read_csv(tmp_path / "out" / "approve_now.csv")
    # A patch costs 2 and halves the risk, so it pays above a failure cost of 4, which has a chance of 14 in 30.
    assert work["share"].tolist() == [1, 1, 1, 0.5, 0.5, 0.5] and "Of the 6 jobs in 2027, 3 can be approved" in ran.out
    assert pd.read_csv(tmp_path / "out" / "reasons.csv")["approve_now"].tolist() == [True] * 3 + [False] * 3
    assert "no input is in doubt" in cli("plan", "wagons", "--doubt", 10).err


def test_a_range_on_the_cost_of_work_is_not_said_to_widen_that_of_failures(cli, tmp_path):
    tables = tiny(ranges=[{"input": "cost", "low_factor": 0.8, "high_factor": 1.5}])
    assert "Only the cost of work has a range" in cli("plan", write_case(tmp_path, tables), "--points", 2).out
