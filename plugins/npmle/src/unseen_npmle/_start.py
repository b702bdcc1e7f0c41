"""A first mixture: the maximum over a fixed grid of rates, with neighbouring points merged.

On a grid the problem is concave, and an interior-point method (Mehrotra 1992) solves it in about eight steps whatever
the data. That settles how many support points there are and roughly where, which Newton's method is slow to find.
"""

from typing import NamedTuple

import numpy as np

from ._algebra import apply, diagonals, solve
from ._likelihood import ZERO, Floats, Mixture, Problem, kernel, mix, odds

_STEPS = 40
_GAP = 0.01


def start(problem: Problem) -> Mixture:
    rates = _grid(problem)
    weights, slack = _interior_point(problem, rates)
    return _merge(problem, rates, weights, slack)


def _grid(problem: Problem) -> Floats:
    """Rates evenly spaced in √λ, which evens out the Poisson's spread, and in ln λ below those."""
    f, j = problem.f, np.arange(1.0, problem.width + 1)
    top = 1.1 * ((f > 0) * j).max(axis=1, keepdims=True) + 2
    points = int(10 * problem.width**0.5)
    upper = top * np.linspace(1.5 / points, 1, points) ** 2
    repeats = (f[:, 1:2] + 1) / (f[:, :1] + 1)
    bottom = np.minimum(upper[:, :1], repeats) / 100
    lower = bottom * (upper[:, :1] / bottom) ** (np.arange(8) / 8)
    return np.concatenate([lower, upper], axis=1)


def _interior_point(problem: Problem, rates: Floats) -> tuple[Floats, Floats]:
    """The weights w on the grid, and the slacks s = −d(λ), both positive and with Σ w·s small.

    The moments m = w·B are g(1 … t), the total mass and θ. Their prices z are f_j/g_j, −(D − ωθ) and −ω, and s = −B·z.
    A last point carries odds alone, so that its slack keeps ω ≥ 0: that is the indicator in the quadratic penalty.
    """
    f, t, seen = problem.f, problem.width, problem.seen
    tables, points = rates.shape
    penalized = problem.linear + problem.quadratic > 0
    linear = np.where(penalized, problem.linear, 1)
    basis = np.zeros((tables, points + 1, t + 2))
    basis[:, :-1, :t] = values = kernel(rates, t)
    basis[:, :-1, t] = basis[:, -1, -1] = 1
    basis[:, :-1, -1] = odds(rates) * penalized[:, None]

    # One EM step from weights that give the tiny rates little of the odds.
    w = np.minimum(rates / np.minimum(1, (f[:, 1:2] + 1) / (f[:, :1] + 1)), 1)
    w *= apply(values, f / mix(w, values) / seen[:, None]) + 1e-3 / points
    w = np.concatenate([w / w.sum(axis=1, keepdims=True), 0.1 * problem.threshold[:, None] + 0.1], axis=1)
    m = (w[:, None] @ basis)[:, 0]
    s = 0.05 * seen[:, None] / points / w
    z = np.concatenate([f / m[:, :t], -seen[:, None], -linear[:, None]], axis=1)

    # Each price obeys a·δz + h·δm = b − h·m, which is Newton's step for z_j·g_j = f_j, mass = 1 and ω = penalty′(θ).
    h, a, b = np.ones_like(z), np.ones_like(z), np.ones_like(z)
    h[:, -1], a[:, t], b[:, :t] = problem.quadratic, 0, f
    offset = problem.quadratic * problem.threshold - linear
    goal = np.maximum(_GAP, 1e-10 * seen)

    weights, slack = w.copy(), s.copy()
    rows, gap = np.arange(tables), (w * s).sum(axis=1, keepdims=True)
    for _ in range(_STEPS):
        m = (w[:, None] @ basis)[:, 0]
        h[:, :t], a[:, :t], b[:, -1] = z[:, :t], m[:, :t], offset - z[:, -1]
        matrix = h[..., None] * ((basis.transpose(0, 2, 1) * (w / s)[:, None]) @ basis)
        diagonal = diagonals(matrix)
        diagonal += a
        scale = 1 / diagonal
        system = _System(matrix * scale[..., None], scale * b, scale * h, basis, w, s, apply(basis, -z) - s)

        # How far the gap would shrink without the barrier sets how much of the barrier to keep.
        _, dw, ds, reach = system.step(0)
        shrink = ((w + reach * dw) * (s + reach * ds)).sum(axis=1, keepdims=True) / gap
        dz, dw, ds, reach = system.step((shrink * shrink * gap / points - dw * ds) / s)
        w, s, z = w + reach * dw, s + reach * ds, z + reach * dz

        gap = (w * s).sum(axis=1, keepdims=True)
        sound = np.isfinite(gap[:, 0])
        if not (going := sound & (gap[:, 0] > goal)).all():
            weights[rows[sound]], slack[rows[sound]] = w[sound], s[sound]
            if not going.any():
                break
            rows, w, s, z, gap = (array[going] for array in (rows, w, s, z, gap))
            h, a, b, basis, offset, goal = (array[going] for array in (h, a, b, basis, offset, goal))
        z[:, :t] = np.maximum(z[:, :t], 0.1 * h[:, :t])
    else:
        weights[rows], slack[rows] = w, s
    return weights[:, :-1], slack[:, :-1]


class _System(NamedTuple):
    """Newton's equations, reduced to the prices. `residual` is what s still lacks of −B·z."""

    matrix: Floats
    b: Floats
    h: Floats
    basis: Floats
    w: Floats
    s: Floats
    residual: Floats

    def step(self, aim: Floats | float) -> tuple[Floats, Floats, Floats, Floats]:
        """δz, δw and δs towards w·s = aim·s, and the share of that step which keeps w and s positive."""
        matrix, b, h, basis, w, s, residual = self
        moments = ((aim - w * residual / s)[:, None] @ basis)[:, 0]
        dz = solve(matrix, b - h * moments)
        ds = residual - apply(basis, dz)
        relative = ds / s
        dw = aim - w * (1 + relative)
        return dz, dw, ds, -0.99 / np.minimum(dw / w, relative).min(axis=1, initial=-0.99, keepdims=True)


def _merge(problem: Problem, rates: Floats, weights: Floats, slack: Floats) -> Mixture:
    """One support point for each peak of the gradient function, with the weight of the grid points around it."""
    tables, slots = len(rates), problem.slots
    rising = slack[:, 1:] < slack[:, :-1]
    peak = np.zeros(rates.shape, np.intp)
    peak[:, 1:-1] = rising[:, 1:] & ~rising[:, :-1]
    peak = np.minimum(peak.cumsum(axis=1), slots - 2)
    slot = (peak + slots * np.arange(tables)[:, None]).ravel()
    mass, moment, fall = (
        np.bincount(slot, v.ravel(), tables * slots).astype(float).reshape(tables, slots)
        for v in (weights, weights * rates, weights * slack)
    )
    centres = np.where(mass > 0, moment / mass, 1)

    # The barrier leaves some weight on peaks that stay below zero. One Newton step in that weight would remove it.
    values = kernel(centres, problem.width)
    curvature = apply((values / mix(mass, values)[:, None] - 1) ** 2, problem.f)
    curvature += problem.quadratic[:, None] * odds(centres) ** 2
    mass *= (mass * mass * curvature > fall) | (mass > 0.01)
    unpenalized = (problem.linear + problem.quadratic == 0)[:, None]
    centres[unpenalized & (centres < 2 * rates[:, :1])] = ZERO
    return Mixture(centres, mass / mass.sum(axis=1, keepdims=True))
