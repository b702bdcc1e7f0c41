"""Sample coverage at any size, and the size that a coverage needs (Chao and Jost 2012)."""

import math
from dataclasses import dataclass

import numpy as np

from ._counts import Counts, Floats, Statistic
from ._population import Missing
from ._subsamples import uncovered

_SEARCH = np.linspace(0, 1, 16)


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

    def size_for(self, coverage: float) -> float:
        """The smallest size, 1 or more, with this coverage. Infinity if only the population has it."""
        counts, wanted = self.counts, 1 - coverage
        own = self.deficit(counts.n)
        if abs(wanted - own) < 1e-15 and own:
            return counts.n
        if wanted < own:
            return counts.n + math.log(own / wanted) / self.missing.rate if wanted else math.inf
        low, high, above, below = 1.0, counts.n, self.deficit(1), own
        if above <= wanted:
            return 1
        while high - low > max(1, 1e-12 * high):
            sizes = np.unique(np.clip(np.round(low * (high / low) ** _SEARCH), low + 1, high - 1))
            deficits = uncovered(counts, counts.times, sizes[:, None]) @ counts.classes
            short = int((deficits > wanted).sum())
            if short:
                low, above = sizes[short - 1], deficits[short - 1]
            if short < len(sizes):
                high, below = sizes[short], deficits[short]
        return float(low + (high - low) * (above - wanted) / (above - below))

    def _beyond(self, missing: Missing, m: float) -> float:
        return float(missing.missed(np.asarray(m - self.counts.n + 1))) / self.counts.total
