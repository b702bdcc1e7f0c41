"""How far a curve would move in another sample from the same population."""

from collections.abc import Callable
from dataclasses import replace
from statistics import NormalDist

import numpy as np

import unseen

from . import _rarefaction
from ._accumulation import Accumulation
from ._assemblage import Assemblage
from ._extrapolation import Chao
from ._table import Floats

_STEP = 1e-5
_FEWEST_REFITS = 0.8  # of the replicates


class Bands:
    """The sampling error of a·richness + b·(1 − coverage) at the sizes m.

    Rarefaction is a sum over the classes, and Chao's extrapolation is nearly one, so their bootstrap variance is
    calculated with no draws. Any other extrapolation is bootstrapped.
    """

    def __init__(self, curve: Accumulation, m: Floats, level: float) -> None:
        self._table, self._at_least, self._m, self._level = curve.table, curve.at_least, m, level
        self._assemblage = Assemblage.of(curve.table)
        counts, places = np.unique(self._assemblage.counts, return_inverse=True)
        self._places = places.reshape(self._assemblage.counts.shape)
        self._terms = self._class_terms(counts, curve)
        self._refits: Floats | None = None

    def bootstrap(self, refit: Callable[[unseen.Sample], Accumulation | None], replicates: int, seed: int) -> int:
        """Use refits beyond the sample's size. Gives the number that had no answer; too many leave no band."""
        rng, m = np.random.default_rng(seed), self._m[self._m > self._table.n]
        found = []
        with unseen.progress(replicates, "Refitting") as advance:
            for _ in range(replicates):
                try:
                    sample = self._assemblage.draw(rng)
                except unseen.DataError:  # The counts add up to more than a sample can hold.
                    continue
                if curve := refit(sample):
                    found.append(curve.at(m))
                advance(1)
        enough = len(found) >= _FEWEST_REFITS * replicates
        self._refits = np.array(found) if enough else np.full((1, 2, len(m)), np.nan)
        return replicates - len(found)

    def margins(self, a: Floats | float, b: Floats | float) -> tuple[Floats, Floats]:
        """How far the band reaches below and above the estimate."""
        a, b = np.broadcast_to(a, self._m.shape), np.broadcast_to(b, self._m.shape)
        terms = a[:, None] * self._terms[0] + b[:, None] * self._terms[1]
        tail = (1 - self._level) / 2
        below = -NormalDist().inv_cdf(tail) * np.sqrt(self._assemblage.variances(terms[:, self._places]))
        above = below.copy()
        if self._refits is not None:
            outside = self._m > self._table.n
            values = a[outside] * self._refits[:, 0] + b[outside] * self._refits[:, 1]
            low, middle, high = np.quantile(values, [tail, 0.5, 1 - tail], axis=0)
            below[outside], above[outside] = middle - low, high - middle
        return below, above

    def most_missed(self) -> float:
        """An upper limit of 1 − coverage, for a sample whose singletons are too few to give it a variance.

        It is that of the mean of a Poisson count, the singletons, as a share of all counts.
        """
        score = -NormalDist().inv_cdf((1 - self._level) / 2)
        return float((np.sqrt(self._table.sample.f(1) + 1.0) + score / 2) ** 2 / self._table.total)

    def _class_terms(self, j: Floats, curve: Accumulation) -> tuple[Floats, Floats]:
        """What one class seen j times adds to richness and to 1 − coverage, by size and j."""
        table, m, n = self._table, self._m, self._table.n
        inside = m < n
        richness, lacking = np.zeros((2, len(m), len(j)))
        richness[inside] = _rarefaction.seen(n, m[inside], j, self._at_least)
        lacking[inside] = _rarefaction.uncovered(n, np.minimum(m[inside], n - 1), j) / table.total
        richness[~inside] = j >= self._at_least
        chao = Chao.of(table)
        for count, name in ((1, "f1"), (2, "f2")):
            if chao.unseen and not inside.all() and (f := getattr(chao, name)):
                more, fewer = (replace(chao, **{name: f * (1 + step)})(m[~inside]) for step in (_STEP, -_STEP))
                for terms, high, low in zip((richness, lacking), more, fewer, strict=True):
                    terms[~inside] += np.outer((high - low) / (2 * _STEP * f), j == count)
        if table.incidence:  # The total varies too, and coverage is a share of it.
            lacking -= np.outer(curve.deficit(m), j) / table.total
        return richness, lacking
