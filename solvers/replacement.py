"""The search for the best replacement age and block interval."""

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

from ..models.messages.errors import InfeasibleError, InputError, require_count
from ..models.messages.language import in_its_cases_language, say
from ..models.messages.wording import percent
from ..models.replacement import (
    Availability,
    Component,
    ComponentResult,
    CostRates,
    Costs,
    Policy,
    ReplacementCase,
    ReplacementStudy,
    Spread,
)
from ..reliability import Comparison, Distribution, Fit, FitError, LifeData, compare_fits, fit
from ..reliability.choice import objection
from ..reliability.comparison import below_zero

_LEAST_SAVING = 1e-6  # below this, a saving is rounding or of no use to anyone
_LONGEST_DISCOUNTING = 10  # the rate times the median life; 8% over 125 years
_MOST_TO_REFIT = 2000  # distinct times

Curve = Callable[[Any], Any]


@in_its_cases_language
def plan_replacement(case: ReplacementCase, *, bootstrap: int = 200, seed: int = 0) -> ReplacementStudy:
    """The best age and block policy for each component. A life from data gets `bootstrap` resamples (0: none)."""
    require_count("--bootstrap", bootstrap, 100_000, least=0)
    require_count("--seed", seed, 2**32, least=0)
    results, warnings, problems = [], list(case.warnings), []
    for component in case.components:
        try:
            result = _solve(component, bootstrap, np.random.default_rng(seed))
        except FitError as error:
            problems.append(f"{component.name}, data: {error}")  # untranslated: a key
            continue
        results.append(result)
        cautions = result.comparison.warnings if result.comparison else below_zero(result.life)
        warnings += [f"{component.name}: {text}" for text in (*cautions, *_doubts(result))]
    if problems:
        raise InputError(problems)
    return ReplacementStudy(case, tuple(results), tuple(warnings))


def _solve(component: Component, bootstrap: int, rng: np.random.Generator) -> ComponentResult:
    life, comparison = component.life, None
    if isinstance(life, LifeData):
        names = [component.distribution] if component.distribution else None
        comparison = compare_fits(life, names, method=component.method, rank=component.rank, shape=component.shape)
        life = comparison.best.distribution
    if not life.cdf(0.0) < 0.5:
        raise InputError(
            say("{name}: {life} puts half or more of the lives at or below zero", name=component.name, life=life)
        )
    rates = CostRates(life, component.costs)
    result = ComponentResult(
        component=component,
        name=component.name,
        life=life,
        run_to_failure=rates.run_to_failure,
        age=best_age(rates),
        block=best_block(rates),
        availability=_most_available(rates, component),
        floor=_above_floor(rates, component),
        current=_current(rates, component),
        comparison=comparison,
    )
    if comparison is None:
        return result
    can_resample = bootstrap and comparison.data.failure_count
    spreads = _spreads(comparison.best, rates.costs, bootstrap, rng) if can_resample else {}
    return replace(result, spreads=spreads, rivals=_rivals(comparison, rates.costs))


def best_age(rates: CostRates, latest: float = math.inf, ranged: bool = True) -> Policy:
    """With a finite `latest`, replacement by then is compulsory. `ranged` adds the ages within 1% of the best."""
    ages = rates.ages if latest == math.inf else np.append(rates.ages[rates.ages < latest], latest)
    return _best(rates.age, ages, rates, ranged, compulsory=latest < math.inf)


def best_block(rates: CostRates, ranged: bool = True) -> Policy:
    """The lower bound on the cost rules out the shortest intervals unseen."""
    intervals = rates.intervals
    may_pay = np.flatnonzero(rates.block_lower_bound(intervals) < 1.02 * rates.run_to_failure)
    intervals = intervals[max(may_pay[0] - 1, 0) :] if len(may_pay) else intervals[-2:]
    return _best(rates.block, intervals, rates, ranged, compulsory=False)


def _saving(rate: float, run_to_failure: float) -> float:
    return 1 - rate / run_to_failure if run_to_failure else -math.inf


def _best(curve: Curve, grid: NDArray[np.float64], model: CostRates, ranged: bool, compulsory: bool) -> Policy:
    """The least of a curve of cost rates, from its lowest local minima on a grid."""
    failing, (preventive, corrective, _) = model.run_to_failure, model.costs
    if preventive >= corrective and not compulsory:
        return Policy(None, failing, 0.0, reason=say("preventive work costs no less than a failure"))
    if not failing and not compulsory:
        reason = say("the mean life is infinite, so running to failure costs nothing in the long run")
        return Policy(None, failing, 0.0, reason=reason)
    rates = curve(grid)
    padded = np.concatenate([[np.inf], rates, [np.inf]])
    minima = np.flatnonzero((rates < padded[:-2]) & (rates <= padded[2:]))
    candidates = []
    for at in minima[np.argsort(rates[minima])][:3]:
        candidates.append((float(rates[at]), float(grid[at])))
        low, high = grid[max(at - 1, 0)], grid[min(at + 1, len(grid) - 1)]
        found: Any = optimize.minimize_scalar(
            lambda x, a=low, b=high: curve(a + x * (b - a)), bounds=(0, 1), options={"xatol": 1e-7}
        )
        candidates.append((float(found.fun), float(low + found.x * (high - low))))
    rate, interval = min(candidates)
    saving = _saving(rate, failing)
    if saving < _LEAST_SAVING and not compulsory:
        reason = say("the failure rate does not rise enough with age to repay the work")
        return Policy(None, failing, 0.0, reason=reason)
    if not ranged:
        return Policy(interval, rate, saving)

    def edge(outside: float) -> float:
        def excess(x: float) -> float:
            return float(curve(interval + x * (outside - interval))) - 1.01 * rate

        return interval + float(optimize.brentq(excess, 0, 1)) * (outside - interval)  # type: ignore[arg-type]

    dear = grid[rates > 1.01 * rate]
    before, after = dear[dear < interval], dear[dear > interval]
    shortest = edge(before[-1]) if len(before) else edge(min(grid[0], _too_short(model.costs, rate)))
    longest = edge(after[0]) if len(after) else float(grid[-1]) if compulsory or failing > 1.01 * rate else math.inf
    return Policy(interval, rate, saving, (shortest, longest))


def _too_short(costs: Costs, rate: float) -> float:
    """An interval at which planned work and interest on it already cost more than 1.02 times a rate."""
    return costs.preventive / (1.02 * rate + costs.discount_rate * costs.preventive)


def _current(rates: CostRates, component: Component) -> Policy | None:
    if component.current_interval is None:
        return None
    rate = float((rates.age if component.current_policy == "age" else rates.block)(component.current_interval))
    return Policy(component.current_interval, rate, _saving(rate, rates.run_to_failure))


def _most_available(rates: CostRates, component: Component) -> Availability | None:
    """Downtime per unit of uptime is the age policy's cost rate, with the downtimes for costs and no discounting."""
    if component.preventive_downtime is None or component.corrective_downtime is None:
        return None
    downtime = CostRates(rates.life, Costs(component.preventive_downtime, component.corrective_downtime))
    best = best_age(downtime, ranged=False)
    cost_rate = float(rates.age(best.interval)) if best.interval else rates.run_to_failure
    return Availability(best.interval, 1 / (1 + best.cost_rate), cost_rate, 1 / (1 + downtime.run_to_failure))


def _above_floor(rates: CostRates, component: Component) -> Policy | None:
    """The least cost with R(T) at or above the floor."""
    life = rates.life
    if component.reliability_floor is None:
        return None
    latest = float(life.quantile(1 - component.reliability_floor))
    if not latest > 0:
        raise InfeasibleError(
            say(
                "{name}: no age keeps reliability at {floor}, since {life} has a reliability of only "
                "{initial} when new",
                name=component.name,
                floor=percent(component.reliability_floor),
                life=life,
                initial=percent(float(life.reliability(0.0))),
            )
        )
    return best_age(rates, latest)


def _spreads(found: Fit, costs: Costs, count: int, rng: np.random.Generator) -> dict[str, Spread]:
    """Many records, or a mixture, would take minutes to refit: there the parameters are drawn instead."""
    data = found.data
    refit = data.thinned(_MOST_TO_REFIT) is data and found.name != "weibull_mixture"
    lives = [
        life for life in (_refits(found, count, rng) if refit else found.plausible(count, rng)) if life.cdf(0.0) < 0.5
    ]
    if len(lives) < count / 2:
        return {}
    if refit:
        method = say("{count} bootstrap refits", count=len(lives))
    else:
        method = say("{count} draws of the parameters", count=len(lives))
    spreads = {}
    models = [CostRates(life, costs, renewal_steps=256) for life in lives]
    for name, search in (("age", best_age), ("block", best_block)):
        intervals = np.array([search(model, ranged=False).interval or math.inf for model in models])
        lower, upper = np.quantile(intervals, [0.025, 0.975], method="inverted_cdf").tolist()
        spreads[name] = Spread(lower, upper, float(np.isinf(intervals).mean()), method)
    return spreads


def _refits(found: Fit, count: int, rng: np.random.Generator) -> Iterator[Distribution]:
    if found.name == "exponential2":  # weights cannot move a threshold that sits on the first failure
        yield from found.plausible(count, rng)
        return
    for sample in found.data.resamples(count, rng):
        with contextlib.suppress(FitError):
            yield fit(sample, found.name, method=found.method, shape=found.fixed_shape).distribution


def _rivals(comparison: Comparison, costs: Costs) -> dict[str, Policy]:
    """The best age under each fit that scores about as well as the chosen one, or better, and makes sense as a life."""
    close = [other for other in comparison.fits[1:] if not other.aicc - comparison.best.aicc >= 2]
    return {
        other.name: best_age(CostRates(other.distribution, costs), ranged=False)
        for other in close
        if not objection(other)
    }


def _doubts(result: ComponentResult) -> Iterator[str]:
    own, component = result.age.interval or math.inf, result.component
    others = {name: policy.interval or math.inf for name, policy in result.rivals.items()}
    if far := [name for name, age in others.items() if not own / 1.5 <= age <= own * 1.5]:
        yield say(
            "{names} fit about as well and give a very different best age; name the distribution that suits the way "
            "the part fails",
            names=", ".join(far),
        )
    unproven = ("random", "early failures")  # untranslated: codes
    if result.age.interval and result.comparison and result.comparison.pattern in unproven:
        yield (
            say(
                "the records do not prove that the failure rate rises with age. The best age is that of the "
                "likeliest life; if failures are random, replacing in time is money lost"
            )
        )
    if not result.run_to_failure:
        yield (
            say(
                "some units last for ever by this life, so that in the long run no failure costs anything; give a "
                "discount_rate to count those that come first"
            )
        )
    median = float(result.life.quantile(result.life.cdf(math.inf) / 2))
    if component.time_per_year == 1 and component.discount_rate * median > _LONGEST_DISCOUNTING:
        yield (
            say(
                "the median life is taken as {median:.3g} years, so that discounting leaves almost nothing of a "
                "failure's cost; if the life is in another unit, give time_per_year",
                median=median,
            )
        )
