"""The frequency table of so many individuals among so many equal classes, at a cost that grows with neither."""

import numpy as np

from ._tables import Floats, Integers

# A table takes about six rounds, and the last individual arrives in a round with the chance 1/e.
_MOST_ROUNDS = 200


def poisson_pmf(rates: Floats, largest: int) -> Floats:
    """P(0), …, P(largest), one row a rate."""
    log_rates = np.log(np.maximum(rates, 1e-300))[:, None]
    j = np.arange(largest + 1)
    pmf: Floats = np.exp(j * log_rates - rates[:, None] - np.log(np.maximum(j, 1)).cumsum())
    return pmf


def occupancy(rng: np.random.Generator, individuals: Integers, classes: int, largest: int) -> Integers:
    """For each number of individuals, how many classes hold 0, …, `largest` of them, and how many hold more."""
    rows, width = len(individuals), largest + 2
    # Few classes are quicker to draw one by one. A table's cost grows with its width, and so with the mean count.
    if classes <= min(250 + 100 * individuals.mean() / classes, 2000):
        counts = np.minimum(rng.multinomial(individuals, np.full(classes, 1 / classes)), width - 1)
        cells = counts + width * np.arange(rows)[:, None]
        return np.bincount(cells.ravel(), minlength=rows * width).reshape(rows, width)
    table = _by_table(rng, individuals, classes)
    lumped = np.zeros((rows, width), np.int64)
    lumped[:, : min(table.shape[1], width - 1)] = table[:, : width - 1]
    lumped[:, -1] = table[:, width - 1 :].sum(axis=1)
    return lumped


def _by_table(rng: np.random.Generator, individuals: Integers, classes: int) -> Integers:
    """Fills the classes in rounds, each of which gives every class a Poisson number of newcomers.

    Given their total, Poisson counts are multinomial. Whether a round is kept, and the size of the next, depend
    only on totals, so the draw is exact. A round leaves about the square root of what was missing.
    """
    table = np.full((len(individuals), 1), classes)
    missing = individuals.copy()
    for _ in range(_MOST_ROUNDS):
        if not len(rows := np.flatnonzero(missing)):
            break
        rates = (missing[rows] - np.sqrt(missing[rows]) + 1) / classes
        pmf = poisson_pmf(rates, int(rates.max() + 8 * np.sqrt(rates.max())) + 8)
        row, count = np.nonzero(table[rows])
        moves = rng.multinomial(table[rows[row], count], (pmf / pmf.sum(axis=1, keepdims=True))[row])
        cell, gain = np.nonzero(moves)
        after = np.zeros((len(rows), max(table.shape[1], (count[cell] + gain).max() + 1)), np.int64)
        np.add.at(after, (row[cell], count[cell] + gain), moves[cell, gain])
        left = individuals[rows] - after @ np.arange(after.shape[1])
        table = np.pad(table, [(0, 0), (0, after.shape[1] - table.shape[1])])
        kept = left >= 0
        table[rows[kept]], missing[rows[kept]] = after[kept], left[kept]
    return table
