"""Choosing a kernel's bandwidth (Kumphakarm 2016, section 5.4). `f` holds f_1, f_2, … with one row a sample."""

from collections.abc import Callable

import numpy as np

from ._kernels import KERNELS, weights
from ._table import Floats

# The best bandwidth shrinks as 1/K, so the first search is densest near zero.
_COARSE = np.linspace(0, 1, 11) ** 2
_REFINEMENTS = 3


def cross_validated(f: Floats, kernel: str, arm: int) -> Floats:
    """5.17. Classes of one frequency contribute alike, so the sum over pairs of classes is one over frequencies."""
    classes = f.sum(axis=1, keepdims=True)
    p = f / classes

    def lscv(h: Floats) -> Floats:
        w = weights(kernel, h, f.shape[1], arm)
        smoothed = _apply(w, p)
        own = np.diagonal(w, axis1=-2, axis2=-1)
        # Σ p̃² − 2·Σ p·p̃_(−i), plus the constant Σ p². Adding it inside the square keeps the digits of a small h.
        left_out = ((own - smoothed) * p[:, None]).sum(axis=-1) / np.maximum(classes - 1, 1)
        score: Floats = ((smoothed - p[:, None]) ** 2).sum(axis=-1) + 2 * left_out
        return score

    return _minimum(lscv, KERNELS[kernel].widest)


def plug_in(f: Floats, kernel: str, arm: int) -> Floats:
    """5.13: the least mean integrated squared error, were the sample's proportions the true ones."""
    classes = f.sum(axis=1, keepdims=True)
    p = f / classes
    if kernel in ("uniform", "geometric"):
        return _wang_van_ryzin(p, classes[:, 0], kernel, arm)

    def mise(h: Floats) -> Floats:
        w = weights(kernel, h, f.shape[1], arm)
        mean = _apply(w, p)
        variance = (_apply(w * w, p) - mean**2).sum(axis=-1) / classes
        score: Floats = variance + ((mean - p[:, None]) ** 2).sum(axis=-1)  # 5.12
        return score

    return _minimum(mise, KERNELS[kernel].widest)


def _wang_van_ryzin(p: Floats, classes: Floats, kernel: str, arm: int) -> Floats:
    """The closed forms 5.14 and 5.15. They ignore the edge at y = 1, and so smooth less than a search would."""
    n = arm if kernel == "uniform" else 1
    p = np.pad(p, ((0, 0), (n + 1, n + 1)))

    def at_distance(d: int) -> Floats:
        return np.roll(p, d, axis=1) + np.roll(p, -d, axis=1)

    near = sum(map(at_distance, range(2, n + 1)), at_distance(1))
    squares, a0, a1 = (p * p).sum(axis=1), (near * near).sum(axis=1), (p * near).sum(axis=1)
    constant = 1 + 1 / (2 * n) if kernel == "uniform" else 3 / 2 + a1 - (p * at_distance(2)).sum(axis=1)
    h: Floats = (1 - squares + a1 / (2 * n)) / (constant + (classes - 1) * (squares - a1 / n + a0 / (4 * n * n)))
    return h.clip(0, 1)


def _apply(w: Floats, p: Floats) -> Floats:
    """Σ_y w(h, x, y)·p_y, by sample, bandwidth and x."""
    found: Floats = np.einsum("shxy,sy->shx", w, p)
    return found


def _minimum(score: Callable[[Floats], Floats], widest: float) -> Floats:
    """Each sample's best bandwidth: the best of a grid, then parabolas through three points that draw closer."""
    grid = widest * _COARSE
    best = score(grid[None]).argmin(axis=1)
    low, h, high = grid[np.maximum(best - 1, 0)], grid[best], grid[np.minimum(best + 1, len(grid) - 1)]
    step = (high - low) / 4
    for _ in range(_REFINEMENTS):
        centre = h.clip(step, widest - step)
        left, middle, right = score((centre[:, None] + step[:, None] * [-1, 0, 1]).clip(0, widest)).T
        bend = left - 2 * middle + right
        move = np.where(bend > 0, (left - right) / np.where(bend > 0, 2 * bend, 1), np.sign(left - right))
        h = (centre + step * move).clip(low, high)
        step = step / 8
    found: Floats = h
    return found
