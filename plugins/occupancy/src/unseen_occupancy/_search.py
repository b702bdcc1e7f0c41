"""Minimising in one dimension, where the function may level off instead of turning up."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import optimize

_WALK = 40


def minimise(
    function: Callable[[float], float], start: float, low: float, high: float, tolerance: float
) -> tuple[float, float]:
    """The minimum downhill from `start`, and its value. The place is `high` if the function never turns up."""
    f = cache(function)

    def below(one: float, other: float) -> bool:
        return f(one) < f(other) - 1e-12 * (1 + abs(f(other)))

    def clipped(x: float) -> float:
        return min(max(x, low), high)

    start, step = clipped(start), 0.2
    behind, best = clipped(start + step), start
    if below(behind, best):
        behind, best = best, behind
    else:
        step = -step
    for _ in range(_WALK):
        step *= 1.7
        ahead = clipped(best + step)
        if not below(ahead, best):
            break
        behind, best = best, ahead

    left, right = sorted((behind, ahead))
    if not below(best, right):
        # The walk ended on a plateau, and may have stepped over a dip on its way there.
        grid = np.linspace(left if step > 0 else low, right, 9).tolist()
        place = min(range(len(grid)), key=lambda i: f(grid[i]))
        if not below(grid[place], right):
            return (high, f(right)) if not below(right, high) else (right, f(right))
        left, best, right = grid[max(place - 1, 0)], grid[place], grid[place + 1]
    if best == low and f(low) <= f(low + tolerance):
        return low, f(low)
    best = _refine(f, left, best, right, tolerance)
    return best, f(best)


def _refine(f: Callable[[float], float], left: float, best: float, right: float, tolerance: float) -> float:
    """Parabolas through the three lowest points. They take half the steps of Brent's method, the reserve."""
    points = {left, best, right}
    for _ in range(9 if len(points) == 3 else 0):
        a, b, c = sorted(points, key=f)[:3]
        slope = (f(b) - f(a)) / (b - a)
        curvature = ((f(c) - f(a)) / (c - a) - slope) / (c - b)
        if curvature <= 0 or not left < (vertex := (a + b - slope / curvature) / 2) < right:
            break
        if abs(vertex - a) < tolerance:
            # The vertex itself is in error by about this product.
            if abs((b - a) * (c - a)) < tolerance:
                return a
            vertex = a + math.copysign(min(math.sqrt(tolerance) / 4, a - left, right - a), a - c)
        points.add(vertex)
    found = optimize.minimize_scalar(f, bounds=(left, right), method="bounded", options={"xatol": tolerance})
    return min(*points, float(found.x), key=f)


def climb(function: Callable[[int], float], start: int, low: int, high: int) -> int:
    """The whole number at which a function with one peak is largest."""
    f = cache(function)

    def rising(n: int) -> bool:
        return n < low or (n < high and f(n + 1) > f(n))

    # The peak is the first number at which it stops rising: bracket that by doubling, then halve.
    upward, step = rising(start), 1
    near, far = start, start + (1 if upward else -1)
    while rising(far) == upward:
        step *= 2
        near, far = far, far + (step if upward else -step)
    left, right = sorted((near, far))
    while right - left > 1:
        middle = (left + right) // 2
        left, right = (middle, right) if rising(middle) else (left, middle)
    return right
