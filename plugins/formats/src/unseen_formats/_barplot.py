"""The CSV that QIIME 2's taxa barplot offers: a row for each sample, with its taxa and then its metadata."""

import re
from itertools import takewhile
from typing import Any

import numpy as np

import unseen
from unseen.toolkit import listed

from ._common import Found, check_width, is_total


def _lineages(header: list[str]) -> list[str]:
    """The headings after the first that are taxa. QIIME 2 pads them all to one depth."""
    depth = header[1].count(";") if header[1:] else 0
    if depth:
        return list(takewhile(lambda heading: heading.count(";") == depth, header[1:]))
    return list(takewhile(re.compile(r"([a-z]{1,2}|D_0)?__[^;]*$|(?i:unassigned|unclassified)$").match, header[1:]))


class Barplot(unseen.Reader):
    """A level-N.csv from QIIME 2's taxa barplot."""

    name = "qiime-barplot"
    words = "taxa,reads"
    citation = "Files that QIIME 2 wrote"

    def recognises(self, source: unseen.Source) -> bool:
        header = source.preview[0] if source.preview else [""]
        return header[0].lower() == "index" and any(";" in name or "__" in name for name in _lineages(header[:10]))

    def read(self, source: unseen.Source, options: Any) -> Found:
        rows = source.stream()
        first, header = next(rows, (1, []))
        if not (taxa := _lineages(header)):
            raise source.error(
                "the headings after the first should be lineages, such as k__Bacteria;p__Chloroflexi.", first
            )
        end = 1 + len(taxa)
        if stray := _lineages(["", *(name for name in header[end:] if ";" in name and "__" in name)]):
            raise source.error(f"the taxon {stray[0]!r} stands among the metadata, or is of another level.", first)
        samples, counts, facts = [], [], []
        for line, cells in rows:
            if is_total(cells[0]):
                continue
            check_width(source, (line, cells), len(header))
            samples.append(cells[0])
            counts.append(np.array(source.counts(cells[1:end], line, 2), np.int64))
            facts.append(cells[end:])
        if not samples:
            raise source.error("it has a header and no samples.")
        source.note(f"It has {len(samples)} samples in rows, and {len(taxa)} taxa.")
        if header[end:]:
            source.note(f"These columns are metadata, and are not counted: {listed(map(repr, header[end:]), most=8)}.")
        if partial := sum(name.endswith(";__") and not name.lower().startswith("unassigned") for name in taxa):
            source.note(f"Lineages that stop above this level each count as one class: {partial}.")
        metadata = dict(zip(header[end:], zip(*facts, strict=True), strict=True))
        return [unseen.CountTable(np.array(counts), samples=samples, classes=taxa, metadata=metadata)]
