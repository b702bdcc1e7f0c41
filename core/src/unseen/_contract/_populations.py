"""A posterior over abundance distributions, in the form that any plugin can read."""

from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from .._data._batch import Floats

# Below this mean a Poisson quantile is summed. Above it, the Cornish–Fisher expansion gives the same.
_SMALL_MEAN = 6
# Fewer draws than this in a tail do not place a quantile.
_FEWEST_IN_TAIL = 3


@dataclass(frozen=True, eq=False)
class Populations:
    """Equally likely populations, given the sample. In draw d, `classes[d, g]` classes have the rate `rates[g]`.

    A rate is a class's expected count in a sample of the present size. Over T `occasions`, the class is found on each
    with the chance 1 − exp(−rate/T). Either way, a sample t times as large misses it with the chance exp(−t·rate).

    The draws describe the rare classes. A class seen hundreds of times is better described by its own count. A draw
    need not have a floor under its rarest class, so the sum of its classes is no estimate of the total.
    """

    rates: Floats
    classes: Floats
    occasions: int | None = None

    @property
    def unseen(self) -> Floats:
        """The expected classes that the sample missed, by draw and rate."""
        return self.classes * np.exp(-self.rates)

    def rates_given(self, count: int) -> Floats:
        """For a class that was seen `count` times, the probability of each rate, by draw."""
        if self.occasions is None:
            log_odds = np.log(self.rates)
        else:
            log_odds = self.rates / self.occasions + np.log(-np.expm1(-self.rates / self.occasions))
        log_likelihood = count * log_odds - self.rates
        weights = np.maximum(self.classes, 1e-100) * np.exp(np.maximum(log_likelihood - log_likelihood.max(), -400))
        return np.asarray(weights / weights.sum(axis=1, keepdims=True))

    def new_classes(self, times: ArrayLike) -> Floats:
        """The expected classes that growing the sample to `times` its size would add, by draw and by `times`."""
        return np.asarray(self.unseen @ -np.expm1(-np.outer(self.rates, np.asarray(times, float) - 1)))

    @staticmethod
    def realised(means: Floats) -> Floats:
        """Poisson counts with these means, a row for each draw. A draw has the same luck in every column and call."""
        luck, scores = _luck(len(means))
        counts = np.round(means + scores * np.sqrt(means) + (scores**2 - 1) / 6)
        small = means < _SMALL_MEAN
        mean, left = means[small], np.broadcast_to(luck, means.shape)[small]
        term, found, k = np.exp(-mean), np.zeros_like(mean), 0
        while (beyond := (left := left - term) > 0).any():
            found += beyond
            k += 1
            term = term * mean / k
        counts[small] = found
        return np.asarray(np.maximum(counts, 0))

    @staticmethod
    def quantile(values: Floats, probability: float) -> Floats:
        """Over the draws, of values that are not negative. A far tail is continued as a log-normal's would be."""
        ordered, draws = np.sort(values, axis=0), len(values)
        tail = min(_FEWEST_IN_TAIL / draws, 0.25)
        within = min(max(probability, tail), 1 - tail)
        place, part = divmod(max(within * draws - 0.5, 0), 1)
        found = (1 - part) * ordered[int(place)] + part * ordered[min(int(place) + 1, draws - 1)]
        if within != probability:
            normal = NormalDist().inv_cdf
            stretch = normal(min(max(probability, 1e-15), 1 - 1e-15)) / normal(within) - 1
            middle = ordered[draws // 2]
            found = found * np.divide(found, middle, out=np.ones_like(found), where=middle > 0) ** stretch
        return np.asarray(found)


@lru_cache(maxsize=4)
def _luck(draws: int) -> tuple[Floats, Floats]:
    """Evenly spaced probabilities and their normal scores, as columns, in an order that follows no trend."""
    ranks = (np.arange(draws) * (np.sqrt(5) - 1) / 2 % 1).argsort().argsort()
    luck = (ranks + 0.5) / draws
    return luck[:, None], np.array([NormalDist().inv_cdf(p) for p in luck])[:, None]
