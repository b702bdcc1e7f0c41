"""The totals that a likelihood-ratio test does not reject."""

import math
from collections.abc import Callable
from functools import cache
from statistics import NormalDist

from unseen import Caveat, Fit, Interval

# The search for an upper limit ends at this multiple of the number unseen, or of 1 if that is larger.
_FARTHEST = 1e6
_UNBOUNDED = Caveat(
    "no-upper-limit",
    "The likelihood stays high however many classes are unseen, so the data set no upper limit under this model.",
)


def interval(fit: Fit, observed: int, level: float) -> Interval:
    if fit.histories is None or fit.unseen is None:
        return Interval(warnings=[Caveat("no-model", "This fit has no model of the histories to take limits from.")])
    se = math.sqrt(fit.variance or 0)
    lower, upper = _limits(fit.histories.profile, fit.unseen, se, level)
    # The estimate maximises a slightly different likelihood, and so could fall outside a narrow interval.
    lower = min(lower, fit.unseen)
    if upper is None:
        return Interval(se=se or None, lower=observed + lower, warnings=[_UNBOUNDED])
    return Interval(se=se or None, lower=observed + lower, upper=observed + max(upper, fit.unseen))


def _limits(profile: Callable[[float], float], unseen: float, se: float, level: float) -> tuple[float, float | None]:
    """The limits of the number unseen. `unseen` is near the peak of `profile`, and `se` sets the stride."""
    from scipy.optimize import brentq, minimize_scalar

    @cache
    def height(x: float) -> float:
        return profile(math.expm1(x))

    centre, stride = math.log1p(unseen), min(max(se, 0.5) / (1 + unseen), 0.5)
    drop = NormalDist().inv_cdf((1 - level) / 2) ** 2 / 2

    def walk(start: float, end: float, floor: float) -> tuple[float, float]:
        """The last point above the floor and the first below it, or else the end."""
        inside, step = start, math.copysign(2 * stride, end - start)
        while height(x := min(inside + step, end) if step > 0 else max(inside + step, end)) >= floor and x != end:
            inside, step = x, 1.5 * step
        return inside, x

    farthest = math.log1p(_FARTHEST * max(unseen, 1))
    around = walk(centre, 0, height(centre))[1], walk(centre, farthest, height(centre))[1]
    found = minimize_scalar(lambda x: -height(x), bounds=around, options={"xatol": 1e-3 * stride})
    peak = max(around[0], float(found.x), centre, key=height)
    floor = height(peak) - drop

    def limit(end: float) -> float | None:
        inside, outside = walk(peak, end, floor)
        if height(outside) >= floor:
            return None
        return math.expm1(brentq(lambda x: height(x) - floor, inside, outside, xtol=1e-6 * stride))

    return limit(0) or 0.0, limit(farthest)
