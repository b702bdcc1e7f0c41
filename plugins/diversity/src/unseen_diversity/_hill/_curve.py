"""One sample's Hill number of one order, from one unit to the whole population, as iNEXT has it."""

import math
from functools import cached_property

import numpy as np

from ._counts import Floats, Statistic
from ._coverage import Coverage
from ._population import Uneven, asymptote
from ._subsamples import from_powers, rarefied


class Curve:
    """Every statistic is the logarithm of a Hill number."""

    def __init__(self, coverage: Coverage, grid: Floats, q: float) -> None:
        self.counts, self.missing, self.coverage = coverage.counts, coverage.missing, coverage
        self._grid, self.q = grid, q
        self._populations: dict[float, Statistic | None] = {}

    @cached_property
    def observed(self) -> Statistic:
        return rarefied(self.counts, self._grid, self.q, self.counts.n)

    @cached_property
    def population(self) -> Statistic | None:
        return asymptote(self.counts, self._grid, self.q, self.missing)

    def at_size(self, m: float) -> Statistic | None:
        if m == math.inf:
            return self.population
        return self._extrapolated(m) if m > self.counts.n else self._interpolated(m)[0]

    def at_coverage(self, m: float) -> Statistic | None:
        """At a size that was found for a coverage, and so has an error of its own."""
        if m in (1, math.inf):
            return self.at_size(m)
        if m <= self.counts.n:
            found, gain = self._interpolated(m, with_gain=True)
            fall = self.coverage.deficit(math.ceil(m) - 1) - self.coverage.deficit(math.ceil(m))
        else:
            step = m / 1000
            here, further = self._extrapolated(m), self._extrapolated(m + step)
            if here is None or further is None:
                return None
            found, gain = here, further.value - here.value
            fall = self.coverage.deficit(m) - self.coverage.deficit(m + step)
        if not fall > 1e-100:
            return found
        return Statistic(found.value, found.influence + gain / fall * self.coverage.statistic(self._grid, m).influence)

    def population_of(self, total: float) -> Statistic | None:
        """The population, if it has this many classes."""
        if total not in self._populations:
            self._populations[total] = self._population_of(total)
        return self._populations[total]

    def _population_of(self, total: float) -> Statistic | None:
        counts = self.counts
        if self.q == 0:
            return Statistic(math.log(total), np.zeros_like(self._grid))
        # Half a singleton stands in for none, or the unseen classes would have no share at all.
        uneven = Uneven(counts.n, max(counts.f1, 0.5), counts.f2, max(total - counts.classes.sum(), 1e-6))
        found = asymptote(counts, self._grid, self.q, uneven)
        return found and Statistic(min(found.value, math.log(total)), found.influence)

    def towards(self, limit: float, m: float) -> float:
        """The Hill number at a size beyond the sample's, on a hyperbola to this limit. At q = 2 that is exact."""
        if m == math.inf:
            return limit
        here = math.exp(self.observed.value)
        step, gap = here * self._last_gain.value, limit - here
        if gap <= 0 or step <= 0:
            return here
        return limit - gap / (1 + (m - self.counts.n) * step / (gap + step))

    def _interpolated(self, m: float, *, with_gain: bool = False) -> tuple[Statistic, float]:
        """On the straight line between whole sizes; and the gain along it."""
        whole = math.ceil(m)
        above = rarefied(self.counts, self._grid, self.q, whole)
        if whole == m and not with_gain:
            return above, 0
        gain = above.value - rarefied(self.counts, self.counts.times, self.q, whole - 1).value
        return Statistic(above.value + math.log1p((whole - m) * math.expm1(-gain)), above.influence), gain

    def _extrapolated(self, m: float) -> Statistic | None:
        counts, grid, n = self.counts, self._grid, self.counts.n
        if self.q == 2:
            with np.errstate(divide="ignore"):
                return from_powers(counts, grid, 2, np.log(grid * (n / m) * (1 + (grid - 1) * (m - 1) / (n - 1))))
        if self.population is None:
            return None
        # D(m) = D(n) + (D(∞) − D(n))·(1 − (1 − β)^(m − n)), where β is the part of the way that the last unit went.
        here, limit = math.exp(self.observed.value), math.exp(self.population.value)
        step, gap = here * self._last_gain.value, limit - here
        if gap <= 0 or step <= 0:
            return self.observed
        d_here, d_limit = here * self.observed.influence, limit * self.population.influence
        d_step, d_gap = here * self._last_gain.influence + self._last_gain.value * d_here, d_limit - d_here
        exponent = -(m - n) * math.log1p(step / gap)
        value = here - gap * math.expm1(exponent)
        d_exponent = -(m - n) * (d_step - step / gap * d_gap) / (gap + step)
        d_value = d_here - d_gap * math.expm1(exponent) - gap * math.exp(exponent) * d_exponent
        return Statistic(math.log(value), d_value / value)

    @cached_property
    def _last_gain(self) -> Statistic:
        """1 − D(n − 1)/D(n). In a large sample rounding would swamp that difference, so it is taken over more units."""
        units = math.ceil(self.counts.n / 1e5)
        before = rarefied(self.counts, self._grid, self.q, self.counts.n - units)
        gain = -math.expm1(before.value - self.observed.value)
        return Statistic(gain / units, (1 - gain) * (self.observed.influence - before.influence) / units)
