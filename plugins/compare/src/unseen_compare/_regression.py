"""Random-effects meta-regression by REML (Willis, Bunge and Whitman 2017).

y = Xβ + u + e, where u varies between samples with variance τ², and e is each estimate's error, with known variance v.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, optimize, special

from ._results import Test

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Weighted:
    """The least-squares fit with weights 1/variance.

    Attributes:
        root: R, such that R′R = X′WX.
        squares: The weighted sum of squared residuals.
        score: Twice the slope of the restricted log-likelihood in τ².
    """

    beta: Floats
    root: Floats
    squares: float
    log_likelihood: float
    score: float

    @classmethod
    def fit(cls, y: Floats, x: Floats, variance: Floats) -> Self:
        scale = 1 / np.sqrt(variance)
        q, r = np.linalg.qr(x * scale[:, None])
        projection = q.T @ (y * scale)
        residual = y * scale - q @ projection
        squares = float(residual @ residual)
        log_likelihood = -(np.log(variance).sum() + 2 * np.log(np.abs(np.diag(r))).sum() + squares) / 2
        score = ((residual**2 - 1 + (q**2).sum(axis=1)) / variance).sum()
        return cls(linalg.solve_triangular(r, projection), r, squares, log_likelihood, score)


def between_variance(y: Floats, x: Floats, v: Floats) -> float:
    """The REML estimate of τ². The likelihood can have several peaks, so a grid finds them all first."""
    spread = Weighted.fit(y, x, np.ones_like(y)).squares
    if not v.any():
        return float(spread / (len(y) - x.shape[1]))

    def score(tau2: float) -> float:
        return Weighted.fit(y, x, v + tau2).score

    grid = np.append(0, np.geomspace(v.min() / 1000, 10 * (spread + v.max()), 60))
    rising = np.array([score(tau2) > 0 for tau2 in grid])
    turns = np.flatnonzero(rising[:-1] & ~rising[1:])
    peaks = [0.0, *(optimize.brentq(score, grid[i], grid[i + 1], xtol=grid[i + 1] * 1e-13) for i in turns)]
    return float(max(peaks, key=lambda tau2: Weighted.fit(y, x, v + tau2).log_likelihood))


@dataclass(frozen=True, eq=False)
class Regression:
    """The coefficients, with covariance `factor` @ `factor`.T. Without `df` the tests are normal and χ²."""

    beta: Floats
    factor: Floats
    tau2: float
    df: int | None

    @classmethod
    def fit(cls, y: Floats, x: Floats, v: Floats, corrected: bool) -> Self:
        """Knapp and Hartung's (2003) correction scales by the residuals, here never downwards, and uses t and F."""
        tau2 = between_variance(y, x, v)
        fit = Weighted.fit(y, x, v + tau2)
        df = len(y) - x.shape[1]
        inflation = max(fit.squares / df, 1) if corrected else 1
        factor = linalg.solve_triangular(fit.root, np.eye(x.shape[1])) * np.sqrt(inflation)
        return cls(fit.beta, factor, tau2, df if corrected else None)

    def se(self, contrasts: Floats) -> Floats:
        return np.asarray(np.linalg.norm(contrasts @ self.factor, axis=1))

    def quantile(self, level: float) -> float:
        tail = (1 - level) / 2
        return -float(special.ndtri(tail) if self.df is None else special.stdtrit(self.df, tail))

    def test(self, contrasts: Floats) -> Test:
        """Wald's test that each of these independent combinations of the coefficients is zero."""
        rank = len(contrasts)
        root = np.linalg.qr((contrasts @ self.factor).T)[1]
        wald = float(np.sum(linalg.solve_triangular(root.T, contrasts @ self.beta, lower=True) ** 2))
        if self.df is None:
            return Test(statistic=wald, df=rank, p_value=special.chdtrc(rank, wald))
        return Test(
            statistic=wald / rank, df=rank, residual_df=self.df, p_value=special.fdtrc(rank, self.df, wald / rank)
        )


def homogeneity(y: Floats, x: Floats, v: Floats) -> Test | None:
    """Cochran's Q: do the estimates' errors alone explain the residuals?"""
    if not v.all():
        return None
    squares, df = Weighted.fit(y, x, v).squares, len(y) - x.shape[1]
    return Test(statistic=squares, df=df, p_value=special.chdtrc(df, squares))


def beyond_a_constant(x: Floats) -> Floats:
    """The contrasts that are all zero where every sample has the same fitted value, with or without an intercept."""
    lengths = np.abs(x).max(axis=0)
    _, sizes, directions = np.linalg.svd((x - x.mean(axis=0)) / lengths, full_matrices=False)
    return np.asarray(directions[sizes > 1e-10] * lengths)
