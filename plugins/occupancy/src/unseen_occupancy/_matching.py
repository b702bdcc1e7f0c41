"""Choosing two parameters so that a binomial's generalisation has a given mean and variance (section 6.4.7).

Altham's multiplicative binomial and the COM-Poisson binomial are both exponential families, so Newton's method
solves the two equations in a few steps, where minimising the squared errors stalls.
"""

from typing import NamedTuple

import numpy as np

from ._special import TINY, Floats

_STEPS = 100


class Tilt(NamedTuple):
    """ln P = base + linear·z + curved·bend − normaliser, with one entry a row."""

    linear: Floats
    curved: Floats
    normaliser: Floats


def match(base: Floats, z: Floats, bend: Floats, variance: Floats, start: Floats) -> Tilt:
    """Tilt each row of log-weights until z has mean 0 and the given variance.

    z is in units of about one SD or one step, whichever is larger, and `bend` is about z². `start` is a first
    value for its coefficient.
    """
    errors = np.stack([z, z * z - variance[:, None]], axis=1)
    statistics = np.stack([z, bend], axis=2)
    theta = np.stack([np.zeros(len(start)), start], axis=1)[:, :, None]
    for _ in range(_STEPS):
        log_weights = base + (statistics @ theta)[:, :, 0]
        peak = log_weights.max(axis=1)
        weights = np.exp(log_weights - peak[:, None])
        mass = weights.sum(axis=1)
        tilt = Tilt(theta[:, 0, 0], theta[:, 1, 0], peak + np.log(mass))
        weighted = errors * (weights / mass[:, None])[:, None, :]
        error = weighted.sum(axis=2, keepdims=True)
        unsolved = np.abs(error).max(axis=1, keepdims=True) > 1e-10 * variance[:, None, None] + 1e-15
        if not unsolved.any():
            break
        slopes = weighted @ statistics - error * ((weights / mass[:, None])[:, None, :] @ statistics)
        # With nearly all the mass on two points the equations coincide. The ridge then leaves the bend alone.
        ridge = 1e-13 * np.abs(slopes).max(axis=(1, 2), keepdims=True) + TINY
        step = np.linalg.solve(slopes + ridge * np.eye(2), error) * unsolved
        theta = theta - step / np.maximum(1, np.abs(step).max(axis=1, keepdims=True))
    return tilt


def first_bend(variance: Floats, binomial_variance: Floats) -> Floats:
    """The coefficient of z² that would turn one normal variance into the other."""
    ratio: Floats = np.minimum(variance / np.maximum(binomial_variance, TINY), 1)
    return (ratio - 1) / 2
