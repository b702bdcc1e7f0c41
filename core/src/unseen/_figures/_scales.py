"""Axes whose numbers read plainly, on scales that leave nothing crushed against an edge."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

# A scale will do if the smaller values lie at least this share of the way along it.
_CLEAR_OF_THE_EDGE = 0.07
_NEAR_ONE = 0.8  # Up to this coverage a linear scale shows as much.


def number_axis(axis: Any, *, counts: bool = False, spread: Iterable[float] = ()) -> None:
    """Plain numbers, such as 1,500 and 2M. Call it once the axis has its limits and its label.

    Args:
        counts: Whether ticks must be whole numbers.
        spread: Values that must be told apart, on an axis from 0. Where a linear scale would press them against its
            end, the axis takes a square-root or a log scale, and its label says so.
    """
    from matplotlib import ticker

    from ._ticks import RoundNumbers, number

    if values := [value for value in spread if value > 0]:
        _spread_out(axis, values)
    low, high = sorted(axis.get_view_interval())
    label = partial(number, abbreviate_from=1e3 if high >= 2e4 and low < high / 2 else 1e5)
    if axis.get_scale() == "function" or (axis.get_scale() == "log" and high > 8 * low):
        axis.set_major_locator(RoundNumbers(label, whole=counts))
    else:
        axis.set_major_locator(ticker.MaxNLocator("auto", integer=counts, steps=[1, 2, 5, 10], min_n_ticks=2))
    axis.set_major_formatter(ticker.FuncFormatter(label))
    axis.set_minor_locator(ticker.NullLocator())


def coverage_axis(axis: Any, reached: Iterable[float], own: Iterable[float]) -> None:
    """Percentages. Near 1, each tenfold fall in the share that is missed takes the same length, and 100% has a place.

    Args:
        reached: The coverages that the axis must hold.
        own: Those of the samples themselves, which decide how far it is stretched.
    """
    from matplotlib import ticker

    from ._ticks import RoundCoverages, percent

    highest, missed = max(reached, default=1), [1 - value for value in own]
    if highest <= _NEAR_ONE:
        _set(axis, "linear", (0, min(1.25 * highest, 1) or 1))
        axis.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10]))
    else:
        # The scale turns linear below what the better covered samples miss, so that a census does not stretch it.
        some = [share for share in missed if share > 1e-9]
        floor = float(np.quantile(some, 0.25)) / 4 if some else 0.01
        forward, back = partial(_stretched, floor=floor), partial(_unstretched, floor=floor)
        start, end = forward(np.array([0, highest]))
        _set(axis, "function", (0, float(back(end + 0.04 * (end - start)))), functions=(forward, back))
        axis.set_major_locator(RoundCoverages(percent))
    axis.set_major_formatter(ticker.FuncFormatter(percent))
    axis.set_minor_locator(ticker.NullLocator())


def _spread_out(axis: Any, values: list[float]) -> None:
    top = max(axis.get_view_interval())
    share = np.quantile(values, 0.25, method="lower") / top
    if share >= _CLEAR_OF_THE_EDGE:
        return
    if share**0.5 >= _CLEAR_OF_THE_EDGE:
        name = "square-root"
        _set(axis, "function", (0, 1.04 * top), functions=(_root, _square))
    else:
        name = "log"
        _set(axis, "log", (max(min(values) / 10, min(1, *values)), 1.3 * top))
    label = axis.get_label_text()
    axis.label.set_text(f"{label} ({name} scale)" if len(label) < 12 else f"{label}\n({name} scale)")


def _set(axis: Any, scale: str, limits: tuple[float, float], **options: Any) -> None:
    getattr(axis.axes, f"set_{axis.axis_name}lim")(limits)
    getattr(axis.axes, f"set_{axis.axis_name}scale")(scale, **options)


def _root(values: Any) -> Any:
    return np.sign(values) * np.sqrt(np.abs(values))


def _square(values: Any) -> Any:
    return values * np.abs(values)


def _stretched(coverage: Any, floor: float) -> Any:
    return -np.arcsinh((1 - coverage) / floor)


def _unstretched(place: Any, floor: float) -> Any:
    return 1 + floor * np.sinh(np.clip(place, -700, 700))
