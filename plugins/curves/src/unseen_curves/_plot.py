"""Curves on a matplotlib Axes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from string import ascii_lowercase
from typing import Any, Literal

import numpy as np

import unseen
from unseen.toolkit import figures

from ._curves import at_its_coverages
from ._results import Curve, Point
from ._table import Floats

_VIEWS = (("size", "estimate"), ("size", "coverage"), ("coverage", "estimate"))
_LONGEST_STEP = 2  # The ratio of two sizes that a straight line may join.
_HEADROOM = 1.35  # A band is cut off at this multiple of the highest curve, so that it does not flatten them all.
_DASHED = (0, (3, 1.6))
_PAGE_WIDTH = 7.2  # inches: two columns of a journal


def plot(
    curves: Curve | Iterable[Curve],
    axes: Any = None,
    *,
    x: Literal["size", "coverage"] = "size",
    y: Literal["estimate", "coverage"] = "estimate",
    by: Any = None,
    words: Any = None,
) -> Any:
    """Draw rarefaction solid, extrapolation dashed and the sample as a marker. Gives the Axes.

    Samples are coloured by group, or up to ten by name. Of more, the richest, the median and the poorest stand out.

    Args:
        by: The groups: a column of the study's metadata, `{sample: group}`, or False. By default the samples' own.
        words: What to call classes and individuals, such as `"species,trees"`. By default the study's.
    """
    if (x, y) not in _VIEWS:
        raise unseen.UsageError("Plot estimate against size or coverage, or coverage against size.")
    key = figures.Key(curves, by, words)
    lines = _lines([curves] if isinstance(curves, Curve) else list(curves), key)
    with figures.drawing(axes) as axes:
        _panel(axes, lines, key, x, y)
        figures.legend(axes, key.entries, title=key.title, notes=_notes(lines, axes))
    return axes


def picture(curves: Sequence[Curve], ending: str, tell: Callable[[str], None]) -> bytes:
    """The three views of one index, or one view of each of several, under one legend."""
    key, indices = figures.Key(curves), list(dict.fromkeys(curve.index for curve in curves))
    each = [_lines([curve for curve in curves if curve.index == index], key) for index in indices]
    panels = [(lines, _VIEWS[0]) for lines in each] if len(each) > 1 else [(each[0], view) for view in _VIEWS]
    columns = 2 if len(panels) in (2, 4) else 3
    rows = -(-len(panels) // columns)

    def draw(figure: Any) -> None:
        for place, (lines, view) in enumerate(panels):
            axes = figure.add_subplot(rows, columns, place + 1)
            _panel(axes, lines, key, *view)
            axes.set_title(ascii_lowercase[place : place + 1])
        figures.legend(figure, key.entries, title=key.title, notes=_notes(each[0], figure.axes[0]))

    return figures.rendered(draw, (_PAGE_WIDTH, 0.5 + 2.7 * rows), ending, tell)


@dataclass(frozen=True)
class _Line:
    """A curve's points that have an estimate, in order, and how it is drawn."""

    curve: Curve
    points: list[Point]
    pen: figures.Pen
    in_front: bool


def _lines(curves: list[Curve], key: figures.Key) -> list[_Line]:
    """A sample keeps its pen in every panel, even if it has no curve in some."""
    several = len({curve.index for curve in curves}) > 1
    samples = [(": ".join(filter(None, [c.sample, c.index])), None) if several else (c.sample, c.group) for c in curves]
    pens = key.of_samples(samples, [curve.observed for curve in curves])
    return [
        _Line(curve, sorted((p for p in curve.points if p.estimate is not None), key=lambda p: p.size or 0), *pen)
        for curve, pen in zip(curves, pens, strict=True)
    ]


def _columns(points: Sequence[Point], *names: str) -> list[Floats]:
    return [np.array([getattr(point, name) for point in points], float) for name in names]


def _filled(size: Floats, *columns: Floats) -> list[Floats]:
    """With further points wherever the size leaps, on a power law between its neighbours.

    A curve bends most in its first step. On a stretched axis, a straight line there would show impossible values.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        steps = np.log(size[1:] / size[:-1]) / np.log(_LONGEST_STEP)
        parts = np.clip(np.ceil(np.nan_to_num(steps)), 1, 40).astype(int)
        start = np.repeat(np.arange(len(parts)), parts)
        share = (np.arange(len(start)) - np.repeat(np.cumsum(parts) - parts, parts)) / parts[start]
        filled = []
        for column in (size, *columns):
            a, b = column[start], column[start + 1]
            between = np.where((a > 0) & (b > 0), a * (b / a) ** share, a + (b - a) * share)
            filled.append(np.append(np.where(share > 0, between, a), column[-1:]))
    return filled


def _panel(axes: Any, lines: list[_Line], key: figures.Key, x: str, y: str) -> None:
    drawn = [line for line in lines if line.points]
    banded = [line for line in drawn if line.in_front]
    highest = 0.0
    for line in figures.interleaved(drawn, lambda line: line.pen):
        _draw(axes, line, x, y, len(drawn))
    for line in banded:
        if band := _band(line, x, y):
            axes.fill_between(*band, **line.pen.band(len(banded)))
            highest = max(highest, np.nanmax(band[2]))

    curves = [line.curve for line in lines]
    units = " or ".join(sorted({curve.unit for curve in curves})).capitalize()
    labels = {"size": units, "coverage": "Sample coverage", "estimate": _quantity(curves)}
    axes.set(xlabel=key.words(labels[x]), ylabel=key.words(labels[y]))
    for axis, name, set_limits in ((axes.xaxis, x, axes.set_xlim), (axes.yaxis, y, axes.set_ylim)):
        values = [np.nan_to_num(_columns(line.points, name)[0]) for line in drawn]
        ends = [float(own.max()) for own in values]
        if name == "coverage":
            reached = [*ends, highest] if name == y else ends
            figures.coverage_axis(axis, reached, [1 - c.missed for c in curves if c.missed is not None])
            continue
        top = max(ends, default=0) or 1
        if name == "estimate":
            top = min(max(top, highest), _HEADROOM * top)
        set_limits(min([0, *map(np.min, values)]), 1.04 * top)
        if name == "size":  # The samples themselves must stay apart, however far they are extrapolated.
            ends = [min(end, line.curve.size or end) for end, line in zip(ends, drawn, strict=True)]
        figures.number_axis(axis, counts=name == "size" or top > 5, spread=ends)


def _draw(axes: Any, line: _Line, x: str, y: str, among: int) -> None:
    size, across, up = _filled(*_columns(line.points, "size", x, y))
    n = float(line.curve.size or 0)
    style = line.pen.line(line.in_front, among)
    last_inside = max((size <= n).sum() - 1, 0)
    axes.plot(across[size <= n], up[size <= n], **style)
    axes.plot(across[last_inside:], up[last_inside:], linestyle=_DASHED, **style)
    marked = size == n
    if not marked.any():  # The marker is what tells apart two groups of one colour.
        marked = size == size[-1]
        style |= {"markerfacecolor": "white", "markeredgecolor": line.pen.colour, "markeredgewidth": 0.8}
    axes.plot(across[marked], up[marked], line.pen.marker, **style | {"zorder": style["zorder"] + 0.1})


def _band(line: _Line, x: str, y: str) -> list[Floats] | None:
    """Where the band lies along x, and its two edges."""
    curve, points = line.curve, line.points
    if x == "coverage" and points[0].more is None:
        # The size that gives a coverage is itself an estimate, so a band at fixed sizes would be too narrow.
        points = at_its_coverages(curve)
    limits = ("lower", "upper") if y == "estimate" else ("coverage_lower", "coverage_upper")
    size, across, up, low, high = _filled(*_columns(points, "size", x, y, *limits))
    if not np.isfinite(across + low + high).any():
        return None
    if curve.predictive and (x, y) == _VIEWS[0] and (own := np.flatnonzero(size == curve.size)).size:
        # A forecast's band opens from what was seen.
        after = own[0] + 1
        return [np.insert(edge, after, value[own[0]]) for edge, value in ((across, across), (low, up), (high, up))]
    return [across, low, high]


def _quantity(curves: list[Curve]) -> str:
    indices = list(dict.fromkeys(curve.index for curve in curves))
    if len(indices) > 1:
        return "Estimate"
    if (often := max((curve.at_least for curve in curves), default=1)) > 1:
        return f"Classes seen {often} times or more"
    return next(filter(None, indices), "Classes")


def _notes(lines: list[_Line], axes: Any) -> list[tuple[Any, str]]:
    """The legend's entries for the kinds of mark that were drawn."""
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    mark = partial(Line2D, [], [], color=figures.GREY)
    parts = {point.part for line in lines for point in line.points}
    marks = {"rarefied": mark(), "observed": mark(linestyle="", marker="o"), "extrapolated": mark(linestyle=_DASHED)}
    notes: list[tuple[Any, str]] = [(artist, part.capitalize()) for part, artist in marks.items() if part in parts]
    if axes.collections and len(levels := {line.curve.level for line in lines}) == 1:
        notes.append((Patch(**figures.Pen(figures.GREY).band()), f"{100 * levels.pop():g}% interval"))
    return notes
