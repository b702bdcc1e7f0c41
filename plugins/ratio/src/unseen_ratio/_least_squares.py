"""Weighted nonlinear least squares by Gauss–Newton steps, halved until they help (Bates and Watts 1988, chapter 2).

Willis and Bunge select a model partly by whether this very method converges. A sturdier solver, such as scipy's,
accepts curves whose root and pole all but cancel, and does not give their results.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from ._table import Floats

_MOST_STEPS = 50
_SHORTEST_STEP = 1 / 1024
_RELATIVE_OFFSET = 1e-5
_COLLINEAR = 1e-7
# A curve that passes through the points leaves only rounding error, which no step reduces.
_ROUNDING = 1e-13


class NoSolutionError(Exception):
    """The iteration did not converge. The argument says how it ended."""


class Solution(NamedTuple):
    """The parameters, the triangle R of the QR factorisation, and the residual variance."""

    parameters: Floats
    triangle: Floats
    scatter: float

    def covariance(self) -> Floats:
        """Worked out on demand, since most fits are rejected or replaced."""
        inverse = np.triu(lapack.dtrtri(self.triangle)[0])
        covariance: Floats = inverse @ inverse.T * self.scatter
        return covariance


def solve(
    curve: Callable[[Floats], Floats], slopes: Callable[[Floats, Floats, Floats], object], start: Floats, y: Floats
) -> Solution:
    """Minimise Σ (y − curve(θ))², where the caller has multiplied both by the roots of the weights.

    `slopes(θ, curve(θ), out)` writes a row for each parameter.
    """
    k, rounding = len(start), _ROUNDING**2 * float(y.dot(y))
    system = np.empty((k + 1, len(y)))
    gradient, residual, columns, ones = system[:k], system[k], system.T, np.ones(len(y))
    theta, fitted, length = start, curve(start), 1.0
    loss = float(np.subtract(y, fitted, residual).dot(residual))
    for _ in range(_MOST_STEPS):
        slopes(theta, fitted, gradient)
        # With the residuals as a last column, one QR factorisation gives the step and the test of convergence.
        r = lapack.dgeqrf(columns)[0]
        pivots = r.diagonal().tolist()
        for pivot, norm in zip(pivots, np.square(gradient).dot(ones).tolist(), strict=False):
            if not pivot * pivot > _COLLINEAR**2 * norm:
                raise NoSolutionError("singular")
        unexplained = pivots[k] * pivots[k]
        if loss - unexplained <= _RELATIVE_OFFSET**2 * unexplained + rounding:
            return Solution(theta, r[:k, :k], loss / (len(y) - k))
        step = lapack.dtrtrs(r[:k, :k], r[:k, k])[0]
        while True:
            trial = theta + (step if length == 1 else length * step)
            fitted = curve(trial)
            if (trial_loss := float(np.subtract(y, fitted, residual).dot(residual))) <= loss:
                break
            if (length := length / 2) < _SHORTEST_STEP:
                raise NoSolutionError("no-convergence")
        theta, loss, length = trial, trial_loss, min(2 * length, 1)
    raise NoSolutionError("no-convergence")


def solve_linear(terms: Floats, y: Floats, w: Floats) -> Solution:
    """The same for a curve that is linear in its parameters, with a row of `terms` for each."""
    k = len(terms)
    r = lapack.dgeqrf((np.concatenate([terms, y[None]]) * np.sqrt(w)).T)[0]
    return Solution(lapack.dtrtrs(r[:k, :k], r[:k, k])[0], r[:k, :k], r[k, k] ** 2 / (len(y) - k))
