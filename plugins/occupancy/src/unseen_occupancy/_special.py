"""Logarithms of probabilities in forms that keep their digits when the counts are huge.

They never subtract one log-factorial from another. Counts need not be whole.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

Floats = NDArray[np.float64]

TINY = 1e-300


def stirling(x: Any) -> Floats:
    """ln x! − (x·ln x − x), which grows only as ½·ln(2πx)."""
    large = np.maximum(x, 100.0)
    series = 0.5 * np.log(2 * np.pi * large) + (1 / 12 - (1 / 360 - 1 / 1260 / large / large) / large / large) / large
    rest: Floats = np.where(x < 100, special.gammaln(x + 1) - special.xlogy(x, x) + x, series)
    return rest


def deviance(x: Any, mean: Any) -> Floats:
    """x·ln(x/mean) − (x − mean)."""
    mean = np.maximum(mean, TINY)
    gap = x - mean
    near = np.abs(gap) < mean / 2
    close = x * np.log1p(np.where(near, gap, 0) / mean)
    difference: Floats = np.where(near, close, special.xlogy(x, x) - x * np.log(mean)) - gap
    return difference


def log_poisson(x: Any, mean: Any) -> Floats:
    return -deviance(x, mean) - stirling(x)


def log_binomial(successes: Any, failures: Any, mean_successes: Any, mean_failures: Any) -> Floats:
    """Both sides are given, because either may be too small to find by subtraction."""
    return (
        log_poisson(successes, mean_successes) + log_poisson(failures, mean_failures) + stirling(successes + failures)
    )


def log_excess(x: Any) -> Floats:
    """−ln(1 − x) − x = x²/2 + x³/3 + …"""
    series = x * x * (1 / 2 + x * (1 / 3 + x * (1 / 4 + x * (1 / 5 + x / 6))))
    excess: Floats = np.where(x < 1e-3, series, -special.log1p(-x) - x)
    return excess


def exp_excess(x: Any) -> Floats:
    """exp(−x) − 1 + x = x²/2 − x³/6 + …"""
    small = np.minimum(x, 1e-3)
    series = small**2 * (1 / 2 - small * (1 / 6 - small * (1 / 24 - small / 120)))
    excess: Floats = np.where(x < 1e-3, series, np.expm1(-x) + x)
    return excess
