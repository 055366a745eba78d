"""What to bear in mind before relying on the fits to a register and its log."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd
from scipy import special

from ...reliability import Comparison
from ...reliability.recurrent import SHAPES, PowerLaw
from ..messages.wording import counted, listed
from .fitting import FEWEST_ALONE, FEWEST_FOR_A_SHAPE, GroupFit
from .holdout import Holdout
from .records import FailureHistory

_WIDE = 4  # the ratio of a shape's upper bound to its lower
_QUIET = 0.25  # of a year's fitted failures
_FAR_OFF = 1.5  # the ratio of forecast to seen, either way
_RARE = 1e-3  # a probability too small for chance
_LIKELY_RENEWED = 0.2  # of the assets that were there before the watch


def doubts_about(
    history: FailureHistory, fits: Sequence[GroupFit], years: pd.DataFrame, holdout: Holdout | None
) -> Iterator[str]:
    """A sentence for each.

    Args:
        years: The failures `seen` and `fitted` in each `year`.
    """
    lenders = list(dict.fromkeys(found.lender for found in fits if found.lender))
    for found in (*(each for each in fits if not each.lender), *lenders):
        law = found.law
        doubts = _about_a_process(law, found.failures) if isinstance(law, PowerLaw) else _about_lives(law)
        yield from (f"{found.name}: {doubt}" if found.name else doubt for doubt in doubts)
    for lender in lenders:
        names = listed((f"{each.name} ({each.failures})" for each in fits if each.lender is lender), most=12)
        is_repaired = isinstance(lender.law, PowerLaw)
        taken = "shape and k, with a scale drawn towards its own record," if is_repaired else "life"
        yield (
            f"a group with fewer than {FEWEST_ALONE if is_repaired else FEWEST_FOR_A_SHAPE} failures borrows its "
            f"{taken} from {lender.name}: {names}"
        )
    is_low = years["seen"] < _QUIET * years["fitted"]
    runs = years.groupby((is_low != is_low.shift()).cumsum()).transform("sum")  # each year with its low neighbours
    is_quiet = is_low & (special.pdtr(runs["seen"], runs["fitted"]) < _RARE)
    if is_quiet.any():
        yield (
            f"the log has under a quarter of the fitted failures in {listed(years['year'][is_quiet])}. If it is "
            f"incomplete there, the fit is wrong: narrow the watch, now {history.start.date()} to {history.last_day}"
        )
    if holdout and sum(holdout.shares.get("without_covariates", ())) > sum(holdout.shares["forecast"]):
        yield "the holdout ranks the assets better without the covariates, so leave them out"
    if holdout and not 1 / _FAR_OFF < holdout.forecast / holdout.seen < _FAR_OFF:
        chance = min(special.pdtr(holdout.seen, holdout.forecast), special.pdtrc(holdout.seen - 1, holdout.forecast))
        if chance < _RARE:
            yield (
                f"fitted to the log before {holdout.date.date()}, the forecast was {holdout.forecast:,.0f} failures "
                f"and {holdout.seen:,} came, so the level of later forecasts is doubtful too"
            )


def _about_a_process(law: PowerLaw, failures: int) -> Iterator[str]:
    shape = law.shape
    if failures < FEWEST_FOR_A_SHAPE:
        yield (
            f"{counted(failures, 'failure')} cannot show ageing, so the rate is taken to be constant and the assets "
            "alike; by that, renewal removes no risk"
        )
        return
    if shape.estimate in SHAPES:
        yield f"the shape is held at its limit of {shape.estimate:g}, since no power law follows these failures well"
    elif failures < FEWEST_ALONE or shape.upper > _WIDE * shape.lower:
        yield (
            f"from {counted(failures, 'failure')}, the shape is only known to lie between {shape.lower:.2g} and "
            f"{shape.upper:.3g}, so forecasts for other ages are rough"
        )
    if shape.estimate < 1:
        chance = ", though chance could explain it" if shape.upper > 1 else ""
        yield (
            f"the shape is {shape.estimate:.3g}, below 1{chance}. In old assets that usually reflects which ones "
            "survived or how they were built, not that they improve. A plan that relies on it lets their risk fall "
            "with age, and counts making them younger as harm"
        )


def _about_lives(lives: Comparison) -> Iterator[str]:
    yield from lives.cautions
    if lives.pattern == "early failures":
        yield "the Weibull shape is below 1, so a plan that relies on this life counts renewal as harm"
    entries = lives.data.entries
    renewed = float(lives.best.distribution.cdf(entries.times) @ entries.counts) / (entries.total or math.inf)
    if renewed > _LIKELY_RENEWED:
        yield (
            f"by this life, {renewed:.0%} of the assets that were there when the watch began would have failed "
            "before it. If they were replaced then and neither table shows it, the life is too long"
        )
