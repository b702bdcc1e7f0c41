"""The bins of counts, and how a class of a given rate falls into them."""

from itertools import islice
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from unseen import Sample

from ._grid import Floats

Real = TypeVar("Real", np.float32, np.float64)

# The largest count of each bin. One more bin holds every count above the last.
BINS = np.array([1, 2, 3, 4, 5, 6, 7, 8, 10, 13, 17, 24, 36, 64, 150, 400])
_FIRSTS = np.append([0, 1], BINS[:-1] + 1)


def binned(sample: Sample) -> Floats:
    """The classes in each bin. A lumped tail swallows the bins that it reaches into."""
    whole = len(BINS) if sample.lumped_above is None else int((sample.lumped_above >= BINS).sum())
    # The counts ascend, so any after these are in the last bin.
    first = dict(islice(sample.frequencies.items(), int(BINS[-1])))
    counts, classes = (np.fromiter(items, float) for items in (first, first.values()))
    f = np.bincount(np.minimum(BINS.searchsorted(counts), whole), classes, whole + 1).astype(float)
    f[-1] += sample.observed - sum(first.values())
    return f


def lumped(table: NDArray[Real], bins: int) -> NDArray[Real]:
    """The table with its last rows added up, to leave this many."""
    return table if bins == len(table) else np.vstack([table[: bins - 1], table[bins - 1 :].sum(axis=0)])


def bin_probabilities(log_rates: Floats, occasions: int | None) -> Floats:
    """For a class of each rate: the chance that it is missed, and that it falls in each bin.

    Its count is Poisson. Over T occasions it is binomial, with the chance 1 − exp(−rate/T) on each.
    """
    table = np.zeros((len(BINS) + 2, len(log_rates)))
    # A rare class reaches only the first bins, and an abundant one only the last unless the occasions are fewer.
    rare, abundant = log_rates < -3, (log_rates > 7) & (occasions is None)
    for chosen, largest in ((rare, BINS[8]), (~rare & ~abundant, BINS[-1])):
        chances = _count_probabilities(log_rates[chosen], min(int(largest), occasions or int(largest)), occasions)
        firsts = _FIRSTS[len(chances) > _FIRSTS]
        table[: len(firsts), chosen] = np.add.reduceat(chances, firsts)
    rest = 1 - table.sum(axis=0)
    table[-1] = np.where(rest > 1e-9, rest, 0)
    return np.where(table > 1e-22, table, 0)


def _count_probabilities(log_rates: Floats, largest: int, occasions: int | None) -> Floats:
    """A row for each count from 0 to `largest`."""
    rates, j = np.exp(log_rates), np.arange(1, largest + 1)[:, None]
    if occasions is None:
        steps = log_rates - np.log(j)
    else:
        rates = np.minimum(rates, 50.0 * occasions)
        steps = np.log(np.expm1(rates / occasions)) + np.log((float(occasions) + 1 - j) / j)
    return np.asarray(np.exp(np.maximum(np.vstack([0 * rates, steps]).cumsum(axis=0) - rates, -200)))
