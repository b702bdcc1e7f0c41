"""mothur's files that name each sequence: lists and count tables."""

import re
from array import array
from typing import Any

import numpy as np

import unseen

from ._common import Found, check_width, has_suffix, is_whole, opening, words
from ._mothur import has_sizes, is_header, is_label

_COUNT_HEADER = re.compile(r"(?i)\s*Representative.Sequence\W+total\b")
_COMPRESSED = "#Compressed Format"


class List(unseen.Reader):
    """A mothur list file: the names of the sequences in each OTU, for each clustering."""

    name = "mothur-list"
    words = "OTUs,reads"
    citation = "The mothur wiki, List file"

    def recognises(self, source: unseen.Source) -> bool:
        line, complete, _ = opening(source).lstrip().partition("\n")
        cells = line.split()
        if is_header(cells):
            # A table of how many OTUs each label has is headed alike, but goes on with no OTU.
            return bool(re.search("[0-9]$", "".join(cells[2:3]))) and not has_sizes(source)
        if len(cells) < 3 or not cells[1].isdecimal() or (complete and cells[1] != str(len(cells) - 2)):
            return False
        return has_suffix(source, "list") or (
            is_label(cells[0]) and not any(map(_is_number, cells[2:4])) and not _is_shared(cells)
        )

    def read(self, source: unseen.Source, options: Any) -> Found:
        samples, expanded = [], False
        for line, cells in words(source):
            if is_header(cells) or cells[0].startswith("#"):
                continue
            (otus,) = source.counts(cells[1:2] or [""], line, 2)
            check_width(source, (line, cells), otus + 2)
            sizes = [names.strip(",").count(",") + 1 for names in cells[2:]]
            # Identical sequences are all named only if the list was made with a name file.
            expanded |= cells[0] == "unique" and max(sizes, default=0) > 1
            samples.append(unseen.Sample.from_counts(sizes, name=cells[0]))
        if not samples:
            raise source.error("it has a header and no clusterings.")
        source.note(f"Each of its {len(samples)} lines is a sample, named by its label, and each name counts once.")
        if not expanded:
            source.warn(
                "unique-sequences",
                "A list made with a count table names only the unique sequences, so an OTU of many identical reads "
                "looks like a singleton. If this one was, give the shared file from make.shared.",
            )
        return samples


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"-?[0-9.]+([eE][-+]?[0-9]+)?", cell))


def _is_shared(cells: list[str]) -> bool:
    return all(map(is_whole, cells[2:50]))


class CountFile(unseen.Reader):
    """A mothur count table, full or compressed: the reads of each unique sequence in each group."""

    name = "mothur-count"
    words = "sequences,reads"
    citation = "The mothur wiki, Count file"

    def recognises(self, source: unseen.Source) -> bool:
        return opening(source).lstrip().startswith(_COMPRESSED) or bool(_COUNT_HEADER.match(opening(source)))

    def read(self, source: unseen.Source, options: Any) -> Found:
        source.note("The classes are unique sequences, and not OTUs.")
        if opening(source).lstrip().startswith(_COMPRESSED):
            return [_compressed(source)]
        grouped = bool(source.preview) and len(source.preview[0]) > 2
        return source.read_table(layout="table", samples_in="columns", header=True, labels=[1, 2] if grouped else [1])


def _compressed(source: unseen.Source) -> unseen.CountTable:
    """After its name and total, a sequence has `group,count` for each group that holds it."""
    from scipy import sparse

    groups: dict[str, str] = {}
    places: dict[str, int] = {}
    classes: list[str] = []
    rows, columns, counts = array("q"), array("q"), array("q")
    for line, cells in words(source):
        if cells[0].startswith("#"):
            if re.match("#[0-9]+,", cells[0]):
                groups = {index: name for index, _, name in (cell.lstrip("#").partition(",") for cell in cells)}
                places = {index: place for place, index in enumerate(groups)}
        elif classes or not _COUNT_HEADER.match(" ".join(cells[:2])):
            pairs = [cell.partition(",") for cell in cells[2:]]
            if strange := [at for at, (group, comma, _) in enumerate(pairs, 3) if group not in places or not comma]:
                raise source.error("this is not one of the groups at the top, a comma and a count.", line, strange[0])
            numbers = [*(cells[1:2] or [""]), *(count for _, _, count in pairs)]
            plain = all(cell.isascii() and cell.isdecimal() and len(cell) < 19 for cell in numbers)
            total, *each = map(int, numbers) if plain else source.counts(numbers, line, 2)
            if groups and sum(each) != total:
                raise source.error(f"the counts add up to {sum(each)}, not {total}: is the file truncated?", line)
            rows.extend([places[group] for group, _, _ in pairs] if groups else [0])
            counts.extend(each if groups else [total])
            columns.extend([len(classes)] * (len(counts) - len(columns)))
            classes.append(cells[0])
    if not classes:
        raise source.error("it has a header and no sequences.")
    table = sparse.csr_array((np.array(counts), (rows, columns)), shape=(len(groups) or 1, len(classes)))
    return unseen.CountTable(table, samples=list(groups.values()) or None, classes=classes, samples_in="columns")
