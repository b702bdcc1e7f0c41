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
    """The parameters, and their covariance scaled by the residual variance."""

    parameters: Floats
    covariance: Floats


def solve(
    curve: Callable[[Floats], Floats], slopes: Callable[[Floats, Floats], Floats], start: Floats, y: Floats, w: Floats
) -> Solution:
    """Minimise Σ w·(y − curve(θ))². `slopes(θ, curve(θ))` has a row for each parameter."""
    k, root_w = len(start), np.sqrt(w)
    rounding = _ROUNDING**2 * (w @ y**2)
    theta, fitted, length = start, curve(start), 1.0
    residual = root_w * (y - fitted)
    loss = residual.dot(residual)
    system = np.empty((k + 1, len(y)))
    for _ in range(_MOST_STEPS):
        np.multiply(slopes(theta, fitted), root_w, out=system[:k])
        system[k] = residual
        # With the residuals as a last column, one QR factorisation gives the step and the test of convergence.
        r = lapack.dgeqrf(system.T)[0]
        pivots, norms = r.diagonal().tolist(), np.square(system).sum(axis=1).tolist()
        if not all(pivots[i] * pivots[i] > _COLLINEAR**2 * norms[i] for i in range(k)):
            raise NoSolutionError("singular")
        unexplained = pivots[k] * pivots[k]
        if loss - unexplained <= _RELATIVE_OFFSET**2 * unexplained + rounding:
            inverse = np.triu(lapack.dtrtri(r[:k, :k])[0])
            return Solution(theta, inverse @ inverse.T * loss / (len(y) - k))
        step = lapack.dtrtrs(r[:k, :k], r[:k, k])[0]
        while True:
            trial = theta + length * step
            fitted = curve(trial)
            residual = root_w * (y - fitted)
            if (trial_loss := residual.dot(residual)) <= loss:
                break
            if (length := length / 2) < _SHORTEST_STEP:
                raise NoSolutionError("no-convergence")
        theta, loss, length = trial, trial_loss, min(2 * length, 1)
    raise NoSolutionError("no-convergence")


def solve_linear(terms: Floats, y: Floats, w: Floats) -> Solution:
    """The same for a curve that is linear in its parameters, with a row of `terms` for each."""
    k = len(terms)
    r = lapack.dgeqrf((np.vstack([terms, y]) * np.sqrt(w)).T)[0]
    inverse = np.triu(lapack.dtrtri(r[:k, :k])[0])
    return Solution(inverse @ r[:k, k], inverse @ inverse.T * r[k, k] ** 2 / (len(y) - k))
