"""Maximum likelihood for a loglinear model, from its sufficient statistics."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgesv

from ._lists import Floats
from ._sums import Design

# A coefficient that runs off to infinity gains a factor e a step, and is within the tolerance after about 30.
_MOST_STEPS, _MOST_CUTS = 150, 80
# On twice the log-likelihood that is left to gain.
_TOLERANCE = 1e-10


class Maximum(NamedTuple):
    """The fit of a design. The intercept γ = ln(observed) − `log_total` is ln of the number unseen.

    Attributes:
        log_likelihood: For each class observed, and up to a constant.
        mean, covariance: Those of the columns, among the classes that can be seen.
        step: The step that would have come next. It is small unless the maximum is at infinity.
    """

    design: Design
    coefficients: Floats
    log_likelihood: float
    log_total: float
    mean: Floats
    covariance: Floats
    step: Floats
    converged: bool


def solve(covariance: Floats, vector: Floats) -> Floats:
    """With a ridge no larger than rounding, as the covariance tends to singular where a maximum is at infinity."""
    # LAPACK is called directly, as numpy's checks take several times as long as solving so small a system.
    solution: Floats
    *_, solution, singular = dgesv(covariance * _ridge(len(vector)), vector)
    return np.full(len(vector), np.nan) if singular else solution


@lru_cache(maxsize=16)
def _ridge(size: int) -> Floats:
    return np.asarray(1 + 1e-13 * np.eye(size))


def maximise(design: Design, means: Floats, observed: float, start: Floats, unseen: float | None = None) -> Maximum:
    """Newton's method, on the likelihood given the classes observed, or on the full one with this many `unseen`.

    Args:
        means: The mean of each column over the classes observed.
    """
    rounding = 1e-14 * (1 + float(np.abs(means) @ np.abs(start)))
    coefficients, step, best, cuts = start, np.zeros(len(start)), None, 0
    for _ in range(_MOST_STEPS + _MOST_CUTS):
        log_total, mean, covariance = design.moments(coefficients)
        if unseen is None:
            value, slope, curvature = coefficients.dot(means) - log_total, means - mean, covariance
        else:
            log_all, total = float(np.logaddexp(0, log_total)), 1 + unseen / observed
            seen = total * math.exp(log_total - log_all)
            value, slope = coefficients @ means - total * log_all, means - seen * mean
            curvature = seen * (covariance + math.exp(-log_all) * np.outer(mean, mean))
        if best is not None and not value >= best.log_likelihood - rounding:
            if (cuts := cuts + 1) > _MOST_CUTS:
                break
            step = step / 4
            coefficients = best.coefficients + step
            continue
        step = solve(curvature, slope)
        gain = abs(float(step.dot(slope)))
        converged = gain < max(_TOLERANCE / observed, 1e-17)
        best = Maximum(design, coefficients, float(value), log_total, mean, covariance, step, converged)
        if converged or not math.isfinite(gain):
            break
        # Far from the maximum, a whole step can land where the weights have all but vanished.
        if gain > 4:
            step = step * (2 / math.sqrt(gain))
        coefficients = coefficients + step
    assert best is not None
    return best
