"""Do the formulation's rules for single assets still say what the arcs say?

Nobody can read that off their text, so it is put to the test. On a sample of assets, and at prices that in turn
reward each kind of work, penalise all work, and weigh every total at random, the formulation's LP must have the same
optimum as the shortest paths. An edit to a bound, a row or a total of one group changes some of those optima.
"""

import math
from collections.abc import Sequence

import numpy as np

from ....models.editing import Extension
from ....models.fleet.case.fleet import FleetCase
from ....models.fleet.network.arcs import Network
from ....models.messages.language import say
from ...engine.highs import LinearOptima
from ...engine.problem import MINIMISED, Request
from ...engine.workers import PickledProblem, solve_in_worker
from .coupling import NotDecomposableError, SampleModel
from .limit_rows import LimitRows
from .subproblems import idle_values, make_subproblem

_RANDOM_TRIALS = 4
_SECONDS = 600.0


def require_agreement(case: FleetCase, networks: Sequence[Network], sample: SampleModel) -> None:
    """Raises NotDecomposableError if they differ."""
    trials, on_totals = _trial_prices(case, sample), len(sample.totals) - len(sample.limited)
    measures, limit_rows = sample.measures(trials[:, :on_totals]), LimitRows(case, len(trials))
    prices = np.eye(len(trials), limit_rows.end)
    sides = {side.limit.number: side for side in limit_rows.sides}
    for (number, part, year), price in zip(sample.limited, trials[:, on_totals:].T, strict=True):
        side = sides[number]
        prices[:, side.measures[side.limit.parts.index(part), side.limit.years.index(year)]] = side.sign * price
    by_paths = np.zeros(len(trials))
    for network in networks:
        members = np.flatnonzero(np.isin(network.rows, sample.rows))
        subproblem = make_subproblem(case, network, measures, limit_rows, members)
        by_paths += prices @ np.append(idle_values(network, measures, members), limit_rows.idle(network, members))
        by_paths += [subproblem.best(each)[0].sum() for each in prices]
    problem = LinearOptima(sample.own_rules, trials @ sample.totals)
    optima = solve_in_worker(PickledProblem.of(problem), Request(MINIMISED, math.inf, 0, _SECONDS, relaxed=True)).values
    if optima is not None and np.isnan(optima).all() and np.isposinf(by_paths).all():  # both say there is no plan
        return
    if optima is None or not np.allclose(optima + trials @ sample.total_constants, by_paths, rtol=1e-6, atol=1e-5):
        raise NotDecomposableError(
            say(
                "gives single assets other schedules, costs or risks than the network does: see most_starts, "
                "one_cover_at_a_time, flow_balance, must_start, never_start, spend, resource_use, yearly_risk and "
                "measure"
            )
        )


def require_the_same_of_any_sample(
    case: FleetCase, networks: Sequence[Network], extensions: Sequence[Extension], sample: SampleModel
) -> None:
    """Raises NotDecomposableError if an extension takes numbers from the model, as it can from a total's terms."""
    own, other = sample.coupling, SampleModel(case, networks, extensions, more=3).coupling
    if not (own.differs_only_in_sides(other) and np.array_equal(own.upper, other.upper)):
        raise NotDecomposableError(say("has an extension whose rules depend on which assets are in the model"))


def _trial_prices(case: FleetCase, sample: SampleModel) -> np.ndarray:
    """Trials × totals. Each total is priced in units of its own largest term, so that none drowns another."""
    rng, names = np.random.default_rng(0), len(case.intervention_names)
    counts = len(case.years) * names
    sizes = np.maximum(np.abs(sample.totals).max(axis=1), np.abs(sample.total_constants))
    at_random = rng.normal(size=(_RANDOM_TRIALS, len(sizes))) / np.where(sizes > 0, sizes, 1)
    signs = np.vstack([-np.eye(names), np.ones(names), -np.ones(names)])
    on_starts = np.zeros((len(signs), len(sizes)))
    end = len(sizes) - len(sample.limited)
    on_starts[:, end - counts : end] = np.tile(signs, len(case.years)) * rng.uniform(1, 2, (len(signs), counts))
    return np.vstack([at_random, -at_random, on_starts])
