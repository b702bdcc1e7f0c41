"""The mean and variance of K, the number of classes among M individuals (section 6.2)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ._special import Floats, exp_excess, log_excess

# Term k of the variance's series is at most M²/C(M, k), and ends at k = M.
_TERMS = 60


@dataclass(frozen=True, eq=False)
class Population:
    """N classes in groups: `classes[g]` of them have the relative abundance `p[g]`. Neither count need be whole."""

    total: float
    p: Floats
    classes: Floats

    @classmethod
    def equal(cls, total: float) -> "Population":
        return cls(total, np.array([1 / total]), np.array([float(total)]))


class Moments:
    """What a population is expected to give in samples of each of several sizes."""

    def __init__(self, population: Population, sizes: Floats) -> None:
        self.population, self.sizes = population, sizes
        self._p = np.minimum(population.p, 1 - 1e-16)
        self.log_missed: Floats = np.outer(sizes, np.log1p(-self._p))

    @cached_property
    def seen(self) -> Floats:
        """E(K) = Σ 1 − (1 − p)^M; 6.2."""
        return -np.expm1(self.log_missed) @ self.population.classes

    @cached_property
    def unseen(self) -> Floats:
        """E(N − K). Like `repeats`, it keeps its digits where a subtraction from E(K) would not."""
        return np.exp(self.log_missed) @ self.population.classes

    @cached_property
    def repeats(self) -> Floats:
        """E(M − K) = Σ Mp − 1 + (1 − p)^M."""
        each = exp_excess(-self.log_missed) - np.outer(self.sizes, log_excess(self._p))
        return np.maximum(each @ self.population.classes, 0)

    @cached_property
    def singletons(self) -> Floats:
        """E(f1) = Σ Mp·(1 − p)^(M − 1)."""
        once: Floats = self.sizes * (np.exp(self.log_missed) @ (self.population.classes * self._p / (1 - self._p)))
        return once

    def residuals(self, seen: Floats, repeats: Floats) -> Floats:
        """K − E(K), from whichever of K and M − K is the smaller."""
        sparse = repeats < 1e-4 * seen
        return np.where(sparse, self.repeats - repeats, seen - self.seen) if sparse.any() else seen - self.seen

    @cached_property
    def variance(self) -> Floats:
        """Var(K); 6.3, with the sum over pairs of classes turned into a short series.

        Expanding (1 − p_i − p_j)^M by the binomial theorem separates i from j, and leaves

            Var(K) = Σ_i [(1 − p_i)^M − (1 − 2p_i)^M] + Σ_k≥1 (−1)^k·E(f_k)²/C(M, k).
        """
        p, classes, m = self._p, self.population.classes, self.sizes[:, None]
        odds, common = p / (1 - p), p >= 0.5
        missed = np.exp(self.log_missed)
        # At most two classes are common, and their terms would not shrink. Their covariances are summed directly.
        variance = np.zeros(len(self.sizes))
        for g in np.flatnonzero(common):
            with_each = np.maximum(1 - p[g] - p, 0) ** m - missed * missed[:, [g]]
            partners = np.where(common, classes - (np.arange(len(p)) == g), 2 * classes)
            variance += classes[g] * (missed[:, g] * (1 - missed[:, g]) + with_each @ partners)

        term, odds, classes = missed[:, ~common], odds[~common], classes[~common]
        leading = -(term * np.expm1(m * np.log1p(-odds))) @ classes
        variance += leading
        for k in range(1, _TERMS + 1):
            term = term * odds * np.sqrt(np.maximum(m - k + 1, 0) / k)
            square = (term @ classes) ** 2
            variance += (-1) ** k * square
            if (square <= 1e-17 * leading).all():
                break
        # Where repeats are so rare that the series cancels, their number is Poisson.
        return np.where(self.repeats < 1e-8 * self.sizes, self.repeats, np.maximum(variance, 0))
