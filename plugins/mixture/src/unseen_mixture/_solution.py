"""A family fitted to tables: which rows have an answer, and from which of its special cases."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ._family import Family
from ._newton import Maxima
from ._tables import Floats, Tables

Mask = NDArray[np.bool_]

# Past this multiple of what the repeats suggest, a likelihood cannot tell the number unseen from infinity.
_INFINITE = 1e4


@dataclass(frozen=True, eq=False)
class Solution:
    """The maxima of one family. A row that has too few frequencies, or gains nothing, has the value −∞."""

    family: Family
    tables: Tables
    maxima: Maxima
    simpler: "Solution | None"

    @property
    def chain(self) -> list["Solution"]:
        """This solution's special cases, simplest first, and itself."""
        return [*(self.simpler.chain if self.simpler else []), self]

    @cached_property
    def gain(self) -> Floats:
        """How far the log-likelihood of a class exceeds that of the best special case."""
        best = np.max([member.maxima.value for member in self.chain[:-1]], axis=0, initial=-np.inf)
        gain: Floats = self.maxima.value - best
        return gain

    @cached_property
    def distinct(self) -> Mask:
        """Whether the family fits better than its special cases do."""
        distinct: Mask = self.gain > 1e-6 / self.tables.size + 1e-11 * np.abs(self.maxima.value)
        return distinct

    @cached_property
    def unseen(self) -> Floats:
        """Infinity where the likelihood has no finite maximum, and NaN where the search did not end."""
        tables, maxima = self.tables, self.maxima
        unseen = self.family.unseen(tables, maxima.parameters)
        odds = unseen / tables.scaled_up
        endless = (maxima.at_lower[:, 0] & (odds > 0.01)) | (odds * tables.repeated > _INFINITE)
        return np.where(np.isfinite(maxima.value) & endless, np.inf, np.where(maxima.converged, unseen, np.nan))

    @cached_property
    def log_likelihood(self) -> Floats:
        """With the multinomial coefficient, as CatchAll has it."""
        total: Floats = self.tables.log_ways + self.tables.size * self.maxima.value
        return total

    @property
    def aicc(self) -> Floats:
        p, spare = self.family.size, self.tables.size - self.family.size - 1
        return np.where(spare > 0, 2 * p - 2 * self.log_likelihood + 2 * p * (p + 1) / spare, np.inf)

    @property
    def bic(self) -> Floats:
        return np.asarray(self.family.size * np.log(self.tables.size) - 2 * self.log_likelihood)


def solve(family: Family, tables: Tables) -> Solution:
    """Fit the family, and its special cases, to every table that has more distinct frequencies than parameters."""
    simpler = solve(family.simpler, tables) if family.simpler else None
    maxima = Maxima.none(len(tables), family.size)
    if len(rows := np.flatnonzero(tables.cells > family.size)):
        start = None
        if simpler is not None:
            start = Maxima(*(array[rows] for array in vars(simpler.maxima).values()))
        maxima.improve(rows, family.maximize(tables[rows], start))
    return Solution(family, tables, maxima, simpler)
