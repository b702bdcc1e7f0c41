"""The frequency table of so many individuals among so many equal classes, at a cost that grows with neither."""

import numpy as np

from ._tables import Floats, Integers, spread

# Up to this many classes are drawn one by one.
_FEW_CLASSES = 100
_MOST_ROUNDS = 50


def poisson_pmf(rates: Floats, largest: int) -> Floats:
    """P(0), …, P(largest), one row a rate."""
    log_rates = np.log(np.maximum(rates, 1e-300))[:, None]
    j = np.arange(largest + 1)
    pmf: Floats = np.exp(j * log_rates - rates[:, None] - np.log(np.maximum(j, 1)).cumsum())
    return pmf


def occupancy(rng: np.random.Generator, individuals: Integers, classes: int, largest: int) -> Integers:
    """For each number of individuals, how many classes hold 0, …, `largest` of them, and how many hold more."""
    rows, width = len(individuals), largest + 2
    if classes <= _FEW_CLASSES:
        counts = np.minimum(rng.multinomial(individuals, np.full(classes, 1 / classes)), width - 1)
        cells = counts + width * np.arange(rows)[:, None]
        return np.bincount(cells.ravel(), minlength=rows * width).reshape(rows, width)
    table = _by_table(rng, individuals, classes)
    lumped = np.zeros((rows, width), np.int64)
    lumped[:, : min(table.shape[1], width - 1)] = table[:, : width - 1]
    lumped[:, -1] = table[:, width - 1 :].sum(axis=1)
    return lumped


def _by_table(rng: np.random.Generator, individuals: Integers, classes: int) -> Integers:
    """Draws Poisson counts as a table, and then adds or removes individuals at random until the total is right.

    Given their total, Poisson counts are multinomial, and stay so as individuals come and go. The only error is
    that a round moves a class by one step at most, which misplaces about one class however many there are.
    """
    rate = individuals.mean() / classes
    pmf = poisson_pmf(np.array([rate]), int(rate + 9 * np.sqrt(rate)) + 15)[0]
    table = spread(rng, np.full(len(individuals), classes), pmf)
    table = table[:, : np.flatnonzero(table.any(axis=0))[-1] + 1]
    for _ in range(_MOST_ROUNDS):
        gap = individuals - table @ np.arange(table.shape[1])
        if not len(rows := np.flatnonzero(gap)):
            break
        table = np.pad(table, [(0, 0), (0, 1)])
        part, adding = table[rows], gap[rows, None] > 0
        # A newcomer picks a class at random, and a leaver is an individual picked at random.
        weights = np.where(adding, part, part * np.arange(part.shape[1]))
        moved = np.minimum(rng.multinomial(np.abs(gap[rows]), weights / weights.sum(axis=1, keepdims=True)), part)
        table[rows] = part - moved + np.where(adding, np.roll(moved, 1, axis=1), np.roll(moved, -1, axis=1))
    return table
