"""The abundance models of section 2.3, as populations of any size at a cost that grows only with ln N.

A model gives the abundance of each rank. The random models give that of a typical population: the expected
order statistics, or quantiles that stand for them.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from ._moments import Population
from ._special import Floats

# This many ranks at each end are taken singly. Between them a sum over ranks is an integral, on panels that double.
_SINGLY = 32
_NODES, _WEIGHTS = special.roots_legendre(8)


@dataclass(frozen=True)
class Model:
    """An abundance model. `shape` is α, β, σ or s, for those that have one."""

    name: str
    shape: float
    q: float
    r: float

    @property
    def random(self) -> bool:
        """Whether the abundances are themselves a sample."""
        return self.name in ("broken-stick", "lognormal", "negative-binomial")

    def abundance(self, rank: Floats, from_last: Floats, total: float) -> Floats:
        """Up to a constant. Ranks count from both ends, since N + 1 − rank has no digits left when N is huge."""
        match self.name:
            case "zipf" | "power-decay":
                return rank**-self.shape
            case "zipf-mandelbrot":
                return ((rank + self.q) / (1 + self.q)) ** -self.shape
            case "exponential-decay":
                return np.exp(-self.shape * (rank - 1))
            case "broken-stick":  # MacArthur's Σ 1/j over j = rank … N
                steps: Floats = np.log1p(from_last / rank) + _digamma_gap(total + 1) - _digamma_gap(rank)
                return np.where(rank > 1e6, np.log1p(from_last / (rank - 0.5)), steps)
        # Blom's plotting position, in the nearer tail.
        upper, tail = rank < from_last, (np.minimum(rank, from_last) - 3 / 8) / (total + 1 / 4)
        if self.name == "lognormal":
            lognormal: Floats = np.exp(self.shape * np.where(upper, -1, 1) * special.ndtri(tail))
            return lognormal
        # The negative binomial, smoothed: a shifted gamma with its minimum s, mean s/r and variance s(1 − r)/r².
        gamma, a = np.empty(len(tail)), self.shape * (1 - self.r)
        gamma[upper], gamma[~upper] = special.gammainccinv(a, tail[upper]), special.gammaincinv(a, tail[~upper])
        return self.shape + gamma / self.r

    def population(self, total: float, *, singly: bool = False) -> Population:
        """N classes, where N need not be whole. With `singly`, each class is a group of its own."""
        if self.name == "equal":
            return Population.equal(total)
        if singly or total <= 2 * _SINGLY + 1:
            rank = np.minimum(np.arange(1.0, math.ceil(total) + 1), total)
            from_last, classes = total + 1 - rank, np.diff(rank, prepend=0)
        else:
            half, weights = _half_of_the_ranks(total)
            rest = total + 1 - half
            rank, from_last, classes = np.append(half, rest), np.append(rest, half), np.append(weights, weights)
        abundance = self.abundance(rank, from_last, total)
        return Population(total, np.maximum(abundance / (abundance @ classes), 1e-250), classes)


def _digamma_gap(x: float | Floats) -> Floats:
    gap: Floats = special.digamma(x) - np.log(x)
    return gap


def _half_of_the_ranks(total: float) -> tuple[Floats, Floats]:
    """Ranks up to the middle, and how many classes each stands for. Only the last panel moves with N."""
    start, middle = _SINGLY + 0.5, (total + 1) / 2
    edges = np.minimum(start * 2.0 ** np.arange(math.ceil(math.log2(middle / start)) + 1), middle)
    radius = np.diff(edges)[:, None] / 2
    nodes = edges[:-1, None] + radius * (1 + _NODES)
    return np.append(np.arange(1.0, _SINGLY + 1), nodes), np.append(np.ones(_SINGLY), radius * _WEIGHTS)
