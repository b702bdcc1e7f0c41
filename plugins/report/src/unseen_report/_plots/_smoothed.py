"""The frequencies before and after kernel smoothing."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from unseen import UsageError
from unseen.toolkit import figures

from .. import _style
from .._analysis import Analysis
from .._style import Plot

_USUAL_KERNEL = "li-racine"
_MOST_COUNTS = 30


def plot(analysis: Analysis) -> Plot:
    lines = list(islice(_smoothed(analysis), analysis.most(1)))
    sample = analysis.sample
    last = min(max(len(smoothed) for _, smoothed in lines) + 3, sample.lumped_above or np.inf, _MOST_COUNTS)
    j = np.arange(1, int(last) + 1)
    f = np.array([float(sample.f(count)) for count in j.tolist()])
    logarithmic = f.max() > 40 * np.median(f[f > 0])

    def draw(axes: Axes) -> None:
        axes.bar(j, f, color=figures.PALE, label="Observed", log=logarithmic)
        for (label, smoothed), pen in zip(lines, _style.pens(), strict=False):
            axes.plot(j[: len(smoothed)], smoothed[: len(j)], marker=".", linewidth=1.3, label=label, **pen)
        axes.set(xlim=(0.4, j[-1] + 0.6), xlabel="Times seen", ylabel="Classes" + " (log scale)" * int(logarithmic))
        axes.grid(visible=True, axis="y")
        figures.number_axis(axes.xaxis, counts=True)
        figures.number_axis(axes.yaxis, counts=True)
        figures.legend(axes)

    caption = (
        "The bars are the classes seen once, twice and so on. Each line is the smoothed table, as far as its method "
        "uses it. Smoothing should fill the gaps and leave the first bars alone, since the estimate rests on those."
    )
    return Plot("Observed and smoothed frequencies", caption, draw)


def _smoothed(analysis: Analysis) -> Iterator[tuple[str, NDArray[np.float64]]]:
    """Raises UsageError if there is none."""
    reason: str | None = "It needs a method with the option smoothing, such as wlrm."
    for run in analysis.preferring(["wlrm"]):
        if "smoothing" in run.estimator.Options.model_fields:
            result = run.point if run.point.options["smoothing"] else run.again(False, smoothing=_USUAL_KERNEL)
            if smoothed := result.details.get("smoothed"):
                label = f"{result.options['smoothing']} kernel"
                if (bandwidth := result.details.get("bandwidth")) is not None:
                    label += f", bandwidth {bandwidth:.2g}"
                reason = None
                yield figures.shortened(label, 45), np.array(smoothed, float)
            elif reason and result.warnings:
                reason = result.warnings[-1].message
    if reason:
        raise UsageError(reason)
