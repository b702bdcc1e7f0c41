"""The expected richness and coverage of a subsample (Colwell et al. 2012; Chao and Jost 2012).

Both are sums over the classes. A class's term comes with a row for each size m and a column for each count j.
"""

import math

import numpy as np

from ._table import Floats

# A class that is expected this many times is missed with a chance below 1e-21.
_SURE = 50
_SMALL = np.array([math.lgamma(x) - (x - 0.5) * math.log(x) + x - math.log(2 * math.pi) / 2 for x in range(1, 31)])


def seen(n: float, m: Floats, j: Floats, at_least: int = 1) -> Floats:
    """The chance that m of the n units hold a class that is in j of them: 1 − C(n − j, m)/C(n, m) for at least once."""
    whole, part = np.divmod(m[:, None], 1)
    if at_least > 1:
        below, above = (_seen_often(n, size, j, at_least) for size in (whole, np.minimum(whole + 1, n)))
        return np.asarray(below + part * (above - below))
    chance = -np.expm1(_log_missed_or_sure(n, whole, j))
    # Between whole sizes the curve is a straight line, and the next unit finds a missed class with chance j/(n − m).
    return np.asarray(chance + part * (1 - chance) * np.minimum(j / np.maximum(n - whole, 1), 1))


def _seen_often(n: float, m: Floats, j: Floats, at_least: int) -> Floats:
    """The hypergeometric tail. Exactly k has the chance C(j, k)·m!(n − k)!/((m − k)!n!), times a miss of the rest."""
    m, j = np.broadcast_arrays(m, j)
    chance = ((m >= at_least) & (j >= at_least)).astype(float)
    doubtful = (chance > 0) & (m * j < (_SURE + 3 * at_least) * n)
    m, j = m[doubtful], j[doubtful]
    fewer, log_ways = np.zeros((2, len(m)))
    for k in range(at_least if len(m) else 0):
        fewer += np.exp(log_ways + log_missed(n - k, m - k, j - k))
        log_ways += np.log((j - k) * (m - k) / ((k + 1) * (n - k)))
    chance[doubtful] = np.maximum(1 - fewer, 0)
    return np.asarray(chance)


def uncovered(n: float, m: Floats, j: Floats) -> Floats:
    """The part of a class's count that coverage lacks, for m ≤ n − 1: j·C(n − j, m)/C(n − 1, m)."""
    whole, part = np.divmod(m[:, None], 1)
    others = np.maximum(j - 1, 0)
    step = np.minimum(others / np.maximum(n - 1 - whole, 1), 1)
    return np.asarray(j * np.exp(_log_missed_or_sure(n - 1, whole, others)) * (1 - part * step))


def _log_missed_or_sure(n: float, m: Floats, j: Floats) -> Floats:
    """Most classes of a large sample are sure to be in most subsamples, and need no arithmetic."""
    m, j = np.broadcast_arrays(m, j)
    found = np.full(m.shape, -np.inf)
    doubtful = m * j <= _SURE * n
    found[doubtful] = log_missed(n, m[doubtful], j[doubtful])
    return found


def log_missed(n: float, m: Floats, j: Floats) -> Floats:
    """ln C(n − j, m)/C(n, m), for whole numbers.

    Four log-gammas would cancel to nothing in a large sample. In Stirling's form their large parts cancel on paper.
    """
    top = n + 1
    rest = np.maximum(n - j - m + 1, 1)
    below_one = 1 - 2.0**-53
    value = (
        j * np.log1p(-np.minimum(m / top, below_one))
        + m * np.log1p(-np.minimum(j / top, below_one))
        + (rest - 0.5) * np.log1p(j / top * m / rest)
        + (_remainder(top - j) - _remainder(np.asarray(top)))
        + (_remainder(top - m) - _remainder(rest))
    )
    return np.where((m == 0) | (j == 0), 0, np.where(j > n - m, -np.inf, np.minimum(value, 0)))


def _remainder(x: Floats) -> Floats:
    """What Stirling's formula lacks of ln Γ(x)."""
    inverse = 1 / np.maximum(x, 1)
    square = inverse * inverse
    series = inverse * (1 / 12 - square * (1 / 360 - square * (1 / 1260 - square / 1680)))
    return np.where(x > len(_SMALL), series, _SMALL[np.clip(x, 1, len(_SMALL)).astype(int) - 1])
