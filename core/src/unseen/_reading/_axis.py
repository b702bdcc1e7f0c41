"""Which way a table's samples run, from its names, its numbers and any metadata."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from . import _names
from ._account import Account
from ._settings import Axis, Settings
from ._text import _headings

# Evidence is a score: above 0 for samples in rows. The classes are taken to be the rows unless it passes `_OVERRULES`,
# and it is weak below `_STRONG`.
# On real surveys cut to 25 samples, the numbers alone pass these 97% and 95% of the time.
_OVERRULES, _STRONG = 0.5, 1.0
_CERTAIN, _TELLING, _SUGGESTIVE, _SLIGHT = 20, 6, 2, 0.6
_ENOUGH = 12  # rows or columns; the numbers of a smaller table say little
_MOST_CELLS = 10**6


class Sign(NamedTuple):
    score: float
    words: str


@dataclass(frozen=True)
class Sides:
    """The names of a table's rows and columns.

    Attributes:
        corner: The headings of the columns that label the rows.
        across_name: What a frame calls its headings.
    """

    down: Sequence[str] | None
    across: Sequence[str] | None
    corner: Sequence[str] = ()
    across_name: str = ""


def find_axis(counts: Any, sides: Sides, settings: Settings, account: Account) -> tuple[Axis, str]:
    """The axis of the samples, and a sentence that says why. A guess is also a warning."""
    if settings.samples_in:
        return settings.samples_in, ""
    size = min(max(max(counts.shape) - 4, 0) / (_ENOUGH - 4), 1)
    signs = [*_of_metadata(sides, settings), *_of_headings(sides), *_of_names(sides, size)]
    named, numbers = sum(sign.score for sign in signs), size * _of_numbers(counts)
    score = named + numbers
    axis: Axis = "rows" if score > _OVERRULES else "columns"
    other, way = ("columns", 1) if axis == "rows" else ("rows", -1)
    reasons = [sign.words for sign in sorted(signs, key=lambda sign: -way * sign.score) if way * sign.score > 0][:1]
    if way * numbers >= _OVERRULES and way * named < _TELLING:
        reasons.append(f"the totals of the {other} vary as those of classes do")
    reason = ", and ".join(reasons) or "nothing shows which way they run, so the classes are taken to be the rows"
    remedy = f"if the samples are the {other}, use --samples-in {other}"
    disputed = way * numbers < -2 * _STRONG and way * named < _CERTAIN / 2
    if way * score < _STRONG or (axis == "rows" and named <= 0) or disputed:
        samples = counts.shape[axis == "columns"]
        account.warn(
            "guessed-axis",
            f"The {samples:,} {axis} were taken as the samples, which is a guess: {reason}. Confirm it with "
            f"--samples-in {axis}; {remedy}.",
        )
    return axis, f" {reason[0].upper()}{reason[1:]}; {remedy}."


def _of_metadata(sides: Sides, settings: Settings) -> list[Sign]:
    if grouping := [name for name in sides.corner if name.casefold() in settings.grouping]:
        return [Sign(2 * _SUGGESTIVE, f"the column {grouping[0]!r} groups them")]
    down, across = (_match(names, settings.described) for names in (sides.down, sides.across))
    if max(down, across) <= 2 * min(down, across) or max(down, across) < 0.25:
        return []
    return [Sign(_CERTAIN if down > across else -_CERTAIN, "the metadata names them")]


def _match(names: Sequence[str] | None, columns: Sequence[Collection[str]]) -> float:
    """How well the best column matches the names. Numbers match by chance, unless they are all of both."""
    known = set(names or ())
    combine = max if _names.are_row_numbers(names) else min
    return max((len(known.intersection(c)) / combine(len(known), len(c)) for c in columns if known), default=0)


def _of_headings(sides: Sides) -> list[Sign]:
    for heading, way in (*((name, 1) for name in sides.corner), (sides.across_name, -1)):
        if _headings.names_samples(heading) or _headings.names_kinds(heading):
            way *= 1 if _headings.names_samples(heading) else -1
            weight = _SUGGESTIVE if _headings.is_vague(heading) else _TELLING
            return [Sign(way * weight, f"the heading {heading!r} shows that")]
    for heading in sides.corner:
        if _headings.hints_at_samples(heading) or _headings.hints_at_kinds(heading) or _headings.names_rank(heading):
            way = 1 if _headings.hints_at_samples(heading) else -1
            return [Sign(way * _SUGGESTIVE, f"the heading {heading!r} suggests that")]
    return []


def _of_names(sides: Sides, size: float) -> list[Sign]:
    signs = []
    for names, way, what in ((sides.across, 1, "headings"), (sides.down, -1, "labels")):
        if not names:
            continue
        if _names.share(names, _names.is_sequence) == 1:
            signs.append(Sign(way * _CERTAIN, f"the {what} are DNA sequences"))
        elif _names.share(names, _names.is_numbered_class) > 0.9 or _names.are_taxa(names):
            # A heading in the corner may describe either side, so names that are plainly classes outweigh it.
            example = next(filter(_names.is_class, names))[:40]
            signs.append(Sign(way * (_TELLING + 2 * _SUGGESTIVE * size), f"{what} such as {example!r} name classes"))
        elif _names.share(names, _names.is_numbered_sample) > 0.9:
            signs.append(Sign(-way * _TELLING, f"{what} such as {names[0][:40]!r} name samples"))
    coded = [_names.share(names, _names.has_digit) for names in (sides.down, sides.across) if names]
    if (
        len(coded) == 2
        and min(coded) < 0.3
        and max(coded) > 0.9
        and not signs
        and not _names.are_row_numbers(sides.down)
    ):
        way = 1 if coded[0] > coded[1] else -1
        signs.append(Sign(way * _SLIGHT * size, "their names are numbered, and the others are not"))
    across = sides.across or ()
    worded = len(across) > 2 and not _headings.in_series(across[0], across[-1]) and not across[0].isdecimal()
    if worded and size and _names.are_row_numbers(sides.down):
        signs.append(Sign(_SLIGHT * size, "the rows are only numbered"))
    return signs


def _of_numbers(counts: Any) -> float:
    """Classes differ in their totals far more than samples do, are often found only once, and are the more numerous."""
    shape = counts.shape
    if counts.dtype.kind not in "iuf":
        return 0.0
    if (excess := shape[0] * shape[1] / _MOST_CELLS) > 1:
        steps = [max(int(min(excess**0.5, side / 500)), 1) for side in shape]
        counts = counts[:: steps[0], :: steps[1]]
    counts = np.nan_to_num(counts.toarray() if hasattr(counts, "toarray") else counts, posinf=0).clip(min=0)
    score = 0.0
    for axis, way in ((0, 1), (1, -1)):
        totals, places = counts.sum(axis=axis, dtype=float), np.count_nonzero(counts, axis=axis)
        used = places > 0
        if used.sum() < 2:
            return 0.0
        spread = totals[used].std(ddof=1) / totals[used].mean()
        number = used.mean() * shape[1 - axis]
        score += way * (np.log(spread + 0.05) + 1.5 * np.mean(places[used] == 1) + 0.2 * np.log(number))
    return float(np.clip(score, -_TELLING / 2, _TELLING / 2))
