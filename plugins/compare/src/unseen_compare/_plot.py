"""A comparison on a matplotlib Axes."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

import unseen

from ._cells import number
from ._fit import Floats
from ._results import Comparison, Member
from ._summary import quantity

_MOST_PANELS, _MOST_COLOURS, _MOST_LABELS = 4, 10, 60
_HALF = 0.38  # of a cell's width

Cell = tuple[str, ...]


def plot(comparison: Comparison, axes: Any = None, *, by: str | None = None) -> Any:
    """Draw each estimate ± its SE, with the fitted means and their intervals. Gives the Axes.

    There is a cell for each combination of levels, unless `by` names one covariate to draw against.
    """
    from matplotlib.figure import Figure

    categories, quantities = _covariates(comparison)
    if by is not None and by not in (*categories, *quantities):
        columns = ", ".join(comparison.samples[0].covariates)
        raise unseen.UsageError(f"{by!r} is not in the formula, whose columns are {columns}.")
    by = by or panels(comparison)[0]
    axes = Figure(layout="constrained").subplots() if axes is None else axes
    if by in quantities:
        _against(axes, comparison, str(by))
    else:
        _in_cells(axes, comparison, [by] if by else categories)
    if comparison.scale == "log":
        _log_axis(axes)
    elif axes.get_ylim()[0] < 0:
        axes.set_ylim(bottom=0)
    name = quantity(comparison).rstrip(",")
    axes.set_ylabel(textwrap.fill(name[0].upper() + name[1:], 36), parse_math=False)
    for text in axes.legend(
        frameon=False, fontsize="small", loc="lower left", bbox_to_anchor=(0, 1), ncols=2
    ).get_texts():
        text.set_parse_math(False)
    return axes


def panels(comparison: Comparison) -> list[str | None]:
    """The values of `by` that show the whole formula: None for the cells, and then each quantity."""
    categories, quantities = _covariates(comparison)
    return [*([None] if categories or not quantities else []), *quantities][:_MOST_PANELS]


def figure(comparison: Comparison) -> Any:
    """Every panel, and under them those at equal coverage."""
    from matplotlib.figure import Figure

    rows = [comparison, *filter(None, [comparison.at_equal_coverage])]
    cells = len(_cells(comparison, _covariates(comparison)[0]))
    widths = [5 if by else min(max(5, 0.75 * cells + 1), 14) for by in panels(comparison)]
    made = Figure(figsize=(sum(widths), 3.9 * len(rows)), layout="constrained")
    for result, row in zip(
        rows, made.subplots(len(rows), len(widths), squeeze=False, width_ratios=widths), strict=True
    ):
        for by, axes in zip(panels(comparison), row, strict=True):
            plot(result, axes, by=by)
    return made


def _covariates(comparison: Comparison) -> tuple[list[str], list[str]]:
    values = comparison.samples[0].covariates
    return [c for c in values if isinstance(values[c], str)], [c for c in values if not isinstance(values[c], str)]


def _cells(comparison: Comparison, columns: Sequence[str]) -> dict[Cell, list[Member]]:
    """In the order of the table of means: the reference first, and the rest sorted."""
    cells: dict[Cell, list[Member]] = {}
    for member in comparison.samples:
        cells.setdefault(tuple(str(member.covariates[column]) for column in columns), []).append(member)
    firsts = {column: level for mean in reversed(comparison.means) for column, level in mean.levels.items()}
    firsts |= comparison.reference

    def rank(cell: Cell) -> list[tuple[bool, float, str]]:
        return [(x != firsts.get(column), number(x) or 0, x) for column, x in zip(columns, cell, strict=True)]

    return {cell: cells[cell] for cell in sorted(cells, key=rank)}


def _in_cells(axes: Any, comparison: Comparison, columns: Sequence[str]) -> None:
    cells = _cells(comparison, columns)
    means = {tuple(mean.levels.values()): mean for mean in comparison.means if list(mean.levels) == list(columns)}
    members = [member for inside in cells.values() for member in inside]
    spreads = (np.linspace(-_HALF, _HALF, len(inside) + 2)[1:-1] for inside in cells.values())
    x = np.concatenate([place + spread for place, spread in enumerate(spreads)])
    _points(axes, x, members, "C0", "Estimate ± SE")
    if means:
        label = _fit_label(comparison, adjusted=len(columns) < len(members[0].covariates))
        for place, mean in enumerate(means[cell] for cell in cells):
            ends = np.array([place - _HALF, place + _HALF])
            band = np.repeat([[mean.mean], [mean.lower], [mean.upper]], 2, axis=1)
            _band(axes, ends, band, "C1", None if place else label)
    else:
        _each_fitted(axes, x, members, "C1", _fit_label(comparison))
    labels = [[level[:30] for level in cell] or ["All samples"] for cell in cells]
    upright = len(cells) * max(len(level) for cell in labels for level in cell) > 10 * axes.bbox.width / axes.figure.dpi
    names = [(", " if upright else "\n").join(cell) for cell in labels]
    step = 1 + (len(cells) - 1) // _MOST_LABELS
    axes.set_xticks(range(0, len(cells), step), names[::step], parse_math=False, rotation=90 * upright)
    axes.set_xlim(-0.6, len(cells) - 0.4)
    axes.set_xlabel(", ".join(columns), parse_math=False)


def _against(axes: Any, comparison: Comparison, by: str) -> None:
    categories, quantities = _covariates(comparison)
    cells = _cells(comparison, categories)
    lines = len(quantities) == 1 and len(cells) <= _MOST_COLOURS
    if len(cells) > _MOST_COLOURS:
        cells = {(): comparison.samples}
    for place, (cell, members) in enumerate(cells.items()):
        x = np.array([member.covariates[by] for member in members], float)
        colour, label = (f"C{place}", None) if cell else ("C1", _fit_label(comparison))
        _points(axes, x, members, f"C{place}", ", ".join(level[:30].lstrip("_") for level in cell) or "Estimate ± SE")
        if lines:
            _band(axes, np.sort(x), _fitted(members)[:, np.argsort(x)], colour, label)
        else:
            _each_fitted(axes, x, members, colour, label)
    axes.set_xlabel(by, parse_math=False)


def _points(axes: Any, x: Floats, members: Sequence[Member], colour: str, label: str) -> None:
    estimate, se = np.array([(member.estimate, member.se) for member in members]).T
    errors = [np.minimum(se, estimate), se]
    bars = axes.errorbar(x, estimate, errors, fmt="o", color=colour, markersize=3.5, elinewidth=0.7, label=label)
    bars[2][0].set_alpha(0.4)


def _fitted(members: Sequence[Member]) -> Floats:
    return np.array([(member.fitted, member.fitted_lower, member.fitted_upper) for member in members]).T


def _band(axes: Any, x: Floats, fitted: Floats, colour: str, label: str | None) -> None:
    mean, lower, upper = np.maximum(fitted, 0)
    axes.fill_between(x, lower, upper, color=colour, alpha=0.2, linewidth=0)
    axes.plot(x, mean, color=colour, label=label)


def _each_fitted(axes: Any, x: Floats, members: Sequence[Member], colour: str, label: str | None) -> None:
    """Where each sample has a fitted value of its own."""
    mean, lower, upper = np.maximum(_fitted(members), 0)
    axes.vlines(x, lower, upper, color=colour, alpha=0.2, linewidth=5)
    axes.plot(x, mean, "_", color=colour, markersize=9, label=label)


def _fit_label(comparison: Comparison, adjusted: bool = False) -> str:
    return f"{'Adjusted mean' if adjusted else 'Mean'}, {100 * comparison.level:g}% interval"


def _log_axis(axes: Any) -> None:
    from matplotlib.ticker import LogFormatter

    axes.set_yscale("log")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 0.5)))
