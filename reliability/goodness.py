"""Goodness of fit, with p-values that allow for the parameters having been estimated."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from .distributions import Gamma, LocationScale
from .estimate import Fit
from .families import NORMAL, Family, Floats
from .fitting import fit
from .likelihood import FitError
from .ranks import ranked

REPLICATES = 1999
_LARGEST_SIMULATED = 400  # beyond this size the statistics' distributions no longer change
_LEAST_FOR_CHI_SQUARE = 20


@dataclass(frozen=True)
class Verdict:
    statistic: float
    p_value: float | None


@dataclass(frozen=True)
class Goodness:
    """The three tests need a complete sample. The adjusted statistic also takes survivors, and only ranks fits."""

    anderson_darling: Verdict | None = None
    kolmogorov_smirnov: Verdict | None = None
    chi_square: Verdict | None = None
    adjusted_anderson_darling: float | None = None


def goodness_of_fit(found: Fit) -> Goodness:
    """Test a fit's family of distributions.

    Whatever the fit's method, the tests use the usual estimates: maximum likelihood, and n - 1 for the normal
    and the lognormal. P-values come from a seeded parametric bootstrap; for the normal's and the lognormal's
    Anderson-Darling, from the formulas of D'Agostino and Stephens (1986). The Gompertz, and fits
    of three or more parameters, get none.
    """
    if not found.data.can_be_ranked or not found.data.failure_count:
        return Goodness()
    times, adjusted = ranked(found.data)[0], adjusted_anderson_darling(found)
    try:
        is_usual = (
            found.fixed_shape
            or found.method == "sample"
            or (found.method == "mle" and not found.name.endswith("normal"))
        )
        usual = (found if is_usual else fit(found.data, found.name, method="sample")).distribution
    except FitError:
        usual = None
    if usual is None or not found.data.is_complete or len(times) < 3:
        return Goodness(adjusted_anderson_darling=adjusted)
    size = len(times)
    shifted = found.name == "exponential2"  # its first failure is the threshold itself, and the rest a plain sample
    observed = _statistics(usual.cdf(times[shifted:]))
    chances: list[float | None] = [None] * 3
    if found.parameter_count < 3 and isinstance(usual, LocationScale | Gamma):
        simulated_size = min(size - shifted, _LARGEST_SIMULATED)
        if isinstance(usual, LocationScale):
            null = _null(None if usual.name == "exponential" or found.fixed_shape else usual.family, simulated_size)
        else:
            null = _gamma_null(float(f"{min(max(usual.shape, 0.03), 1e4):.1g}"), simulated_size)
        chances = ((1 + (null >= observed[:, None] * (1 - 1e-12)).sum(axis=1)) / (REPLICATES + 1)).tolist()
        if getattr(usual, "family", None) is NORMAL:
            chances[0] = _normal_p_value(float(observed[0]), size)
    observed[1] /= math.sqrt(size - shifted)
    darling, smirnov, chi_square = map(Verdict, observed.tolist(), chances)
    return Goodness(darling, smirnov, chi_square if size >= _LEAST_FOR_CHI_SQUARE else None, adjusted)


def _statistics(fractions: Floats) -> Floats:
    """Anderson-Darling, √n × Kolmogorov-Smirnov and chi-square, from F at each sorted time, for any rows of samples."""
    size = fractions.shape[-1]
    u, order = np.clip(fractions, 1e-300, 1 - 1e-16), np.arange(1, size + 1)
    darling = -size - (np.log(u) + np.log1p(-u[..., ::-1])) @ (2 * order - 1) / size
    smirnov = np.maximum(order / size - u, u - (order - 1) / size).max(axis=-1) * math.sqrt(size)
    # Equally likely classes, about 2 n^0.4 of them, each expecting five failures or more.
    classes = max(2, min(size // 5, round(2 * min(size, _LARGEST_SIMULATED) ** 0.4)))
    below = np.array([(u < edge / classes).sum(axis=-1) for edge in range(classes + 1)])
    chi_square = ((np.diff(below, axis=0) - size / classes) ** 2).sum(axis=0) * classes / size
    return np.array([darling, smirnov, chi_square])


@lru_cache(maxsize=64)
def _null(family: Family | None, size: int) -> Floats:
    """The statistics of refitted samples, which depend on no parameter. No family means the exponential."""
    uniform = np.sort(np.random.default_rng(0).random((REPLICATES, size)), axis=1)
    if family is None:
        lives = -np.log1p(-uniform)
        return _statistics(-np.expm1(-lives / lives.mean(axis=1, keepdims=True)))
    z = family.quantile(uniform)
    z = (z - z.mean(axis=1, keepdims=True)) / z.std(axis=1, ddof=1, keepdims=True) * family.sd + family.mean
    for _ in range(0 if family is NORMAL else 7):  # Newton's method on all samples at once, from z to slope z + shift
        _, rise, bend = family.density(z)
        g0, g1 = rise.sum(axis=1), (rise * z).sum(axis=1) + size
        h00, h01, h11 = -bend.sum(axis=1), -(bend * z).sum(axis=1), size - (bend * z * z).sum(axis=1)
        shift, stretch = np.array([h11 * g0 - h01 * g1, h00 * g1 - h01 * g0]) / (h00 * h11 - h01**2)
        z = z * (1 + np.clip(stretch, -0.5, 0.5)[:, None]) + np.clip(shift, -1, 1)[:, None]
    return _statistics(-np.expm1(family.log_survival(z)))


@lru_cache(maxsize=64)
def _gamma_null(shape: float, size: int) -> Floats:
    """These change so slowly with the shape that one digit of it is enough."""
    lives = np.sort(np.random.default_rng(0).gamma(shape, size=(REPLICATES, size)), axis=1) + 1e-300
    lives /= lives.mean(axis=1, keepdims=True)
    spread = -np.log(lives).mean(axis=1, keepdims=True)
    shapes = (3 - spread + np.sqrt((spread - 3) ** 2 + 24 * spread)) / (12 * spread)
    for _ in range(3):
        shapes -= (np.log(shapes) - special.digamma(shapes) - spread) / (1 / shapes - special.polygamma(1, shapes))
    return _statistics(special.gammainc(shapes, lives * shapes))


def _normal_p_value(statistic: float, size: int) -> float:
    a = min(statistic * (1 + 0.75 / size + 2.25 / size**2), 100)
    if a < 0.2:
        return 1 - math.exp(-13.436 + 101.14 * a - 223.73 * a * a)
    if a < 0.34:
        return 1 - math.exp(-8.318 + 42.796 * a - 59.938 * a * a)
    return math.exp(0.9177 - 4.279 * a - 1.38 * a * a if a < 0.6 else 1.2937 - 5.709 * a + 0.0186 * a * a)


def adjusted_anderson_darling(found: Fit) -> float:
    """r Σ [-(z_i - z_i-1) + p_i-1² ln(z_i / z_i-1) - (1 - p_i-1)² ln((1 - z_i) / (1 - z_i-1))], i = 1..r+1."""
    times, _, positions = ranked(found.data)
    fractions = found.distribution.cdf(times)
    z = np.concatenate([[0], np.clip(fractions, 1e-12, 1 - 1e-12), [1 - 1e-12]])
    p = np.append(0, positions)
    terms = -np.diff(z) + p**2 * np.diff(np.append(0, np.log(z[1:]))) - (1 - p) ** 2 * np.diff(np.log1p(-z))
    return float(len(fractions) * terms.sum())
