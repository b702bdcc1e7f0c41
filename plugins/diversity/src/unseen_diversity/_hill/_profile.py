"""No population's Hill numbers rise with the order, but estimates made one order at a time can."""

import math
from collections.abc import Callable
from dataclasses import replace

from unseen import Measurement

# The others are held against this order, whose Σp² is estimated without bias and seldom needs the total.
_ANCHOR = 2
# The orders above it that are estimated in their own right: every whole one up to 8, and then ever fewer.
_GROWTH = 1.25
# Those below it are the multiples of this.
_FINEST = 1 / 64

ByOrder = Callable[[float], float | None]


def falling(q: float, estimate: ByOrder, observed: Callable[[float], float], top: float) -> float:
    """The value at an order that has an `estimate`, on a profile that does not rise.

    It depends only on orders that q itself fixes. `observed` is ln of the sample's own, and `top` its largest count.
    """
    return _by_halves(q, estimate) if q < _ANCHOR else _by_ladder(q, estimate, observed, top)


def _by_halves(q: float, estimate: ByOrder) -> float:
    """Order 1 is held between 0 and 2, order 0.5 between 0 and 1, and so on. The last gap is a straight line."""
    left, right = 0.0, float(_ANCHOR)
    high, low = estimate(left) or math.inf, estimate(right) or 1
    while right - left > _FINEST:
        middle = (left + right) / 2
        value = min(max(estimate(middle) or low, low), high)
        if middle == q:
            return value
        left, high, right, low = (middle, value, right, low) if middle < q else (left, high, middle, value)
    return float(high * (low / high) ** ((q - left) / _FINEST)) if high < math.inf else low


def _by_ladder(q: float, estimate: ByOrder, observed: Callable[[float], float], top: float) -> float:
    """The least so far on a ladder of whole orders. Between two rungs it falls in step with the sample's own."""
    rung, least = float(_ANCHOR), estimate(_ANCHOR) or math.inf
    while rung < min(q, top):
        following = min(max(rung + 1, math.floor(rung * _GROWTH)), top)
        lower = min(least, estimate(following) or math.inf)
        if following > q and lower < least < math.inf:
            whole = observed(rung) - observed(following)
            part = (observed(rung) - observed(q)) / whole if whole > 1e-12 else (q - rung) / (following - rung)
            return float(least * (lower / least) ** min(max(part, 0), 1))
        rung, least = following, lower
    return least if least < math.inf else estimate(q) or 1


def moved(value: Measurement, estimate: float) -> Measurement:
    """With another estimate. The interval keeps all that it held, and its margin below."""
    if value.estimate is None or estimate == value.estimate:
        return value
    lower = value.lower and value.lower * min(estimate / value.estimate, 1)
    return replace(value, estimate=estimate, lower=lower, upper=value.upper and max(value.upper, estimate))
