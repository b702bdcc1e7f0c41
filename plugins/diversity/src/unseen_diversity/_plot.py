"""Profiles and heat maps on a matplotlib Axes."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from unseen import UsageError
from unseen.toolkit import figures

from . import _heat_map
from ._diversity import Diversity
from ._pairs import Shared

_MOST_SMOOTH = 10
_PROFILE_SIZE = (6.0, 4.2)


def plot(
    results: Iterable[Diversity] | Shared,
    axes: Any = None,
    *,
    index: str | None = None,
    by: Any = None,
    words: Any = None,
) -> Any:
    """Draw diversities as profiles over q, or what `shared` gives as a heat map of one `index`. Gives the Axes.

    Samples are coloured by group, or up to ten by name. Of more, the richest, the median and the poorest stand out.

    Args:
        by: The groups: a column of the study's metadata, `{sample: group}`, or False. By default the samples' own.
        words: What to call classes and individuals, such as `"species,trees"`. By default the study's.
    """
    key = figures.Key(results, by, words)
    with figures.drawing(axes, _size(results)) as axes:
        if isinstance(results, Shared):
            _heat_map.draw(results, axes, index or mapped_index(results.indices), key)
        else:
            _profiles([results] if isinstance(results, Diversity) else list(results), axes, key)
    return axes


def picture(results: Iterable[Diversity] | Shared, ending: str, tell: Callable[[str], None]) -> bytes:
    return figures.rendered(lambda figure: plot(results, figure.add_subplot()), _size(results), ending, tell)


def _size(results: object) -> tuple[float, float]:
    return _heat_map.size(results) if isinstance(results, Shared) else _PROFILE_SIZE


def profile_orders(highest: float, samples: int) -> list[float]:
    """Close together where a profile falls fastest, and fewer where there are many lines to draw."""
    steps = [0, 0.0625, 0.125, 0.1875, 0.25, 0.375, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 2.5, 3]
    steps = steps if samples <= _MOST_SMOOTH else [0, 0.25, 0.5, 1, 1.5, 2, 3]
    return steps + (np.linspace(3, highest, 8)[1:].tolist() if highest > 3 else [])


def mapped_index(indices: Sequence[str]) -> str:
    """The first similarity, if there is one."""
    return next((name for name in indices if name != "shared"), "shared")


def _profiles(found: list[Diversity], axes: Any, key: figures.Key) -> None:
    if len({one.form for one in found}) > 1 or any(one.form not in ("hill", "evenness") for one in found):
        raise UsageError("A profile shows one form over q: hill or evenness.")
    lines: dict[tuple[Any, ...], list[Diversity]] = defaultdict(list)
    repeats: dict[tuple[Any, ...], int] = defaultdict(int)
    for one in found:
        # Samples may share a name, and one sample may come at several sizes.
        repeats[one.sample, one.q] += 1
        lines[one.sample, repeats[one.sample, one.q]].append(one)
    each = [sorted(line, key=lambda one: one.q) for line in lines.values()]
    evenness = bool(found) and found[0].form == "evenness"
    firsts = [line[0] for line in each]
    pens = key.of_samples(
        [(one.sample, one.group) for one in firsts],
        [one.observed or 0 for one in firsts],
        None if not any(one.q for one in firsts) else "most even" if evenness else "most diverse",
    )
    drawn = [(line, *pen) for line, pen in zip(each, pens, strict=True) if any(one.estimate for one in line)]
    notes = _lines(axes, drawn)
    axes.set_xlabel("Order q (0 richness, 1 Shannon, 2 Simpson)")
    axes.set_ylabel("Evenness" if evenness else key.words("Effective number of classes"))
    if evenness:
        axes.set_ylim(0, 1.02)
    elif estimates := [one.estimate for one in found if one.estimate]:
        _fit_diversity_axis(axes, min(estimates), max(estimates))
    figures.number_axis(axes.xaxis, counts=max((one.q for one in found), default=0) >= 2)
    figures.number_axis(axes.yaxis)
    figures.legend(axes, key.entries, title=key.title, notes=notes)


def _lines(axes: Any, drawn: list[tuple[list[Diversity], figures.Pen, bool]]) -> list[tuple[Any, str]]:
    """Gives the legend's entries for the kinds of mark."""
    from matplotlib.patches import Patch

    notes: list[tuple[Any, str]] = []
    for line, pen, in_front in figures.interleaved(drawn, lambda item: item[1]):
        q, estimate, lower, upper, observed = (
            np.array([getattr(one, name) for one in line], float)
            for name in ("q", "estimate", "lower", "upper", "observed")
        )
        style = pen.line(in_front, len(drawn))
        axes.plot(q, estimate, marker=pen.marker, markevery=list(q % 1 == 0), **style)
        if in_front and np.isfinite(lower + upper).any():
            axes.fill_between(q, lower, upper, **pen.band(sum(front for *_, front in drawn)))
            notes = [(Patch(**figures.Pen(figures.GREY).band()), f"{100 * line[0].level:g}% interval")]
        if len(drawn) == 1:
            notes.append((axes.plot(q, observed, ":", color=figures.GREY)[0], "Observed"))
    return notes


def _fit_diversity_axis(axes: Any, least: float, most: float) -> None:
    """Richness is often many times the other orders, and its upper limit many times itself."""
    low, high = axes.dataLim.intervaly
    if most < 10 * least:
        axes.set_ylim(0, 1.04 * min(high, 1.5 * most))
    else:
        axes.set(yscale="log", ylim=(max(low, least / 2) / 1.15, 1.15 * min(high, 3 * most)))
        axes.set_ylabel(f"{axes.get_ylabel()} (log scale)")
