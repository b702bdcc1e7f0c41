"""CatchAll's models for one sample at all of its cutoffs, each helping its neighbours to their maxima."""

import numpy as np

from ._nested import Nested
from ._newton import Maxima
from ._poisson import Poisson
from ._solution import Solution, solve
from ._tables import Floats, Rows, Tables

_ANCHORS = 16
# A component that adds less than this to the log-likelihood counts as collapsed. It costs 2 in AICc's terms.
_NEGLIGIBLE = 0.1


def solve_poisson(tables: Tables) -> Solution:
    """With the tail ignored, the rate solves λ = m·(1 − e^(−λ)) for the mean count m."""
    family = Poisson()
    excess = (tables.classes[-1] * (tables.counts[-1] - 1)).cumsum()[tables.widths - 1] / tables.size
    rate = np.minimum(2 * excess, 1 + excess)
    # Both starts lie above the root of a convex function, so Newton's steps fall to it.
    for _ in range(8):
        seen = -np.expm1(-rate)
        surplus = np.where(rate < 1e-4, rate / 2 + rate**2 / 12, rate / seen - 1) - excess
        rate -= surplus / np.where(rate < 1e-4, 0.5, (seen - rate * (1 - seen)) / seen**2)
    maxima = Maxima.none(len(tables), 1)
    maxima.parameters[:, 0], maxima.converged[:] = np.log(rate), True
    rows = np.arange(len(tables))
    (maxima.value,) = tables.apply(lambda part, x: (family.log_likelihood(part, x),), maxima.parameters, rows)
    return Solution(family, tables, maxima, None)


def solve_at_every_cutoff(family: Nested, tables: Tables) -> Solution:
    """What `solve` gives, for tables that are one sample at ascending cutoffs with the tail ignored.

    Only a few cutoffs, the anchors, are searched from several starts. The others climb from whichever solution
    found so far suits them best, and are searched in full if that gains nothing over one component fewer.
    """
    if not isinstance(family.simpler, Nested):
        return solve(family, tables)
    simpler = solve_at_every_cutoff(family.simpler, tables)
    maxima = Maxima.none(len(tables), family.size)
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
    """Restart each row from the best of the others' solutions, if it has none or that one is better already."""
    if not len(solved := np.flatnonzero(np.isfinite(maxima.value))):
        return
    parameters = maxima.parameters[solved]
    # Every cutoff's likelihood is a partial sum of the last one's.
    log_q = family.log_shares(tables.counts[-1], parameters)
    values = (log_q * tables.classes[-1]).cumsum(axis=1)[:, tables.widths[rows] - 1] / tables.size[rows]
    best, to_beat = values.max(axis=0), np.maximum(floor, maxima.value)
    # A start that is far below the simpler model would only creep back to it.
    untried = np.isinf(maxima.value[rows]) & (best > to_beat[rows] - 2 / tables.size[rows])
    worth = untried | (best > to_beat[rows] + 1e-6 / tables.size[rows] + 1e-11 * np.abs(best))
    worth &= best > tried + 1e-13 * np.abs(best)
    tried[worth] = best[worth]
    family.climb(tables, rows[worth], parameters[values.argmax(axis=0)[worth]], maxima, floor)
