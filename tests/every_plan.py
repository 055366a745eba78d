"""Four assets over three years, and a brute force that keeps each plan whole, so that any rule can be put on it."""

import itertools

import numpy as np
import pandas as pd
import pytest
from ageing import ageing_schedules
from fleets import best_within

from maintopt.instances import read_baseline

METHODS = ("model", "relaxation", "decomposition")
YEARS = (2027, 2028, 2029)
BASELINE = {"A": ("patch", None), "B": (None, "patch"), "C": (None, "line"), "D": (None, None)}


def pipes(**settings):
    """Iron ages and takes the flows. Steel does not, and takes the compact form, where C and D share a group."""
    works = [
        {"name": "patch", "type": None, "cost": 2, "failure_probability": 0.3, "uses_shop": 1},
        {
            "name": "line",
            "type": "steel",
            "cost": 5,
            "duration_months": 24,
            "failure_probability": 0.05,
            "uses_shop": 2,
        },
        {"name": "renew", "type": "iron", "cost": 1, "unit_cost": 3, "age_after": 0, "min_age": 8, "uses_shop": 1},
    ]
    return {
        "assets": [
            {"id": "A", "age": 9, "type": "iron", "size": 2, "failure_cost": 150, "depot": "North"},
            {"id": "B", "age": 5, "type": "iron", "size": 1, "failure_cost": 210, "depot": "South", "covered_years": 1},
            {"id": "C", "age": 8, "type": "steel", "failure_cost": 70, "depot": "North", "service_life": 11},
            {"id": "D", "age": 1, "type": "steel", "failure_cost": 70, "depot": "South", "service_life": 11},
        ],
        "types": [{"type": "iron", "life": "weibull(shape=2.5, scale=9)", "after_failure": None}],
        "interventions": works,
        "risks": [{"name": "fine", "cost": 85}],
        "budget": [{"year": year, "budget": 10, "limit_shop": 4} for year in YEARS],
        "settings": {"outlook_years": 3, "discount_rate": 0.05, "inflation": 0.02} | settings,
    }


class Plans:
    """Every plan of the four assets that keeps their own rules. Each array is plans × assets × years."""

    def __init__(self, tables):
        by_asset = [list(ageing_schedules(tables, each).items()) for each in tables["assets"]]
        picks = np.array(list(itertools.product(*(range(len(own)) for own in by_asset)))).T

        def table(of):
            return np.stack(
                [np.array([of(*each) for each in own])[at] for own, at in zip(by_asset, picks, strict=True)], 1
            )

        self.tables, self.weights = tables, (1 + tables["settings"]["discount_rate"]) ** -np.arange(3.0)
        self.work = table(lambda names, _: [name or "-" for name in names])
        self.spend = table(lambda _, lived: lived["spend"])
        self.shop = table(lambda _, lived: [work["uses_shop"] if work else 0 for work in lived["works"]])
        self.failures = table(lambda _, lived: lived["failures"][:3])
        self.risk = table(lambda _, lived: lived["risk"]).sum(axis=1)
        kept = np.array([[name or "-" for name in each] for each in BASELINE.values()])
        self.differs = self.work[:, :, :2] != kept

    def outcomes(self, rule):
        """The cost and risk of those within the budgets and the shop's limit that keep one more rule."""
        spend, rows = self.spend.sum(axis=1), self.tables["budget"]
        room = np.array([row["budget"] for row in rows]) - spend
        fits = (room.cumsum(axis=1) if self.tables["settings"].get("carry_over") else room) >= -1e-9
        fits &= self.shop.sum(axis=1) <= [row["limit_shop"] for row in rows]
        kept = fits.all(axis=1) & np.reshape(rule(self), (len(spend), -1)).all(axis=1)
        return list(zip(spend[kept] @ self.weights, self.risk[kept], strict=True))


def anything(plans):
    return np.ones(len(plans.risk), dtype=bool)


def baseline_of(case):
    rows = [[name, *works] for name, works in BASELINE.items()]
    return read_baseline(case, pd.DataFrame(rows, columns=["asset", *YEARS[:2]]))


def ends_of(outcomes):
    return best_within(outcomes, min(outcomes)[0]), best_within(outcomes, 1e9)


def assert_is_the_front(front, outcomes):
    assert front.points[0].cost == pytest.approx(min(outcomes)[0])
    assert front.points[-1].risk == pytest.approx(best_within(outcomes, 1e9)[1])
    for point in front.points:
        assert point.status == "optimal"
        assert (point.cost, point.risk) == pytest.approx(best_within(outcomes, point.cost_limit))
