"""Sample coverage at any size, and the size that a coverage needs (Chao and Jost 2012)."""

import math
from dataclasses import dataclass

import numpy as np

from ._counts import Counts, Floats, Statistic
from ._population import Missing
from ._subsamples import uncovered

_SEARCH = np.linspace(0, 1, 17)[1:-1]
_REFINEMENTS = 3


@dataclass(frozen=True)
class Coverage:
    """It works with the deficit, 1 − coverage, which is a straight line between whole sizes up to the sample's."""

    counts: Counts
    missing: Missing

    def deficit(self, m: float) -> float:
        counts = self.counts
        if m >= counts.n:
            return self._beyond(self.missing, m)
        whole, part = divmod(m, 1)
        here = counts.summed(uncovered(counts, counts.times, whole))
        return min(here + part * (self.deficit(whole + 1) - here) if part else here, 1)

    def statistic(self, grid: Floats, m: float) -> Statistic:
        deficit = self.deficit(m)
        if m < self.counts.n:
            terms = uncovered(self.counts, grid, m // 1)
        else:
            terms = self.missing.influence(grid, lambda other: self._beyond(other, m))
        return Statistic(deficit, terms - deficit * grid / self.counts.total)

    def size_for(self, coverage: float, *, smooth: bool = False) -> float:
        """The smallest size, 1 or more, with this coverage. Infinity if only the population has it.

        With `smooth`, the gamma function fills the gaps between whole sizes, as it does in iNEXT's search.
        """
        counts, wanted = self.counts, 1 - coverage
        own = self.deficit(counts.n)
        if abs(wanted - own) < 1e-15 and own:
            return counts.n
        if wanted < own:
            return _tidied(counts.n + math.log(own / wanted) / self.missing.rate) if wanted else math.inf
        sizes, deficits = np.array([1, counts.n]), np.array([self.deficit(1), own])
        if deficits[0] <= wanted:
            return 1
        while (high := sizes[1]) - (low := sizes[0]) > max(1, 1e-12 * high):
            tried = np.unique(np.clip(np.round(low * (high / low) ** _SEARCH), low + 1, high - 1))
            sizes, deficits = self._narrowed(sizes, deficits, tried, wanted)
        for _ in range(_REFINEMENTS if smooth and high < counts.n else 0):
            sizes, deficits = self._narrowed(sizes, deficits, sizes[0] + np.diff(sizes) * _SEARCH, wanted)
        return _tidied(float(np.interp(-wanted, -deficits, sizes)))

    def _narrowed(self, sizes: Floats, deficits: Floats, tried: Floats, wanted: float) -> tuple[Floats, Floats]:
        """Of these two sizes and those tried between them, the two on either side of the deficit wanted."""
        found = uncovered(self.counts, self.counts.times, tried[:, None]) @ self.counts.classes
        last = int((found > wanted).sum())
        sizes, deficits = (
            np.concatenate([ends[:1], rest, ends[1:]]) for ends, rest in ((sizes, tried), (deficits, found))
        )
        return sizes[last : last + 2], deficits[last : last + 2]

    def _beyond(self, missing: Missing, m: float) -> float:
        return float(missing.missed(np.asarray(m - self.counts.n + 1))) / self.counts.total


def _tidied(size: float) -> float:
    """The coverage of a whole size leads back to it but for a rounding error."""
    return float(round(size)) if abs(size - round(size)) < 1e-9 * size else size
