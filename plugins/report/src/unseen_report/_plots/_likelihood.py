"""The profile likelihood of the total, and the mixing distribution."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from statistics import NormalDist

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from unseen import Estimate, UsageError
from unseen.toolkit import figures

from .. import _style, _text
from .._analysis import Analysis, Run
from .._style import Plot
from ._counts import closest, distinct

Curve = tuple[str, NDArray[np.float64], NDArray[np.float64]]

_MULTIPLES = np.array([0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.2, 1.5, 2, 3, 5, 10])  # of f0


def profile(analysis: Analysis) -> Plot:
    curves = list(islice(_profiles(analysis), analysis.most(3)))
    if not curves:
        raise UsageError(
            "It needs an estimate from npmle-full, or from a method with a probability model and the SE method profile."
        )
    drop = NormalDist().inv_cdf((1 - analysis.request.level) / 2) ** 2 / 2
    floor = -2.2 * drop
    left = min(x[0] for _, x, _ in curves)
    # The view ends one point beyond the last that is above the floor.
    right = max(x[min(np.flatnonzero(y >= min(floor, y.max()))[-1] + 1, len(x) - 1)] for _, x, y in curves)
    right = min(right, 30 * max(x[y.argmax()] for _, x, y in curves))
    logarithmic = right > 6 * left

    def draw(axes: Axes) -> None:
        for (label, x, y), pen in zip(curves, _style.pens(), strict=False):
            axes.plot(x, y, marker=".", markersize=3, label=figures.shortened(label, 40), **pen)
        threshold = f"{_text.level(analysis.request.level)} limit"
        axes.axhline(-drop, color=figures.GREY, linestyle=":", linewidth=1.2, label=threshold)
        axes.set_xscale("log" if logarithmic else "linear")
        axes.set(xlim=(left, max(right, left + 1)), ylim=(floor, 0.12 * drop))
        axes.set(xlabel="Total classes" + " (log scale)" * int(logarithmic), ylabel="Log-likelihood, less its highest")
        axes.grid(visible=True, axis="y")
        figures.number_axis(axes.xaxis, counts=True)
        figures.number_axis(axes.yaxis)
        figures.legend(axes)

    caption = (
        "How well each total explains the data under each model. Totals above the dotted line are, roughly, those "
        "that the data do not reject. A curve that stays above it on the right sets no upper limit."
    )
    return Plot("Profile likelihood", caption, draw)


def _profiles(analysis: Analysis) -> Iterator[Curve]:
    """A method's own profile, or else that of the SE method `profile`."""
    if not analysis.sample.frequencies:
        return
    modelled = closest(analysis)
    own = [run for run in analysis.runs if (run.named or run in modelled) and run.point.details.get("profile")]
    for run in sorted([*own, *(run for run in distinct(modelled) if run not in own)], key=lambda run: not run.named):
        if run in own:
            found = _finer(run).details.get("profile") or run.point.details["profile"]
            points = found["totals"], found["relative_log_likelihood"]
        # A model that is bootstrapped by default is one for which the likelihood-ratio test may not hold.
        elif "profile" in analysis.request.registry.se_methods and (run.named or not run.resamples):
            found = run.again("profile").details.get("interval", {}).get("profile", {})
            points = found.get("total", []), found.get("log_likelihood", [])
        else:
            continue
        x, y = np.array(points, float)
        known = np.isfinite(x + y)
        if known.sum() > 2:
            order = np.argsort(x[known])
            yield run.label, x[known][order], y[known][order]


def _finer(run: Run) -> Estimate:
    """The method's own few totals may stop before the likelihood falls, so it is asked for more if it can be."""
    result = run.point
    if result.unseen and result.options.get("profile", ()) is None:
        with suppress(UsageError):
            return run.again(False, profile=(result.observed + result.unseen * _MULTIPLES).tolist())
    return result


def mixing(analysis: Analysis) -> Plot:
    incidence = analysis.sample.kind == "incidence"
    found = list(islice(_supports(analysis, "probabilities" if incidence else "rates"), analysis.most(2)))
    if not found:
        raise UsageError("It needs a method that finds one that describes these data, such as npmle or mao-lindsay.")
    low, high = min(x.min() for _, x, _ in found), max(x.max() for _, x, _ in found)
    logarithmic = low > 0 and high > 30 * low

    def draw(axes: Axes) -> None:
        for place, (label, x, weights) in enumerate(found):
            colour, marker, _ = figures.pen(place)
            axes.vlines(x, 0, 100 * weights, color=colour)
            axes.plot(x, 100 * weights, marker, color=colour, label=figures.shortened(label, 40), clip_on=False)
        axes.set_xscale("log" if logarithmic else "linear")
        axes.set(xlim=(low / 1.6, high * 1.6) if logarithmic else (0, 1.1 * high or 1), ylim=(0, 102))
        what = "Chance of being seen, per occasion" if incidence else "Expected times seen"
        axes.set(xlabel=what + " (log scale)" * int(logarithmic), ylabel="Share of classes (%)")
        axes.grid(visible=True, axis="y")
        figures.number_axis(axes.xaxis)
        figures.legend(axes)

    caption = (
        "The fitted abundances of the rarer classes, seen or not, as a few groups of equally common ones. Most of the "
        "unseen belong to the group on the left. The groups are a device of the fit, and need not exist in nature."
    )
    return Plot("Mixing distribution", caption, draw)


def _supports(analysis: Analysis, key: str) -> Iterator[Curve]:
    earlier: list[Run] = []
    for run in analysis.preferring(["npmle", "mao-lindsay"]):
        found = run.point.details.get("mixing")
        # Moment estimates whose weights did not add up to about 1 fail to describe the sample.
        if (
            isinstance(found, dict)
            and found.get(key)
            and found.get("weights")
            and 0.8 < (found.get("mass", 1) or 0) < 1.25
        ):
            x, weights = np.array([found[key], found["weights"]], float)
            if np.isfinite(x + weights).all() and run in distinct([*earlier, run]):
                earlier.append(run)
                yield run.label, x, weights
