"""Special functions, in forms that keep their precision when a count is 10^12."""

import numpy as np
from scipy.special import gammaln

from ._tables import Floats

_LARGE = 30.0


def log_sum(terms: Floats, axis: int = -1) -> Floats:
    """ln Σ exp. scipy's logsumexp takes ten times as long on small arrays."""
    peak = terms.max(axis=axis, keepdims=True)
    total: Floats = np.log(np.exp(terms - peak).sum(axis=axis)) + peak.squeeze(axis)
    return total


def softplus(x: Floats) -> Floats:
    """ln(1 + eˣ)."""
    return np.logaddexp(0, x)


def _stirling(x: Floats) -> Floats:
    """ln Γ(x) − (x − ½)·ln x + x − ½·ln 2π, for large x."""
    square = 1 / (x * x)
    return (1 / 12 - square * (1 / 360 - square * (1 / 1260 - square / 1680))) / x


def log_gamma_ratio(x: Floats, step: Floats | float) -> Floats:
    """ln Γ(x + step) − ln Γ(x)."""
    end = x + step
    large = (x - 0.5) * np.log1p(step / x) + step * (np.log(end) - 1) + _stirling(end) - _stirling(x)
    return np.asarray(np.where(np.minimum(x, end) > _LARGE, large, gammaln(end) - gammaln(x)))


def log_poisson_peak(j: Floats) -> Floats:
    """ln of the Poisson probability of j at the rate j: j·ln j − j − ln j!."""
    return np.where(j > _LARGE, -np.log(2 * np.pi * j) / 2 - _stirling(j), j * (np.log(j) - 1) - gammaln(j + 1))


def log_poisson(j: Floats, log_rate: Floats) -> Floats:
    excess = log_rate - np.log(j)
    return log_poisson_peak(j) - j * (np.expm1(excess) - excess)
