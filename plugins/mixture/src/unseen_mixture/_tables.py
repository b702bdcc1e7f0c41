"""Frequency tables as a likelihood sees them: the counts up to a cutoff, and how many classes lie above it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from unseen import Batch

Floats = NDArray[np.float64]
Rows = NDArray[np.intp]
Tail = Literal["censored", "truncated", "ignore", "scaled"]

# Arrays of about this many table cells stay in the processor's cache.
_BLOCK = 8192


def row_sums(terms: Floats) -> Floats:
    """Added strictly in order, so that padding changes no digit and a table fits the same in any batch."""
    return terms.cumsum(axis=1)[:, -1]


@dataclass(frozen=True, eq=False)
class Tables:
    """One table a row. Each row lists its own counts, padded on the right with cells that hold no class.

    Attributes:
        above: The classes above the cutoff.
        cutoff: Infinity where there is none.
    """

    counts: Floats
    classes: Floats
    above: Floats
    cutoff: Floats
    tail: Tail

    @classmethod
    def from_batch(cls, batch: Batch, cutoff: Floats, tail: Tail) -> Self:
        return cls.cut(batch.counts.astype(float), batch.classes, batch.abundant, cutoff, tail)

    @classmethod
    def cut(cls, counts: Floats, classes: Floats, lumped: Floats, cutoff: Floats, tail: Tail) -> Self:
        """Rows of `classes` on the common grid `counts`, each at its own cutoff."""
        within = counts <= cutoff[:, None]
        above = lumped + np.where(within, 0, classes).sum(axis=1)
        row, column = np.nonzero(within & (classes > 0))
        place = np.arange(len(row)) - np.searchsorted(row, row)
        shape = len(cutoff), place.max(initial=0) + 1
        own_counts, own_classes = np.ones(shape), np.zeros(shape)
        own_counts[row, place] = counts[column]
        own_classes[row, place] = np.broadcast_to(classes, within.shape)[row, column]
        return cls(own_counts, own_classes, above, cutoff, tail)

    def __len__(self) -> int:
        return len(self.cutoff)

    def __getitem__(self, rows: Rows) -> "Tables":
        used = slice(self.widths[rows].max(initial=1))
        return Tables(self.counts[rows, used], self.classes[rows, used], self.above[rows], self.cutoff[rows], self.tail)

    @cached_property
    def widths(self) -> Rows:
        widths: Rows = (self.classes > 0).sum(axis=1)
        return widths

    @cached_property
    def censored(self) -> Floats:
        """The classes that enter the likelihood only as "more than the cutoff"."""
        return self.above * (self.tail == "censored")

    @cached_property
    def size(self) -> Floats:
        """The classes that enter the likelihood."""
        size: Floats = self.classes.sum(axis=1) + self.censored
        return size

    @property
    def scaled_up(self) -> Floats:
        """The classes that stand for the unseen."""
        return self.size + self.above if self.tail == "scaled" else self.size

    @cached_property
    def cells(self) -> Rows:
        """The distinct frequencies, a censored tail counting as one."""
        return self.widths + (self.censored > 0)

    @cached_property
    def repeated(self) -> Floats:
        """The share of classes seen more than once, which sets the scale of the rarest that a model needs."""
        repeated: Floats = ((self.classes * (self.counts > 1)).sum(axis=1) + self.censored) / self.size
        return np.maximum(repeated, 0.5 / self.size)

    @cached_property
    def largest(self) -> Floats:
        return np.where(self.censored > 0, self.cutoff + 1, self.counts.max(axis=1))

    @cached_property
    def log_ways(self) -> Floats:
        """ln of the multinomial coefficient."""
        from scipy.special import gammaln

        ways: Floats = gammaln(self.size + 1) - gammaln(self.classes + 1).sum(axis=1) - gammaln(self.censored + 1)
        return ways

    def means(self) -> Floats:
        """The arithmetic and geometric mean count of each row, for starting values."""
        counts = np.column_stack([self.counts, 2 * self.largest])
        shares = np.column_stack([self.classes, self.censored]) / self.size[:, None]
        return np.column_stack([row_sums(shares * counts), np.exp(row_sums(shares * np.log(counts)))])

    def apply(
        self,
        function: Callable[["Tables", Floats], tuple[Floats, ...]],
        parameters: Floats,
        rows: Rows,
        fewest: int = 1,
    ) -> tuple[Floats, ...]:
        """`function` of these rows and their parameters, in blocks of at least `fewest` tables of like width."""
        widths = self.widths[rows]
        if len(rows) <= max(_BLOCK // widths.max(initial=1), fewest):
            return function(self[rows], parameters)
        order = np.argsort(-widths, kind="stable")
        parts, start = [], 0
        while start < len(order):
            block = order[start : start + max(_BLOCK // max(widths[order[start]], 1), fewest)]
            parts.append(function(self[rows[block]], parameters[block]))
            start += len(block)
        back = np.argsort(order)
        return tuple(np.concatenate(arrays)[back] for arrays in zip(*parts, strict=True))
