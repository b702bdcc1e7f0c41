"""Populations whose number of classes is known, and samples from them."""

from collections import Counter
from dataclasses import dataclass
from functools import cache
from itertools import product
from statistics import NormalDist

import numpy as np

from .._data._batch import Floats
from .._data._sample import DataKind, Sample

# Enough classes that a simulated sample is in the range of asymptotic formulas, and few enough to fit quickly.
CLASSES = 1000
# Enough that rounding the expected frequencies to whole classes moves no estimate by more than a few percent.
_CLASSES_WITHOUT_NOISE = 20_000
_GRID = 2000
# The ways to sample, as numbers of occasions. A method is tried with the first of each kind that it can use.
OCCASIONS: dict[DataKind, tuple[int | None, ...]] = {"abundance": (None,), "incidence": (6, 2)}
# How abundances vary: the shape of a gamma distribution, or None for a lognormal one with σ = 1.
_SHAPES = {"gamma": 3, "equal": np.inf, "exponential": 1, "lognormal": None, "very uneven": 0.5}
ABUNDANCES = tuple(_SHAPES)


@dataclass(frozen=True)
class Population:
    """Classes with Poisson counts, whose mean is `depth`. Over occasions, that effort is shared out equally."""

    abundances: str
    depth: float
    occasions: int | None

    def __str__(self) -> str:
        occasions = f" over {self.occasions} occasions" if self.occasions else ""
        return f"{self.abundances} abundances with a mean of {self.depth:g}{occasions}"

    def draw(self, seed: int, number: int) -> Sample:
        """One sample of `CLASSES` classes. Their abundances are drawn anew, as formulas for the variance assume."""
        rng = np.random.default_rng([seed, number])
        rates = rng.choice(self._rates, CLASSES)
        if self.occasions is None:
            return Sample.from_counts(rng.poisson(rates), name=str(self))
        found = rng.random((CLASSES, self.occasions)) < -np.expm1(-rates / self.occasions)[:, None]
        histories = Counter(map("".join, np.where(found, "1", "0").tolist()))
        return Sample.from_histories(histories, marked=False, name=str(self))

    def expected(self) -> tuple[Sample, float]:
        """The sample with no noise in it, and the number of classes that it misses."""
        return _expected(self)

    @property
    def _rates(self) -> Floats:
        return self.depth * _relative_abundances(self.abundances)


@cache
def _relative_abundances(abundances: str) -> Floats:
    """Evenly spaced quantiles, with a mean of 1."""
    places = (np.arange(_GRID) + 0.5) / _GRID
    if (shape := _SHAPES[abundances]) is None:
        values = np.exp([NormalDist().inv_cdf(place) for place in places])
    elif shape == np.inf:
        values = np.ones(_GRID)
    else:
        from scipy.special import gammaincinv

        values = gammaincinv(shape, places)
    return np.asarray(values / values.mean())


@cache
def _expected(population: Population) -> tuple[Sample, float]:
    rates, occasions, name = population._rates, population.occasions, str(population)
    missed = _CLASSES_WITHOUT_NOISE * float(np.exp(-rates).mean())
    if occasions is None:
        counts = np.arange(1, int(2 * rates.max()) + 20)
        chances = np.exp(counts * np.log(rates)[:, None] - rates[:, None] - np.log(counts).cumsum()).mean(axis=0)
        table = dict(zip(counts.tolist(), np.round(_CLASSES_WITHOUT_NOISE * chances).tolist(), strict=True))
        return Sample.from_frequencies(table, name=name), missed
    found = -np.expm1(-rates / occasions)
    each = [_CLASSES_WITHOUT_NOISE * (found**j * (1 - found) ** (occasions - j)).mean() for j in range(occasions + 1)]
    histories = {"".join(marks): round(each[marks.count("1")]) for marks in product("01", repeat=occasions)}
    return Sample.from_histories(histories, marked=False, name=name), missed
