"""The expected richness and coverage of a subsample (Colwell et al. 2012; Chao and Jost 2012).

Both are sums over the classes. A class's term comes with a row for each size m and a column for each count j.
"""

import math

import numpy as np

from ._table import Floats

_SMALL = np.array([math.lgamma(x) - (x - 0.5) * math.log(x) + x - math.log(2 * math.pi) / 2 for x in range(1, 31)])


def seen(n: float, m: Floats, j: Floats) -> Floats:
    """The chance that m of the n units hold a class that is in j of them: 1 − C(n − j, m)/C(n, m)."""
    whole, part = np.divmod(m[:, None], 1)
    chance = -np.expm1(log_missed(n, whole, j))
    # Between whole sizes the curve is a straight line, and the next unit finds a missed class with chance j/(n − m).
    return np.asarray(chance + part * (1 - chance) * np.minimum(j / np.maximum(n - whole, 1), 1))


def uncovered(n: float, m: Floats, j: Floats) -> Floats:
    """The part of a class's count that coverage lacks, for m ≤ n − 1: j·C(n − j, m)/C(n − 1, m)."""
    whole, part = np.divmod(m[:, None], 1)
    others = np.maximum(j - 1, 0)
    step = np.minimum(others / np.maximum(n - 1 - whole, 1), 1)
    return np.asarray(j * np.exp(log_missed(n - 1, whole, others)) * (1 - part * step))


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
