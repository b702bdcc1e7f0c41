"""A first mixture: the maximum over a fixed grid of rates, with neighbouring points merged.

On a grid the problem is concave, and an interior-point method (Mehrotra 1992) solves it in about ten steps whatever
the data. That settles how many support points there are and roughly where, which Newton's method is slow to find.
"""

import numpy as np

from ._likelihood import ZERO, Floats, Mixture, Problem, kernel, mix, odds

_STEPS = 40
_GAP = 1e-3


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
    w *= (values @ (f / mix(w, values) / seen[:, None])[..., None])[..., 0] + 1e-3 / points
    w = np.concatenate([w / w.sum(axis=1, keepdims=True), 0.1 * problem.threshold[:, None] + 0.1], axis=1)
    m = (w[:, None] @ basis)[:, 0]
    s = seen[:, None] / points / w
    z = np.concatenate([f / m[:, :t], -seen[:, None], -linear[:, None]], axis=1)

    # Each price obeys a·δz + h·δm = b − h·m, which is Newton's step for z_j·g_j = f_j, mass = 1 and ω = penalty′(θ).
    h, a, b = np.ones_like(z), np.ones_like(z), np.ones_like(z)
    h[:, -1], a[:, t], b[:, :t] = problem.quadratic, 0, f
    offset = problem.quadratic * problem.threshold - linear
    goal = np.maximum(_GAP, 1e-10 * seen)

    found = np.stack([w, s], axis=1)
    x, rows, diagonal = found.copy(), np.arange(tables), np.arange(t + 2)
    for _ in range(_STEPS):
        w, s = x[:, 0], x[:, 1]
        m = (w[:, None] @ basis)[:, 0]
        h[:, :t], a[:, :t], b[:, -1] = z[:, :t], m[:, :t], offset - z[:, -1]
        ratio = w / s
        matrix = h[..., None] * ((basis.transpose(0, 2, 1) * ratio[:, None]) @ basis)
        matrix[:, diagonal, diagonal] += a
        scale = 1 / matrix[:, diagonal, diagonal]
        matrix *= scale[..., None]
        residual = -(basis @ z[..., None])[..., 0] - s

        gap = (w * s).sum(axis=1)
        centring = np.zeros_like(w)
        for predicting in (True, False):
            aim = centring - ratio * residual
            dz = np.linalg.solve(matrix, (scale * (b - h * (aim[:, None] @ basis)[:, 0]))[..., None])
            ds = residual - (basis @ dz)[..., 0]
            dx = np.stack([centring - w - ratio * ds, ds], axis=1)
            reach = 1 / np.maximum(-(dx / x).min(axis=(1, 2)), 0.99)
            if predicting:
                shrink = (x + np.minimum(reach, 1)[:, None, None] * dx).prod(axis=1).sum(axis=1) / gap
                centring = ((shrink**2 * gap / points)[:, None] - dx.prod(axis=1)) / s
        step = 0.99 * reach
        x = x + step[:, None, None] * dx
        moved = z + step[:, None] * dz[..., 0]
        moved[:, :t] = np.maximum(moved[:, :t], 0.1 * z[:, :t])
        z = moved

        gap = x.prod(axis=1).sum(axis=1)
        sound = np.isfinite(gap)
        found[rows[sound]] = x[sound]
        if not (going := sound & (gap > goal)).all():
            if not going.any():
                break
            rows, x, z, h, a, b, basis, offset, goal = (v[going] for v in (rows, x, z, h, a, b, basis, offset, goal))
    return found[:, 0, :-1], found[:, 1, :-1]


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
    curvature = ((values / mix(mass, values)[:, None] - 1) ** 2 @ problem.f[..., None])[..., 0]
    curvature += problem.quadratic[:, None] * odds(centres) ** 2
    mass *= (mass * mass * curvature > fall) | (mass > 0.01)
    unpenalized = (problem.linear + problem.quadratic == 0)[:, None]
    centres[unpenalized & (centres < 2 * rates[:, :1])] = ZERO
    return Mixture(centres, mass / mass.sum(axis=1, keepdims=True))
