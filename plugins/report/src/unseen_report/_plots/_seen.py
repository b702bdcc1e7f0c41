"""The distribution of the number of classes that a sample sees."""

from itertools import islice, pairwise
from typing import Any

from matplotlib.axes import Axes

from unseen import UsageError
from unseen.toolkit import figures

from .. import _style
from .._analysis import Analysis, Run
from .._style import Plot

_APPROXIMATIONS = 3
_CERTAIN = 0.99  # One bar this high leaves the others invisible.


def plot(analysis: Analysis) -> Plot:
    run, found = _distribution(analysis)
    seen, observed = found["seen"], analysis.sample.observed
    if max(found["exact"]) > _CERTAIN:
        raise UsageError("With equal abundances a sample of this size would see every class, so there is no spread.")

    def draw(axes: Axes) -> None:
        edges = [seen[0] - 0.5, *((a + b) / 2 for a, b in pairwise(seen)), seen[-1] + 0.5]
        axes.stairs(found["exact"], edges, fill=True, color=figures.PALE, label="Exact")
        nearest = islice(found["approximations"].items(), _APPROXIMATIONS)
        for (name, probabilities), pen in zip(nearest, _style.pens(), strict=False):
            axes.plot(seen, probabilities, marker="." if len(seen) < 30 else "", linewidth=1.3, label=name, **pen)
        axes.axvline(observed, color=figures.GREY, linestyle=":", linewidth=1.2, label="This sample")
        axes.set(xlim=(edges[0], edges[-1]), xlabel="Classes seen", ylabel="Probability")
        axes.grid(visible=True, axis="y")
        figures.number_axis(axes.xaxis, counts=True)
        figures.legend(axes)

    caption = (
        f"How many classes a sample of this size would see, if there were the {found['classes']:,} that {run.label} "
        f"estimates ({run.point.formula}). The lines are the approximations nearest to the exact distribution."
    )
    return Plot("Distribution of the classes seen", caption, draw)


def _distribution(analysis: Analysis) -> tuple[Run, dict[str, Any]]:
    reason = "It needs a method with the option distribution, such as occupancy-mle, and abundance data."
    for run in analysis.preferring(["occupancy-mle"]):
        if "distribution" in run.estimator.Options.model_fields:
            result = run.again(False, distribution=True)
            if found := result.details.get("distribution"):
                return run, found
            reason = result.warnings[-1].message if result.warnings else reason
    raise UsageError(reason)
