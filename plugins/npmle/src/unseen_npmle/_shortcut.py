"""A quick attempt at the maximum of a penalized problem with few counts: plain Newton steps from a fixed spread.

It has no grid and no line search, so it costs less than half of the full search. It promises nothing: what it finds
stands only with a certificate, as it does for nine real tables in ten, and for nearly all once a point is added.
"""

import numpy as np

from ._algebra import solve
from ._likelihood import Floats, Mixture, Problem, Rows

# Up to this width, real tables have two to four support points. A spare one fades within a few steps.
WIDEST = 15
_POINTS = 4
# The start is evenly spaced in this power of the rate, from a share of 2·f2/f1 to a share of the largest count.
# These, the steps of EM and the longest stride in ln λ gave the fewest Newton steps on real and simulated tables.
_POWER, _LOWEST, _HIGHEST = 0.5, 0.4, 0.75
_EM_STEPS = 6
_STRIDE = 0.3
_STEPS = 24
_SHORT = 1e-5
_TWINS = 0.01

_SPREAD = np.linspace(0, 1, _POINTS)[:, None]


def attempt(problem: Problem, near: Mixture | None = None) -> tuple[Mixture, Rows]:
    """Mixtures, and which of them are stationary points with distinct rates. `near` is one of those and a new point."""
    if near is None:
        start = _start(problem.f[:, None], problem.seen[:, None, None])
    else:
        start = near.rates[:, : _POINTS + 1, None], near.weights[:, : _POINTS + 1, None]
    rates, weights, arrived = _newton(problem, *start)
    tables, points = rates.shape
    found = Mixture(np.ones((tables, problem.slots)), np.zeros((tables, problem.slots)))
    found.rates[:, :points], found.weights[:, :points] = np.where(weights > 0, rates, 1), weights
    ordered = np.sort(np.where(weights > 0, rates, np.nan), axis=1)
    return found, arrived & ~(ordered[:, 1:] < ordered[:, :-1] * (1 + _TWINS)).any(axis=1)


def _start(f: Floats, seen: Floats) -> tuple[Floats, Floats]:
    """Rates and weights, by table and point. The last axis of every array here is that of the counts."""
    j = np.arange(1.0, f.shape[2] + 1)
    low = (2 * _LOWEST * np.minimum((f[..., 1:2] + 1) / (f[..., :1] + 1), 0.6)) ** _POWER
    high = (_HIGHEST * np.maximum.reduce((f > 0) * j, 2, keepdims=True)) ** _POWER
    rates, classes = (low + (high - low) * _SPREAD) ** (1 / _POWER), seen
    for step in range(_EM_STEPS):
        belongs = rates**j * (classes / np.expm1(rates))
        belongs *= f / np.add.reduce(belongs, 1, keepdims=True)
        classes = np.add.reduce(belongs, 2, keepdims=True)
        if step:
            rates = np.expm1(-rates) * (belongs @ -j[:, None]) / classes
    return rates, classes / seen


def _newton(problem: Problem, rates: Floats, w: Floats) -> tuple[Floats, Floats, Rows]:
    """The steps are in ln λ and in the weights' relative changes, with the Hessian of `_newton._step`.

    The likelihood and the penalty depend only on the moments Σ w·θ(λ)·λʲ, of which the one for j = 0 is θ. `slope` and
    `bend` are the objective's derivatives in their relative changes. A last column holds the total weight.
    """
    (tables, width), points = problem.f.shape, rates.shape[1]
    j, no_moment = np.arange(width + 2.0), np.zeros(width + 2)
    no_moment[-1] = np.inf
    slope = np.zeros((tables, 1, width + 2))
    slope[:, 0, 1:-1] = problem.f
    bend = slope.copy()
    bend[:, 0, -1] = problem.seen
    linear, quadratic, threshold = (x[:, None, None] for x in (problem.linear, problem.quadratic, problem.threshold))

    ends, rows, arrived = np.ones((2, tables, points)), np.arange(tables), np.zeros(tables, bool)
    for _ in range(_STEPS):
        odds = np.reciprocal(np.expm1(rates))
        terms = rates**j * (w * odds)
        moments = np.add.reduce(terms, 1, keepdims=True)
        theta = moments[..., :1]
        room = threshold - theta
        stiffness = quadratic * (room < 0.0)
        np.multiply(stiffness * room - linear, theta, out=slope[..., :1])
        np.multiply(stiffness * theta, theta, out=bend[..., :1])

        terms /= moments + no_moment
        surplus = rates * odds
        mean = rates + surplus  # Of the truncated Poisson, whose variance is mean·(1 − surplus).
        deviation = j - mean
        in_rate = terms * deviation
        changes = np.concatenate([in_rate, terms - w, in_rate * deviation - terms * (mean - mean * surplus)], axis=1)
        sums, jacobian = changes @ slope.transpose(0, 2, 1), changes[:, : 2 * points]
        hessian = (jacobian * bend) @ jacobian.transpose(0, 2, 1)
        diagonal = hessian.reshape(len(w), -1, 1)[:, :: 2 * points + 1]
        diagonal[:, :points] += np.abs(sums[:, 2 * points :])
        diagonal += 1e-200  # A point with no weight stays as it is.
        step = solve(hessian, sums[:, : 2 * points, 0])[..., None]

        size = np.abs(step)
        longest = np.maximum.reduce(size, (1, 2))
        if np.count_nonzero(longest > _STRIDE):  # Go no further than the first weight that reaches zero.
            limits = np.concatenate([size[:, :points] / _STRIDE, -step[:, points:]], axis=1)
            step /= np.maximum.reduce(limits, 1, keepdims=True, initial=1.0)
        rates, w = rates * np.exp(step[:, :points]), w + w * step[:, points:]
        w /= np.add.reduce(w, 1, keepdims=True)

        if np.count_nonzero(going := longest > _SHORT) < len(rows):
            if len(short := (longest <= _SHORT).nonzero()[0]):
                done = rows[short]
                ends[0, done], ends[1, done], arrived[done] = rates[short, :, 0], w[short, :, 0], True
            if not np.count_nonzero(going):
                break
            state = rows, rates, w, slope, bend, linear, quadratic, threshold
            rows, rates, w, slope, bend, linear, quadratic, threshold = (array[going] for array in state)
    return ends[0], ends[1], arrived
