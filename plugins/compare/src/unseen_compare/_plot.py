"""A comparison on a matplotlib Axes."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from string import ascii_lowercase
from typing import Any, Final

import numpy as np

import unseen
from unseen.toolkit import figures

from ._fit import Floats
from ._results import Comparison, Member, level_order
from ._summary import quantity

_MOST_PANELS, _MOST_LINES, _MOST_LABELS = 4, 10, 60
_IN_A_LAYER, _MOST_LAYERS = 40, 12  # A crowd is drawn in layers that each hold some of every group.
_HALF = 0.38  # of a cell's width
_NARROWEST, _HEIGHT = 3.6, 3.6  # inches: one column of a journal
_ALONE = 5.0  # inches: a panel with a legend of its own
_GREY = figures.Pen(figures.GREY)
_UP: Final = 6  # matplotlib's carets, whose tip is at the point
_DOWN: Final = 7
_ARROW: dict[str, Any] = {"color": figures.GREY, "markersize": 5, "markeredgewidth": 0, "linestyle": ""}

Cell = tuple[str, ...]
Pens = Mapping[str, figures.Pen]  # by the sample's name


def plot(comparison: Comparison, axes: Any = None, *, by: str | None = None, words: Any = None) -> Any:
    """Draw each estimate ± its SE, with the fitted means and their intervals. Gives the Axes.

    Samples are coloured by their own groups, or else by the categories in the formula.

    Args:
        by: One covariate to draw against. By default there is a cell for each combination of levels.
        words: What to call classes and individuals, such as `"species,trees"`. By default the study's.
    """
    categories, quantities = _covariates(comparison)
    if by is not None and by not in (*categories, *quantities):
        columns = ", ".join(comparison.samples[0].covariates)
        raise unseen.UsageError(f"{by!r} is not in the formula, whose columns are {columns}.")
    by = by or panels(comparison)[0]
    key = figures.Key(comparison, words=words)
    with figures.drawing(axes, (max(_width(comparison, by), _ALONE), _HEIGHT)) as axes:
        notes = _panel(axes, comparison, by, key)
        figures.legend(axes, key.entries, title=key.title, notes=notes)
    return axes


def panels(comparison: Comparison) -> list[str | None]:
    """The values of `by` that show the whole formula: None for the cells, and then each quantity."""
    categories, quantities = _covariates(comparison)
    return [*([None] if categories or not quantities else []), *quantities][:_MOST_PANELS]


def picture(comparison: Comparison, words: Any, ending: str, tell: Callable[[str], None]) -> bytes:
    """Every panel under one legend. Those at equal coverage stand beside a single panel, and under several."""
    each = [
        (result, by) for result in filter(None, [comparison, comparison.at_equal_coverage]) for by in panels(result)
    ]
    widths = [_width(comparison, by) for by in panels(comparison)]
    if len(each) == 2 and len(widths) == 1 and widths[0] == _NARROWEST:
        widths *= 2
    rows = len(each) // len(widths)

    def draw(figure: Any) -> None:
        entries: dict[tuple[figures.Pen, str], None] = {}
        notes: dict[str, Any] = {}
        title = ""
        grid = figure.subplots(rows, len(widths), squeeze=False, width_ratios=widths)
        for (result, by), axes, letter in zip(each, grid.flat, ascii_lowercase, strict=False):
            key = figures.Key(comparison, words=words)
            notes |= {label: mark for mark, label in _panel(axes, result, by, key)}
            entries |= dict.fromkeys(key.entries)
            title = title or key.title
            axes.set_title(letter * (len(each) > 1))
        figures.legend(figure, list(entries), title=title, notes=[(mark, label) for label, mark in notes.items()])

    return figures.rendered(draw, (sum(widths), 0.4 + (_HEIGHT - 0.4) * rows), ending, tell)


def _width(comparison: Comparison, by: str | None) -> float:
    categories, quantities = _covariates(comparison)
    cells = 0 if by in quantities else len(_cells(comparison, [by] if by else categories))
    return min(max(_NARROWEST, 0.55 * cells + 1), 12)


def _panel(axes: Any, comparison: Comparison, by: str | None, key: figures.Key) -> list[tuple[Any, str]]:
    """Gives the legend's entries for the kinds of mark."""
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    categories, quantities = _covariates(comparison)
    pens, earlier = _pens(comparison, key), len(axes.collections)
    if by in quantities:
        adjusted = False
        _against(axes, comparison, str(by), pens)
    else:
        columns = [by] if by else categories
        adjusted = _in_cells(axes, comparison, columns, pens)
        if key.title in columns:  # The axis names the colours.
            key.entries, key.title = [], ""
    name = key.words(quantity(comparison)).rstrip(",")
    parts = (name[0].upper() + name[1:]).replace(", estimated", ",\nestimated").splitlines()
    axes.set_ylabel("\n".join(textwrap.fill(part, 36) for part in parts))
    _fit_axis(axes, comparison)
    point = Line2D([], [], color=figures.GREY, marker="o", markersize=3.5, linestyle="")
    mean = (Patch(**_GREY.band()), Line2D([], [], color=figures.GREY))
    what = "Adjusted mean" if adjusted else "Mean"
    notes = [(point, "Estimate ± SE"), (mean, f"{what}, {100 * comparison.level:g}% interval")]
    if _mark_cut_off(axes, axes.collections[earlier:]):
        notes.append((Line2D([], [], marker=_UP, **_ARROW), "Runs off the scale"))
    return notes


def _pens(comparison: Comparison, key: figures.Key) -> Pens:
    """By the samples' groups, or else by the first category, so that a group keeps its colour in every panel."""
    members, categories = comparison.samples, _covariates(comparison)[0]
    columns = {column: [str(member.covariates[column]) for member in members] for column in categories}
    groups: Sequence[str | None] = [member.group for member in members]
    if not any(groups) and categories:
        groups = columns[categories[0]]
    pens = key.of_groups(groups) or [figures.pen(0)] * len(members)
    if key.entries:
        key.title = next((column for column, levels in columns.items() if levels == groups), key.title)
    return {member.sample: pen for member, pen in zip(members, pens, strict=True)}


def _covariates(comparison: Comparison) -> tuple[list[str], list[str]]:
    values = comparison.samples[0].covariates
    return [c for c in values if isinstance(values[c], str)], [c for c in values if not isinstance(values[c], str)]


def _cells(comparison: Comparison, columns: Sequence[str]) -> dict[Cell, list[Member]]:
    """In the order of the table of means: the reference first, and the rest sorted."""
    cells: dict[Cell, list[Member]] = {}
    for member in comparison.samples:
        cells.setdefault(tuple(str(member.covariates[column]) for column in columns), []).append(member)
    order = level_order(comparison)
    return {cell: cells[cell] for cell in sorted(cells, key=lambda cell: order(dict(zip(columns, cell, strict=True))))}


def _in_cells(axes: Any, comparison: Comparison, columns: Sequence[str], pens: Pens) -> bool:
    """Gives whether the means are adjusted for other covariates."""
    cells = _cells(comparison, columns)
    means = {tuple(mean.levels.values()): mean for mean in comparison.means if list(mean.levels) == list(columns)}
    for place, (cell, members) in enumerate(cells.items()):
        x = place + np.linspace(-_HALF, _HALF, len(members) + 2)[1:-1]
        _points(axes, x, members, pens)
        if mean := means.get(cell):
            band = np.repeat([[mean.mean], [mean.lower], [mean.upper]], 2, axis=1)
            _band(axes, np.array([place - _HALF, place + _HALF]), band, _common(members, pens))
        else:
            _each_fitted(axes, x, members, _common(members, pens))
    labels = [[figures.shortened(level, 30) for level in cell] or ["All samples"] for cell in cells]
    upright = len(cells) * max(len(level) for cell in labels for level in cell) > 12 * axes.bbox.width / axes.figure.dpi
    names = [(", " if upright else "\n").join(cell) for cell in labels]
    step = 1 + (len(cells) - 1) // _MOST_LABELS
    slant = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if len(cells) <= 12 else {"rotation": 90}
    axes.set_xticks(range(0, len(cells), step), names[::step], **(slant if upright else {}))
    axes.set_xlim(-0.6, len(cells) - 0.4)
    axes.set_xlabel(", ".join(map(figures.shortened, columns)))
    return bool(means) and len(columns) < len(comparison.samples[0].covariates)


def _against(axes: Any, comparison: Comparison, by: str, pens: Pens) -> None:
    categories, quantities = _covariates(comparison)
    cells = _cells(comparison, categories)
    _points(axes, np.array([member.covariates[by] for member in comparison.samples], float), comparison.samples, pens)
    for members in cells.values():
        x = np.array([member.covariates[by] for member in members], float)
        if len(quantities) == 1 and len(cells) <= _MOST_LINES:
            _band(axes, np.sort(x), _fitted(members)[:, np.argsort(x)], _common(members, pens))
        else:
            _each_fitted(axes, x, members, _common(members, pens))
    axes.set_xlabel(figures.shortened(by, 45))


def _common(members: Sequence[Member], pens: Pens) -> figures.Pen:
    """The pen that these samples share, or grey."""
    first, *others = {pens[member.sample] for member in members}
    return _GREY if others else first


def _points(axes: Any, x: Floats, members: Sequence[Member], pens: Pens) -> None:
    estimate, se = np.array([(member.estimate, member.se) for member in members]).T
    size = 4 if len(pens) <= 100 else 2.5
    layers: dict[tuple[int, figures.Pen], list[int]] = {}
    for turn, i in enumerate(figures.interleaved(range(len(members)), lambda i: pens[members[i].sample])):
        layer = turn // max(_IN_A_LAYER, len(members) // _MOST_LAYERS)
        layers.setdefault((layer, pens[members[i].sample]), []).append(i)
    for (_, pen), own in layers.items():
        errors = [np.minimum(se, estimate)[own].tolist(), se[own].tolist()]  # matplotlib 3.8 trips on short arrays.
        style = {"color": pen.colour, "markersize": size, "markeredgewidth": 0, "elinewidth": 0.7}
        axes.errorbar(x[own], estimate[own], errors, fmt=pen.marker, **style)[2][0].set_alpha(0.35)


def _fitted(members: Sequence[Member]) -> Floats:
    return np.array([(member.fitted, member.fitted_lower, member.fitted_upper) for member in members]).T


def _band(axes: Any, x: Floats, fitted: Floats, pen: figures.Pen) -> None:
    mean, lower, upper = np.maximum(fitted, 0)
    axes.fill_between(x, lower, upper, **pen.band())
    axes.plot(x, mean, **pen.line())


def _each_fitted(axes: Any, x: Floats, members: Sequence[Member], pen: figures.Pen) -> None:
    """Where each sample has a fitted value of its own."""
    mean, lower, upper = np.maximum(_fitted(members), 0)
    axes.vlines(x, lower, upper, **pen.band() | {"linewidth": 5, "zorder": 1})
    axes.plot(x, mean, "_", color=pen.colour, markersize=9)


def _fit_axis(axes: Any, comparison: Comparison) -> None:
    """One huge SE is cut off, so that it does not flatten the rest."""
    values = [value for member in comparison.samples for value in (member.estimate, member.fitted) if value > 0] or [1]
    low, high = axes.dataLim.intervaly
    if comparison.scale == "log":
        axes.set(yscale="log", ylim=(max(low, min(values) / 2) / 1.08, min(high, 2 * max(values)) * 1.08))
        axes.set_ylabel(f"{axes.get_ylabel()}\n(log scale)")
    else:
        low, high = max(low, 0), min(high, 1.5 * max(values))
        margin = 0.05 * (high - low or 1)
        axes.set_ylim(max(low - margin, 0), high + margin)
    figures.number_axis(axes.yaxis)


def _mark_cut_off(axes: Any, intervals: Sequence[Any]) -> bool:
    """An arrow at the edge for each band or bar that passes it. Gives whether there is one."""
    bottom, top = axes.get_ylim()
    shapes = [path.vertices.T for drawn in intervals for path in drawn.get_paths()]
    above = [(x[y > top].min() + x[y > top].max()) / 2 for x, y in shapes if (y > top).any()]
    below = [(x[y < bottom].min() + x[y < bottom].max()) / 2 for x, y in shapes if (y < bottom).any()]
    for places, edge, marker in ((above, top, _UP), (below, bottom, _DOWN)):
        if places:
            axes.plot(places, [edge] * len(places), marker=marker, clip_on=False, zorder=4, **_ARROW)
    return bool(above or below)
