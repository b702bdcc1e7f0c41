"""The Hill numbers of the population (Chao, Wang and Jost 2013; Chao and Jost 2015).

With Δ(k) the share of the population that k units are expected to miss, Σ p^q = Σ_k C(q − 1, k)·(−1)^k·Δ(k), and the
entropy is Σ_k Δ(k)/k. The sample gives the terms below k = n without bias, and `Missing` gives the rest.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import digamma, gammaln, gammasgn

from ._counts import Counts, Floats, Statistic
from ._gamma import log_falling
from ._subsamples import from_logarithms

# A sum over k ≥ 1: its first terms one by one, and the rest as an integral on the log scale.
_FIRST, _STEP = 64, 0.4
_BEYOND = np.exp(np.arange(-12, 110, _STEP))
_K = np.append(np.arange(1, _FIRST + 1), _FIRST + 0.5 + _BEYOND)
_WIDTHS = np.append(np.ones(_FIRST), _STEP * _BEYOND)
_NUDGE = 1e-5
# The range of α/(α − 1). Outside it the beta distribution would lose its digits, or its sum would not converge.
_NEARLY_EQUAL, _MOST_UNEVEN = 1.001, 11


@dataclass(frozen=True)
class Missing:
    """The classes not seen. They number Chao1, or Chao2, and are equally common."""

    n: float
    f1: float
    f2: float

    @classmethod
    def of(cls, counts: Counts) -> Self:
        return cls(counts.n, float(counts.f1), float(counts.f2))

    @property
    def classes(self) -> float:
        pairs = self.f1**2 / self.f2 if self.f2 else self.f1 * max(self.f1 - 1, 0)
        return (1 - 1 / self.n) * pairs / 2

    @property
    def rate(self) -> float:
        """−ln(1 − A), where A is the chance that one unit holds a given unseen class."""
        return math.log1p(self.f1 / self.n / self.classes) if self.classes else math.inf

    def missed(self, k: Floats) -> Floats:
        """n·Δ(n − 1 + k), for k > 0."""
        return self.f1 * np.exp(-self.rate * k)

    def influence(self, grid: Floats, function: Callable[[Self], float | Floats]) -> Floats:
        """What a class adds to a function of the unseen, by being a singleton or a doubleton."""
        if not self.classes:
            return np.zeros_like(grid)
        return np.select([grid == 1, grid == 2], [self._slope(function, "f1"), self._slope(function, "f2")])

    def _slope(self, function: Callable[[Self], float | Floats], name: str) -> float:
        if not (value := getattr(self, name)):
            return 0
        more, fewer = (function(replace(self, **{name: value * (1 + step)})) for step in (_NUDGE, -_NUDGE))
        return float((more - fewer) / (2 * _NUDGE * value))


@dataclass(frozen=True)
class Uneven(Missing):
    """The classes not seen, where another method says that there are `number` of them.

    The singletons tell their share of the population, and the doubletons how fast that share falls at first. Their
    chances follow the one beta distribution that agrees with all three. Chao's equal chances are its limit.
    """

    number: float

    @property
    def classes(self) -> float:
        return self.number

    def missed(self, k: Floats) -> Floats:
        """f1·E(1 − p)^k, where p has a beta distribution with α/β = `odds` and (α − 1)/β = `if_equal`."""
        if_equal = self.f1 / (self.n * self.number)
        # One is added to both counts, so that a lack of doubletons leaves the odds above zero.
        odds = 2 * (self.f2 + 1) / ((self.n - 1) * (self.f1 + 1))
        odds = min(max(odds, if_equal * _NEARLY_EQUAL), if_equal * _MOST_UNEVEN)
        beta = 1 / (odds - if_equal)
        alpha = odds * beta
        return np.asarray(
            self.f1 * np.exp(log_falling(alpha + beta - 1, alpha) - log_falling(alpha + beta - 1 + k, alpha))
        )

    def influence(self, grid: Floats, function: Callable[[Self], float | Floats]) -> Floats:
        """With the total held fixed, a class that is seen is one fewer unseen."""
        return super().influence(grid, function) - (grid > 0) * self._slope(function, "number")


def asymptote(counts: Counts, grid: Floats, q: float, missing: Missing) -> Statistic | None:
    """ln of the population's Hill number. None where the counts are too small to estimate this order."""
    n, total = counts.n, counts.total
    if q == 1:
        weights = _WIDTHS / (n - 1 + _K)
        seen = from_logarithms(counts, grid, grid * (digamma(np.maximum(grid, 1)) - digamma(n) + math.log(n)))
        rest = float(weights @ missing.missed(_K)) / total
        influence = missing.influence(grid, lambda other: weights @ other.missed(_K)) - rest * grid
        return Statistic(seen.value + rest, seen.influence + influence / total)

    if q >= counts.times.max() + 1:
        return None
    # x!/(x − q)! over n!/(n − q)! is unbiased for p^q. All terms are taken relative to that of the largest count.
    scale = float(log_falling(counts.times.max(), q) - log_falling(n, q))
    signs = np.nan_to_num(gammasgn(grid - q + 1)) * (grid > 0)
    powers = signs * np.exp(np.minimum(log_falling(grid, q) - log_falling(n, q) - scale, 100))
    if q == 0:
        weights = _WIDTHS / n
    elif q == int(q):
        weights = np.zeros_like(_K)
    else:
        weights = _WIDTHS / n * gammasgn(1 - q) * np.exp(-log_falling(n - 1 + _K, q) - gammaln(1 - q) - scale)
    moment = counts.summed(powers) + float(weights @ missing.missed(_K))
    if not moment > 0:
        return None
    influence = (powers + missing.influence(grid, lambda other: weights @ other.missed(_K))) / moment - q * grid / total
    return Statistic((math.log(moment) + scale + q * math.log(n / total)) / (1 - q), influence / (1 - q))
