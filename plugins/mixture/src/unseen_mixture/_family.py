"""The likelihood engine. A model is a Family: its probability function, its starting values and its box."""

import math
from abc import ABC, abstractmethod

import numpy as np

from ._newton import Maxima, differentiated, maximize
from ._special import log_sum
from ._tables import Floats, Rows, Tables, row_sums

# How far, in natural logarithms, a parameter may stray beyond the range of the data before it counts as 0 or ∞.
REACH = 16.0
# The rounding error of a recursion's second differences, as seen where the likelihood is flat.
_RECURSION_NOISE = 3e-6
# A recursion makes hundreds of calls however few its rows, so it is given at least this many at once.
_RECURSION_ROWS = 750


class Family(ABC):
    """A mixed-Poisson distribution. Parameters come one set a row, on a scale where every real vector is valid.

    The first parameter going to −∞ must mean that ever more classes go unseen.

    Attributes:
        simpler: A special case, which is reported instead where it fits as well.
        largest_cutoff: The tail's probability is a sum up to the cutoff, so that work needs a bound.
        largest_count: The same for the probability function itself.
        recursive: Whether a probability needs all those before it, so that one pass gives the tail too.
    """

    name: str
    size: int
    simpler: "Family | None" = None
    largest_cutoff: float = 1000
    largest_count: float = math.inf
    recursive = False

    @abstractmethod
    def log_pmf(self, j: Floats, parameters: Floats) -> Floats:
        """ln P(j) for j ≥ 1, with a row of counts for each row of parameters."""

    @abstractmethod
    def log_missed(self, parameters: Floats, effort: float = 1) -> Floats:
        """ln P(0), in a sample `effort` times as large. It must keep its relative precision near 0."""

    @abstractmethod
    def describe(self, parameters: Floats) -> dict[str, float]:
        """One set of parameters, as the literature writes them."""

    @abstractmethod
    def box(self, tables: Tables) -> tuple[Floats, Floats]:
        """The lowest and the highest parameters for each table."""

    def starts(self, means: Floats) -> Floats:
        """Starting values by table, group, candidate and parameter. Each group's best candidate is climbed from."""
        raise NotImplementedError

    def log_seen(self, parameters: Floats) -> Floats:
        return np.log(-np.expm1(self.log_missed(parameters)))

    def log_within(self, cutoff: Floats, parameters: Floats) -> Floats:
        """ln P(1 ≤ X ≤ cutoff)."""
        j = np.arange(1, max(cutoff.max(), 1) + 1) * np.ones((len(cutoff), 1))
        terms = np.where(j <= cutoff[:, None], self.log_pmf(j, parameters), -np.inf)
        peak: Floats = terms.max(axis=1)
        return peak + np.log(row_sums(np.exp(terms - peak[:, None])))

    def log_beyond(self, cutoff: Floats, parameters: Floats) -> Floats:
        """ln P(X > cutoff). Where the subtraction leaves only rounding error, the next terms stand in."""
        return self._pmf_and_beyond(cutoff, parameters)[1]

    def _pmf_and_beyond(self, cutoff: Floats, parameters: Floats) -> tuple[Floats, Floats]:
        j = np.minimum(np.arange(1, cutoff.max() + 17), cutoff[:, None] + 16)
        terms, seen = self.log_pmf(j, parameters), self.log_seen(parameters)
        rest = 1 - row_sums(np.where(j <= cutoff[:, None], np.exp(terms - seen[:, None]), 0))
        following = log_sum(np.take_along_axis(terms, cutoff.astype(int)[:, None] + np.arange(16), axis=1))
        return terms, np.asarray(np.fmax(seen + np.log(rest - 1e-13), following))

    def log_counted(self, tables: Tables, parameters: Floats) -> Floats:
        """The log probability that a class enters the likelihood, by which every other is divided."""
        counted = self.log_seen(parameters)
        if tables.tail == "truncated" and (cut := np.isfinite(tables.cutoff)).any():
            counted[cut] = self.log_within(tables.cutoff[cut], parameters[cut])
        return counted

    def log_likelihood(self, tables: Tables, parameters: Floats) -> Floats:
        """Per class, and without the multinomial coefficient: Kumphakarm's equation 3.3, with the tail."""
        cut, terms, beyond = tables.censored > 0, np.empty(tables.counts.shape), np.zeros(len(tables))
        if (own := ~cut if self.recursive else np.ones_like(cut)).any():
            terms[own] = self.log_pmf(tables.counts[own], parameters[own])
        if cut.any() and self.recursive:
            every, beyond[cut] = self._pmf_and_beyond(tables.cutoff[cut], parameters[cut])
            terms[cut] = np.take_along_axis(every, tables.counts[cut].astype(int) - 1, axis=1)
        elif cut.any():
            beyond[cut] = self.log_beyond(tables.cutoff[cut], parameters[cut])
        total = row_sums(np.where(tables.classes > 0, tables.classes * terms, 0)) + tables.censored * beyond
        return total / tables.size - self.log_counted(tables, parameters)

    def unseen(self, tables: Tables, parameters: Floats) -> Floats:
        """Barger's equation 2.4, and Kumphakarm's 3.4."""
        return tables.scaled_up * np.exp(self.log_missed(parameters) - self.log_counted(tables, parameters))

    def maximize(self, tables: Tables, simpler: Maxima | None) -> Maxima:
        """The highest of the maxima that the starting values lead to. `simpler` is the special case's."""

        def value(parameters: Floats, rows: Rows) -> Floats:
            fewest = _RECURSION_ROWS if self.recursive else 1
            return tables.apply(lambda part, x: (self.log_likelihood(part, x),), parameters, rows, fewest)[0]

        lower, upper = self.box(tables)
        starts = np.clip(self.starts(tables.means()), lower[:, None, None], upper[:, None, None])
        _, groups, candidates, _ = starts.shape
        rows = np.arange(len(tables)).repeat(groups)
        values = value(starts.reshape(-1, self.size), rows.repeat(candidates)).reshape(-1, candidates)
        best = np.nan_to_num(values, nan=-np.inf).argmax(axis=1)
        start = starts.reshape(len(rows), candidates, -1)[np.arange(len(rows)), best]

        maxima = Maxima.none(len(tables), self.size)
        objective = differentiated(lambda parameters, live: value(parameters, rows[live]))
        rivals, noise = (rows, _RECURSION_NOISE) if self.recursive else (None, 0)
        maxima.improve(rows, maximize(objective, start, lower[rows], upper[rows], rivals=rivals, noise=noise))
        return maxima
