"""What several readers need: a look at a file's two ends, and rows without their padding."""

import codecs
import os
import re
from collections.abc import Iterable, Iterator

import unseen

Row = tuple[int, list[str]]
Found = Iterable[unseen.Sample | unseen.CountTable]

_SMALL = 2**18  # bytes; splitting this much into rows takes a few hundredths of a second
_END = 4096


def opening(source: unseen.Source) -> str:
    """The head as text, good enough to recognise a format by. Empty for a binary file."""
    if source.head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return _plain(source.head.decode("utf-16", errors="ignore"))
    text = _plain(source.head.decode("utf-8-sig", errors="replace"))
    return "" if re.search("[\x01-\x07]", text[:100]) else text


def ending(source: unseen.Source) -> str:
    """As `opening`, for the last bytes."""
    with source.open() as file:
        file.seek(max(file.seek(0, os.SEEK_END) - _END, 0))
        return _plain(file.read().decode(errors="ignore"))


def _plain(text: str) -> str:
    return text.replace("\0", "").replace("\r\n", "\n").replace("\r", "\n")


def is_small(source: unseen.Source) -> bool:
    """Whether `recognises` and `hint` can afford all the rows."""
    with source.open() as file:
        return len(file.read(_SMALL)) < _SMALL


def has_suffix(source: unseen.Source, suffix: str) -> bool:
    return suffix in source.name.lower() and bool(re.search(rf"(?i)\.{suffix}(\.(txt|tsv|gz|bz2|xz))*$", source.name))


def words(source: unseen.Source) -> Iterator[Row]:
    """The lines one by one, comments too, for a format whose fields hold commas and no spaces."""
    for line, cells in source.stream("\t", quoted=False):
        if found := " ".join(cells).split():
            yield line, found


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
    rows = [cells[:200] for cells in source.preview[:10]]
    likely = (i for i, cells in enumerate(rows) if names[0] in lowered(["".join(cells)])[0])
    return next((i for i in likely if set(names) <= set(lowered(rows[i]))), None)


def title_rows(source: unseen.Source) -> int:
    """How many of the first rows are lone remarks above a wider table."""
    rows = source.preview
    if len(rows) < 2 or len(rows[-1]) < 2:
        return 0
    return next(i for i, cells in enumerate(rows) if len(cells) > 1 or is_whole(cells[0]))


def is_total(label: str) -> bool:
    return label.lower() in ("total", "totals", "sum", "grand total")
