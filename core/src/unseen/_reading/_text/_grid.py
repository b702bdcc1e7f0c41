"""From text to rows of cells, each row with the number of its line."""

import csv
import re
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ..._data._errors import DataError
from ._cells import is_numeric

# `#OTU ID` is a header and `#N/A` a missing value, so a comment needs a space or a second mark.
# Markdown's fences and rules come along when a table is copied.
_IGNORED = re.compile(r"\s*(#(\s|#|$)|```|[|: ]*---[-|: +]*$)")


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


@dataclass
class Grid:
    """`r_header` is the place among the rows of a header as R's write.table writes it, if the quotes show one."""

    source: str
    rows: list[Row]
    delimiter: str
    r_header: int | None


def lines_of(text: str) -> list[str]:
    """The lines, with comments blanked."""
    return ["" if _IGNORED.match(line) else line for line in text.split("\n")]


def split(text: str, source: str, delimiter: str | None) -> Grid:
    """The rows that hold anything, with spaces trimmed from their cells."""
    lines = lines_of(text)
    opening = "\n".join(line[:100] for line in lines[:10])
    if "{" in opening and re.search(r'(?m)^\s*(\[\s*)?\{\s*"', opening):
        raise DataError(f"{source} is JSON, which no installed reader takes in this form. Export it as CSV.")
    if opening.lstrip().lower().startswith(("<!doctype", "<html", "<?xml", "<table")):
        raise DataError(f"{source} is a web page or XML, not a table. If it was downloaded, fetch the raw file.")
    if "=" in lines[0] and (declared := re.fullmatch(r'(?i)"?sep=([^"])"?\W*', lines[0])):
        lines[0], delimiter = "", delimiter or declared[1]
    delimiter = delimiter or _delimiter([line for line in lines[:2000] if line.strip()][:50])
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    rows = []
    start = 1
    try:
        for cells in reader:
            at_end = reader.line_num == len(lines) and cells and "\n" in cells[-1]
            if at_end and (start < len(lines) or lines[-1].count('"') % 2):
                raise DataError(f"{source}, line {start}, column {len(cells)}: a quotation mark is never closed.")
            if any(trimmed := list(map(str.strip, cells))) or lines[start - 1].strip() == '""':
                rows.append(Row(start, trimmed))
            start = reader.line_num + 1
    except csv.Error as error:
        raise DataError(f"{source}, line {start}: this is not delimited text ({error}).") from None
    if not rows:
        raise DataError(f"{source}, line 1, column 1: it is empty. Expected counts or a frequency table.")
    return Grid(source, rows, delimiter, _r_header(rows, lines) if delimiter in " \t" else None)


def _r_header(rows: list[Row], lines: list[str]) -> int | None:
    """Quoted headings, one fewer than the cells of the first row that has a quoted name and bare numbers."""
    for i, (row, below) in enumerate(pairwise(rows[:16])):
        if lines[below.line - 1].startswith('"') and lines[below.line - 1][-1].isdigit():
            quoted = lines[row.line - 1].startswith('"') and lines[row.line - 1].endswith('"')
            return i if quoted and len(row.cells) == len(below.cells) - 1 else None
    return None


def _delimiter(lines: list[str]) -> str:
    """Of the delimiters on at least half the lines, the one that sets most numbers apart. Otherwise spaces."""
    bare = [re.sub(r'"[^"]*"', lambda m: "1" if is_numeric(m[0][1:-1]) else "text", line[:2000]) for line in lines]
    numbers = {
        mark: sum(is_numeric(cell.strip()) for line in bare for cell in line.split(mark))
        for mark in "\t;,|"
        if _is_common(mark, bare) and not (mark == "," and _commas_are_in_numbers(bare))
    }
    return max(numbers, key=numbers.__getitem__, default=" ")


def _is_common(mark: str, lines: list[str]) -> bool:
    marked = [line for line in lines if mark in line]
    if 2 * len(marked) >= max(len(lines), 1):
        return True
    # A short table below a long title.
    ends_in_table = len(marked) > 1 and lines[-len(marked) :] == marked
    return ends_in_table and not any(map(is_numeric, lines)) and any(map(is_numeric, marked[-1].split(mark)))


def _commas_are_in_numbers(lines: list[str]) -> bool:
    """Whether these are columns of `3,0`, or columns of `1,234` set apart by spaces."""
    rows = [line.split() for line in lines if "," in line]
    words = [word for row in rows for word in row if "," in word]
    if not all(re.fullmatch(r"[0-9.]+,0+|[0-9]{1,3}(,[0-9]{3})+", word) for word in words):
        return False
    if all(len(row) > 1 for row in rows):
        return all(is_numeric(row[0]) for row in rows) or all(re.fullmatch(r"[0-9.]+,0+", word) for word in words)
    if any(re.search(",0[0-9]{2}", word) for word in words):
        return True
    # `1,0 / 2,0 / 3,0` is a frequency table with nothing in it.
    whole = [word.partition(",")[0] for word in words]
    return all(re.fullmatch(r"[0-9.]+,0+", word) for word in words) and whole[:3] != ["1", "2", "3"][: len(whole)]
