"""Whittaker's plot: each class's count, against its rank."""

import numpy as np
from matplotlib.axes import Axes

from unseen import UsageError
from unseen.toolkit import figures

from .. import _text
from .._analysis import Analysis
from .._style import Plot

_MOST_MARKED = 80


def plot(analysis: Analysis) -> Plot:
    sample = analysis.sample
    if not sample.frequencies:
        raise UsageError("The sample has no known counts.")
    counts, classes = np.array(sorted(sample.frequencies.items(), reverse=True), float).T
    # Tied classes make one level step, so the work does not grow with their number.
    last = sample.abundant + classes.cumsum()
    ranks, heights = np.column_stack([last - classes + 1, last]).ravel(), counts.repeat(2)
    if marked := sample.observed <= _MOST_MARKED:
        ranks, heights = np.arange(sample.abundant, sample.observed) + 1.0, counts.repeat(classes.astype(int))
    what = "Occasions" if sample.kind == "incidence" else "Times seen"

    def draw(axes: Axes) -> None:
        axes.plot(ranks, heights, color=figures.pen(0).colour, marker="." if marked else "", label="Observed")
        if sample.abundant:
            label = f"Seen more than {sample.lumped_above:,} times"
            axes.axvspan(0, sample.abundant + 0.5, color=figures.GREY, alpha=0.12, linewidth=0, label=label)
            figures.legend(axes)
        axes.set_yscale("log")
        axes.set(xlim=(0, 1.02 * sample.observed + 0.5), ylim=(counts[-1] / 1.3, counts[0] * 1.3))
        axes.set(xlabel="Rank of the class", ylabel=f"{what} (log scale)")
        axes.grid(visible=True, axis="y")
        figures.number_axis(axes.xaxis, counts=True)
        figures.number_axis(axes.yaxis, counts=True)

    caption = "The classes from the commonest to the rarest. The steeper the fall, the more unequal they are."
    if singletons := sample.f(1):
        caption += f" The last step is the {_text.counted(singletons, 'class', 'classes')} seen once."
    if sample.abundant:
        caption += f" The counts of the first {sample.abundant:,} are not known."
    return Plot("Rank abundance", caption, draw)
