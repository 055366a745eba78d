"""No year's risk is above 8,000."""

from pyomo.environ import Constraint

MOST_RISK = 8000


def extend(model, case):
    def risk_cap(model, year):
        return model.yearly_risk[year] <= MOST_RISK

    model.risk_cap = Constraint(model.years, rule=risk_cap)
