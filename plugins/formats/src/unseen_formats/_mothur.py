"""mothur's files. Each line starts with the label of a clustering, and says how many numbers follow."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from pydantic import Field

import unseen

from ._columns import read_columns
from ._common import Found, Row, check_width, has_suffix, is_total, is_whole, lowered, trimmed


def is_label(cell: str) -> bool:
    return bool(re.fullmatch(r"unique|ASV|userLabel|0[.,][0-9]+", cell))


def _counted(cells: Sequence[str], at: int) -> bool:
    """Whether the cell at this place is the number of counts after it."""
    return len(cells) > at + 1 and cells[at] == str(len(cells) - at - 1) and all(map(is_whole, cells[at : at + 50]))


def _numbers(source: unseen.Source, row: Row, at: int) -> list[int]:
    line, cells = row
    (size,) = source.counts(cells[at : at + 1] or [""], line, at + 1)
    check_width(source, row, at + 1 + size)
    return source.counts(cells[at + 1 :], line, at + 2)


def _header_at(source: unseen.Source) -> int | None:
    """The place of a shared file's header. It counts numOtus, numASVs or numPhylos."""
    starts = (" ".join(lowered(cells[:4])) for cells in source.preview[:10])
    return next((i for i, start in enumerate(starts) if re.search(r"label group num(otu|asv|phylo)s?\b", start)), None)


def _is_tidy(source: unseen.Source) -> bool:
    start = " ".join(lowered(source.preview[0][:5])) if source.preview else ""
    return bool(re.fullmatch(r"label (sample|group) (otu|asv|phylo|bin)\w* abundance", start))


class Shared(unseen.Reader):
    """A mothur shared file: the OTU counts of each group at one clustering, wide or tidy."""

    name = "mothur-shared"
    words = "OTUs,reads"
    citation = "The mothur wiki, Shared file"

    class Options(unseen.Options):
        label: str | float | None = Field(None, description="The clustering, such as 0.03. The default is the first.")

    def recognises(self, source: unseen.Source) -> bool:
        if _header_at(source) is not None or _is_tidy(source):
            return True
        # Early versions wrote no header.
        rows = source.preview[:3]
        named = bool(rows) and (is_label(rows[0][0]) or has_suffix(source, "shared"))
        return named and all(_counted(cells, 2) and not _counted(cells, 1) for cells in rows)

    def read(self, source: unseen.Source, options: Options) -> Found:
        if _is_tidy(source):
            return [self._tidy(source, options)]
        rows, headings = trimmed(source), None
        if (at := _header_at(source)) is not None:
            line, headings = rows[at]
            if lowered(headings[:2]) != ["label", "group"]:
                raise source.error("a shared file starts with the columns label, Group and numOtus.", line)
            rows = [row for row in rows[at + 1 :] if row[1][0].lower() != "label" and not is_total(row[1][0])]
        if not rows:
            raise source.error("it has a header and no groups.")
        # A line cut short in a clustering that is not read would otherwise go unnoticed, with those after it.
        _numbers(source, rows[-1], 2)
        first = rows[0][1][0]
        label = self._label(source, options, [(cells[0], cells[1]) for _, cells in rows if cells[1:]])
        rows = [row for row in rows if row[1][0] == label]
        for row in rows:
            check_width(source, row, len(rows[0][1]))
        counts = np.array([_numbers(source, row, 2) for row in rows], np.int64)
        # The header names the OTUs of the first clustering only.
        named = headings is not None and label == first and len(headings) == counts.shape[1] + 3
        classes = headings[3:] if headings and named else None
        return [unseen.CountTable(counts, samples=[cells[1] for _, cells in rows], classes=classes, samples_in="rows")]

    def _tidy(self, source: unseen.Source, options: Options) -> unseen.CountTable:
        columns = read_columns(source)
        labels, groups, otus, _ = list(columns.cells.values())[:4]
        label = self._label(source, options, list(zip(labels, groups, strict=True)))
        kept = [row for row, each in enumerate(labels) if each == label]
        counts = np.array(columns.counts("abundance"), np.int64)[kept]
        return unseen.CountTable.from_records([groups[row] for row in kept], [otus[row] for row in kept], counts)

    def _label(self, source: unseen.Source, options: Options, lines: list[tuple[str, str]]) -> str:
        """The clustering to read, given the label and the group of each line."""
        labels = list(dict.fromkeys(label for label, _ in lines))
        label = labels[0] if options.label is None else _matching(source, labels, options.label)
        groups = {group for each, group in lines if each == label}
        source.note(f"It has {len(groups)} samples in rows, at the label {label!r}.")
        if labels[1:] and options.label is None:
            source.note(f"For another of its {len(labels)} labels, use --reader {self.name}:label={labels[-1]}.")
        if absent := {group for _, group in lines} - groups:
            source.note(f"Groups that have no line at this label are left out: {len(absent)}, such as {min(absent)!r}.")
        return label


def _matching(source: unseen.Source, labels: list[str], wanted: str | float) -> str:
    """On the command line, 0.10 arrives as the number 0.1."""
    for label in labels:
        if label == wanted or (re.fullmatch(r"[0-9]*\.?[0-9]+", label) and float(label) == wanted):
            return label
    raise source.error(f"it has no label {wanted!r}. Choose from {', '.join(labels)}.")


def is_header(cells: Sequence[str]) -> bool:
    """Whether this heads a list, rabund or sabund file. Spaces can stand for the first tabs."""
    return bool(re.match(r"(?i)label\s+(num(otu|asv|phylo)s?|max\w*)(\s|$)", " ".join(cells[:3])))


def has_sizes(source: unseen.Source) -> bool:
    """Whether the lines hold numbers, as a rabund or sabund file's do, and not the names in a list file."""
    return bool(_kinds(source))


def _kinds(source: unseen.Source) -> set[str]:
    """Which of sabund and rabund the file could be: their lines have the same shape."""
    if has_suffix(source, "list"):
        return set()
    headed = bool(source.preview) and is_header(source.preview[0])
    rows = source.preview[headed:]
    suffixed = {kind for kind in ("sabund", "rabund") if has_suffix(source, kind)}
    whole = [cells for cells in rows if _counted(cells, 1)]
    # The last line may have been cut short.
    if not whole or len(whole) < len(rows) - 1:
        numbers = bool(rows) and all(map(is_whole, rows[0][1:50]))
        if headed and numbers and len(rows[0]) > 2:
            return suffixed or {"rabund"}
        return suffixed if rows and is_label(rows[0][0]) and not _counted(rows[0], 2) else set()
    if not (suffixed or headed or is_label(whole[0][0]) or len(set(map(len, whole))) > 2):
        return set()
    lines = [source.counts(cells[2:], 1) for cells in whole]
    if any(0 in line for line in lines):
        return suffixed or {"sabund"}
    if headed:
        return suffixed or {"sabund" if "max" in " ".join(source.preview[0][:2]).lower() else "rabund"}
    # Every clustering has the same sequences.
    constant = {
        "sabund": len({sum(j * f for j, f in enumerate(line, 1)) for line in lines}) == 1,
        "rabund": len({sum(line) for line in lines}) == 1,
    }
    if sum(constant.values()) == 1:
        return {kind for kind in constant if constant[kind]}
    ranked = all(a >= b for line in lines for a, b in pairwise(line))
    return suffixed or ({"rabund"} if ranked and lines[0][-10:].count(1) == 10 else set(constant))


def _clusterings(source: unseen.Source) -> Iterator[tuple[str, list[int]]]:
    rows = [row for row in trimmed(source) if not is_header(row[1])]
    source.note(f"Each of its {len(rows)} lines is a sample, named by its label.")
    if len(rows) > 1:
        source.warn(
            "same-reads",
            "The lines of this file are the same reads, clustered at different thresholds. They are not replicates, so "
            "do not add, average or compare them. --sample chooses one.",
        )
    return ((row[1][0], _numbers(source, row, 1)) for row in rows)


class Sabund(unseen.Reader):
    """A mothur sabund file: f1, f2, ... for each clustering."""

    name = "mothur-sabund"
    words = "OTUs,reads"
    citation = "The mothur wiki, Sabund file"

    def recognises(self, source: unseen.Source) -> bool:
        return "sabund" in _kinds(source)

    def read(self, source: unseen.Source, options: Any) -> Found:
        for label, numbers in _clusterings(source):
            yield unseen.Sample.from_frequencies(dict(enumerate(numbers, 1)), name=label)


class Rabund(unseen.Reader):
    """A mothur rabund file: the size of each OTU, for each clustering."""

    name = "mothur-rabund"
    words = "OTUs,reads"
    citation = "The mothur wiki, Rabund file"

    def recognises(self, source: unseen.Source) -> bool:
        return "rabund" in _kinds(source)

    def read(self, source: unseen.Source, options: Any) -> Found:
        for label, numbers in _clusterings(source):
            yield unseen.Sample.from_counts(numbers, name=label)
