"""Which pen draws each sample, and what the legend says of it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from .._data._errors import UsageError
from .._data._nouns import Words
from .._data._sample import Sample
from .._data._study import Study
from .._data._table import is_missing
from .._data._words import unknown
from ._legend import shortened
from ._pens import GREY, Pen, pen

T = TypeVar("T")

# Beyond these, a legend takes longer to read than the figure.
_MOST_SAMPLES, _MOST_GROUPS = 10, 28
_REST = Pen("#9aa5b1")


@dataclass(frozen=True)
class _Origin:
    """What a figure needs of the study behind some results."""

    words: Words = field(default_factory=Words)
    metadata: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    groups: Mapping[str, str] = field(default_factory=dict)
    by: str | None = None


def remember(study: Sequence[Sample], results: T) -> T:
    """Lets a `Key` of these results, or of a slice of them, know the study's words, metadata and groups."""
    vars(results)["_origin"] = _origin(study)
    return results


def _origin(source: object) -> _Origin:
    if isinstance(source, Study):
        groups = {str(sample.name): sample.group for sample in source if sample.group is not None}
        return _Origin(source.words, source.metadata, groups, source.by)
    return getattr(source, "_origin", None) or _Origin()


class Key:
    """Tells samples apart: by group, or a few by name. Of many without groups it picks out three.

    Groups take the pens in the order of their names, so a group looks the same in every figure of a study.

    Args:
        source: A Study, or results that `remember` one. Anything else adds nothing to the other arguments.
        by: A column of the study's metadata, `{sample: group}`, or False for no groups. By default the samples' own.
        words: By default the study's.

    Attributes:
        words: For the figure's labels.
        title, entries: For `legend`, once pens have been given out.
    """

    def __init__(self, source: object = None, by: Any = None, words: Any = None) -> None:
        self._origin, self._by = _origin(source), by
        self.words = self._origin.words if words is None else Words.of(words)
        self.title = ""
        self.entries: list[tuple[Pen, str]] = []

    def groups(self, samples: Iterable[tuple[str | None, str | None]]) -> list[str | None]:
        """The group of each sample, which is given as its name and its own group."""
        if self._by is None:
            return [group for _, group in samples]
        chosen, names = self._chosen(), [str(name) for name, _ in samples]
        if self._by is not False and names and chosen.keys().isdisjoint(names):
            raise UsageError(f"by gives a group to none of the samples, such as {names[0]!r}.")
        return [chosen.get(name) for name in names]

    def of_groups(self, groups: Sequence[str | None]) -> list[Pen] | None:
        """A pen for each of these, or None if there are no groups, or too many to tell apart."""
        present, known = set(groups), self._chosen()
        if not present - {None}:
            return None
        every = present | set(known.values()) if present - {None} <= set(known.values()) else present
        names = sorted((name for name in every if name is not None), key=natural)
        if len(present) > _MOST_GROUPS:
            self.title = f"{len(present):,} groups are too many to tell apart"
            return None
        if len(names) > _MOST_GROUPS:
            names = [name for name in names if name in present]
        pens: dict[str | None, Pen] = {name: pen(place) for place, name in enumerate(names)} | {None: Pen(GREY, "*")}
        self.title = self._column()
        self.entries = [(pens[g], "No group" if g is None else shortened(g)) for g in pens if g in present]
        return [pens[group] for group in groups]

    def of_samples(
        self, samples: Sequence[tuple[str | None, str | None]], seen: Sequence[float], most: str | None = None
    ) -> list[tuple[Pen, bool]]:
        """Each sample's pen, and whether it is in front, with a full line.

        Args:
            samples: The name and the group of each.
            seen: The classes that each observed, by which three of many are picked.
            most: What to call the first of those, if `seen` holds something else.
        """
        if pens := self.of_groups(self.groups(samples)):
            return [(own, len(samples) <= _MOST_SAMPLES) for own in pens]
        names = [name or str(place) for place, (name, _) in enumerate(samples, 1)]
        names = [f"Sample {name}" if name.isdecimal() else name for name in names]  # A bare number reads as a count.
        if len(samples) <= _MOST_SAMPLES:
            if len(samples) > 1 or any(name for name, _ in samples):
                self.entries = [(pen(place), shortened(name)) for place, name in enumerate(names)]
            return [(pen(place), True) for place in range(len(samples))]
        order = sorted(range(len(samples)), key=lambda i: seen[i])
        first, last = (most, "least") if most else (self.words("most classes seen"), "fewest")
        roles = {order[-1]: first, order[len(order) // 2]: "median", order[0]: last}
        picked = {i: pen(place) for place, i in enumerate(roles)}
        self.entries = [(picked[i], f"{shortened(names[i], 24)} ({role})") for i, role in roles.items()]
        self.entries.append((_REST, f"{len(samples) - len(picked):,} other samples"))
        return [(picked.get(i, _REST), i in picked) for i in range(len(samples))]

    def _chosen(self) -> Mapping[str, str]:
        """The group of every sample in the study, whether it is drawn or not."""
        by, metadata = self._by, self._origin.metadata
        if by is None or by is False:
            return self._origin.groups if by is None else {}
        if isinstance(by, str):
            if not metadata:
                raise UsageError(
                    f"These results have no metadata in which to find {by!r}. Read the samples with metadata, or "
                    "give by a mapping from each sample's name to its group."
                )
            if by not in (columns := {column for row in metadata.values() for column in row}):
                raise UsageError(unknown("column", by, columns))
            by = {name: row.get(by) for name, row in metadata.items()}
        if not hasattr(by, "items"):
            raise UsageError("by must be a column of the metadata, a mapping from samples' names to groups, or False.")
        return {str(name): str(group) for name, group in by.items() if not _is_absent(group)}

    def _column(self) -> str:
        """The name of the column that holds the groups, where that is known."""
        if self._by is None:
            return self._origin.by or ""
        return self._by if isinstance(self._by, str) else str(getattr(self._by, "name", None) or "")


def _is_absent(group: object) -> bool:
    return group is None or is_missing(str(group))


def natural(name: str) -> tuple[list[Any], str]:
    """A key for sorting names, so that `day 2` comes before `day 10`."""
    parts = re.split(r"([0-9]{1,30})", name.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], name
