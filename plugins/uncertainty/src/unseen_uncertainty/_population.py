"""The population behind a model: how many classes have each Poisson rate.

A model gives only the distribution of the counts. The rates are solved from that, so any mixed-Poisson model
serves. Two populations that match it equally well also give the same variances (Good and Toulmin 1956).
"""

from typing import NamedTuple

import numpy as np

from ._occupancy import poisson_pmf
from ._tables import Floats, Integers

_STEP = 0.125  # of the first grid, in √rate
_REFINEMENTS = 10
# Pearson's distance between the population's expected table and the model's. Sampling noise adds 1 for each cell.
_CLOSE, _TOLERABLE = 1e-3, 0.5


class Population(NamedTuple):
    """`classes[g]` classes have the rate `rates[g]`, and `abundant` more are too common ever to leave the tail."""

    rates: Floats
    classes: Integers
    abundant: int


def population(expected: Floats) -> Population | None:
    """The population that expects these numbers of classes seen 0, 1, … times and, last, more often, if any does."""
    largest = len(expected) - 2
    scale = 1 / np.sqrt(expected + 1)
    step = _STEP
    roots = np.concatenate([[0], step / 2.0 ** np.arange(12, 0, -1), np.arange(step, np.sqrt(largest) + 3, step)])
    for _ in range(_REFINEMENTS):
        pmf = poisson_pmf(roots**2, largest)
        chances = np.vstack(
            [np.column_stack([pmf, np.maximum(1 - pmf.sum(axis=1), 0)]), np.arange(largest + 2) > largest]
        )
        weights = _nonnegative_least_squares((chances * scale).T, expected * scale)
        found = roots[weights[:-1] > 0]
        if (distance := np.sum(((weights @ chances - expected) * scale) ** 2)) < _CLOSE:
            break
        step /= 4
        roots = np.union1d(found, np.abs(np.add.outer(found, step * np.array([-4, -2, -1, 1, 2, 4]))))
    if not distance < _TOLERABLE:
        return None
    # Rounding the running total keeps both the number of classes and their distribution.
    running = np.round(weights[weights > 0].cumsum() * (expected.sum() / weights.sum()))
    classes = np.diff(running, prepend=0).astype(np.int64)
    rates, abundant, classes = found**2, int(classes[len(found) :].sum()), classes[: len(found)]
    present = (classes > 0) & (rates > 0)
    return Population(rates[present], classes[present], abundant)


def _nonnegative_least_squares(matrix: Floats, target: Floats) -> Floats:
    """Lawson and Hanson's method.

    scipy 1.12 to 1.14 solve it by normal equations, which fail on columns as alike as these, and importing
    scipy.optimize takes longer than most bootstraps.
    """
    norms = np.linalg.norm(matrix, axis=0)
    matrix = matrix / norms
    x = np.zeros(len(norms))
    best = np.inf
    for _ in range(5 * len(x)):
        residual = target - matrix @ x
        slopes = np.where(x > 0, 0, residual @ matrix)
        if not _CLOSE / 2 < residual @ residual < best or slopes.max() <= 0:
            break
        best = residual @ residual
        active = np.append(np.flatnonzero(x), slopes.argmax())
        while len(active):
            free = np.linalg.lstsq(matrix[:, active], target, rcond=None)[0]
            if (free > 0).all():
                x[active] = free
                break
            # Go towards the free solution until a weight reaches zero, and drop that one.
            now = x[active]
            reach = np.where(free <= 0, now / np.maximum(now - free, 1e-300), np.inf)
            x[active] = np.maximum(now + reach.min() * (free - now), 0)
            x[active[reach.argmin()]] = 0
            active = np.delete(active, reach.argmin())
    weights: Floats = x / norms
    return weights
