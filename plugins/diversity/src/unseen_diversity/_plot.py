"""Profiles and heat maps on a matplotlib Axes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from unseen import UsageError

from ._diversity import Diversity
from ._names import PAIR_LABELS
from ._pairs import Shared

_MOST_COLOURS, _MOST_BANDS = 10, 6
_MOST_LABELS, _MOST_NUMBERS = 60, 12
_LONGEST_NAME = 28


def plot(results: Iterable[Diversity] | Shared, axes: Any = None, *, index: str | None = None) -> Any:
    """Draw diversities as profiles over q, or what `shared` gives as a heat map of one `index`. Gives the Axes.

    Profiles are coloured by group, or else by sample. More than ten share one colour, and more than six have no bands.
    """
    from matplotlib.figure import Figure

    axes = Figure(layout="constrained").subplots() if axes is None else axes
    if isinstance(results, Shared):
        _heat_map(results, axes, index or mapped_index(results.indices))
    else:
        _profiles([results] if isinstance(results, Diversity) else list(results), axes)
    return axes


def profile_orders(highest: float, samples: int) -> list[float]:
    """Close together where a profile falls fastest, and fewer where there are many lines to draw."""
    steps = [0, 0.0625, 0.125, 0.1875, 0.25, 0.375, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 2.5, 3]
    steps = steps if samples <= _MOST_BANDS else [0, 0.25, 0.5, 1, 1.5, 2, 3]
    return steps + (np.linspace(3, highest, 8)[1:].tolist() if highest > 3 else [])


def mapped_index(indices: Sequence[str]) -> str:
    """The first similarity, if there is one."""
    return next((name for name in indices if name != "shared"), "shared")


def _profiles(found: list[Diversity], axes: Any) -> None:
    if len({one.form for one in found}) > 1 or any(one.form not in ("hill", "evenness") for one in found):
        raise UsageError("A profile shows one form over q: hill or evenness.")
    lines: dict[tuple[Any, ...], list[Diversity]] = defaultdict(list)
    repeats: dict[tuple[Any, ...], int] = defaultdict(int)
    for one in found:
        # Samples may share a name, and one sample may come at several sizes.
        repeats[one.sample, one.q] += 1
        lines[one.sample, repeats[one.sample, one.q]].append(one)
    drawn = [sorted(line, key=lambda one: one.q) for line in lines.values() if any(one.estimate for one in line)]
    grouped = any(one.group for one in found)
    keys = [str(line[0].group if grouped else line[0].sample or "") for line in drawn]
    colours = {key: f"C{i}" for i, key in enumerate(dict.fromkeys(keys))}
    if len(colours) > _MOST_COLOURS:
        colours = {}
    few, handles = len(drawn) <= _MOST_BANDS, {}
    for key, line in zip(keys, drawn, strict=True):
        q, estimate, lower, upper, observed = (
            np.array([getattr(one, name) for one in line], float)
            for name in ("q", "estimate", "lower", "upper", "observed")
        )
        colour = colours.get(key, "C0")
        style = (
            {"marker": "o", "markersize": 4, "markevery": list(q % 1 == 0)} if few else {"linewidth": 1, "alpha": 0.6}
        )
        (handles[key],) = axes.plot(q, estimate, color=colour, **style)
        if few:
            axes.fill_between(q, lower, upper, color=colour, alpha=0.15, linewidth=0)
        if len(drawn) == 1:
            (handles["observed"],) = axes.plot(q, observed, ":", color="0.35")
    if colours and len(handles) > 1:
        legend = axes.legend(handles.values(), ["sample"] * len(handles), frameon=False, fontsize="small")
        for text, key in zip(legend.get_texts(), handles, strict=True):
            text.set(text=_short(key) or "estimate", parse_math=False)
    axes.set_xlabel("Order q (0 richness, 1 Shannon, 2 Simpson)")
    if found and found[0].form == "evenness":
        axes.set(ylabel="Evenness", ylim=(0, 1.02))
    else:
        _diversity_axis(axes, [one.estimate for one in found if one.estimate])


def _diversity_axis(axes: Any, estimates: list[float]) -> None:
    """Richness is often many times the other orders, which a linear axis would press together."""
    from matplotlib import ticker

    axes.set_ylabel("Effective number of classes")
    if not estimates or (span := max(estimates) / min(estimates)) < 10:
        axes.set_ylim(bottom=0)
        return
    axes.set_yscale("log")
    axes.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if span < 1000 else (1,)))
    axes.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,.10g}"))
    axes.yaxis.set_minor_formatter(ticker.NullFormatter())


def _heat_map(found: Shared, axes: Any, index: str) -> None:
    from matplotlib import colormaps

    groups = list(dict.fromkeys(found.groups))
    order = sorted(range(len(found.samples)), key=lambda i: groups.index(found.groups[i]))
    values = found.matrix(index)[np.ix_(order, order)]
    top = 1 if index in PAIR_LABELS and index != "shared" else None
    image = axes.imshow(
        values, cmap=colormaps["viridis"].with_extremes(bad="0.92"), vmin=0 if index in PAIR_LABELS else None, vmax=top
    )
    bar = axes.figure.colorbar(image, ax=axes, shrink=0.8)
    bar.set_label(f"{PAIR_LABELS[index]} similarity" if top else PAIR_LABELS.get(index, index), parse_math=False)

    sizes = np.array([found.groups.count(group) for group in groups])
    if 1 < len(groups) < len(order):
        for edge in sizes.cumsum()[:-1] - 0.5:
            axes.axhline(edge, color="white", linewidth=1.5)
            axes.axvline(edge, color="white", linewidth=1.5)
    places, across, down = np.arange(len(order)) * 1.0, [], []
    if len(order) <= _MOST_LABELS:
        across = [_short(found.samples[i]) for i in order]
        labelled = (found.groups[i] not in (None, found.samples[i]) and found.groups[i] for i in order)
        down = [f"{name} ({_short(group)})" if group else name for name, group in zip(across, labelled, strict=True)]
    elif 1 < len(groups) <= _MOST_LABELS:
        places = sizes.cumsum() - sizes / 2 - 0.5
        across = down = [_short(str(group)) for group in groups]
    else:
        axes.set_xlabel(f"{len(order):,} samples, in the order given")
    text = {"fontsize": 9 if len(across) <= 20 else 7 if len(across) <= 40 else 5, "parse_math": False}
    axes.set_xticks(places[: len(across)], across, rotation=45, ha="right", rotation_mode="anchor", **text)
    axes.set_yticks(places[: len(down)], down, **text)
    axes.grid(visible=False)
    if len(order) <= _MOST_NUMBERS:
        for i, j in np.argwhere(~np.isnan(values)):
            ink = "black" if image.norm(values[i, j]) > 0.55 else "white"
            axes.text(j, i, f"{values[i, j]:{'.2f' if top else '.3g'}}", ha="center", va="center", color=ink, size=8)


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME // 2]}…{name[-_LONGEST_NAME // 2 + 1 :]}"
