"""Putting a program's numbers within the range that HiGHS's tolerances can be trusted on.

Nothing here removes a solution that matters. Each step gives the same program, or a relaxation of it, so a bound that
HiGHS proves afterwards holds for the original. Whether a solution holds too is checked in proof.py.
"""

from dataclasses import replace

import numpy as np

from ...models.messages.errors import InputError
from ...models.messages.language import say
from .linear import ROUNDING, Floats, LinearProgram

_NEGLIGIBLE = 1e-6  # of the largest coefficient in its row
_FAR = 1e5  # times the largest coefficient in its row
_WIDEST_ROW = 1e9  # the largest coefficient that HiGHS gets in a row
_WIDEST_OBJECTIVE = 1e7
_SMALLEST_KEPT = 1e-8  # HiGHS drops a coefficient a little below this, without a word


def narrowed(program: LinearProgram) -> LinearProgram:
    """A relaxation without the terms that are negligible in their row: each is taken at its most favourable value.

    A side that is far out of its row's reach goes too, since with one of 1e12 HiGHS cuts off the optimum.
    """
    program = program.keeping(program.coefficients != 0)
    least, most = (program.row_sums(end) for end in program.term_ranges())
    far = _FAR * program.row_extremes[1]
    program = replace(
        program,
        row_lower=np.where((program.row_lower < least) & (np.abs(program.row_lower) > far), -np.inf, program.row_lower),
        row_upper=np.where((program.row_upper > most) & (np.abs(program.row_upper) > far), np.inf, program.row_upper),
    )
    columns, coefficients = program.columns, program.coefficients
    reach = np.abs(coefficients) * np.maximum((program.upper - program.lower)[columns], 1)
    is_negligible = reach < _NEGLIGIBLE * program.row_extremes[1][program.rows]
    if not is_negligible.any():
        return program
    least, most = (program.row_sums(np.where(is_negligible, end, 0.0)) for end in program.term_ranges())
    relaxed = replace(program, row_lower=program.row_lower - most, row_upper=program.row_upper - least)
    return relaxed.keeping(~is_negligible)


def scaled(program: LinearProgram, tolerance: float) -> LinearProgram:
    """Each row in units of its smallest coefficient, so that the solver's tolerances mean the same in any currency.

    Args:
        tolerance: The solver's, on rows. A side whose own rounding comes near it is widened by that rounding.
    """
    smallest, largest = program.row_extremes
    unit = np.where(largest > 0, np.maximum(smallest, largest / _WIDEST_ROW), 1.0)
    if (smallest < _SMALLEST_KEPT * unit).any():
        raise InputError(
            say(
                "one constraint has numbers that differ by a factor above {factor:.0e}, and the "
                "small ones belong to variables that can be very large; give those variables tighter bounds",
                factor=_WIDEST_ROW / _SMALLEST_KEPT,
            )
        )

    if not program.integer.any():  # its solution is read off these numbers, so they keep every digit
        sides = {"row_lower": program.row_lower / unit, "row_upper": program.row_upper / unit}
        return replace(program, coefficients=program.coefficients / unit[program.rows], **sides)

    def side(values: Floats, outwards: int) -> Floats:
        rounding = 1e-12 * np.abs(np.where(np.isfinite(values), values / unit, 0.0))
        return rounded(values / unit) + outwards * np.where(rounding > tolerance / 5, rounding, 0.0)

    coefficients = rounded(program.coefficients / unit[program.rows])
    return replace(
        program, row_lower=side(program.row_lower, -1), row_upper=side(program.row_upper, 1), coefficients=coefficients
    )


def objective_unit(costs: Floats, finest: bool = False) -> float:
    """The smallest cost, unless that would make the largest too large; or with `finest`, as small as that allows."""
    sizes = np.abs(costs[costs != 0])
    if not len(sizes):
        return 1.0
    return max(0.0 if finest else float(sizes.min()), float(sizes.max()) / _WIDEST_OBJECTIVE)


def rounded(values: Floats) -> Floats:
    """To about 13 digits, so that the same case in another currency gives the solver the same bits."""
    fraction, exponent = np.frexp(values)
    return np.ldexp(np.round(fraction * 2.0**42) / 2.0**42, exponent)


def with_implied_bounds(program: LinearProgram) -> LinearProgram | None:
    """Tighten each variable's bounds to what each row leaves it (bound propagation). None if it is left nothing."""
    for _ in range(5):
        lower, upper = program.lower.copy(), program.upper.copy()
        rows, columns, (least, most) = program.rows, program.columns, program.term_ranges()
        slack = program.row_slack(np.where(np.isfinite(least) & np.isfinite(most), np.maximum(most, -least), 0.0))
        for sign, terms, side in ((1, least, program.row_upper), (-1, -most, -program.row_lower)):
            is_open = np.isinf(terms)
            finite = np.where(is_open, 0.0, terms)
            # For each term, with the others at their least. A continuous one gets no slack, or it would rest on that.
            room = (side - program.row_sums(finite))[rows] + finite + slack[rows] * program.integer[columns]
            room[program.row_sums(is_open)[rows] > is_open] = np.inf
            coefficients = sign * program.coefficients
            rises = coefficients > 0
            np.minimum.at(upper, columns[rises], room[rises] / coefficients[rises])
            np.maximum.at(lower, columns[~rises], room[~rises] / coefficients[~rises])
        whole = program.integer
        # A continuous range only shrinks towards 0. A bound of 1e-17 from rounding would count at a cost of 1e9.
        lower = np.where(whole, lower, np.minimum(lower, np.maximum(program.lower, 0)))
        upper = np.where(whole, upper, np.maximum(upper, np.minimum(program.upper, 0)))
        lower[whole], upper[whole] = np.ceil(lower[whole] - 1e-9), np.floor(upper[whole] + 1e-9)
        if (lower > upper + 1e-9 * np.maximum(np.abs(upper), 1) * ~whole).any():
            return None
        lower = np.minimum(lower, program.upper)
        upper = np.maximum(upper, lower)
        has_fixed_more = ((lower > program.lower) | (upper < program.upper))[whole].any()
        program = replace(program, lower=lower, upper=upper)
        if not has_fixed_more:
            break
    return program


def with_tight_switches(program: LinearProgram) -> LinearProgram:
    """Where a binary switches a one-sided row off, cut its coefficient (the big M) down to what that takes."""
    sign = np.isfinite(program.row_upper).astype(int) - np.isfinite(program.row_lower)  # 1 for <=, -1 for >=, else 0
    rows, columns, (least, most) = program.rows, program.columns, program.term_ranges()
    highest = np.where(sign[rows] > 0, most, -least)
    side = np.where(sign > 0, program.row_upper, np.where(sign < 0, -program.row_lower, 0.0))
    is_binary = (program.integer & (program.lower == 0) & (program.upper == 1))[columns]
    size, largest = np.abs(program.coefficients), program.row_extremes[1][rows]
    is_largest = (size == largest) & (program.row_sums(size == largest)[rows] == 1)
    is_switch = is_binary & is_largest & (sign[rows] != 0)
    rest = program.row_sums(np.where(is_switch, 0.0, highest))  # the most that the other terms can come to
    signed, new_side = sign[rows] * program.coefficients, side.copy()
    margin = 4 * ROUNDING * (largest + np.abs(side[rows]))
    # The row is off at 1: the rest - M x <= side. Or it is off at 0: the rest + M x <= side.
    off_at_one = is_switch & (signed < 0) & (rest[rows] > side[rows]) & (rest[rows] + signed < side[rows] - margin)
    off_at_zero = is_switch & (signed > 0) & (rest[rows] < side[rows] - margin) & (rest[rows] + signed > side[rows])
    new_side[rows[off_at_zero]] = rest[rows[off_at_zero]]
    cut = np.where(off_at_zero, rest[rows] - (side[rows] - signed) - margin, side[rows] - rest[rows] - margin)
    return replace(
        program,
        coefficients=np.where(off_at_one | off_at_zero, sign[rows] * cut, program.coefficients),
        row_lower=np.where(sign < 0, -new_side, program.row_lower),
        row_upper=np.where(sign > 0, new_side, program.row_upper),
    ).without_zeros()
