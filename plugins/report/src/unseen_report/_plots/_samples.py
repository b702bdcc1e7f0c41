"""Richness across samples."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from unseen import Estimate, UsageError

from .. import _style, _text
from .._analysis import names
from .._style import COLOURS, GREY, INK, Plot
from ._intervals import draw_row, label_rows, reach, runs_off

_MOST_NAMED = 40
_MOST_VECTORS = 1500

Row = dict[str, Estimate]  # One sample's results, by method.


def plot(results: Sequence[Estimate], labels: Sequence[str]) -> Plot:
    """A row for each of a few samples, in their own order. Many are ranked instead."""
    if all(result.estimate is None for result in results):
        raise UsageError("No sample has an estimate.")
    if len(set(labels)) > len(COLOURS):
        raise UsageError(f"The samples plot can tell {len(COLOURS)} methods apart, and there are {len(set(labels))}.")
    # Samples may share a name, or have none. A method's second result for a name belongs to a second sample.
    seen: Counter[tuple[str | None, str]] = Counter()
    grouped: dict[tuple[str | None, int], Row] = defaultdict(dict)
    for result, label in zip(results, labels, strict=True):
        seen[result.sample, label] += 1
        grouped[result.sample, seen[result.sample, label]][label] = result
    colours = dict(zip(dict.fromkeys(labels), COLOURS, strict=False))
    rows = list(grouped.values())
    if len(rows) > _MOST_NAMED:
        return _ranked(rows, colours, results[0].level)
    return _named(rows, names(name for name, _ in grouped), colours, results[0].level)


def _observed(row: Row) -> int:
    return max(result.observed for result in row.values())


def _named(rows: list[Row], titles: list[str], colours: dict[str, str], level: float) -> Plot:
    results = [result for row in rows for result in row.values()]
    right = max(reach(results), *(result.estimate or 0 for result in results), 1)

    def draw(axes: Axes) -> None:
        for y, row in enumerate(rows):
            for place, (label, result) in enumerate(row.items()):
                draw_row(axes, y + 0.7 * (place - (len(row) - 1) / 2) / len(row), result, colours[label], right)
            if all(result.estimate is None for result in row.values()):
                where = axes.get_yaxis_transform()
                axes.text(0.98, y, "no estimate", transform=where, ha="right", va="center", color=GREY, fontsize=8)
        observed = [_observed(row) for row in rows]
        axes.plot(observed, range(len(rows)), "|", color=INK, markersize=10, markeredgewidth=1.4, label="Observed")
        for label, colour in colours.items():
            bound = any(row[label].target == "lower-bound" for row in rows if label in row)
            face = "white" if bound else colour
            axes.plot([], [], "o-", color=colour, markerfacecolor=face, label=_text.shortened(label, 24))
        label_rows(axes, titles)
        axes.set_xlim(-0.02 * right, 1.03 * right)
        axes.set_xlabel(f"Total classes ({_text.level(level)} interval)")
        _style.number_axis(axes.xaxis, counts=True)
        _style.legend(axes, columns=1)

    caption = f"Each sample's estimated total with its {_text.level(level)} interval, and the number observed in it."
    caption += " An open circle is a lower bound." * any(result.target == "lower-bound" for result in results)
    caption += " An arrow runs off the scale." * any(runs_off(result, right) for result in results)
    step = 0.16 + 0.1 * max(map(len, rows))
    return Plot("Richness across samples", caption, draw, height=1.2 + 0.15 * len(colours) + step * len(rows))


def _ranked(rows: list[Row], colours: dict[str, str], level: float) -> Plot:
    def key(row: Row) -> float:
        return next(iter(row.values())).estimate or _observed(row)

    rows = sorted(rows, key=key)
    rank = np.arange(1, len(rows) + 1)
    results = [result for row in rows for result in row.values()]
    totals = [result.estimate for result in results if result.estimate is not None]
    uppers = [result.upper for result in results if result.upper is not None]
    top = max(*totals, min(max(uppers, default=0), 2 * max(totals)))
    logarithmic = top > 12 * np.median(totals)
    bottom = min(_observed(row) or top for row in rows) / 1.3 if logarithmic else 0
    size = float(np.clip(45 / len(rows) ** 0.5, 1.2, 4))
    common: dict[str, Any] = {"rasterized": len(rows) > _MOST_VECTORS, "markersize": size, "markeredgewidth": 0}

    def draw(axes: Axes) -> None:
        for label, colour in colours.items():
            found = [row.get(label) for row in rows]
            estimate, lower, upper = np.array(
                [(r.estimate, r.lower, r.upper) if r else [None] * 3 for r in found], float
            ).T
            ends = np.column_stack([lower, np.fmin(upper, 2 * top), np.full(len(rows), np.nan)])
            width = min(50 * axes.figure.bbox.width / axes.figure.dpi / len(rows), 2)
            axes.plot(np.repeat(rank, 3), ends.ravel(), color=colour, alpha=0.3, linewidth=max(width, 0.3), **common)
            axes.plot(rank, estimate, "o", color=colour, label=_text.shortened(label, 24), zorder=3, **common)
        axes.plot(rank, [_observed(row) for row in rows], "s", color=GREY, label="Observed", **common)
        axes.set_yscale("log" if logarithmic else "linear")
        axes.set(xlim=(-0.01 * len(rows), 1.01 * len(rows) + 1), ylim=(bottom, 1.05 * top))
        axes.set(xlabel="Samples, from poorest to richest", ylabel="Total classes" + " (log scale)" * int(logarithmic))
        axes.grid(visible=True, axis="y")
        _style.number_axis(axes.xaxis, counts=True)
        _style.number_axis(axes.yaxis, counts=True)
        _style.legend(axes, marker_scale=5 / size)

    caption = (
        f"The samples in order of their estimates, with {_text.level(level)} intervals as pale lines, and the number "
        "observed in each."
    )
    return Plot("Richness across samples", caption, draw, height=3.9)
