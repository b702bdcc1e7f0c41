"""One sample at many cutoffs, with its large counts condensed so that the work hardly grows with their number."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from scipy.special import gammaln

from ._tables import Floats, Rows, Tables

# ln P(j) is smooth in j, so within an octave a polynomial through this many nodes stands for it. On 152 real tables,
# no estimate moved by more than 10⁻⁷ of itself.
_NODES = 12
# The error in a log-likelihood grows with the classes that are condensed, so an octave with more is left as it is.
_MOST_CONDENSED = 10_000
# Rows times counts in one pass: few enough to stay in the processor's cache.
_BLOCK = 8000


class _Weighted(Tables):
    """Tables whose cells are nodes and weights, some negative. So what they say of the counts is told, not found."""

    _TOLD = ("widths", "cells", "size", "repeated", "largest", "log_ways")

    def __getitem__(self, rows: Rows) -> Tables:
        used = slice(self.widths[rows].max(initial=1))
        part = _Weighted(
            self.counts[rows, used], self.classes[rows, used], self.above[rows], self.cutoff[rows], "ignore"
        )
        vars(part).update({fact: vars(self)[fact][rows] for fact in self._TOLD})
        return part


@dataclass(frozen=True, eq=False)
class Cutoffs:
    """A sample's `counts` and their `classes`, cut after each of the ascending numbers of counts in `ends`.

    Attributes:
        tables: A row for each cutoff, with the tail ignored, for likelihoods only. All rows have the same nodes.
    """

    counts: Floats
    classes: Floats
    ends: Rows
    tables: Tables

    @classmethod
    def of(cls, counts: Floats, classes: Floats, lumped: float, ends: Rows) -> "Cutoffs":
        def up_to(terms: Floats) -> Floats:
            return terms.cumsum()[ends - 1]

        nodes, weights, widths = _condensed(counts, classes, ends)
        size, cutoff = up_to(classes), counts[ends - 1]
        above = lumped + classes.sum() - size
        tables = _Weighted(np.broadcast_to(nodes, weights.shape), weights, above, cutoff, "ignore")
        repeated = np.maximum(up_to(classes * (counts > 1)), 0.5) / size
        log_ways = gammaln(size + 1) - up_to(gammaln(classes + 1))
        vars(tables).update(widths=widths, cells=ends, size=size, repeated=repeated, largest=cutoff, log_ways=log_ways)
        return cls(counts, classes, ends, tables)

    @cached_property
    def cumulative(self) -> Floats:
        """The classes at the first 0, 1, 2 … counts."""
        return np.append(0, self.classes.cumsum())

    def mean_excess(self) -> Floats:
        """The mean count less 1."""
        excess: Floats = (self.classes * (self.counts - 1)).cumsum()[self.ends - 1] / self.tables.size
        return excess


def in_blocks(function: Callable[[slice, int], tuple[Floats, ...]], widths: Rows) -> tuple[Floats, ...]:
    """`function` of runs of rows whose widths ascend, and of the widest in each run."""
    parts, end = [], len(widths)
    while end:
        width = int(widths[end - 1])
        start = max(end - _BLOCK // width - 1, 0)
        parts.append(function(slice(start, end), width))
        end = start
    return parts[0] if len(parts) == 1 else tuple(map(np.concatenate, zip(*parts[::-1], strict=True)))


def _condensed(counts: Floats, classes: Floats, ends: Rows) -> tuple[Floats, Floats, Rows]:
    """Nodes; for each cutoff, weights such that Σ weight·g(node) = Σ f_j·g(j) for a smooth g; and how many it uses."""
    edges = [0, *np.flatnonzero(np.diff(np.frexp(counts)[1])) + 1, len(counts)]
    nodes, weights, widths = [], [], np.zeros(len(ends), np.intp)
    for start, stop in pairwise(edges):
        j, f, taken = counts[start:stop], classes[start:stop], np.clip(ends - start, 0, stop - start)
        if min(len(j), j[-1] - j[0] + 1) <= _NODES or f.sum() > _MOST_CONDENSED:
            nodes.append(j)
            weights.append(f * (np.arange(len(j)) < taken[:, None]))
            widths += taken
            continue
        centre, half, (points, to_weights) = (j[-1] + j[0]) / 2, (j[-1] - j[0]) / 2, _interpolation()
        moments = np.zeros((len(j) + 1, _NODES))
        angles = np.arccos(np.clip((j - centre) / half, -1, 1))
        moments[1:] = (np.cos(angles[:, None] * np.arange(_NODES)) * f[:, None]).cumsum(axis=0)
        nodes.append(centre + half * points)
        weights.append(moments[taken] @ to_weights)
        widths += _NODES * (taken > 0)
    return np.concatenate(nodes), np.concatenate(weights, axis=1), widths


@cache
def _interpolation() -> tuple[Floats, Floats]:
    """Chebyshev's nodes on [−1, 1], and the matrix from sums of his polynomials to weights at those nodes."""
    points = chebpts1(_NODES)
    return points, np.asarray(np.linalg.inv(chebvander(points, _NODES - 1)), float)
