"""The search for the best replacement age and block interval."""

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

from ..models.messages.errors import InfeasibleError, InputError, require_count
from ..models.messages.wording import percent
from ..models.replacement import (
    Availability,
    Component,
    ComponentResult,
    Policy,
    ReplacementCase,
    ReplacementStudy,
    Spread,
    age_cost_rate,
    block_cost_rate,
    run_to_failure_rate,
)
from ..reliability import Comparison, Distribution, Fit, FitError, LifeData, compare_fits, fit
from ..reliability.comparison import below_zero
from ..reliability.distributions import parts_of
from ..reliability.renewal import Renewal

_LEAST_SAVING = 1e-6  # below this, a saving is rounding or of no use to anyone
_FRACTIONS = np.concatenate(
    [np.geomspace(1e-12, 0.01, 41), np.linspace(0.02, 0.98, 97), 1 - np.geomspace(0.01, 1e-9, 29)]
)
_MOST_TO_REFIT = 2000  # distinct times

Curve = Callable[[Any], Any]


def plan_replacement(case: ReplacementCase, *, bootstrap: int = 200, seed: int = 0) -> ReplacementStudy:
    """The best age and block policy for each component. A life from data gets `bootstrap` resamples (0: none)."""
    require_count("--bootstrap", bootstrap, 100_000, least=0)
    require_count("--seed", seed, 2**32, least=0)
    results, warnings, problems = [], list(case.warnings), []
    for component in case.components:
        try:
            result = _solve(component, bootstrap, np.random.default_rng(seed))
        except FitError as error:
            problems.append(f"{component.name}, data: {error}")
            continue
        results.append(result)
        cautions = result.comparison.warnings if result.comparison else below_zero(result.life)
        warnings += [f"{component.name}: {text}" for text in (*cautions, *_disagreement(result))]
    if problems:
        raise InputError(problems)
    return ReplacementStudy(case, tuple(results), tuple(warnings))


def _solve(component: Component, bootstrap: int, rng: np.random.Generator) -> ComponentResult:
    costs = component.preventive_cost, component.corrective_cost
    life, comparison = component.life, None
    if isinstance(life, LifeData):
        comparison = compare_fits(
            life, [component.distribution] if component.distribution else None, method=component.method
        )
        life = comparison.best.distribution
    if not life.cdf(0.0) < 0.5:
        raise InputError(f"{component.name}: {life} puts half or more of the lives at or below zero")
    result = ComponentResult(
        component=component,
        name=component.name,
        life=life,
        run_to_failure=run_to_failure_rate(life, costs[1]),
        age=best_age(life, *costs),
        block=best_block(life, *costs),
        availability=_most_available(life, component),
        floor=_above_floor(life, component),
        comparison=comparison,
    )
    if comparison is None:
        return result
    spreads = _spreads(comparison.best, costs, bootstrap, rng) if bootstrap else {}
    return replace(result, spreads=spreads, rivals=_rivals(comparison, costs))


def best_age(
    life: Distribution, preventive: float, corrective: float, latest: float = math.inf, ranged: bool = True
) -> Policy:
    """With a finite `latest`, replacement by then is compulsory."""
    ages = _ages(life)
    ages = ages if latest == math.inf else np.append(ages[ages < latest], latest)
    curve = partial(age_cost_rate, life, preventive, corrective)
    return _best(curve, ages, life, preventive, corrective, ranged, compulsory=latest < math.inf)


def best_block(
    life: Distribution, preventive: float, corrective: float, steps: int = 4096, ranged: bool = True
) -> Policy:
    """Past a few mean lives the curve only settles towards running to failure, so the search ends at eight."""
    longest = max(min(float(part.uptime(math.inf)), float(part.quantile(1 - 1e-6))) for part in parts_of(life))
    ages = _ages(life)
    # H >= F and H >= T / mean - 1 put a floor under the cost, which rules out most intervals unseen.
    failing = run_to_failure_rate(life, corrective)
    intervals = np.union1d(ages[ages < 8 * longest], longest * np.linspace(0.05, 8, 160))
    hopeful = np.flatnonzero((preventive + corrective * life.cdf(intervals)) / intervals < 1.02 * failing)
    intervals = intervals[max(hopeful[0] - 1, 0) :] if len(hopeful) else intervals[-2:]
    curve = partial(block_cost_rate, Renewal(life, steps), preventive, corrective)
    return _best(curve, intervals, life, preventive, corrective, ranged, compulsory=False)


def _ages(life: Distribution) -> NDArray[np.float64]:
    """A grid that follows each population's own quantiles, so that no unit or shape can slip through it."""
    ages = np.concatenate([part.quantile(_FRACTIONS) for part in parts_of(life)])
    ages = ages[(ages > 1e-280) & (ages < 1e280)]
    return np.unique(np.concatenate([ages, np.geomspace(min(ages.min(), np.median(ages) * 1e-6), ages.max(), 60)]))


def _best(
    curve: Curve,
    grid: NDArray[np.float64],
    life: Distribution,
    preventive: float,
    corrective: float,
    ranged: bool,
    compulsory: bool,
) -> Policy:
    failing = run_to_failure_rate(life, corrective)
    if preventive >= corrective and not compulsory:
        return Policy(None, failing, 0.0, reason="preventive work costs no less than a failure")
    if not failing and not compulsory:
        return Policy(
            None, failing, 0.0, reason="the mean life is infinite, so running to failure costs nothing in the long run"
        )
    rates = curve(grid)
    padded = np.concatenate([[np.inf], rates, [np.inf]])
    dips = np.flatnonzero((rates < padded[:-2]) & (rates <= padded[2:]))
    candidates = []
    for at in dips[np.argsort(rates[dips])][:3]:
        candidates.append((float(rates[at]), float(grid[at])))
        low, high = grid[max(at - 1, 0)], grid[min(at + 1, len(grid) - 1)]
        found: Any = optimize.minimize_scalar(
            lambda x, a=low, b=high: curve(a + x * (b - a)), bounds=(0, 1), options={"xatol": 1e-7}
        )
        candidates.append((float(found.fun), float(low + found.x * (high - low))))
    rate, interval = min(candidates)
    saving = 1 - rate / failing if failing else -math.inf
    if saving < _LEAST_SAVING and not compulsory:
        return Policy(None, failing, 0.0, reason="the failure rate does not rise enough with age to repay the work")
    if not ranged:
        return Policy(interval, rate, saving)

    def edge(outside: float) -> float:
        def excess(x: float) -> float:
            return float(curve(interval + x * (outside - interval))) - 1.01 * rate

        return interval + float(optimize.brentq(excess, 0, 1)) * (outside - interval)  # type: ignore[arg-type]

    dear = grid[rates > 1.01 * rate]
    before, after = dear[dear < interval], dear[dear > interval]
    shortest = edge(before[-1]) if len(before) else edge(min(grid[0], preventive / (1.02 * rate)))
    longest = edge(after[0]) if len(after) else float(grid[-1]) if compulsory or failing > 1.01 * rate else math.inf
    return Policy(interval, rate, saving, (shortest, longest))


def _most_available(life: Distribution, component: Component) -> Availability | None:
    """Downtime per unit of uptime is the age policy's cost rate, with the downtimes for costs."""
    if component.preventive_downtime is None or component.corrective_downtime is None:
        return None
    best = best_age(life, component.preventive_downtime, component.corrective_downtime, ranged=False)
    cost_rate = age_cost_rate(life, component.preventive_cost, component.corrective_cost, best.interval or math.inf)
    unattended = run_to_failure_rate(life, component.corrective_downtime)
    return Availability(best.interval, 1 / (1 + best.cost_rate), float(cost_rate), 1 / (1 + unattended))


def _above_floor(life: Distribution, component: Component) -> Policy | None:
    """The least cost with R(T) at or above the floor."""
    if component.reliability_floor is None:
        return None
    latest = float(life.quantile(1 - component.reliability_floor))
    if not latest > 0:
        raise InfeasibleError(
            f"{component.name}: no age keeps reliability at {percent(component.reliability_floor)}, "
            f"since {life} has a reliability of only {percent(float(life.reliability(0.0)))} when new"
        )
    return best_age(life, component.preventive_cost, component.corrective_cost, latest)


def _spreads(found: Fit, costs: tuple[float, float], count: int, rng: np.random.Generator) -> dict[str, Spread]:
    """Many records, or a mixture, would take minutes to refit: there the parameters are drawn instead."""
    data = found.data
    refit = data.thinned(_MOST_TO_REFIT) is data and found.name != "weibull_mixture"
    lives = [
        life for life in (_refits(found, count, rng) if refit else found.plausible(count, rng)) if life.cdf(0.0) < 0.5
    ]
    if len(lives) < count / 2:
        return {}
    method = f"{len(lives)} {'bootstrap refits' if refit else 'draws of the parameters'}"
    spreads = {}
    for name, search in (("age", best_age), ("block", partial(best_block, steps=256))):
        intervals = np.array([search(life, *costs, ranged=False).interval or math.inf for life in lives])
        lower, upper = np.quantile(intervals, [0.025, 0.975], method="inverted_cdf").tolist()
        spreads[name] = Spread(lower, upper, float(np.isinf(intervals).mean()), method)
    return spreads


def _refits(found: Fit, count: int, rng: np.random.Generator) -> Iterator[Distribution]:
    if found.name == "exponential2":  # weights cannot move a threshold that sits on the first failure
        yield from found.plausible(count, rng)
        return
    for sample in found.data.resamples(count, rng):
        with contextlib.suppress(FitError):
            yield fit(sample, found.name, method=found.method).distribution


def _rivals(comparison: Comparison, costs: tuple[float, float]) -> dict[str, Policy]:
    close = [other for other in comparison.fits[1:] if not other.aicc - comparison.best.aicc >= 2]
    return {
        other.name: best_age(other.distribution, *costs, ranged=False)
        for other in close
        if other.distribution.cdf(0.0) < 0.5
    }


def _disagreement(result: ComponentResult) -> list[str]:
    own = result.age.interval or math.inf
    others = {name: policy.interval or math.inf for name, policy in result.rivals.items()}
    far = [name for name, age in others.items() if not own / 1.5 <= age <= own * 1.5]
    advice = "name the distribution that suits the way the part fails"
    return [f"{', '.join(far)} fit about as well and give a very different best age; {advice}"] if far else []
