"""What to bear in mind before relying on the fits to a register and its log."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd
from scipy import special

from ...reliability import Comparison
from ...reliability.comparison import EARLY_FAILURES
from ...reliability.recurrent import SHAPES, PowerLaw
from ..messages.language import say, say_count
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
        yield from (f"{found.label}: {doubt}" if found.name else doubt for doubt in doubts)
    for lender in lenders:
        names = listed((f"{each.label} ({each.failures})" for each in fits if each.lender is lender), most=12)
        if isinstance(lender.law, PowerLaw):
            yield say(
                "a group with fewer than {fewest} failures borrows its shape and k, with a scale drawn towards its "
                "own record, from {lender}: {names}",
                fewest=FEWEST_ALONE,
                lender=lender.label,
                names=names,
            )
        else:
            yield say(
                "a group with fewer than {fewest} failures borrows its life from {lender}: {names}",
                fewest=FEWEST_FOR_A_SHAPE,
                lender=lender.label,
                names=names,
            )
    is_low = years["seen"] < _QUIET * years["fitted"]
    runs = years.groupby((is_low != is_low.shift()).cumsum()).transform("sum")  # each year with its low neighbours
    is_quiet = is_low & (special.pdtr(runs["seen"], runs["fitted"]) < _RARE)
    if is_quiet.any():
        yield say(
            "the log has under a quarter of the fitted failures in {years}. If it is incomplete there, the fit is "
            "wrong: narrow the watch, now {start} to {end}",
            years=listed(years["year"][is_quiet]),
            start=history.start.date(),
            end=history.last_day,
        )
    if holdout and sum(holdout.shares.get("without_covariates", ())) > sum(holdout.shares["forecast"]):
        yield say("the holdout ranks the assets better without the covariates, so leave them out")
    if holdout and not 1 / _FAR_OFF < holdout.forecast / holdout.seen < _FAR_OFF:
        chance = min(special.pdtr(holdout.seen, holdout.forecast), special.pdtrc(holdout.seen - 1, holdout.forecast))
        if chance < _RARE:
            yield say(
                "fitted to the log before {date}, the forecast was {forecast:,.0f} failures and {seen:,} came, so "
                "the level of later forecasts is doubtful too",
                date=holdout.date.date(),
                forecast=holdout.forecast,
                seen=holdout.seen,
            )


def _about_a_process(law: PowerLaw, failures: int) -> Iterator[str]:
    shape = law.shape
    if failures < FEWEST_FOR_A_SHAPE:
        yield say_count(
            "{count:,} failure cannot show ageing, so the rate is taken to be constant and the assets alike; "
            "by that, renewal removes no risk",
            "{count:,} failures cannot show ageing, so the rate is taken to be constant and the assets alike; "
            "by that, renewal removes no risk",
            failures,
        )
        return
    if shape.estimate in SHAPES:
        yield say(
            "the shape is held at its limit of {shape:g}, since no power law follows these failures well",
            shape=shape.estimate,
        )
    elif failures < FEWEST_ALONE or shape.upper > _WIDE * shape.lower:
        yield say(
            "from {failures}, the shape is only known to lie between {lower:.2g} and {upper:.3g}, so "
            "forecasts for other ages are rough",
            failures=counted(failures, "failure", "failures"),
            lower=shape.lower,
            upper=shape.upper,
        )
    if shape.estimate < 1:
        chance = say(", though chance could explain it") if shape.upper > 1 else ""
        yield say(
            "the shape is {shape:.3g}, below 1{chance}. In old assets that usually reflects which ones "
            "survived or how they were built, not that they improve. A plan that relies on it lets their risk fall "
            "with age, and counts making them younger as harm",
            shape=shape.estimate,
            chance=chance,
        )


def _about_lives(lives: Comparison) -> Iterator[str]:
    yield from lives.cautions
    if lives.pattern == EARLY_FAILURES:
        yield say("the Weibull shape is below 1, so a plan that relies on this life counts renewal as harm")
    entries = lives.data.entries
    renewed = float(lives.best.distribution.cdf(entries.times) @ entries.counts) / (entries.total or math.inf)
    if renewed > _LIKELY_RENEWED:
        yield say(
            "by this life, {renewed:.0%} of the assets that were there when the watch began would have failed "
            "before it. If they were replaced then and neither table shows it, the life is too long",
            renewed=renewed,
        )
