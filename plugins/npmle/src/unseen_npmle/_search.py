"""Penalties that are not convex, by a search over the odds θ.

Put in place of the penalty a convex one with the same slope at x, and call the odds of that maximum T(x). The objective
rises at x if T(x) > x, so its local maxima are where T(x) − x falls through zero (Theorem 2). Section 2.7 iterates T,
which crawls where the likelihood is flat and sees one maximum only. Here every crossing is bracketed and then solved.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ._likelihood import Floats, Mixture, Problem, Rows, log_likelihood
from ._maximum import Maximum, certify, maximize

# The convex problem that stands in for some tables at the odds x.
Tangent = Callable[[Rows, Floats], Problem]
# A function of the number of classes seen and of the odds.
OfOdds = Callable[[Floats, Floats], Floats]

_STEPS = 60
# Odds this many times Chao's bound, plus one, count as infinite.
_HORIZON = 1e4


class Probe(NamedTuple):
    """The maxima at the odds x, and their `drift`, ln(T(x)/x)."""

    x: Floats
    drift: Floats
    rates: Floats
    weights: Floats

    @property
    def mixture(self) -> Mixture:
        return Mixture(self.rates, self.weights)

    def take(self, rows: Rows) -> "Probe":
        return Probe(*(array[rows] for array in self))

    def put(self, rows: Rows, other: "Probe") -> None:
        for array, values in zip(self, other, strict=True):
            array[rows] = values


def probe(tangent: Tangent, rows: Rows, x: Floats, near: Mixture | None = None) -> Probe:
    mixture = maximize(tangent(rows, x), near).mixture
    return Probe(x, np.log(mixture.theta / x), *mixture)


def best_odds(f: Floats, guess: Floats, *, penalty: OfOdds, derivative: OfOdds) -> Maximum:
    """Maximize the conditional likelihood less a concave penalty that rises to 0 as θ goes to infinity.

    The conditional maximum bounds both the odds and the likelihood. Where it has mass at the rate 0, it is a candidate
    too, and is returned if no finite maximum is higher.
    """
    seen, rows = f.sum(axis=1), np.arange(len(f))

    def tangent(rows: Rows, x: Floats) -> Problem:
        return Problem.of(f[rows], linear=derivative(seen[rows], x))

    found = maximize(Problem.of(f))
    ceiling, largest, boundary = log_likelihood(f, found.mixture), found.mixture.theta, found.mixture.at_boundary
    best = np.where(boundary, ceiling, -np.inf)
    horizon = np.where(boundary, _HORIZON * (1 + guess), largest)
    found.gradient[~boundary] = np.inf  # Until a maximum of the penalized likelihood takes its place.

    low = below(tangent, rows, np.minimum(guess, largest) / 2)
    for _ in range(_STEPS):
        x = np.maximum(low.mixture.theta, low.x * (2 + low.x / (1 + guess[rows])))
        high = probe(tangent, rows, x, low.mixture)
        if (crossed := (low.drift > 0) & (high.drift <= 0)).any():
            tables = rows[crossed]
            peak = crossing(tangent, tables, low.take(crossed), high.take(crossed))
            value = log_likelihood(f[tables], peak.mixture) - penalty(seen[tables], peak.mixture.theta)
            better = value > best[tables]
            best[tables[better]] = value[better]
            found.put(tables[better], peak.take(better))
        going = (x < horizon[rows]) & (ceiling[rows] - penalty(seen[rows], x) > best[rows])
        if not going.any():
            break
        rows, low = rows[going], high.take(going)
    return found


def below(tangent: Tangent, rows: Rows, x: Floats) -> Probe:
    """A probe at x, or as far below as it takes for the objective to be rising."""
    found = probe(tangent, rows, x)
    for _ in range(_STEPS):
        if not (falling := found.drift <= 0).any():
            break
        near = found.mixture.take(falling)
        found.put(falling, probe(tangent, rows[falling], near.theta / 4, near))
    return found


def crossing(tangent: Tangent, rows: Rows, old: Probe, new: Probe) -> Maximum:
    """The maximum between two probes of opposite drift, by Anderson and Björck's (1973) false position in ln x."""
    found, active = new.take(np.arange(len(rows))), np.arange(len(rows))
    other, other_drift = old.x, old.drift
    for _ in range(_STEPS):
        x = new.x * (other / new.x) ** (new.drift / (new.drift - other_drift))
        old, new = new, probe(tangent, rows[active], x, new.mixture)
        found.put(active, new)
        same_side, damping = new.drift * old.drift > 0, 1 - new.drift / old.drift
        other = np.where(same_side, other, old.x)
        other_drift = np.where(same_side, other_drift * np.where(damping > 0, damping, 0.5), old.drift)
        if not (going := (np.abs(new.drift) > 1e-9) & (np.abs(other / x - 1) > 1e-9)).any():
            break
        active, new, other, other_drift = active[going], new.take(going), other[going], other_drift[going]
    return certify(tangent(rows, found.mixture.theta), found.mixture)


def only_crossing(tangent: Tangent, x: Floats) -> Maximum:
    """The maximum of an objective that is known to have just one."""
    rows = np.arange(len(x))
    low = below(tangent, rows, x)
    high = low.take(rows)
    for _ in range(_STEPS):
        if not (rising := high.drift > 0).any():
            break
        last = high.take(rising)
        low.put(rising, last)
        high.put(rising, probe(tangent, rows[rising], 2 * last.mixture.theta, last.mixture))
    # The slope of such a penalty can be so steep in θ that the last digits of x would spoil the certificate.
    near = crossing(tangent, rows, low, high).mixture
    found = maximize(tangent(rows, near.theta), near)
    found.gradient[np.abs(found.mixture.theta / near.theta - 1) > 1e-6] = np.inf
    return found
