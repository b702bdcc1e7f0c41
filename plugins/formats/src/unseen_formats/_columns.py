"""Files with a row for each record, whose columns are found by their headings. They are read a line at a time."""

import re
from array import array
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

import unseen
from unseen.toolkit import unknown

from ._common import Row, is_total, opening

_BLANK = {"", "NA", "N/A", "NaN", "nan", "None", "NULL", "null", "\\N"}
_TOP = 5  # The header is among this many rows.
_WIDEST = 600  # Twice the columns of a download from GBIF.
_REMARK = re.compile(r"#(\s|#|$)")


def key(heading: str) -> str:
    """A heading without its letter case, its punctuation, and a namespace such as `dwc:`."""
    if heading.isalnum():
        return heading.lower()
    return re.sub(r"^(dwc|dcterms):|^https?:.*/|[\W_]+", "", heading.strip().lower())


def _header_at(rows: Sequence[Sequence[str]]) -> int:
    """The first row that is about as full as any. Those above it are titles, or headings of groups of columns."""
    sizes = [len(set(cells[:_WIDEST]) - {""}) for cells in rows]
    return next((place for place, size in enumerate(sizes) if size >= 0.75 * max(sizes)), 0)


def _tabbed_header(source: unseen.Source) -> str | None:
    """The header, if it has tabs. They settle the delimiter, whatever the cells below hold."""
    lines = [line for line in opening(source).split("\n") if line.strip() and not _REMARK.match(line)][:_TOP]
    line = lines[_header_at([line.split("\t") for line in lines])] if lines else ""
    return line if line.count("\t") > 1 else None


def headings(source: unseen.Source) -> set[str]:
    """The keys of the header. The head may hold only a part of it, and the preview may be cut at other marks."""
    top = source.preview[:_TOP]
    cells = [*(top[_header_at(top)] if top else ()), *(_tabbed_header(source) or "").split("\t")]
    return set(map(key, set(cells[:_WIDEST]))) - {""}


@dataclass
class Columns:
    """Some columns of the records, each under its key. A cell that says only that it is missing is empty."""

    source: unseen.Source
    header: dict[str, tuple[int, str]]
    cells: dict[str, list[str]]
    lines: Sequence[int]

    def heading(self, column: str) -> str:
        return self.header[column][1]

    def filled(self, *columns: str) -> str | None:
        """The first of these that is there, and holds anything."""
        return next((column for column in columns if any(self.cells.get(column, ()))), None)

    def get(self, column: str | None) -> list[str]:
        return self.cells[column] if column in self.cells else [""] * len(self.lines)

    def named(self, heading: str) -> str:
        """The key of a column that the user names."""
        if key(heading) not in self.cells:
            raise self.source.error(unknown("column", heading, [name for _, name in self.header.values()]))
        return key(heading)

    def counts(self, column: str, cells: Sequence[str] | None = None) -> list[int]:
        """The column as counts, or these cells in its place."""
        cells = self.cells[column] if cells is None else cells
        lines = dict(zip(reversed(cells), reversed(self.lines), strict=True))
        place = self.header[column][0] + 1
        values = {cell: self.source.counts([cell], lines[cell], place)[0] for cell in dict.fromkeys(cells)}
        return list(map(values.__getitem__, cells))

    def facts(self, columns: Iterable[str]) -> dict[str, list[str]]:
        """Those of these columns that hold anything, under their headings, for `CountTable.from_records`."""
        return {self.heading(column): self.cells[column] for column in columns if self.filled(column)}


def read_columns(source: unseen.Source, wanted: Collection[str] | None = None) -> Columns:
    """The wanted columns of a file with a header."""
    tabbed = _tabbed_header(source)
    # Programs that write tabs seldom quote, and then a quotation mark in a remark is no more than that.
    rows = source.stream("\t", quoted='"' in tabbed) if tabbed else source.stream()
    top = list(islice((row for row in rows if not _REMARK.match(row[1][0])), _TOP))
    at = _header_at([cells for _, cells in top])
    body = (row for row in chain(top[at + 1 :], rows) if not is_total(row[1][0]))
    return collect(source, top[at][1] if top else [], body, wanted, row_names=opening(source).startswith('"'))


def collect(
    source: unseen.Source,
    header: Sequence[str],
    rows: Iterator[Row],
    wanted: Collection[str] | None,
    *,
    row_names: bool = False,
) -> Columns:
    """With `row_names`, the rows may start with one cell more than the header, as R writes them."""
    places: dict[str, tuple[int, str]] = {}
    for place, heading in enumerate(header):
        if key(heading):
            places.setdefault(key(heading), (place, heading))
    found: dict[str, list[str]] = {name: [] for name in places if wanted is None or name in wanted}
    chosen = [(places[name][0], cells.append) for name, cells in found.items()]
    needed = max((place + 1 for place, _ in chosen), default=0)
    # Each different text is kept once, so a cell takes 8 bytes.
    once = dict.fromkeys(_BLANK, "").setdefault
    lines, width, shortest, last = array("q"), len(header), len(header), len(header)
    for line, cells in rows:
        if not any(cells):
            continue
        if row_names and (row_names := len(cells) == width + 1):
            cells = cells[1:]
        if any(cells[width:]):
            raise source.error(f"this line has {len(cells)} fields, under {width} headings.", line)
        shortest, last = min(shortest, last), len(cells)
        if last < needed:
            cells = cells + [""] * (needed - last)
        for place, add in chosen:
            add(once(cells[place], cells[place]))
        lines.append(line)
    if not lines:
        raise source.error("it has a header and no records.")
    if last < min(shortest, needed) and (len(lines) > 1 or last < width / 2):
        raise source.error(f"this line has {last} fields, and should have {width}: is the file truncated?", lines[-1])
    return Columns(source, places, found, lines)
