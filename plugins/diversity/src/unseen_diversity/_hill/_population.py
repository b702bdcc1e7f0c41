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
        found = np.zeros_like(grid)
        for count, name in ((1, "f1"), (2, "f2")):
            if self.classes and (f := getattr(self, name)):
                more, fewer = (function(replace(self, **{name: f * (1 + step)})) for step in (_NUDGE, -_NUDGE))
                found[grid == count] = (more - fewer) / (2 * _NUDGE * f)
        return found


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
