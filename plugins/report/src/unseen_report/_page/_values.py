"""A number of each sample, as a table or a sentence: by the groups' means where there are replicates."""

from collections.abc import Callable, Mapping, Sequence
from statistics import fmean, median, stdev
from typing import Any, TypeVar

from unseen.toolkit import figures, listed, rounded

from .._text import MISSING, alike, counted
from ._blocks import Cell, Table
from ._design import LONGEST_NAME, Design

T = TypeVar("T")
Values = Sequence[Any]  # For each sample a number, an estimate with its limits, or None.

_MOST_TOLD = 4  # Of more groups than this, a sentence gives the lowest and the highest.


def _with_limits(value: Any) -> tuple[float | None, float | None, float | None]:
    estimate, lower, upper = value if isinstance(value, tuple) else (value, None, None)
    return (estimate, lower, upper) if estimate == estimate else (None, None, None)


def _known(values: Values, places: Sequence[int]) -> list[float]:
    return [float(found) for place in places if (found := _with_limits(values[place])[0]) is not None]


def _means_and_sds(groups: Sequence[Sequence[float]], sd: str = "") -> list[str]:
    """All at one precision, so that they can be compared: that which the usual scatter calls for."""
    pairs = [(fmean(known) if known else None, stdev(known) if len(known) > 1 else None) for known in groups]
    means = [mean for mean, _ in pairs if mean is not None]
    spread, centre = median([s for _, s in pairs if s] or [0]), max(means, default=0)
    shown = rounded(centre - spread, centre + spread, beside=[x for pair in pairs for x in pair], most=4)[2:]
    return [
        MISSING if mean is None else text if spread is None else f"{text} ({sd}{brackets})"
        for (mean, spread), text, brackets in zip(pairs, shown[::2], shown[1::2], strict=True)
    ]


def _mean_cells(design: Design, values: Values) -> list[Cell]:
    groups = [_known(values, places) for places in design.groups.values()]
    return [
        Cell(text, fmean(known) if known else None, aside=f"n = {len(known):,}" * (0 < len(known) < len(places)))
        for text, known, places in zip(_means_and_sds(groups), groups, design.groups.values(), strict=True)
    ]


def of_groups(design: Design, columns: Mapping[str, Values], caption: str) -> Table:
    cells = [_mean_cells(design, values) for values in columns.values()]
    rows = [
        [Cell(name), Cell.of(len(places)), *own]
        for (name, places), *own in zip(design.groups.items(), *cells, strict=True)
    ]
    key = f"Means per {design.noun}, with the standard deviation between {design.noun}s in brackets."
    key = f"{key} {design.omission()}".strip()
    key += " n counts those that have a value." * any(cell.aside for row in rows for cell in row)
    if any(_with_limits(value)[1] is not None for values in columns.values() for value in values):
        caption += f" The intervals of single {design.noun}s are under “Each {design.noun}”."
    return Table(
        [design.by or "Group", f"{design.noun.capitalize()}s", *columns], rows, f"{key} {caption.strip()}".strip()
    )


def of_samples(design: Design, columns: Mapping[str, Values], caption: str, level: str) -> Table:
    rows = [
        [*name_cells(design, place), *(Cell.of(values[place]) for values in columns.values())]
        for place in range(len(design.samples))
    ]
    if any(_with_limits(value)[1] is not None for values in columns.values() for value in values):
        caption = f"{caption} In brackets are {level} intervals.".strip()
    return Table([*name_headings(design), *columns], rows, caption)


def name_headings(design: Design) -> list[str]:
    return [design.heading, *[str(design.by)] * (design.by is not None and not design.rows_are_groups)]


def name_cells(design: Design, place: int, link: str = "") -> list[Cell]:
    cells = [Cell(design.names[place], link=link), Cell(design.samples[place].group or MISSING)]
    return cells[: len(name_headings(design))]


def told(design: Design, what: str, values: Values, level: str, most: int = 4) -> str:
    """A sentence that gives `what`, such as "Shannon diversity". `most` limits the decimals."""
    if design.groups:
        means = [(name, known) for name, places in design.groups.items() if (known := _known(values, places))]
        texts = _means_and_sds([known for _, known in means], "SD ")
        parts = [(fmean(known), text, name) for text, (name, known) in zip(texts, means, strict=True)]
        parts, count, subject = _shown(parts, lambda part: part[0]), len(parts), f"The mean {what} per {design.noun}"
        if lacking := [place for places in design.groups.values() for place in places if not _known(values, [place])]:
            subject += f", leaving out {counted(len(lacking), design.noun)} with no value ({design.named(lacking)}),"
    else:
        parts, subject = [], f"The {what}"
        each = zip(map(_with_limits, values), design.names, strict=True)
        found = [((estimate, lower, upper), name) for (estimate, lower, upper), name in each if estimate is not None]
        shown = _shown(found, lambda item: item[0][0])
        for (value, name), (text, interval) in zip(shown, alike([value for value, _ in shown], most), strict=True):
            parts.append((value[0], f"{text} ({level} interval {interval})" if interval else text, name))
        count = len(found)
    if not parts:
        return ""
    if len(design.samples) == 1:
        return f"{subject} is {parts[0][1]}."
    if design.groups and design.by is None:
        low, high = rounded(min(means[0][1]), max(means[0][1]), most=most)
        return f"{subject} is {parts[0][1]}, with a range of {low} to {high}."
    phrases = [f"{text} in {_placed(design, name)}" for _, text, name in parts]
    if f"{level} interval " in phrases[0]:
        phrases[1:] = [phrase.replace(f"({level} interval ", "(", 1) for phrase in phrases[1:]]
    return f"{subject} is {listed(phrases)}." if count == len(parts) else f"{subject} runs from {' to '.join(phrases)}."


def _shown(items: list[T], size: Callable[[T], float]) -> list[T]:
    return items if len(items) <= _MOST_TOLD else [min(items, key=size), max(reversed(items), key=size)]


def _placed(design: Design, name: str) -> str:
    """A bare number would read as one more figure."""
    kind = design.by if design.groups or design.rows_are_groups else design.noun
    return f"{kind} " * (not name[:1].isalpha()) + figures.shortened(name, LONGEST_NAME)
