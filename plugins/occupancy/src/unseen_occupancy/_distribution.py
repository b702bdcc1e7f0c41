"""A distribution on the whole numbers, held as a table, with the methods of scipy's frozen distributions."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from unseen import UsageError

from ._special import Floats


class Distribution:
    """The number of classes seen. `Occupancy` and its `approximation` make these.

    The methods take numbers or arrays, as those of `scipy.stats` do.

    Attributes:
        name: `exact`, or the approximation's.
        parameters: The approximation's parameters, named as in the thesis.
    """

    def __init__(self, name: str, parameters: Mapping[str, float], first: int, probabilities: Floats) -> None:
        self.name, self.parameters = name, dict(parameters)
        self._given = first, probabilities

    def __repr__(self) -> str:
        shown = "".join(f", {key}={value:.6g}" for key, value in self.parameters.items())
        return f"<Distribution {self.name}{shown}{'' if self.valid else ', with negative probabilities'}>"

    def _tabulate(self) -> tuple[int, Floats]:
        return self._given

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        """The values of K, and their probabilities."""
        first, pmf = self._tabulate()
        held = np.flatnonzero(pmf)
        return first + np.arange(held[0], held[-1] + 1.0), pmf[held[0] : held[-1] + 1]

    @property
    def valid(self) -> bool:
        """False if some probabilities are below −1e-12, as Altham's additive binomial and Pólya's can be."""
        return bool(self._table[1].min() > -1e-12)

    def support(self) -> tuple[int, int]:
        """The least and the greatest value whose probability is not zero."""
        values = self._table[0]
        return int(values[0]), int(values[-1])

    def pmf(self, k: ArrayLike) -> Any:
        """P(K = k)."""
        k = _numbers(k, "k")
        return self._look_up(np.concatenate([[0], self._table[1], [0]]), np.where(k > np.floor(k), -np.inf, k))

    def logpmf(self, k: ArrayLike) -> Any:
        """ln P(K = k): −∞ where that is too small to hold, and NaN where it is negative."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.log(self.pmf(k))

    def cdf(self, k: ArrayLike) -> Any:
        """P(K ≤ k)."""
        return self._look_up(self._bounded(np.concatenate([[0], self._table[1][:-1].cumsum(), [1]])), _numbers(k, "k"))

    def sf(self, k: ArrayLike) -> Any:
        """P(K > k), summed from the top so that it keeps its digits."""
        above = self._table[1][:0:-1].cumsum()[::-1]
        return self._look_up(self._bounded(np.concatenate([[1], above, [0]])), _numbers(k, "k"))

    def ppf(self, q: ArrayLike) -> Any:
        """The least k with P(K ≤ k) ≥ q. As in scipy, q = 0 gives one below the support, and NaN is out of range."""
        if not self.valid:
            raise UsageError(f"{self.name} has negative probabilities here, so it has no quantiles. Use altham.")
        q, values, (low, high) = _numbers(q, "q"), self._table[0], self.support()
        found = values[np.minimum(np.maximum.accumulate(self.cdf(values)).searchsorted(q), len(values) - 1)]
        return np.select([q == 0, q == 1, (q > 0) & (q < 1)], [low - 1, high, found], np.nan)[()]

    def interval(self, confidence: ArrayLike) -> tuple[Any, Any]:
        """The quantiles that leave equal tails outside."""
        level = _numbers(confidence, "confidence")
        if ((level < 0) | (level > 1)).any():
            raise UsageError("confidence must lie between 0 and 1, such as 0.95.")
        return self.ppf((1 - level) / 2), self.ppf((1 + level) / 2)

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Any = None) -> Any:
        """Random values. `random_state` is a seed or a numpy Generator."""
        return self.ppf(1 - np.random.default_rng(random_state).random(size)).astype(np.int64)

    def median(self) -> float:
        return float(self.ppf(0.5))

    def mean(self) -> float:
        values, pmf = self._table
        mode = values[pmf.argmax()]
        return float(mode + (values - mode) @ pmf)

    def var(self) -> float:
        values, pmf = self._table
        return float((values - self.mean()) ** 2 @ pmf)

    def std(self) -> float:
        return float(np.sqrt(max(self.var(), 0)))

    def _bounded(self, sums: Floats) -> Floats:
        return np.clip(sums, 0, 1) if self.valid else sums

    def _look_up(self, column: Floats, k: Floats) -> Any:
        """`column` starts with the entry for all that is below the table, and ends with that for all beyond."""
        row = np.clip(np.floor(k) - self._table[0][0] + 1, 0, len(column) - 1)
        return np.where(np.isnan(k), np.nan, column[np.nan_to_num(row).astype(int)])[()]


def _numbers(given: ArrayLike, what: str) -> Floats:
    try:
        return np.asarray(given, float)
    except (TypeError, ValueError):
        raise UsageError(f"{what} must be a number, or an array of numbers.") from None
