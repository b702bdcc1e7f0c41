"""Numbers as people read them."""

import math
from collections.abc import Iterable, Mapping
from numbers import Integral, Real

_MISSING = "-"
_EXACT_BELOW = 1e15  # Beyond this a float's last digits mean nothing.
_MOST_DECIMALS = 12
_NOISE_BEYOND = 6  # Digits this far past the last one shown may be errors of arithmetic.
_ESTIMATES = ("estimate", "mean", "difference")


def rounded(*values: float | None, beside: Iterable[float | None] = (), most: int = _MOST_DECIMALS) -> list[str]:
    """An estimate and its limits, with one precision and one thousands mark: two digits of half their range.

    >>> rounded(12034.2, 9488.1, 23494.0), rounded(0.8531, 0.79, 0.912), rounded(18.42, 18.0, 21.07, beside=[0.93])
    (['12,034', '9,488', '23,494'], ['0.853', '0.790', '0.912'], ['18.4', '18.0', '21.1', '0.9'])

    `beside` are numbers of the same row that follow, and do not choose the precision, such as the SE. `most` limits
    the decimals: 1 suits a number of classes. None gives `-`. Rounding never makes an interval a certainty.
    """
    known = [value for value in values if value is not None and math.isfinite(value)]
    low, high = min(known, default=0.0), max(known, default=0.0)
    decimals = min(most, _decimals(low, high))
    if known and high <= 1:
        decimals = min(most, max(decimals, _short_of_one(known[0])))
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
    return f"{number:.4g}" if _short_of_one(number) <= 4 else _fixed(number, _short_of_one(number))


def figures(record: Mapping[str, object]) -> dict[str, str]:
    """A row of a table as text. The columns `lower` and `upper` are rounded with their estimate and its SE.

    So are `size`, `size_lower` and `size_upper`, and the like.

    >>> figures({"n": 1200, "mean": 20.31, "lower": 18.0, "upper": 27.2})
    {'n': '1,200', 'mean': '20.3', 'lower': '18.0', 'upper': '27.2'}
    """
    shown = {key: figure(value) for key, value in record.items()}
    numbers = {key: float(value) for key, value in record.items() if isinstance(value, float)}
    for prefix in [key.removesuffix("lower") for key in record if key.endswith("lower")]:
        names = [prefix[:-1]] if prefix else _ESTIMATES
        keys = [key for key in (*names, prefix + "lower", prefix + "upper") if key in numbers]
        beside = [key for key in (prefix + "se", prefix + "SE", prefix + "observed") if key in numbers]
        if keys:
            texts = rounded(*map(numbers.get, keys), beside=map(numbers.get, beside))
            shown.update(zip(keys + beside, texts, strict=True))
    return shown


def _short_of_one(share: float) -> int:
    """The decimals that keep a share, such as a coverage, from rounding to 1."""
    return -math.floor(math.log10(1 - share)) if 0.9 < share < 1 else 0


def _decimals(low: float, high: float) -> int:
    size = max(abs(low), abs(high))
    if high - low > 1e-9 * size:
        most = _MOST_DECIMALS if size <= 1 else 2 if size < 100 else 1
        return min(most, max(0, 1 - math.floor(math.log10((high - low) / 2))))
    return 0 if size % 1 == 0 else max(0, 2 - math.floor(math.log10(size)))


def _fixed(value: float | None, decimals: int) -> str:
    if value is None or math.isnan(value):
        return _MISSING
    if abs(value) >= _EXACT_BELOW:
        return f"{value:.3g}"
    # A mean of 377.5 may come from a regression as 377.49999999999994, and must be rounded the same way.
    return f"{round(float(value), decimals + _NOISE_BEYOND):z,.{decimals}f}"
