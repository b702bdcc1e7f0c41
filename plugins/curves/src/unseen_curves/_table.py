"""A sample as the arrays that the formulas use."""

from dataclasses import dataclass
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
        rows = dict(sample.frequencies)
        if sample.abundant:
            each, extra = divmod(sample.individuals - sum(j * f for j, f in rows.items()), sample.abundant)
            rows |= {each: sample.abundant - extra} | ({each + 1: extra} if extra else {})
        j, f = np.array(list(rows.items()), float).T
        return cls(sample, j, f, float(sample.occasions or sample.individuals), float(sample.individuals))

    @property
    def incidence(self) -> bool:
        return self.sample.kind == "incidence"
