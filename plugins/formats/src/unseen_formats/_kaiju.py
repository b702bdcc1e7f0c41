"""Kaiju's summary of classified reads."""

from typing import Any

import unseen

from ._columns import headings, read_columns
from ._common import Found, is_whole

_HEADINGS = {"file", "percent", "reads", "taxonid", "taxonname"}
_VIRUSES = "10239"


def _is_per_read(source: unseen.Source) -> bool:
    """C or U, a read and a taxon, which is 0 just where the read is unclassified. Kraken's lines have five fields."""
    rows = source.preview
    shaped = all(len(cells) in (3, 4, 7, 8) and cells[0] in ("C", "U") and is_whole(cells[2]) for cells in rows)
    if len(rows) < 5 or not shaped or len({cells[1] for cells in rows}) < len(rows):
        return False
    return all((cells[0] == "U") == (cells[2] == "0") and not is_whole(cells[1]) for cells in rows)


class Kaiju(unseen.Reader):
    """The table that kaiju2table writes, for one sample or several."""

    name = "kaiju"
    words = "taxa,reads"
    citation = "Kaiju's README, Creating classification summary"

    def recognises(self, source: unseen.Source) -> bool:
        return headings(source) >= _HEADINGS or _is_per_read(source)

    def read(self, source: unseen.Source, options: Any) -> Found:
        if _is_per_read(source):
            raise source.error("this is Kaiju's output for each read, at mixed ranks. Give the file of kaiju2table.")
        if not headings(source) >= _HEADINGS:
            raise source.error("kaiju2table's header is file, percent, reads, taxon_id and taxon_name.", 1)
        columns = read_columns(source, _HEADINGS)
        files, ids, names = map(columns.get, ("file", "taxonid", "taxonname"))
        reads = columns.counts("reads")
        # With -m or -c, the taxa below the threshold share a line: "belong to a (non-viral) genus having less than".
        lumped = [not taxon and name.startswith("belong to") for taxon, name in zip(ids, names, strict=True)]
        if rare := sum(count for count, lump in zip(reads, lumped, strict=True) if lump):
            source.warn(
                "filtered",
                f"{rare:,} reads are of taxa below kaiju2table's threshold, which it does not list. Every estimate "
                "depends on those rare taxa: run it without -m and -c.",
            )
        if any(taxon == _VIRUSES and count for taxon, count in zip(ids, reads, strict=True)):
            source.note("All viruses are one class, as kaiju2table lists them unless it runs with -e.")
        source.note("Each file that it names is a sample, and the counts are its reads.")
        rows = [row for row, lump in enumerate(lumped) if not lump]
        classes = [ids[row] or names[row] for row in rows]
        return [unseen.CountTable.from_records([files[row] for row in rows], classes, [reads[row] for row in rows])]
