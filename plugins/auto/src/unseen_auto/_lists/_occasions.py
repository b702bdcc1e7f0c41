"""The occasions' sizes, as odds, and the counts that they lead to."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from unseen import Sample

from .._grid import Floats

_MOST_STEPS, _SETTLED = 30, 1e-3


@dataclass(frozen=True, eq=False)
class Occasions:
    """The occasions that found anything.

    Attributes:
        log_odds: ln β of each. The odds add up to 1, so exp(x) is a rare class's expected count.
        log_ways: For each count k from 0, ln of the sum over all sets of k occasions of the product of their β.
    """

    log_odds: Floats
    log_ways: Floats

    @classmethod
    def having(cls, log_odds: Floats) -> Self:
        log_odds = log_odds - np.logaddexp.reduce(log_odds)
        log_ways = np.append(0, np.full(len(log_odds), -np.inf))
        for done, own in enumerate(log_odds, 1):
            log_ways[1 : done + 1] = np.logaddexp(log_ways[1 : done + 1], log_ways[:done] + own)
        return cls(log_odds, log_ways)

    @classmethod
    def of(cls, sample: Sample) -> Self:
        """Given how often a class was found, where it was found depends on β alone. This maximises that likelihood.

        One more singleton is shared among the occasions, so that no β is zero or infinite.
        """
        sizes = np.array([size for size in sample.occasion_totals or () if size], float)
        count = len(sizes)
        sizes += 1 / count
        f = frequencies(sample, count)
        f[1] += 1
        found = cls.having(np.log(sizes))
        for _ in range(_MOST_STEPS):
            chances = found._chances_given_count()
            # Newton's step, as if each occasion competed with the others equally.
            step = (1 - 1 / count) * (sizes - f @ chances) / (f @ (chances * (1 - chances)))
            found = cls.having(found.log_odds + np.clip(step, -1, 1))
            if np.abs(step).max() < _SETTLED:
                break
        return found

    def __len__(self) -> int:
        return len(self.log_odds)

    def rates(self, x: Floats) -> Floats:
        """−ln of the chance that a class at each x is missed."""
        log_odds, alike = np.unique(self.log_odds, return_counts=True)
        return np.asarray(np.logaddexp(0, x[:, None] + log_odds) @ alike)

    def counts(self, x: Floats) -> Floats:
        """The chance of each count from 0, a row each, for a class at each x."""
        log_chances = self.log_ways[:, None] + np.arange(len(self) + 1)[:, None] * x - self.rates(x)
        return np.asarray(np.exp(np.maximum(log_chances, -200)))

    def depth_if_alike(self, sample: Sample) -> float:
        """The x at which the mean count of those seen is the sample's, with half a repeat more and half a miss."""
        x = np.arange(-30.0, 25.0, 0.2)
        repeats = np.arange(len(self)) @ self.counts(x)[1:] / -np.expm1(-self.rates(x))
        wanted = (sum(sample.occasion_totals or ()) - sample.observed + 0.5) / (sample.observed + 1)
        return float(x[np.abs(repeats - wanted).argmin()])

    def _chances_given_count(self) -> Floats:
        """π[k, j], that a class found k times was found on occasion j.

        π[k] = r·(1 − π[k − 1]). That multiplies errors by r, so where r exceeds 1 it is run backward from π[T] = 1.
        """
        ratios = np.exp(self.log_odds - np.diff(self.log_ways)[:, None])
        up, down = np.zeros((len(self) + 1, len(self))), np.ones((len(self) + 1, len(self)))
        below, above = np.minimum(ratios, 1), np.maximum(ratios, 1)
        for k in range(len(self)):
            up[k + 1] = below[k] * (1 - up[k])
            down[-k - 2] = 1 - down[-k - 1] / above[-k - 1]
        up[1:] = np.where(ratios > 1, down[1:], up[1:])
        return up


def frequencies(sample: Sample, occasions: int) -> Floats:
    """The classes with each count from 0, which has none."""
    f = np.zeros(occasions + 1)
    f[list(sample.frequencies)] = list(sample.frequencies.values())
    return f
