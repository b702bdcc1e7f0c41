"""Colours, and the markers and dashes that tell things apart without them."""

from typing import Any, NamedTuple

INK, GREY, PALE = "#1d2733", "#5c6875", "#ccd4dc"
# Okabe and Ito's (2008) palette for readers with colour blindness, less its yellow, which is faint on white.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
# Neither number shares a factor with that of the colours, so a colour that returns has another marker and dash.
_MARKERS = ("o", "s", "^", "D", "v", "P", "X", "<")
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
        return markers | {"color": faint, "linewidth": 0.7, "markersize": 2 + 3 * opacity, "zorder": 2}

    def band(self, among: int = 1) -> dict[str, Any]:
        """The keywords of an interval's band, pale enough for this many to overlap."""
        return {"color": self.colour, "alpha": min(0.18, 0.5 / among), "linewidth": 0, "zorder": 2.5}


def pen(place: int) -> Pen:
    """The pen of the series in this place, from 0."""
    return Pen(COLOURS[place % len(COLOURS)], _MARKERS[place % len(_MARKERS)], _DASHES[place % len(_DASHES)])
