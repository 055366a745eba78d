"""Which cases of a test `make test` runs. The rest are marked `slow`, and `make test-all` runs them too."""

import pytest


def slow(*values):
    """One case for `parametrize`, which `make test` leaves out."""
    return pytest.param(*values, marks=pytest.mark.slow)


def seeds(quick, every):
    """`every` seed for `parametrize`, with all but the `quick` ones marked slow.

    `quick` is a number of first seeds, or a list of seeds. Between them they should reach each assertion of the test.
    """
    every = list(every)
    quick = every[:quick] if isinstance(quick, int) else quick
    assert quick and set(quick) <= set(every)
    return [seed if seed in quick else slow(seed) for seed in every]
