"""Numbers as people read them."""

import math
from collections.abc import Iterable
from numbers import Integral, Real

_MISSING = "-"
_EXACT_BELOW = 1e15  # Beyond this a float's last digits mean nothing.
_MOST_DECIMALS = 9


def rounded(*values: float | None, beside: Iterable[float | None] = (), most: int = _MOST_DECIMALS) -> list[str]:
    """An estimate and its limits, with one precision and one thousands mark: two digits of their range.

    >>> rounded(12034.2, 9488.1, 23494.0), rounded(0.8531, 0.79, 0.912), rounded(18.42, 18.0, 21.07, beside=[0.93])
    (['12,034', '9,488', '23,494'], ['0.85', '0.79', '0.91'], ['18.4', '18.0', '21.1', '0.9'])

    `beside` are numbers of the same row that follow, and do not choose the precision, such as the SE. `most` limits
    the decimals: 1 suits a number of classes. None gives `-`. Rounding never makes an interval a certainty.
    """
    known = [value for value in values if value is not None and math.isfinite(value)]
    low, high = min(known, default=0.0), max(known, default=0.0)
    decimals = min(most, _decimals(low, high))
    shown = [_fixed(value, decimals) for value in values]
    if high - low > 1e-9 * abs(high) and _fixed(low, decimals) == _fixed(high, decimals):
        last = max(place for place, value in enumerate(values) if value == high)
        shown[last] = _fixed(high + 10.0**-decimals, decimals)
    for value in beside:
        vanishes = value is not None and 0 < value < 0.5 * 10.0**-decimals
        shown.append(f"<{_fixed(10.0**-decimals, decimals)}" if vanishes else _fixed(value, decimals))
    return shown


def figure(value: object) -> str:
    """Any one cell of a table, where nothing is known of its precision: four digits."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return _MISSING if value is None else str(value)
    number = float(value)
    if isinstance(value, Integral) or not abs(number) < 999.95:
        return _fixed(number, 0)
    return f"{number:.4g}"


def _decimals(low: float, high: float) -> int:
    size = max(abs(low), abs(high))
    if high - low > 1e-9 * size:
        return max(0, 1 - math.floor(math.log10(high - low)))
    return 0 if size % 1 == 0 else max(0, 2 - math.floor(math.log10(size)))


def _fixed(value: float | None, decimals: int) -> str:
    if value is None or math.isnan(value):
        return _MISSING
    return f"{value:.3g}" if abs(value) >= _EXACT_BELOW else f"{value:z,.{decimals}f}"
