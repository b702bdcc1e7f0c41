"""A sample as the arrays that the formulas use, and the form in which they give their results."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from unseen import Sample

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Counts:
    """`classes[i]` classes were seen `times[i]` times, in `n` individuals or occasions. All counts sum to `total`."""

    times: Floats
    classes: Floats
    n: float
    total: float
    f1: float
    f2: float
    incidence: bool

    @classmethod
    def of(cls, sample: Sample) -> Self:
        """The classes of a lumped tail all get its mean count. Whatever would depend on that is never reported."""
        total = sample.individuals or 0
        table = list(sample.frequencies.items())
        if sample.abundant:
            table.append(((total - sum(j * f for j, f in table)) // sample.abundant, sample.abundant))
        times, classes = np.array(table, float).T
        n = sample.occasions or total
        return cls(times, classes, float(n), float(total), sample.f(1), sample.f(2), sample.kind == "incidence")

    def summed(self, terms: Floats) -> float:
        """The sum over the classes, of terms whose first entries belong to `times`."""
        return float(self.classes @ terms[: len(self.times)])


class Statistic(NamedTuple):
    """A value, and to first order what one class adds to it, for each of some counts that a class could have."""

    value: float
    influence: Floats
