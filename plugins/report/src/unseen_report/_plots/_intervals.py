"""Estimates with their intervals, one to a row."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from unseen import Estimate
from unseen.toolkit import figures

from .. import _style, _text


def reach(results: Sequence[Estimate]) -> float:
    """The largest total to show. A wild estimate or limit is left off the scale, so that the rest can be read."""
    ends = [max(r.upper or 0, r.estimate) - r.observed for r in results if r.estimate is not None]
    base = max(result.observed for result in results)
    usual = base + 2 * float(np.quantile(ends, 0.75, method="lower" if len(ends) > 4 else "higher"))
    largest = max(max(r.upper or 0, r.estimate or 0) for r in results)
    return largest if largest <= usual + 0.25 * base else usual


def runs_off(result: Estimate, right: float) -> bool:
    unbounded = result.lower is not None and result.upper is None
    return unbounded or max(result.estimate or 0, result.upper or 0) > right


def draw_row(axes: Axes, y: float, result: Estimate, pen: figures.Pen, right: float) -> None:
    """An open marker is a lower bound. An arrow means that the interval, or the estimate, goes on beyond `right`."""
    if result.estimate is None:
        return
    colour = pen.colour
    if result.lower is not None:
        upper = np.inf if result.upper is None else result.upper
        axes.plot([min(result.lower, right), min(upper, right)], [y, y], color=colour, solid_capstyle="butt")
    if runs_off(result, right):
        axes.plot(right, y, ">", color=colour, markersize=5)
    if result.estimate <= right:
        face = "white" if result.target == "lower-bound" else colour
        axes.plot(result.estimate, y, pen.marker, color=colour, markerfacecolor=face, markersize=5.5)
    else:
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        axes.annotate(
            _text.whole(result.estimate),
            (right, y),
            (-7, 0),
            textcoords="offset points",
            ha="right",
            va="center",
            color=colour,
            fontsize=8,
            bbox=backing,
        )


def label_rows(axes: Axes, labels: Sequence[str]) -> None:
    most = 24 if _style.is_narrow(axes) else 40
    shown = [figures.shortened(label, most) for label in labels]
    axes.set_yticks(range(len(labels)), shown, fontsize=8.5 if _style.is_narrow(axes) else 9)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.grid(visible=True)
