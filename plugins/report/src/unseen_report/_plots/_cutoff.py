"""The estimate against the cutoff."""

from contextlib import suppress
from itertools import islice

import numpy as np
from matplotlib.axes import Axes

from unseen import Estimate, Sample, UsageError
from unseen.toolkit import figures

from .. import _style, _text
from .._analysis import Analysis, Run
from .._style import Plot

# One method of each family, all quick to refit.
_PREFERRED = ("ace", "ice", "npmle", "wlrm", "poisson-lognormal")
_CUTOFFS = (3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50)


def plot(analysis: Analysis) -> Plot:
    runs = [run for run in analysis.preferring(_PREFERRED) if "cutoff" in run.estimator.Options.model_fields]
    if not runs:
        raise UsageError("It needs a method with the option cutoff, such as ace.")
    with_bands = len(runs) <= 2 and not analysis.request.every
    most = analysis.most(4)
    sweeps = ((run, _sweep(run, analysis, with_bands=with_bands)) for run in runs[: most + 2])
    lines = list(islice(((run.label, sweep) for run, sweep in sweeps if len(sweep) > 1), most))
    if not lines:
        raise UsageError("No method gave an estimate at two or more cutoffs.")
    observed = analysis.sample.observed
    estimates = [result.estimate or 0 for _, sweep in lines for result in sweep.values()]
    uppers = [result.upper or 0 for _, sweep in lines for result in sweep.values()]
    typical = max(np.median([result.estimate or 0 for result in sweep.values()]) for _, sweep in lines)
    top = max(min(max(estimates + uppers), observed + 3 * (typical - observed)), observed + 1)
    bottom = min(observed, *estimates)
    logarithmic = top > 6 * bottom > 0

    def draw(axes: Axes) -> None:
        for (label, sweep), pen in zip(lines, _style.pens(), strict=False):
            cutoffs = sorted({*sweep, *(cutoff for cutoff in _CUTOFFS if min(sweep) < cutoff < max(sweep))})
            rows = [(r.estimate, r.lower, r.upper) if (r := sweep.get(cutoff)) else [None] * 3 for cutoff in cutoffs]
            estimate, lower, upper = np.array(rows, float).T
            axes.plot(cutoffs, estimate, marker=".", label=figures.shortened(label, 40), **pen)
            axes.fill_between(cutoffs, lower, np.fmin(upper, 2 * top), color=pen["color"], alpha=0.15, linewidth=0)
        axes.axhline(observed, color=figures.GREY, linestyle=":", linewidth=1.2, label="Observed")
        margin = 0.06 * (top - bottom)
        axes.set_yscale("log" if logarithmic else "linear")
        axes.set_ylim((bottom / 1.15, top * 1.15) if logarithmic else (bottom - margin, top + margin))
        axes.set(xlabel="Cutoff", ylabel="Total classes" + " (log scale)" * int(logarithmic))
        axes.grid(visible=True, axis="y")
        figures.number_axis(axes.xaxis, counts=True)
        figures.number_axis(axes.yaxis, counts=True)
        figures.legend(axes)

    caption = (
        "These methods model only the classes seen up to a cutoff number of times. An estimate that keeps moving with "
        "the cutoff owes as much to that choice as to the data."
    )
    if any(uppers):
        caption += f" The bands are {_text.level(analysis.request.level)} intervals."
    return Plot("Estimate against the cutoff", caption, draw)


def _cutoffs(sample: Sample) -> list[int]:
    largest = max(sample.frequencies, default=0)
    return [cutoff for cutoff in _CUTOFFS if cutoff < largest] + [largest] * (2 <= largest <= _CUTOFFS[-1])


def _sweep(run: Run, analysis: Analysis, *, with_bands: bool) -> dict[int, Estimate]:
    """The answers, by the cutoff that the method really used."""
    found = {}
    for cutoff in _cutoffs(analysis.sample):
        with suppress(UsageError):  # The method does not take this cutoff.
            result = run.again(analysis.request.se if with_bands else False, cutoff=cutoff)
            lowered = any(warning.code == "cutoff-lowered" for warning in result.warnings)
            used = result.details.get("cutoff") if lowered else cutoff
            if result.estimate is not None and isinstance(used, int):
                found[used] = result
            if lowered:
                break
    return found
