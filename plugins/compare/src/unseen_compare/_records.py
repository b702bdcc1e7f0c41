"""Small tables of text: metadata, and estimates made elsewhere."""

import csv
import io
import math
import re
import sys
from pathlib import Path

from unseen import DataError

Record = dict[str, str]

_MISSING = frozenset({"", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "null", "NULL", "<NA>", "NaT"})
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+")


def missing(cell: str) -> bool:
    return cell in _MISSING


def number(cell: str) -> float | None:
    return float(cell) if _NUMBER.fullmatch(cell) and math.isfinite(float(cell)) else None


def text_of(path: str | Path) -> str:
    try:
        data = sys.stdin.buffer.read() if str(path) == "-" else Path(path).read_bytes()
    except OSError as error:
        raise DataError(f"{path} cannot be read: {error.strerror}.") from None
    return decoded(data, path)


def decoded(data: bytes, source: str | Path) -> str:
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return data.decode("utf-16", "replace")
    if b"\0" in data:
        raise DataError(f"{source} is not text. Save it as CSV, or with tabs between the cells.")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def records(text: str, source: str | Path) -> list[Record]:
    """The rows under a line of headings. It takes the files of spreadsheets, R, pandas and QIIME 2."""
    lines = io.StringIO(text, newline=None).readlines()
    delimiter, skipped = _start(lines)
    reader = csv.reader(lines[skipped:], delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        rows = [(skipped + reader.line_num, [_cell(cell, delimiter) for cell in row]) for row in reader]
    except csv.Error as error:
        raise DataError(f"{source}, line {skipped + reader.line_num}: {error}.") from None
    rows = [(line, row) for line, row in rows if any(row)]
    body = [(line, row) for line, row in rows[1:] if not row[0].startswith("#q2:") and not _comment(row)]
    if not body:
        raise DataError(f"{source} needs a line of headings, and then a line for each sample.")
    headings = rows[0][1]
    if all(len(row) == len(headings) + 1 for _, row in body) and any(row[-1] for _, row in body):
        headings = ["", *headings]  # R gives its row names no heading.
    headings = [heading or f"column {place}" for place, heading in enumerate(headings, 1)]
    if repeated := [heading for place, heading in enumerate(headings) if heading in headings[:place]]:
        raise DataError(f"{source} has two columns named {repeated[0]!r}.")
    for line, row in body:
        if any(row[len(headings) :]):
            raise DataError(f"{source}, line {line}: there are {len(row)} cells under {len(headings)} headings.")
    return [dict(zip(headings, row + [""] * len(headings), strict=False)) for _, row in body]


def _start(lines: list[str]) -> tuple[str, int]:
    """The delimiter, and how many lines of comment come before the headings."""
    for place, line in enumerate(lines):
        if re.fullmatch(r"sep=.\s*", line):
            return line[4], place + 1
        if line.strip() and not (
            line.startswith("#") and not re.match(r"# ?(sample|otu|id)[ _-]?\w*[\t,;]", line, re.I)
        ):
            bare = re.sub(r'"[^"]*"', "", line)
            return "\t" if "\t" in bare else max(",;", key=bare.count) if {",", ";"} & set(bare) else " ", place
    return ",", len(lines)


def _comment(row: list[str]) -> bool:
    return row[0].startswith("#") and not any(row[1:])


def _cell(cell: str, delimiter: str) -> str:
    cell = cell.strip()
    if delimiter == ";" and _DECIMAL_COMMA.fullmatch(cell):
        return cell.replace(",", ".")
    return cell[1:] if re.match(r"'[=+\-@]", cell) else cell  # as `unseen estimate` guards a name from spreadsheets
