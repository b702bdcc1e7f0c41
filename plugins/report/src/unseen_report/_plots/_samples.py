"""Richness across samples."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, repeat
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from unseen import Estimate, UsageError
from unseen.toolkit import figures

from .. import _text
from .._analysis import names
from .._style import Plot
from ._intervals import draw_row, label_rows, reach, runs_off

_MOST_METHODS = 8
_MOST_NAMED = 40
_MOST_VECTORS = 1500


@dataclass(frozen=True)
class _Row:
    """One sample's results by method, and its group's pen."""

    name: str
    results: dict[str, Estimate]
    group: figures.Pen | None

    @property
    def observed(self) -> int:
        return max(result.observed for result in self.results.values())

    def pen(self, method: str, methods: list[str]) -> figures.Pen:
        """Colour is the group's where there are groups. Several methods are then told apart by their markers."""
        own = figures.pen(methods.index(method))
        if self.group is None:
            return own
        return self.group if len(methods) == 1 else own._replace(colour=self.group.colour)


def plot(results: Sequence[Estimate], labels: Sequence[str], key: figures.Key | None = None) -> Plot:
    """A row for each of a few samples, in their own order within their groups. Many are ranked instead."""
    methods, key = list(dict.fromkeys(labels)), key or figures.Key(results)
    if all(result.estimate is None for result in results):
        raise UsageError("No sample has an estimate.")
    if len(methods) > _MOST_METHODS:
        raise UsageError(f"The samples plot can tell {_MOST_METHODS} methods apart, and there are {len(methods)}.")
    # Samples may share a name, or have none. A method's second result for a name belongs to a second sample.
    seen: Counter[tuple[str | None, str]] = Counter()
    samples: dict[tuple[str | None, int], dict[str, Estimate]] = defaultdict(dict)
    for result, label in zip(results, labels, strict=True):
        seen[result.sample, label] += 1
        samples[result.sample, seen[result.sample, label]][label] = result
    groups = key.groups((name, next(iter(own.values())).group) for (name, _), own in samples.items())
    pens = key.of_groups(groups)
    rows = list(map(_Row, names(name for name, _ in samples), samples.values(), pens or repeat(None)))
    if ranked := len(rows) > _MOST_NAMED:
        rows.sort(key=lambda row: next(iter(row.results.values())).estimate or row.observed)
    places: dict[object, int] = {pen: place for place, (pen, _) in enumerate(key.entries)}
    rows.sort(key=lambda row: places.get(row.group, 0))
    return (_ranked if ranked else _named)(rows, methods, results[0].level, key)


def _quantity(results: Sequence[Estimate]) -> str:
    return "Lower bound for the classes" if _text.target(results) == "lower bound" else "Total classes"


def _legend(axes: Axes, rows: list[_Row], methods: list[str], key: figures.Key, observed: Line2D, hollow: bool) -> None:
    marks: list[tuple[Any, str]] = []
    for place, label in enumerate(methods):
        pen = figures.pen(place)
        colour = figures.GREY if key.entries else pen.colour
        bound = hollow and any(row.results[label].target == "lower-bound" for row in rows if label in row.results)
        mark = Line2D([], [], color=colour, marker=pen.marker, markerfacecolor="white" if bound else colour)
        marks.append((mark, ("{}" if len(methods) > 1 else "Estimate ({})").format(figures.shortened(label, 24))))
    # The markers are the methods' where there are several.
    groups = [(pen._replace(marker="") if len(methods) > 1 else pen, name) for pen, name in key.entries]
    if groups and [name for _, name in groups] == [row.name for row in rows]:  # Pools, which their rows name.
        groups = []
    title = key.title if groups or not key.entries else ""
    figures.legend(axes, groups, title=title, notes=[*marks, (observed, "Observed")])


def _named(rows: list[_Row], methods: list[str], level: float, key: figures.Key) -> Plot:
    results = [result for row in rows for result in row.results.values()]
    right = max(reach(results), *(result.estimate or 0 for result in results), 1)

    def draw(axes: Axes) -> None:
        for y, row in enumerate(rows):
            for place, (label, result) in enumerate(row.results.items()):
                shift = 0.7 * (place - (len(row.results) - 1) / 2) / len(row.results)
                draw_row(axes, y + shift, result, row.pen(label, methods), right)
            if all(result.estimate is None for result in row.results.values()):
                where = axes.get_yaxis_transform()
                axes.text(0.98, y, "no estimate", transform=where, ha="right", va="center", color=figures.GREY, size=8)
        mark: dict[str, Any] = {"color": figures.INK, "markersize": 10, "markeredgewidth": 1.4, "label": "Observed"}
        (observed,) = axes.plot([row.observed for row in rows], range(len(rows)), "|", **mark)
        label_rows(axes, [row.name for row in rows])
        axes.set_xlim(-0.02 * right, 1.03 * right)
        axes.set_xlabel(f"{_quantity(results)} ({_text.level(level)} interval)")
        figures.number_axis(axes.xaxis, counts=True)
        _legend(axes, rows, methods, key, observed, hollow=True)

    what = f"estimated {_text.target(results)} with its {_text.level(level)} interval"
    caption = f"Each sample's {what}, and the number observed in it."
    caption += " An open marker is a lower bound." * any(result.target == "lower-bound" for result in results)
    caption += " An arrow runs off the scale." * any(runs_off(result, right) for result in results)
    step = 0.09 + 0.1 * max(len(row.results) for row in rows)
    return Plot("Richness across samples", caption, draw, height=1.5 + step * len(rows))


def _ranked(rows: list[_Row], methods: list[str], level: float, key: figures.Key) -> Plot:
    blocks = [list(block) for _, block in groupby(rows, key=lambda row: row.group)]
    gap = 0.1 * len(rows) / max(len(blocks), 4)
    starts = np.cumsum([1, *(len(block) + gap for block in blocks)])
    results = [result for row in rows for result in row.results.values()]
    totals = [result.estimate for result in results if result.estimate is not None]
    uppers = [result.upper for result in results if result.upper is not None]
    top = max(*totals, min(max(uppers, default=0), 1.5 * max(totals)))
    logarithmic = top > 12 * np.median(totals)
    bottom = min(row.observed or top for row in rows) / 1.3 if logarithmic else 0
    size = float(np.clip(55 / len(rows) ** 0.5, 1.2, 4.5))
    common: dict[str, Any] = {"rasterized": len(rows) > _MOST_VECTORS, "markersize": size, "markeredgewidth": 0}

    def draw(axes: Axes) -> None:
        inches = axes.figure.bbox.width / axes.figure.dpi
        width = float(np.clip(50 * inches / len(rows), 0.3, 2))
        for start, block in zip(starts, blocks, strict=False):
            rank = start + np.arange(len(block))
            for label in methods:
                colour, marker, _ = block[0].pen(label, methods)
                found = [row.results.get(label) for row in block]
                estimate, lower, upper = np.array(
                    [(r.estimate, r.lower, r.upper) if r else [None] * 3 for r in found], float
                ).T
                ends = np.column_stack([lower, np.fmin(upper, 2 * top), np.full(len(block), np.nan)])
                axes.plot(np.repeat(rank, 3), ends.ravel(), color=colour, alpha=0.3, linewidth=width, **common)
                axes.plot(rank, estimate, marker, color=colour, label=label, zorder=3, **common)
            seen = [row.observed for row in block]
            axes.plot(rank, seen, "_", color=figures.INK, label="Observed", **common)[0].set_markeredgewidth(0.8)
        axes.set_yscale("log" if logarithmic else "linear")
        axes.set(xlim=(-0.01 * len(rows), starts[-1] - gap + 0.01 * len(rows)), ylim=(bottom, 1.05 * top))
        axes.set_xlabel("Samples, from poorest to richest" + " in each group" * (len(blocks) > 1))
        axes.set_ylabel(_quantity(results) + " (log scale)" * int(logarithmic))
        axes.grid(visible=True, axis="y")
        if len(blocks) > 1:
            titles = [figures.shortened(name, 20) for _, name in key.entries]
            crowded = max(map(len, titles)) * len(rows) / min(map(len, blocks)) > 11 * inches
            axes.set_xticks((starts[:-1] + starts[1:] - gap - 1) / 2, titles, rotation=90 * crowded)
        else:
            figures.number_axis(axes.xaxis, counts=True)
        figures.number_axis(axes.yaxis, counts=True)
        _legend(axes, rows, methods, key, Line2D([], [], color=figures.INK, marker="_", linestyle=""), hollow=False)

    caption = (
        f"The samples in order of their estimates, with {_text.level(level)} intervals as pale lines, and the number "
        "observed in each."
    )
    return Plot("Richness across samples", caption, draw, height=3.9)
