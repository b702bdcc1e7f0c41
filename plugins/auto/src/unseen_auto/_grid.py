"""The grid on which abundance distributions are held, and the even spread of their parameters.

A shape is a distribution of x = ln(abundance) on GRID. Shapes come in arrays, one a row.
"""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

STEP = 0.2
GRID: Floats = STEP * np.arange(-70.0, 71.0)

_SCORES = np.linspace(-4, 4, 161)
_BELOW = np.array([math.erfc(-score / math.sqrt(2)) / 2 for score in _SCORES])


def normal_scores(probabilities: Floats) -> Floats:
    return np.asarray(np.interp(probabilities, _BELOW, _SCORES))


class Parameters:
    """Columns of parameters that fill their ranges evenly. A Kronecker sequence needs no seed, and never changes."""

    def __init__(self, rows: int) -> None:
        self.rows = rows
        self._primes: Iterator[int] = (n for n in count(2) if all(n % d for d in range(2, math.isqrt(n) + 1)))

    def uniform(self, low: float = 0, high: float = 1) -> Floats:
        spread: Floats = (np.arange(self.rows)[:, None] + 0.5) * np.sqrt(next(self._primes)) % 1
        return low + (high - low) * spread

    def log_uniform(self, low: float, high: float) -> Floats:
        return np.exp(self.uniform(np.log(low), np.log(high)))

    def sometimes(self, chance: float, high: float) -> Floats:
        """Uniform up to `high` with this chance, and otherwise 0."""
        return high * np.maximum(self.uniform(1 - 1 / chance, 1), 0)

    def normal(self, columns: int) -> Floats:
        return normal_scores(np.hstack([self.uniform() for _ in range(columns)]))


def density(log_density: Floats) -> Floats:
    weights: Floats = np.exp(np.maximum(log_density - log_density.max(axis=1, keepdims=True), -60))
    weights /= weights.sum(axis=1, keepdims=True)
    return weights


def shared_out(x: Floats, masses: Floats, grid: Floats) -> Floats:
    """Masses at the points x, each shared between its two neighbours on a grid of STEP. Its ends take the rest."""
    place = np.clip((x - grid[0]) / STEP, 0, len(grid) - 1.001)
    left = place.astype(int)
    share, cell = place - left, (left + len(grid) * np.arange(len(x))[:, None]).ravel()
    size = len(x) * len(grid)
    found = np.bincount(cell, (masses * (1 - share)).ravel(), size) + np.bincount(
        cell + 1, (masses * share).ravel(), size
    )
    return np.asarray(found.reshape(len(x), -1))


def atoms(x: Floats, masses: Floats | float) -> Floats:
    """The shapes that have these masses at the points x."""
    x, masses = np.broadcast_arrays(x, masses)
    return np.asarray(shared_out(x, masses, GRID) / masses.sum(axis=1, keepdims=True))


def bumps(x: Floats, first: int, last: int) -> Floats:
    """A bell curve at each whole x in a range, a row each. With standard normal heights their sum has an SD of 1."""
    centres = np.arange(first, last + 1)[:, None]
    return np.asarray(np.exp(-np.minimum((x - centres) ** 2 / 2, 40)) / np.pi**0.25)
