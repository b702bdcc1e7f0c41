"""From bytes to rows of cells, each row with the number of its line."""

import codecs
import csv
import io
import re
from contextlib import suppress
from dataclasses import dataclass

from .._errors import DataError
from ._cells import is_numeric

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = {b"\x1f\x8b": "compressed with gzip", b"PK\x03\x04": "a zip archive or a workbook", b"\x89HDF": "HDF5"}
# `#OTU ID` is a header and `#N/A` a missing value, so a comment needs a space or a second mark.
_COMMENT = re.compile(r"\s*#(\s|#|$)")


@dataclass
class Row:
    line: int
    cells: list[str]


@dataclass
class Grid:
    source: str
    rows: list[Row]
    notes: list[str]


def _decode(content: bytes | str, source: str) -> tuple[str, list[str]]:
    """Text in UTF-8, in any encoding that marks itself, or else in the Western Windows code page."""
    if isinstance(content, str):
        return content.lstrip("\ufeff"), []
    for start, kind in _BINARY.items():
        if content.startswith(start):
            raise DataError(f"{source} is {kind}, not delimited text. Unpack it, or export it as CSV.")
    marked = next((encoding for mark, encoding in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    for encoding in [marked] if marked else ["utf-8", "cp1252"]:
        with suppress(UnicodeDecodeError):
            if "\0" not in (text := content.decode(encoding)):
                guessed = ["It is not UTF-8, so names are read as Windows-1252."] if encoding == "cp1252" else []
                return text.lstrip("\ufeff"), guessed
    raise DataError(f"{source} is not text in an encoding that can be recognised. Save it as CSV in UTF-8.")


def split(content: bytes | str, source: str) -> Grid:
    """The rows that hold anything, with spaces trimmed from their cells."""
    text, notes = _decode(content, source)
    if re.match(r'\s*(\[\s*)?\{\s*"', text):
        raise DataError(f"{source} is JSON, not delimited text. Export it as CSV.")
    lines = ["\n" if _COMMENT.match(line) else line for line in io.StringIO(text.rstrip("\x1a"), newline=None)]
    delimiter = _delimiter([line for line in lines if line.strip()][:50])
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip() + "\n" for line in lines]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows = []
    start = 1
    try:
        for cells in reader:
            if reader.line_num > start and reader.line_num == len(lines) and "\n" in cells[-1]:
                raise DataError(f"{source}, line {start}, column {len(cells)}: a quotation mark is never closed.")
            if any(trimmed := list(map(str.strip, cells))) or lines[start - 1].strip() == '""':
                rows.append(Row(start, trimmed))
            start = reader.line_num + 1
    except csv.Error as error:
        raise DataError(f"{source}, line {start}: this is not delimited text ({error}).") from None
    if not rows:
        raise DataError(f"{source}, line 1, column 1: it is empty. Expected counts or a frequency table.")
    if all(len(row.cells) == 1 for row in rows):
        # In one column, an empty line is also how a spreadsheet saves a missing value.
        used = {row.line for row in rows}
        gaps = [line for line in range(rows[0].line, rows[-1].line) if line not in used]
        notes += [f"Lines with no value are skipped: {len(gaps)}, from line {gaps[0]}."] if gaps else []
    return Grid(source, rows, notes)


def _delimiter(lines: list[str]) -> str:
    """Of the delimiters on at least half the lines, the one that sets most numbers apart. Otherwise spaces."""
    bare = [re.sub(r'"[^"]*"', "text", line[:2000]) for line in lines]
    common = [mark for mark in "\t;,|" if 2 * sum(mark in line for line in bare) >= max(len(bare), 1)]
    return max(
        common,
        key=lambda mark: sum(is_numeric(cell.strip()) for line in bare for cell in line.split(mark)),
        default=" ",
    )
