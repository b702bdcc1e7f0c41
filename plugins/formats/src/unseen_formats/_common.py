"""What several readers need: rows without their padding, and zip archives."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import unseen

if TYPE_CHECKING:
    from zipfile import ZipFile

Row = tuple[int, list[str]]
Found = Iterable[unseen.Sample | unseen.CountTable]

ZIP = b"PK\x03\x04"


def is_whole(cell: str) -> bool:
    """Whether the cell is a count as programs write them: `3`, `3.0` or `1e+05`."""
    return cell.isdecimal() or bool(re.fullmatch(r"[0-9]+([.,]0+|(\.[0-9]+)?[eE]\+?[0-9]{1,2})", cell))


def lowered(cells: Iterable[str]) -> list[str]:
    """Headings, whatever their letter case, and without their spaces and underscores."""
    return [cell.lower().replace(" ", "").replace("_", "") for cell in cells]


def trimmed(source: unseen.Source) -> list[Row]:
    """The rows, without the empty cells that a final tab or a spreadsheet leaves at their ends."""
    rows = []
    for line, cells in source.rows:
        width = len(cells)
        while width > 1 and not cells[width - 1]:
            width -= 1
        rows.append((line, cells[:width]))
    return rows


def check_width(source: unseen.Source, row: Row, width: int) -> None:
    line, cells = row
    if len(cells) != width:
        doubt = ": is the file truncated?" if len(cells) < width else "."
        raise source.error(f"this line has {len(cells)} fields, and should have {width}{doubt}", line)


def header_at(source: unseen.Source, *names: str) -> int | None:
    """The place among the first rows of one that has all these headings, as `lowered` spells them."""
    wanted = set(names)
    return next((i for i, cells in enumerate(source.preview[:10]) if wanted <= set(lowered(cells[:200]))), None)


def title_rows(source: unseen.Source) -> int:
    """How many of the first rows are lone remarks above a wider table."""
    rows = source.preview
    if len(rows) < 2 or len(rows[-1]) < 2:
        return 0
    return next(i for i, cells in enumerate(rows) if len(cells) > 1 or is_whole(cells[0]))


def is_total(label: str) -> bool:
    return label.lower() in ("total", "totals", "sum", "grand total")


def members(source: unseen.Source) -> list[str] | None:
    """The names in a zip archive; none if the file is something else, and None if it is a broken archive."""
    if not source.head.startswith(ZIP):
        return []
    from zipfile import BadZipFile, ZipFile

    try:
        with source.open() as file, ZipFile(file) as found:
            return found.namelist()
    except BadZipFile:
        return None


@contextmanager
def archive(source: unseen.Source) -> Iterator[ZipFile]:
    """The zip archive. Damage that shows while it is open becomes an error that names the file."""
    import zlib
    from zipfile import BadZipFile, ZipFile

    if not source.head.startswith(ZIP):
        raise source.error("it is not a zip archive, as a file of this format is.")
    with source.open() as file:
        try:
            found = ZipFile(file)
        except BadZipFile:
            raise source.error("it is truncated or corrupt: the index at the end of the archive is missing.") from None
        if any(member.header_offset < 0 for member in found.infolist()):
            raise source.error("it is corrupt: some of its bytes are missing.")
        try:
            with found:
                yield found
        except (BadZipFile, zlib.error, EOFError) as error:
            raise source.error(f"it is corrupt: it cannot be decompressed ({error}).") from None
