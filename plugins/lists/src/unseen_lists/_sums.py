"""Sums over all the capture histories of a loglinear model, without listing them.

A history's weight is a product over blocks of lists, times a factor that depends on k, the number of lists that it is
on. So the sum is a product of polynomials in k, and under those weights the running count is a Markov chain over the
blocks. The moments follow from that chain's probabilities, which cannot overflow.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ._lists import Floats

# The log weight of what cannot be seen. It is finite, so that a state with no way on has no undefined chances.
_NEVER = -1e200


@dataclass(frozen=True, eq=False)
class Block:
    """The patterns of some lists. The first is on none of them.

    Attributes:
        captures: The number of these lists that each pattern is on.
        log_ways: ln of the number of histories that it stands for, where lists are interchangeable.
        columns: Its part of the model's columns, a row for each pattern.
    """

    captures: NDArray[np.intp]
    log_ways: Floats
    columns: Floats

    def __len__(self) -> int:
        return len(self.captures)

    def times(self, other: "Block") -> "Block":
        """The patterns of the lists of both blocks."""
        columns = (self.columns[:, None] + other.columns).reshape(len(self) * len(other), -1)
        return Block(
            (self.captures[:, None] + other.captures).ravel(),
            (self.log_ways[:, None] + other.log_ways).ravel(),
            columns,
        )

    def by_captures(self, coefficients: Floats) -> tuple[Floats, Floats]:
        """ln of the weight of each number of captures, and each pattern's share of that weight."""
        log_weights = self.columns @ coefficients + self.log_ways
        totals = _log_sum(np.where(self.members, log_weights, -np.inf))
        return totals, np.exp(log_weights - totals[self.captures])

    @cached_property
    def members(self) -> NDArray[np.bool_]:
        return np.asarray(self.captures == np.arange(self.captures.max() + 1)[:, None])


@dataclass(frozen=True, eq=False)
class Design:
    """A model's columns, bar the intercept: those of the blocks, and then `by_count`, which has a row for each k.

    Attributes:
        most: If given, histories with more captures than this have no weight.
    """

    blocks: Sequence[Block]
    by_count: Floats
    most: int | None = None

    def moments(self, coefficients: Floats) -> tuple[float, Floats, Floats]:
        """Over the histories that can be seen: ln of the sum of the weights, and the columns' mean and covariance."""
        if len(self.blocks) > 1:
            return self._moments_by_chain(coefficients)
        columns, log_ways = self._listed
        log_weights = columns.dot(coefficients) + log_ways
        peak = log_weights[log_weights.argmax()]
        weights = np.exp(log_weights - peak)
        total = np.add.reduce(weights)
        weights /= total
        mean = weights.dot(columns)
        centred = columns - mean
        return float(peak + math.log(total)), mean, (centred.T * weights).dot(centred)

    def log_weights_by_count(self, coefficients: Floats) -> Floats:
        """ln of the weight of all the histories on k lists, from k = 0."""
        own, shared = self._split(coefficients)
        product = np.zeros(1)
        for block in self.blocks:
            factor = block.by_captures(own)[0]
            terms = np.full((len(product) + len(factor) - 1, len(factor)), -np.inf)
            terms[_sums_of(len(product), len(factor)), np.arange(len(factor))] = product[:, None] + factor
            product = _log_sum(terms)
        return product + self.by_count @ shared

    @cached_property
    def _listed(self) -> tuple[Floats, Floats]:
        (block,) = self.blocks
        kept = slice(1, None) if self.most is None else (block.captures > 0) & (block.captures <= self.most)
        return np.concatenate([block.columns[kept], self.by_count[block.captures[kept]]], axis=1), block.log_ways[kept]

    def _split(self, coefficients: Floats) -> tuple[Floats, Floats]:
        width = self.blocks[0].columns.shape[1]
        return coefficients[:width], coefficients[width:]

    def _moments_by_chain(self, coefficients: Floats) -> tuple[float, Floats, Floats]:
        own, shared = self._split(coefficients)
        # Backward: `ahead[k]` is ln of the weight of all the ways to go on from k captures.
        ahead = self.by_count @ shared
        ahead[0] = _NEVER
        if self.most is not None:
            ahead[self.most + 1 :] = _NEVER
        links = []
        for block in reversed(self.blocks):
            factor, shares = block.by_captures(own)
            reached = _sums_of(len(ahead) - len(factor) + 1, len(factor))
            terms = factor + ahead[reached]
            ahead = _log_sum(terms)
            links.append((block, shares, reached, np.exp(terms - ahead[:, None])))

        # Forward: the chance of k captures so far, and the columns' partial sums on that event.
        chance, partial, second = np.ones(1), np.zeros((1, len(own))), np.zeros((len(own), len(own)))
        for block, shares, reached, step in reversed(links):
            joint = chance[:, None] * step
            means = (block.members * shares) @ block.columns
            cross = partial.T @ step @ means
            second += cross + cross.T + (block.columns.T * (shares * joint.sum(axis=0)[block.captures])) @ block.columns
            moves, arrivals = np.zeros((reached.max() + 1, len(chance))), np.zeros((reached.max() + 1, len(means)))
            moves[reached, np.arange(len(chance))[:, None]] = step
            arrivals[reached, np.arange(len(means))] = joint
            chance, partial = moves @ chance, moves @ partial + arrivals @ means

        mean, mean_by_count = partial.sum(axis=0), chance @ self.by_count
        centred = self.by_count - mean_by_count
        cross = partial.T @ centred
        covariance = np.block([[second - np.outer(mean, mean), cross], [cross.T, (centred.T * chance) @ centred]])
        return float(ahead[0]), np.append(mean, mean_by_count), covariance


def _sums_of(rows: int, columns: int) -> NDArray[np.intp]:
    return np.arange(rows)[:, None] + np.arange(columns)


def _log_sum(terms: Floats) -> Floats:
    peak = terms.max(axis=1)
    return np.asarray(peak + np.log(np.exp(terms - peak[:, None]).sum(axis=1)))
