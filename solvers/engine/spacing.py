"""Where to put the next points of a front, so that straight lines between them come closest to it."""

import numpy as np

from .linear import Floats

_LENGTH = 0.01  # what a stretch counts for where it is straight, since whole assets may yet put a corner there


def middles_of_the_bends(limits: Floats, values: Floats, count: int) -> list[float]:
    """The middles of the `count` stretches of a front on which it may lie furthest below the straight line.

    A convex front lies in the triangle between a stretch's chord and its neighbours' chords, prolonged (the sandwich
    rule). With a chord of length L and turns of a and b at its ends, that triangle's height is L / (cot a + cot b).

    Args:
        limits: Those solved so far, rising.
        values: The least value found within each.
    """
    across, down = (np.abs(np.diff(each)) / (np.ptp(each) or 1) for each in (limits, values))
    turns = np.abs(np.diff([np.pi / 2, *np.arctan2(down, across), 0.0]))
    cotangents = 1 / np.tan(turns.clip(1e-9, np.pi / 2 - 1e-9))
    heights = np.hypot(across, down) * (1 / (cotangents[:-1] + cotangents[1:]) + _LENGTH)
    widest = np.argsort(-heights * (down > 0) - 1e-9 * across, kind="stable")[:count]
    return ((limits[widest] + limits[widest + 1]) / 2).tolist()
