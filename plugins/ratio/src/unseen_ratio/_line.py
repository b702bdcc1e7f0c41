"""The weighted linear regression of Rocchetti, Bunge and Böhning (2011); Kumphakarm (2016), sections 4.3 and 4.4."""

from typing import Literal, NamedTuple

import numpy as np

from ._table import Floats, Integers, total

Scale = Literal["log", "linear"]


class Line(NamedTuple):
    """r_j = (j + 1)·f_{j+1}/f_j, or its logarithm, as γ + δ·j."""

    parameters: Floats
    cutoff: int
    scale: Scale

    @property
    def names(self) -> list[str]:
        return ["intercept", "slope"]

    def ratio(self, counts: Floats) -> Floats:
        y = self.parameters[0] + self.parameters[1] * counts
        ratio: Floats = (np.exp(y) if self.scale == "log" else y) / (counts + 1)
        return ratio

    def gradient(self, counts: Floats) -> Floats:
        """The derivatives of `ratio` by γ and δ."""
        by_intercept = self.ratio(counts) if self.scale == "log" else 1 / (counts + 1)
        return np.array([by_intercept, by_intercept * counts])


class Regression(NamedTuple):
    """γ, δ and their covariance, for each row."""

    intercept: Floats
    slope: Floats
    intercept_variance: Floats
    slope_variance: Floats
    covariance: Floats


def weights(below: Floats, above: Floats, j: Integers, scale: Scale) -> Floats:
    """The inverse variance of r_j or its logarithm, by the delta method, from f_j and f_{j+1}."""
    w = 1 / (1 / below + 1 / above)
    return w if scale == "log" else w / ((j + 1) * above / below) ** 2


def regress(f: Floats, last: Integers, scale: Scale, first: int = 1) -> Regression:
    """Fit the frequencies from `first`, which is the first column of `f`, to each row's `last`. 4.14."""
    j = np.arange(first, first + f.shape[1] - 1)
    used = j < last[:, None]
    below, above = np.where(used, f[:, :-1], 1), np.where(used, f[:, 1:], 1)
    y = (j + 1) * above / below
    y, w = np.log(y) if scale == "log" else y, used * weights(below, above, j, scale)

    weight = total(w)
    j_mean, y_mean = total(w * j) / weight, total(w * y) / weight
    dj, dy = j - j_mean[:, None], y - y_mean[:, None]
    spread = total(w * dj**2)
    slope = total(w * dj * dy) / spread
    residual_variance = total(w * (dy - slope[:, None] * dj) ** 2) / (last - first - 2)
    return Regression(
        intercept=y_mean - slope * j_mean,
        slope=slope,
        intercept_variance=residual_variance * (1 / weight + j_mean**2 / spread),
        slope_variance=residual_variance / spread,
        covariance=-residual_variance * j_mean / spread,
    )
