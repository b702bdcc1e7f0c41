"""The global maximum of a concave problem, with its certificate.

Newton's method finds the best mixture with the support in hand. Where the gradient function still has a peak above
zero, that rate joins the support, and the climb goes on (after Wang 2007).
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from . import _shortcut
from ._likelihood import (
    LARGEST_RATE,
    ZERO,
    Floats,
    Gradient,
    Mixture,
    Problem,
    Rows,
    kernel,
    kernel_derivatives,
    mix,
    odds,
)
from ._newton import climb
from ._start import start

_ROUNDS = 30
_STEPS = 15
_NEIGHBOURS = np.array([-1, 0, 1])[:, None, None]


class Maximum(NamedTuple):
    """Mixtures with their certificates.

    Attributes:
        gradient: The largest value of the gradient function.
        tolerance: The largest that certifies a maximum.
        local: Whether the number of components was held down, so that the gradient is over small moves only.
    """

    rates: Floats
    weights: Floats
    gradient: Floats
    tolerance: Floats
    local: Rows

    @classmethod
    def of(cls, problem: Problem, mixture: Mixture, gradient: Floats) -> "Maximum":
        # The second term allows for rounding in very large tables.
        return cls(*mixture, gradient, 1e-6 + 1e-12 * problem.seen, np.zeros(len(gradient), bool))

    @property
    def mixture(self) -> Mixture:
        return Mixture(self.rates, self.weights)

    @property
    def certified(self) -> Rows:
        return self.gradient <= self.tolerance

    def take(self, rows: Rows) -> "Maximum":
        return Maximum(*(array[rows] for array in self))

    def put(self, rows: Rows, other: "Maximum") -> None:
        for array, values in zip(self, other, strict=True):
            array[rows] = values


def maximize(problem: Problem, near: Mixture | None = None) -> Maximum:
    """The maximum for each table. `near` saves time, where the maximum of a similar problem is known."""
    mixture = climb(problem, start(problem) if near is None else near, _STEPS)
    rate, height = _highest_peak(problem, mixture)
    found, rows = Maximum.of(problem, mixture, height), np.arange(len(rate))
    for _ in range(_ROUNDS):
        if not (going := height > found.tolerance[rows]).any():
            break
        rows, problem = rows[going], problem.take(going)
        mixture = climb(problem, _add_point(problem, mixture.take(going), rate[going]), _STEPS)
        rate, height = _highest_peak(problem, mixture)
        found.put(rows, Maximum.of(problem, mixture, height))
    return found


def maximize_penalized(problem: Problem) -> Maximum:
    """As `maximize`, where every table has a penalty and so no mass at the rate 0. It tries the shortcut first."""
    if problem.width > _shortcut.WIDEST:
        return maximize(problem)
    mixture, arrived = _shortcut.attempt(problem)
    rate, height = _highest_peak(problem, mixture)
    found = Maximum.of(problem, mixture, height)
    if len(rows := (arrived & ~found.certified).nonzero()[0]):
        part = problem.take(rows)
        mixture, arrived[rows] = _shortcut.attempt(part, _add_point(part, mixture.take(rows), rate[rows]))
        found.put(rows, certify(part, mixture))
    if len(rest := (~(arrived & found.certified)).nonzero()[0]):
        found.put(rest, maximize(problem.take(rest)))
    return found


def certify(problem: Problem, mixture: Mixture) -> Maximum:
    return Maximum.of(problem, mixture, _highest_peak(problem, mixture)[1])


def stationarity(problem: Problem, mixture: Mixture) -> Maximum:
    """The certificate of a local maximum: no slope in any weight, nor in the log of any rate."""
    rates, weights = mixture
    values, each = kernel(rates, problem.width), odds(rates)
    d = Gradient(problem, mix(weights, values), mixture.theta)
    in_rates = weights * rates * d.change(kernel_derivatives(rates, values)[0], -each * (1 + each))
    slopes = np.maximum(np.abs(in_rates), np.abs(d(values, each)) * (weights > 0))
    return Maximum.of(problem, mixture, slopes.max(axis=1))._replace(local=np.ones(len(rates), bool))


@cache
def _search_grid(width: int) -> tuple[Floats, Floats, Floats]:
    """Rates from 0 to far above the largest count, fine enough to part the peaks, with their kernel and odds."""
    top = (1.2 * width + 4) ** 0.5
    rates = np.concatenate(
        [
            [ZERO],
            np.geomspace(1e-24, 1e-4, 60, endpoint=False),
            np.geomspace(1e-4, 0.04, 50, endpoint=False),
            np.arange(0.2, top, 0.015) ** 2,
            np.geomspace(top**2, LARGEST_RATE, 40),
        ]
    )
    return rates, kernel(rates, width), odds(rates)


def _highest_peak(problem: Problem, mixture: Mixture) -> tuple[Floats, Floats]:
    """The rate at which the gradient function is largest, and its value there."""
    width, table = problem.width, np.arange(len(problem.f))[:, None]
    d = Gradient(problem, mix(mixture.weights, kernel(mixture.rates, width)), mixture.theta)
    grid, values, each = _search_grid(width)
    heights = d(values, each)
    rising = heights[:, 1:] > heights[:, :-1] + problem.rounding[:, None]
    heights[:, 1:][~rising] = heights[:, :-1][rising] = -np.inf
    index = np.argpartition(-heights, problem.slots, axis=1)[:, : problem.slots]

    low, rates, high = grid[np.minimum(np.maximum(index + _NEIGHBOURS, 0), len(grid) - 1)]
    for _ in range(2):
        rates = np.fmin(np.fmax(rates * np.exp(d.step_to_peak(rates)), low), high)
    rates = np.concatenate([rates, grid[index], mixture.rates], axis=1)
    heights = d(kernel(rates, width), odds(rates))
    best = heights.argmax(axis=1)[:, None]
    return rates[table, best][:, 0], heights[table, best][:, 0]


def _add_point(problem: Problem, mixture: Mixture, rate: Floats) -> Mixture:
    """Put the rate in a free slot, with about the weight that is best while the rest stand still."""
    g, theta = mix(mixture.weights, kernel(mixture.rates, problem.width)), mixture.theta
    # Below its threshold the quadratic penalty is flat, so the gradient cannot see that it forbids the rate 0.
    rate = np.where(problem.quadratic > 0, np.maximum(rate, 1e-3 / (1 + problem.threshold) / problem.seen**0.5), rate)
    shares = 0.5 ** np.arange(1, 120, 2)[:, None]
    gain = (np.log1p(shares[..., None] * (kernel(rate, problem.width) / g - 1)) * problem.f).sum(axis=2)
    gain -= problem.penalty(theta + shares * (odds(rate) - theta)) - problem.penalty(theta)
    share = shares[gain.argmax(axis=0)]

    table, slot = np.arange(len(rate)), mixture.weights.argmin(axis=1)
    rates, weights = mixture.rates.copy(), mixture.weights * (1 - share)
    rates[table, slot], weights[table, slot] = rate, share[:, 0]
    return Mixture(rates, weights / weights.sum(axis=1, keepdims=True))
