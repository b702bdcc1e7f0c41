"""A sample as the arrays that the formulas use, and the form in which they give their results."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from unseen import Sample

Floats = NDArray[np.float64]

# A longer table is shortened, so that work does not grow with the individuals. Counts from _KEPT up fall into bins of
# this width in their logarithm, which moves a Hill number of order 3 or less by under one in a million.
_LONGEST, _KEPT, _WIDTH = 200, 60, 0.15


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
        total, table = sample.individuals or 0, sample.frequencies
        if sample.abundant:
            table = {**table, (total - sum(j * f for j, f in table.items())) // sample.abundant: sample.abundant}
        times, classes = (np.fromiter(column, float, len(table)) for column in (table, table.values()))
        if len(table) > _LONGEST:
            times, classes = _shortened(times, classes)
        n = sample.occasions or total
        return cls(times, classes, float(n), float(total), sample.f(1), sample.f(2), sample.kind == "incidence")

    def summed(self, terms: Floats) -> float:
        """The sum over the classes, of terms whose first entries belong to `times`."""
        return float(self.classes @ terms[: len(self.times)])


class Statistic(NamedTuple):
    """A value, and to first order what one class adds to it, for each of some counts that a class could have."""

    value: float
    influence: Floats


def _shortened(times: Floats, classes: Floats) -> tuple[Floats, Floats]:
    """Each bin of large counts becomes the two counts that have its classes and its first three moments."""
    kept = int(times.searchsorted(_KEPT))
    x, f = times[kept:], classes[kept:]
    starts = np.unique(x.searchsorted(_KEPT * np.exp(np.arange(0, np.log(x[-1] / _KEPT), _WIDTH))))
    number = np.add.reduceat(f, starts)
    mean = np.add.reduceat(f * x, starts) / number
    apart = x - np.repeat(mean, np.diff(starts, append=len(x)))
    squares = f * apart * apart
    variance = np.maximum(np.add.reduceat(squares, starts) / number, 1e-12)
    shift = np.add.reduceat(squares * apart, starts) / number / variance / 2
    reach = np.sqrt(variance + shift**2)
    points = np.clip([mean + shift - reach, mean + shift + reach], _KEPT, x[-1])
    weights = number * np.array([reach + shift, reach - shift]) / (2 * reach)
    return np.append(times[:kept], points.T), np.append(classes[:kept], weights.T)
