"""Every pair of samples as a heat map."""

from typing import Any

import numpy as np

from unseen.toolkit import figures

from ._names import PAIR_LABELS
from ._pairs import Shared

_MOST_LABELS, _MOST_NUMBERS = 60, 12
_LONGEST_NAME = 28


def size(found: Shared) -> tuple[float, float]:
    """Of a figure, in inches, with room for the names."""
    named = found.samples if len(found.samples) <= _MOST_LABELS else []
    side = 4.2 + 0.04 * len(named) + 0.05 * min(max(map(len, named), default=10), _LONGEST_NAME)
    return side + 0.9, side


def draw(found: Shared, axes: Any, index: str, key: figures.Key) -> None:
    from matplotlib import colormaps

    groups = key.groups(zip(found.samples, found.groups, strict=True))
    members: dict[str | None, list[int]] = {}
    for place, group in enumerate(groups):
        members.setdefault(group, []).append(place)
    order = [place for places in members.values() for place in places]
    values = found.matrix(index)[np.ix_(order, order)]
    top = 1 if index in PAIR_LABELS and index != "shared" else None
    colours = colormaps["viridis"].with_extremes(bad="0.92")
    # A fixed aspect would defeat the layout, which would then cut off long names.
    image = axes.imshow(values, colours, aspect="auto", vmin=0 if index in PAIR_LABELS else None, vmax=top)
    bar = axes.figure.colorbar(image, ax=axes, pad=0.03, aspect=28)
    bar.set_label(f"{PAIR_LABELS[index]} similarity" if top else key.words(PAIR_LABELS.get(index, index)))
    bar.outline.set_visible(False)

    if 1 < len(members) < len(order):
        _mark_groups(axes, {group: len(places) for group, places in members.items()}, key)
    names = [figures.shortened(found.samples[i], _LONGEST_NAME) for i in order] if len(order) <= _MOST_LABELS else []
    if not names:
        axes.set_xlabel(f"{len(order):,} samples, {'by group' if len(members) > 1 else 'in the order given'}")
    points = 8.5 if len(names) <= 20 else 7 if len(names) <= 40 else 5.5
    slant = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if len(names) <= 20 else {"rotation": 90}
    axes.set_xticks(range(len(names)), names, fontsize=points, **slant)
    axes.set_yticks(range(len(names)), names, fontsize=points)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    axes.grid(visible=False)
    if len(order) <= _MOST_NUMBERS:
        for i, j in np.argwhere(~np.isnan(values)):
            ink = "black" if image.norm(values[i, j]) > 0.55 else "white"
            axes.text(j, i, f"{values[i, j]:{'.2f' if top else '.3g'}}", ha="center", va="center", color=ink, size=8)


def _mark_groups(axes: Any, sizes: dict[str | None, int], key: figures.Key) -> None:
    """White lines between the groups, and each group's colour and marker along two edges."""
    edges = np.cumsum([0, *sizes.values()]) - 0.5
    total = sum(sizes.values())
    if pens := key.of_groups(list(sizes)):
        out = -0.5 - 0.022 * total
        for pen, start, end in zip(pens, edges, edges[1:], strict=False):
            along = np.linspace(start + 0.003 * total, end - 0.003 * total, 3)
            style = {"color": pen.colour, "marker": pen.marker, "markevery": [1], "markersize": 7, "linewidth": 3}
            for x, y in ((along, [out] * 3), ([out] * 3, along)):
                axes.plot(x, y, solid_capstyle="butt", markeredgecolor="white", markeredgewidth=0.5, **style)
        for edge in edges[1:-1]:
            axes.axhline(edge, color="white", linewidth=1.2)
            axes.axvline(edge, color="white", linewidth=1.2)
        axes.set(xlim=(out - 0.02 * total, edges[-1]), ylim=(edges[-1], out - 0.02 * total))
    figures.legend(axes, key.entries, title=key.title)
