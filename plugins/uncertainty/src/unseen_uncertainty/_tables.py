"""What the ways of drawing a bootstrap's tables share."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from unseen import Batch, Caveat

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

# Beyond this many trials numpy's binomial loses digits. So few of them are seen that the Poisson limit is as good.
MOST_TRIALS = 2**53


class Scheme(ABC):
    """A way to draw frequency tables.

    Attributes:
        like: The sample as one row. Drawn tables have its columns, and then one for the lumped tail.
        lumped_above: The count that the classes in that last column exceed.
        remarks: What the user should know about the draws.
    """

    like: Batch
    lumped_above: float
    remarks: Sequence[Caveat] = ()

    @abstractmethod
    def draw(self, rng: np.random.Generator, size: int) -> tuple[Integers, Floats]:
        """`size` tables, and by how many classes the population behind each exceeds the estimate."""

    def batch(self, tables: Integers) -> Batch:
        """Drawn tables as an estimator takes them. Lumped classes have the mean count of the sample's."""
        like, j = self.like, self.like.counts.astype(float)
        classes, abundant = tables[:, :-1].astype(float), tables[:, -1].astype(float)
        lumped_above = np.where(abundant > 0, self.lumped_above, np.inf)
        hidden = like.individuals[0] - like.classes[0] @ j
        mean = np.maximum(hidden / max(like.abundant[0], 1), self.lumped_above + 1)
        individuals = classes @ j
        individuals[abundant > 0] += np.round(abundant[abundant > 0] * mean)
        return Batch(like.counts, classes, abundant, lumped_above, individuals, like.occasions.repeat(len(tables)))


def draw_seen(rng: np.random.Generator, size: int, expected: Floats, population: float) -> tuple[Integers, Floats]:
    """Tables of independent classes: a binomial number of the `population` is seen, and falls into cells.

    A fractional population is rounded at random, so that a fraction of a class can be missed too. The second
    result is what the rounding added.
    """
    rounding = np.zeros(size)
    if not (seen := expected.sum()):
        return np.zeros((size, len(expected)), np.int64), rounding
    if population > MOST_TRIALS:
        return spread(rng, rng.poisson(seen, size), expected), rounding
    classes = int(population) + (rng.random(size) < population % 1)
    return spread(rng, rng.binomial(classes, min(seen / population, 1)), expected), classes - population


def spread(rng: np.random.Generator, number: Integers, weights: Floats) -> Integers:
    """Multinomial draws. numpy gives the last cell whatever rounding leaves over, so the largest goes last."""
    order = np.argsort(weights, kind="stable")
    drawn = np.empty((len(number), len(weights)), np.int64)
    drawn[:, order] = rng.multinomial(number, weights[order] / weights.sum())
    return drawn
