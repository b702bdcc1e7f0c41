"""Observed against fitted counts."""

from math import isclose

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

import unseen
from unseen import Sample, UsageError
from unseen.toolkit import figures

from .. import _style, _text
from .._analysis import Analysis, Run
from .._style import Plot

_MOST_COUNTS = 15


def shown_counts(sample: Sample) -> NDArray[np.int64]:
    """The rare counts, on which the estimates depend."""
    if not sample.frequencies:
        raise UsageError("The sample has no known counts.")
    last = max(sample.frequencies) if sample.lumped_above is None else sample.lumped_above
    return np.arange(1, min(last, max(_MOST_COUNTS, min(min(sample.frequencies) + 5, 60))) + 1)


def closest(analysis: Analysis) -> list[Run]:
    """The runs that have a model, by its deviance on the counts shown plus twice its parameters. Named ones lead."""
    j = shown_counts(analysis.sample)
    f = np.array([analysis.sample.f(count) for count in j], float)

    def score(run: Run) -> float:
        if run.named or run.fit.model is None:
            return -np.inf
        expected = unseen.expected_counts(analysis.sample, run.fit, j)
        with np.errstate(all="ignore"):
            deviance = 2 * np.sum(np.where(f > 0, f * np.log(f / expected), 0) - f + expected)
        return float(np.nan_to_num(deviance, nan=np.inf)) + 2 * len(run.fit.model.parameters)

    modelled = [run for run in analysis.runs if "model" in run.estimator.offers and run.fit.unseen is not None]
    return sorted((run for run in modelled if run.fit.model is not None), key=score)


def distinct(runs: list[Run]) -> list[Run]:
    """Without the fits that all but repeat an earlier one, and would hide it."""
    kept: list[Run] = []
    for run in runs:
        if run.named or not any(isclose(run.fit.unseen or 0, other.fit.unseen or 0, rel_tol=0.03) for other in kept):
            kept.append(run)
    return kept


def plot(analysis: Analysis) -> Plot:
    sample = analysis.sample
    j = shown_counts(sample)
    f = np.array([sample.f(count) for count in j], float)
    if not f.any():
        raise UsageError(f"No class was seen {j[-1]} times or fewer, so there are no rare classes to show.")
    runs = distinct(closest(analysis))
    runs += [r for r in analysis.runs if r.named and r not in runs and r.fit.curve and r.fit.unseen is not None]
    lines = []
    for run in runs[: analysis.most(3)]:
        cutoff = run.fit.model.cutoff if run.fit.model else None
        expected = np.where(j <= (cutoff or np.inf), unseen.expected_counts(sample, run.fit, j), np.nan)
        lines.append((run.label, run.fit.unseen or 0, expected))
    tallest = max([f.max(), *(missed for _, missed, _ in lines)])
    logarithmic = tallest > 40 * np.median(f[f > 0])

    def draw(axes: Axes) -> None:
        axes.bar(j, f, color=figures.PALE, label="Observed", log=logarithmic)
        for (label, missed, expected), pen in zip(lines, _style.pens(), strict=False):
            colour = pen["color"]
            axes.plot(j, expected, marker=".", linewidth=1.3, label=figures.shortened(label, 40), **pen)
            axes.plot([0, 1], [missed, expected[0]], ":", color=colour, linewidth=1.3)
            axes.plot(0, missed, "o", color=colour, markerfacecolor="white", markersize=5.5)
        if lines:
            axes.axvspan(-0.6, 0.5, color=figures.GREY, alpha=0.06, linewidth=0)
        axes.set_xlim(-0.6 if lines else 0.4, j[-1] + 0.6)
        if logarithmic:
            axes.set_ylim(0.5 * f[f > 0].min(), 1.6 * tallest)
        axes.set(xlabel="Times seen", ylabel="Classes" + " (log scale)" * int(logarithmic))
        axes.grid(visible=True, axis="y")
        figures.number_axis(axes.xaxis, counts=True)
        figures.number_axis(axes.yaxis, counts=True)
        figures.legend(axes)

    caption = "The bars are the classes seen once, twice and so on."
    if lines:
        which = "models that fit them best" if analysis.request.every else "the fitted counts"
        caption += (
            f" The lines are {which}, and each open circle is a model's estimate of the classes never seen. Models "
            "that follow the bars equally well can still disagree there."
        )
    if beyond := sample.observed - sum(sample.f(count) for count in j):
        caption += f" Not shown: {_text.counted(beyond, 'class', 'classes')} seen more than {j[-1]} times."
    return Plot("Observed and fitted counts" if lines else "Observed counts", caption, draw)
