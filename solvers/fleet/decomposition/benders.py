"""A bound above the LP's where a few assets are very large: those stay whole, and only the rest may be fractions.

This is Benders' decomposition. Whatever the large assets do, any prices bound the plan's value from below by

    the value of their schedules + that of the rest's best schedules - sum over rows of price × limit,

which is linear in their starts. A small MIP picks their schedules under all such cuts so far, and its optimum is a
bound. The LP of the rest, in the room that those schedules leave, then gives new cuts, and is the start of a plan.
"""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...engine.highs import run
from ...engine.linear import Floats, LinearProgram
from ...engine.problem import Request
from .master import Cut, Master
from .pricing import WAIT, Choices
from .restricted_mip import RestrictedMip, restricted_mip
from .separation import Mix

_NODES = 2000
_TOLERANCE = 1e-5  # of the largest term of a cut: what HiGHS's own tolerances may add to the bound


@dataclass(frozen=True)
class Proposal:
    """Schedules for the large assets, with the LP of the rest.

    Attributes:
        bound: On every plan that keeps to the candidates.
        estimate: What the cuts so far make of these schedules.
        choices: For all the assets, of which only the large ones' count.
        rest: The master of the others, whose own `bound` holds for these schedules.
        mix: Its solution, if it has one.
    """

    bound: float
    estimate: float
    choices: Choices
    rest: Master | None
    mix: Mix | None


def largest_assets(master: Master, candidates: list[NDArray[np.bool_]], count: int) -> NDArray[np.bool_]:
    """Those whose rounding may lose most: a start's worth at a row's price, times its share of that row's room."""
    fleet, losses = master.fleet, np.zeros(master.fleet.size)
    weights = np.where(np.isfinite(master.limits), master.prices / np.maximum(np.abs(master.limits), fleet.scales), 0.0)
    for subproblem, span, is_candidate in zip(fleet.subproblems, fleet.spans, candidates, strict=True):
        arcs, assets = np.nonzero(is_candidate)
        measure, start, amount = subproblem.additions(arcs, assets).entries()
        np.maximum.at(losses, span.start + assets[start], weights[measure] * amount**2)
    return np.isin(np.arange(fleet.size), np.argsort(-losses, kind="stable")[:count])


def proposals(
    master: Master,
    is_large: NDArray[np.bool_],
    candidates: list[NDArray[np.bool_]],
    choices: Choices,
    tolerance: float,
    deadline: float,
) -> Iterator[Proposal]:
    """Until the time is up, one has a bound of inf, or the MIP repeats itself.

    Args:
        master: The whole fleet's, solved.
        candidates: As for `restricted_mip`.
        choices: A schedule for each asset, to start the LP of the rest from.
        tolerance: Of each MIP, as a fraction of the bound.
    """
    fleet, large = master.fleet, np.flatnonzero(is_large)
    # The rest can only add to a cap, so it holds for the large assets alone too.
    caps = np.where(fleet.can_fall, np.inf, master.limits)
    mip = restricted_mip(fleet, caps, np.where(is_large, choices, np.int16(WAIT)), is_large, candidates)
    cuts = [Cut(cut.prices, cut.value - float(fleet.best(cut.prices, large)[0].sum())) for cut in master.cuts]
    rest, seen = None, set()
    while (seconds := deadline - time.monotonic()) > 0:
        program, error = _with_cuts(mip, master, cuts)
        costs = np.append(np.zeros(len(mip.arc)), 1.0)
        claim = run(
            program, costs, master.bound / _unit(master), Request(0, math.inf, tolerance, seconds, nodes=_NODES)
        )
        if claim.values is None:
            if claim.ending == "infeasible":
                yield Proposal(math.inf, math.inf, choices, None, None)
            return
        chosen = mip.choices(claim.values[:-1])
        if chosen[:, large].tobytes() in seen:
            yield Proposal(claim.bound * _unit(master) - error, math.inf, chosen, None, None)
            return
        seen.add(chosen[:, large].tobytes())
        part = fleet.given(chosen, is_large)
        rest = rest.with_room_of(part) if rest else master.for_part(part, choices[:, ~is_large])
        mix = rest.solve(tolerance / 10, deadline)
        cuts += rest.cuts[-6:]
        yield Proposal(
            claim.bound * _unit(master) - error, master.bound + claim.values[-1] * _unit(master), chosen, rest, mix
        )


def _unit(master: Master) -> float:
    return float(master.fleet.scales[master.goal])


def _with_cuts(mip: RestrictedMip, master: Master, cuts: list[Cut]) -> tuple[LinearProgram, float]:
    """The MIP with one more variable, the objective's excess over the LP's bound; and the error of its optimum."""
    program, unit = mip.program, _unit(master)
    limits = np.where(np.isfinite(master.limits), master.limits, 0.0)
    prices = np.array([cut.prices for cut in cuts])
    is_objective = prices[:, master.goal]  # 0 in a cut from phase 1, which only says what is out of reach
    terms: Floats = np.column_stack([mip.additions.priced(prices) / unit, -is_objective])
    constants = (
        np.array([cut.value for cut in cuts]) - prices @ limits + is_objective * (master.constant - master.bound)
    )
    row, column = np.nonzero(terms)
    extended = LinearProgram.from_entries(
        np.append(program.lower, 0.0),
        np.append(program.upper, np.inf),
        np.append(program.row_upper, -constants / unit),
        [
            (program.rows, program.columns, program.coefficients),
            (len(program.row_upper) + row, column, terms[row, column]),
        ],
    )
    row_lower = np.append(program.row_lower, np.full(len(cuts), -np.inf))
    error = _TOLERANCE * unit * float(np.abs(terms[is_objective > 0]).max())
    return replace(extended, integer=np.append(program.integer, False), row_lower=row_lower), error
