"""Extrapolation from a posterior over abundance distributions, with bands for what the larger sample will show."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from unseen import Populations

from ._extrapolation import Unextended, own_deficit
from ._table import Floats, Table


@dataclass(frozen=True, eq=False)
class Forecast:
    """The median of the draws' expectations. 1 − coverage is scaled to start from the sample's own."""

    table: Table
    drawn: Populations
    at_least: int

    def __call__(self, m: Floats) -> tuple[Floats, Floats]:
        if (m == self.table.n).all():
            return Unextended(self._own)(m)
        missed = self.drawn.quantile(self._missed(np.append(self.table.n, m), 1), 0.5)
        share = missed[1:] / missed[0] if missed[0] else np.ones_like(m)
        return self.drawn.quantile(self._gains(m)[0], 0.5), self._own * share

    def gain_limits(self, m: Floats, level: float) -> tuple[Floats, Floats]:
        mean, variance = self._gains(m)
        low, high = self._limits(np.maximum(mean - variance + self.drawn.realised(variance), 0), level)
        return np.floor(low), np.ceil(np.round(high, 6))

    def deficit_limits(self, m: Floats, level: float) -> tuple[Floats, Floats]:
        """What stays missed is taken as a Poisson number of equal shares, with the mean and variance that it has."""
        mean, variance = self._missed(m, 1), self._missed(m, 2)
        share = np.divide(variance, mean, out=np.ones_like(mean), where=variance > 0)
        low, high = self._limits(share * self.drawn.realised(mean / share), level)
        return np.minimum(low, 1), np.minimum(np.maximum(high, self._limits(mean, level)[1]), 1)

    def _limits(self, values: Floats, level: float) -> tuple[Floats, Floats]:
        return self.drawn.quantile(values, (1 - level) / 2), self.drawn.quantile(values, (1 + level) / 2)

    @cached_property
    def _own(self) -> float:
        return own_deficit(self.table)

    @cached_property
    def _unseen(self) -> Floats:
        return self.drawn.unseen

    def _missed(self, m: Floats, power: int) -> Floats:
        """By draw and size, the sum of this power of the shares of the classes that are still unseen."""
        rates, n = self.drawn.rates, self.table.n
        shares = (-n * np.expm1(-rates / n) if self.table.incidence else rates) / self.table.total
        return np.asarray(self._unseen @ (shares[:, None] ** power * _exp(-np.outer(rates, m / n - 1))))

    def _gains(self, m: Floats) -> tuple[Floats, Floats]:
        """By draw and size, the mean and variance of the number of classes that come to be seen `at_least` times."""
        tails = self._tails(m)
        mean = self._unseen @ tails[-1]
        variance = mean.copy()
        for count in range(1, self.at_least):
            if classes := float(self.table.sample.f(count)):
                chance = np.minimum(self.drawn.rates_given(count) @ tails[-1 - count], 1)
                mean += classes * chance
                variance += classes * chance * (1 - chance)
        return mean, variance

    def _tails(self, m: Floats) -> list[Floats]:
        """For k = 1 to `at_least`, by rate and size, the chance that growing the sample adds k or more to a count."""
        rates, n = self.drawn.rates[:, None], self.table.n
        added = rates * (m / n - 1)
        tails, log_chance = [-np.expm1(-added)], -added
        with np.errstate(divide="ignore"):
            for k in range(1, self.at_least):
                if self.table.incidence:
                    log_odds = rates / n + np.log(-np.expm1(-rates / n))
                    log_chance = log_chance + log_odds + np.log(np.maximum(m - n - k + 1, 0) / k)
                else:
                    log_chance = log_chance + np.log(added / k)
                tails.append(np.maximum(tails[-1] - np.exp(np.minimum(log_chance, 0)), 0))
        return tails


def _exp(x: Floats) -> Floats:
    """Zero where the result would be so tiny as to slow the arithmetic."""
    return np.exp(x, out=np.zeros_like(x), where=x > -200)
