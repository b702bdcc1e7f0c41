"""The distribution of the number of classes unseen."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from unseen import Populations

from ._grid import Floats

_CELL = 0.005


@dataclass(frozen=True, eq=False)
class Unseen:
    """P(f0 ≤ k), at each whole number k while they are small, and then about 3% apart.

    Attributes:
        least, least_median: No quantile lies below the first. A median below the second is raised to it, and the
            quantiles above in proportion.
    """

    values: Floats
    cumulative: Floats
    least: float = 0
    least_median: float = 0

    @classmethod
    def mixed(cls, log_odds: Floats, probabilities: Floats, observed: int, misfit: float) -> Self:
        """Under the prior 1/N, each candidate makes f0 negative binomial: Poisson with the mean odds·Gamma(K).

        So f0 ≤ k exactly when ln odds + ln Gamma(K) < ln Gamma(k + 1), and both steps are sums over quadrature nodes.
        Like any other bin, that of the unseen may miss its expectation by the share `misfit`, which widens the gamma.
        """
        log_means = np.maximum(log_odds + np.log(float(observed)), -20)
        lowest = log_means.min()
        cells = np.bincount(((log_means - lowest) / _CELL + 0.5).astype(int), probabilities)
        edges, below = lowest + _CELL * (np.arange(len(cells) + 1) - 0.5), np.append(0, cells.cumsum())

        (offsets,), (weights,) = _log_gamma(np.array([1 / (1 / observed + misfit**2)]), 136)
        ends = edges[[max(below.searchsorted(1e-7) - 1, 0), below.searchsorted(1 - 1e-7)]] + offsets[[0, -1]]
        grid = np.linspace(ends[0], ends[1], 300)
        mean_below = np.interp(grid[:, None] - offsets, edges, below) @ weights

        low, high = np.exp(ends)
        spaced = np.geomspace(max(low - 6 * np.sqrt(low), 0) + 1, high + 6 * np.sqrt(high) + 10, 250) - 1
        values = np.unique(spaced.round())
        offsets, weights = _log_gamma(values + 1, 46)
        cumulative = (np.interp(np.log1p(values)[:, None] + offsets, grid, mean_below) * weights).sum(axis=1)
        return cls(values, np.maximum.accumulate(cumulative))

    def raised(self, least: float, least_median: float) -> Self:
        return replace(self, least=math.floor(least), least_median=math.ceil(least_median))

    def quantile(self, probability: float) -> float:
        """A whole number, to four digits: the library does not support more."""
        found, median = np.interp([probability, 0.5], self.cumulative, self.values).tolist()
        if probability > 0.5 and self.least_median > math.ceil(median):
            found *= self.least_median / max(median, 1)
        found = float(f"{np.ceil(found):.4g}")
        return float(max(found, self.least, self.least_median * (probability >= 0.5)))

    def variance(self) -> float:
        masses = np.diff(self.cumulative, prepend=0) / self.cumulative[-1]
        middles = self.values - (np.diff(self.values, prepend=self.values[0] - 1) - 1) / 2
        return float(masses @ (middles - masses @ middles) ** 2)


@dataclass(frozen=True, eq=False)
class Forecast:
    """Equally likely numbers of classes in the rest of a finite whole, which has room for `most`."""

    draws: Floats
    most: float

    def quantile(self, probability: float) -> float:
        return min(float(Populations.quantile(self.draws, probability).round()), self.most)

    def variance(self) -> float:
        return float(np.minimum(self.draws, self.most).var())


def _log_gamma(shapes: Floats, nodes: int) -> tuple[Floats, Floats]:
    """Nodes and weights for ln(Gamma(shape)/shape), a row for each shape."""
    offsets = np.linspace(-9, 4.5, nodes) / np.sqrt(shapes[:, None])
    weights = np.exp(shapes[:, None] * (offsets - np.expm1(offsets)))
    return offsets, weights / weights.sum(axis=1, keepdims=True)
