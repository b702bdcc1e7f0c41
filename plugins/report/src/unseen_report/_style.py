"""A plot of the report, and its sizes. The look is that of `unseen.toolkit.figures`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, Self

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

from unseen.toolkit import Words, figures

WIDE, NARROW, HALF = 8.6, 3.7, 4.3  # inches


@dataclass(frozen=True)
class Plot:
    """Something to draw, with its calculations done.

    Attributes:
        height: Of the figure, in inches.
    """

    title: str
    caption: str
    draw: Callable[[Axes], object]
    height: float = 3.5

    def in_words(self, words: Words) -> Self:
        """With the user's words on its axes. The title and the caption are reworded by whatever prints them."""

        def draw(axes: Axes) -> None:
            self.draw(axes)
            axes.set(xlabel=words(axes.get_xlabel()), ylabel=words(axes.get_ylabel()))

        return replace(self, draw=draw)


def figure(plot: Plot, width: float, axes: Axes | None = None) -> Figure:
    """A new figure of this width, or that of the caller's Axes."""
    with figures.drawing(axes, (width, plot.height)) as chosen:
        draw_on(plot, chosen)
    made: Figure = chosen.figure.figure
    return made


def svg(plot: Plot, width: float) -> bytes:
    return figures.rendered(lambda made: draw_on(plot, made.add_subplot()), (width, plot.height), "svg")


def draw_on(plot: Plot, axes: Axes) -> None:
    plot.draw(axes)
    for axis in (axes.xaxis, axes.yaxis):
        if isinstance(axis.get_major_formatter(), LogFormatter):  # A section's own, whose labels would be powers.
            figures.number_axis(axis)


def pens() -> Iterator[dict[str, Any]]:
    """A colour and a dash for each line, so that lines which coincide, or are printed in grey, can be told apart."""
    return ({"color": pen.colour, "linestyle": pen.dash} for pen in map(figures.pen, count()))


def is_narrow(axes: Axes) -> bool:
    return bool(axes.figure.bbox.width / axes.figure.dpi < 5.5)
