"""An edit to the formulation, to the network's rules or to a law reaches every method, or stops the run."""

import pyomo.environ as pyo
import pytest
from ageing import ageing_outcomes
from fleets import all_outcomes, best_within, case_of, tiny
from sweeps import seeds

from maintopt.models import InfeasibleError, InputError, SolverError
from maintopt.models.fleet.case import laws
from maintopt.models.fleet.formulation import flows as formulation
from maintopt.models.fleet.math import asset as rules
from maintopt.solvers import plan_fleet

METHODS = ("model", "relaxation", "decomposition")


def pipes():
    """Every rule of the formulation binds here."""
    works = [
        {"name": "patch", "cost": 2, "failure_probability": 0.1, "uses_shop": 1},
        {"name": "line", "cost": 5, "duration_months": 24, "failure_probability": 0.05, "uses_shop": 2},
        {"name": "renew", "type": "iron", "cost": 1, "unit_cost": 3, "age_after": 0, "uses_shop": 1},
    ]
    return tiny(
        assets=[
            {"id": "A", "age": 9, "type": "iron", "size": 2, "failure_cost": 150},
            {"id": "B", "age": 6, "type": "iron", "size": 1},
            {"id": "C", "age": 8, "type": "steel", "failure_cost": 300},
            {"id": "D", "age": 1, "type": "steel", "failure_cost": 10},
        ],
        types=[{"type": None, "life": "weibull(shape=2.5, scale=9)", "after_failure": None}],
        interventions=[{"type": None} | work for work in works],
        risks=[{"name": "fine", "cost": 85}],
        budget=[{"year": year, "budget": 12, "limit_shop": 4} for year in (2027, 2028, 2029)],
        settings={"outlook_years": 3, "discount_rate": 0.05},
        commitments=[
            {"asset": "D", "year": 2027, "intervention": "patch", "rule": "must"},
            {"asset": "C", "year": 2027, "intervention": "line", "rule": "never"},
        ],
    )


def front_of(tables, method):
    return plan_fleet(case_of(tables), points=3, gap=0, method=method)


@pytest.mark.parametrize("method", METHODS)
def test_a_tighter_annual_budget_reaches_every_method_and_the_ranking(monkeypatch, method):
    monkeypatch.setattr(formulation, "annual_budget", lambda model, year: model.spend[year] <= model.budget[year] / 2)
    for tables, enumerate_all, half in ((pipes(), ageing_outcomes, 6), (tiny(), all_outcomes, 10)):
        outcomes = enumerate_all(tables, lambda spend, half=half: max(spend) <= half)
        assert best_within(outcomes, 1e9) != best_within(enumerate_all(tables), 1e9)
        front = front_of(tables, method)
        for point in front.points:
            assert (point.cost, point.risk) == pytest.approx(best_within(outcomes, point.cost_limit))
        assert front.advice.ranking.plan.years.spend.max() <= half


@pytest.mark.parametrize("method", METHODS)
def test_a_least_spend_in_the_formulation_moves_the_low_end(monkeypatch, method):
    monkeypatch.setattr(formulation, "annual_budget", lambda model, year: (7, model.spend[year], model.budget[year]))
    outcomes, front = ageing_outcomes(pipes(), lambda spend: min(spend) >= 7), front_of(pipes(), method)
    assert front.points[0].cost == pytest.approx(min(cost for cost, _ in outcomes))
    for point in front.points:
        assert (point.cost, point.risk) == pytest.approx(best_within(outcomes, point.cost_limit))


def scaled(name, factor):
    original = getattr(formulation, name)
    if name in ("cost", "risk", "outlook_risk"):  # Pyomo passes a further argument to a rule that could take one
        return lambda model: factor * original(model)
    return lambda *arguments: factor * original(*arguments)


def with_rule(*sets, rule):
    original = formulation.add_limits

    def add_limits(model, case):
        original(model, case)
        model.new_rule = pyo.Constraint(*(model.component(name) for name in sets), rule=rule)

    return add_limits


def skip(*_):
    return pyo.Constraint.Skip


def no_late_lining(model, group, year, name, original=formulation.most_starts):
    return (0, 0) if (year, name) == (2028, "line") else original(model, group, year, name)


def nothing_on_c(model, group, year, name, original=formulation.most_starts):
    return (0, 0) if "C" in model.group[group].ids else original(model, group, year, name)


EDITS = {
    "annual_budget, lifted": ("annual_budget", skip),
    "resource_limit, lifted": ("resource_limit", skip),
    "resource_limit, tighter": ("resource_limit", lambda m, r, t: m.resource_use[r, t] <= 2),
    "one_cover_at_a_time, lifted": ("one_cover_at_a_time", skip),
    "one_cover_at_a_time, tighter": ("one_cover_at_a_time", lambda m, g, t: m.covered[g, t] <= int(t != 2028)),
    "flow_balance, lifted": ("flow_balance", skip),
    "starts_are_flows, lifted": ("starts_are_flows", skip),
    "must_start, lifted": ("must_start", skip),
    "never_start, lifted": ("never_start", skip),
    "most_starts, tighter": ("most_starts", no_late_lining),
    "most_starts, by id": ("most_starts", nothing_on_c),
    "most_flow, tighter": ("most_flow", lambda m, g, arc: (0, int(m.group[g].network.arcs[arc].work is None))),
    **{
        f"{name}, doubled": (name, scaled(name, 2)) for name in ("spend", "resource_use", "yearly_risk", "cost", "risk")
    },
    "outlook_risk, dropped": ("outlook_risk", scaled("outlook_risk", 0)),
    "covered, doubled": ("covered", scaled("covered", 2)),
    "a new rule on risk": ("add_limits", with_rule(rule=lambda m: m.yearly_risk[2027] <= 100)),
    "a new rule on starts": ("add_limits", with_rule(rule=lambda m: sum(m.start[:, :, "patch"]) <= 2)),
    "a new rule by group": ("add_limits", with_rule("groups", rule=lambda m, g: sum(m.start[g, :, :]) <= 1)),
}


@pytest.mark.parametrize("edit", seeds(list(EDITS)[1::3], EDITS))
def test_each_method_follows_an_edit_to_the_formulation_or_stops(monkeypatch, edit):
    """The whole Pyomo model is what the edit means. A method gives its front, or none."""
    tables = pipes()
    if edit == "annual_budget, lifted":
        tables["budget"] = [row | {"budget": 6} for row in tables["budget"]]
    if edit == "starts_are_flows, lifted":
        tables["commitments"].append({"asset": "A", "year": 2029, "intervention": "line", "rule": "must"})
    if edit == "never_start, lifted":
        tables["commitments"].append({"asset": "C", "year": 2027, "intervention": "patch", "rule": "never"})

    def outcome(method):
        try:
            return front_of(tables, method).table[["cost", "risk"]].round(6).to_numpy().tolist()
        except SolverError as error:
            assert "make the same change in the checker" in str(error)
        except (InputError, InfeasibleError) as error:
            assert any(cause in str(error) for cause in ("cannot follow the formulation", "changed model", "no plan"))
        return "stopped"

    before = outcome("model")
    monkeypatch.setattr(formulation, *EDITS[edit])
    meant = outcome("model")
    assert before != "stopped" and meant != before
    for method in ("relaxation", "decomposition"):
        assert outcome(method) in (meant, "stopped")


def test_a_varied_fleet_falls_back_on_the_model_and_says_why(monkeypatch):
    tables = tiny(assets=[{"id": f"W{number}", "age": 1, "failure_cost": 50 + number} for number in range(14)])
    assert "column generation" in front_of(tables, "auto").method
    monkeypatch.setattr(formulation, *EDITS["a new rule on starts"])
    front = front_of(tables, "auto")
    assert front.years.groupby("point").starts_patch.sum().max() == 2 and front.advice.ranking is None
    assert "the formulation has a rule, new_rule, on more than the yearly totals" in front.warnings[0]


@pytest.mark.parametrize("method", METHODS)
def test_an_edit_to_a_law_reaches_every_method(monkeypatch, method):
    tables = pipes()
    outcomes = ageing_outcomes(tables)
    before = best_within(outcomes, 1e9)
    tables["types"][0]["life"] = "exponential(mean=12)"
    monkeypatch.setattr(laws.MinimalRepair, "failures", lambda _, s: ((s + 1) / 9) ** 2.5 - (s / 9) ** 2.5)
    top = front_of(tables, method).points[-1]
    assert (top.cost, top.risk) == pytest.approx(before)


@pytest.mark.parametrize("method", METHODS)
def test_an_edit_to_the_networks_rules_alone_is_caught_by_the_checker(monkeypatch, method):
    original = rules.expected_failures
    monkeypatch.setattr(rules, "expected_failures", lambda *arguments: 2 * original(*arguments))
    with pytest.raises(SolverError, match="make the same change in the checker"):
        front_of(pipes(), method)
