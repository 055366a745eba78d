"""The checker runs under any extension, and waives only the rules that the extension has named."""

import pyomo.environ as pyo
import pytest
from edits import EDITS, cell, make
from every_plan import METHODS, Plans, anything, assert_is_the_front, pipes
from fleets import case_of

from maintopt.models import SolverError, build_model
from maintopt.solvers import plan_fleet


def nothing(model, case):
    pass


def no_shop_limit(model, case):
    model.resource_limit.deactivate()


def no_budget(model, case):
    model.annual_budget.deactivate()


def tighter(model, case):
    model.start["g1", 2027, "patch"].setub(0)
    model.own_rule = pyo.Constraint(expr=model.cost <= 99)


@pytest.mark.parametrize("extension", [nothing, no_shop_limit, tighter])
@pytest.mark.parametrize("name", ["no budget", "twice the risk", "no least age"])
def test_an_extension_waives_no_rule_that_it_has_not_named(monkeypatch, name, extension):
    make(monkeypatch, EDITS[name])
    case = case_of(pipes())
    with pytest.raises(SolverError, match="failed its check") as caught:
        plan_fleet(case, extensions=[extension], points=2, gap=0, advice=False)
    assert EDITS[name].place in str(caught.value)


def test_nor_does_a_model_that_is_passed_in(monkeypatch):
    make(monkeypatch, EDITS["no budget"])
    case = case_of(pipes())
    with pytest.raises(SolverError, match="failed its check"):
        plan_fleet(case, model=build_model(case), points=2, gap=0, advice=False)


@pytest.mark.parametrize("method", METHODS)
def test_the_rule_that_it_names_is_waived(method):
    tables = pipes()
    front = plan_fleet(case_of(tables), extensions=[no_budget], method=method, points=3, gap=0, advice=False)
    cell("budget", None, budget=99)(tables)
    assert_is_the_front(front, Plans(tables).outcomes(anything))
    assert front.table.broken_rules.iloc[-1] == "budget" and "lifted the base rule 'budget'" in front.warnings[0]
