"""The ratio plot and the log-ratio plot, which show whether some classes are commoner than others."""

from itertools import islice
from statistics import NormalDist

import numpy as np
from matplotlib.axes import Axes

from unseen import UsageError
from unseen.toolkit import figures

from .. import _style, _text
from .._analysis import Analysis
from .._style import Plot

_MOST_RATIOS = 15
_SHAPES = {
    "convex": "Here it bends upwards by more than chance would explain.",
    "not-convex": "Here it bends downwards somewhere, which unequal abundances cannot cause: look for errors in the "
    "counts.",
}


def ratio(analysis: Analysis) -> Plot:
    """r_j = (j + 1)·f_{j+1}/f_j, which is constant for Poisson counts. Over T occasions it is divided by T − j."""
    sample = analysis.sample
    j = np.array([count for count in sample.frequencies if sample.f(count + 1) and count <= _MOST_RATIOS])
    if len(j) < 2:
        raise UsageError("It needs two pairs of neighbouring counts, such as classes seen once, twice and three times.")
    f, after = (np.array([sample.f(count + step) for count in j], float) for step in (0, 1))
    grid = np.arange(j[-1] + 1.0)
    factor = (grid + 1) / (sample.occasions - grid if sample.occasions else 1)
    ratios = factor[j] * after / f
    spread = np.exp(_normal_quantile(analysis) * np.sqrt(1 / f + 1 / after))
    fitted = (run for run in analysis.runs if "curve" in run.estimator.offers and run.fit.unseen is not None)
    curves = [
        (run.label, factor[: curve.cutoff] * curve.ratio(grid[: curve.cutoff]))
        for run in islice(fitted, analysis.most(3))
        if (curve := run.fit.curve) is not None
    ]
    lowest = min([(ratios / spread).min(), *(values[0] for _, values in curves if values[0] > 0)])
    logarithmic = ratios.max() > 8 * ratios.min()

    def draw(axes: Axes) -> None:
        axes.vlines(j, ratios / spread, ratios * spread, color=figures.PALE, linewidth=1.6)
        axes.plot(j, ratios, "o", color=figures.INK, markersize=4, label="Observed", zorder=3)
        for (label, values), pen in zip(curves, _style.pens(), strict=False):
            axes.plot(values, label=figures.shortened(label, 40), **pen)
            axes.plot(0, values[0], "o", color=pen["color"], markerfacecolor="white", markersize=5.5, clip_on=False)
        axes.set_xlim(-0.4 if curves else j[0] - 0.5, j[-1] + 0.5)
        axes.set_yscale("log" if logarithmic else "linear")
        axes.set_ylim(lowest / 1.5 if logarithmic else 0, 1.05 * min((ratios * spread).max(), 2 * ratios.max()))
        divisor = f"(({sample.occasions} − j) f(j))" if sample.occasions else "f(j)"
        axes.set(xlabel="Times seen, j", ylabel=f"(j + 1) f(j + 1) / {divisor}" + ", log scale" * int(logarithmic))
        axes.grid(visible=True, axis="y")
        figures.number_axis(axes.xaxis, counts=True)
        figures.number_axis(axes.yaxis)
        figures.legend(axes)

    level = _text.level(analysis.request.level)
    caption = (
        f"f(j) is the number of classes seen j times, and the grey lines are rough {level} intervals. "
        "The points lie level if all classes are equally common, and rise if they are not."
    )
    if curves:
        caption += " Ratio methods extend a curve to j = 0: the lower it ends, the more classes are unseen."
    return Plot("Ratio plot", caption, draw)


def log_ratio(analysis: Analysis) -> Plot:
    details = (run.point.details.get("log_ratio") for run in analysis.preferring(["mao-lindsay"]))
    found = next(filter(None, details), None)
    if found is None:
        raise UsageError(
            "It needs the method mao-lindsay, from unseen-moments, and a sample with classes seen once and twice."
        )
    j, values, se = (np.array(found[key], float) for key in ("counts", "values", "se"))
    j, values, se = (array[j <= _MOST_RATIOS] for array in (j, values, se))
    if len(j) < 3:
        raise UsageError("It needs classes at three different counts.")
    margin = _normal_quantile(analysis) * se

    def draw(axes: Axes) -> None:
        axes.vlines(j, values - margin, values + margin, color=figures.PALE, linewidth=1.6)
        axes.plot(j, values, "o-", color=figures.INK, markersize=4, linewidth=0.8, label="Observed")
        axes.axhline(values[0], color=figures.GREY, linestyle="--", linewidth=1, label="If equally common")
        axes.set(xlabel="Times seen, j", ylabel="Log ratio")
        axes.grid(visible=True, axis="y")
        figures.number_axis(axes.xaxis, counts=True)
        figures.number_axis(axes.yaxis)
        figures.legend(axes)

    caption = (
        "The log of the counts, relative to those that equally common classes would give. It is straight if the "
        f"classes are equally common, and bends upwards if they are not. {_SHAPES.get(found.get('shape'), '')}"
    )
    return Plot("Log-ratio plot", caption.strip(), draw)


def _normal_quantile(analysis: Analysis) -> float:
    return -NormalDist().inv_cdf((1 - analysis.request.level) / 2)
