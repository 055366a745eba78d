import pyomo.environ as pyo


def extend(model, case):
    model.z = pyo.Var(domain=pyo.NonNegativeIntegers)
    model.risk.set_value(model.risk.expr - model.z)
