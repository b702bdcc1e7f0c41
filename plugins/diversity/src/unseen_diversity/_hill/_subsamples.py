"""What a subsample is expected to hold (Chao et al. 2014, tables 1 and 2)."""

import math

import numpy as np
from scipy.special import xlogy

from ._counts import Counts, Floats, Statistic
from ._gamma import log_missed

# Where a class is expected this often, three points give the mean of a power of its count to six digits.
_COMMON = 40
_COMMON_AT_ANY_ORDER = 1e4


def rarefied(counts: Counts, grid: Floats, q: float, m: float) -> Statistic:
    """ln of the Hill number of the frequencies expected in m of the n units. m is whole."""
    n = counts.n
    if q == 0:
        with np.errstate(divide="ignore"):
            return from_powers(counts, grid, q, np.log(-np.expm1(log_missed(n, m, grid))))
    means = grid * (m / n)
    if q == 2:
        return from_powers(
            counts, grid, q, _log(means * (1 + (grid - 1) * (m - 1) / max(n - 1, 1))) + 2 * math.log(n / m)
        )
    common = means > min(max(_COMMON, 4 * q * q), _COMMON_AT_ANY_ORDER)
    terms = np.empty_like(grid)
    if m == n:
        terms = _mean_power(grid[:, None], np.ones((len(grid), 1)), q)
    else:
        terms[~common] = _mean_power(*_hypergeometric(n, m, grid[~common], q), q)
        terms[common] = _mean_power(*_three_points(n, m, grid[common]), q)
    if q == 1:
        return from_logarithms(counts, grid, terms * (n / m) + grid * math.log(n / m))
    return from_powers(counts, grid, q, terms + q * math.log(n / m))


def from_powers(counts: Counts, grid: Floats, q: float, log_powers: Floats) -> Statistic:
    """ln (Σ (x/U)^q)^(1/(1 − q)), from the logarithm of what stands for x^q at each count."""
    largest = log_powers[: len(counts.times)].max()
    powers = np.exp(np.minimum(log_powers - largest, 100))
    total = counts.summed(powers)
    value = math.log(total) + largest - q * math.log(counts.total)
    return Statistic(value / (1 - q), (powers / total - q * grid / counts.total) / (1 - q))


def from_logarithms(counts: Counts, grid: Floats, terms: Floats) -> Statistic:
    """The entropy ln U − Σ x·ln x/U, from what stands for x·ln x at each count."""
    mean = counts.summed(terms) / counts.total
    return Statistic(math.log(counts.total) - mean, (grid * (1 + mean) - terms) / counts.total)


def uncovered(counts: Counts, grid: Floats, m: Floats | float) -> Floats:
    """What a class adds to 1 − coverage at sizes m ≤ n − 1: (j/U)·C(n − j, m)/C(n − 1, m)."""
    return np.asarray(grid / counts.total * np.exp(log_missed(counts.n - 1, m, np.maximum(grid - 1, 0))))


def _mean_power(k: Floats, weights: Floats, q: float) -> Floats:
    """For each row, ln E k^q; or at q = 1, E k·ln k."""
    if q == 1:
        return np.asarray((weights * xlogy(k, k)).sum(axis=1))
    k = k * (weights > 0)
    top = np.maximum(k.max(axis=1, initial=1), 1)
    return np.asarray(_log((weights * (k / top[:, None]) ** q).sum(axis=1)) + q * np.log(top))


def _log(x: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(np.maximum(x, 0))


def _variances(n: float, m: float, j: Floats) -> Floats:
    return j * (m / n) * (1 - j / n) * (n - m) / (n - 1)


def _hypergeometric(n: float, m: float, j: Floats, q: float) -> tuple[Floats, Floats]:
    """The counts that a class seen j times could have in the subsample, and their chances, a row for each j."""
    reach = 6 * np.sqrt(_variances(n, m, j)) + 6
    first = np.maximum(np.maximum(np.floor(j * (m / n) - reach), j - (n - m)), 0)
    last = np.minimum(np.minimum(j * (m / n) + reach + min(q, 1000), j), m)
    k = first[:, None] + np.arange((last - first).max(initial=0) + 1)
    before, j = k[:, :-1], j[:, None]
    weights = np.ones_like(k)
    ratios = np.maximum(j - before, 0) * np.maximum(m - before, 0) / (k[:, 1:] * ((n - m) - j + k[:, 1:]))
    np.cumprod(ratios, axis=1, out=weights[:, 1:])
    return k, weights / weights.sum(axis=1, keepdims=True)


def _three_points(n: float, m: float, j: Floats) -> tuple[Floats, Floats]:
    """Three counts and weights that have the mean, variance and skewness of that distribution."""
    variance = np.maximum(_variances(n, m, j), 1e-30)
    shift = (1 - 2 * j / n) * (n - 2 * m) / max(n - 2, 1) / 2
    reach = np.sqrt(3 * variance + shift**2)
    down, up = np.maximum(reach - shift, 1e-12), np.maximum(reach + shift, 1e-12)
    low, high = variance / (2 * reach * down), variance / (2 * reach * up)
    k = (j * (m / n))[:, None] + np.column_stack([-down, np.zeros_like(j), up])
    return k, np.column_stack([low, 1 - low - high, high])
