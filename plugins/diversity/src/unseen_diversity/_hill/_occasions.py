"""Classes that come and go together, as they do where plots differ, make incidence data vary more."""

from collections.abc import Mapping

import numpy as np

from ._counts import Floats


class Occasions:
    """Which classes each occasion found."""

    def __init__(self, histories: Mapping[str, int], grid: Floats) -> None:
        digits = np.frombuffer("".join(histories).encode(), np.uint8).reshape(len(histories), -1)
        self._found = (digits == ord("1")).astype(float)
        self._classes = np.fromiter(histories.values(), float)
        self._counts = self._found.sum(axis=1)
        self._grid, self._places = np.unique(grid, return_index=True)

    def covariance(self, influence: Floats) -> float:
        """What the pairs of classes add to the variance: the jackknife's over occasions, less each class's own."""
        n = self._found.shape[1]
        at, below = (np.interp(self._counts - step, self._grid, influence[self._places]) for step in (0, 1))
        by_occasion = (self._classes * (at - below)) @ self._found
        own = self._classes @ ((at - below) ** 2 * self._counts * (1 - self._counts / n))
        return float(max(n * by_occasion.var() - own, 0) * n / (n - 1))
