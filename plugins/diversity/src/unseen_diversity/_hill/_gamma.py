"""Ratios of gamma functions that stay exact in samples of any size."""

import numpy as np
from scipy.special import gammaln

from ._counts import Floats

# Below this, a difference of log-gammas keeps ten decimals. Above it, one term of Stirling's series does.
_LARGE = 3e4


def log_falling(x: Floats | float, k: Floats | float) -> Floats:
    """ln |x!/(x − k)!|, for real x and k."""
    top, bottom = np.add(x, 1.0), np.subtract(x, k) + 1.0
    direct: Floats = gammaln(top) - gammaln(bottom)
    if not (large := np.minimum(top, bottom) > _LARGE).any():
        return direct
    top, bottom = np.maximum(top, _LARGE), np.maximum(bottom, _LARGE)
    stirling = (bottom - 0.5) * np.log1p(np.where(large, k, 0) / bottom) + k * (np.log(top) - 1) - k / top / bottom / 12
    return np.where(large, stirling, direct)


def log_missed(n: float, m: Floats | float, j: Floats) -> Floats:
    """ln C(n − j, m)/C(n, m): the chance that m of n units hold none of a given j."""
    fewer, more = np.minimum(m, j), np.maximum(m, j)
    possible = m + j <= n
    fewer, more = fewer * possible, more * possible
    return np.where(possible, np.minimum(log_falling(n - more, fewer) - log_falling(n, fewer), 0), -np.inf)
