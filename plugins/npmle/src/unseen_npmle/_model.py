"""The fitted Poisson mixture, as bootstraps, goodness-of-fit tests and accumulation curves see it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ._likelihood import Floats


@dataclass(frozen=True, eq=False)
class PoissonMixture:
    """The distribution of the count of a class that was not set aside, zero included.

    Its parameters are the logs of the rates, and then the logs of each later weight over the first. `penalized` tells
    the intervals that rest on the likelihood alone that this is not its maximum.
    """

    _rates: Floats
    _weights: Floats
    cutoff: int
    penalized: bool = False
    tail: Literal["ignore"] = "ignore"

    def log_missed(self, effort: float) -> float:
        return float(np.logaddexp.reduce(np.log(self._weights) - effort * self._rates))

    @property
    def parameters(self) -> Floats:
        positive: Floats = np.concatenate([self._rates, self._weights[1:] / self._weights[0]])
        return np.log(positive)

    def log_pmf(self, counts: Floats, parameters: Floats) -> Floats:
        from scipy.special import gammaln

        log_rates, log_weights = parameters[: len(self._rates)], np.append(0, parameters[len(self._rates) :])
        log_weights -= np.logaddexp.reduce(log_weights)
        j = np.asarray(counts, float)
        with np.errstate(over="ignore"):
            terms = log_weights + j[..., None] * log_rates - np.exp(log_rates)
        log_pmf: Floats = np.logaddexp.reduce(terms, axis=-1) - gammaln(j + 1)
        return log_pmf
