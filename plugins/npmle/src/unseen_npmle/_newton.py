"""Newton's method on the rates and weights of a mixture. Support points may move and vanish, but none is added.

The unknowns of a table are one vector: its rates, then its weights.
"""

from typing import NamedTuple

import numpy as np

from ._algebra import apply, diagonals, solve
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

_HALVINGS = 25


class Step(NamedTuple):
    """The arc x + α·velocity + α²·bend, the odds that it aims at, and whether it is so short that it is the last."""

    velocity: Floats
    bend: Floats
    theta: Floats
    last: Rows


def climb(problem: Problem, mixture: Mixture, steps: int, *, too_few_points: bool = False) -> Mixture:
    """The local maximum near `mixture`, or as near to it as this many steps come.

    `too_few_points` says that the support is kept smaller than that of the global maximum.
    """
    found = Mixture(mixture.rates.copy(), mixture.weights.copy())
    rows = np.arange(len(problem.f))
    values = kernel(mixture.rates, problem.width)
    for _ in range(steps):
        g, theta = mix(mixture.weights, values), mixture.theta
        above = theta > problem.threshold
        step = _step(problem, mixture, values, g, theta, above, too_few_points)
        if (entering := ~above & (step.theta > problem.threshold)).any():
            step = _step(problem, mixture, values, g, theta, above | entering, too_few_points)
        mixture, values, moved = _line_search(problem, mixture, step, g, theta)
        found.put(rows, mixture)
        if not (going := moved & ~step.last).all():
            if not going.any():
                break
            rows, problem, mixture, values = rows[going], problem.take(going), mixture.take(going), values[going]
    return _merge_twins(found)


def _merge_twins(mixture: Mixture) -> Mixture:
    """Points that climbed the same peak become one, in the place of the heaviest."""
    rates, w = mixture
    twins = np.abs(rates[:, :, None] - rates[:, None]) <= 1e-5 * rates[:, None]
    heaviest = (twins * w[:, None]).argmax(axis=2)
    return Mixture(rates, ((heaviest[..., None] == np.arange(w.shape[1])) * w[..., None]).sum(axis=1))


def _step(
    problem: Problem, mixture: Mixture, values: Floats, g: Floats, theta: Floats, penalized: Rows, too_few_points: bool
) -> Step:
    """Newton's step, from a Hessian that is negative definite everywhere and exact at the maximum.

    It leaves out the terms in d′(λ), which vanish there. It takes −|d″(λ)| for d″(λ), since the support points are
    peaks of d. With too few points they are not, and the signs of the eigenvalues are set instead.
    Where the step is to end in the `penalized` region, it follows the penalty's parabola, even from below.
    """
    rates, w = mixture
    slots, seen = w.shape[1], problem.seen[:, None]
    first, second = kernel_derivatives(rates, values)
    each = odds(rates)
    slope = -each * (1 + each)
    turn = -slope * (1 + 2 * each)
    d = Gradient(problem, g, theta)
    d0, d1, d2 = d(values, each), d.change(first, slope), d.change(second, turn)

    used = w > 0
    free = np.concatenate([used & ((rates > ZERO) | (d1 > 0)), used], axis=1)
    of_theta = np.concatenate([w * slope, each - theta[:, None]], axis=1)
    stiffness = problem.quadratic * penalized
    room = np.maximum(problem.threshold - theta, 0)
    score = np.concatenate([w * d1, d0], axis=1) + (stiffness * room)[:, None] * of_theta
    # How g and θ change with each unknown, weighted so that the Hessian is the matrix times its transpose.
    weighting = np.concatenate([np.sqrt(problem.f) / g, np.sqrt(stiffness)[:, None]], axis=1)[:, None]
    first, second = _with_odds(first, slope) * weighting, _with_odds(second, turn) * weighting
    jacobian = np.concatenate(
        [w[..., None] * first, _with_odds(values - g[:, None], each - theta[:, None]) * weighting], axis=1
    )
    hessian = jacobian @ jacobian.transpose(0, 2, 1)
    hessian[:, slots:, slots:] += seen[..., None]  # Holds the total weight, on which nothing else depends.
    diagonal = diagonals(hessian)
    diagonal[:, :slots] += w * (-d2 if too_few_points else np.abs(d2))

    scale = free / np.sqrt(np.abs(diagonal) + 1e-300)
    hessian *= scale[..., None] * scale[:, None]
    diagonal += ~free + 1e-14
    if too_few_points:
        eigenvalues, vectors = np.linalg.eigh(np.nan_to_num(hessian))
        hessian = vectors * (np.abs(eigenvalues[:, None]) + 1e-14) @ vectors.transpose(0, 2, 1)
    velocity = scale * solve(hessian, scale * score)

    # In a large table the likelihood is a narrow curved ridge, and a straight step soon leaves it. The bend cancels
    # the step's second-order change in g and θ (geodesic acceleration: Transtrum and Sethna 2012).
    shift, gain = velocity[:, None, :slots], velocity[:, None, slots:]
    drift = (gain * shift) @ first + (w[:, None] * shift * shift / 2) @ second
    bend = -scale * solve(hessian, scale * apply(jacobian, drift[:, 0]))
    if too_few_points:  # The misfit is then large, and a bend longer than the step only holds it back.
        bend *= np.abs(bend).max(axis=1, keepdims=True) < np.abs(velocity).max(axis=1, keepdims=True)

    short = (np.abs(velocity) <= (1e-8 if too_few_points else 1e-5) * np.concatenate(mixture, axis=1)).all(axis=1)
    aim = theta + (velocity * of_theta).sum(axis=1)
    return Step(velocity, bend, aim, short | ((velocity * score).sum(axis=1) < 1e-26 * seen[:, 0]))


def _with_odds(of_kernel: Floats, of_odds: Floats) -> Floats:
    return np.concatenate([of_kernel, of_odds[..., None]], axis=2)


def _line_search(
    problem: Problem, mixture: Mixture, step: Step, g: Floats, theta: Floats
) -> tuple[Mixture, Floats, Rows]:
    """Go as far as the first weight or rate that reaches zero, and halve the step until the objective does not fall."""
    x, slots = np.concatenate(mixture, axis=1), mixture.rates.shape[1]
    discriminant = step.velocity**2 - 4 * x * step.bend
    to_zero = np.where((discriminant >= 0) & (x > ZERO), (np.sqrt(discriminant) - step.velocity) / (2 * x), 0)
    # Nor should a rate move by much more than its Poisson's spread.
    too_far = (np.abs(step.velocity) + np.sqrt(np.abs(step.bend))) / (1 + np.sqrt(x))
    length = 1 / np.maximum(to_zero, too_far).max(axis=1, initial=1, keepdims=True)
    least = -problem.penalty(theta) - problem.rounding

    def attempt(part: Problem, rows: Rows | slice) -> tuple[Mixture, Floats, Rows]:
        new = x[rows] + length[rows] * (step.velocity[rows] + length[rows] * step.bend[rows])
        new *= new > 1e-12 * x[rows]
        weights = new[:, slots:] / new[:, slots:].sum(axis=1, keepdims=True)
        trial = Mixture(np.where(weights > 0, np.minimum(np.maximum(new[:, :slots], ZERO), LARGEST_RATE), 1), weights)
        values = kernel(trial.rates, part.width)
        gain = (part.f * np.log(mix(weights, values) / g[rows])).sum(axis=1)
        return trial, values, gain - part.penalty(trial.theta) >= least[rows]

    found, values, accepted = attempt(problem, slice(None))
    for _ in range(_HALVINGS):
        if accepted.all():
            return found, values, accepted
        rows = np.flatnonzero(~accepted)
        length[rows] /= 2
        trial, values[rows], accepted[rows] = attempt(problem.take(rows), rows)
        found.put(rows, trial)
    found.put(~accepted, mixture.take(~accepted))
    return found, values, accepted
