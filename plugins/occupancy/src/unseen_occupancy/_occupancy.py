"""The distribution of the number of classes seen, its approximations, and the distances between them."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from unseen import UsageError

from ._approximations import APPROXIMATIONS, FORMULAS, Target
from ._distribution import Distribution
from ._exact import by_inversion, by_recurrence
from ._moments import Moments, Population
from ._special import Floats

_LONGEST_RECURRENCE = 100_000


class Distances(NamedTuple):
    """The d1, d2 and d3 of section 6.4: Σ (p − p*)², ½·Σ |p − p*| and max |p − p*|, over K = 1 … min(N, M)."""

    d1: float
    d2: float
    d3: float


class Occupancy(Distribution):
    """The exact distribution of the number of classes among individuals drawn with replacement.

    Args:
        classes: The number of equally abundant classes, or each class's abundance on any scale.
        individuals: The size of the sample.

    >>> birthdays = Occupancy(365, 23)
    >>> round(float(birthdays.cdf(22)), 4), round(birthdays.mean(), 2)
    (0.5073, 22.32)
    """

    def __init__(self, classes: int | ArrayLike, individuals: int) -> None:
        self.name, self.parameters = "exact", {}
        population, m = _population(classes), _whole(individuals, "individuals")
        moments = Moments(population, np.array([float(m)]))
        n = min(round(population.total), m)
        if n == 1:
            self._target = Target(population, m, n, 1.0, 0.0, 0.0)
        else:
            gap = moments.repeats if n == m else moments.unseen
            self._target = Target(population, m, n, float(moments.seen[0]), float(gap[0]), float(moments.variance[0]))

    def __repr__(self) -> str:
        k = self._target
        kind = "equal" if len(k.population.p) == 1 else "unequal"
        return f"<Occupancy of {k.classes} {kind} classes by {k.individuals} individuals>"

    def _tabulate(self) -> tuple[int, Floats]:
        k = self._target
        if len(k.population.p) == 1 and k.individuals <= _LONGEST_RECURRENCE:
            return by_recurrence(k.classes, k.individuals)
        return by_inversion(k.population, k.individuals)

    def support(self) -> tuple[int, int]:
        """1 and min(N, M)."""
        return 1, self._target.n

    def mean(self) -> float:
        """Equation 6.2. Like the variance, it needs no probabilities, and is quick at any size."""
        return self._target.mean

    def var(self) -> float:
        """Equation 6.3."""
        return self._target.variance

    def approximation(self, name: str) -> Distribution:
        """One of `APPROXIMATIONS`, with its parameters chosen as in section 6.4."""
        if name not in APPROXIMATIONS:
            raise UsageError(f"There is no approximation {name!r}. Choose from {', '.join(APPROXIMATIONS)}.")
        return Distribution(name, *FORMULAS[name](self._target))

    def distances(self, one: str | Distribution, other: str | Distribution | None = None) -> Distances:
        """How far an approximation is from this distribution, or from another. Each is a name or a distribution."""
        pair = [
            each if isinstance(each, Distribution) else self.approximation(each)
            for each in (one, self if other is None else other)
        ]
        k = np.union1d(*(each._table[0] for each in pair))
        k = k[(k >= 1) & (k <= self._target.n)]
        gaps = np.abs(pair[0].pmf(k) - pair[1].pmf(k))
        return Distances(float(gaps @ gaps), float(gaps.sum() / 2), float(gaps.max(initial=0)))


def _whole(value: Any, what: str) -> int:
    number: Any = value
    if isinstance(value, bool) or not isinstance(value, Real) or not 1 <= number < 2**63 or number != int(number):
        raise UsageError(f"{what} must be a whole number from 1 to 2^63 − 1. It was {value!r}.")
    return int(number)


def _population(classes: Any) -> Population:
    if np.isscalar(classes) or classes is None:
        return Population.equal(_whole(classes, "classes"))
    try:
        abundances = np.asarray(list(classes.values()) if isinstance(classes, Mapping) else classes, float)
    except (TypeError, ValueError):
        raise UsageError("classes must be a number of classes, or a list of their abundances.") from None
    if abundances.ndim != 1:
        raise UsageError(f"Abundances have one dimension, and these have the shape {abundances.shape}.")
    for place in np.flatnonzero(~(np.isfinite(abundances) & (abundances >= 0)))[:1]:
        raise UsageError(f"Abundance {place + 1} is {abundances[place]}. Each must be a finite number, 0 or more.")
    if not abundances.any():
        raise UsageError("At least one abundance must be above 0.")
    # A class that can never be drawn is not one of the N.
    values, counts = np.unique(abundances[abundances > 0] / abundances.max(), return_counts=True)
    return Population(int(counts.sum()), values / (values @ counts), counts.astype(float))
