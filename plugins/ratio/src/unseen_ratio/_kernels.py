"""The discrete kernels of Kumphakarm (2016), section 5.2: the weight w(h, x, y) of frequency y in the estimate at x.

Each takes bandwidths h of any shape, and gives a matrix over x and y = 1 … size for each. Factors that do not depend
on y are left out, because `weights` scales each row to add up to 1 over the frequencies that can be observed.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from ._table import Floats, Integers

KernelName = Literal[
    "uniform", "geometric", "li-racine", "aitchison-aitken", "triangular", "poisson", "binomial", "negative-binomial"
]


def _by_distance(weight: Callable[[Floats, Floats, int], Floats]) -> Callable[[Floats, int, int], Floats]:
    """A kernel that depends only on d = |x − y|."""

    def matrix(h: Floats, size: int, arm: int) -> Floats:
        x = np.arange(size)
        w: Floats = weight(h[..., None], x.astype(float), arm).take(np.abs(x[:, None] - x), axis=-1)
        return w

    return matrix


@_by_distance
def _aitchison_aitken(h: Floats, d: Floats, arm: int) -> Floats:
    return np.where(d == 0, 1 - h, h / (len(d) - 1))  # 5.4


@_by_distance
def _uniform(h: Floats, d: Floats, arm: int) -> Floats:
    return np.where(d == 0, 1 - h, (d <= arm) * h / (2 * arm))  # 5.5


@_by_distance
def _geometric(h: Floats, d: Floats, arm: int) -> Floats:
    return np.where(d == 0, 1, h**d / 2)  # 5.6


@_by_distance
def _li_racine(h: Floats, d: Floats, arm: int) -> Floats:
    return h**d  # 5.7


@_by_distance
def _triangular(h: Floats, d: Floats, arm: int) -> Floats:
    return np.where(d == 0, 1, 1 - np.minimum(d / (arm + 1), 1) ** h)  # 5.8


def _poisson(h: Floats, size: int, arm: int) -> Floats:
    x, y, log_factorial = _grid(size)
    mean = x + h[..., None, None]
    return _power_series(-log_factorial[y], np.log(mean), y, -mean)  # 5.9


def _binomial(h: Floats, size: int, arm: int) -> Floats:
    x, y, log_factorial = _grid(size)
    h = h[..., None, None]
    log_choose = np.where(y <= x + 1, log_factorial[x + 1] - log_factorial[y] - log_factorial[x + 1 - y], -np.inf)
    # At h = 1 all the weight would be on x + 1, which the last row does not have.
    p, q = (x + h) / (x + 1), np.maximum(1 - h, 1e-30) / (x + 1)
    return _power_series(log_choose, np.log(p / q), y, (x + 1.0) * np.log(q))  # 5.10


def _negative_binomial(h: Floats, size: int, arm: int) -> Floats:
    x, y, log_factorial = _grid(size)
    p = (x + 1) / (2 * x + 1 + h[..., None, None])
    log_choose = log_factorial[x + y] - log_factorial[x] - log_factorial[y]
    return _power_series(log_choose, np.log1p(-p), y, (x + 1.0) * np.log(p))  # 5.11


def _grid(size: int) -> tuple[Integers, Integers, Floats]:
    """x as a column, y as a row, and ln n! for each n that they need."""
    y = np.arange(1, size + 1)
    return y[:, None], y, np.concatenate([[0], np.log(np.arange(1, 2 * size + 1)).cumsum()])


def _power_series(log_coefficient: Floats, log_base: Floats, y: Integers, log_scale: Floats) -> Floats:
    """coefficient·base^y·scale, in place for speed. Weights that would underflow, which is slow, become e^−200."""
    w: Floats = log_base * y.astype(float)
    w += log_scale
    w += log_coefficient
    return np.exp(np.maximum(w, -200, out=w), out=w)


class Kernel(NamedTuple):
    """`widest` is the largest bandwidth that is searched. Where it is 1, a larger one has no meaning."""

    matrix: Callable[[Floats, int, int], Floats]
    widest: float = 1


KERNELS: dict[str, Kernel] = {
    "uniform": Kernel(_uniform),
    "geometric": Kernel(_geometric),
    "li-racine": Kernel(_li_racine),
    "aitchison-aitken": Kernel(_aitchison_aitken),
    "triangular": Kernel(_triangular, 5),
    "poisson": Kernel(_poisson, 5),
    "binomial": Kernel(_binomial),
    "negative-binomial": Kernel(_negative_binomial, 5),
}
# These do not give back the table as h goes to zero, so their bias stays however large the sample.
ALWAYS_WIDE = ("poisson", "binomial", "negative-binomial")


def weights(kernel: str, h: Floats, size: int, arm: int) -> Floats:
    """w(h, x, y), with x and y as the last two axes."""
    w = KERNELS[kernel].matrix(h, size, arm)
    w /= w.sum(axis=-1, keepdims=True)
    return w
