"""Generalised least squares, and its variances by REML.

y = Xβ + Σ Z·s + u + e. Each subject has an intercept s with variance σ², u varies between samples with variance τ², and
e is each estimate's error, with known variance v. Subjects may be nested in larger units, with a σ² of their own.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np
from scipy import linalg, optimize

from ._fit import Codes, Floats, sums

_REACH = 20.0  # The search covers variances within this many powers of e of the residuals' own.


@dataclass(frozen=True, eq=False)
class Whitened:
    """The least-squares fit after y and X are transformed to have independent errors of variance 1.

    Attributes:
        basis, root: The QR factors of the transformed X.
        log_determinant: Of the covariance, plus that of X′V⁻¹X.
    """

    beta: Floats
    basis: Floats
    root: Floats
    residuals: Floats
    log_determinant: float

    @classmethod
    def fit(cls, y: Floats, x: Floats, variance: Floats, subjects: Sequence[tuple[Codes, float]] = ()) -> Self:
        """`variance` is v + τ², and `subjects` has the codes and σ² of each intercept, innermost first."""
        ones = 1 / np.sqrt(variance)
        data, log_determinant = np.column_stack([x, y]) * ones[:, None], np.log(variance).sum()
        for codes, sigma2 in subjects:
            # I + σ²·11′ is undone by shrinking each subject's mean, and leaving the rest.
            size = np.bincount(codes, ones**2)
            shrink = 1 / np.sqrt(1 + sigma2 * size)
            data -= (ones * ((1 - shrink) / size)[codes])[:, None] * sums(data * ones[:, None], codes)[codes]
            ones, log_determinant = ones * shrink[codes], log_determinant - 2 * np.log(shrink).sum()
        basis, root = np.linalg.qr(data[:, :-1])
        along = basis.T @ data[:, -1]
        log_determinant += 2 * np.log(np.abs(np.diag(root))).sum()
        return cls(linalg.solve_triangular(root, along), basis, root, data[:, -1] - basis @ along, log_determinant)

    @property
    def squares(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def deviance(self) -> float:
        """−2 ln of the restricted likelihood, less a constant."""
        return self.log_determinant + self.squares


def variances(y: Floats, x: Floats, v: Floats, subjects: Sequence[Codes]) -> tuple[float, list[float]]:
    """τ², and each σ². Either every v is zero, or none is."""
    df = len(y) - x.shape[1]
    spread = Whitened.fit(y, x, np.ones_like(y)).squares
    if not subjects:
        return (_between_samples(y, x, v, spread) if v.any() else spread / df), []

    def fit(tau2: float, sigma2: Floats) -> Whitened:
        return Whitened.fit(y, x, v + tau2, list(zip(subjects, sigma2, strict=True)))

    if v.any():
        unit = spread / df + v.mean()
        found = unit * _least(lambda each: fit(unit * each[0], unit * each[1:]).deviance, len(subjects) + 1)
        return float(found[0]), found[1:].tolist()

    def profiled(ratios: Floats) -> float:
        whitened = fit(1, ratios)
        return float(whitened.log_determinant + df * np.log(whitened.squares))

    ratios = _least(profiled, len(subjects))
    tau2 = fit(1, ratios).squares / df
    return tau2, (tau2 * ratios).tolist()


def _between_samples(y: Floats, x: Floats, v: Floats, spread: float) -> float:
    """The likelihood can have several peaks in τ², so a grid finds them all first."""

    def slope(tau2: float) -> float:
        fit = Whitened.fit(y, x, v + tau2)
        return float(((fit.residuals**2 - 1 + (fit.basis**2).sum(axis=1)) / (v + tau2)).sum())

    grid = np.append(0, np.geomspace(v.min() / 1000, 10 * (spread + v.max()), 60))
    rising = np.array([slope(tau2) > 0 for tau2 in grid])
    turns = np.flatnonzero(rising[:-1] & ~rising[1:])
    peaks = [0.0, *(optimize.brentq(slope, grid[i], grid[i + 1], xtol=grid[i + 1] * 1e-13) for i in turns)]
    return float(min(peaks, key=lambda tau2: Whitened.fit(y, x, v + tau2).deviance))


def _least(deviance: Callable[[Floats], float], size: int) -> Floats:
    """The variances that minimise the deviance, searched from the best point of a grid."""

    def variance(point: Floats) -> Floats:
        # sinh² passes through zero, which a logarithm never reaches, and grows as fast.
        return np.asarray(np.minimum(np.sinh(np.minimum(np.abs(point), _REACH)) ** 2, np.exp(_REACH)))

    grid = map(np.array, product((0.05, 0.4, 1.0, 2.5), repeat=size))
    start = min(grid, key=lambda point: deviance(variance(point)))
    options = {"xatol": 1e-6, "fatol": 1e-6, "initial_simplex": np.vstack([start, start + 0.3 * np.eye(size)])}
    found = variance(optimize.minimize(lambda x: deviance(variance(x)), start, method="Nelder-Mead", options=options).x)
    return np.where(found < 1e-11, 0, found)
