"""A sample as the arrays that the formulas use."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

import unseen

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Table:
    """`f[i]` classes were seen `j[i]` times.

    Attributes:
        n: The sample's size: its individuals, or its occasions.
        total: The sum of all counts, which is n for abundances.
    """

    sample: unseen.Sample
    j: Floats
    f: Floats
    n: float
    total: float

    @classmethod
    def of(cls, sample: unseen.Sample) -> Self:
        """A lumped tail shares its individuals evenly. Sizes at which that choice matters are never reported."""
        assert sample.individuals
        rows = sample.frequencies
        if sample.abundant:
            each, extra = divmod(sample.individuals - sum(j * f for j, f in rows.items()), sample.abundant)
            rows = {**rows, each: sample.abundant - extra} | ({each + 1: extra} if extra else {})
        j, f = (np.fromiter(column, float) for column in (rows, rows.values()))
        return cls(sample, j, f, float(sample.occasions or sample.individuals), float(sample.individuals))

    def at_least(self, count: int) -> float:
        """The classes seen this often or more."""
        return float(self.f[self.j >= count].sum())

    @cached_property
    def for_rarefaction(self) -> Self:
        """Short enough that work does not grow with the individuals. Richness moves by under three in a million."""
        return self._merged(longest=1000, kept=500, width=0.01)

    @cached_property
    def for_bands(self) -> Self:
        """Shorter still. A band's width moves by about 1% at most."""
        return self._merged(longest=100, kept=20, width=0.2)

    def _merged(self, longest: int, kept: int, width: float) -> Self:
        """In a long table, each class above the count `kept` takes the mean count of its bin, of this width in ln j."""
        if len(self.j) <= longest:
            return self
        bins = np.where(self.j <= kept, self.j, kept + np.ceil(np.log(self.j / kept) / width)).astype(int)
        f, total = (np.bincount(bins, weights).astype(float) for weights in (self.f, self.j * self.f))
        return replace(self, j=np.minimum(total[f > 0] / f[f > 0], self.n), f=f[f > 0])

    @property
    def incidence(self) -> bool:
        return self.sample.kind == "incidence"
