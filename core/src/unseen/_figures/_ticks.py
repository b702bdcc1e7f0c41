"""Ticks for scales that are not linear: the roundest numbers whose labels have room."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from matplotlib.ticker import Locator

_DIGIT, _GAP, _LINE = 0.68, 0.6, 1.9  # in ems: a digit, the room between labels, and that between lines
_FIRST_DIGITS = (1, 5, 2)  # from the roundest


def number(value: float, _place: object = None, abbreviate_from: float = 1e5) -> str:
    if abs(value) >= 1e12:
        return f"{value:.6g}"
    for size, suffix in ((1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= max(size, abbreviate_from):
            return f"{value / size:,.7g}{suffix}"
    return f"{value:,.7g}".replace("-", "−")


def percent(share: float, _place: object = None) -> str:
    return f"{100 * share:.12g}%"


class _WhereThereIsRoom(Locator):
    def __init__(self, label: Callable[[float], str], *, whole: bool = False) -> None:
        self._label, self._whole = label, whole

    def _candidates(self, low: float, high: float) -> Iterable[float]:
        raise NotImplementedError

    def __call__(self) -> list[float]:
        axis: Any = self.axis
        return self.tick_values(*sorted(axis.get_view_interval()))

    def tick_values(self, vmin: float, vmax: float) -> list[float]:
        axis: Any = self.axis
        across = axis.axis_name == "x"
        points = (axis.axes.bbox.width if across else axis.axes.bbox.height) * 72 / axis.figure.dpi
        values = [v for v in self._candidates(vmin, vmax) if vmin <= v <= vmax and not (self._whole and v % 1)]
        start, end, *places = axis.get_transform().transform(np.array([vmin, vmax, *values], float))
        ems = points / axis.majorTicks[0].label1.get_size() / (end - start)
        kept: dict[float, tuple[float, float]] = {}
        for value, place in zip(values, places, strict=True):
            room = (_DIGIT * len(self._label(value)) + _GAP if across else _LINE) / 2
            if all(abs(place - other) * ems >= room + its for other, its in kept.values()):
                kept[value] = place, room
        return sorted(kept)


class RoundNumbers(_WhereThereIsRoom):
    def _candidates(self, low: float, high: float) -> Iterable[float]:
        top = math.floor(math.log10(max(high, 1e-300)))
        powers = range(top, (math.floor(math.log10(low)) if low > 0 else top - 4) - 1, -1)
        digits = _FIRST_DIGITS if low <= 0 or high < 400 * low else _FIRST_DIGITS[:1]
        return [0, *(float(f"{digit}e{power}") for digit in digits for power in powers)]


class RoundCoverages(_WhereThereIsRoom):
    def _candidates(self, low: float, high: float) -> Iterable[float]:
        return [0, 1, *(round(1 - digit / 10**power, 12) for digit in _FIRST_DIGITS for power in range(1, 11))]
