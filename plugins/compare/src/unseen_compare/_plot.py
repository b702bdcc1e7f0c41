"""A comparison on a matplotlib Axes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

import unseen

from ._results import Comparison, Member


def plot(comparison: Comparison, axes: Any = None, *, by: str | None = None) -> Any:
    """Draw each estimate ± its SE against the covariate `by`, or else the first, with the fit. Gives the Axes."""
    from matplotlib.figure import Figure

    members = comparison.samples
    columns = list(members[0].covariates)
    if by is not None and by not in columns:
        raise unseen.UsageError(f"{by!r} is not in the formula, whose columns are {', '.join(columns)}.")
    by = by or next(iter(columns), None)
    axes = Figure(layout="constrained").subplots() if axes is None else axes
    values = [member.covariates[by] if by else "All samples" for member in members]
    x = _places(axes, values) if isinstance(values[0], str) else np.array(values)
    estimate, se, fitted, lower, upper = (
        _column(members, name) for name in ("estimate", "se", "fitted", "fitted_lower", "fitted_upper")
    )
    axes.errorbar(x, estimate, se, fmt="o", color="C0", markersize=4, elinewidth=0.8, label="Estimate ± SE")
    label = f"Fitted mean, {100 * comparison.level:g}% interval"
    if len(columns) > 1:  # Each sample has a fitted value of its own.
        axes.vlines(x, lower, upper, color="C1", alpha=0.25, linewidth=5)
        axes.plot(x, fitted, "_", color="C1", markersize=9, label=label)
    else:
        groups = np.round(x) if isinstance(values[0], str) else np.zeros(len(x))
        for index, group in enumerate(np.unique(groups)):
            order = np.flatnonzero(groups == group)[np.argsort(x[groups == group])]
            across = x[order]
            if isinstance(values[0], str):
                order, across = order[[0, 0]], group + np.array([-0.38, 0.38])
            axes.fill_between(across, lower[order], upper[order], color="C1", alpha=0.2, linewidth=0)
            axes.plot(across, fitted[order], color="C1", label=None if index else label)
    if comparison.scale == "log":
        _log_axis(axes)
    axes.set_xlabel(by or "", parse_math=False)
    axes.set_ylabel("Classes per sample")
    axes.legend(frameon=False, fontsize="small")
    return axes


def _column(members: Sequence[Member], name: str) -> Any:
    return np.array([getattr(member, name) for member in members])


def _places(axes: Any, values: Sequence[Any]) -> Any:
    """Each level gets a whole number, and its samples stand side by side around that."""
    levels = list(dict.fromkeys(values))
    x = np.zeros(len(values))
    for place, level in enumerate(levels):
        inside = [i for i, value in enumerate(values) if value == level]
        x[inside] = place + np.linspace(-0.35, 0.35, len(inside) + 2)[1:-1]
    labels = [level[:30] for level in levels]
    axes.set_xticks(range(len(levels)), labels, parse_math=False, rotation=90 if len("".join(labels)) > 40 else 0)
    return x


def _log_axis(axes: Any) -> None:
    from matplotlib.ticker import LogFormatter

    axes.set_yscale("log")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 0.5)))
