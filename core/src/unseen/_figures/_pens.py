"""Colours, and the markers and dashes that tell things apart without them."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")

INK, GREY, PALE = "#1d2733", "#5c6875", "#ccd4dc"
# Okabe and Ito's (2008) palette for readers with colour blindness, less its yellow, which is faint on white.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
# Neither number shares a factor with that of the colours, so a colour that returns has another marker and dash.
_MARKERS = ("o", "s", "^", "D", "v", "P", "X", "<")
# Each marker's area, where a square of its size has 1. In a crowd the larger would hide the others.
_AREAS = {"o": 0.785, "s": 1.0, "^": 0.5, "D": 1.0, "v": 0.5, "P": 0.556, "X": 0.625, "<": 0.5}
_DASHES = ("-", (0, (4, 1.5)), (0, (5, 1.2, 1, 1.2)), (0, (2, 1)))


class Pen(NamedTuple):
    """How one series is drawn, in matplotlib's terms."""

    colour: str
    marker: str = "o"
    dash: Any = "-"

    def line(self, in_front: bool = True, among: int = 1) -> dict[str, Any]:
        """The keywords of a sample's line and markers. Those behind are the fainter the more there are."""
        from matplotlib.colors import to_rgba

        markers = {"markerfacecolor": self.colour, "markeredgecolor": "white", "markeredgewidth": 0.4}
        if in_front:
            return markers | {"color": self.colour, "linewidth": 1.5, "markersize": 6, "zorder": 3}
        opacity = min(max(4 / among**0.5, 0.25), 0.8)
        faint = to_rgba(self.colour, opacity)
        if among > 100:  # Their white rims would hide each other.
            markers["markeredgewidth"] = 0
        size = (2 + 3 * opacity) * (_AREAS["o"] / _AREAS.get(self.marker, _AREAS["o"])) ** 0.5
        return markers | {"color": faint, "linewidth": 0.7, "markersize": size, "zorder": 2}

    def band(self, among: int = 1) -> dict[str, Any]:
        """The keywords of an interval's band, pale enough for this many to overlap."""
        return {"color": self.colour, "alpha": min(0.18, 0.5 / among), "linewidth": 0, "zorder": 2.5}


def pen(place: int) -> Pen:
    """The pen of the series in this place, from 0."""
    return Pen(COLOURS[place % len(COLOURS)], _MARKERS[place % len(_MARKERS)], _DASHES[place % len(_DASHES)])


def interleaved(items: Sequence[T], pen_of: Callable[[T], Pen]) -> list[T]:
    """An order for drawing in which each pen's items are evenly spread, so that no group lies under the rest."""
    pens = [pen_of(item) for item in items]
    sizes, turns = Counter(pens), []
    drawn: Counter[Pen] = Counter()
    for own in pens:
        turns.append((drawn[own] + 0.5) / sizes[own])
        drawn[own] += 1
    return [items[place] for place in sorted(range(len(items)), key=turns.__getitem__)]
