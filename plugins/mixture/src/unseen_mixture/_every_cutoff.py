"""CatchAll's models for one sample at all of its cutoffs, each helping its neighbours to their maxima."""

import numpy as np

from ._cutoffs import Cutoffs
from ._nested import Nested
from ._newton import Maxima
from ._poisson import Poisson
from ._solution import Solution
from ._tables import Floats, Rows, Tables

_ANCHORS = 16
# A component that adds less than this to the log-likelihood counts as collapsed. It costs 2 in AICc's terms.
_NEGLIGIBLE = 0.1


def solve_poisson(cutoffs: Cutoffs) -> Solution:
    """With the tail ignored, the rate solves λ = m·(1 − e^(−λ)) for the mean count m."""
    family, tables, excess = Poisson(), cutoffs.tables, cutoffs.mean_excess()
    rate = np.minimum(2 * excess, 1 + excess)
    # Both starts lie above the root of a convex function, so Newton's steps fall to it.
    for _ in range(8):
        seen = -np.expm1(-rate)
        surplus = np.where(rate < 1e-4, rate / 2 + rate**2 / 12, rate / seen - 1) - excess
        rate -= surplus / np.where(rate < 1e-4, 0.5, (seen - rate * (1 - seen)) / seen**2)
    maxima = Maxima.none(len(tables), 1)
    maxima.parameters[:, 0], maxima.converged[:] = np.log(rate), True
    terms = family.log_pmf(tables.counts[:1], maxima.parameters)
    maxima.value = (tables.classes * terms).sum(axis=1) / tables.size - family.log_seen(maxima.parameters)
    return Solution(family, tables, maxima, None)


def solve_at_every_cutoff(family: Nested, cutoffs: Cutoffs) -> Solution:
    """What `solve` gives, for each cutoff.

    Only a few cutoffs, the anchors, are searched from several starts. The others climb from whichever solution
    found so far suits them best, and are searched in full if that gains nothing over one component fewer.
    """
    tables = cutoffs.tables
    maxima = Maxima.none(len(tables), family.size)
    if not isinstance(family.simpler, Nested):
        family.climb(tables, np.arange(len(tables)), np.log(cutoffs.mean_excess()[:, None]), maxima)
        return Solution(family, tables, maxima, None)
    simpler = solve_at_every_cutoff(family.simpler, cutoffs)
    if len(rows := np.flatnonzero(tables.cells >= family.size + 3)):
        spots = np.concatenate([np.geomspace(1, len(rows), _ANCHORS), np.linspace(1, len(rows), _ANCHORS // 2)])
        anchors = rows[np.unique(spots.round().astype(int)) - 1]
        floor = np.max([member.maxima.value for member in simpler.chain], axis=0) + _NEGLIGIBLE / tables.size
        family.grow(tables, anchors, simpler.maxima, maxima, floor)
        tried = np.full(len(rows), -np.inf)
        _borrow(family, tables, rows, floor, maxima, tried)
        stuck = np.setdiff1d(rows[np.isinf(maxima.value[rows])], anchors)
        family.grow(tables, stuck, simpler.maxima, maxima, floor)
        _borrow(family, tables, rows, floor, maxima, tried)
    return Solution(family, tables, maxima, simpler)


def _borrow(family: Nested, tables: Tables, rows: Rows, floor: Floats, maxima: Maxima, tried: Floats) -> None:
    """Restart each row from the best of the others' solutions, if it has none or that one is better already.

    `tried` keeps the value of each row's last such start, so that one that failed is not tried again.
    """
    if not len(solved := np.flatnonzero(np.isfinite(maxima.value))):
        return
    parameters, size, to_beat = maxima.parameters[solved], tables.size[rows], np.maximum(floor, maxima.value)[rows]
    values = tables.classes[rows] @ family.log_shares(tables.counts[-1], parameters).T
    donors = values.argmax(axis=1)
    best = values[np.arange(len(rows)), donors] / size
    # A start that is far below the simpler model would only creep back to it.
    worth = np.isinf(maxima.value[rows]) & (best > to_beat - 2 / size)
    worth |= best > to_beat + 1e-6 / size + 1e-11 * np.abs(best)
    worth &= best > tried + 1e-13 * np.abs(best)
    tried[worth] = best[worth]
    family.climb(tables, rows[worth], parameters[donors[worth]], maxima, floor)
