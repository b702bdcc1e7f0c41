"""One sample's whole curve, and the size at which it reaches a coverage."""

from dataclasses import dataclass

import numpy as np

from . import _rarefaction
from ._extrapolation import Extrapolation
from ._table import Floats, Table

FURTHEST = 1e9  # times the sample's size
_TAIL_DOUBT = 0.1  # classes
_SIXTEENTHS = np.linspace(0, 1, 17)


@dataclass(frozen=True)
class Accumulation:
    """Rarefaction below the sample's size, and `beyond` from there on, of the classes seen `at_least` times."""

    table: Table
    beyond: Extrapolation
    at_least: int = 1

    def at(self, m: Floats) -> tuple[Floats, Floats]:
        """Richness, and 1 − coverage."""
        table, n = self.table.for_rarefaction, self.table.n
        gained, deficit = self._from_beyond(m)
        richness = table.at_least(self.at_least) + gained
        if (inside := m < n).any():
            richness[inside] = _rarefaction.seen(n, m[inside], table.j, self.at_least) @ table.f
        return richness, self._rarefied(m, deficit)

    def deficit(self, m: Floats) -> Floats:
        """1 − coverage."""
        return self._rarefied(m, self._from_beyond(m)[1])

    def _from_beyond(self, m: Floats) -> tuple[Floats, Floats]:
        """With any size below the sample's taken as the sample's, which is worked out once."""
        sizes, places = np.unique(np.maximum(m, self.table.n), return_inverse=True)
        gained, deficit = self.beyond(sizes)
        return gained[places], deficit[places]

    def _rarefied(self, m: Floats, deficit: Floats) -> Floats:
        table, n = self.table.for_rarefaction, self.table.n
        if (inside := m < n).any():
            within = _rarefaction.uncovered(n, np.minimum(m[inside], n - 1), table.j) @ table.f / table.total
            last_step = np.clip(m[inside] - (n - 1), 0, 1)
            deficit[inside] = (1 - last_step) * within + last_step * deficit[inside]
        return np.minimum(deficit, 1)

    def slopes(self, m: Floats) -> tuple[Floats, Floats]:
        """How richness and 1 − coverage change with one more unit."""
        step = np.maximum(0.5, m / 1000)
        high, low = self.at(m + step), self.at(m - step)
        return (high[0] - low[0]) / (2 * step), (high[1] - low[1]) / (2 * step)

    def size_for(self, coverage: float) -> float:
        """The smallest size, 1 or more, with this coverage. NaN if there is none."""
        low, high = 1.0, FURTHEST * self.table.n
        at_once, ever = self.deficit(np.array([low, high])) <= 1 - coverage
        if at_once or not ever:
            return 1 if at_once else np.nan
        for _ in range(11):
            sizes = low * (high / low) ** _SIXTEENTHS
            short = (self.deficit(sizes[1:-1]) > 1 - coverage).sum()
            low, high = sizes[short : short + 2]
        # The search ends a rounding error away from a whole size, such as the sample's own.
        return float(round(high) if abs(high - round(high)) < 1e-9 * high else high)

    def smallest_size(self) -> float:
        """From here on a subsample holds practically all of a lumped tail, whatever its counts are."""
        sample = self.table.sample
        if sample.lumped_above is None:
            return 1
        if self.at_least > 1:
            return self.table.n
        # A class seen j times is missed with a chance of at most (1 − m/n)^j.
        share = -np.expm1(np.log(_TAIL_DOUBT / sample.abundant) / (sample.lumped_above + 1))
        return float(np.ceil(self.table.n * share))
