"""Curves on a matplotlib Axes."""

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np

import unseen

from ._results import Curve

_MOST_NAMED = 10


def plot(
    curves: Curve | Iterable[Curve],
    axes: Any = None,
    *,
    x: Literal["size", "coverage"] = "size",
    y: Literal["estimate", "coverage"] = "estimate",
) -> Any:
    """Draw rarefaction solid, extrapolation dashed and the sample as a dot. Gives the Axes.

    More than ten curves are drawn in one colour, with no bands or names.
    """
    from matplotlib.figure import Figure

    if (x, y) not in (("size", "estimate"), ("size", "coverage"), ("coverage", "estimate")):
        raise unseen.UsageError("Plot estimate against size or coverage, or coverage against size.")
    axes = Figure(layout="constrained").subplots() if axes is None else axes
    given = [curves] if isinstance(curves, Curve) else list(curves)
    # A sample keeps its colour in every panel, even if it has no curve in some.
    colours = {id(curve): f"C{place}" for place, curve in enumerate(given)} if len(given) <= _MOST_NAMED else {}
    drawn = [curve for curve in given if any(point.estimate is not None for point in curve.points)]
    few = len(drawn) <= _MOST_NAMED
    lines = []
    for index, curve in enumerate(drawn):
        points = sorted((p for p in curve.points if p.estimate is not None), key=lambda p: p.size or 0)
        band = ("lower", "upper") if y == "estimate" else ("coverage_lower", "coverage_upper")
        size, across, up, low, high = (
            np.array([getattr(point, name) for point in points], float) for name in ("size", x, y, *band)
        )
        colour = colours.get(id(curve), f"C{index}")
        style = {"color": colour} if few else {"color": "C0", "alpha": 0.4, "linewidth": 0.8, "markersize": 3}
        n = float(curve.size or 0)
        lines += axes.plot(across[size <= n], up[size <= n], **style)
        last_inside = max((size <= n).sum() - 1, 0)
        axes.plot(across[last_inside:], up[last_inside:], "--", **style)
        axes.plot(across[size == n], up[size == n], "o", **style)
        # A band at fixed sizes would be too narrow for comparing at a fixed coverage.
        if few and (x == "size" or points[0].more is not None):
            shade = {"color": colour, "alpha": 0.18, "linewidth": 0}
            if curve.predictive and y == "estimate" and (size == n).any():
                # A forecast's band opens from what was seen.
                axes.fill_between(across, low, high, where=size <= n, **shade)
                axes.fill_between(across, *np.where(size == n, up, [low, high]), where=size >= n, **shade)
            else:
                axes.fill_between(across, low, high, **shade)
    indices = list(dict.fromkeys(curve.index for curve in given))
    names = [[(curve.sample or "")[:40], curve.index if len(indices) > 1 else None] for curve in drawn]
    if few and any(map(any, names)):
        legend = axes.legend(lines, ["sample"] * len(lines), frameon=False, fontsize="small")
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set(text=": ".join(filter(None, name)), parse_math=False)
    units = " or ".join(sorted({curve.unit for curve in given})).capitalize()
    axes.set_xlabel(units if x == "size" else "Sample coverage")
    often = max((curve.at_least for curve in given), default=1)
    classes = "Classes" if often == 1 else f"Classes seen {often} times or more"
    label = "Estimate" if len(indices) > 1 else next(filter(None, indices if often == 1 else ()), classes)
    axes.set_ylabel(label if y == "estimate" else "Sample coverage", parse_math=False)
    axes.set_ylim(bottom=0)
    return axes
