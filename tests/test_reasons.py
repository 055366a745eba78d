"""The reason for each asset, against scoring the plan again with that asset's work changed."""

import itertools

import numpy as np
import pandas as pd
import pytest
from ageing import ageing_outcomes, random_ageing
from fleets import all_outcomes, case_of, random_tables, tiny, write_case
from sweeps import seeds

from maintopt.instances import read_plan
from maintopt.solvers import plan_fleet

RULES = {"budget": "the budget of", "resource": "the limit on shop", "never": "bars it"}


@pytest.mark.parametrize("seed", seeds(4, range(24)))
def test_each_figure_is_what_scoring_that_change_gives(seed):
    tables = (random_ageing if seed % 2 else random_tables)(seed)
    tables |= {} if (ageing_outcomes if seed % 2 else all_outcomes)(tables) else {"commitments": []}
    case = case_of(tables)
    front = plan_fleet(case, points=3, gap=0, recommend=2)
    point = front.advice.recommended
    plan, blank = point.plan, [""] * len(case.years)

    def with_schedule(row, schedule):
        table = plan.table
        table.iloc[row, 1:] = schedule
        return read_plan(case, table)

    for row, reason in front.advice.reasons.iterrows():
        if reason.starts:
            without, own = with_schedule(row, blank), plan.table.iloc[row, 1:].tolist()
            assert [reason.cost, reason.risk_removed] == pytest.approx(
                [plan.cost - without.cost, without.risk - plan.risk], abs=1e-8
            )
            assert own[reason.year - case.years[0]] == reason.intervention
            if not (case.outlook_years and own[-1] in case.intervention_names) and not np.isnan(reason.delay_adds):
                assert reason.delay_adds == pytest.approx(
                    with_schedule(row, ["", *own[:-1]]).risk - plan.risk, abs=1e-8
                )
            continue
        tried = {
            (name, year): with_schedule(row, [name if each == year else "" for each in case.years])
            for name, year in itertools.product(case.intervention_names, case.years)
        }
        ratios = [
            (plan.risk - each.risk) / max(each.cost - plan.cost, 1e-99)
            for each in tried.values()
            if not any(broken.asset for broken in each.violations) and each.risk < plan.risk - 1e-9
        ]
        if not reason.intervention:
            assert ratios == []
            continue
        best = tried[reason.intervention, reason.year]
        assert [reason.cost, reason.risk_removed] == pytest.approx(
            [best.cost - plan.cost, plan.risk - best.risk], abs=1e-8
        )
        assert reason.risk_removed / max(reason.cost, 1e-99) >= max(ratios, default=0) * (1 - 1e-7)
        if reason.risk_removed <= reason.cost:
            assert reason.reason.startswith("not worth it")
        elif best.violations:
            assert any(RULES[broken.rule] in reason.reason for broken in best.violations)
        else:
            assert reason.reason == "the cost limit of this point" and best.cost > point.cost_limit


def test_a_delay_in_the_last_year_moves_the_work_into_the_outlook():
    tables = tiny(
        assets=[{"id": "A", "age": 10, "type": "pipe"}],
        types=[{"type": "pipe", "life": "weibull(shape=2, scale=10)"}],
        interventions=[{"name": "renew", "cost": 5, "age_after": 0}],
        budget=[{"year": 2027, "budget": 5}],
        settings={"outlook_years": 2},
    )
    [reason] = plan_fleet(case_of(tables), points=1).advice.reasons.itertuples()
    # H(a) = (a / 10)², and a failure costs 100: from age 10 with no work 69, renewed now 9, and a year later 21 + 4.
    assert (reason.cost, reason.risk_removed, reason.delay_adds) == pytest.approx((5, 60, 16))


def test_a_limit_is_named_and_the_reasons_are_in_the_file_and_the_workbook(cli, tmp_path):
    tables = tiny(limits=[{"measure": "starts", "where": "id = B", "max": 0}])
    assert cli("plan", write_case(tmp_path / "case", tables), "--points", 2, "--out", tmp_path / "out").code == 0
    table = pd.read_csv(tmp_path / "out" / "reasons.csv")
    assert table["reason"][1] == "limit 1, on the number of starts where id = B, in 2027"
    sheet = pd.read_excel(tmp_path / "out" / "plan.xlsx", sheet_name="Reasons", engine="openpyxl")
    pd.testing.assert_frame_equal(sheet.set_axis(table.columns, axis="columns"), table)
